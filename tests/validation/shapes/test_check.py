import io

import pytest
from rdflib import XSD, Graph, URIRef

import dcam_rdf as dcam
from tests.samples import EX, NAMESPACES, PREFIXES, rules, saved, turtle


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


@pytest.mark.parametrize("engine", ["pyshacl", "fast"])
@pytest.mark.parametrize(
    ("constraint", "reason"),
    [
        ('sh:minCount "many"', 'sh:minCount must be a whole number, not "many"'),
        ("sh:node [ sh:path ex:q ]", "sh:node must lead to a shape without sh:path"),
        ('sh:pattern "("', r'sh:pattern "\(" is no pattern'),
        ("sh:in ex:x", "sh:in must be a list"),
        ("sh:datatype xsd:date, xsd:dateTime", "sh:datatype may have only one value"),
    ],
)
def test_an_unusable_shape_is_named_with_its_line(constraint, reason, engine, tmp_path):
    text = f"ex:S sh:targetSubjectsOf ex:p ; sh:property [ sh:path ex:p ;\n{constraint} ] ."
    options = {"shapes": saved(tmp_path / "s.ttl", PREFIXES + text), "engine": engine}
    with pytest.raises(dcam.ProfileError, match=f"s.ttl:2: .*ex:S cannot be used: {reason}"):
        dcam.validate(turtle("ex:s ex:p 1 ."), **options)
    unreached = dcam.validate(turtle("ex:s ex:other 1 ."), **options)
    assert rules(unreached) == ["not-fully-checked", "nothing-checked"]


@pytest.mark.parametrize(
    ("value", "constraint", "conforms"),
    [
        ('"1901"^^xsd:gYear', 'sh:minInclusive "1900"^^xsd:gYear', True),
        ('"10000"^^xsd:gYear', 'sh:minInclusive "2000"^^xsd:gYear', True),
        ('"-0044-03-15"^^xsd:date', 'sh:maxExclusive "-0043-01-01"^^xsd:date', True),
        ('"2020-01-01"^^xsd:date', "sh:minInclusive 2", False),
        ('"2020-01-01"^^xsd:date', "sh:maxInclusive 2", False),
        ('"01:00:00+02:00"^^xsd:time', 'sh:maxExclusive "00:00:00Z"^^xsd:time', True),
        ('"P1Y"^^xsd:duration', 'sh:minExclusive "P11M"^^xsd:duration', True),
        ('"NaN"^^xsd:double', "sh:minInclusive 0", False),
        ("1.5", "sh:maxExclusive 2e0", True),
        ('"a"', "sh:maxLength 99999999999999999999", True),
        ('"1921\\n"', 'sh:pattern "^[0-9]{4}$"', False),
        ('"Élan"', r'sh:pattern "^\\p{Lu}"', True),
        ('"a\\nb"', 'sh:pattern "a.b" ; sh:flags "s"', True),
    ],
)
def test_order_and_patterns_follow_xml_schema(value, constraint, conforms):
    assert checked(f"ex:s ex:p {value} .", constraint).conforms == conforms


def test_a_pattern_that_would_hang_is_a_warning():
    report = checked(f"ex:s ex:p '{'a' * 60}!' .", "sh:pattern '^(a|aa)+$'")
    assert rules(report) == ["not-fully-checked"]


TWICE = """ex:twice a sh:SPARQLFunction ; sh:parameter [ sh:path ex:n ] ; sh:returnType xsd:integer ;
    sh:select "SELECT ($n * 2 AS ?result) WHERE {}" . """


@pytest.mark.parametrize(
    ("shapes", "rule"),
    [
        (
            f"{TWICE} ex:S sh:targetNode ex:s ; sh:sparql [ sh:select 'SELECT $this WHERE {{ $this <{EX.p}> ?n FILTER (<{EX.twice}>(?n) > 5) }}' ] .",
            "shacl-sparql",
        ),
        ("ex:S sh:targetNode ex:s ; sh:expression false .", "shacl-expression"),
        (
            f"ex:S sh:target [ a sh:SPARQLTarget ; sh:select 'SELECT ?this WHERE {{ ?this <{EX.p}> 3 }}' ] ; sh:class ex:C .",
            "shacl-class",
        ),
        (
            """ex:R sh:targetNode ex:s ; sh:rule [ a sh:TripleRule ; sh:subject sh:this ; sh:predicate rdf:type ;
            sh:object ex:Big ; sh:condition [ sh:property [ sh:path ex:p ; sh:minInclusive 3 ] ] ] .
            ex:S sh:targetClass ex:Big ; sh:nodeKind sh:Literal .""",
            "shacl-node-kind",
        ),
        (
            """ex:S sh:targetNode ex:s ; sh:property [ sh:path ex:q ; sh:in ( ex:s ) ] ;
            sh:rule [ a sh:TripleRule ; sh:subject sh:this ; sh:predicate ex:q ; sh:object [
            sh:filterShape [ sh:datatype xsd:integer ] ; sh:nodes [ sh:union ( [ sh:path ex:p ] "x" ) ] ] ] .""",
            "shacl-in",
        ),
    ],
)
def test_advanced_features_are_run(shapes, rule):
    assert rules(dcam.validate(turtle("ex:s ex:p 3 ."), shapes=turtle(shapes))) == [rule]


