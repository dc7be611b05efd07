"""Windows, simulated by giving `os` the behaviour that Python's documentation describes."""

import errno
import io
import ntpath
import os
import subprocess
import sys
import time
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest

import dcam_rdf as dcam
from dcam_rdf.io import windows
from tests.collection.catalogues import files_in, numbered, packed, record
from tests.commands import run
from tests.samples import EX, EXAMPLES, saved


@pytest.fixture(autouse=True)
def _on_windows(tmp_path, monkeypatch):
    monkeypatch.setattr(windows, "IS_WINDOWS", True)
    monkeypatch.setattr(windows, "_PAUSES", (0, 0))
    monkeypatch.chdir(tmp_path)


def dcam_on_windows(*arguments, before=""):
    script = f"""if True:
        import errno, io, sys
        from dcam_rdf.cli.main import main, windows
        windows.IS_WINDOWS = True
        {before}
        main()"""
    command = [sys.executable, "-c", script, *arguments]
    return subprocess.run(command, capture_output=True, text=True, timeout=100)


def test_resume_converts_an_edited_file_again_though_ctime_is_its_creation(monkeypatch):
    source = saved(Path("a.ttl"), record(1))
    dcam.convert(source, "out/")
    earlier = time.time() - 100
    os.utime("out/a.ttl", (earlier, earlier))
    saved(source, record(2))
    with monkeypatch.context() as patch:
        status = SimpleNamespace(st_ctime=earlier - 100, st_mtime=os.path.getmtime(source))
        patch.setattr(Path, "stat", lambda _: status)
        dcam.convert(source, "out/", resume=True)
    assert f"{EX}2" in Path("out/a.ttl").read_text()


@pytest.mark.parametrize("command", ["convert", "show"])
def test_a_closed_pipe_ends_the_run_quietly(command):
    closed = """class Closed(io.FileIO):
            def write(self, data):
                if os.path.samestat(os.fstat(1), os.stat(os.devnull)):
                    return len(data)
                raise OSError(errno.EINVAL, "Invalid argument")
        import os
        sys.stdout = io.TextIOWrapper(io.BufferedWriter(Closed(1, "w")))"""
    result = dcam_on_windows(command, EXAMPLES / "book.ttl", before=closed)
    assert (result.returncode, result.stderr) == (141, "")


@pytest.fixture
def locks(monkeypatch):
    """No file that is open can be renamed or replaced. Each item is one more refusal."""
    refusals, replace = [], os.replace

    def locking(new, old):
        held = {file.path for file in psutil.Process().open_files()}
        if {new, old} & held or (refusals and refusals.pop()):
            raise PermissionError(errno.EACCES, "Access is denied")
        replace(new, old)

    monkeypatch.setattr(os, "replace", locking)
    return refusals


@pytest.mark.parametrize("name", ["a.ttl", "a.rdf", "a.nq", "a.jsonl.gz", "a.xml"])
def test_a_file_is_converted_in_place_though_a_scanner_holds_it_briefly(name, locks):
    dcam.convert(EXAMPLES / "book.ttl", name, to="dc-xml" if "xml" in name else None)
    locks.append(True)
    assert (run("upgrade", name, "-t", "json", "-o", name).exit_code, locks) == (0, [])
    assert dcam.load(name, format="json").primary.uri.endswith("/book")


def test_a_file_that_another_program_holds_is_kept_and_the_cause_is_named(locks, tmp_path):
    output = saved(tmp_path / "out.ttl", "old")
    locks += [True] * 100
    result = run("convert", EXAMPLES / "book.ttl", "-o", output)
    assert (result.exit_code, output.read_text(), files_in(tmp_path)) == (2, "old", ["out.ttl"])
    assert "Access is denied; it may be open in another program" in result.stderr


def test_a_drive_without_permissions_or_fsync_is_written_to(tmp_path, monkeypatch):
    def unsupported(*_):
        raise OSError(errno.ENOTSUP, "Operation not supported")

    output = saved(tmp_path / "out.ttl", "old")
    output.chmod(0o600)
    monkeypatch.setattr(os, "chmod", unsupported)
    monkeypatch.setattr(os, "fsync", unsupported)
    dcam.convert(EXAMPLES / "book.ttl", output)
    assert ("Middlemarch" in output.read_text(), output.stat().st_mode & 0o777) == (True, 0o600)


