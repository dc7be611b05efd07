"""Rows as records."""

import csv
import datetime
import io
import zipfile

import openpyxl
import pytest

import dcam_rdf as dcam
from tests import corpora
from tests.commands import run
from tests.samples import EX, EXAMPLES, caught, saved, turtle


def read(data, name="sheet.csv", folder=None, **options):
    """The sets, the warnings and the errors."""
    source = io.BytesIO(data.encode() if isinstance(data, str) else data)
    source.name, errors = name, []
    with caught() as warnings:
        records = list(dcam.iter_records(source, on_error=errors.append, **options))
    return [record.description_set for record in records], warnings, errors


def titles(sets):
    return [one.text("dc:title") for one in sets]


@pytest.mark.parametrize(
    ("heading", "cell", "statement"),
    [
        ("http://purl.org/dc/terms/title", "T", 'dcterms:title "T"'),
        ("<http://example.org/p1>", "T", 'ex:p1 "T"'),
        ("dct:title", "T", 'dcterms:title "T"'),
        ("foaf:name", "T", 'foaf:name "T"'),
        ("DC:Title", "T", 'dc:title "T"'),
        ("dc_title", "T", 'dc:title "T"'),
        ("Dublin Core:Title", "T", 'dc:title "T"'),
        ("Dublin Core : Date Created", "1", 'dcterms:created "1"'),
        ("TITLE", "T", 'dc:title "T"'),
        ("is part of", "T", 'dcterms:isPartOf "T"'),
        ("Alternative Title", "T", 'dcterms:alternative "T"'),
        ("Spatial Coverage", "T", 'dcterms:spatial "T"'),
        ("creator_2", "A; B||C", 'dc:creator "A; B||C"'),
        ("Subject 12", "T", 'dc:subject "T"'),
        ("Subject (2)", "T", 'dc:subject "T"'),
        ("Subject [2]", "T", 'dc:subject "T"'),
        ("dcterms:subject2", "T", 'dcterms:subject "T"'),
        ("dcterms:title @fr", "T", 'dcterms:title "T"@fr'),
        ("dcterms:title ^^literal", "T", 'dcterms:title "T"'),
        ("dc.date.issued[en_US]", "1921", 'dcterms:issued "1921"@en-US'),
        ("dc.title[]", "a; b", 'dc:title "a; b"'),
        ("dc.title[*]", "T", 'dc:title "T"'),
        ("dc.title fr", "T", 'dc:title "T"@fr'),
        ("dc.subject.1", "T", 'dc:subject "T"'),
        ("dc.contributor.author", "A || B||", 'dc:creator "A", "B"'),
        ("dc.subject", "std::vector::size", 'dc:subject "std::vector::size"'),
        (
            "dc.subject.lcsh",
            "Frogs",
            'dc:subject [ dcam:memberOf dcterms:LCSH ; rdf:value "Frogs" ]',
        ),
        ("dc.creator", "A::http://example.org/a::600", 'dc:creator ex:a . ex:a rdf:value "A"'),
        (
            "dc.identifier.uri",
            "http://example.org/1",
            'dc:identifier "http://example.org/1"^^dcterms:URI',
        ),
        (
            "Relation ^^uri-label",
            "http://example.org/a An A",
            'dc:relation ex:a . ex:a rdf:value "An A"',
        ),
        ("dc:type (URI)", "dcmitype:Text", "dc:type dcmitype:Text"),
        ("coverage.spatial", "A||B", 'dcterms:spatial "A", "B"'),
        ("contributor.author[en]", "A", 'dc:creator "A"@en'),
        ("field_subject", "A|B", 'dc:subject "A", "B"'),
        ("field_table_of_contents", "T", 'dcterms:tableOfContents "T"'),
        ("Relation (isPartOf)", "T", 'dcterms:isPartOf "T"'),
        ("subject (lcsh)", "T", 'dc:subject [ dcam:memberOf dcterms:LCSH ; rdf:value "T" ]'),
        (
            "dc.subject",
            "Arts::Music::Jazz::http://example.org/a::600",
            'dc:subject ex:a . ex:a rdf:value "Arts::Music::Jazz"',
        ),
        ("dc.subject", "Europe::History::1900", 'dc:subject "Europe::History::1900"'),
        ("dc:title", "'=1", 'dc:title "\'=1"'),
    ],
)
def test_a_heading_is_understood_as_it_is(heading, cell, statement):
    (record,), warnings, _ = read(f"dc:rights,{heading}\nfree,{cell}\n")
    assert record.isomorphic(turtle(f'[] dc:rights "free" ; {statement} .'))
    assert warnings == []


