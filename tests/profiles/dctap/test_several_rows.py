"""Several rows for one property, and the values that each row counts."""

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dcam_rdf as dcam
from dcam_rdf.validation import patterns
from tests.profiles.checking import HEADER, broken, dctap, exported, pyshacl_accepts
from tests.profiles.test_export import VALUES
from tests.samples import EX, caught, turtle

MISSING, TOO_MANY = ["missing-statement"], ["too-many-statements"]
EITHER = ",ex:p,y,n,IRI,,ex:,IRIstem\n,ex:p,n,y,literal,xsd:string"
WEB = ",ex:p,{},{},,,^https?://,pattern,,any"
FITS = ",ex:p,y,,,,,,v,any\nv,ex:name,y"


def profile_of(rows):
    return dctap("s,rdf:type,,,,,ex:T\n" + rows, HEADER.replace("\n", ",match\n"))


def record_of(values):
    return turtle("ex:s a ex:T " + (f"; ex:p {values} ." if values else "."))


@pytest.mark.parametrize(
    ("rows", "values", "rules"),
    [
        (EITHER, '"a"', MISSING),
        (EITHER + "\n,ex:p,,,literal,,1,maxLength", 'ex:a, "a"', []),
        (EITHER + "\n,ex:p,,,literal,,1,maxLength", 'ex:a, "ab"', ["length"]),
        (EITHER, 'ex:a, "a", "b"', []),
        (EITHER, 'ex:a, ex:b, "a"', TOO_MANY),
        (",ex:p,y\n,ex:p,n,,IRI\n,ex:p,n,,literal", '"a"', []),
        (",ex:p,y\n,ex:p,n,,IRI\n,ex:p,n,,literal", None, MISSING),
        (",ex:p,,,IRI\n,ex:p,,,BNODE,,,,v\nv,ex:name,y", "ex:o, [ ex:name 1 ]", []),
        (",ex:p,,,IRI\n,ex:p,,,BNODE,,,,v\nv,ex:name,y", "[ ex:v 1 ]", MISSING),
        (",rdf:type,y,n,,,ex:U", "1 ; a ex:U", []),
        (",rdf:type,y,n,,,ex:T ex:U", "1 ; a ex:U", TOO_MANY),
        (",rdf:type,,,,,ex:T,,,all", "1 ; a ex:U", ["value-not-allowed"]),
        (WEB.format("y", "n"), '"12", "https://a.example/"', []),
        (WEB.format("y", "n"), '"12", "13"', ["pattern"]),
        (WEB.format("y", "n"), 'ex:o, "https://a.example/"', TOO_MANY),
        (WEB.format("y", ""), None, MISSING),
        (WEB.format("n", ""), None, []),
        (WEB.format("n", ""), '"12"', ["pattern"]),
        (FITS, '"a", [ ex:v 1 ], [ ex:name 1 ]', []),
        (FITS, "[ ex:v 1 ], [ ex:v 2 ]", ["value-shape"]),
        (FITS, '"a"', ["node-type"]),
    ],
)
def test_a_row_counts_its_own_values_as_its_shacl_does(rows, values, rules):
    profile, record = profile_of(rows), record_of(values)
    assert broken(profile, record) == rules
    shapes, gaps = exported(profile)
    assert (gaps, pyshacl_accepts(shapes, record)) == ([], not rules)


DEMANDS = [
    *(",,,,", "IRI,,,,", "literal,,,,", "BNODE,,,,v", "IRI,,,,v", ",,,,v", "IRI literal,,,,v"),
    *("IRI,,ex:a,IRIstem,", "literal,xsd:string,,,", ",,^a,pattern,", ",,en,languageTag,"),
    *(",,a|Art,picklist,", "IRI,,ex:o,,", ",xsd:integer,32,minInclusive,"),
]
rows = st.tuples(*map(st.sampled_from, ("yn", "yn", DEMANDS, ("all", "any")))).map(",".join)


@settings(max_examples=300)
@given(st.lists(rows, min_size=1, max_size=3), st.lists(st.sampled_from(VALUES), max_size=3))
def test_pyshacl_agrees_on_any_rows_and_no_value_satisfies_rows_that_conflict(rows, values):
    with caught():
        profile = profile_of("".join(f",ex:p,{row}\n" for row in rows) + "v,ex:name,y")
    record = record_of(", ".join(values))
    conforms = not broken(profile, record)
    assert pyshacl_accepts(exported(profile)[0], record) == conforms
    if values and any("no value of" in fault.message for fault in profile.faults):
        assert not conforms


