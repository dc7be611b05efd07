import os
import subprocess
import sys

import pytest

import dcam_rdf as dcam
from dcam_rdf.formats.registry import FORMATS
from tests import oracle
from tests.commands import COMMAND, every_command, run, spawn
from tests.samples import EX, EXAMPLES, PREFIXES, saved

BOOK = EXAMPLES / "book.ttl"
LARGE = "".join(f'<{EX}{n}> <{EX.p}> "value {n}" .\n' for n in range(20_000))


def test_rdf_becomes_dc_text_and_everything_else_turtle():
    dc_text = run("convert", BOOK).stdout
    assert "DescriptionSet (" in dc_text
    assert run("convert", "-", input=dc_text).stdout == BOOK.read_text()


@pytest.mark.parametrize("command", ["convert", "validate", "show", "stats", "diagram", "infer"])
@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("missing.ttl", None, "missing.ttl: error: cannot read: No such file"),
        ("bad.ttl", "<a:s> <a:p> 1 .\n<a:s> <a:p> ? .", "bad.ttl:2:13: error: "),
        (
            "bad.rdf",
            "<?xml version='1.0'?>\n<a>\n</b>",
            "bad.rdf:3:3: error: not well-formed XML: mismatched tag",
        ),
        ("notes.txt", "Some notes.", "notes.txt: error: unknown format"),
    ],
)
def test_a_failure_is_one_message_and_status_2(command, name, content, message, tmp_path):
    path = tmp_path / name if content is None else saved(tmp_path / name, content)
    result = run(command, path)
    assert (result.exit_code, result.stdout, result.stderr.count("\n")) == (2, "", 1)
    assert result.stderr.startswith(f"{tmp_path}/{message}")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["-t", "marc"], "unknown format 'marc'"),
        (["-f", "marc"], "unknown format 'marc'"),
        (["--base", "x"], "absolute URI"),
        (["--encoding", "rot13"], "not a known character encoding"),
    ],
)
def test_a_bad_option_is_named(options, message):
    result = run("convert", BOOK, *options)
    assert (result.exit_code, message in result.stderr) == (2, True)


def test_warnings_change_the_status_only_under_strict():
    repaired, noted = f"<{EX}a b> <{EX.p}> 1 .", EXAMPLES / "harvest.xml"
    assert [
        run("convert", "-", *strict, input=repaired).exit_code for strict in ([], ["--strict"])
    ] == [0, 2]
    assert [
        run("validate", "-", *strict, input=repaired).exit_code for strict in ([], ["--strict"])
    ] == [0, 1]
    assert run("convert", noted, "--strict").exit_code == 0


def test_validate_can_stop_at_the_first_record_that_fails():
    result = run("validate", EXAMPLES / "faulty.ttl", EXAMPLES / "faulty.ttl", "--fail-fast")
    assert (result.exit_code, result.stdout.splitlines()[-1]) == (
        1,
        "does not conform: 1 violation",
    )


def test_diff_across_formats(tmp_path):
    record = dcam.dumps(dcam.load(BOOK), "rdfxml")
    same, other = (
        saved(tmp_path / "a.rdf", record),
        saved(tmp_path / "b.rdf", record.replace("Fiction", "Novels")),
    )
    assert (run("diff", BOOK, same).exit_code, run("diff", BOOK, same).stdout) == (
        0,
        "the same description set\n",
    )
    result = run("diff", BOOK, other)
    removed, added, _ = result.stdout.splitlines()
    assert result.exit_code == 1
    assert removed.startswith("- <http://example.org/book> PropertyURI ( dcterms:subject )")
    assert ("Fiction" in removed, added[0], "Novels" in added) == (True, "+", True)


def test_formats_version_help_and_completion():
    assert [line.split()[0] for line in run("formats").stdout.splitlines()[1:]] == list(FORMATS)
    assert dcam.__version__ in run("--version").stdout
    for words, command in every_command():
        assert f"\n    dcam {' '.join(words)}" in run(*words, "--help").stdout, command
    env = {
        "_DCAM_COMPLETE": "bash_complete",
        "COMP_WORDS": "dcam convert -t dc-t",
        "COMP_CWORD": "3",
    }
    assert spawn(env=env).stdout == b"plain,dc-text\n"


