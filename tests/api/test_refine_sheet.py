"""``refine --keep-columns`` and `refine_sheet`, which give back the same sheet."""

import csv
import gzip
import io
import os
import tracemalloc
from pathlib import Path
from typing import NamedTuple

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dcam_rdf as dcam
from dcam_rdf.io.sources import CHUNK
from dcam_rdf.model.namespaces import plain_name
from dcam_rdf.values.changes import COUNTED_AS
from tests import corpora
from tests.commands import run

EXPORT = 'id,dc.title,dc.language,local.language\r\n+,"MÃ¼ller",English,English\r\n'
MENDED = 'id,dc.title,dc.language,local.language\r\n+,"Müller",en,English\r\n'


@pytest.fixture(autouse=True)
def _in_a_folder_with_an_export(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("export.csv").write_bytes(EXPORT.encode())


class Result(NamedTuple):
    data: bytes
    changes: list
    warnings: list
    summary: dcam.Summary

    @property
    def text(self):
        return self.data.decode()

    @property
    def rules_of_warnings(self):
        return [warning.rule for warning in self.warnings]


def rows_in(text, **dialect):
    return list(csv.reader(io.StringIO(text, newline=""), **dialect))


def refined(sheet, columns=None, **options):
    data = sheet.encode() if isinstance(sheet, str) else sheet
    if columns:
        options["columns"] = io.StringIO("column,property,separator,holds\n" + columns)
    target, listed, warnings = io.BytesIO(), io.StringIO(), []
    summary = dcam.refine_sheet(
        io.BytesIO(data), target, changes=listed, on_warning=warnings.append, **options
    )
    return Result(target.getvalue(), rows_in(listed.getvalue())[1:], warnings, summary)


def refined_cell(heading, cell, **options):
    """The cell as Python's csv module reads it back, and the whole result."""
    text = io.StringIO()
    csv.writer(text).writerows([["id", "dc:title", heading], ["1", "T", cell]])
    result = refined(text.getvalue(), **options)
    again = refined(result.data, **options)
    assert (again.data, again.changes) == (result.data, [])
    return rows_in(result.text)[1][2], result


# Values.


@pytest.mark.parametrize(
    ("heading", "cell", "wanted"),
    [
        ("dc.date.issued[en_US]", "March 4, 1921", "1921-03-04"),
        ("Date", "  ca. 1920 ", "1920~"),
        ("dc.language.iso", "English || en_US||||de||", "en||en_US||||de||"),
        ("Type", "still image", "StillImage"),
        ("Language", "en_US", "en-US"),
        ("dc.subject", " Mill  ponds ||Weirs", "Mill ponds||Weirs"),
        ("dc.type", "http://purl.org/dc/dcmitype/text", "http://purl.org/dc/dcmitype/Text"),
        ("dc.format.mimetype", "image/JPG", "image/jpeg"),
        ("dc.identifier.doi", "doi.org/doi.org/10.1000/182", "https://doi.org/10.1000/182"),
        (
            "dc.rights.uri",
            "http://creativecommons.org/licenses/by/4.0/deed.de",
            "https://creativecommons.org/licenses/by/4.0/",
        ),
        (
            "dcterms:rights ^^uri",
            "http://rightsstatements.org/page/InC/1.0/  GeschÃ¼tzt",
            "http://rightsstatements.org/vocab/InC/1.0/  Geschützt",
        ),
        ("dc.subject", "Kunst::BÃ¼hne::srsc:SCB14::600", "Kunst::Bühne::srsc:SCB14::600"),
        ("dc.creator", "MÃ¼ller ::http://e.org/Ã¼::600", "Müller ::http://e.org/Ã¼::600"),
        ("dc.creator", "R&amp;D::virtual::7::-1", "R&D::virtual::7::-1"),
        ("dc.language", "English||en||de", "en||de"),
        ("dc.creator", "Wu::a::600||Wu::b::600||Wu::a::600", "Wu::a::600||Wu::b::600"),
        ("dc.description", "BÃ¼ro\r\n&quot;A&quot;\rB\n", 'Büro\r\n"A"\rB'),
        ("dc.description", "- BÃ¼ro", "- Büro"),
        ("dc.subject", "A||&#61;1", "A||=1"),
        ("dc.subject", "A||&#32;A", "A"),
    ],
)
def test_a_value_is_mended_where_it_stands(heading, cell, wanted):
    found, result = refined_cell(heading, cell)
    assert found == wanted
    assert result.summary.tally.total() == len(result.changes) > 0
    assert not result.warnings


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("dc.date.issued[en]", "1921-03-04"),
        ("dc.language", "en||eng||nob"),
        ("dc.language.iso", "en_US"),
        ("dc.date.issued", "2019-03-04 10:30:15"),
        ("dc.date.issued", "circa 2014"),
        ("dc.type", "still image"),
        ("Dublin Core:Type", "Still Image"),
        ("dc.identifier.doi", "10.5555/tide.7"),
        ("dc.type", "Text"),
        ("dc.type", "http://purl.org/dc/dcmitype/Text"),
        ("dc.type", "text::http://example.org/text::600"),
        ("dc.format", "image/jpeg"),
        ("dc.rights", "https://creativecommons.org/licenses/by/4.0/"),
        ("dc.rights", "CC BY::http://creativecommons.org/licenses/by/4.0/deed.de::600"),
        ("dc:subject @English", "Maps"),
        ("dc.title", "T"),
        ("dc.source", "2||2"),
        ("dc.description.provenance", "MÃ¼ller"),
        ("local.language", "English"),
    ],
)
def test_what_is_valid_or_is_dspace_s_own_form_or_would_not_show_is_no_change(heading, cell):
    found, result = refined_cell(heading, cell)
    assert (found, result.changes, result.summary.tally, result.warnings) == (cell, [], {}, [])


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("&#61;1+1", "formula"),
        ("&#9;&#64;SUM(A1)", "formula"),
        ("&#xFF1D;1+1", "formula"),
        ("=A1&amp;B1", "formula"),
        ("; -2+3", "formula"),
        ("A&#124;&#124;B::a::600", "other values"),
        ("A&#58;:key::600", "other values"),
        ("A||&nbsp;", "other values"),
    ],
)
def test_a_mend_that_would_mislead_is_not_made(cell, cause):
    found, result = refined_cell("dc.subject", cell, separate="dc:subject")
    assert (found, result.changes, result.summary.tally) == (cell, [], {})
    (warning,) = result.warnings
    assert (warning.rule, warning.line) == ("not-mended", 2)
    assert cause in warning.message


