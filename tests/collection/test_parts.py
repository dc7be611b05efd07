import os
import pickle
from dataclasses import replace

import pyoxigraph as ox
import pytest

import dcam_rdf as dcam
from dcam_rdf.collection import parts
from tests.collection.catalogues import files_in, numbered, numbers_in, packed, record
from tests.collection.test_harvests import page
from tests.commands import run, spawn
from tests.samples import EXAMPLES


@pytest.fixture
def sets(tmp_path):
    folder = packed(tmp_path / "in", {"lone.ttl": record(9), "notes.txt": "Notes."})
    packed(folder / "a.tar.gz", numbered(3) | {"records/0001.ttl": "?"})
    packed(folder / "b.zip", numbered(2))
    return folder


def test_each_input_gives_one_file_and_the_counts_add_up(sets, tmp_path):
    result = spawn("convert", sets, "-t", "jsonl", "-o", f"{tmp_path}/out/", "--parts", "-j2")
    written = {
        name: numbers_in((tmp_path / "out" / name).read_text())
        for name in files_in(tmp_path / "out")
    }
    assert written == {"a.jsonl": [0, 2], "b.jsonl": [0, 1], "lone.jsonl": [9]}
    assert result.returncode == 1
    assert b"a.tar.gz/records/0001.ttl:1:1: skipped" in result.stderr
    assert (
        b"5 records converted, 1 skipped, 1 file passed over as not metadata (notes.txt)"
        in result.stderr
    )


@pytest.mark.parametrize("format", ["nquads", "ntriples", "trig", "turtle"])
def test_no_two_parts_share_a_blank_node_and_resume_gives_the_same_bytes(format, sets, tmp_path):
    command = "convert", sets, "-t", format, "-o", f"{tmp_path}/out/", "--parts", "-j1"
    run(*command)
    paths = sorted((tmp_path / "out").iterdir())
    whole = b"".join(path.read_bytes() for path in paths)
    quads = list(ox.parse(whole, ox.RdfFormat.TRIG if format[0] == "t" else ox.RdfFormat.N_QUADS))
    assert len({quad.object for quad in quads if isinstance(quad.object, ox.BlankNode)}) == 5
    paths[1].unlink()
    assert "2 records converted, 2 already finished" in run(*command, "--resume").stderr
    assert b"".join(path.read_bytes() for path in paths) == whole


def test_pages_in_different_parts_are_one_harvest(tmp_path):
    pages = {
        "1.xml": page(1, "a", name="{}"),
        "2.xml": page(2, "b", 'resumptionToken="a"', name="{}"),
    }
    told = run(
        "convert", packed(tmp_path / "in", pages), "-o", f"{tmp_path}/out/", "--parts"
    ).stderr
    assert (told.count("resumption token"), told.count("token b"), told.count("not a URI")) == (
        1,
        1,
        1,
    )


def test_a_worker_that_cannot_see_the_disk_says_so(sets, tmp_path, monkeypatch):
    def elsewhere(inputs, maker, *_):
        there = replace(pickle.loads(pickle.dumps(maker)), marker=f"/elsewhere{maker.marker}")
        yield from there(inputs)

    monkeypatch.setattr(parts, "process_whole_files", elsewhere)
    result = run("convert", sets, "-o", f"{tmp_path}/out/", "--parts")
    assert (result.exit_code, os.listdir(tmp_path / "out")) == (2, [])
    assert f"cannot see /elsewhere{tmp_path}/out; --parts needs one disk" in result.stderr


def test_parts_need_a_folder_files_and_a_format_for_several(tmp_path):
    harvest = EXAMPLES / "harvest.xml"
    assert "--parts needs -o FOLDER/" in run("convert", harvest, "--parts").stderr
    assert (
        "must be a file" in run("convert", "-", "-o", tmp_path, "--parts", input=record(1)).stderr
    )
    assert (
        "without --parts"
        in run("dumb-down", harvest, "-t", "oai_dc", "-o", tmp_path, "--parts").stderr
    )
    assert dcam.convert(harvest, tmp_path, to="rdfxml", parts=True).records == 2
    assert files_in(tmp_path) == ["harvest.rdf"]


def test_resume_does_not_pass_a_part_whose_skipped_record_stopped_the_run(sets, tmp_path):
    command = "convert", sets, "-t", "jsonl", "-o", f"{tmp_path}/out/", "--parts", "-j1"
    assert run(*command, "--fail-fast").exit_code == 2
    resumed = run(*command, "--resume")
    assert (resumed.exit_code, "0001.ttl:1:1: skipped" in resumed.stderr) == (1, True)
    assert "3 already finished" in run(*command, "--resume").stderr
