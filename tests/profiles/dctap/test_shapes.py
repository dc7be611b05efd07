import io

import pytest

import dcam_rdf as dcam
from tests import corpora
from tests.profiles.checking import HEADER, broken, dctap, exported, pyshacl_accepts
from tests.samples import EX, EXAMPLES, PREFIXES, caught, rules, saved, turtle

TYPED = "s,rdf:type,,,,,ex:T\n"
# The cells after propertyID, then values that pass, values that fail, and the rule.
ROWS = [
    ("TRUE", "1", None, "missing-statement"),
    (",no", "1", "1, 2", "too-many-statements"),
    (",,literal", "1", "ex:o", "node-type"),
    (",,IRI BNODE", "ex:o, []", "1", "node-type"),
    (",,,xsd:date", '"2001-01-01"^^xsd:date', '"2001-01-01"', "datatype"),
    (",,,xsd:date", '"2001-01-01"^^xsd:date', '"None"^^xsd:date', "datatype"),
    (",,,xsd:date xsd:integer", "1", '"1"', "datatype"),
    (",,,rdf:langString", '"a"@en', '"a"', "datatype"),
    (",,IRI;literal,xsd:string", 'ex:o, "a"', "1", "datatype"),
    (
        ',,,,"Science Fiction, Art",picklist',
        '"Science Fiction", "Art"@en',
        '"Science"',
        "value-not-allowed",
    ),
    (',,,xsd:string,"Art, old|Art, new",picklist', '"Art, old"', '"Art"', "value-not-allowed"),
    (",,IRI,,ex:a ex:b,picklist", "ex:a, ex:b", "ex:c", "value-not-allowed"),
    (',,literal,,"City, University"', '"City, University"', '"City"', "value-not-allowed"),
    (
        ',,IRI,,"ex:, http://a.example/",IRIstem',
        "ex:o, <http://a.example/1>",
        "<http://b.example/>",
        "value-not-allowed",
    ),
    (',,,,"/^[0-9]{1,2}$/",pattern', '"12"', '"123"', "pattern"),
    (',,,,"en,zh-Hans",languageTag', '"a"@en-GB, "b"@zh-Hans', '"a"@fr', "language"),
    (',,,xsd:string,"en,fr",languageTag', '"Histoire"@fr', '"Geschichte"@de', "language"),
    (",,,xsd:boolean,TRUE", "true", "false", "value-not-allowed"),
    (",,,rdfs:Literal", "1", "ex:o", "node-type"),
    (",,IRI,,ex:,IRIstem\n,ex:p,,,literal,xsd:string", 'ex:o, "a"', "[]", "node-type"),
    (",,IRI,,ex:,IRIstem\n,ex:p,,,literal,xsd:string", 'ex:o, "a"', "1", "datatype"),
    (",,,,2,minLength", '"ab"', '"a"', "length"),
    (",,,,2,maxLength", '"ab"', '"abc"', "length"),
    (",,,xsd:integer,32,minInclusive", "32", "31", "range"),
    (",,,xsd:decimal,1.5,maxInclusive", "1.50", "1.51", "range"),
    (",,,,,,v\nv,ex:name,1", '[ ex:name "n" ]', "ex:undescribed", "missing-statement"),
    (",,,,,,v\nv,ex:name", "ex:o", '"literal"', "value-shape"),
    (',,,,,,"v, w"\nv,ex:v,1\nw,ex:w,1', "[ ex:v 1 ], [ ex:w 1 ]", "[ ex:x 1 ]", "value-shape"),
    (
        ",,,,,,v\nv,rdf:value,1\n,dcam:memberOf,1,,,,ex:S",
        '[ dcam:memberOf ex:S ; rdf:value "a" ]',
        '[ dcam:memberOf ex:X ; rdf:value "a" ]',
        "value-not-allowed",
    ),
]


@pytest.mark.parametrize(("cells", "good", "bad", "rule"), ROWS)
def test_each_constraint_passes_and_fails_as_in_its_shacl(cells, good, bad, rule):
    profile = dctap(f"{TYPED},ex:p,{cells}")
    passing, failing = (
        turtle("ex:s a ex:T " + (f"; ex:p {value} ." if value else ".")) for value in (good, bad)
    )
    assert (broken(profile, passing), broken(profile, failing)) == ([], [rule])
    shapes, gaps = exported(profile)
    assert (gaps, pyshacl_accepts(shapes, passing), pyshacl_accepts(shapes, failing)) == (
        [],
        True,
        False,
    )


def test_a_finding_has_record_line_property_value_wish_and_row(tmp_path):
    data = saved(tmp_path / "r.ttl", PREFIXES + 'ex:s a ex:T ;\nex:p "long" .')
    (finding,) = dcam.validate(data, profile=dctap(f"{TYPED},ex:p,,,,,2,maxLength")).findings
    assert (finding.line, finding.resource, finding.property, finding.value) == (
        2,
        EX.s,
        EX.p,
        "long",
    )
    assert (
        finding.message
        == 'found "long", but the profile wants at most 2 characters (<stream>, row 3)'
    )


