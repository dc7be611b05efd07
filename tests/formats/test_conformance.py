"""The W3C's suites, DCMI's examples and real records."""

import tarfile
from collections import Counter

import pytest
from rdflib import RDF, Namespace

import dcam_rdf as dcam
from tests import corpora, oracle
from tests.samples import caught

MF = Namespace("http://www.w3.org/2001/sw/DataAccess/tests/test-manifest#")
SUITES = {"rdf-turtle": "turtle", "rdf-n-triples": "ntriples", "rdf-xml": "rdfxml"}
HOME = "https://w3c.github.io/rdf-tests/rdf/rdf11/"
GENERAL = ["turtle", "ntriples", "jsonld", "rdfxml", "dc-text", "json", "dc-ds-xml"]


def w3c_cases():
    with tarfile.open(corpora.ROOT / "conformance/w3c-rdf11.tar.gz") as archive:
        files = {HOME + m.name: archive.extractfile(m).read() for m in archive if m.isfile()}
    for suite, format in SUITES.items():
        address = f"{HOME}{suite}/manifest.ttl"
        manifest = oracle.rdflib_graph(data=files[address], format="turtle", publicID=address)
        for case in manifest.items(next(manifest.objects(None, MF.entries))):
            action, result = (str(manifest.value(case, p)) for p in (MF.action, MF.result))
            is_negative = "Negative" in manifest.value(case, RDF.type)
            yield action, format, files[action], files.get(result), is_negative


def w3c_outcome(action, format, data, result, is_negative):
    try:
        with caught():  # one case has a value whose rdf:value is a resource
            record = dcam.loads(data, format=format, base=action, strict=True)
    except dcam.EmptyError:
        is_empty = not is_negative and not (
            oracle.parsed(result) if result else oracle.parsed(data, format, action)
        )
        return "empty" if is_empty else f"FAILED {action}"
    except dcam.DcamError as error:
        return "rejected" if is_negative and error.line else f"FAILED {action}: {error}"
    if is_negative:
        return f"FAILED {action}: accepted"
    wanted = oracle.parsed(result, "ntriples") if result else oracle.parsed(data, format, action)
    # A relative URI or a repair takes another path through the reader, which must agree.
    lenient = dcam.loads(data, format=format, base=action)
    return (
        "read" if oracle.canonical(record) == wanted and lenient == record else f"FAILED {action}"
    )


@corpora.needs_corpora
def test_every_w3c_case_gives_its_graph_or_is_rejected():
    outcomes = Counter(w3c_outcome(*case) for case in w3c_cases())
    assert sorted(outcomes) == ["empty", "read", "rejected"]
    assert outcomes.total() == 549


@corpora.each(
    *(f"conformance/dcmi/{p}" for p in ("dc-text/*.dctext", "dc-ds-xml/*.xml", "dc-html/*html"))
)
def test_a_dcmi_example_gives_its_graph_and_comes_back(path):
    wanted = oracle.parsed(path.with_suffix(".nt").read_bytes(), "ntriples")
    format = {"dc-html": "html"}.get(path.parent.name, path.parent.name)
    assert oracle.canonical(dcam.load(path, base="http://example.org/doc", strict=True)) == wanted
    written = dcam.dumps(dcam.load(path.with_suffix(".nt")), format)
    assert oracle.canonical(dcam.loads(written)) == wanted


@corpora.each("corpus/gutenberg/*.rdf")
def test_a_gutenberg_record_round_trips_through_every_format_and_validates(path):
    graph = oracle.rdflib_graph(path, format="xml")
    wanted = oracle.canonical(graph)
    with caught() as warnings:
        record = dcam.load(path)
    has_invalid_uri = any(
        oracle.encoded(o) != str(o)
        for o in graph.all_nodes()
        if o.startswith("http") and not hasattr(o, "language")
    )
    assert {warning.rule for warning in warnings} == ({"invalid-uri"} if has_invalid_uri else set())
    assert oracle.canonical(record) == wanted
    for format in GENERAL:
        text = dcam.dumps(record, format)
        assert dcam.loads(text, strict=True).isomorphic(record)
        if format in oracle.SYNTAXES:
            assert oracle.parsed(text, format) == wanted
    assert dcam.validate(path).conforms


BROKEN = {
    "dcat-ods-catalogue.ttl": (24, "never closed"),
    "rss-dcmi-2001.xml": (2, "out of place"),
}


@corpora.each("corpus/rdf/*", "corpus/vocab/*")
def test_real_rdf_round_trips_or_is_refused_with_line_and_cause(path):
    if path.name in BROKEN:
        line, cause = BROKEN[path.name]
        with pytest.raises(dcam.ParseError, match=cause) as raised:
            dcam.load(path)
        assert raised.value.line == line
        return
    base, data = "https://example.org/doc", path.read_bytes()
    with caught():
        record = dcam.load(path, base=base)
        assert all(dcam.loads(dcam.dumps(record, format)).isomorphic(record) for format in GENERAL)
    if path.name == "edm-dpla-jh3.xml":  # rdflib cannot read it, as it declares no prefix
        assert "Grandfather Frost" in dcam.dumps(record, "ntriples")
        return
    if path.suffix == ".xmp":
        data = data[data.index(b"<rdf:RDF") : data.index(b"</rdf:RDF>") + 10]
    if path.name == "rss_1.0_iso8859.xml":  # its Atom link has attributes with no namespace
        data = data.decode("latin-1").replace("ISO-8859-1", "UTF-8")
        data = data.replace('rel="self" href', 'atom:rel="self" atom:href')
    graph = oracle.rdflib_graph(
        data=data, format="turtle" if path.suffix == ".ttl" else "xml", publicID=base
    )
    assert oracle.canonical(record) == oracle.canonical(graph)