@pytest.mark.parametrize(
    ("heading", "cell", "statement", "said"),
    [
        ("dc.contributor.editor", "A", 'dc:contributor "A"', "without its qualifier"),
        ("dc:issued", "1", 'dcterms:issued "1"', "is read as dcterms:issued"),
        ("dc.creator", "A::virtual::12::600", 'dc:creator "A"', "authority is left out"),
        ("dc.creator", "A::http://example.org/a::100", 'dc:creator "A"', "authority is left out"),
        ("dc:relation (URI)", "Box 12", 'dc:relation "Box 12"', "kept as text"),
        ("dc.title[English!]", "T", 'dc:title "T"', "no language"),
        ("dc.subject", "A::B::srsc:1::600", 'dc:subject "A::B"', "left out"),
        ("dc.creator", "A::will be generated::ORCID::1::600", 'dc:creator "A"', "left out"),
        ('"Title\n(as printed)"', "T", 'dc:title "T"', "is read as dc:title"),
        ("Date [yyyy]", "1", 'dc:date "1"', "is read as dc:date"),
        ("Creator - surname first", "A", 'dc:creator "A"', "is read as dc:creator"),
        ("Extent (cm)", "1", 'dcterms:extent "1"', "is read as dcterms:extent"),
        ("Title (fr)", "T", 'dc:title "T"@fr', "taken for a language"),
        ("Title [fr]", "T", 'dc:title "T"@fr', "taken for a language"),
    ],
)
def test_a_guess_is_reported(heading, cell, statement, said):
    (record,), (warning,), _ = read(f"{heading}\n{cell}\n")
    assert record.isomorphic(turtle(f"[] {statement} ."))
    assert said in warning.message


def test_unknown_qualifiers_are_listed_once():
    _, (warning,), _ = read("dc.source.volume,dc.source.volume[en],dc.identifier.doi\n1,2,3\n")
    assert warning.message.endswith("without its qualifier: dc.source.volume, dc.identifier.doi")


def test_one_warning_names_the_columns_that_are_left_out():
    header = "id,dc.title,dc.description.provenance,local.shelf,Location,dc:creator §private,Date (internal)"
    sets, (warning,), _ = read(f"{header}\n1,A,x,y,z,p,1\n2,B,x,y,z,p,2\n")
    assert [one.as_dict() for one in sets] == [{"dc:title": ["A"]}, {"dc:title": ["B"]}]
    assert warning.line == 1
    assert all(f'"{name}"' in warning.message for name in header.split(",") if name != "dc.title")


def test_repeated_uri_and_label_columns_pair_up_in_order():
    header = ",".join(["dc:creator (URI),dc:creator (label)"] * 2)
    (record,), warnings, _ = read(f"{header}\n{EX.a},A,{EX.b},B\n")
    wanted = '[] dc:creator ex:a, ex:b . ex:a rdf:value "A" . ex:b rdf:value "B" .'
    assert (record.isomorphic(turtle(wanted)), warnings) == (True, [])


def test_a_second_column_that_names_the_resource_is_reported():
    (record,), (warning,), _ = read(f"rdf:about,@id,dc:title\n{EX.a},{EX.b},T\n")
    assert record.primary.uri == EX.a
    assert '"@id" (an earlier column names the resource)' in warning.message


def test_archivematica_s_cells_are_never_split():
    sets, _, _ = read("filename,dc.title\nobjects/a.tif,A||B::c::1\n")
    assert titles(sets) == ["A||B::c::1"]


