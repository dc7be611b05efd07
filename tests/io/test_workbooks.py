import datetime
import io
import tracemalloc
import zipfile

import openpyxl
import pytest

from dcam_rdf.errors import LimitError, TableError
from dcam_rdf.io.limits import Limits
from dcam_rdf.io.sources import Source
from dcam_rdf.io.workbooks import sheets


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


@pytest.mark.parametrize(
    ("value", "format", "text"),
    [
        (datetime.date(1921, 3, 4), None, "1921-03-04"),
        (datetime.datetime(1921, 3, 4, 10, 30), None, "1921-03-04T10:30:00"),
        (datetime.time(10, 30), None, "10:30:00"),
        (1921, None, "1921"),
        (1921.0, "0.00", "1921"),
        (1.5, "000", "1.5"),
        (7, "000", "007"),
        (10**9, "yyyy-mm-dd", "1000000000"),
        ("007", None, "007"),
        (" a\n", None, " a\n"),
        (False, None, "FALSE"),
        ("=A2+1", None, "=A2+1"),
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


def test_a_formula_gives_its_stored_result_or_else_its_text():
    cells = '<c r="A1"><f t="shared" si="0">A2</f><v>2</v></c><c r="B1" t="str"><f>""</f><v/></c><c r="C1"><f t="shared" si="0"/></c>'
    assert list(rows_of(written(f"<row>{cells}</row>"))) == [(1, ["2", "", "=C2"])]


def test_a_merged_cell_counts_for_each_row_down_to_the_last_that_holds_anything():
    cells = '<row r="1"><c><v>1</v></c><c><v>9</v></c></row><row r="3"><c r="C3"><v>2</v></c></row>'
    merges = (
        '<mergeCells><mergeCell ref="A1:B1048576"/><mergeCell ref="D1:XFD1048576"/></mergeCells>'
    )
    assert list(rows_of(written(cells, merges))) == [(1, ["1"]), (2, ["1"]), (3, ["1", "", "2"])]


def test_a_small_file_cannot_ask_for_cells_without_end():
    with pytest.raises(LimitError, match="--limit tags=N"):
        list(rows_of(written(f"<row>{'<c/>' * 1000}</row>" * 5001)))
    with pytest.raises(LimitError, match="--limit decompressed=N"):
        list(rows_of(written('<row><c r="XFD1"><v>1</v></c></row>' * 100), decompressed=10**6))


def test_damage_is_named_when_it_is_reached():
    rows = rows_of(written('<row><c><v>1</v></c></row><row><c t="s"><v>5</v></c></row>'))
    assert next(rows) == (1, ["1"])
    with pytest.raises(TableError, match=r"sheet S cannot be read \(there is no shared string 5"):
        next(rows)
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
