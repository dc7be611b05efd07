import datetime
import io
import re
import tracemalloc
import zipfile

import openpyxl
import pytest
from openpyxl.chart import BarChart
from openpyxl.comments import Comment
from openpyxl.utils import get_column_letter

import dcam_rdf as dcam
from dcam_rdf.errors import LimitError, TableError
from dcam_rdf.io.decoding import Document
from dcam_rdf.io.limits import Limits
from dcam_rdf.io.sources import Source
from dcam_rdf.notices import Notices
from dcam_rdf.sheets import column_letters
from dcam_rdf.sheets.small_tables import Workbook
from dcam_rdf.sheets.workbook_writer import workbook
from dcam_rdf.sheets.workbooks import sheets


def saved(book):
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def written(rows, after="", strings=""):
    """A workbook whose sheet has this markup, and false dimensions."""
    parts = {
        "_rels/.rels": '<Relationships><Relationship Id="a" Type="r/officeDocument" Target="/x/b.xml"/></Relationships>',
        "x/b.xml": '<workbook xmlns:r="r"><sheets><sheet name="S" r:id="a"/></sheets></workbook>',
        "x/_rels/b.xml.rels": '<Relationships><Relationship Id="a" Type="r/worksheet" Target="s.xml"/><Relationship Id="b" Type="r/sharedStrings" Target="t.xml"/></Relationships>',
        "x/s.xml": f'<worksheet><dimension ref="A1"/><sheetData>{rows}</sheetData>{after}</worksheet>',
        "x/t.xml": f"<sst>{strings}</sst>",
    }
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in parts.items():
            archive.writestr(name, text)
    return stream.getvalue()


def rows_of(data, **limits):
    ((_, rows),) = sheets(Source.from_data(data), Limits(**limits))
    return rows


def read(data):
    """The cells of each row, and the messages about what they lack."""
    rows = rows_of(data)
    cells = [cells for _, cells in rows]
    rows.omissions.report(notices := Notices(), [])
    assert {notice.rule for notice in notices} <= {"left-out"}
    return cells, [notice.message for notice in notices]


@pytest.mark.parametrize(
    ("value", "format", "text"),
    [
        (datetime.date(1921, 3, 4), None, "1921-03-04"),
        (datetime.datetime(1921, 3, 4, 10, 30), None, "1921-03-04T10:30:00"),
        (datetime.time(10, 30), None, "10:30:00"),
        (1921, None, "1921"),
        (1921.0, "0.00", "1921.00"),
        (1.5, "000", "002"),
        (7, "000", "007"),
        (10**9, "yyyy-mm-dd", "1000000000"),
        ("007", None, "007"),
        (" a\n", None, " a\n"),
        (False, None, "FALSE"),
        ("abc", '"MS-"@', "MS-abc"),
        (" a ", "0;-0;0;_(@_)", " a "),
    ],
)
@pytest.mark.parametrize("year", [1900, 1904])
def test_a_cell_is_read_as_its_text(value, format, text, year):
    book = openpyxl.Workbook()
    if year == 1904:
        book.epoch = datetime.datetime(1904, 1, 1)
    cell = book.active.cell(3, 2, value)
    cell.number_format = format or cell.number_format
    assert list(rows_of(saved(book))) == [(3, ["", text])]


def test_shared_strings_have_runs_and_escapes_but_no_phonetic_guide():
    strings = "<si><r><t>a_x000D_</t></r><r><t>b</t></r><rPh><t>c</t></rPh></si><si><t>_x005F_x000D_ _xD83D__xDE00_</t></si>"
    cells = '<row><c t="s"><v>0</v></c><c/><c t="s"><v>1</v></c></row>'
    assert list(rows_of(written(cells, strings=strings))) == [(1, ["a\rb", "", "_x000D_ 😀"])]


def test_a_formula_gives_its_stored_result_or_else_nothing():
    cells = '<c r="A1"><f t="shared" si="0">A2</f><v>2</v></c><c r="B1" t="str"><f>""</f><v/></c><c r="C1"><f t="shared" si="0"/></c>'
    assert read(written(f"<row>{cells}</row>")) == (
        [["2"]],
        ["in the column C, a formula whose result was not saved is left out (row 1)"],
    )


def test_a_merged_cell_counts_for_each_row_down_to_the_last_that_holds_anything():
    cells = '<row r="1"><c><v>1</v></c><c><v>9</v></c></row><row r="3"><c r="C3"><v>2</v></c></row>'
    merges = (
        '<mergeCells><mergeCell ref="A1:B1048576"/><mergeCell ref="D1:XFD1048576"/></mergeCells>'
    )
    assert list(rows_of(written(cells, merges))) == [(1, ["1"]), (2, ["1"]), (3, ["1", "", "2"])]