def test_severity_and_target_columns():
    profile = dctap(
        "s,ex:T,ex:p,y,Warning\n,,ex:q,y,sh:Info", "shapeID,target,propertyID,mandatory,severity\n"
    )
    report = dcam.validate(turtle("ex:a a ex:T . ex:b ex:other 1 ."), profile=profile)
    assert [(f.resource, f.severity) for f in report.findings] == [
        (EX.a, "warning"),
        (EX.a, "info"),
    ]
    assert report.conforms


@pytest.mark.parametrize("constraint", ["ex:A", "ex:A,IRIstem"])
def test_a_type_row_asks_that_one_of_the_types_match(constraint):
    profile = dctap(f"s,ex:p,,,,,,,v\nv,rdf:type,y,y,IRI,,{constraint}")
    assert broken(profile, turtle("ex:s ex:p [ a ex:Other, ex:A ] .")) == []
    assert broken(profile, turtle("ex:s ex:p [ a ex:Other ] .")) == ["value-not-allowed"]


def test_a_first_shape_without_a_target():
    record = turtle(
        'ex:main dc:title "t" ; ex:q ex:value . ex:value ex:q 1 . ex:root ex:q 1 . ex:other ex:r 1 .'
    )
    report = dcam.validate(record, profile=dctap(",ex:p,y\n,ex:q"))
    assert [finding.resource for finding in report.findings] == [EX.main, EX.root]


def test_shapes_are_open_unless_closed():
    record = turtle("ex:s a ex:T ; ex:extra 1 .")
    assert broken(dctap(TYPED), record) == []
    assert broken(dctap(TYPED, closed=True), record) == ["unexpected-statement"]


def test_a_first_shape_that_matches_nothing_warns():
    assert rules(dcam.validate(turtle("ex:s ex:p 1 ."), profile=dctap(TYPED))) == [
        "nothing-checked"
    ]


def test_references_are_followed_to_any_depth_and_through_cycles():
    profile = dctap("s,ex:name,y\n,ex:next,,,,,,,s")
    chain = "".join(f"ex:n{n} ex:name 1 ; ex:next ex:n{n + 1} ." for n in range(3000))
    assert broken(profile, turtle(chain + "ex:n3000 ex:name 1 ; ex:next ex:n1 .")) == []
    (finding,) = dcam.validate(turtle(chain + "ex:n3000 ex:next ex:n1 ."), profile=profile).findings
    assert finding.resource == EX.n3000


def test_a_fault_within_a_cycle_fails_every_choice_that_leads_to_it():
    profile = dctap('s,ex:p,,,,,,,"a, b"\na,ex:next,,,,,,,a\n,ex:name,y\nb,ex:never,y')
    cycle = "ex:s ex:p ex:x . ex:x ex:name 1 ; ex:next ex:y . ex:y ex:next ex:x "
    assert broken(profile, turtle(cycle + "; ex:name 1 .")) == []
    assert broken(profile, turtle(cycle + ".")) == ["value-shape"]


def test_an_unknown_prefix_names_its_row_and_can_be_declared(tmp_path):
    table = saved(tmp_path / "p.csv", HEADER + "s,dct:title\n,own:p,y")
    with pytest.raises(dcam.ProfileError, match="row 3: the prefix of own:p is unknown"):
        dcam.load_profile(table)
    namespaces = io.StringIO(f"Vocabulary,Prefix,Namespace\nOurs,own:,{EX}\n")
    for profile in (
        dcam.load_profile(table, namespaces=namespaces),
        dcam.load_profile(table, prefixes={"own": EX}),
    ):
        assert broken(profile, turtle("ex:s ex:p 1 .")) == []


BOOKS = {
    "invalid_book_2langTitles": [("too-many-statements", "title")],
    "invalid_book_authString": [("node-type", "creator")],
    "invalid_book_invalidISBN": [("pattern", "isbn")],
    "invalid_book_noTitle": [("missing-statement", "title")],
    "invalid_book_rptISBN": [("too-many-statements", "isbn")],
    "invalid_book_rpt_invalidISBN": [("too-many-statements", "isbn"), ("pattern", "isbn")],
    "invalid_book_titleType": [("datatype", "title")],
    "no_valid_book": [("nothing-checked", "None")],
}


@corpora.each("corpus/dctap/simple-book/*.ttl")
def test_each_simple_book_has_the_finding_that_its_name_says(path):
    report = dcam.validate(path, profile=path.with_name("simpleBookTAP.csv"))
    assert [(f.rule, str(f.property).rpartition("/")[2]) for f in report.findings] == BOOKS.get(
        path.stem, []
    )


@corpora.needs_corpora
def test_the_example_profile_fits_gutenberg_records():
    with caught():
        report = dcam.validate(
            corpora.ROOT / "corpus/gutenberg", profile=EXAMPLES / "gutenberg-profile.csv"
        )
    assert set(rules(report)) == {"invalid-uri"}