@pytest.mark.parametrize(
    ("one", "other", "conflicts"),
    [
        ("IRI,,ex:a,IRIstem", "IRI,,ex:b,IRIstem", True),
        ("IRI,,ex:a,IRIstem", "IRI,,ex:ab,IRIstem", False),
        ("IRI,,ex:a,IRIstem,,any", "IRI,,ex:b,IRIstem,,any", False),
        ("IRI,,ex:a,IRIstem,,any", "IRI,,ex:b,IRIstem", True),
        ("IRI,,ex:a,IRIstem", "literal", False),
        ("IRI,,ex:a,IRIstem", "IRI,,ex:b,IRIstem\n,ex:p,,,literal", True),
        ("IRI", ",xsd:string", True),
        (",xsd:date", ",xsd:gYear", True),
        (",,en,languageTag", ",,fr,languageTag", True),
        (",,en,languageTag", ",,en-GB,languageTag", False),
        (",,en,languageTag", ",xsd:string", True),
        (",,a|b,picklist", ",,c|d,picklist", True),
        (",,a|b,picklist", ",,b|c,picklist", False),
        (",,a|b,picklist", ",,^c,pattern", True),
        (",,a|b,picklist", ",,en,languageTag", False),
    ],
)
def test_rows_that_cannot_both_hold_are_named(one, other, conflicts):
    with caught():
        faults = profile_of(f",ex:p,,,{one}\n,ex:p,,,{other}").faults
    assert [(f.rule, f.line, "row 3" in f.message) for f in faults] == [
        ("conflicting-rows", 4, True)
    ] * conflicts


@pytest.mark.parametrize(
    ("rows", "values"),
    [
        (",ex:p,,,,,^(a|aa)+$,pattern", '"{}"'),
        (",ex:p,,,,,^(a|aa)+$,pattern,,any", '"{}", "b"'),
        ("v,ex:q,,,,,^(a|aa)+$,pattern\nw,ex:never,y\ns,ex:p,,,,,,,v w", '[ ex:q "{}" ]'),
    ],
)
def test_a_pattern_that_runs_out_of_time_names_its_row_and_fails_nothing(rows, values, monkeypatch):
    monkeypatch.setattr(patterns, "_SECONDS", 0.02)
    record = record_of(values.format("a" * 80 + "!"))
    (finding,) = dcam.validate(record, profile=profile_of(rows)).findings
    assert (finding.rule, finding.severity) == ("not-fully-checked", "warning")
    assert "row 3" in finding.message


def test_a_pattern_takes_xml_schema_s_properties_and_names_what_it_does_not_take():
    profile = profile_of(r",ex:p,,,,,^\p{Lu},pattern")
    assert broken(profile, record_of('"Émile", "émile"')) == ["pattern"]
    with pytest.warns(dcam.DcamWarning, match="no subtraction"):
        profile_of(",ex:p,,,,,[a-z-[aeiou]],pattern")
    with pytest.raises(dcam.ProfileError, match="plain list of characters"):
        profile_of(",ex:p,,,,,[[:alpha:]],pattern")


def test_a_sheet_of_shapes_is_enforced_and_what_is_not_is_named(tmp_path):
    book = openpyxl.Workbook()
    book.active.title = "shapes"
    for row in (
        ["shapeID", "target", "targetType", "closed", "ignoreProps", "severity"],
        ["book", "ex:T", "class", True, "ex:note", "Warning"],
        ["person", "ex:U", None, False],
        ["person", "ex:p", "objectsOf"],
        ["lost", "ex:V"],
    ):
        book.active.append(row)
    sheet = book.create_sheet("tap")
    for row in (["shapeID", "propertyID", "mandatory"], ["book", "ex:p"], ["person", "ex:q", 1]):
        sheet.append(row)
    book.save(tmp_path / "p.xlsx")
    with caught() as warnings:
        profile = dcam.load_profile(tmp_path / "p.xlsx", prefixes={"ex": EX})
    for warning, words in zip(warnings, ("severity", "objectsOf", '"shapes", row 5'), strict=True):
        assert words in warning.message
    for data, rules in [
        ("ex:s a ex:T ; ex:note 1 . ex:o a ex:U ; ex:q 1 ; ex:more 1 .", []),
        ("ex:s a ex:T ; ex:more 1 .", ["unexpected-statement"]),
        ("ex:o a ex:U .", MISSING),
    ]:
        assert broken(profile, turtle(data)) == rules
        assert pyshacl_accepts(exported(profile)[0], turtle(data)) == (not rules)
