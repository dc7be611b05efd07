import json

import openpyxl
import pytest

import dcam_rdf as dcam
from tests import corpora
from tests.commands import run
from tests.profiles.checking import HEADER, broken, dsp_text
from tests.samples import EX, caught, saved, turtle

TABLE = [
    ["shapeID", "propertyID", "mandatory", "repeatable", "valueConstraint", "valueConstraintType"],
    ["book", "dc:title", "TRUE", "FALSE", "", ""],
    ["", "dc:type", "FALSE", "TRUE", "Still Image|Café", "picklist"],
]
RECORD = turtle('ex:s dc:type "Café", "Still Image", "Still" .')
WANTED = ["missing-statement", "value-not-allowed"]


def joined(delimiter=",", rows=TABLE):
    return "".join(delimiter.join(row) + "\n" for row in rows)


SAVED = {
    "semicolons": joined(";"),
    "tabs in UTF-16": joined("\t").encode("utf-16"),
    "a BOM and CRLF": joined().replace("\n", "\r\n").encode("utf-8-sig"),
    "Windows-1252": joined().encode("cp1252"),
    "a title and empty rows": "Our profile, version 2\n\n" + joined().replace("\n", "\n,,,\n"),
    "Excel's delimiter line": "sep=;\n" + joined(";"),
    "spaced headers": joined()
    .replace("propertyID", " Property ID ")
    .replace("valueConstraintType", "VALUE_CONSTRAINT_TYPE"),
    "other booleans": joined()
    .replace("TRUE", "Y", 1)
    .replace("FALSE", "no", 1)
    .replace("FALSE", "0")
    .replace("TRUE", "1"),
}


@pytest.mark.parametrize("how", SAVED)
def test_a_table_as_people_save_it(how, tmp_path):
    with caught():
        profile = dcam.load_profile(saved(tmp_path / "profile.csv", SAVED[how]))
    assert broken(profile, RECORD) == WANTED


def test_a_workbook_with_typed_cells_and_a_sheet_of_prefixes(tmp_path):
    book = openpyxl.Workbook()
    for row in (["prefix", "namespace"], ["own", str(EX)]):
        book.active.append(row)
    sheet = book.create_sheet("Profile")
    for row in (["A title"], *TABLE, [None, "own:p", False, True, 3.0, "maxLength"]):
        sheet.append([{"TRUE": True, "FALSE": False}.get(cell, cell) for cell in row])
    book.save(tmp_path / "profile.xlsx")
    profile = dcam.load_profile(tmp_path / "profile.xlsx")
    assert broken(profile, RECORD) == WANTED
    assert broken(profile, turtle('ex:s dc:title "t" ; ex:p "long" .')) == ["length"]


def test_no_constraint_of_a_workbook_is_dropped_silently(tmp_path):
    book = openpyxl.Workbook()
    for title in ("Old", "Now", "More"):
        sheet = book.create_sheet(title)
        for row in (["propertyID", "mandatory"], [f"dc:{title}1", "=TRUE()"], [f"dc:{title}2"]):
            sheet.append(row)
    book["Old"].sheet_state = "hidden"
    book["Now"].merge_cells("B2:B3")
    book.save(tmp_path / "profile.xlsx")
    with pytest.warns(dcam.DcamWarning, match='sheet "More" is a second table'):
        report = dcam.validate(RECORD, profile=tmp_path / "profile.xlsx")
    assert [finding.property[-4:] for finding in report.findings] == ["Now1", "Now2"]


def statement_template(attributes="", content=""):
    inner = (
        f"\n<StatementTemplate {attributes}><Property>ex:p</Property>{content}</StatementTemplate>"
    )
    return dsp_text(f"<DescriptionTemplate>{inner}</DescriptionTemplate>")


