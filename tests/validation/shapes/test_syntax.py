"""Ill-formed shapes, and the corners of SHACL Core in which an engine by itself goes wrong."""

import re

import pytest

import dcam_rdf as dcam
from tests.samples import PREFIXES, rules, saved, turtle

DATA = 'ex:s ex:p "a"@en, "b"@en .'


@pytest.fixture(params=["pyshacl", "fast"])
def validate(request, tmp_path):
    """Checks data against a shape for ex:s, whose constraints start on line 2."""

    def run(constraints, data=DATA):
        shapes = saved(tmp_path / "s.ttl", f"{PREFIXES}ex:S sh:targetNode ex:s ;\n{constraints} .")
        return dcam.validate(turtle(data), shapes=shapes, engine=request.param)

    return run


def on_p(constraints):
    return f"sh:property [ sh:path ex:p ; {constraints} ]"


@pytest.mark.parametrize(
    ("constraints", "reason"),
    [
        (on_p('sh:uniqueLang "true"'), "sh:uniqueLang must be true or false, without quotes"),
        ('sh:closed "yes"', "sh:closed must be true or false"),
        ("sh:deactivated true, false", "sh:deactivated may have only one value"),
        ('sh:pattern "a" ; sh:flags ex:i', "sh:flags must be a literal, not ex:i"),
        ('sh:pattern "a" ; sh:flags "i", "s"', "sh:flags may have only one value"),
        ('sh:severity "Warning"', "sh:severity must be a URI"),
        ('sh:targetClass "ex:C"', "sh:targetClass must be a URI"),
        ("sh:targetNode []", "sh:targetNode must be a URI or a literal"),
        ('sh:ignoredProperties ( "ex:p" )', "sh:ignoredProperties must be a list of URIs"),
        ("sh:or ( 1 )", "sh:or must be a list of shapes"),
        ("sh:or ( [] [ sh:minCount 1 ] )", "sh:minCount needs an sh:path"),
        ("sh:qualifiedValueShape [] ; sh:qualifiedMinCount 1", "sh:qualifiedValueShape needs"),
        ("sh:property [ sh:class ex:C ]", "sh:property needs a shape with an sh:path"),
        ("sh:path ()", "sh:path must be a property"),
        ("sh:path ex:p, ex:q", "sh:path may have only one value"),
        ("sh:path [ sh:inversePath ex:p, ex:q ]", "sh:path has a node that is more than one"),
    ],
)
def test_a_fault_is_refused_on_its_line(constraints, reason, validate):
    pattern = f"s.ttl:2: .*ex:S cannot be used: {re.escape(reason)}"
    with pytest.raises(dcam.ProfileError, match=pattern):
        validate(constraints)


@pytest.mark.parametrize(
    ("constraints", "violations"),
    [
        ('sh:closed "true"', ["shacl-closed"] * 2),
        ('sh:deactivated "false" ; sh:class ex:C', ["shacl-class"]),
        ('sh:deactivated "true" ; sh:class ex:C', ["nothing-checked"]),
        (on_p('sh:uniqueLang "false"'), []),
        (on_p('sh:pattern "a", "b"'), ["shacl-pattern"] * 2),
        (on_p('sh:pattern "a"@en'), ["shacl-pattern"]),
        ("sh:path ( ex:p ) ; sh:maxCount 1", ["shacl-max-count"]),
        ("sh:message ex:text ; sh:class ex:C", ["shacl-class"]),
    ],
)
def test_a_slip_with_one_meaning_is_run_with_a_warning(constraints, violations, validate):
    warning, *others = validate(constraints).findings
    assert (warning.rule, warning.severity, warning.line) == ("ill-formed-shape", "warning", 2)
    assert [finding.rule for finding in others] == violations


@pytest.mark.parametrize(
    "constraints",
    [
        on_p("sh:qualifiedValueShape [ sh:class ex:C ]"),
        on_p("sh:qualifiedMinCount 5"),
        "sh:property ex:Absent, []",
        on_p('sh:deactivated true ; sh:minLength "many"'),
        'sh:property [ sh:path ex:absent ; sh:node [ sh:minLength "many" ] ]',
    ],
)
def test_what_checks_nothing_is_one_warning(constraints, validate):
    assert rules(validate(constraints)) == ["not-fully-checked"]


@pytest.mark.parametrize(
    ("constraints", "data", "conforms"),
    [
        (on_p('sh:languageIn ( "zh-hant" )'), 'ex:s ex:p "a"@zh-Hant-TW .', True),
        (on_p('sh:languageIn ( "en" )'), 'ex:s ex:p "a"@eng .', False),
        (on_p('sh:languageIn ( "*" )'), 'ex:s ex:p "a" .', False),
        (on_p("sh:minLength 0"), "ex:s ex:p [] .", False),
        (on_p("sh:datatype rdfs:Datatype"), "ex:s ex:p 1 .", False),
        ("sh:or ()", DATA, False),
        ("sh:xone ()", DATA, False),
        ("sh:and ()", DATA, True),
        (
            "sh:path [ sh:inversePath ( ex:p ex:q ) ] ; sh:hasValue ex:a",
            "ex:a ex:p ex:b . ex:b ex:q ex:s .",
            True,
        ),
    ],
)
def test_corners_follow_the_recommendation(constraints, data, conforms, validate):
    assert validate(constraints, data).conforms == conforms


def test_a_sibling_without_a_count_is_still_a_rival(validate):
    counted = on_p(
        "sh:qualifiedValueShape [ sh:nodeKind sh:Literal ] ; sh:qualifiedMinCount 2 ;"
        "sh:qualifiedValueShapesDisjoint true"
    )
    rival = on_p('sh:qualifiedValueShape [ sh:pattern "a" ]')
    assert validate(counted).conforms
    assert "shacl-qualified-min-count" in rules(validate(f"{counted} ; {rival}"))


def test_a_fault_in_the_condition_of_a_rule_is_refused():
    shapes = turtle(
        """ex:R sh:targetNode ex:s ; sh:rule [ a sh:TripleRule ; sh:subject sh:this ;
        sh:predicate ex:q ; sh:object 1 ; sh:condition [ sh:minCount 1 ] ] ."""
    )
    with pytest.raises(dcam.ProfileError, match="sh:minCount needs an sh:path"):
        dcam.validate(turtle(DATA), shapes=shapes)
