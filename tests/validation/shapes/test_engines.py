"""The two engines give the same findings, and plain pyshacl gives the same results."""

import random
from collections import Counter

import pyshacl
import pytest
from rdflib import SH, BNode

import dcam_rdf as dcam
from tests import corpora, oracle
from tests.samples import FIRST_SEED, PREFIXES, rules, saved, turtle

NODES = ["ex:a", "ex:b", "ex:c", "_:x", "_:y"]
PLAIN = ["1", "2", "2.5", '"a"', '"Ab"', '"a"@en', '"b"@en', '"b"@de-AT', '"2020-01-02"^^xsd:date']
ODD = ['"a"^^xsd:string', '"c"@EN', '"c.1900"^^xsd:gYear', '"1900"^^xsd:gYear', '"a\\n"', '"\\"^^"']
ODD += ["0.12345678901234567890123", '"-0044-03-15"^^xsd:date', '"x"^^xsd:integer', '"\\u0007é"']
PATHS = ["ex:p", "ex:p", "ex:q", "[ sh:inversePath ex:p ]", "( ex:p ex:q )"]
PATHS += ["[ sh:alternativePath ( ex:p ex:q ) ]", "[ sh:zeroOrMorePath ex:q ]"]
PATHS += ["[ sh:oneOrMorePath ex:p ]", "[ sh:zeroOrOnePath ex:p ]"]
ANYWHERE = [
    *("sh:class ex:C", "sh:class ex:C, ex:D", "sh:datatype xsd:integer", "sh:datatype xsd:string"),
    *("sh:datatype xsd:decimal", "sh:datatype xsd:gYear", "sh:datatype rdf:langString"),
    *("sh:nodeKind sh:IRI", "sh:nodeKind sh:BlankNodeOrLiteral", "sh:minLength 2"),
    *("sh:maxLength 1", 'sh:pattern "^a$"', 'sh:pattern "B" ; sh:flags "i"', "sh:hasValue 1, ex:a"),
    *('sh:languageIn ( "en" "de" )', 'sh:in ( ex:a 1 "a" )', "sh:disjoint ex:q", "sh:equals ex:q"),
    "sh:closed true ; sh:ignoredProperties ( rdf:type )",
]
WITH_PATH = ["sh:minCount 1", "sh:minCount 2", "sh:maxCount 1", "sh:uniqueLang true"]
ORDERED = ["sh:minInclusive 2", "sh:maxExclusive 2"]


def generated(seed, is_odd):
    rng = random.Random(seed)

    def shape(depth, has_path):
        kinds = ANYWHERE + WITH_PATH * 2 * has_path + ORDERED * is_odd
        kinds += ["sh:lessThan ex:q"] * (is_odd and has_path)
        said = [rng.choice(kinds), *[f"sh:path {rng.choice(PATHS)}"] * has_path]
        for kind in rng.sample(range(7), rng.randrange(3) if depth < 2 else 0):
            one, other = (
                shape(depth + 1, kind == 0 or (kind > 1 and rng.random() < 0.4)) for _ in "ab"
            )
            said += [
                f"sh:property {one}, {other}",
                f"sh:node {one}, {other}",
                f"sh:not {one}",
                *(f"sh:{name} ( {one} {other} )" for name in ("or", "and", "xone")),
                f"sh:qualifiedValueShape {one} ; sh:qualifiedMinCount 1" if has_path else "",
            ][kind : kind + 1]
        return "[ " + " ;\n".join(filter(None, said)) + " ]"

    targets = ["sh:targetClass ex:C", "sh:targetSubjectsOf ex:p", "sh:targetObjectsOf ex:q"]
    shapes = [f"ex:S{n} {one} ; sh:property {shape(0, True)} ." for n, one in enumerate(targets)]
    terms = NODES * 2 + PLAIN + ODD * is_odd
    data = [f"{rng.choice(NODES)} ex:{rng.choice('pq')} {rng.choice(terms)} ." for _ in range(14)]
    data += [f"{rng.choice(NODES)} a ex:{name} ." for name in "CDE"] + [
        "ex:E rdfs:subClassOf ex:C ."
    ]
    return PREFIXES + "\n".join(data), PREFIXES + "\n".join(shapes)


def on_both(data, **options):
    reference, fast = (dcam.validate(data, engine=e, **options) for e in ("pyshacl", "fast"))
    assert fast.as_dict() == reference.as_dict()
    return [finding for finding in fast.findings if finding.rule.startswith("shacl-")]