def test_output_is_utf_8_under_any_locale(tmp_path):
    path = saved(tmp_path / "été.ttl", PREFIXES + 'ex:s dc:title "日本" ; dc:Titré "x" .')
    env = {
        "LC_ALL": "C",
        "PYTHONCOERCECLOCALE": "0",
        "PYTHONUTF8": "0",
        "PYTHONIOENCODING": "ascii",
    }
    assert "日本" in spawn("convert", path, env=env).stdout.decode()
    assert "日本" in spawn("show", path, env=env).stdout.decode()
    assert "Titré" in spawn("validate", path, "--lint", env=env).stdout.decode()


@pytest.mark.parametrize(
    "command",
    [["convert"], ["validate", "--lint"], ["show"], ["stats"], ["convert", "-t", "oai_dc"]],
)
def test_control_characters_from_data_never_reach_the_terminal(command, tmp_path):
    path = saved(
        tmp_path / "\x1b[2J.ttl", PREFIXES + r'<a:\u001b> dc:date "\u001b\u009b\u0007"^^xsd:date .'
    )
    result = run(*command, path)
    assert "x1b" in result.output
    assert not set(result.output) & set("\x1b\x9b\x07")


def test_the_output_may_be_the_input(tmp_path):
    path = saved(tmp_path / "r.ttl", LARGE)
    assert run("convert", path, "-o", path).exit_code == 0
    assert oracle.parsed(path.read_bytes()) == oracle.parsed(LARGE)
    content = dcam.dumps(dcam.load(BOOK), "jsonl") + "{broken\n"
    path = saved(tmp_path / "r.jsonl", content)
    assert (run("convert", path, "-o", path).exit_code, path.read_text()) == (2, content)


def test_a_write_that_fails_leaves_the_old_file_whole(tmp_path):
    path = saved(tmp_path / "r.ttl", LARGE)
    result = spawn("convert", path, "-o", path, limits={"FSIZE": 100_000})
    assert (result.returncode, result.stderr.decode()) == (
        2,
        f"{path}: error: cannot write: File too large\n",
    )
    assert (os.listdir(tmp_path), path.read_text()) == (["r.ttl"], LARGE)


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="this system has no /dev/full")
def test_a_full_disk_on_standard_output_is_one_message():
    with open("/dev/full", "wb") as full:
        result = spawn("convert", BOOK, stdout=full)
    assert (result.returncode, result.stderr) == (
        2,
        b"dcam: error: cannot write: No space left on device\n",
    )


def test_output_to_a_descriptor_appends(tmp_path):
    log = saved(tmp_path / "log", "earlier\n")
    with log.open("ab") as stream:
        spawn("convert", BOOK, "-t", "turtle", "-o", "/dev/stdout", stdout=stream)
    assert log.read_text() == "earlier\n" + BOOK.read_text()


@pytest.mark.parametrize("command", ["convert", "show"])
def test_a_closed_pipe_ends_quietly(command, tmp_path):
    arguments = [*COMMAND, command, saved(tmp_path / "r.nt", LARGE)]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.read(10)
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)


def test_heavy_libraries_are_imported_only_when_needed():
    program = "import sys; from dcam_rdf.cli.main import dcam; dcam(sys.argv[1:], standalone_mode=False); print(*sys.modules)"
    for command in ("convert", "validate"):
        run = subprocess.run(
            [sys.executable, "-c", program, command, EXAMPLES / "novel.rdf"],
            capture_output=True,
            text=True,
            check=True,
        )
        assert not {"pyshacl", "lxml", "rich", "distributed", "openpyxl", "pycountry"} & set(
            run.stdout.split()
        )


@pytest.mark.parametrize("command", ["validate", "stats", "columns", "refine"])
def test_a_sheet_is_never_replaced_by_less_than_it_held(command, tmp_path):
    sheet = saved(tmp_path / "s.csv", "id,dc.title\n7,A\n")
    assert run(command, sheet, "-o", sheet).exit_code == 2
    assert sheet.read_text() == "id,dc.title\n7,A\n"
