"""What a user says of the columns."""

import csv
import io

import pytest

import dcam_rdf as dcam
from tests import corpora
from tests.commands import run
from tests.formats.tables.test_reading import workbook
from tests.samples import EX, caught, saved, turtle

HEADER = "column,property,separator,language,scheme,holds\n"


def sets(path, **options):
    with caught():
        return [record.description_set for record in dcam.iter_records(path, **options)]


def test_the_command_says_how_each_column_is_read(tmp_path):
    sheet = saved(
        tmp_path / "s.csv", "id,dc.subject.lcsh[en_US],=Titre,\n1,,+x,z\n2,Frogs||Newts,y\n"
    )
    assert list(csv.reader(io.StringIO(run("columns", sheet).stdout))) == [
        ["column", "property", "separator", "language", "scheme", "holds", "sample", "note"],
        ["id", "", "", "", "", "text", "1", ""],
        [
            "dc.subject.lcsh[en_US]",
            "dc:subject",
            "||",
            "en-US",
            "dcterms:LCSH",
            "text::authority",
            "Frogs||Newts",
            "",
        ],
        ["'=Titre", "", "", "", "", "text", "'+x", "perhaps dc:title"],
        ["(column 4)", "", "", "", "", "text", "z", ""],
    ]


def test_a_sheet_of_which_nothing_is_understood_has_columns_too(tmp_path):
    sheet = saved(tmp_path / "s.txt", "Titre;Auteur\nA;B\n")
    assert dcam.describe_columns(sheet).splitlines()[1:] == [
        "Titre,,,,,text,A,perhaps dc:title",
        "Auteur,,,,,text,B,",
    ]


@pytest.mark.parametrize(
    ("heading", "note"),
    [
        ("field_edtf_date_issued", "perhaps dcterms:issued"),
        ("rightsstatement", "perhaps dc:rights"),
        ("Keywords", "perhaps dc:subject"),
        ("itemDescripton", "perhaps dc:description"),
        ("Item Type Metadata:Birth Date", "perhaps dc:date"),
        ("Published", "perhaps dcterms:issued"),
        ("Reference URL", "perhaps dc:identifier"),
        ("Shelf", ""),
    ],
)
def test_a_property_is_suggested_and_not_applied(heading, note):
    text = dcam.describe_columns(io.StringIO(f"dc:title,{heading}\nA,x\n"))
    assert text.splitlines()[-1] == f"{heading},,,,,text,x,{note}"


def test_every_sheet_of_a_workbook_is_covered(tmp_path):
    data = workbook(
        Help=[["Field", "Description"], ["x", "y"]],
        Maps=[["dc:title", "Shelf"], ["A", "1"]],
        Books=[["dc:title", "dc:creator"], ["B", "Ann"]],
    )
    path = saved(tmp_path / "book.xlsx", data)
    text = dcam.describe_columns(path)
    notes = [(row["column"], row["note"]) for row in csv.DictReader(io.StringIO(text))]
    assert notes == [
        ("dc:title", ""),
        ("Shelf", ""),
        ("dc:creator", 'in the sheet "Books"'),
        ("Field", 'in the sheet "Help", which is left out'),
        ("Description", 'perhaps dc:description; in the sheet "Help", which is left out'),
    ]
    assert sets(path, columns=io.StringIO(text)) == sets(path)


def test_the_file_gives_each_column_its_meaning(tmp_path):
    sheet = saved(
        tmp_path / "s.csv",
        f"Adresse,Titre,Sujet,Auteur,ORCID,Jour,Note,Note,Type,Cote,\n{EX.a},T,x; y;,A,{EX.b},1921,n1,n2,Text,7,z\n",
    )
    columns = """Adresse,,,,,resource
titre,dcterms:title,,fr,,
Sujet,dc:subject,;,,http://example.org/words,
Auteur,dc:creator,,,,label
ORCID,dc:creator,,,,uri
Jour,dcterms:issued,,,dcterms:W3CDTF,
Note,dc:description,,,,
Note,dc:rights,,,^^<http://example.org/code>,
Cote,-
(column 11),dc:source
"""
    wanted = """ex:a dcterms:title "T"@fr ; dc:creator ex:b ; dcterms:issued "1921"^^dcterms:W3CDTF ;
        dc:subject [ dcam:memberOf ex:words ; rdf:value "x" ], [ dcam:memberOf ex:words ; rdf:value "y" ] ;
        dc:description "n1" ; dc:rights "n2"^^ex:code ; dc:type "Text" ; dc:source "z" . ex:b rdf:value "A" ."""
    path = saved(tmp_path / "columns.csv", HEADER + columns)
    assert dcam.load(sheet, columns=path).isomorphic(turtle(wanted))
    assert run("columns", sheet, "--columns", path, "-o", tmp_path / "again.csv").exit_code == 0
    result = run("convert", sheet, "--columns", tmp_path / "again.csv", "--strict")
    assert (result.exit_code, dcam.loads(result.stdout).isomorphic(turtle(wanted))) == (0, True)