def test_a_small_file_cannot_ask_for_cells_without_end():
    with pytest.raises(LimitError, match="tags=N"):
        list(rows_of(written(f"<row>{'<c/>' * 1000}</row>" * 5001)))
    with pytest.raises(LimitError, match="decompressed=N"):
        list(rows_of(written('<row><c r="XFD1"><v>1</v></c></row>' * 100), decompressed=10**6))


def test_damaged_markup_is_named():
    with pytest.raises(TableError, match=r"sheet S cannot be read \(mismatched tag"):
        list(rows_of(written("<row><c><v>1</v></row>")))
    with pytest.raises(TableError, match="not a workbook"):
        rows_of(b"PK\x03\x04")


def test_memory_does_not_grow_with_the_rows():
    def peak(count):
        data = written('<row ht="20"><c><v>1</v></c></row>' * count)
        tracemalloc.start()
        try:
            assert sum(1 for _ in rows_of(data)) == count
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(20_000) < 1.5 * peak(4_000)


@pytest.mark.parametrize(
    ("cell", "said"),
    [
        ("<c><v>c. 1922</v></c>", 'a cell that cannot be read is left out (row 1: "c. 1922")'),
        ("<c><v>NaN</v></c>", 'a cell that cannot be read is left out (row 1: "NaN")'),
        ('<c t="s"><v>5</v></c>', 'a cell that cannot be read is left out (row 1: "5")'),
        ('<c t="e"><f>NA()</f><v>#N/A</v></c>', 'a cell with an error is left out (row 1: "#N/A")'),
        ("<c><f>B1</f><v/></c>", 'a formula whose result was not saved is left out (row 1: "=B1")'),
    ],
)
def test_a_bad_cell_costs_only_itself(cell, said):
    data = written(f"<row>{cell}<c><v>1</v></c></row><row><c><v>2</v></c></row>")
    assert read(data) == ([["", "1"], ["2"]], [f"in the column A, {said}"])


def test_a_zero_is_no_result_in_a_workbook_that_waits_to_be_calculated():
    book = openpyxl.Workbook()
    book.active.append(["=B1", 0])
    with zipfile.ZipFile(io.BytesIO(saved(book))) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, re.sub(rb"<v ?/>|<v></v>", b"<v>0</v>", content))
    cells, (message,) = read(stream.getvalue())
    assert cells == [["", "0"]]
    assert "result was not saved" in message
    assert read(written("<row><c><f>B1</f><v>0</v></c></row>")) == ([["0"]], [])


def test_a_damaged_reference_costs_nothing():
    rows = '<row r="x"><c r="?"><v>1</v></c></row>'
    assert read(written(rows, '<mergeCells><mergeCell ref="?"/></mergeCells>')) == ([["1"]], [])


def test_a_text_that_is_stored_both_ways_is_read_once():
    row = '<row><c t="inlineStr"><v>1921</v><is><t>1921</t></is></c></row>'
    assert read(written(row)) == ([["1921"]], [])


def test_a_formula_that_makes_a_link_is_reported_unless_it_shows_the_address():
    cells = (
        '<c t="str"><f>HYPERLINK("http://example.org/a","Map")</f><v>Map</v></c>'
        '<c t="str"><f>HYPERLINK("http://example.org/b")</f><v>http://example.org/b</v></c>'
    )
    assert read(written(f"<row>{cells}</row>")) == (
        [["Map", "http://example.org/b"]],
        ['in the column A, the address of a link is left out (row 1: "http://example.org/a")'],
    )


def test_a_merged_cell_is_found_after_any_number_of_rows():
    rows = "<row><c><v>1</v></c><c><v>2</v></c></row>" * 2000
    after = '<mergeCells><mergeCell ref="$A$1:$B$1"/></mergeCells>'
    cells, _ = read(written(rows, after))
    assert cells[:2] == [["1"], ["1", "2"]]


def test_a_number_that_is_too_long_is_named():
    _, (message,) = read(written("<row><c><v>9.9100123456789005E+17</v></c></row>"))
    assert message.endswith('retype it as text (row 1: "9.9100123456789E+17")')


def records_and_warnings(source):
    warnings = []
    records = list(dcam.iter_records(source, on_warning=warnings.append))
    warnings += [notice for record in records for notice in record.notices]
    return [record.description_set for record in records], warnings


