"""Rows that could be misread: each is read rightly, or gets a warning that names it."""

import pytest

import dcam_rdf as dcam
from dcam_rdf.sheets import rows
from tests.commands import run
from tests.formats.tables.test_reading import read, titles, workbook
from tests.samples import EX, saved

HEADER = "Title,Creator,Date\n"


@pytest.mark.parametrize(
    ("text", "lines"),
    [
        (HEADER + '"Blue,Ann,1959\nB,Tom,1960\nC,Bo,12"\n', "2 to 4"),
        (HEADER + 'A,"Ann,1959\nB,12",1960\n', "2 to 3"),
        (HEADER + '"A, B",Ann,"LP\n\nB,Tom,12"\n', "2 to 4"),
        ('Title, Creator\nA, "Ann\nB, 12"\n', "2 to 3"),
        ('Title;Format\nA;"LP\nB;12"\n', "2 to 3"),
        (HEADER + 'A,"Ann\n' + "B,Tom\n" * 9 + 'C,12"\n', "2 to 12"),
        ('Resource URI,dc:title\n,"A\n' + ",B\n" * 9 + ',12"\n', "2 to 12"),
        (HEADER + 'A,"Ann\nB,12"\n', "2 to 3"),
        (HEADER + 'A,Ann,"LP\n7",Tom,1960\n', "2 to 3"),
        ('Title\n"A\nB\nC 8½"\n', "2 to 4"),
        ('Resource URI,dc:title\n,"A\n,12"\n', "2 to 3"),
        ('Title\tDescription\nMap\t"first\nsecond\tline"\n', "2 to 3"),
        ('Title\tCreator\tDate\nA\t"Ann\t1\nB\tTom\nC\t12"\t3\n', "2 to 4"),
    ],
)
def test_lines_that_may_be_rows_or_one_cell_are_named(text, lines, tmp_path):
    _, (warning, *_), _ = read(text)
    assert (warning.line, f"lines {lines} of the file" in warning.message) == (2, True)
    assert run("convert", saved(tmp_path / "s.csv", text), "--strict").exit_code != 0


@pytest.mark.parametrize(
    "cell",
    [
        "one\ntwo",
        "Printed\nLondon, 1921",
        "a,\nb,\nc",
        "1,000 copies\nbound",
        "a\n\nb, c",
        "Box 3,\nfolder 12",
        "Monthly\nvol. 5, no. 1",
    ],
)
@pytest.mark.parametrize("row", ['A,"{}"', '"{}",A'])
def test_a_real_cell_of_several_lines_gets_no_warning(row, cell):
    (record,), warnings, _ = read(f"Title,Description\n{row.format(cell)}\n")
    assert [cell] in record.as_dict().values()
    assert warnings == []


@pytest.mark.parametrize("delimiter", ",\t")
def test_the_quotes_in_a_table_that_we_wrote_are_trusted(delimiter):
    cell = f"first\nsecond{delimiter}line"
    sets, warnings, _ = read(f'Resource URI{delimiter}dc:title\n{EX.a}{delimiter}"{cell}"\n')
    assert (titles(sets), warnings) == ([cell], [])


@pytest.mark.parametrize("delimiter", ",\t")
def test_no_line_is_searched_again_for_each_open_mark_above_it(delimiter, monkeypatch):
    calls = []
    cells_of = rows.cells_of
    monkeypatch.setattr(rows, "cells_of", lambda *given: calls.append(given) or cells_of(*given))
    lines = [delimiter.join(["T", '12"', '"x'])] * 200
    assert len(list(rows.TextRows(lines, delimiter, 1000))) == 200
    assert len(calls) < 3 * 200


@pytest.mark.parametrize(
    ("text", "lines"),
    [
        ("A,Smith, Ann,\nB,Tom,\n", [2]),
        ("A,Smith, Ann,\n", [2]),
        ("A,Smith, Ann,\nB,Roe, Bo,\n", [2, 3]),
        ("A,Smith, Ann,\n" * 9 + "B,Tom,\n", list(range(2, 11))),
        ("A,Smith, Ann,\nB,Tom,\nC,Roe, Bo,\nD,1921\n", [2, 4, 5]),
        ("A\nB,Tom\nC,Bo,1921\n" * 20 + "D,Roe, Bo,\n", [62]),
    ],
)
def test_ragged_rows_are_reported_however_many_there_are(text, lines):
    warnings = []
    read(HEADER + text, on_warning=warnings.append)
    assert [warning.line for warning in warnings] == lines


@pytest.mark.parametrize(
    "header", ["Creator,Date,Title", "CREATOR,DATE,TITLE", '\ufeff"dc.creator",dc.date,dc.title']
)
def test_the_rows_below_another_header_are_read_by_it(header):
    sets, (warning,), _ = read(f"{HEADER}A,Ann,1921\n\n{header}\nTom,1924,B\n")
    assert (titles(sets), sets[1].text("dc:creator"), warning.line) == (["A", "B"], "Tom", 4)


def test_a_workbook_may_have_another_header_and_a_total():
    table = [["Title", "Creator"], ["A", "Ann"], ["Creator", "Title"], ["Tom", "B"], ["Total", 2]]
    sets, warnings, _ = read(workbook(Items=table), "book.xlsx")
    assert (titles(sets), [warning.line for warning in warnings]) == (["A", "B"], [3, 5])


