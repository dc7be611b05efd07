"""Whatever a document holds, it is read or is refused with one of our errors."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dcam_rdf as dcam
from tests import strategies
from tests.samples import caught


def read_or_refused(data, format):
    """Anything but a description set or one of our errors fails the test."""
    try:
        with caught():
            record = dcam.loads(data, format=format)
    except dcam.DcamError as error:
        return min(str(error)) >= " "
    return dcam.loads(dcam.dumps(record, "json")) == record


_SCRAPS = [
    *'(){}[]<>"\\,:#\n\0',
    "null",
    "1e999",
    "true",
    '"""',
    "\\ud800",
    "@prefix",
    "Statement (",
    "ValueId",
    '"ref"',
]


@pytest.mark.parametrize(
    "format", ["dc-text", "json", "jsonl", "turtle", "jsonld", "rdfxml", "dc-ds-xml"]
)
@settings(max_examples=300)
@given(record=strategies.description_sets(strategies.xml_text, most=2), data=st.data())
def test_fuzz_damaged_documents(format, record, data):
    with caught():
        text = dcam.dumps(record, format, allow_loss=True)
    for _ in range(data.draw(st.integers(1, 3))):
        start = data.draw(st.integers(0, len(text)))
        scrap = data.draw(st.sampled_from(_SCRAPS) | st.text(max_size=2))
        text = text[:start] + scrap + text[start + data.draw(st.integers(0, 12)) :]
    assert read_or_refused(text, format)


_KEYS = st.sampled_from(
    "dcam source descriptions statements property literal value text uri id ref strings language".split()
)
_json = st.recursive(
    st.sampled_from([None, 1, True, "", "a:b", "x y"]),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(_KEYS, inner, max_size=3),
)


@settings(max_examples=400)
@given(_json)
def test_fuzz_json_of_any_shape(statement):
    record = {"dcam": 1, "descriptions": [{"statements": [statement]}]}
    assert read_or_refused(json.dumps(record), "json")
    assert read_or_refused(json.dumps(statement), "json")


@settings(max_examples=300)
@given(st.binary(max_size=60), st.sampled_from([None, "dc-text", "json", "jsonl", "html"]))
def test_fuzz_bytes(data, format):
    assert read_or_refused(data, format)