def test_links_comments_and_hidden_cells_are_reported_once_for_a_column():
    book = openpyxl.Workbook()
    sheet = book.active
    sheet.append(["dc:title", "dc:source", "dc:format"])
    for number in range(2, 9):
        sheet.append([f"T{number}", "www.example.org", 3.3])
        sheet.cell(number, 2).hyperlink = "http://www.example.org/"
        sheet.cell(number, 3).number_format = "# ?/?"
    sheet["A2"].hyperlink = "http://example.org/2"
    sheet["A3"].comment = Comment("Check this.", "Ann")
    sheet.row_dimensions[4].hidden = True
    sheet.row_dimensions[20].hidden = True
    sheet.column_dimensions["B"].hidden = True
    sheet.column_dimensions["F"].hidden = True
    book.create_chartsheet("Chart").add_chart(BarChart())

    sets, warnings = records_and_warnings(io.BytesIO(saved(book)))
    assert [one.text("dc:format") for one in sets] == ["3.3"] * 7
    assert {warning.rule for warning in warnings} == {"left-out"}
    assert sorted(warning.message for warning in warnings) == [
        "hidden rows are read as if they were not hidden (row 4)",
        'in the column "dc:format", the number format is left out, and the stored value is read (rows 2, 3, 4, 5, 6 and 2 more: "# ?/?")',
        'in the column "dc:source", the cells are hidden, and are read as if they were not',
        'in the column "dc:title", a comment is left out (row 3)',
        'in the column "dc:title", the address of a link is left out (row 2: "http://example.org/2")',
        'in the sheet "Chart", pictures, charts and text boxes are left out',
    ]


def test_a_profile_s_bad_cell_is_reported_but_not_its_comments():
    book = openpyxl.Workbook()
    book.active.append(["propertyID", "mandatory"])
    book.active.append(["dc:title", "#REF!"])
    book.active["A2"].comment = Comment("Check this.", "Ann")
    notices = Notices()
    Workbook(Document(Source.from_data(saved(book)), Limits()), notices).table("propertyid")
    (notice,) = notices
    assert '"mandatory", a cell with an error is left out' in notice.message


def test_a_workbook_is_found_by_its_relationships():
    strings = "<si><t>dc:title</t></si><si><t>Maps</t></si>"
    rows = '<row><c t="s"><v>0</v></c></row><row><c t="s"><v>1</v></c></row>'
    (one,), warnings = records_and_warnings(io.BytesIO(written(rows, strings=strings)))
    assert (one.text("dc:title"), warnings) == ("Maps", [])


def test_a_copy_gets_hidden_sheets_too_and_a_merged_cell_once():
    book = openpyxl.Workbook()
    book.active.append(["a", "b"])
    book.active.append([None, "c"])
    book.active.merge_cells("A1:A2")
    old = book.create_sheet("Old")
    old.append(["d"])
    old.sheet_state = "hidden"
    found = sheets(Source.from_data(saved(book)), Limits(), as_laid_out=True)
    assert {title: list(rows) for title, rows in found} == {
        "Sheet": [(1, ["a", "b"]), (2, ["", "c"])],
        "Old": [(1, ["d"])],
    }


@pytest.mark.parametrize(
    ("text", "stored"),
    [
        ("tile_x1_y2.tif", "tile_x005F_x1_y2.tif"),
        ("_x1_xABC_", "_x005F_x1_x005F_xABC_"),
        ("_x0041\r", "_x005F_x0041_x000D_"),
        ("_x12345_", "_x12345_"),
    ],
)
def test_what_libreoffice_would_take_for_an_escape_is_escaped(text, stored):
    data = b"".join(workbook([text], [], [0]))
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        assert f">{stored}<" in archive.read("xl/worksheets/sheet1.xml").decode()
    assert read(data) == ([[text]], [])


@pytest.mark.parametrize("source", ["in", "all.zip"])
def test_a_spreadsheet_of_another_kind_among_other_files_gets_advice(tmp_path, source):
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as package:
        package.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
    locked = bytes.fromhex("d0cf11e0a1b11ae1") + bytes(1000)
    files = {
        "a.csv": b"dc:title\nA\n",
        "b.ods": stream.getvalue(),
        "c.XLS": b"\xd0\xcf\x11\xe0" + bytes(2_000_000),
        "._c.xls": bytes(100),
        "d.xlsx": locked,
        "e.doc": locked,
    }
    (tmp_path / "in").mkdir()
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        for name, content in files.items():
            (tmp_path / "in" / name).write_bytes(content)
            archive.writestr(name, content)
    warnings = []
    summary = dcam.convert(tmp_path / source, tmp_path / "out.nq", on_warning=warnings.append)
    advised = [one.source[-5:] for one in warnings if "save it as CSV or XLSX" in one.message]
    assert advised == ["b.ods", "c.XLS"]
    (about_password,) = (one for one in warnings if "without a password" in one.message)
    assert about_password.source.endswith("d.xlsx")
    assert (summary.records, summary.skipped) == (1, 0)


def test_the_letters_of_every_column_are_those_of_openpyxl():
    numbers = range(1, 18279)
    letters = [get_column_letter(number) for number in numbers]
    assert list(map(column_letters.letters_of, numbers)) == letters
    assert list(map(column_letters.number_of, letters)) == list(numbers)
    assert [column_letters.number_of(odd) for odd in ("$b", "", "A1", "AAAA")] == [2, 0, 0, 0]