def test_an_authority_needs_no_separator_and_a_separator_may_be_a_line_break(tmp_path):
    sheet = saved(tmp_path / "s.csv", f'Auteur,Sujet\nA::{EX.a}::600,"x\ny"\n')
    columns = HEADER + 'Auteur,dc:creator,,,,text::authority\nSujet,dc:subject,\'"\\n"\n'
    wanted = '[] dc:creator ex:a ; dc:subject "x", "y" . ex:a rdf:value "A" .'
    assert dcam.load(sheet, columns=io.StringIO(columns)).isomorphic(turtle(wanted))


@pytest.mark.parametrize(
    ("row", "said"),
    [
        ("Auteur,dc:craetor", "did you mean dc:creator"),
        ("Auteur,creator", "did you mean dc:creator"),
        ("Auteur,my:creator", "known prefix"),
        ("Auteur,dcterms:LCSH", "not one of DCMI's properties"),
        ("Auteur,dc:creator,,fr_FR!", "not a language tag"),
        ("Auteur,dc:creator,,fr,xsd:date", "never both"),
        ("Auteur,dc:creator,,,LCSH", "did you mean dcterms:LCSH"),
        ("Auteur,dc:creator,,,,link", "not one of: text, uri"),
        ("Auteur,dc:creator,,,,,text", "more cells"),
        ("Auteur,,,,,resource", "only one column"),
        (",dc:creator", "names no column"),
        ("Autuer,dc:creator", 'has no column "Autuer"'),
    ],
)
def test_a_fault_is_named_with_its_row(row, said, tmp_path):
    sheet = saved(tmp_path / "s.csv", f"Adresse,Titre,Auteur\n{EX.a},A,B\n")
    path = saved(tmp_path / "c.csv", f"{HEADER}Adresse,,,,,resource\nTitre,dc:title\n{row}\n")
    result = run("convert", sheet, "--columns", path)
    assert result.exit_code == 2
    assert result.stderr.startswith(f"{path}:4: error: ")
    assert said in result.stderr


@corpora.each("corpus/sheets/*/*")
def test_the_printed_file_changes_nothing_until_it_is_edited(path):
    assert sets(path, columns=io.StringIO(dcam.describe_columns(path))) == sets(path)


@corpora.each("corpus/sheets/plain/inserm*")
def test_a_french_sheet(path):
    columns = (
        HEADER
        + "Titre,dc:title,,fr\nAuteur,dc:creator,||\nMot-clé (MeSH),dc:subject,||,,dcterms:MESH"
    )
    with path.open(encoding="utf-8-sig", newline="") as stream:
        rows = list(csv.DictReader(stream))
    for row, record in zip(rows, sets(path, columns=io.StringIO(columns)), strict=True):
        assert record.text("dc:title", "fr") == row["Titre"].strip()
        assert record.texts("dc:creator") == [
            a.strip() for a in row["Auteur"].split("||") if a.strip()
        ]


@pytest.mark.parametrize("name", ["dc:URI", "URI"])
def test_no_datatype_is_suggested_as_a_property(name):
    with pytest.raises(dcam.ParseError, match=name) as raised:
        dcam.loads("dc:title\nA\n", columns=io.StringIO(f"column,property\nLien,{name}\n"))
    assert "did you mean" not in raised.value.message


@pytest.mark.parametrize("text", ["", "\n \n"])
def test_an_empty_stream_is_called_empty_and_not_turtle(text):
    with pytest.raises(dcam.FormatError, match="the table is empty"):
        dcam.describe_columns(io.StringIO(text))
