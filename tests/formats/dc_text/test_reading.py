"""Reading DC-Text."""

import pytest

import dcam_rdf as dcam
from tests import oracle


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
    ],
)
def test_a_fault_is_named_with_its_line(text, cause):
    with pytest.raises(dcam.DcamError, match=cause) as raised:
        dcam.loads(text)
    assert raised.value.line == 3