def test_two_fields_of_one_property_are_no_repeat():
    sheet = "dc.title,dc.contributor.advisor,dc.contributor.editor\nT,Roe,Roe\n"
    assert refined(sheet).text == sheet


@pytest.mark.parametrize(
    "heading", ["dc.contributor.author", "dc.creator", "dc.contributor.editor"]
)
def test_two_people_of_one_name_both_stay_unless_an_authority_shows_them_to_be_one(heading):
    namesakes = "Wang, J.||Roe, C.||Wang, J."
    assert refined_cell(heading, namesakes)[0] == namesakes
    one_person = "Wang, J.::a1::600"
    assert refined_cell(heading, f"{one_person}||{one_person}")[0] == one_person


def test_a_list_takes_the_separator_of_its_column():
    cell = "Frogs; BÃ¤ren | Frogs;||Newts; Toads::key::600"
    found, _ = refined_cell("dc.subject", cell, separate=["dc:subject"])
    assert found == "Frogs||Bären||Newts; Toads::key::600"


def test_without_a_separator_the_values_of_a_list_are_mended_between_its_marks():
    found, result = refined_cell("Language", "English; French |english", separate=["dc:language"])
    assert found == "en; fr"
    assert result.rules_of_warnings == ["not-mended"]
    assert [change[3] for change in result.changes] == [*["language"] * 3, "repeated-statement"]


def test_the_options_of_refine_and_a_column_file_apply():
    sheet = "Titel,Datum,Sprache,Language,Type\nT,03/04/1921,English ^ French,English,text\n"
    columns = "Datum,dc:date,,\nSprache,dc:language,^,\nLanguage,-,,\nTitel,dc:title,,\n"
    result = refined(sheet, columns, date_order="dmy", ignore="type", format="csv")
    assert result.text.splitlines()[1] == "T,1921-04-03,en ^ fr,English,text"


