"""The library in a program that has threads of its own."""

import _thread
import io
import subprocess
import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import pyshacl
import pytest
import rdflib
from rdflib import Graph, Literal, URIRef
from rdflib.plugins.sparql.operators import register_custom_function, unregister_custom_function

import dcam_rdf as dcam
from dcam_rdf.collection import executors
from dcam_rdf.validation import patterns

EXAMPLES = Path(__file__).parents[2] / "examples"
PREFIXES = "@prefix sh: <http://www.w3.org/ns/shacl#> . @prefix ex: <http://example.org/> ."
RECORD = f'{PREFIXES} ex:a ex:title "ab" ; ex:next ex:a .'
RECURSIVE = f"""{PREFIXES}
ex:S sh:targetNode ex:a ; sh:not [ sh:path ex:next ; sh:not ex:S ] ."""


@pytest.fixture(autouse=True)
def frequent_switches():
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    yield
    sys.setswitchinterval(interval)


def in_threads(function, arguments):
    with ThreadPoolExecutor(4) as pool:
        return list(pool.map(function, arguments))


def with_function(expression):
    """Shapes whose one finding has this as its value. It comes through two of their functions."""
    return f"""{PREFIXES}
    ex:inner a sh:SPARQLFunction ; sh:parameter [ sh:path ex:text ] ;
        sh:select "SELECT ({expression} AS ?result) WHERE {{}}" .
    ex:outer a sh:SPARQLFunction ; sh:parameter [ sh:path ex:given ] ;
        sh:select "SELECT (<http://example.org/inner>($given) AS ?result) WHERE {{}}" .
    ex:S sh:targetNode ex:a ; sh:sparql [ sh:select '''SELECT $this ?value WHERE {{
        $this <http://example.org/title> ?title
        BIND (<http://example.org/outer>(?title) AS ?value)
        FILTER EXISTS {{ FILTER (BOUND(?title) && isLiteral(<http://example.org/inner>(?title))) }}
    }}''' ] ."""


def findings(shapes):
    data = dcam.loads(RECORD, format="turtle")
    shapes = dcam.loads(shapes, format="turtle")
    return dcam.validate(data, shapes=shapes, engine="pyshacl").findings


@contextmanager
def own_function(uri, function):
    register_custom_function(URIRef(uri), function)
    try:
        yield
    finally:
        unregister_custom_function(URIRef(uri))


def test_the_first_use_of_each_function_may_be_made_by_several_threads_at_once(tmp_path):
    program = Path(__file__).with_name("calls_in_threads.py")
    ended = subprocess.run(
        [sys.executable, program, tmp_path], capture_output=True, text=True, check=False
    )
    assert (ended.returncode, ended.stderr) == (0, "")


def test_shapes_in_different_threads_may_give_one_uri_to_different_functions():
    def values(number):
        return [one.value for one in findings(with_function(f"CONCAT($text, '{number}')"))]

    assert in_threads(values, range(8)) == [[f"ab{number}"] for number in range(8)]


def test_another_thread_finds_all_as_it_was_in_the_middle_of_a_validation():
    def what_the_program_sees():
        query = "PREFIX ex: <http://example.org/> SELECT (ex:inner(1) AS ?a) (ex:outer(1) AS ?b) {}"
        rows = [tuple(row) for row in Graph().query(query)]
        return rows, list(warnings.filters), warnings.showwarning, rdflib.NORMALIZE_LITERALS

    seen = []

    def look(text):
        with ThreadPoolExecutor(1) as pool:
            seen.append(pool.submit(what_the_program_sees).result())
        return text

    with (
        own_function("http://example.org/inner", lambda _: Literal("the program's")),
        own_function("urn:look", look),
    ):
        before = what_the_program_sees()
        (finding,) = findings(with_function("<urn:look>($text)"))
        assert what_the_program_sees() == before
    assert finding.value == "ab"
    assert before[0] == [(Literal("the program's"), None)]
    assert seen
    assert all(during == before for during in seen)


