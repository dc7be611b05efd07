import io
import json
import random

import pytest
import rdflib
from hypothesis import given
from hypothesis import strategies as st
from rdflib import DC, RDF, Literal

import dcam_rdf as dcam
from tests import corpora, oracle, strategies
from tests.commands import run, spawn
from tests.samples import EX, PREFIXES, caught, oai, oai_record, saved, turtle

DCAT = "@prefix dcat: <http://www.w3.org/ns/dcat#> . "


def split(text, by=None):
    with caught():
        return list(dcam.split(turtle(DCAT + text), by))


def primaries(sets):
    return [one.primary.uri and one.primary.uri.removeprefix(str(EX)) for one in sets]


def test_a_record_holds_what_its_resource_leads_to_and_a_copy_of_what_is_shared():
    one, two, rest = split(
        """ex:a a ex:Book ; dc:creator ex:w ; dc:relation ex:b . ex:b a ex:Book ; dc:creator ex:w .
        ex:w foaf:name "W" ; ex:home [ ex:town "Ely" ] . ex:note ex:about ex:a .""",
        EX.Book,
    )
    author = 'ex:w foaf:name "W" ; ex:home [ ex:town "Ely" ] .'
    assert oracle.canonical(one) == oracle.expected(
        f"ex:a a ex:Book ; dc:creator ex:w ; dc:relation ex:b . {author}"
    )
    assert oracle.canonical(two) == oracle.expected(f"ex:b a ex:Book ; dc:creator ex:w . {author}")
    assert oracle.canonical(rest) == oracle.expected("ex:note ex:about ex:a .")


def test_a_record_s_resource_is_its_primary_whatever_else_it_holds():
    (record,) = split(
        'ex:f a ex:File ; ex:of ex:b . ex:b dc:title "B" ; ex:file ex:f ; dc:date "1" .',
        [str(EX.File)],
    )
    assert (record.primary.uri, dcam.infer(record).primary.uri) == (EX.f, EX.f)


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        (
            'ex:a dc:title "A" ; ex:in ex:j . ex:j dc:title "J" . ex:b dc:title "B" ; ex:in ex:j .',
            ["a", "b"],
        ),
        ('ex:a dc:title "A" ; ex:file ex:f . ex:f ex:of ex:a . ex:p foaf:title "Dr" .', ["a", "p"]),
        (
            'ex:a dc:title "A" ; dc:relation ex:b . ex:b dc:title "B" ; dc:relation ex:a .',
            ["a", "b"],
        ),
        (
            """ex:c a dcat:Catalog ; dc:title "C" ; dcat:dataset ex:a, ex:b ; dcterms:license ex:l . ex:l dc:title "L" .
            ex:a dc:title "A" ; dc:source ex:b ; dcat:distribution [ dc:title "D" ] . ex:b dc:title "B" .""",
            ["a", "b", "c"],
        ),
        (
            """@prefix rss: <http://purl.org/rss/1.0/> . ex:c a rss:channel ; rss:title "C" ; rss:image ex:i ;
            rss:items [ a rdf:Seq ; rdf:_1 ex:a ] . ex:i rss:title "I" . ex:a rss:title "A" .""",
            ["a", "c"],
        ),
        (
            'ex:a a dcmitype:Collection ; dc:title "A" . ex:b a dcmitype:Collection ; dc:title "B" .',
            ["a", "b"],
        ),
    ],
)
def test_without_a_class_the_uppermost_titled_resources_are_the_records(text, wanted):
    assert primaries(split(text)) == wanted


@pytest.mark.parametrize("size", [100, 400])
def test_a_hub_is_not_copied_whole(size):
    text = 'ex:all dc:title "All" . ex:t0 skos:prefLabel "0" .' + "".join(
        f"""ex:all ex:has ex:d{n} . ex:d{n} a ex:D ; ex:in ex:all ; dc:subject ex:t{n} .
        ex:t{n} skos:prefLabel "{n}" ; skos:broader ex:t0 . ex:t0 skos:narrower ex:t{n} ."""
        for n in range(1, size)
    )
    *records, _ = split(text, EX.D)
    assert {len(dcam.to_graph(record)) for record in records} == {6}
    assert (records[4].text("dc:subject"), records[4].text(EX["in"])) == ("5", "All")


_uris = st.sampled_from([EX[name] for name in "abcdef"])
_properties = st.sampled_from(
    [EX.p, RDF.type, RDF.value, rdflib.DCAT.dataset, rdflib.DCTERMS.hasPart]
)
_texts = st.builds(
    Literal,
    strategies.xml_text | st.sampled_from(["\x1e\x1e", "\x1f", "\x1bt", "\0"]),
    lang=st.sampled_from([None, "en"]),
)


@given(
    st.lists(
        st.tuples(_uris, _properties, _uris | _texts) | st.tuples(_uris, st.just(DC.title), _texts),
        min_size=1,
    ),
    st.sampled_from([None, EX.a]),
)
def test_the_records_together_are_the_graph(triples, by):
    graph = rdflib.Graph()
    for triple in triples:
        graph.add(triple)
    with caught():
        assert {
            t for one in dcam.split(dcam.from_graph(graph), by) for t in dcam.to_graph(one)
        } == set(graph)


