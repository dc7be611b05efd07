"""A resumed run leaves what one whole run would have left."""

import csv
import os
import subprocess
import sys
import tarfile
from functools import partial
from pathlib import Path

import pytest

import dcam_rdf as dcam
from tests.commands import run, spawn

DC = "http://purl.org/dc/elements/1.1/"
SUB_PROPERTY = "http://www.w3.org/2000/01/rdf-schema#subPropertyOf"
FILES = {
    "a.csv": "Name,Date\nMap,May 5 1930\nPlan,May 6 1930\n",
    "b.csv": "Name,Date\nChart,May 7 1930\n",
    "c.jsonld": '{"@context": "http://e.org/c", "name": "Globe"}',
    "columns.csv": "column,property\nName,dc:title\n",
    "context.jsonld": f'{{"@context": {{"name": "{DC}title"}}}}',
    "terms.ttl": f"<{DC}date> <{SUB_PROPERTY}> <{DC}title> .",
}
# This dies at the last record, with no chance to clear anything away.
DYING_RUN = """
import os, sys, dcam_rdf as dcam
def die_at_chart(record):
    return os._exit(9) if record.text("dc:title") == "Chart" else record
dcam.convert(["all.tar"], "out/", transform=die_at_chart, parts=True, changes="changes.csv",
             columns="columns.csv")
"""
either_folder = pytest.mark.parametrize("parts", ["", "--parts"])


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        Path(name).write_text(text)
    with tarfile.open("all.tar", "w") as archive:
        archive.add("a.csv")
        archive.add("b.csv")


def outputs():
    return sorted(path for path in Path("out").rglob("*") if path.is_file())


def hidden_files():
    return sorted(map(str, Path().rglob(".dcam-*")))


def edit(name):
    """Have a file say dc:source for dc:title. Its time is set, since a disk's clock is coarse."""
    Path(name).write_text(FILES[name].replace("title", "source"))
    later = os.path.getmtime(name) + 2
    os.utime(name, (later, later))


@either_folder
@pytest.mark.parametrize("format", ["jsonl", "rdfxml"])
@pytest.mark.parametrize("removed_count", [0, 1])
def test_the_list_of_changes_is_whole(parts, format, removed_count):
    command = f"refine a.csv b.csv all.tar --columns columns.csv -t {format} -o out/ {parts}"
    arguments = [*command.split(), "--changes", "changes.csv"]
    run(*arguments)
    os.unlink("changes.csv")
    for path in outputs()[:removed_count]:
        path.unlink()
    inodes = {path: path.stat().st_ino for path in outputs()}

    result = run(*arguments, "--resume")
    assert (result.exit_code, f"{len(inodes)} already finished" in result.stderr) == (0, True)
    assert "nothing to change" not in result.stderr
    assert {path: path.stat().st_ino for path in inodes} == inodes
    with open("changes.csv", encoding="utf-8-sig") as table:
        dates = [row["after"] for row in csv.DictReader(table)]
    assert dates == ["1930-05-05", "1930-05-06", "1930-05-07"] * 2


@either_folder
@pytest.mark.parametrize(
    ("command", "name"),
    [
        ("convert a.csv b.csv --columns columns.csv", "columns.csv"),
        ("convert c.jsonld --context http://e.org/c=context.jsonld", "context.jsonld"),
        ("infer a.csv b.csv --vocabulary terms.ttl", "terms.ttl"),
    ],
)
def test_a_file_is_made_again_if_what_shaped_it_has_changed(command, name, parts):
    arguments = f"{command} -t ntriples -o out/ --resume {parts}".split()
    run(*arguments)
    assert f"{len(outputs())} already finished" in run(*arguments).stderr
    edit(name)
    assert "already finished" not in run(*arguments).stderr
    assert {f"{DC}source" in path.read_text() for path in outputs()} == {True}


@pytest.mark.parametrize("parts", [False, True])
def test_an_edit_during_the_run_is_seen_by_the_next(parts):
    def edit_columns(record):
        # The edit is older than the output, which does not have it.
        read_at = os.stat("columns.csv").st_ctime
        while os.stat("columns.csv").st_ctime == read_at:
            Path("columns.csv").write_text("column,property\nName,dc:source\n")
        return record

    convert = partial(dcam.convert, "b.csv", "out/", parts=parts, columns="columns.csv")
    convert(transform=edit_columns)
    assert convert(resume=True).resumed == 0
    assert dcam.load(*outputs()).text("dc:source") == "Chart"


def test_what_a_killed_run_left_is_cleared_away():
    assert subprocess.run([sys.executable, "-c", DYING_RUN], check=False).returncode == 9
    assert {os.path.dirname(name) for name in hidden_files()} == {"", "out"}
    os.mkdir("out/deep")
    Path(f"out/deep/.dcam-{'0' * 16}.tmp").touch()
    Path(f"out/.dcam-{'0' * 16}-p{'0' * 12}.ledger").touch()
    users_files = ["out/.dcam-notes", "out/.dcam-notes.tmp"]
    for name in users_files:
        Path(name).touch()

    dcam.convert(
        "all.tar", "out/", parts=True, resume=True, changes="changes.csv", columns="columns.csv"
    )
    assert hidden_files() == users_files


def test_a_leftover_that_is_given_as_an_input_stays():
    leftover = Path(f"out/.dcam-{'0' * 16}.tmp")
    leftover.parent.mkdir()
    leftover.write_text(FILES["terms.ttl"])
    assert dcam.convert(leftover, "out/", resume=True).records == 1
    assert leftover.read_text() == FILES["terms.ttl"]


@pytest.mark.parametrize("is_other_process", [False, True])
def test_the_files_of_a_run_that_is_still_going_stay(is_other_process):
    def resume_meanwhile(record):
        before = hidden_files()
        if is_other_process:
            spawn("convert", "terms.ttl", "-o", "out/", "--parts", "--resume", check=True)
        else:
            dcam.convert("terms.ttl", "out/", parts=True, resume=True)
        assert hidden_files() == before != []
        return record

    dcam.convert("a.csv", "out/", parts=True, transform=resume_meanwhile, columns="columns.csv")
    assert [path.name for path in outputs()] == ["a.ttl", "terms.ttl"]
