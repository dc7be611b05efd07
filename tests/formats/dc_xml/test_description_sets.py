"""DC-DS-XML and Eprints DC XML."""

import re
from xml.etree import ElementTree

import pytest

import dcam_rdf as dcam
from tests import corpora, oracle
from tests.samples import EX, turtle, values

DCDS = "http://purl.org/dc/xmlns/2008/09/01/dc-ds-xml/"

EPDCX = "http://purl.org/eprint/epdcx/2006-11-16/"


def description_set(statements, namespace=DCDS, attributes=""):
    description = f'<d:description d:resourceURI="{EX.s}">{statements}</d:description>'
    return f'<d:descriptionSet xmlns:d="{namespace}" {attributes}>{description}</d:descriptionSet>'


def test_dc_ds_xml_inherits_base_and_language_and_expands_entities():
    statement = '<d:statement d:propertyURI="p" d:valueURI="&e;"><d:valueString> a </d:valueString></d:statement>'
    document = '<!DOCTYPE d [<!ENTITY e "o">]>' + description_set(
        statement, attributes=f'xml:base="{EX}" xml:lang="en"'
    )
    assert oracle.canonical(dcam.loads(document)) == oracle.expected(
        'ex:s ex:p ex:o . ex:o rdf:value " a "@en .'
    )


def test_written_dc_ds_xml_has_no_value_ref_without_its_description():
    graph = 'ex:s ex:p _:v ; ex:q _:v . _:v dcam:memberOf ex:S ; rdf:value "v" .'
    text = dcam.dumps(turtle(graph), "dc-ds-xml")
    assert (
        set(re.findall('valueRef="(.*?)"', text))
        == set(re.findall('resourceId="(.*?)"', text))
        != set()
    )
    assert oracle.canonical(dcam.loads(text)) == oracle.expected(graph)
    with pytest.raises(dcam.LossError, match="share this value"):
        dcam.dumps(turtle("ex:s ex:p _:v ; ex:q _:v ."), "dc-ds-xml")


def test_epdcx_in_a_mets_package():
    statements = f"""
        <d:statement d:propertyURI="{EX.p}" d:valueURI=""><d:valueString> a\n</d:valueString></d:statement>
        <d:statement d:propertyURI="{EX.q}" d:vesURI="{EX.S}"><d:valueString>b</d:valueString></d:statement>"""
    document = f'<mets xmlns="http://www.loc.gov/METS/"><xmlData>{description_set(statements, EPDCX)}</xmlData></mets>'
    wanted = 'ex:s ex:p "a" ; ex:q [ dcam:memberOf ex:S ; rdf:value "b" ] .'
    assert oracle.canonical(dcam.loads(document)) == oracle.expected(wanted)


@pytest.mark.parametrize(
    ("statement", "cause"),
    [
        ("<d:statement/>", "must have a propertyURI"),
        ("<d:statment/>", "not <d:statment>"),
        ('<d:statement d:propertyURI="a:p">loose</d:statement>', 'has the text "loose"'),
        (
            '<d:statement d:propertyURI="a:p"><d:valueString>a<b/></d:valueString></d:statement>',
            "XMLLiteral",
        ),
        (
            '<d:statement d:propertyURI="a:p" d:valueURI="a:o"><d:literalValueString/></d:statement>',
            "whole of its value",
        ),
    ],
)
def test_faulty_dc_ds_xml_is_refused(statement, cause):
    with pytest.raises(dcam.ParseError, match=cause) as raised:
        dcam.loads(description_set(f"\n{statement}"))
    assert raised.value.line == 2


@corpora.each("corpus/dcds/*")
def test_no_statement_of_a_real_sword_package_goes_missing(path):
    root = ElementTree.parse(path)
    record = dcam.load(path)
    assert len(values(record)) == len(root.findall(f".//{{{EPDCX}}}statement"))
    strings = [
        string.text for value in values(record) for string in getattr(value, "strings", [value])
    ]
    assert strings == [e.text.strip() for e in root.iter(f"{{{EPDCX}}}valueString")]
