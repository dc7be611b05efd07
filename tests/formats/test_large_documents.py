"""The format of a large document is recognised, wherever the sign of it stands."""

import io

import pytest
from rdflib import DC

import dcam_rdf as dcam
from dcam_rdf.formats.registry import FORMATS
from tests.samples import EX


@pytest.mark.parametrize(
    "format", [name for name, format in FORMATS.items() if format.writer and name != "xlsx"]
)
def test_a_large_output_reads_back_wherever_the_first_look_at_it_ends(format):
    def record(shift, number):
        texts = ["x" * (shift + 1), *(f"{n} {{ <a> 'é' " * 12 for n in range(400 // count))]
        uri = None if FORMATS[format].is_flat else f"{EX}{'long/' * 20}{number}"
        return dcam.DescriptionSet(
            [dcam.Description([dcam.Statement(DC.title, t.strip()) for t in texts], uri=uri)]
        )

    count = 2 if FORMATS[format].has_records and FORMATS[format].joiner else 1
    for shift in [*range(0, 380, 19), 70_000]:
        wanted, out = [record(shift, n) for n in range(count)], io.BytesIO()
        dcam.dump_records(wanted, out, format)
        assert out.tell() > 1 << 16
        assert [r.description_set for r in dcam.iter_records(io.BytesIO(out.getvalue()))] == wanted


@pytest.mark.parametrize(
    "text",
    [
        "# a comment\n" * 9000 + "<a:s> <a:p> <a:o> <a:g> .",
        "<a:s> <a:p> <a:o> .\n" * 9000 + "<a:s> <a:p> <a:o> <a:g> .",
        "<a:s> <a:p> <a:o> .\n" * 9000 + "<a:g> { <a:s> <a:p> <a:o> }",
        "@prefix a: <a:> .\n" * 9000
        + "DescriptionSet ( Description ( ResourceURI ( a:s ) Statement ( PropertyURI ( a:p ) ValueURI ( a:o ) ) ) )",
        '{"a:p": "a"' + " " * 70_000 + ', "@id": "a:s"}',
    ],
    ids=["comments", "quads", "graph", "prefixes", "keyword"],
)
def test_what_tells_a_format_may_come_late(text):
    assert {str(r.description_set.primary.uri) for r in dcam.iter_records(io.StringIO(text))} == {
        "a:s"
    }