@pytest.mark.parametrize("is_odd", [False, True])
def test_generated_graphs_give_the_same_findings(is_odd, tmp_path):
    rules = set()
    for seed in range(FIRST_SEED, FIRST_SEED + 40):
        data, shapes = generated(seed, is_odd)
        paths = saved(tmp_path / "data.ttl", data), saved(tmp_path / "shapes.ttl", shapes)
        findings = on_both(paths[0], shapes=paths[1])
        rules.update(finding.rule for finding in findings)
        if not is_odd:
            graphs = [oracle.rdflib_graph(data=text, format="turtle") for text in (data, shapes)]
            _, report, _ = pyshacl.validate(graphs[0], shacl_graph=graphs[1])
            theirs = Counter(
                (report.value(r, SH.sourceConstraintComponent), report.value(r, SH.focusNode))
                for r in report.objects(None, SH.result)
            )
            named = Counter({k: n for k, n in theirs.items() if not isinstance(k[1], BNode)})
            ours = Counter((f._shacl.component, f._shacl.focus) for f in findings)
            assert len(findings) == theirs.total(), seed
            assert all(ours[k] == n for k, n in named.items() if k[1].startswith("http")), seed
    assert len(rules) > 18


@corpora.each("corpus/dcat-ap/[23]-[sfr]*.ttl")
def test_the_official_shapes_give_the_same_findings_on_real_catalogues(path):
    data = [path.with_name(name) for name in ("dataset_health.ttl", "catalog_datasets_list.rdf")]
    assert on_both(data, shapes=path)


def test_a_recursion_gives_the_same_findings():
    shapes = turtle(
        "ex:S sh:targetNode ex:n0 ; sh:property [ sh:path ex:name ; sh:minCount 1 ], [ sh:path ex:next ; sh:node ex:S ] ."
    )
    chain = turtle("".join(f"ex:n{n} ex:name 'n' ; ex:next ex:n{n + 1} ." for n in range(200)))
    found = {(f.rule, str(f.resource)) for f in on_both(chain, shapes=shapes)}
    assert found == {
        ("shacl-node", "http://example.org/n0"),
        ("shacl-min-count", "http://example.org/n199"),
    }


QUERY = """ex:S sh:targetNode ex:s ; sh:class ex:C ; sh:or ( [ sh:class ex:C ] ex:Queried ) ;
    sh:property [ sh:path ex:absent ; sh:sparql [ sh:select 'SELECT $this WHERE { }' ] ] .
    ex:Queried sh:sparql [ sh:select 'SELECT $this WHERE { $this ?p 1 }' ] ."""


def test_a_query_counts_wherever_it_stands_and_pyshacl_runs_nothing_else(monkeypatch):
    data, shapes = turtle("ex:s ex:p 1 ."), turtle(QUERY)
    expected = ["shacl-class", "shacl-or", "shacl-sparql"]
    assert sorted(finding.rule for finding in on_both(data, shapes=shapes)) == expected
    monkeypatch.delattr(pyshacl.Shape, "validate")
    assert sorted(rules(dcam.validate(data, shapes=shapes))) == expected
    assert "shacl-or" not in rules(dcam.validate(turtle("ex:s ex:p 2 ."), shapes=shapes))


NAMED_CHAIN = """ex:S sh:property [ sh:path ex:name ; sh:minCount 1 ],
    [ sh:path ex:next ; sh:or ( ex:S [ sh:class ex:End ] ) ] ; sh:targetNode ex:n0 ."""


@pytest.mark.parametrize(
    ("end", "expected"),
    [
        ("ex:n1500 a ex:End", []),
        ("ex:n1500 ex:name 'n' ; ex:next ex:n0", []),
        ("ex:n1500 ex:next ex:n0", ["shacl-or"]),
        ("ex:n1500 ex:name 'n' ; ex:next ex:n700, ex:nameless", ["shacl-or"]),
    ],
)
def test_a_recursion_through_a_choice_is_followed_to_its_end_or_round_its_cycle(end, expected):
    links = "".join(f"ex:n{n} ex:name 'n' ; ex:next ex:n{n + 1} ." for n in range(1500))
    findings = on_both(turtle(f"{links} {end} ."), shapes=turtle(NAMED_CHAIN))
    assert [finding.rule for finding in findings] == expected


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        ("ex:a ex:next ex:b .", ["shacl-not"]),
        ("ex:a ex:next ex:b . ex:b ex:next ex:c .", []),
        ("ex:a ex:next ex:a .", ["not-fully-checked"]),
    ],
)
def test_a_shape_that_negates_itself_is_decided_unless_the_record_has_a_cycle(data, expected):
    shapes = turtle("ex:S sh:targetNode ex:a ; sh:property [ sh:path ex:next ; sh:not ex:S ] .")
    assert rules(dcam.validate(turtle(data), shapes=shapes))[:1] == expected