def test_a_path_that_is_too_long_is_named_as_the_cause():
    result = run("convert", EXAMPLES / "book.ttl", "-o", "folder/" * 40 + "out.ttl")
    assert "Windows allows 260 characters in a path" in result.stderr


@pytest.mark.parametrize(
    ("name", "is_device"),
    [("NUL", True), (r"\\.\pipe\p", True), (r"\\.\C:\a.ttl", False), ("null.ttl", False)],
)
def test_a_device_is_written_to_and_not_replaced(name, is_device, monkeypatch):
    path = SimpleNamespace(abspath=lambda name: {"NUL": r"\\.\NUL"}.get(name, ntpath.abspath(name)))
    replaced = []
    monkeypatch.setattr(windows, "os", SimpleNamespace(path=path))
    monkeypatch.setattr(windows, "replace", lambda new, old: replaced.append(old))
    dcam.convert(EXAMPLES / "book.ttl", name, to="turtle")
    assert (os.path.exists(name), not replaced) == (is_device, is_device)


def test_no_record_gets_a_name_that_windows_reserves(tmp_path):
    names = ["CON.ttl", "aux.x.ttl", "com¹.ttl", "Lpt1/a.ttl", "b. /c?.ttl"]
    dcam.convert(packed(tmp_path / "c.tar", dict.fromkeys(names, record(0))), "out/")
    wanted = ["_CON.ttl", "_aux.x.ttl", "_com¹.ttl", "_Lpt1/a.ttl", "b._/c_.ttl"]
    assert files_in(tmp_path / "out") == sorted(wanted)


def test_a_junction_within_a_folder_is_not_followed(tmp_path, monkeypatch):
    packed(tmp_path / "in", numbered(2) | {"junction/again.ttl": record(0)})
    junction, lstat = SimpleNamespace(st_mode=0o40755, st_reparse_tag=0xA0000003), os.lstat
    with monkeypatch.context() as patch:
        patch.setattr(os, "lstat", lambda path: junction if "in/junction" in path else lstat(path))
        summary = dcam.convert("in", io.BytesIO(), to="jsonl")
    assert (summary.records, summary.passed_over) == (2, 1)


def test_a_file_in_text_mode_gets_utf_8_and_its_line_ends_unchanged():
    title = dcam.loads(f'<{EX}a> <http://purl.org/dc/terms/title> "Émile\\nZola" .')
    with open("out.rdf", "w", encoding="cp1252", newline="\r\n") as stream:
        dcam.dump(title, stream)
    assert "Émile\nZola".encode() in Path("out.rdf").read_bytes()


def test_wildcards_are_expanded_in_order_and_brackets_are_part_of_a_name(tmp_path):
    names = ["b[1].ttl", "b1.ttl", "c[1]/z.ttl", "c[1]/a.ttl", "c1/a.ttl"]
    packed(tmp_path, {name: record(n) for n, name in enumerate(names)})
    result = dcam_on_windows("show", "b[1].ttl", "c[1]/*.ttl")
    shown = [line[2:] for line in result.stdout.splitlines() if line.startswith("# ")]
    assert shown == ["b[1].ttl", "c[1]/a.ttl", "c[1]/z.ttl"]


def test_other_arguments_stay_as_they_are_but_for_the_home_folder():
    kept = ["~$profile.xlsx", "--base", "http://example.org/?a=%%20$HOME", "none*.ttl"]
    assert windows.expanded([*kept, "~/a.ttl"]) == [*kept, f"{Path.home()}/a.ttl"]


def test_output_is_utf_8_whatever_the_code_page():
    before = 'sys.stdout.reconfigure(encoding="cp437")'
    assert "Zola, Émile" in dcam_on_windows("show", EXAMPLES / "harvest.xml", before=before).stdout
