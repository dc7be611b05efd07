import pytest
from rdflib import XSD

import dcam_rdf as dcam
from tests.samples import EX, PREFIXES, rules, saved, turtle


def checked(data, constraint):
    shapes = turtle(
        f"ex:S sh:targetSubjectsOf ex:p ; sh:property [ sh:path ex:p ; {constraint} ] ."
    )
    return dcam.validate(turtle(data), shapes=shapes)


@pytest.mark.parametrize(
    ("value", "constraint", "conforms"),
    [
        ('"c.1900"^^xsd:gYear', "sh:datatype xsd:gYear", False),
        ('"1900"^^xsd:gYear', "sh:datatype xsd:gYear", True),
        ('"-0044-03-15"^^xsd:date', "sh:datatype xsd:date", True),
        ('"2001-02-30"^^xsd:date', "sh:datatype xsd:date", False),
        ('"x"^^xsd:string', 'sh:in ( "x" )', True),
        ('"y"', 'sh:in ( "x" )', False),
        ('"01"^^xsd:integer', "sh:minInclusive 2", False),
    ],
)
def test_literals_are_judged_as_rdf_and_xml_schema_say(value, constraint, conforms):
    assert checked(f"ex:s ex:p {value} .", constraint).conforms == conforms


def test_a_finding_on_a_blank_focus_node_has_its_record_and_line(tmp_path):
    data = saved(tmp_path / "r.ttl", PREFIXES + "ex:s ex:q [\nex:p 1 ;\nex:p 'a' ] .")
    shapes = turtle(
        "ex:S sh:targetSubjectsOf ex:p ; sh:property [ sh:path ex:p ; sh:datatype xsd:string ; sh:message 'Text, please' ] ."
    )
    (finding,) = dcam.validate(data, shapes=shapes).findings
    assert (finding.rule, finding.line, finding.resource, finding.value) == (
        "shacl-datatype",
        2,
        EX.s,
        "1",
    )
    assert finding.message.startswith("Text, please")


def test_a_recursive_shape_is_followed_to_the_end():
    shapes = turtle(
        """ex:S sh:targetNode ex:n0 ; sh:property [ sh:path ex:name ; sh:minCount 1 ],
        [ sh:path ex:next ; sh:node ex:S ] ."""
    )
    chain = "".join(f"ex:n{n} ex:name 'n' ; ex:next ex:n{n + 1} ." for n in range(8))
    assert "shacl-min-count" in rules(dcam.validate(turtle(chain), shapes=shapes))
    assert not dcam.validate(turtle(chain + "ex:n8 ex:name 'n' ."), shapes=shapes).findings


RECURSIVE = (
    "ex:S sh:property [ sh:path ex:next ; sh:node ex:S ], [ sh:path ex:name ; sh:minCount 1 ] ."
)


def test_a_fault_deep_in_a_recursion_has_the_severity_of_the_way_there():
    shapes = turtle(RECURSIVE + "ex:R sh:targetNode ex:a ; sh:severity sh:Warning ; sh:node ex:S .")
    assert {
        f.severity for f in dcam.validate(turtle("ex:a ex:other 1 ."), shapes=shapes).findings
    } == {"warning"}


def test_a_recursion_that_cannot_be_followed_is_named():
    shapes = turtle(RECURSIVE + "ex:R sh:targetNode ex:n0 ; sh:or ( ex:S [ sh:class ex:C ] ) .")
    chain = "".join(f"ex:n{n} ex:name 'n' ; ex:next ex:n{n + 1} ." for n in range(8))
    assert "not-fully-checked" in rules(dcam.validate(turtle(chain), shapes=shapes))


@pytest.mark.parametrize(
    ("shape", "line"),
    [
        ("sh:targetObjectsOf ex:q ; sh:datatype xsd:integer", 3),
        ("sh:targetNode ex:s ; sh:property [ sh:path ( ex:p ex:q ) ; sh:datatype xsd:integer ]", 3),
        (
            f"""sh:targetNode ex:o ; sh:sparql [ sh:select 'SELECT $this WHERE {{ $this ?p "x"^^<{XSD.string}> }}' ]""",
            2,
        ),
    ],
)
def test_findings_of_any_target_path_or_query_have_a_place(shape, line, tmp_path):
    data = saved(
        tmp_path / "r.ttl", PREFIXES + 'ex:s ex:p ex:o .\nex:o ex:r 1 ;\nex:q "x"^^xsd:string .'
    )
    (finding,) = dcam.validate(data, shapes=turtle(f"ex:S {shape} .")).findings
    assert (finding.resource, finding.line) == (EX.o, line)


def test_shapes_that_match_nothing_say_so():
    assert rules(checked("ex:s ex:other 1 .", "sh:minCount 1")) == ["nothing-checked"]


def test_unusable_shapes_are_an_error():
    with pytest.raises(dcam.ProfileError, match="pyshacl cannot use these shapes"):
        checked("ex:s ex:p 1 .", 'sh:minCount "many"')
