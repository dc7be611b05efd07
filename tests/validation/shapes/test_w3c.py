"""The W3C's SHACL suite, from its manifests, through the report in Turtle."""

import io
import tarfile
from collections import Counter

import pytest
from rdflib import RDF, SH, BNode, Namespace

import dcam_rdf as dcam
from tests import corpora, oracle
from tests.samples import caught

MF = Namespace("http://www.w3.org/2001/sw/DataAccess/tests/test-manifest#")
SHT = Namespace("http://www.w3.org/ns/shacl-test#")
HOME = "http://example.org/suite/"
FIELDS = [SH.focusNode, SH.resultPath, SH.value, SH.resultSeverity, SH.sourceShape]
FIELDS += [SH.sourceConstraintComponent, SH.sourceConstraint]
EXEMPT = {"sparql/pre-binding/shapesGraph-001": "$shapesGraph is optional, and pyshacl lacks it"}


@pytest.fixture(scope="module")
def files():
    with tarfile.open(corpora.ROOT / "conformance/w3c-shacl.tar.gz") as archive:
        return {HOME + m.name: archive.extractfile(m).read() for m in archive if m.isfile()}


def cases(files, address):
    manifest = oracle.rdflib_graph(data=files[str(address)], format="turtle", publicID=address)
    for included in manifest.objects(None, MF.include):
        yield from cases(files, included)
    for entries in manifest.objects(None, MF.entries):
        yield from ((manifest, case) for case in manifest.items(entries))


def spelled(graph, node):
    """A path with all that is in it; any other blank node as just that."""
    if not isinstance(node, BNode):
        return node
    return frozenset((p, spelled(graph, o)) for p, o in graph.predicate_objects(node))


def results_in(graph, report, with_messages):
    results = Counter()
    for result in graph.objects(report, SH.result):
        fields = {name: graph.value(result, name) for name in FIELDS}
        if not fields[SH.sourceShape].startswith("urn:x-dcam:"):
            whole = [
                spelled(graph, n) if name == SH.resultPath else isinstance(n, BNode) or n
                for name, n in fields.items()
            ]
            messages = frozenset(graph.objects(result, SH.resultMessage)) if with_messages else None
            results[*whole, messages, fields[SH.value] == fields[SH.focusNode]] += 1
    return graph.value(report, SH.conforms).toPython(), results


def outcome(files, manifest, case, engine):
    """The report, or None if it is not what the manifest expects."""
    action, expected = manifest.value(case, MF.action), manifest.value(case, MF.result)
    data, shapes = (str(manifest.value(action, p)) for p in (SHT.dataGraph, SHT.shapesGraph))
    output = io.StringIO()
    try:
        with caught():
            data, shapes = (dcam.loads(files[one], base=one) for one in (data, shapes))
            dcam.write_report(data, output, report="turtle", shapes=shapes, engine=engine)
    except dcam.ProfileError as error:
        return str(error) if expected == SHT.Failure else None
    report = oracle.rdflib_graph(data=output.getvalue(), format="turtle")
    has_messages = any(manifest.objects(expected, SH.result / SH.resultMessage))
    ours = results_in(report, report.value(None, RDF.type, SH.ValidationReport), has_messages)
    is_right = expected != SHT.Failure and ours == results_in(manifest, expected, has_messages)
    return output.getvalue() if is_right else None


def outcomes(files, part, engine):
    return {
        case.removeprefix(f"{HOME}tests/"): outcome(files, manifest, case, engine)
        for manifest, case in cases(files, f"{HOME}tests/{part}/manifest.ttl")
    }


@corpora.needs_corpora
def test_core_gives_the_whole_expected_results_and_the_same_bytes_on_both_engines(files):
    reference = outcomes(files, "core", "pyshacl")
    assert (len(reference), [name for name, report in reference.items() if not report]) == (98, [])
    fast = outcomes(files, "core", "fast")
    assert [name for name in fast if fast[name] != reference[name]] == []


@corpora.needs_corpora
def test_the_sparql_part_holds(files):
    reports = outcomes(files, "sparql", None)
    assert len(reports) > 20
    assert [name for name, report in reports.items() if not report] == list(EXEMPT)