def test_in_a_table_of_ours_the_escapes_and_the_joined_values_are_kept():
    header = "Resource URI,dc:title,dc:date,dc:subject (URI),dc:subject (label)\n"
    sheet = header + "urn:x:1,'=MÃ¼ller,'4 March 1921,urn:x:2,BÃ¤ren; Frogs\n"
    result = refined(sheet, separate="dc:subject")
    assert result.text == header + "urn:x:1,'=Müller,1921-03-04,urn:x:2,Bären; Frogs\n"
    assert {change[0] for change in result.changes} == {"urn:x:1"}


def test_the_list_of_changes_has_the_texts_of_the_sheet():
    result = refined("dc:title,dc:type,dc:date\nA,Text,1921\n\nB,text,1920s\n")
    assert result.changes == [
        ["<stream>#row=4", "4", "dc:type", "type", "text", "Text", "", "<stream>"],
        ["<stream>#row=4", "4", "dc:date", "date", "1920s", "192X", "", "<stream>"],
    ]
    assert result.summary.records == 2


# Rows and files.


@pytest.mark.parametrize(
    "pattern",
    [
        '\ufeff"dc.title";"dc.language"\r\n "A" ; "{}" \r\n\r\n;\r\nB;{}',
        'dc.title\tdc.language\r12" disc\t{}\r\r\x1a',
        "sep=|\nEnglish||\ndc:title|dc:language|x\nA|{}|\r\nB|{}|\x1a",
        "id#dc.title#dc.language\n1#A#{}\n",
        "Title,Language\ndc:title,dc:language\nA,{}\ndc:title,dc:language\n# R&amp;D,\n",
        'Title\tLanguage\tCONTENTdm number\n"I" Tank\t{}\t1\n"Open\t{}\t2\n',
        'dc.title,dc.language\n"Two\r\n""lines""",{}\n',
    ],
)
def test_all_around_a_mended_value_stays(pattern):
    result = refined(pattern.replace("{}", "English"))
    assert result.text == pattern.replace("{}", "en")


@pytest.mark.parametrize(
    ("delimiter", "cell", "wanted"),
    [
        (",", "A&#44; B", '"A, B"'),
        (",", "A &quot;B&quot;", '"A ""B"""'),
        (",", "A&#9;=1", '"A\t=1"'),
        (",", "A&#10;B", '"A\nB"'),
        (",", '12" BÃ¤r', '12" Bär'),
        ("\t", "A &quot;B&quot;", 'A "B"'),
        ("\t", "&quot;A&quot; B", '"""A"" B"'),
    ],
)
def test_a_cell_is_quoted_only_if_its_mend_needs_it(delimiter, cell, wanted):
    start = f"id{delimiter}dc.title\n1{delimiter}"
    assert refined(start + cell).text == start + wanted


@pytest.mark.parametrize("title", ["A&#9;B", "&quot;=1+1&quot;"])
def test_a_sheet_without_quoting_gets_none(title):
    sheet = f"Title\tDate\tCONTENTdm number\n{title}\t1921\t1\n"
    result = refined(sheet)
    assert (result.text, result.rules_of_warnings) == (sheet, ["not-mended"])


@pytest.mark.parametrize(
    ("row", "rule"),
    [
        (b"Poems, English,English", "not-mended"),
        (b'"R&amp;D,English"', "not-mended"),
        (b'"LP,English\nCD,English\n12",English', "not-mended"),
        (b'"Open,English', "skipped-record"),
        (b"B\xe4r,English", "skipped-record"),
    ],
)
def test_a_doubtful_or_damaged_row_is_copied_and_named(row, rule):
    pattern = "dc.title,dc.language\nBär,{}\nB,de\nC,de\n".encode() + row + b"\nZ,{}\n"
    result = refined(pattern.replace(b"{}", b"English"))
    assert result.data == pattern.replace(b"{}", b"en")
    assert [(warning.rule, warning.line) for warning in result.warnings] == [(rule, 5)]
    assert result.summary.skipped == (rule == "skipped-record")


def test_the_rows_below_another_header_are_mended_by_it():
    pattern = "dc.title,dc.language\nEnglish,{0}\ndc.language,dc.title\n{0},English\n"
    assert refined(pattern.format("English")).text == pattern.format("en")


