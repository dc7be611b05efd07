"""JSON is written from the mapper's rows by the command line, and from objects by the library."""

import json
import subprocess

import pytest
from hypothesis import given, settings

import dcam_rdf as dcam
from tests import strategies
from tests.commands import run, spawn
from tests.samples import EX, EXAMPLES, caught, saved


def as_the_design_has_it(part):
    """Field names as in the model, with the empty ones left out."""
    if isinstance(part, tuple):
        return list(map(as_the_design_has_it, part))
    if isinstance(part, str):
        return str(part)
    if isinstance(part, dcam.Statement):
        field = "literal" if isinstance(part.value, dcam.ValueString) else "value"
        return {"property": str(part.property), field: as_the_design_has_it(part.value)}
    fields = {name: getattr(part, name) for name in part.__dataclass_fields__}
    return {k: as_the_design_has_it(v) for k, v in fields.items() if v or k == "text"}


@settings(max_examples=150)
@given(strategies.description_sets())
def test_the_fields_are_those_of_the_model(record):
    wanted = {"dcam": 1, "descriptions": as_the_design_has_it(record.descriptions)}
    assert json.loads(dcam.dumps(record, "json")) == wanted
    assert json.loads(dcam.dumps(record, "jsonl")) == wanted


@settings(max_examples=150)
@given(strategies.graphs())
def test_convert_writes_what_the_library_does(graph):
    with caught():
        text = dcam.dumps(dcam.from_graph(graph), "ntriples")
        wanted = dcam.dumps(dcam.loads(text), "json")
    assert run("convert", "-", "-t", "json", input=text).stdout == wanted


def test_a_record_of_many_descriptions_is_whole(tmp_path):
    lines = [f'<{EX[str(n)]}> <{EX.p}> "{n}" .\n' for n in range(3000)]
    path = saved(tmp_path / "r.nt", "".join(lines))
    for format in ("json", "jsonl"):
        descriptions = json.loads(run("convert", path, "-t", format).stdout)["descriptions"]
        assert [d["statements"][0]["literal"]["text"] for d in descriptions] == [
            str(n) for n in range(3000)
        ]


@pytest.mark.parametrize("output", ["all.json", "each/"])
def test_records_reach_json_whole_from_workers(output, tmp_path):
    padded = (EXAMPLES / "faulty.ttl").read_text() + "\n" * 1_100_000
    inputs = [saved(tmp_path / f"{n}.ttl", padded) for n in range(3)]
    written = []
    for jobs in (1, 2):
        (folder := tmp_path / f"jobs{jobs}").mkdir()
        spawn("convert", *inputs, "-t", "json", "--jobs", jobs, "-o", f"{folder}/{output}")
        written.append([dcam.load(path) for path in sorted(folder.rglob("*.json"))])
    assert len(written[0]) == (3 if output == "each/" else 1)
    assert written[0] == written[1]


def test_no_warning_lands_within_a_line_when_both_streams_go_to_one_log(tmp_path):
    text = "".join(f'<{EX}{n}> <{EX.p}> "{"x" * 40}" .\n' for n in range(500))
    inputs = [saved(tmp_path / f"{n}.nt", f"{text}<{EX}{n} a> <{EX.p}> <{EX.o}> .") for n in "abc"]
    log = spawn("convert", *inputs, "-t", "jsonl", stderr=subprocess.STDOUT).stdout.splitlines()
    assert [len(json.loads(line)["descriptions"]) for line in log if line[:1] == b"{"] == [501] * 3


@pytest.mark.parametrize("character", "\x7f\x80\x85\x9f\u2028\u2029")
@pytest.mark.parametrize("beside", ["", "a", "\u00a0\u00e9", "\u201c\ud55c"])
def test_a_control_or_line_end_that_json_allows_raw_is_escaped(character, beside):
    record = dcam.DescriptionSet([dcam.Description([dcam.Statement(EX.p, beside + character)])])
    assert f'"{beside}\\u{ord(character):04x}"' in dcam.dumps(record, "jsonl")