def test_contentdm_has_no_quoting_and_its_dates_are_the_record_s():
    header = "Title\tDate Created\tType\tOCLC number\tDate created\tDate modified\tCONTENTdm number"
    rows = [
        f"{title}\t1939\tImage\t\t2010-05-18\t2011-01-01\t7"
        for title in ('"I" Tank', '"All"', '"Open')
    ]
    sets, (warning,), _ = read("\n".join([header, *rows]), "export.txt")
    assert titles(sets) == ['"I" Tank', '"All"', '"Open']
    assert sets[0].texts("dcterms:created") == ["1939"]
    assert sets[0].texts("dcterms:modified") == []
    assert "date of CONTENTdm's record" in warning.message


def test_a_contentdm_export_may_have_been_trimmed_and_saved_from_a_spreadsheet():
    header = "Title\tDate created\tDate modified\tReference URL"
    rows = [f"{title}\t2010-05-18\t2011-01-01\t{EX.a}" for title in ('"A, B"', '"""I"" Tank"')]
    sets, _, _ = read("\n".join([header, *rows]), "export.txt")
    assert [one.as_dict() for one in sets] == [{"dc:title": ["A, B"]}, {"dc:title": ['"I" Tank']}]


@pytest.mark.parametrize("delimiter", ",;\t|")
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_row_s_number_is_its_line_however_the_sheet_is_saved(delimiter, encoding, tmp_path):
    rows = [
        ["Our maps"],
        [],
        ["Title", "Format"],
        ['Two,\n"lines"; é', "a/b"],
        ["", ""],
        ["B", "text/"],
    ]
    csv.writer(text := io.StringIO(), delimiter=delimiter).writerows(rows)
    path = saved(tmp_path / "maps.csv", text.getvalue().encode(encoding))
    assert titles(read(path.read_bytes())[0]) == ['Two,\n"lines"; é', "B"]
    findings = {f.rule: f for f in dcam.validate(path, lint=True).findings}
    assert findings["malformed-media-type"].line == 6
    assert "record" not in str(findings["malformed-media-type"]).removeprefix(str(path))
    assert '"Our maps"' in findings["left-out"].message


@pytest.mark.parametrize(
    ("bad", "cause"),
    [(b'"B,x', "never closed"), (b"B\xff,x", "0xFF"), (b",,x", "nothing in the columns")],
)
def test_a_bad_row_costs_only_itself(bad, cause):
    data = "dc:title,dc:creator,shelf\nÅ,é,1\n".encode() + bad + '\nC,"x, ü",3\nD,y,4\n'.encode()
    sets, _, (error,) = read(data)
    assert titles(sets) == ["Å", "C", "D"]
    assert (error.line, cause in error.message) == (3, True)


def test_a_mark_that_opens_a_cell_among_tabs_swallows_no_rows():
    sets, _, _ = read('dc:title\tdc:creator\n"A\tx\nB\ty\n12"\tz\n')
    assert titles(sets) == ['"A', "B", '12"']


@pytest.mark.parametrize(
    ("row", "said"),
    [
        ("A,x,y", "may have shifted"),
        ('"A,""x, y"""', "quoted as one cell"),
        ("dc:title,dc:creator\nA,x", "repeats the header"),
    ],
)
def test_an_odd_row_is_reported(row, said):
    sets, (warning,), _ = read(f"dc:title,dc:creator\n{row}\n")
    assert (titles(sets), warning.line) == (["A"], 2)
    assert said in warning.message


@pytest.mark.parametrize("left_out", [1, 2])
def test_a_row_of_labels_beside_a_row_of_properties_is_no_record(left_out):
    rows = ["dcterms:title,dcterms:creator,dcterms:issued", "A,B,1921"]
    rows.insert(left_out - 1, "Title,Creator,Date")
    (record,), (warning,), _ = read("\n".join(rows))
    assert (record.text("dcterms:issued"), warning.line) == ("1921", left_out)


@pytest.mark.parametrize(("row", "said"), [("B, The,", "3 cells, not 2"), ("B", "1 cell, not 2")])
def test_a_row_of_another_length_than_the_rest_is_reported(row, said):
    sets, (warning,), _ = read(f"dc:title,dc:creator\nA,\n{row}\nC,x\n")
    assert (titles(sets), warning.line, said in warning.message) == (["A", "B", "C"], 3, True)


