"""DC-Text and JSON, whose parsers are ours."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dcam_rdf as dcam
from tests import oracle, strategies
from tests.samples import caught


def dc_text(parts):
    return f"@prefix ex: <http://example.org/>\nDescriptionSet ( Description ( ResourceURI ( ex:s ) # (\nStatement ( PropertyURI ( ex:p ) {parts} ) ) )"


@pytest.mark.parametrize(
    ("parts", "graph"),
    [
        (r'LiteralValueString ( "a\t\"\u00E9\U0001F600#" Language ( en ) )', r'"a\t\"é😀#"@en'),
        ("LiteralValueString ( '''a\n\"b\"''' )", r'"a\n\"b\""'),
        ('ValueRef ( v ) ValueString ( "a" )', '[ rdf:value "a" ]'),
        ('ValueClassURI ( ex:C ) ValueString ( "a" )', '[ a ex:C ; rdf:value "a" ]'),
        ("ValueURI ( ex:o ) ValueClassURI ( ex:C )", "ex:o . ex:o a ex:C"),
    ],
)
def test_dc_text_reads(parts, graph):
    assert oracle.canonical(dcam.loads(dc_text(parts))) == oracle.expected(f"ex:s ex:p {graph} .")


def json_text(statement):
    return f'{{"dcam": 1,\n"descriptions": [{{"statements": [\n{statement}]}}]}}'


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (dc_text("ValueURI ( other:o )"), "prefix other: is not declared"),
        (dc_text("ValueURI ( ex:a ) ValueURI ( ex:b )"), "only once"),
        (dc_text("ValueId ( a ) ValueRef ( b )"), "only once"),
        (dc_text('LiteralValueString ( "a" ) ValueURI ( ex:o )'), "the whole of its value"),
        (dc_text('Value ( "a" )'), "expected PropertyURI, .* but found Value"),
        (dc_text('ValueString ( "a )'), "never closed"),
        (dc_text(r'ValueString ( "\q" )'), "not a valid escape"),
        (
            dc_text('ValueString ( "a" Language ( en ) SyntaxEncodingSchemeURI ( ex:d ) )'),
            "never both",
        ),
        (dc_text("") + " more", "expected the end of the file"),
        (
            json_text('{"property": "a:p", "literal": {"text": "a", "lang": "en"}}'),
            'no field "lang"',
        ),
        (json_text('{"property": "a:p", "literal": {"text": 1}}'), "must be a string"),
        (json_text('{"property": "a:p", "literal": {"text": "a", "text": "b"}}'), "stands twice"),
        (json_text('{"property": "a:p", "literal": {"text": "\\ud800"}}'), "half of a character"),
        (json_text('{"property": "a:p"}'), 'either a "literal" or a "value"'),
        (json_text('{"property": "p", "value": {}}'), "is relative"),
        (json_text('{"property": }'), "not valid JSON"),
    ],
)
def test_a_fault_is_named_with_its_line(text, cause):
    with pytest.raises(dcam.DcamError, match=cause) as raised:
        dcam.loads(text)
    assert raised.value.line == 3


def test_a_later_version_of_json_is_refused():
    with pytest.raises(dcam.ParseError, match="this release reads 1"):
        dcam.loads('{"dcam": 2, "descriptions": []}')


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
    assert read_or_refused(json_text(json.dumps(statement)), "json")
    assert read_or_refused(json.dumps(statement), "json")


@settings(max_examples=300)
@given(st.binary(max_size=60), st.sampled_from([None, "dc-text", "json", "jsonl", "html"]))
def test_fuzz_bytes(data, format):
    assert read_or_refused(data, format)