@pytest.mark.parametrize(
    "row", ["Total,2,", "TOTAL:,,2000", ",Grand total,12", "Total: 2 records,,", "# To check,,"]
)
def test_a_total_or_a_remark_is_no_record(row):
    sets, (warning,), _ = read(f"{HEADER}A,Ann,1921\n{row}\n")
    assert (titles(sets), warning.line, warning.rule) == (["A"], 3, "left-out")


@pytest.mark.parametrize(
    "row", ["Total,,1999", "Total,,", "Total,2,checked", "# Old,Bo,", "25 items,,", ",12 Records,"]
)
def test_a_row_that_may_be_a_record_is_read_with_a_warning(row):
    sets, (warning,), _ = read(f"{HEADER}A,Ann,1921\n{row}\n")
    assert (len(sets), warning.line, warning.rule) == (2, 3, "guessed")


def test_a_test_record_whose_values_are_headings_is_no_header():
    text = "Title,Creator,Subject,Date\nA,Ann,x,1\ntitle,creator,subject,2020\nB,Tom,y,1924\n"
    sets, warnings, _ = read(text)
    assert ([one.text("dc:date") for one in sets], warnings) == (["1", "2020", "1924"], [])


def test_a_hash_before_an_identifier_may_be_a_comment():
    sets, (warning,), _ = read("Identifier,Title\n1,A\n#2,B\n")
    assert (titles(sets), warning.line) == (["A", "B"], 3)


def test_a_field_alone_does_not_make_a_sheet_workbench_s():
    sets, warnings, _ = read("title,field_description\nA,x\n#MeToo,y\n")
    assert (titles(sets), warnings) == (["A", "#MeToo"], [])


def test_every_worker_count_gives_the_same_warnings(tmp_path):
    # The titles are long because workers start only for several megabytes.
    ordinary = f"{'A' * 1000},Ann,1921\n" * 150
    block = ordinary + 'B,Roe, Bo,\n"C,Tom,1\nD,Tom,12"\nTotal,3,\nTITLE,DATE,CREATOR\n'
    path = saved(tmp_path / "s.csv", HEADER + (block + HEADER) * 30)
    said = []
    for jobs in (1, 2):
        warnings = []
        dcam.convert(path, tmp_path / "out.nt", jobs=jobs, on_warning=warnings.append)
        said.append([str(warning) for warning in warnings])
    assert said[0] == said[1]
    assert any("lines 153 to 154" in text for text in said[0])


@pytest.mark.parametrize(
    "row", ["Total,Ann,1999", "Total,Ann,", "Total Recall,,1990", "#MeToo,Bo,", "Title,Unknown,"]
)
def test_a_record_may_look_a_little_like_an_odd_row(row):
    sets, warnings, _ = read(f"{HEADER}A,Ann,1921\n{row}\n")
    assert (len(sets), warnings) == (2, [])


@pytest.mark.parametrize(
    ("heading", "wanted"), [("field_description", ["Kept"]), ("description", ["Kept", "Gone"])]
)
def test_only_workbench_is_known_to_comment_rows_out(heading, wanted):
    sets, (_, warning), _ = read(f"id,title,{heading}\n1,Kept,x\n#2,Gone,y\n")
    assert (titles(sets), warning.line) == (wanted, 3)


def test_rows_may_be_numbered_with_a_hash():
    sets, (warning,), _ = read("No.,Title,Creator\n#1,A,Ann\n#2,B,Tom\n")
    assert (titles(sets), warning.line) == (["A", "B"], 1)


@pytest.mark.parametrize(
    ("line_end", "in_cell", "is_reported"),
    [
        ("\n", "\r", True),
        ("\n", "\r\n", True),
        ("\r\n", "\r", True),
        ("\r\n", "\n", False),
        ("\r\n", "\r\n", False),
        ("\r", "\r", False),
    ],
)
def test_a_carriage_return_that_is_data_is_reported(line_end, in_cell, is_reported):
    sets, warnings, _ = read(f'dc:title{line_end}"a{in_cell}b"{line_end}')
    assert titles(sets) == ["a\nb"]
    assert ["line 2" in warning.message for warning in warnings] == [True] * is_reported


def test_dspace_s_hash_is_a_delimiter():
    assert titles(read('id#collection#dc.title\n"1"#"123/4"#"Map #2"\n')[0]) == ["Map #2"]


def test_an_unknown_delimiter_is_named_as_a_cause():
    with pytest.raises(dcam.FormatError, match="the delimiter must be"):
        read("Title~Creator\nA~Ann\n")


def test_text_that_is_partly_utf_8_by_chance_is_refused():
    data = "Title,Creator\n小说,Ann\n历史,Tom\n".encode("gbk")
    with pytest.raises(dcam.ParseError, match="encoding="):
        read(data)
    assert titles(read(data, encoding="gbk")[0]) == ["小说", "历史"]


def test_the_error_for_a_stray_byte_names_the_option():
    _, _, (error,) = read("Title,Creator\nA,Ann\nMüller,Zoë\n".encode("cp850"))
    assert (error.line, "encoding=" in error.message) == (3, True)