@pytest.mark.parametrize(
    ("encoding", "mark", "named"),
    [
        ("utf-16-le", "\ufeff", None),
        ("utf-16-be", "\ufeff", None),
        ("utf-32-be", "\ufeff", None),
        ("utf-8", "", "utf-8-sig"),
        ("cp1252", "", None),
        ("cp850", "", "cp850"),
    ],
)
def test_the_encoding_stays(encoding, mark, named):
    pattern = mark + "dc.title,shelf\r\n{},Bär\r\n"
    result = refined(pattern.format("Caf&eacute;").encode(encoding), encoding=named)
    assert result.data == pattern.format("Café").encode(encoding)


def test_a_character_that_the_encoding_lacks_is_not_put_in():
    sheet = "dc.title,dc.creator\n&alpha;,Bär\n".encode("cp1252")
    result = refined(sheet, encoding="cp1252")
    assert (result.data, result.changes) == (sheet, [])
    assert "save the sheet as UTF-8" in result.warnings[0].message


@pytest.mark.parametrize("shift", range(-2, 2))
def test_a_line_end_or_a_character_may_lie_between_two_chunks(shift):
    header = "dc.language,dc.title\r\n"
    padding = "x" * (CHUNK - len(header) - len("de,ä") + shift)
    pattern = f"{header}de,{padding}ä\r\n{{}},B\r\n"
    assert refined(pattern.format("English")).text == pattern.format("en")


def test_memory_does_not_grow_with_the_sheet():
    def peak(count):
        rows = (f"{number} R&amp;D,English,{'x' * 500}\n" for number in range(count))
        Path("long.csv").write_text("dc.title,dc.language,note\n" + "".join(rows))
        tracemalloc.start()
        try:
            dcam.refine_sheet("long.csv", "out.csv", changes="changes.csv")
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    peak(1)
    assert peak(4000) < 1.3 * peak(1000)


@pytest.mark.parametrize("name", ["export.csv", "export.csv.gz"])
def test_a_text_may_replace_its_input(name):
    Path("export.csv.gz").write_bytes(gzip.compress(EXPORT.encode()))
    first = run("refine", name, "--keep-columns", "--strict", "-o", name)
    assert first.exit_code == 0
    *counts, on_columns = first.stderr.splitlines()
    assert counts == ["texts decoded again: 1", "languages given their tag: 1"]
    assert on_columns.startswith("2 of 4 columns checked")
    assert on_columns.endswith('"id", "local.language"')
    again = run("refine", name, "--keep-columns", "-o", name)
    assert again.stderr.splitlines() == ["no change in the columns that were checked", on_columns]
    data = Path(name).read_bytes()
    assert (gzip.decompress(data) if name.endswith(".gz") else data) == MENDED.encode()


def test_it_reads_and_writes_the_standard_streams():
    result = run("refine", "-", "--keep-columns", "-t", "csv", input=EXPORT.encode())
    assert result.stdout_bytes == MENDED.encode()


def everything():
    return {name: Path(name).read_bytes() for name in os.listdir() if os.path.isfile(name)}


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("export.csv -o out.ttl", "stays CSV, but this name says Turtle"),
        ("export.csv -o out.xlsx", "stays CSV"),
        ("export.csv -t tsv", "-t cannot change"),
        ("export.csv -o out/", "this is a folder"),
        (". -o out.csv", "this is a folder"),
        ("export.csv export.csv", "one sheet at a time"),
        ("export.csv --split", "--split applies to records"),
        ("export.csv --subject none", "--subject applies to records"),
        ("export.csv --allow-loss", "--allow-loss applies to records"),
        ("export.csv --parts -o out/", "--parts applies to records"),
        ("export.csv --ignore dates", "no rule 'dates'"),
        ("export.csv -o out.csv --changes export.csv", "the place of an input"),
        ("export.csv -o out.csv --changes out.csv", "the place of the output"),
        ("export.csv --columns columns.csv -o columns.csv", "the place of the column file"),
        ("book.xlsx -o book.xlsx", "the place of an input"),
        ("book.xlsx -o out.ttl", "as XLSX, CSV or TSV"),
        ("book.xlsx -o out.csv", "several sheets hold records"),
        ("book.ttl -o out.csv", "book.ttl: error: this is Turtle"),
        ("columns.csv", "holds no records"),
        ("prices.csv", "prices.csv:1: error: no column of this table is known"),
        ("open.csv -o open.csv --changes c.csv --fail-fast", "open.csv:3: error: a quotation"),
    ],
)
def test_a_refusal_gives_its_cause_and_leaves_every_file_alone(arguments, cause):
    Path("columns.csv").write_text("column,property,separator\nid,-,\n")
    Path("prices.csv").write_text("item,price\nA,1\n")
    Path("open.csv").write_text('dc.title,dc.language\nA,English\n"B,de\n')
    Path("book.ttl").write_text('<urn:x:1> <http://purl.org/dc/terms/title> "T" .')
    book_of(A=[["dc.title"], ["A"]], B=[["dc.title"], ["B"]]).save("book.xlsx")
    before = everything()
    result = run("refine", "--keep-columns", *arguments.split())
    assert (result.exit_code, result.stdout) == (2, "")
    assert cause in result.stderr
    assert everything() == before


