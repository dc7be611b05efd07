import os

import pytest

import dcam_rdf as dcam
from tests.collection.catalogues import files_in, numbered, packed, record
from tests.commands import run
from tests.samples import EXAMPLES, oai, oai_record, saved, values


def test_one_file_for_each_record_in_the_inputs_layout(tmp_path):
    result = run(
        "convert", packed(tmp_path / "c.tar", numbered(2)), "-t", "json", "-o", f"{tmp_path}/out/"
    )
    assert (result.exit_code, files_in(tmp_path / "out")) == (
        0,
        ["records/0000.json", "records/0001.json"],
    )
    assert dcam.load(tmp_path / "out/records/0001.json").isomorphic(dcam.loads(record(1)))


def test_no_name_leads_out_of_the_folder_or_onto_another_record(tmp_path):
    names = [
        "../up.ttl",
        f"{tmp_path}/abs.ttl",
        "a/../../up.ttl",
        "..\\up.ttl",
        "up.ttl",
        "UP.ttl",
        "up.nt",
        "up~2.ttl",
    ]
    names += [
        "up.ttl/in.ttl",
        "x" * 300 + ".ttl",
        "x" * 301 + ".ttl",
        ".ttl",
        "nul.ttl",
        "a\nb.ttl",
    ]
    reply = oai(
        *(
            oai_record(name, f"<dc:title>{n}</dc:title>")
            for n, name in enumerate(["../../x", "a:b", "a/b", "a:b"])
        )
    )
    archive = packed(
        tmp_path / "c.tar",
        {name: record(n + 4) for n, name in enumerate(names)} | {"reply.xml": reply},
    )
    assert run("convert", archive, "-o", f"{tmp_path}/deep/out/").exit_code == 0
    written = [name for name in files_in(tmp_path) if name != "c.tar"]
    assert all(name.startswith("deep/out/") for name in written)
    assert len({name.lower() for name in written}) == len(names) + 4
    texts = [
        v.text for name in written for v in values(dcam.load(tmp_path / name)) if hasattr(v, "text")
    ]
    assert sorted(map(int, texts)) == list(range(len(names) + 4))


def test_a_link_in_the_folder_is_not_followed(tmp_path):
    (tmp_path / "out").mkdir()
    (tmp_path / "elsewhere").mkdir()
    (tmp_path / "out/records").symlink_to(tmp_path / "elsewhere")
    result = run("convert", packed(tmp_path / "c.tar", numbered(1)), "-o", tmp_path / "out")
    assert (result.exit_code, files_in(tmp_path / "elsewhere")) == (2, [])


@pytest.mark.parametrize("output", ["in", "in/records", "in/records/0001.ttl", "."])
def test_inputs_are_never_written_over(output, tmp_path):
    folder = packed(tmp_path / "in", numbered(2))
    assert run("convert", folder, "-o", tmp_path / output).exit_code == 2
    assert [(folder / name).read_text() for name in files_in(folder)] == [record(0), record(1)]


def test_resume_skips_only_what_is_finished(tmp_path):
    inputs = [packed(tmp_path / "in", numbered(3)), EXAMPLES / "harvest.xml"]
    command = ["convert", *inputs, "-o", f"{tmp_path}/out/"]
    run(*command)
    paths = [tmp_path / "out" / name for name in files_in(tmp_path / "out")]
    wanted = [path.read_bytes() for path in paths]
    paths[0].unlink()  # one record of the harvest
    paths[2].unlink()
    os.utime(saved(paths[3], "stale"), (0, 0))  # older than its source
    inodes = [paths[n].stat().st_ino for n in (1, 4)]
    assert "3 records converted, 2 already finished" in run(*command, "--resume").stderr
    assert [path.read_bytes() for path in paths] == wanted
    assert [paths[n].stat().st_ino for n in (1, 4)] == inodes
    assert run(*command, "--resume").exit_code == 0


def test_a_flat_format_needs_a_folder_for_several_records(tmp_path):
    assert "use -o FOLDER/" in run("convert", EXAMPLES / "harvest.xml", "-t", "oai_dc").stderr
    assert run("dumb-down", EXAMPLES / "harvest.xml", "-t", "oai_dc", "-o", tmp_path).exit_code == 0
    assert files_in(tmp_path) == ["harvest+oai_example.org_1.xml", "harvest+oai_example.org_2.xml"]


def test_inputs_that_come_from_an_iterator_are_not_written_over(tmp_path):
    folder = packed(tmp_path, numbered(2)) / "records"
    with pytest.raises(dcam.FileError, match="give the inputs as a list"):
        dcam.convert(folder.glob("*.ttl"), folder)
    assert [(folder / name).read_text() for name in files_in(folder)] == [record(0), record(1)]
    lines = run("convert", folder, "-t", "jsonl").stdout + "{broken\n"
    path = saved(tmp_path / "all.jsonl", lines)
    with pytest.raises(dcam.DcamError, match="would lack the skipped records"):
        dcam.convert(iter([path]), path, on_error=lambda _: None)
    assert path.read_text() == lines
