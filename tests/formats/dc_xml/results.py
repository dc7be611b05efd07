"""Reading a document for a test, and comparing its records with the graphs that are expected."""

import io

import dcam_rdf as dcam
from tests import oracle
from tests.samples import caught


def read(text, **options):
    """The records, the warnings' messages, and the errors' messages."""
    errors = []
    source = io.StringIO(text) if isinstance(text, str) else text
    with caught() as warnings:
        records = list(dcam.iter_records(source, on_error=errors.append, **options))
    return records, [w.message for w in warnings], [e.message for e in errors]


def assert_graphs(records, *wanted):
    assert [oracle.canonical(r.description_set) for r in records] == list(
        map(oracle.expected, wanted)
    )