@pytest.mark.parametrize(
    ("text", "rule", "severity"),
    [
        (HEADER + "s,dc:a,,,,,,,missing", "dangling-reference", "violation"),
        (HEADER + "s,dc:a,,,IRI,xsd:string", "datatype-on-non-literal", "violation"),
        (HEADER + "s,dc:a,,,literal,,,,s", "contradiction", "violation"),
        (HEADER + "s,dc:a,,,,,[a-,pattern", "bad-pattern", "violation"),
        (HEADER + "s,dc:a,,,,,many,minLength", "bad-value", "violation"),
        (HEADER + "s,dc:a,,,,xsd:datetime", "bad-value", "violation"),
        (HEADER + "s,;", "bad-uri", "violation"),
        (HEADER + "s,dc:a,,,IRI,,en,languageTag", "contradiction", "violation"),
        (HEADER + 's,dc:a,,,,,",",picklist', "not-understood", "warning"),
        (statement_template(content="stray"), "not-understood", "warning"),
        (HEADER + "s,title", "bad-uri", "violation"),
        (HEADER + "s,dc:a,,,,,1,totalDigits", "not-understood", "warning"),
        (HEADER + "s,dc:a,perhaps", "not-understood", "warning"),
        (HEADER + "s,dc:a,,,Entity", "not-understood", "warning"),
        (HEADER + "s,dc:a,,,,,,,,stray", "not-understood", "warning"),
        (HEADER + "s,,TRUE", "not-understood", "warning"),
        (statement_template('minOccurs="2" maxOccurs="1"'), "minimum-above-maximum", "violation"),
        (
            statement_template(
                'type="nonliteral"', '<NonLiteralConstraint descriptionTemplateRef="x"/>'
            ),
            "dangling-reference",
            "violation",
        ),
        (
            statement_template(content="<SubPropertyOf>ex:q</SubPropertyOf>"),
            "contradiction",
            "violation",
        ),
        (statement_template(content="<Pattern>a</Pattern>"), "not-understood", "warning"),
        (statement_template('repeatable="no"'), "not-understood", "warning"),
    ],
)
def test_a_profile_s_own_fault_is_reported_with_its_row(text, rule, severity, tmp_path):
    path = saved(tmp_path / "profile", text)
    result = run("profile", "check", path, "--report", "json")
    assert [
        (f["rule"], f["severity"], f["line"]) for f in json.loads(result.stdout)["findings"]
    ] == [(rule, severity, 2)]
    assert result.exit_code == (severity == "violation")
    with (
        pytest.raises(dcam.ProfileError)
        if severity == "violation"
        else pytest.warns(dcam.DcamWarning)
    ):
        dcam.load_profile(path)


def test_bounds_in_two_rows_are_compared(tmp_path):
    path = saved(tmp_path / "p.csv", HEADER + "s,dc:a,,,,,5,minLength\n,dc:a,,,,,2,maxLength")
    with pytest.raises(dcam.ProfileError, match="row 3: the minimum 5 is above the maximum 2"):
        dcam.load_profile(path)


def test_an_unclosed_quote_does_not_swallow_the_rows_after_it(tmp_path):
    with pytest.raises(dcam.ProfileError, match=r"csv:2: a quotation mark"):
        dcam.load_profile(saved(tmp_path / "p.csv", HEADER + 's,dc:a,,,,,"a, b\n,dc:b,TRUE\n'))


DIAGNOSES = {
    "dcat-ap.csv": "the prefix of spds:checksumValue is unknown",
    "IRIwithLiteralDatatype.csv": "only a literal has a datatype",
    "noPropertyID.csv": "no row has the column propertyID",
    "valueDataTypeWrong.csv": '"wrong" is no IRI',
    "ap_recipe.csv": 'the valueShape "Aggregate" is not defined',
    "namespaces.csv": "a table for namespaces=",
    "profile.csv": "the prefix of wdt:P31 is unknown",
}


@corpora.each("corpus/dctap/*/*.csv", "corpus/dsp/*", "conformance/dcmi/dsp/*")
def test_a_real_profile_loads_or_gets_a_true_diagnosis(path):
    if path.name in DIAGNOSES:
        with pytest.raises(dcam.ProfileError, match=DIAGNOSES[path.name]):
            dcam.load_profile(path)
    else:
        assert [
            run("profile", command, path).exit_code for command in ("check", "shacl", "diagram")
        ] == [0, 0, 0]
