"""What a run gives to a transform."""

import functools
import gc
import io
import threading
import traceback

import pytest
from rdflib import Graph
from rdflib.compare import isomorphic

import dcam_rdf as dcam
from dcam_rdf.collection import parallel

PREFIXES = """
@prefix dc: <http://purl.org/dc/elements/1.1/> .
@prefix dcam: <http://purl.org/dc/dcam/> .
@prefix dcterms: <http://purl.org/dc/terms/> .
@prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> .
"""
WEAVERS = '[ dcam:memberOf dcterms:LCSH ; rdf:value "Weavers" ]'


def converted(statements, transform):
    turtle = f"{PREFIXES} <urn:book> {statements} ."
    output = io.StringIO()
    dcam.convert(io.BytesIO(turtle.encode()), output, to="turtle", transform=transform)
    return Graph().parse(data=output.getvalue(), format="turtle")


@pytest.mark.parametrize(
    ("transform", "given", "expected"),
    [
        (
            dcam.infer,
            'dcterms:subject _:w . _:w dcam:memberOf dcterms:LCSH ; rdf:value "Weavers"',
            "dcterms:subject _:w ; dc:subject _:w . "
            '_:w dcam:memberOf dcterms:LCSH ; rdf:value "Weavers" . '
            "dcterms:LCSH a dcam:VocabularyEncodingScheme",
        ),
        (
            dcam.upgrade,
            'dc:subject [ a dcterms:LCSH ; rdf:value "Weavers" ]',
            f"dc:subject {WEAVERS}",
        ),
        (dcam.upgrade, f"dc:subject {WEAVERS}", f"dc:subject {WEAVERS}"),
    ],
)
def test_a_transform_that_works_on_triples_sees_the_parts_of_each_value(transform, given, expected):
    graph = Graph().parse(data=f"{PREFIXES} <urn:book> {expected} .", format="turtle")
    assert isomorphic(converted(given, transform), graph)


@pytest.mark.parametrize("ours", [dcam.infer, dcam.upgrade])
def test_a_users_function_gets_a_plain_set_even_if_it_wraps_one_of_ours(ours):
    classes = []

    @functools.wraps(ours)
    def theirs(description_set, **keywords):
        classes.append(type(description_set))
        return ours(description_set, **keywords)

    converted(f"dc:subject {WEAVERS}", theirs)
    assert classes == [dcam.DescriptionSet]


@pytest.mark.parametrize("transform", [dcam.infer, dcam.upgrade, dcam.dumb_down])
def test_a_transform_leaves_no_copy_of_the_record_to_the_garbage_collector(transform):
    # The command line collects garbage rarely, so such a copy would stay while it writes.
    titles = [f"Title {number}" for number in range(5000)]
    description_set = dcam.DescriptionSet.from_dict({"dcterms:title": titles})
    transform(description_set)
    gc.collect()
    gc.disable()
    try:
        transform(description_set)
        garbage_count = gc.collect()
    finally:
        gc.enable()
    assert garbage_count < len(titles)


class TwoPartError(Exception):
    def __init__(self, host, port):
        super().__init__(f"{host}:{port}")
        self.port = port


class LockedError(Exception):
    def __init__(self, message):
        super().__init__(message)
        self.lock = threading.Lock()


class RefusedError(dcam.DcamError):
    def __init__(self, what, why):
        super().__init__(f"{what} {why}")


def convert_failing_at_the_seventh(make_error, output, monkeypatch, **options):
    def users_transform(record):
        if record.text("dc:title") == "7":
            raise make_error() from KeyError("the cause")
        return record

    monkeypatch.setattr(parallel, "_FILES_TO_A_BATCH", 5)
    records = [dcam.DescriptionSet.from_dict({"dc:title": str(number)}) for number in range(20)]
    return dcam.convert(records, output, to="jsonl", transform=users_transform, **options)


@pytest.mark.parametrize(
    "make_error",
    [
        lambda: OSError(2, "No such file", "a.txt"),
        lambda: TwoPartError("db", 5432),
        lambda: LockedError("db down"),
        lambda: SystemExit(3),
    ],
)
def test_a_transform_s_error_is_the_same_error_with_workers(make_error, monkeypatch):
    expected = make_error()
    output = io.StringIO()
    with pytest.raises(type(expected)) as raised:
        convert_failing_at_the_seventh(make_error, output, monkeypatch, jobs=2)
    error = raised.value
    assert (str(error), getattr(error, "port", None)) == (
        str(expected),
        getattr(expected, "port", None),
    )
    assert repr(error.__cause__) == "KeyError('the cause')"
    innermost = traceback.extract_tb(error.__traceback__)[-1]
    assert (innermost.name, innermost.line[:18]) == ("users_transform", "raise make_error()")
    assert len(output.getvalue().splitlines()) == 7


def test_a_user_s_own_kind_of_dcam_error_skips_its_record_with_workers(monkeypatch):
    errors = []
    summary = convert_failing_at_the_seventh(
        lambda: RefusedError("it is", "too old"),
        io.StringIO(),
        monkeypatch,
        jobs=2,
        on_error=errors.append,
    )
    assert (summary.records, [(type(one), one.message) for one in errors]) == (
        19,
        [(RefusedError, "it is too old")],
    )
