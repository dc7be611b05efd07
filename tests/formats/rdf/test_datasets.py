"""Files of many records."""

import json
import tracemalloc

import pyoxigraph as ox
import pytest

import dcam_rdf as dcam
from dcam_rdf.formats.rdf import datasets
from tests import oracle
from tests.commands import run
from tests.samples import EX, PREFIXES, caught, oai, oai_record, saved, values

TRIG = (
    PREFIXES
    + 'ex:s ex:p "0" . ex:g1 { ex:s ex:p _:a } ex:g2 { ex:s ex:p _:b } ex:g1 { _:a rdf:value "1" }'
)


def test_each_graph_is_one_record_even_when_scattered(tmp_path):
    path = saved(tmp_path / "d.trig", TRIG)
    assert {r.source: oracle.canonical(r.description_set) for r in dcam.iter_records(path)} == {
        str(path): oracle.expected('ex:s ex:p "0" .'),
        str(EX.g1): oracle.expected('ex:s ex:p [ rdf:value "1" ] .'),
        str(EX.g2): oracle.expected("ex:s ex:p [] ."),
    }
    with pytest.raises(dcam.FormatError, match="iter_records"):
        dcam.load(path)


@pytest.mark.parametrize("format", ["trig", "nquads"])
def test_a_dataset_keeps_its_graph_names(format):
    def quads(text, syntax):
        dataset = ox.Dataset(ox.parse(text, oracle.SYNTAXES[syntax]))
        dataset.canonicalize(ox.CanonicalizationAlgorithm.RDFC_1_0)
        return set(dataset)

    assert quads(run("convert", "-", "-t", format, input=TRIG).stdout, format) == quads(
        TRIG, "trig"
    )


def test_a_json_ld_named_graph_is_a_record(tmp_path):
    path = saved(
        tmp_path / "d.jsonld", json.dumps({"@id": EX.g, "@graph": [{"@id": EX.s, EX.p: "a"}]})
    )
    assert [record.source for record in dcam.iter_records(path)] == [str(EX.g)]
    assert oracle.canonical(dcam.load(path)) == oracle.expected('ex:s ex:p "a" .')


def test_a_blank_node_that_records_share_is_reported(tmp_path):
    path = saved(tmp_path / "d.nq", "<a:s> <a:p> _:x <a:g1> .\n<a:s> <a:p> _:x <a:g2> .\n")
    with caught() as warnings:
        assert len(list(dcam.iter_records(path))) == 2
    assert [warning.rule for warning in warnings] == ["shared-blank-node"]


@pytest.mark.parametrize(
    "format", ["turtle", "ntriples", "jsonld", "rdfxml", "dc-text", "json", "dc-ds-xml"]
)
def test_one_label_in_two_files_is_two_nodes(format, tmp_path):
    paths = [
        saved(tmp_path / f"{n}.ttl", f"@prefix p: <a:{n}/> . p:s p:p _:b . _:b p:p _:b .")
        for n in "12"
    ]
    wanted = oracle.parsed(
        "<a:1/s> <a:1/p> _:x . _:x <a:1/p> _:x . <a:2/s> <a:2/p> _:y . _:y <a:2/p> _:y ."
    )
    assert oracle.canonical(dcam.loads(run("convert", *paths, "-t", format).stdout)) == wanted


@pytest.mark.parametrize("format", ["jsonl", "trig", "nquads"])
def test_records_stay_apart_even_under_one_identifier(format, tmp_path):
    reply = oai(*(oai_record("oai:x:1", f"<dc:title>{title}</dc:title>") for title in "ab"))
    output = saved(tmp_path / "out", run("convert", "-", "-t", format, input=reply).stdout)
    records = list(dcam.iter_records(output))
    assert [r.description_set.label(r.description_set.primary) for r in records] == ["a", "b"]
    assert records[0].source == "oai:x:1"


def test_a_bad_graph_or_line_costs_only_its_own_record(tmp_path):
    good = dcam.dumps(dcam.loads("<a:s> <a:p> 1 ."), "jsonl")
    for name, text in {
        "d.jsonl": f"{good}{{broken\n{good}",
        "d.nq": '<a:s> <a:p> "1" <a:g1> .\n<a:s> <a:p> "2"@ar--rtl <a:g2> .\n<a:s> <a:p> "3" <a:g3> .',
    }.items():
        errors = []
        assert (
            len(list(dcam.iter_records(saved(tmp_path / name, text), on_error=errors.append))) == 2
        )
        assert [error.line for error in errors] == [2]


@pytest.mark.parametrize(
    "text",
    [
        "<a:s> <a:p> _:g . _:g { <a:t> <a:p> 1 }",
        "_:g { _:g <a:p> 1 }",
        '{"@id": "a:s", "a:p": {"@graph": {"@id": "a:t", "a:p": 1}}}',
    ],
)
def test_a_link_to_a_blank_graph_is_not_cut_in_silence(text, tmp_path):
    with caught() as warnings:
        list(dcam.iter_records(saved(tmp_path / "d", text)))
    assert [warning.rule for warning in warnings] == ["shared-blank-node"]


@pytest.mark.parametrize(
    "rest", ['"2"@ar--rtl <a:g2>', "<<( <a:s> <a:p> <a:o> )>> <a:g2>", '"2" <http://g:two/>']
)
def test_a_repair_elsewhere_does_not_make_a_bad_graph_cost_the_file(rest, tmp_path):
    text = f'<a:s> <a:p> "1"@en_US <a:g1> .\n<a:s> <a:p> {rest} .\n<a:s> <a:p> "3" <a:g3> .'
    path, errors = saved(tmp_path / "d.nq", text), []
    with caught():
        records = list(dcam.iter_records(path, format="nquads", on_error=errors.append))
    assert [record.source for record in records] == ["a:g1", "a:g3"]
    assert [error.line for error in errors] == [2]


def interleaved(path, graphs, texts):
    quads = (f"<a:s{n}> <a:p> {text} <a:g{n}> .\n" for text in texts for n in range(graphs))
    return saved(path, "".join(quads))


def test_graphs_that_waited_on_disk_come_back_whole_and_in_order(tmp_path, monkeypatch):
    monkeypatch.setattr(datasets, "_MOST_HELD_TRIPLES", 6)
    path = interleaved(tmp_path / "d.nq", 5, ['"a"', '"b"', '"c"', '"d"'])
    path.write_text('<a:s> <a:p> "x"@ar--rtl <a:g2> .\n' + path.read_text())
    errors = []
    assert [
        (record.source, [value.text for value in values(record.description_set)])
        for record in dcam.iter_records(path, on_error=errors.append)
    ] == [(f"a:g{n}", ["a", "b", "c", "d"]) for n in (0, 1, 3, 4)]
    assert [error.line for error in errors] == [1]


def test_interleaved_graphs_are_not_all_held_in_memory(tmp_path, monkeypatch):
    monkeypatch.setattr(datasets, "_MOST_HELD_TRIPLES", 100)
    path = interleaved(tmp_path / "d.nq", 2000, [f'"{"a" * 5000}"', '"b"'])
    next(dcam.iter_records(path))  # so that imports are not counted
    tracemalloc.start()
    try:
        next(records := dcam.iter_records(path))
        held, _ = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert sum(1 for _ in records) == 1999
    assert held < path.stat().st_size / 3
