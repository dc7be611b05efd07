"""A profile's verdict on refined records, and its hints about names that are nearly right."""

import io

import pytest

import dcam_rdf as dcam
from tests.profiles.checking import broken, dctap, exported, pyshacl_accepts
from tests.samples import PREFIXES

PDF = '[ dcam:memberOf dcterms:IMT ; rdf:value "application/pdf" ]'


def record_with(statements):
    return dcam.loads(f"{PREFIXES} ex:book {statements} .", format="turtle")


@pytest.mark.parametrize(
    "row",
    [
        ",dc:format,,,,,application/pdf|image/jpeg,picklist",
        ",dc:format,,,,,application/pdf",
        ",dc:format,,,literal BNODE,,^application/,pattern",
        ",dc:format,,,,,5,minLength",
        ",dc:type,,,,,Text|Article,picklist",
        ",dc:type,,,literal IRI,xsd:string,Text|Article,picklist",
        ",dc:type,,,,,^Text$,pattern",
        ",dc:type,,,,,10,maxLength",
    ],
)
def test_what_conforms_before_refine_conforms_after_it(row):
    profile = dctap(row)
    shapes, _ = exported(profile)
    record = record_with('dc:type "Text" ; dc:format "application/pdf"')
    for data in (record, dcam.refine(record)):
        assert broken(profile, data) == []
        assert pyshacl_accepts(shapes, data)


@pytest.mark.parametrize(
    ("row", "statements", "rules"),
    [
        (",,image/jpeg|image/png,picklist", PDF, ["value-not-allowed"]),
        (",,^image/,pattern", PDF, ["pattern"]),
        (",,4,maxLength", PDF, ["length"]),
        ("literal,,application/pdf,picklist", PDF, ["node-type"]),
        (",xsd:string,^application/,pattern", PDF, ["datatype", "pattern"]),
        ("BNODE,,application/pdf|image/png,picklist", PDF, []),
        (",,a|b,picklist", '[ rdf:value "c"@en, "b"@fr ]', []),
        (",,a|b,picklist", '[ rdfs:label "a" ]', ["value-not-allowed"]),
        (",,a|b,picklist", 'ex:v . ex:v rdf:value "a" ; rdfs:label "c"', []),
        (",,a|b,picklist", '_:v . _:v rdf:value "a" ; rdfs:label "c" . ex:book ex:p _:v', []),
        (",,a|b,picklist", 'ex:v . ex:book dc:subject ex:v . ex:v rdf:value "a"', []),
    ],
)
def test_the_export_judges_value_strings_alike(row, statements, rules):
    profile = dctap(f",dc:format,,,{row}")
    record = record_with(f"dc:format {statements}")
    assert broken(profile, record) == rules
    assert pyshacl_accepts(exported(profile)[0], record) == (not rules)


def test_a_string_that_another_statement_gives_the_same_uri_counts():
    statements = [
        dcam.Statement("dc:subject", dcam.NonLiteralValue("urn:x:v", strings="a")),
        dcam.Statement("dc:format", dcam.NonLiteralValue("urn:x:v")),
    ]
    record = dcam.DescriptionSet([dcam.Description(statements)])
    assert broken(dctap(",dc:format,,,,,a|b,picklist"), record) == []


def test_a_blank_node_and_a_pattern_do_not_conflict():
    assert not dctap(",dc:format,TRUE,,BNODE\n,dc:format,,,,,^image/,pattern").faults


@pytest.mark.parametrize(("wanted", "given"), [("dcterms", "dc"), ("dc", "dcterms")])
def test_a_missing_property_names_its_twin(wanted, given):
    profile = dctap(f",{wanted}:title,TRUE\n,{wanted}:date,TRUE")
    title, date = dcam.validate(record_with(f'{given}:title "a"'), profile=profile).findings
    assert f"has {given}:title" in title.message
    assert "has" not in date.message


@pytest.mark.parametrize(
    ("wanted", "given", "named"),
    [
        ("dc:date", 'dcterms:issued "2014"', "dcterms:issued"),
        ("dcterms:description", 'dcterms:abstract "a"', "dcterms:abstract"),
        ("dc:title", 'dcterms:alternative "a" ; dcterms:title "b"', "dcterms:title"),
    ],
)
def test_a_missing_property_names_its_twin_or_else_a_sub_property(wanted, given, named):
    (finding,) = dcam.validate(record_with(given), profile=dctap(f",{wanted},TRUE")).findings
    assert f"has {named}, which is another property" in finding.message


@pytest.mark.parametrize(
    ("name", "property"),
    [
        ("dc.title", "dc:title"),
        ("dc.title[en_US]", "dc:title"),
        ("dc.date.issued", "dcterms:issued"),
        ("dcterms.abstract", "dcterms:abstract"),
    ],
)
def test_a_dspace_name_gets_a_suggestion(name, property):
    with pytest.raises(dcam.ProfileError, match=f"did you mean {property}"):
        dcam.load_profile(io.StringIO(f"propertyID\n{name}\n"))