def test_the_function_refuses_what_only_applies_to_records():
    with pytest.raises(ValueError, match="split applies to records"):
        dcam.refine_sheet("export.csv", "out.csv", split=True)
    with pytest.raises(TypeError, match="unexpected keyword argument 'to'"):
        dcam.refine_sheet("export.csv", "out.csv", to="turtle")


def test_a_stream_that_was_partly_read_does_not_replace_its_file():
    Path("export.csv").write_text("A note\n" + EXPORT)
    with open("export.csv", "rb") as stream:
        stream.readline()
        with pytest.raises(dcam.FileError, match="an input"):
            dcam.refine_sheet(stream, "export.csv")


# Workbooks.


def book_of(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
            for cell in sheet[sheet.max_row]:
                if cell.data_type == "f":
                    cell.data_type = "s"
    return book


def save_book_with_three_sheets():
    items = [["id", "dc.title", "dc.language"], ["+", "=1+1", " English"], [], [7, "B"], [8, "C"]]
    book = book_of(Lists=[["English"]], Items=items, **{'R&D "x"': [[], [None, "English"]]})
    book["Lists"].sheet_state = "hidden"
    book.active = 1
    book["Items"]["A4"].number_format = "000"
    book["Items"].merge_cells("B4:B5")
    book.save("book.xlsx")


def test_a_workbook_keeps_the_text_of_every_sheet():
    save_book_with_three_sheets()
    assert dcam.refine_sheet("book.xlsx", "out.xlsx").tally.total() == 2
    book = openpyxl.load_workbook("out.xlsx")
    assert {sheet.title: list(sheet.values) for sheet in book} == {
        "Lists": [("English",)],
        "Items": [
            ("id", "dc.title", "dc.language"),
            ("+", "=1+1", "en"),
            (None, None, None),
            ("007", "B", None),
            ("8", None, None),
        ],
        'R&D "x"': [(None, None), (None, "English")],
    }
    assert book["Items"]["B2"].data_type == "s"
    assert (book["Lists"].sheet_state, book.active.title) == ("hidden", "Items")


@pytest.mark.parametrize(("name", "delimiter"), [("out.csv", ","), ("out.tsv", "\t")])
def test_a_workbook_s_records_become_a_text_in_which_nothing_runs(name, delimiter):
    save_book_with_three_sheets()
    warnings = []
    dcam.refine_sheet("book.xlsx", name, on_warning=warnings.append)
    wanted = "id,dc.title,dc.language\n+,'=1+1,en\n,,\n007,B,\n8,,\n"
    assert Path(name).read_bytes() == wanted.replace(",", delimiter).encode()
    assert [warning.rule for warning in warnings] == ["left-out", "escaped-formula", "left-out"]


def test_a_sheet_that_may_hold_records_is_not_copied_unmended_in_silence():
    book = openpyxl.Workbook()
    book.active.append(["dc.title", "dc.language"])
    book.create_sheet("Choices").append(["Language"])
    more = book.create_sheet("More")
    more.append(["Title", "Language", "Box", "Folder"])
    more.append(["Map", "English", "1", "2"])
    book.save("book.xlsx")
    warnings = []
    dcam.refine_sheet("book.xlsx", "out.xlsx", on_warning=warnings.append)
    assert [warning.rule for warning in warnings] == ["not-mended"]
    assert 'the sheet "More"' in warnings[0].message
    assert openpyxl.load_workbook("out.xlsx")["More"]["B2"].value == "English"


# Generated and public sheets.

HEADINGS = ["id", "dc.title[en]", "dc.subject", "Language", "dc.date.issued", "dc.type"]
# None of these makes a value that can be mended, in any order.
SOUND_BITS = [*',;\t"\r\n =\x1a\ufeff\x85\u2028', "\r\n", '""', "Qx", "ж", "Qx::a::600"]
FAULTY_BITS = ["English", "4 March 1921", "text", "MÃ¼ller", "||", "::a::600", "; ", " ", "\r\n"]
FAULTY_BITS += ["&amp;", "&quot;", "&#44;", "&#61;", "&#124;", "&#10;", "&nbsp;", '"', "=", ","]
delimiters = st.sampled_from(",;\t")
line_ends = st.sampled_from(["\n", "\r\n", "\r"])


def texts_of(bits, longest):
    return st.lists(st.sampled_from(bits), max_size=longest).map("".join)


@given(st.sampled_from(["", "\ufeff"]), delimiters, line_ends, texts_of(SOUND_BITS, 60))
def test_with_nothing_to_mend_any_text_comes_back_byte_for_byte(mark, delimiter, line_end, body):
    sheet = mark + delimiter.join(HEADINGS) + line_end + body
    result = refined(sheet, format="csv")
    assert (result.text, result.changes) == (sheet, [])


@given(
    st.lists(st.lists(texts_of(FAULTY_BITS, 4), min_size=6, max_size=6), max_size=4),
    delimiters,
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    st.sampled_from([(), ("dc:subject", "dc:language")]),
)
def test_a_mended_sheet_has_the_same_shape_and_is_done_in_one_run(rows, delimiter, quoting, lists):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, quoting=quoting).writerows([HEADINGS, *rows])
    result = refined(text.getvalue(), separate=lists)
    header, *mended_rows = rows_in(result.text, delimiter=delimiter)
    assert header == HEADINGS

    changed_rows = set()
    for number, (row, mended_row) in enumerate(zip(rows, mended_rows, strict=True), 2):
        assert mended_row[0] == row[0]
        for cell, mended in zip(row, mended_row, strict=True):
            assert mended.count("::a::600") == cell.count("::a::600") or "||" in cell
            if mended != cell:
                changed_rows.add(str(number))
                assert cell.strip().startswith("=") or not mended.strip().startswith("=")
    assert {change[1] for change in result.changes} == changed_rows
    assert refined(result.data, separate=lists).data == result.data


