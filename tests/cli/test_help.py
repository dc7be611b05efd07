"""What the command line tells someone who has not read the manual."""

import re
from pathlib import Path

import pytest

import dcam_rdf as dcam
from tests.commands import every_command, run
from tests.samples import EXAMPLES

BOOK = EXAMPLES / "book.ttl"
URL = "https://example.org/oai?verb=ListRecords"


def options_by_heading(*words):
    sections = re.findall(r"^(\w+):\n((?:  .*\n)+)", run(*words, "--help").stdout, re.MULTILINE)
    return {
        heading: re.findall(r"^  (?:-\w, )?(--[\w-]+)", rows, re.MULTILINE)
        for heading, rows in sections
    }


def test_the_first_words_of_the_help_say_what_is_mapped():
    opening = run("--help").stdout.split("\n\n")[1]
    assert "DCAM" in opening
    assert "RDF" in opening


def test_the_options_of_validate_stand_under_four_headings():
    options = options_by_heading("validate")
    assert list(options) == ["Checks", "Reading", "Output", "Running"]
    assert "--profile" in options["Checks"]
    assert "--encoding" in options["Reading"]
    assert options["Output"] == ["--report", "--output"]
    assert "--jobs" in options["Running"]
    assert list(options_by_heading("convert")) == ["Reading", "Output", "Running"]


def test_every_option_is_listed_once_and_no_list_is_long():
    for words, command in every_command():
        lists = options_by_heading(*words).values()
        listed = [flag for flags in lists for flag in flags]
        declared = [flag for option in command.params for flag in option.opts if flag[:2] == "--"]
        assert sorted(listed) == sorted([*declared, "--help"]), words
        assert max(map(len, lists)) <= 12, words


@pytest.mark.parametrize(
    "arguments",
    [
        ["convert", URL],
        ["validate", URL],
        ["show", URL],
        ["stats", URL],
        ["columns", URL],
        ["diff", BOOK, URL],
        ["profile", "check", URL],
        ["validate", BOOK, "--profile", URL],
        ["validate", BOOK, "--shapes", URL],
        ["infer", BOOK, "--vocabulary", URL],
        ["convert", EXAMPLES / "maps.csv", "--columns", URL],
    ],
)
def test_a_url_is_told_that_nothing_is_fetched(arguments):
    result = run(*arguments)
    assert result.exit_code == 2
    assert f"{URL}: error: this is a URL, and nothing is ever fetched" in result.stderr


@pytest.mark.parametrize("source", [URL, Path(URL), "FTP://example.org/records.zip"])
def test_the_library_says_so_too(source):
    with pytest.raises(dcam.FileError, match="nothing is ever fetched"):
        dcam.load(source)


def test_a_file_whose_path_looks_like_a_url_is_read(tmp_path, monkeypatch):
    folder = tmp_path / "http:" / "example.org"
    folder.mkdir(parents=True)
    (folder / "book.ttl").write_bytes(BOOK.read_bytes())
    monkeypatch.chdir(tmp_path)
    assert dcam.load("http://example.org/book.ttl").text("dcterms:title") == "Middlemarch"
