"""Records as rows."""

import csv
import io

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from rdflib import DC

import dcam_rdf as dcam
from dcam_rdf.formats.tables import writer
from tests import strategies
from tests.commands import run
from tests.samples import EXAMPLES, caught, turtle

TABLES = ["csv", "tsv", "xlsx"]
FORMULAS = ["=1+1", "+1", "-1", "@A1", " =1", "\t=1", "\r=1", "＝1"]
HOSTILE = [
    *FORMULAS,
    "007",
    "'",
    "''",
    "'=1",
    "'007",
    '\'"a"',
    "'Tis",
    '"',
    '"I" Tank',
    "a||b::c::1",
]
HOSTILE += [
    "_x000D_",
    "_x005F_",
    "dc:title",
    "Resource URI",
    "a\n\nb",
    "a,b;c|d",
    "\ufeff",
    "\x1a",
    "\xa0",
]
hostile_text = (
    st.sampled_from(HOSTILE) | st.text("'\"=\n\t ,;1.e\\_x", max_size=6) | strategies.any_text
)


def dumped(sets, format, **options):
    dcam.dump_records(sets, stream := io.BytesIO(), format, **options)
    return io.BytesIO(stream.getvalue())


def loaded(stream):
    return [record.description_set for record in dcam.iter_records(stream)]


def flat(**fields):
    return dcam.DescriptionSet.from_dict({DC[name]: value for name, value in fields.items()})


@pytest.mark.parametrize("format", TABLES)
@settings(max_examples=150)
@given(
    texts=st.lists(
        st.lists(hostile_text, min_size=1, max_size=3, unique=True), min_size=1, max_size=3
    )
)
def test_any_text_comes_back(format, texts):
    sets = [flat(title=row[0], creator=row[1:]) for row in texts]
    assert loaded(dumped(sets, format)) == sets


@pytest.mark.parametrize("format", TABLES)
@settings(max_examples=200)
@given(sets=st.lists(strategies.description_sets(hostile_text, most=1), min_size=1, max_size=2))
def test_what_is_written_without_loss_comes_back_isomorphic(format, sets):
    with caught():
        try:
            back = loaded(dumped(sets, format))
        except dcam.LossError as error:
            assert error.losses  # noqa: PT017
            return
    assert [a.isomorphic(b) for a, b in zip(sets, back, strict=True)] == [True] * len(sets)


def test_the_header_says_language_scheme_and_uri():
    one = turtle(
        """ex:a dc:title "A"@en, "Le A"@fr ; dcterms:issued "1921"^^dcterms:W3CDTF ; dc:creator ex:p, "Q" ;
        dc:subject [ dcam:memberOf dcterms:LCSH ; rdf:value "Frogs" ] . ex:p rdf:value "P" ."""
    )
    assert dumped([one, flat(creator=["X", "Y"])], "csv").read().decode().splitlines() == [
        "\ufeffResource URI,dc:title @en,dc:title @fr,dcterms:issued ^^dcterms:W3CDTF,"
        "dc:creator,dc:creator (URI),dc:creator (label),dc:creator 2,dc:subject in dcterms:LCSH",
        "http://example.org/a,A,Le A,1921,,http://example.org/p,P,Q,Frogs",
        ",,,,X,,,Y,",
    ]
    assert loaded(dumped([one], "csv"))[0].texts("dc:creator") == ["P", "Q"]


def test_no_cell_of_a_text_file_is_a_formula_or_a_changed_number():
    numbers = [
        "007",
        "1.50",
        "1e5",
        "9780141439549",
        "1,000",
        "true",
        "12/1/20",
        "March 4, 1921",
        "(5)",
        "10:30",
    ]
    kept = ["1921", "823.8", "0.5", "1921-03-04", "'Tis", "10.1000/182"]
    text = dcam.dumps(flat(title=[*FORMULAS, *numbers, *kept]), "csv")
    cells = list(csv.reader(io.StringIO(text)))[1][1:]
    assert [cell[0] for cell in cells[: len(FORMULAS)]] == ["'"] * len(FORMULAS)
    assert cells[len(FORMULAS) :] == [f"'{number}" for number in numbers] + kept


def test_a_workbook_has_text_cells_a_frozen_header_and_widths():
    sheet = openpyxl.load_workbook(
        dumped([flat(title="=1+1", date="007", description="x" * 500)], "xlsx")
    ).active
    assert [(cell.value, cell.data_type, cell.number_format) for cell in sheet[2][1:3]] == [
        ("=1+1", "s", "@"),
        ("007", "s", "@"),
    ]
    assert (sheet.freeze_panes, sheet["B1"].font.bold) == ("A2", True)
    assert 10 <= sheet.column_dimensions["C"].width < sheet.column_dimensions["D"].width <= 60


def test_a_workbook_s_limits_are_losses(monkeypatch):
    assert loaded(dumped([flat(title="x" * 32_767)], "xlsx"))
    with pytest.raises(dcam.LossError, match="longer than a cell"):
        dumped([flat(title="😀" * 16_384)], "xlsx")
    monkeypatch.setattr(writer, "MOST_ROWS", 3)
    monkeypatch.setattr(writer, "MOST_COLUMNS", 2)
    sets = [flat(title=title, date="1") for title in "ABC"]
    with pytest.raises(dcam.LossError, match=r"(?s)last 1 record.*1 column from dc:date"):
        dumped(sets, "xlsx")
    with pytest.warns(dcam.DcamWarning, match="lost in xlsx"):
        assert loaded(dumped(sets, "xlsx", allow_loss=True)) == [flat(title="A"), flat(title="B")]


def test_a_workbook_is_not_text_and_is_always_the_same_bytes():
    with pytest.raises(dcam.FormatError, match="not text"):
        dcam.dumps(flat(title="A"), "xlsx")
    assert dumped([flat(title="A")], "xlsx").read() == dumped([flat(title="A")], "xlsx").read()


def test_a_related_description_is_a_loss_and_dumb_down_makes_a_plain_table():
    refused = run("convert", EXAMPLES / "novel.rdf", "-t", "csv")
    assert (refused.exit_code, refused.stdout) == (2, "")
    assert "foaf:name" in refused.stderr
    assert "dumb-down --primary" in refused.stderr
    plain = run("dumb-down", "--primary", EXAMPLES / "novel.rdf", "-t", "csv").stdout
    (row,) = csv.DictReader(io.StringIO(plain))
    assert row["dc:creator"] == "Mary Shelley"


def test_a_folder_has_a_file_for_each_row(tmp_path):
    (tmp_path / "in.csv").write_text("dc:title\nA\n\nB\n")
    dcam.convert(tmp_path / "in.csv", f"{tmp_path}/out/", to="xlsx")
    assert dcam.load(tmp_path / "out/in+row-4.xlsx") == flat(title="B")
