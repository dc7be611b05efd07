"""macOS, simulated: one file has several spellings, and workers are spawned."""

import os
import subprocess
import sys
import unicodedata

import pytest

import dcam_rdf as dcam
from dcam_rdf.io.paths import same_file
from tests.collection.catalogues import files_in, numbered, numbers_in, packed, record
from tests.commands import run
from tests.samples import saved


@pytest.fixture
def records(tmp_path, monkeypatch):
    """``records`` is also ``Records``, and as on macOS `realpath` keeps the spelling it is given."""
    packed(tmp_path, numbered(2))
    (tmp_path / "Records").symlink_to("records")
    monkeypatch.setattr(os.path, "realpath", lambda path, **_: os.path.abspath(path))
    monkeypatch.chdir(tmp_path)
    return tmp_path / "records"


@pytest.mark.parametrize(
    ("output", "cause"),
    [
        (["records/"], "must not be or hold an input folder"),
        (["records/", "--parts"], "must not be or hold an input folder"),
        (["records/0001.ttl"], "lies in an input folder"),
    ],
)
def test_an_input_folder_is_known_under_another_spelling(output, cause, records):
    result = run("dumb-down", "Records", "-o", *output)
    assert (result.exit_code, cause in result.stderr) == (2, True)
    assert [path.read_text() for path in sorted(records.iterdir())] == [record(0), record(1)]


def test_an_input_file_is_known_under_another_spelling(records):
    run("convert", "Records/0000.ttl", "-o", "records/")
    assert files_in(records) == ["0000.ttl", "0000~2.ttl", "0001.ttl"]


def test_an_input_is_not_replaced_by_fewer_records_under_another_spelling(records):
    lines = run("convert", "records", "-t", "jsonl").stdout + "{broken\n"
    path = saved(records / "all.jsonl", lines)
    assert run("convert", "Records/all.jsonl", "-o", "records/all.jsonl").exit_code == 2
    assert path.read_text() == lines


def test_the_output_is_not_read_back_under_another_spelling(records):
    (records / "out").mkdir()
    assert dcam.convert("Records", "records/out/").records == 2


def test_a_decomposed_name_is_the_same_as_the_composed_one(tmp_path):
    source = saved(tmp_path / unicodedata.normalize("NFD", "Émile.ttl"), record(0))
    dcam.convert(source, tmp_path)
    assert set(files_in(tmp_path)) == {source.name, "Émile~2.ttl"}


def test_names_are_compared_on_a_drive_that_numbers_no_file(records, monkeypatch):
    unnumbered = os.stat_result((0o100644, *[0] * 9))
    with monkeypatch.context() as patch:
        patch.setattr(os, "stat", lambda path: unnumbered)
        found = [same_file("records/0000.ttl", f"Records/000{n}.ttl") for n in (0, 1)]
    assert found == [True, False]


def spawning(folder, guard):
    packed(folder / "c.tar", numbered(600))
    script = f"""import sys
import dcam_rdf as dcam
from dcam_rdf.collection import executors
executors.sys = type("sys", (), {{"platform": "darwin"}})
if {guard}:
    try:
        dcam.convert("c.tar", "out.jsonl", jobs=2, transform=lambda record: record)
    except dcam.DcamError as error:
        print(error)
"""
    command = [sys.executable, saved(folder / "script.py", script)]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=100)


def test_spawned_workers_take_a_lambda(tmp_path):
    assert spawning(tmp_path, '__name__ == "__main__"').stderr == ""
    assert numbers_in((tmp_path / "out.jsonl").read_text()) == list(range(600))


def test_a_script_that_its_workers_would_run_again_is_told_what_to_change(tmp_path):
    assert 'under `if __name__ == "__main__":`' in spawning(tmp_path, "True").stdout
    assert not (tmp_path / "out.jsonl").exists()
