import pytest

import dcam_rdf as dcam
from tests.profiles.checking import broken, dctap, dsp
from tests.samples import EX, PREFIXES, saved, turtle

TWO = '[ a rdf:{} ; rdf:_1 "a"@en ; rdf:_2 "b"@fr ]'


@pytest.mark.parametrize(
    ("row", "value", "rules"),
    [
        ("TRUE,TRUE,literal", TWO.format("Seq"), []),
        ("TRUE,FALSE,literal", TWO.format("Bag"), ["too-many-statements"]),
        ("TRUE,FALSE,literal", TWO.format("Alt"), []),
        ("TRUE,FALSE,literal,,^a,pattern", TWO.format("Alt"), ["pattern"]),
        ("TRUE", "[ a rdf:Bag ]", ["missing-statement"]),
        (",,,,,,who\nwho,foaf:name,TRUE", '[ a rdf:Seq ; rdf:_1 [ foaf:name "A" ] ]', []),
        (",,,,,,who\nwho,foaf:name,TRUE", "[ a rdf:Seq ; rdf:_1 [] ]", ["missing-statement"]),
        ("TRUE,FALSE,bnode", TWO.format("Seq"), []),
        (",FALSE,,,,,list\nlist,rdf:_1,TRUE", TWO.format("Seq"), []),
        ("TRUE,TRUE,literal", '( "a" "b" )', []),
        ("TRUE,FALSE,literal", '( "a" "b" )', ["too-many-statements"]),
        ("TRUE,TRUE,literal,,^a,pattern", '( "a" ( "b" ) )', ["pattern"]),
        ("TRUE", "()", ["missing-statement"]),
        ("TRUE,FALSE,bnode", '( "a" "b" )', []),
        (",FALSE,,,,,list\nlist,rdf:first,TRUE\nlist,rdf:rest,TRUE,FALSE", '( "a" )', []),
    ],
)
def test_a_row_sees_the_members_unless_it_asks_for_the_container(row, value, rules):
    assert broken(dctap(f"book,ex:p,{row}"), turtle(f"ex:s ex:p {value} .")) == rules


def test_a_finding_on_a_member_has_the_line_of_its_statement(tmp_path):
    path = saved(tmp_path / "a.ttl", f"{PREFIXES}ex:s ex:q 1 ;\nex:p {TWO.format('Seq')} .")
    (finding,) = dcam.validate(path, profile=dctap("book,ex:p,,,,,^a,pattern")).findings
    assert (finding.line, finding.value) == (2, "b")


def test_a_dsp_needs_no_template_for_a_container():
    profile = dsp(
        '<DescriptionTemplate maxOccurs="1"><StatementTemplate type="literal" minOccurs="2">'
        "<Property>ex:p</Property></StatementTemplate></DescriptionTemplate>"
    )
    assert broken(profile, turtle(f"ex:s ex:p {TWO.format('Seq')} .")) == []
    assert broken(profile, turtle('ex:s ex:p ( "a" "b" ) .')) == []


def test_the_shacl_export_says_that_it_sees_no_members_of_a_list():
    shapes = dcam.to_shacl(dctap("book,ex:p,TRUE"), on_warning=lambda warning: None)
    assert "rdf:List as one value, and sees no members" in shapes


def test_a_dsp_counts_the_strings_of_each_statement_unless_rdf_has_pooled_them():
    profile = dsp(
        '<DescriptionTemplate><StatementTemplate type="nonliteral"><Property>ex:p</Property>'
        '<Property>ex:q</Property><NonLiteralConstraint><ValueStringConstraint maxOccurs="1"/>'
        "</NonLiteralConstraint></StatementTemplate></DescriptionTemplate>"
    )
    statements = [
        dcam.Statement(EX.p, dcam.NonLiteralValue(EX.o, strings="short")),
        dcam.Statement(EX.q, dcam.NonLiteralValue(EX.o, strings="long")),
    ]
    record = dcam.DescriptionSet([dcam.Description(statements)])
    assert broken(profile, record) == []
    assert broken(profile, dcam.from_graph(dcam.to_graph(record))) == ["value-strings"] * 2