@pytest.mark.parametrize("rows", ["A,x,1,\nB,y,2,", "A,x\nB,y\nC,z,3", "A\nB,y"])
def test_empty_last_cells_may_be_added_or_dropped_throughout(rows):
    assert read(f"dc:title,dc:creator,dc:date\n{rows}\n")[1:] == ([], [])


def test_a_cell_may_be_longer_than_python_s_csv_allows():
    assert titles(read(f'dc:title,dc:type\n"{"a," * 100_000}",x')[0]) == ["a," * 100_000]


def test_the_subject_may_be_an_identifier():
    (record,), _, _ = read(f"Title,Identifier,Identifier\nA,12,{EX.a}\n", subject="identifier")
    assert record.primary.uri == EX.a


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append([cell[0] if isinstance(cell, tuple) else cell for cell in row])
            for given, cell in zip(row, sheet[sheet.max_row], strict=False):
                if isinstance(given, tuple):
                    cell.number_format = given[1]
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def test_a_workbook_s_cells_are_what_the_user_sees():
    march = datetime.date(1921, 3, 1)
    cells = [1921, 1921.0, datetime.date(1921, 3, 4), march, (march, "mmm-yy"), "007", (7, "000")]
    sets, _, _ = read(workbook(Items=[["dc:date"], *([cell] for cell in cells)]), "book.xlsx")
    wanted = ["1921", "1921", "1921-03-04", "1921-03-01", "1921-03", "007", "007"]
    assert [one.text("dc:date") for one in sets] == wanted


def test_a_number_has_the_digits_that_it_is_shown_with_and_rounding_is_reported():
    cells = [(823.1, "000.00"), (5.133, "000.00"), (3785955, "0000\\-0000"), (-2, "00.0"), 1e-7]
    data = workbook(Items=[["dc:subject"], *([cell] for cell in cells)])
    sets, (warning,), _ = read(data, "book.xlsx")
    assert 'does not show of a value is left out (row 3: "000.00")' in warning.message
    assert [one.text("dc:subject") for one in sets] == [
        "823.10",
        "005.13",
        "0378-5955",
        "-02.0",
        "0.0000001",
    ]


def test_each_sheet_is_read_or_named(tmp_path):
    data = workbook(
        Help=[["Fill in"]], Maps=[["dc:title"], ["A"]], Books=[["dc:format"], ["text/"]]
    )
    sets, (warning,), _ = read(data, "book.xlsx")
    assert (len(sets), '"Help" is left out' in warning.message) == (2, True)
    report = dcam.validate(saved(tmp_path / "book.xlsx", data), lint=True)
    assert any("sheet=Books" in str(f) for f in report.findings if f.rule == "malformed-media-type")


def test_a_hidden_sheet_is_named():
    book = openpyxl.load_workbook(
        io.BytesIO(workbook(A=[["dc:title"], ["A"]], Old=[["dc:title"], ["B"]]))
    )
    book["Old"].sheet_state = "hidden"
    book.save(stream := io.BytesIO())
    sets, (warning,), _ = read(stream.getvalue(), "book.xlsx")
    assert (titles(sets), '"Old" is left out, as it is hidden' in warning.message) == (["A"], True)


def test_the_columns_file_may_speak_of_any_sheet():
    data = workbook(Maps=[["dc:title", "Shelf"], ["A", "1"]], Books=[["Titre"], ["B"]])
    sets, _, errors = read(
        data, "book.xlsx", columns=io.StringIO("column,property\nTitre,dc:title")
    )
    assert (titles(sets), errors) == (["A", "B"], [])


