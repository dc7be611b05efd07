"""What we write as oai_dc and qualifieddc is valid by the official XML Schemas."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree
from rdflib import DC, DCTERMS

import dcam_rdf as dcam
from tests import corpora, oracle, strategies
from tests.samples import EX, caught, turtle

TEXTS = """2001 2001-02 2001-02-30 0000 2001-02-03T04:05+01:00 2001-02-03T04:05:06Z 2001-02-03T24:05:06 Text text en
    en_US http://example.org/é http://example.org:/ a:b%zz ٢٠٠١""".split()

SCHEMES = [DCTERMS[name] for name in "W3CDTF URI RFC4646 RFC5646 LCSH NLM DCMIType IMT Box".split()]

_texts, _schemes = st.sampled_from(TEXTS) | strategies.xml_text, st.sampled_from([*SCHEMES, EX.S])

_strings = st.builds(
    dcam.ValueString, _texts, language=st.sampled_from([None, "en-GB"])
) | st.builds(dcam.ValueString, _texts, datatype=_schemes)

_values = _strings | st.builds(
    dcam.NonLiteralValue,
    st.sampled_from([None, EX.v]),
    scheme=st.none() | _schemes,
    strings=st.lists(_strings, max_size=2),
)

_properties = st.sampled_from(
    [DC.title, DC.identifier, DCTERMS.issued, DCTERMS.audience, DCTERMS.LCSH, EX.p]
)

records = st.builds(
    dcam.Description,
    st.lists(st.builds(dcam.Statement, _properties, _values), min_size=1),
    uri=st.sampled_from([None, EX.s]),
)


class Local(etree.Resolver):
    def resolve(self, url, _, context):
        name = url.rpartition("/")[2].replace("simpledc20021212", "dc")
        return self.resolve_filename(str(corpora.ROOT / "conformance/xsd" / name), context)


@pytest.fixture(scope="module", params=["qualifieddc", "oai_dc"])
def check(request):
    parser = etree.XMLParser(no_network=True)
    parser.resolvers.add(Local())
    schema = etree.XMLSchema(
        etree.parse(corpora.ROOT / f"conformance/xsd/{request.param}.xsd", parser)
    )

    def check(record):
        with caught():
            schema.assertValid(
                etree.fromstring(dcam.dumps(record, request.param, allow_loss=True).encode())
            )

    return check


@corpora.needs_corpora
@settings(max_examples=300)
@given(description=records)
def test_any_record_is_valid_by_the_official_schema(check, description):
    check(dcam.DescriptionSet([description]))


@corpora.needs_corpora
def test_real_records_are_valid_by_the_official_schema(check):
    with caught():
        found = list(
            dcam.iter_records(
                [corpora.ROOT / "corpus" / name for name in ("gutenberg", "dspace", "html", "rdf")],
                on_error=print,
            )
        )
    assert len(found) > 100
    for record in found:
        check(record.description_set)


def test_qualifieddc_keeps_what_the_schema_can_hold_and_names_the_rest():
    kept = 'dcterms:issued "2001"^^dcterms:W3CDTF ; dc:subject [ dcam:memberOf dcterms:LCSH ; rdf:value "Owls" ]'
    assert oracle.canonical(
        dcam.loads(dcam.dumps(turtle(f"[] {kept} ."), "qualifieddc"))
    ) == oracle.expected(f"[] {kept} .")
    with pytest.raises(dcam.LossError) as raised:
        dcam.dumps(
            turtle('[] ex:p "x" ; dcterms:isPartOf ex:o ; dc:date "c. 1900"^^dcterms:W3CDTF .'),
            "qualifieddc",
        )
    assert [loss.split()[0] for loss in raised.value.losses] == [
        "ex:p",
        "dcterms:isPartOf",
        "dc:date",
    ]