PUBLIC_TEXTS = [f"corpus/sheets/*/*.{extension}" for extension in ("csv", "tsv", "txt")]


@corpora.each(*PUBLIC_TEXTS)
def test_with_no_rule_in_force_a_public_sheet_comes_back_byte_for_byte(path):
    assert refined(path.read_bytes(), ignore=COUNTED_AS, format="csv").data == path.read_bytes()


def records_in(path):
    records = dcam.iter_records(path, on_warning=lambda _: None, on_error=lambda _: None)
    return [dcam.refine(record.description_set).as_dict() for record in records]


@corpora.each(*PUBLIC_TEXTS, "corpus/sheets/*/*.xlsx")
def test_a_mended_public_sheet_refines_to_the_same_records_and_needs_no_more(path):
    mended, again = Path("mended" + path.suffix), Path("again" + path.suffix)
    dcam.refine_sheet(path, mended, on_warning=lambda _: None)
    assert records_in(mended) == records_in(path)
    assert not dcam.refine_sheet(mended, again, on_warning=lambda _: None).tally
    assert again.read_bytes() == mended.read_bytes()


@corpora.each(*PUBLIC_TEXTS, "corpus/sheets/*/*.xlsx")
def test_a_cell_of_a_public_sheet_changes_only_if_lint_has_a_note_on_it(path):
    listed = io.StringIO()
    dcam.refine_sheet(path, "mended" + path.suffix, changes=listed, on_warning=lambda _: None)
    changed = {(int(line), property) for _, line, property, *_ in rows_in(listed.getvalue())[1:]}
    findings = dcam.validate(path, lint=True).findings
    assert changed <= {(f.line, plain_name(f.property)) for f in findings if f.property}