IMPORTS = "<http://www.w3.org/2002/07/owl#imports>"


@pytest.mark.parametrize(
    ("asked", "named"),
    [
        (f"ex:shapes {IMPORTS} ex:more .", f"<{EX.more}>"),
        ("ex:shapes sh:entailment <http://www.w3.org/ns/entailment/RDFS> .", "entailment/RDFS"),
        ("ex:S sh:shape ex:T .", "sh:shape is not a property of SHACL"),
        ("ex:S sh:js [] .", "sh:js needs JavaScript"),
    ],
)
def test_what_is_not_run_is_named_once_at_its_line(asked, named, tmp_path):
    shapes = saved(tmp_path / "s.ttl", f"{PREFIXES} ex:S sh:targetNode ex:s .\n{asked}")
    (finding,) = dcam.validate([turtle("ex:s ex:p 1 .")] * 2, shapes=shapes).findings
    assert (finding.rule, finding.source, finding.line) == ("not-fully-checked", str(shapes), 2)
    assert named in finding.message


def test_an_import_that_a_file_supplies_is_no_warning():
    shapes = turtle(f"ex:S sh:targetNode ex:s . ex:shapes {IMPORTS} ex:more .")
    more = turtle("ex:more rdfs:label 'More' .")
    assert not dcam.validate(turtle("ex:s ex:p 1 ."), shapes=shapes, background=more).findings


THEMES = """ex:D sh:targetClass ex:Work ; sh:property [ sh:path ex:theme ; sh:class skos:Concept ] .
    ex:T sh:targetClass skos:Concept ; sh:property [ sh:path skos:prefLabel ; sh:minCount 1 ] ."""
KNOWN = (
    "ex:env a ex:Theme . ex:Theme rdfs:subClassOf skos:Concept . ex:Map rdfs:subClassOf ex:Work ."
)


@pytest.mark.parametrize("engine", ["pyshacl", "fast"])
@pytest.mark.parametrize("option", ["background", "vocabulary"])
def test_the_background_is_seen_and_is_not_checked(option, engine):
    known = turtle(KNOWN) if option == "background" else dcam.load_vocabulary(turtle(KNOWN))
    data = turtle("ex:s a ex:Map ; ex:theme ex:env, ex:other .")
    report = dcam.validate(data, shapes=turtle(THEMES), engine=engine, **{option: known})
    assert [(f.rule, f.value) for f in report.findings] == [("shacl-class", str(EX.other))]


def test_workers_give_the_same_report(tmp_path):
    for n in range(40):
        saved(tmp_path / f"{n}.ttl", f"{PREFIXES} [] a ex:Map ; ex:theme ex:env, 'x' .")
    reports = [io.StringIO(), io.StringIO()]
    for jobs, report in enumerate(reports, 1):
        options = {"shapes": turtle(THEMES), "background": turtle(KNOWN), "jobs": jobs}
        dcam.write_report(tmp_path, report, report="turtle", **options)
    assert reports[0].getvalue() == reports[1].getvalue()
    graph = Graph().parse(data=reports[0].getvalue())
    assert len(set(graph.objects(None, URIRef(NAMESPACES["sh"] + "focusNode")))) == 40


@pytest.mark.parametrize(
    ("stray", "cause"),
    [
        (
            "ex:T a <https://www.w3.org/ns/shacl#NodeShape> .",
            "it has <https://www.w3.org/ns/shacl#>",
        ),
        ("ex:Map rdfs:subClassOf ex:Work .", "background="),
    ],
)
def test_each_file_that_holds_no_shape_is_named(stray, cause, tmp_path):
    texts = {
        "s.ttl": "ex:S sh:targetNode ex:s .",
        "off.ttl": "ex:T sh:deactivated true .",
        "x.ttl": stray,
    }
    paths = [saved(tmp_path / name, PREFIXES + text) for name, text in texts.items()]
    (finding,) = dcam.validate(turtle("ex:s ex:p 1 ."), shapes=paths).findings
    assert (finding.rule, finding.source) == ("not-fully-checked", str(paths[-1]))
    assert cause in finding.message