def test_a_copied_blank_node_and_a_graph_with_no_record_are_reported():
    shared = turtle(
        'ex:a dc:title "A" ; ex:p _:v, _:w . ex:b dc:title "B" ; ex:p _:v, _:w, [] . _:v ex:q 1 .'
    )
    with pytest.warns(dcam.DcamWarning, match="2 blank nodes had to be copied"):
        assert len(list(dcam.split(shared))) == 2
    with pytest.warns(dcam.DcamWarning, match="no resource is of a class"):
        assert [one.isomorphic(shared) for one in dcam.split(shared, "foaf:Person")] == [True]


BOOKS = f"""{PREFIXES}
ex:a a foaf:Document ; dc:title "A" .
ex:b a foaf:Document ; dc:title "B" ;
    dc:Date "1" ."""


@pytest.mark.parametrize(
    "flags", [["--split"], ["--split-by", "foaf:Document", "--split-by", str(EX.Other)]]
)
@pytest.mark.parametrize("format", ["turtle", "rdfxml", "trig", "jsonld", "dc-text"])
def test_every_command_splits_any_format(flags, format, tmp_path):
    path = saved(tmp_path / "books", dcam.dumps(dcam.loads(BOOKS), format))
    lines = run("convert", path, *flags, "-t", "jsonl").stdout.splitlines()
    assert [json.loads(line)["source"] for line in lines] == [str(EX.a), str(EX.b)]
    assert run("stats", path, *flags).stdout.startswith("2 records")
    assert run("dumb-down", path, *flags, "-t", "oai_dc", "-o", tmp_path / "out.xml").exit_code == 2
    assert run("dumb-down", path, *flags, "-t", "oai_dc", "-o", f"{tmp_path}/out/").exit_code == 0


def test_findings_keep_their_lines_and_a_refusal_names_the_option():
    (finding,) = dcam.validate(io.StringIO(BOOKS), lint=True, split=True).findings
    assert (finding.line, finding.record) == (4, str(EX.b))
    assert "--split makes a record" in run("convert", "-", "-t", "oai_dc", input=BOOKS).stderr
    assert [r.identifier for r in dcam.iter_records(dcam.loads(BOOKS), split="foaf:Document")] == [
        str(EX.a),
        str(EX.b),
    ]
    reply = oai(oai_record("oai:x:1", "<dc:type>untitled</dc:type>"))
    assert [r.identifier for r in dcam.iter_records(io.StringIO(reply), split=True)] == ["oai:x:1"]


@pytest.fixture(scope="module")
def shuffled(tmp_path_factory):
    lines = [
        line
        for n in range(8000)
        for line in (
            f'<{EX}{n}> <{DC.title}> "{n:0200}" .\n',
            f"<{EX}{n}> <{EX.p}> _:v{n} .\n",
            f'_:v{n} <{RDF.value}> "{n}" .\n',
        )
    ]
    random.Random(1).shuffle(lines)
    return saved(tmp_path_factory.mktemp("split") / "all.nt", "".join(lines))


def test_shuffled_triples_go_to_all_cores_as_whole_records(shuffled):
    one, two = (
        spawn("convert", shuffled, "--split", "-t", "jsonl", "-j", jobs).stdout for jobs in (1, 2)
    )
    assert one == two
    sets = [record.description_set for record in dcam.iter_records(io.BytesIO(two))]
    assert sorted((int(s.text(DC.title)), int(s.text(EX.p))) for s in sets) == [
        (n, n) for n in range(8000)
    ]


def test_a_full_temporary_folder_is_one_message(shuffled):
    result = spawn("convert", shuffled, "--split", "-t", "jsonl", limits={"FSIZE": 100_000})
    assert (
        result.returncode,
        result.stderr.count(b"\n"),
        b"temporary folder" in result.stderr,
    ) == (2, 1, True)


@corpora.needs_corpora
@pytest.mark.parametrize(
    ("name", "pattern"),
    [
        (
            "zotero/bibliontology.rdf",
            "?user <http://purl.org/vocab/resourcelist/schema#resource> ?item",
        ),
        ("rdf/rss-cinii.xml", "?item a <http://purl.org/rss/1.0/item>"),
        ("rdf/dcat-it-protezione-civile.rdf", "?catalogue dcat:dataset ?item"),
        ("dcat-ap/catalog_datasets_list.rdf", "?item a dcat:Dataset"),
    ],
)
def test_the_items_of_a_real_export_are_found(name, pattern):
    path = corpora.ROOT / "corpus" / name
    with caught():
        graph = dcam.to_graph(dcam.load(path))
        records = list(dcam.iter_records(path, split=True))
    items = {row.item for row in graph.query(f"SELECT ?item {{ {pattern} }}")}
    named = {item for item in items if isinstance(item, rdflib.URIRef)}
    assert {rdflib.URIRef(r.identifier) for r in records if r.identifier} == named
    assert len(records) - len(items) in (0, 1)
