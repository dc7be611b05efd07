"""A small context within a large one costs no more than its own terms."""

import json
import sys
import tracemalloc

import pytest

import dcam_rdf as dcam
from tests.samples import caught

EX = "http://example.org/"


def document(term_count, nodes, **more_terms):
    terms = {f"t{number}": f"{EX}t{number}" for number in range(term_count)}
    return json.dumps({"@context": terms | more_terms, "@graph": nodes})


def nodes_with_contexts(count):
    return [{"@context": {"q": f"{EX}q{n}"}, "@id": f"{EX}{n}", "q": "x"} for n in range(count)]


def lines_run_to_read(text):
    count = 0

    def trace(frame, event, argument):
        nonlocal count
        count += 1
        return trace

    earlier = sys.gettrace()
    sys.settrace(trace)
    try:
        dcam.loads(text, format="jsonld")
    finally:
        sys.settrace(earlier)
    return count


def most_bytes_to_read(text):
    tracemalloc.start()
    try:
        dcam.loads(text, format="jsonld")
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    return peak


def test_the_work_grows_in_step_with_the_document():
    small, large = (document(size, nodes_with_contexts(size)) for size in (150, 600))
    dcam.loads(small, format="jsonld")  # The first reading also imports the reader.
    assert lines_run_to_read(large) < 4.5 * lines_run_to_read(small)


def test_the_outer_terms_are_not_copied_for_each_node():
    one, many = (document(2000, nodes_with_contexts(count)) for count in (1, 100))
    dcam.loads(one, format="jsonld")
    assert most_bytes_to_read(many) < 2 * most_bytes_to_read(one)


@pytest.mark.parametrize("inner_count", [0, 200])
def test_an_inner_context_changes_terms_only_for_its_own_node(inner_count):
    inner = {f"u{number}": f"{EX}u{number}" for number in range(inner_count)}
    changes = {"t0": f"{EX}new", "t1": {"@id": "@reserved"}, "in": f"{EX}in/"}
    nodes = [
        {"@context": [inner | changes, {}], "@id": f"{EX}a", "t0": "x", "t1": "x", "t2": "x"},
        {"@id": f"{EX}b", "t0": "x", "t1": "x"},
    ]
    with caught():
        record = dcam.loads(document(200, nodes), format="jsonld")
    found = {(s.removeprefix(EX), p.removeprefix(EX)) for s, p, _ in dcam.to_graph(record)}
    assert found == {("a", "new"), ("a", "t2"), ("b", "t0"), ("b", "t1")}
    assert record.prefixes["in"] == f"{EX}in/"


@pytest.mark.parametrize("inner", [{"kept": f"{EX}other"}, [{}, None]])
def test_a_shared_term_stays_protected(inner):
    kept = {"@id": f"{EX}kept", "@protected": True}
    text = document(200, [{"@context": inner, "kept": "x"}], kept=kept)
    with pytest.raises(dcam.ParseError, match="protected"):
        dcam.loads(text, format="jsonld")