def test_a_setting_that_the_program_changes_during_a_validation_stays_changed(monkeypatch):
    def change(text):
        monkeypatch.setattr(rdflib, "NORMALIZE_LITERALS", False)
        warnings.filterwarnings("ignore", "the program's own")
        return text

    with own_function("urn:change", change):
        findings(with_function("<urn:change>($text)"))
    assert rdflib.NORMALIZE_LITERALS is False
    _, message, *_ = warnings.filters[0]
    assert message.pattern == "the program's own"


def test_a_recursion_that_is_too_deep_is_reported_by_its_own_call_alone():
    def is_cut_short(shapes):
        return any(finding.rule == "not-fully-checked" for finding in findings(shapes))

    plain = f"{PREFIXES} ex:S sh:targetNode ex:a ; sh:not [ sh:class ex:C ] ."
    assert in_threads(is_cut_short, [RECURSIVE, plain] * 12) == [True, False] * 12


def test_pyshacl_still_warns_the_program_that_calls_it():
    findings(RECURSIVE)
    with pytest.warns(pyshacl.errors.ShapeRecursionWarning) as caught:
        pyshacl.validate(Graph().parse(data=RECORD), shacl_graph=Graph().parse(data=RECURSIVE))
    assert "pyshacl" in Path(caught.pop(pyshacl.errors.ShapeRecursionWarning).filename).parts


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("pattern", "text"),
    [("[[a]", "["), ("[a&&b]", "&"), ("[+--]", ","), ("[a||~~]", "~"), ("(?x) # [\n[[a]", "[")],
)
def test_a_pattern_of_which_python_would_warn_needs_no_filter(pattern, text):
    assert patterns.compiled(pattern).search(text)


def test_threads_may_share_a_set_a_profile_and_a_vocabulary():
    def results(record, profile, vocabulary):
        report = dcam.validate(record, profile=profile, vocabulary=vocabulary, lint=True)
        return report.as_dict(), record.as_dict(), dcam.infer(record, vocabulary=vocabulary)

    def loaded():
        return (
            dcam.load(EXAMPLES / "book.ttl"),
            dcam.load_profile(EXAMPLES / "profile.csv"),
            dcam.load_vocabulary(EXAMPLES / "local-terms.ttl"),
        )

    shared = loaded()
    assert in_threads(lambda _: results(*shared), range(8)) == [results(*loaded())] * 8


def test_threads_that_make_a_set_of_the_same_descriptions_are_not_warned_of_shared_ids():
    statements = [dcam.Statement("http://example.org/p", dcam.NonLiteralValue(ref="b"))]
    start = threading.Barrier(4)

    def size_of_set(descriptions):
        start.wait()
        return len(dcam.DescriptionSet(descriptions))

    for _ in range(10):
        descriptions = [dcam.Description(statements, uri=f"urn:n{n}") for n in range(500)]
        assert in_threads(size_of_set, [descriptions] * 4) == [500] * 4


@pytest.mark.parametrize(
    "records",
    [
        lambda: dcam.iter_records(EXAMPLES / "harvest.xml"),
        lambda: dcam.iter_records(EXAMPLES / "catalogue.ttl", split=True),
        lambda: dcam.split(dcam.load(EXAMPLES / "catalogue.ttl")),
        lambda: dcam.iter_records(
            io.StringIO("<urn:a> <urn:p> <urn:b> <urn:g> .\n<urn:c> <urn:p> <urn:d> <urn:h> ."),
            format="nquads",
        ),
    ],
)
@pytest.mark.filterwarnings("ignore::dcam_rdf.DcamWarning")
def test_an_iterator_may_pass_from_one_thread_to_another(records):
    iterator = iter(records())
    with ThreadPoolExecutor(1) as pool:
        first = pool.submit(next, iterator).result()
        assert [first, *iterator] == list(records())


def test_a_thread_that_threading_does_not_know_of_prevents_forking(monkeypatch):
    monkeypatch.setattr(threading, "active_count", lambda: 1)
    started = threading.Event()
    release = threading.Event()

    def wait():
        started.set()
        release.wait()

    _thread.start_new_thread(wait, ())
    started.wait()
    try:
        assert not executors._is_only_thread()
    finally:
        release.set()