def test_among_other_files_only_a_plain_header_makes_records(tmp_path):
    files = {
        "records.csv": "dc.title\nA\n",
        "labels.tsv": "Title\tCreator\tDate\tSubject\tShelf\nB\tx\t1\ty\tz\n",
        "book.xlsx": workbook(Items=[["Title", "Creator"], ["C", "x"]]),
        "profile.csv": (EXAMPLES / "profile.csv").read_text(),
        "profile.xlsx": workbook(TAP=[["propertyID"], ["dc:title"]]),
        "films.csv": "id,type,title,year,price,rating,description\n1,film,X,1999,3,4,good\n",
        "mapping.csv": "field,term\nTitre,dc:title\nAuteur,dc:creator\n",
        "nodes.csv": "@id,type,price\nn1,shop,3\n",
        "display.csv": "field,name\ntitle,Title\ndate,Date\n",
        "cyrillic.csv": "год,цена\nдесять,сорок\n".encode("cp1251"),
        "~$book.xlsx": b"\x05staff\0\0",
    }
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        for name, content in files.items():
            archive.write(saved(tmp_path / "in" / name, content), name)
    for source in ("in", "all.zip"):
        with caught():
            summary = dcam.convert(tmp_path / source, tmp_path / "out.jsonl")
        found = [record.description_set for record in dcam.iter_records(tmp_path / "out.jsonl")]
        assert sorted(titles(found)) == ["A", "B", "C"]
        assert (summary.passed_over, summary.skipped) == (8, 0)


@pytest.mark.parametrize(
    ("data", "said"),
    [
        ("Titre,Auteur\nA,B\n", "describe_columns"),
        ("shapeID,propertyID\nbook,dc:title\n", "profile="),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "CSV or XLSX"),
    ],
)
def test_a_table_that_holds_no_records_says_what_to_do(data, said):
    with pytest.raises(dcam.FormatError, match=said):
        read(data)


@pytest.mark.parametrize(
    ("text", "name"),
    [
        (f"@id,dc:title\n{EX.a},A\n", "<stdin>"),
        (f"<{EX.p}>\t<http://purl.org/dc/elements/1.1/title>\nx\tA\n", "sheet.tsv"),
        (f'<{EX.a}>\t<http://purl.org/dc/elements/1.1/title>\t"A" .\n', "triples.tsv"),
    ],
)
def test_a_header_is_told_from_turtle(text, name):
    assert titles(read(text, name)[0]) == ["A"]


def test_a_cell_cannot_pass_for_another_format():
    cell = '<?xml version="1.0"?><OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/">'
    assert titles(read(f"dc:title\n{cell}\n", "<stdin>")[0]) == [cell]


def test_a_large_sheet_gives_the_same_bytes_on_any_number_of_workers(tmp_path):
    rows = "".join(f'{n},"{"x" * 900}\n{n}"\n' for n in range(4000))
    path = saved(tmp_path / "large.csv", f"dc:identifier,dc:title\n{rows}")
    one, two = (run("convert", path, "-t", "jsonl", "-j", jobs).stdout for jobs in (1, 2))
    assert one == two
    assert one.count("\n") == 4000
    assert f'"source": "{path}#row=4001"' in one.splitlines()[-1]


@corpora.each("corpus/sheets/*/*")
def test_a_real_sheet_gives_a_record_for_each_row_and_accounts_for_each_cell(path):
    if path.suffix == ".xlsx":
        cells = openpyxl.load_workbook(path).worksheets[0].values
        table = [["" if cell is None else str(cell) for cell in row] for row in cells]
    else:
        text = path.read_text(encoding="utf-8-sig")
        has_tabs = "\t" in text.partition("\n")[0]
        dialect = {"delimiter": "\t", "quoting": csv.QUOTE_NONE} if has_tabs else {}
        table = list(csv.reader(io.StringIO(text), skipinitialspace=True, **dialect))
        table = [next(csv.reader(row)) if len(row) == 1 else row for row in table]
    header, *rows = [row for row in table if any(map(str.strip, row))]
    sets, warnings, errors = read(path.read_bytes(), path.name)
    assert (len(sets), errors) == (len(rows), [])
    named = " ".join(w.message for w in warnings if "columns are left out" in w.message)
    for row, record in zip(rows, sets, strict=True):
        texts = [text for found in record.as_dict().values() for text in found]
        for heading, cell in zip(header, row, strict=False):
            for part in cell.split("||") if f'"{heading.strip()}"' not in named else ():
                wanted = part.partition("::")[0].removesuffix(" 00:00:00").strip()
                wanted = wanted.partition(" ")[2] if "uri-label" in heading else wanted
                assert not wanted or any(wanted in text for text in texts), (heading, cell)
