"""A full temporary folder, made by a limit on the size of any file that the process writes."""

import pytest

import dcam_rdf as dcam
from dcam_rdf.io import scratch
from tests.collection.catalogues import packed, record
from tests.commands import spawn
from tests.samples import EX, oai, oai_record, saved

FULL = {"FSIZE": 100_000}
LONG = "x" * 2000  # 2,000 such names are more than SQLite keeps in memory


def assert_one_message(result):
    [message] = result.stderr.decode().splitlines()
    assert result.returncode == 2
    assert "error: cannot write to the temporary folder (" in message
    assert "set TMPDIR" in message


@pytest.mark.parametrize(
    "command",
    [
        ["convert", "-j1"],
        ["convert", "-j2"],
        ["validate"],
        ["convert", "-j2", "--parts", "-o", "out/"],
    ],
)
def test_it_ends_a_run_over_a_dataset_and_skips_no_record(command, tmp_path):
    quads = "".join(f'<{EX}a> <{EX}p> "v" <{EX}{n}{LONG}> .\n' for n in range(2000))
    folder = packed(tmp_path / "in", {"a.nq": quads, "b.ttl": record(0)})
    assert_one_message(spawn(*command, folder, "-f", "nquads", limits=FULL, cwd=tmp_path))


def test_it_ends_a_run_over_a_harvest(tmp_path):
    records = (oai_record(f"oai:x:{n}{LONG}", "<dc:title>T</dc:title>") for n in range(2000))
    assert_one_message(spawn("stats", saved(tmp_path / "a.xml", oai(*records)), limits=FULL))


def test_long_standard_input_is_not_blamed():
    assert_one_message(spawn("convert", "-", input=b"\n" * (17 << 20), limits=FULL))


def test_the_library_raises_a_file_error_and_hides_no_other_fault_of_a_statement(request):
    tables = scratch.database(request)
    tables.execute("CREATE TABLE names (name)")
    tables.execute("PRAGMA max_page_count = 3")
    with pytest.raises(dcam.FileError, match="disk is full"):
        tables.executemany("INSERT INTO names VALUES (?)", [(LONG,)] * 100)
    with pytest.raises(Exception, match=r"^no such table"):
        tables.execute("SELECT * FROM missing")
