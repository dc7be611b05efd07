import io
from collections import Counter

import openpyxl
import pytest

import dcam_rdf as dcam
from tests.crosswalks.tables import HEADER, assert_crosswalk, table_in
from tests.samples import EX, turtle


def heading(text):
    return f'[ dcam:memberOf dcterms:LCSH ; rdf:value "{text}" ]'


@pytest.mark.parametrize(
    ("rows", "before", "after"),
    [
        ("dc:title,dcterms:title", 'dc:title "T" ; dc:date "1"', 'dcterms:title "T" ; dc:date "1"'),
        ("dc:source,-", 'dc:title "T" ; dc:source "S", ex:o', 'dc:title "T"'),
        ("dc:subject,,;", 'dc:subject " a; b ;;"@en, ";"', 'dc:subject "a"@en, "b"@en, ";"'),
        ("dc:title,,,en", 'dc:title "a", "b"@de, 1', 'dc:title "a"@en, "b"@de, 1'),
        ("dc:subject,,;,,dcterms:LCSH", 'dc:subject "a; b"', f"dc:subject {heading('a')}, {heading('b')}"),
        ("dc:subject,,,,dcterms:MESH", f"dc:subject {heading('a')}", f"dc:subject {heading('a')}"),
        ("dc:subject,,,,dcterms:LCSH", 'dc:subject [ rdf:value "a" ]', f"dc:subject {heading('a')}"),
        ("dc:date,,,,dcterms:W3CDTF", 'dc:date "1901"@en, 1902', 'dc:date "1901"^^dcterms:W3CDTF, 1902'),
        (
            "dc:rights,,,,,uri",
            'dc:rights " http://example.org/r ", "urn:x:1", "Vol.3:12", "http://a b", "Free"',
            'dc:rights ex:r, <urn:x:1>, "Vol.3:12", "http://a b", "Free"',
        ),
        (
            "dc:subject,dcterms:subject,;,en,dcterms:LCSH",
            'dc:subject ex:o, [ rdf:value "a; b" ; rdfs:comment "c" ] . ex:o rdf:value "o"',
            'dcterms:subject ex:o, [ rdf:value "a; b" ; rdfs:comment "c" ] . ex:o rdf:value "o"',
        ),
        ("dc:title,dcterms:title\ndc:title,rdfs:label", 'dc:title "T"', 'dcterms:title "T" ; rdfs:label "T"'),
        ("dc:title,dc:date\ndc:date,dc:title", 'dc:title "T" ; dc:date "D"', 'dc:date "T" ; dc:title "D"'),
        ("dc:title,dcterms:title", 'dc:relation [ dc:title "T" ]', 'dc:relation [ dcterms:title "T" ]'),
        ("dc:Title,dc:title", 'dc:Title "T"', 'dc:title "T"'),
        ("dc:rights,dcterms:rights,,,,,,None", 'dc:rights "Own"', 'dcterms:rights "Own"'),
        (
            "dc:rights,dcterms:rights,,en,,,,None",
            'dc:title "T" ; dc:relation [ dc:rights "Its" ]',
            'dc:title "T" ; dcterms:rights "None"@en ; dc:relation [ dcterms:rights "Its"@en ]',
        ),
        (",dc:source,,,,uri,,http://example.org/m", 'dc:source "S"', 'dc:source "S", ex:m'),
        (
            "dc:source,-",
            'dc:title "T" ; dc:source [ ex:p [ ex:q 1 ], _:x ] ; dc:relation _:x . _:x ex:q 2',
            'dc:title "T" ; dc:relation [ ex:q 2 ]',
        ),
    ],
)  # fmt: skip
def test_what_a_row_does(tmp_path, rows, before, after):
    assert_crosswalk(table_in(tmp_path, rows), before, after)


def test_statements_keep_their_order_and_their_repeats(tmp_path):
    table = dcam.load_crosswalk(table_in(tmp_path, "dc:creator,dcterms:creator,;"))
    statements = [("dc:creator", "Li; Li"), ("dc:title", "T"), ("dc:creator", "Kay")]
    record = dcam.DescriptionSet(dcam.Description([dcam.Statement(*pair) for pair in statements]))
    result = dcam.crosswalk(record, table)
    assert type(result) is dcam.DescriptionSet
    assert [str(one.value) for one in result.primary.statements] == ["Li", "Li", "T", "Kay"]


def test_the_primary_description_stays_primary_without_its_title(tmp_path):
    table = dcam.load_crosswalk(table_in(tmp_path, "dc:title,-"))
    record = turtle('ex:b ex:p 1, 2, 3 . ex:a dc:title "T" ; ex:p 1 .')
    assert dcam.crosswalk(record, table).primary.uri == EX.a
    with pytest.raises(dcam.EmptyError, match="no statement is left"):
        dcam.crosswalk(turtle('ex:a dc:title "T" .'), table)


def test_the_tally_counts_each_row_and_each_property_without_one(tmp_path):
    table = dcam.load_crosswalk(
        table_in(tmp_path, "dc:rights,,;,,,uri\ndc:source,-\n,dc:type,,,,,,Text")
    )
    tally = Counter()
    dcam.crosswalk(
        turtle('ex:s dc:rights "urn:x:1; a; b" ; dc:source 1 ; dc:date 1, 2 .'), table, tally=tally
    )
    assert tally == {
        "row 2, dc:rights: taken": 3,
        "row 2, dc:rights: matched": 1,
        "row 2, dc:rights: left": 2,
        "row 3, dc:source: taken": 1,
        "row 3, dc:source: dropped": 1,
        "row 4, dc:type: added": 1,
        "dc:date has no row": 2,
    }


def test_a_table_may_be_a_workbook_with_a_title_and_its_headings_in_any_order(tmp_path):
    book = openpyxl.Workbook()
    for row in (
        ["Our crosswalk"],
        [],
        ["Property", "Note", " FROM"],
        ["dcterms:title", "", "dc:title"],
    ):
        book.active.append(row)
    book.save(tmp_path / "table.xlsx")
    assert_crosswalk(tmp_path / "table.xlsx", 'dc:title "T"', 'dcterms:title "T"')


def test_the_encoding_is_that_of_the_table_and_of_a_lookup_that_is_not_utf_8(tmp_path):
    (tmp_path / "old.csv").write_bytes("text,label\nкарта,map\n".encode("koi8-r"))
    (tmp_path / "new.csv").write_bytes("text,label\nкнига,book\n".encode())
    (tmp_path / "t.csv").write_bytes(
        "from,separator,lookup,value\ndc:type,;,old.csv|new.csv,карта;книга".encode("koi8-r")
    )
    table = dcam.load_crosswalk(tmp_path / "t.csv", encoding="koi8-r")
    assert dcam.crosswalk(turtle("ex:s ex:p 1 ."), table).texts("dc:type") == ["map", "book"]


@pytest.mark.parametrize(
    ("rows", "row", "cause"),
    [
        ("from,propety\ndc:title,dcterms:title", 1, "did you mean property?"),
        ("from,property", 1, "the table has no row"),
        ("dc:title\ndc:date,dctrems:date", 3, "did you mean dcterms:date?"),
        ("cd:title,dcterms:title", 2, "nor a name with a known prefix"),
        ("dc:title,dcterms:titel", 2, "did you mean dcterms:title?"),
        ("dc:subject,,,,dcterms:LCHS", 2, "did you mean dcterms:LCSH?"),
        ("dc:date,,,en,dcterms:W3CDTF", 2, "never both"),
        ("dc:title,,,English!", 2, "not a language tag"),
        ("dc:title,,,,,label", 2, "not one of: text, uri"),
        (",dc:type", 2, "needs a property and a value"),
        ("dc:type,-,;", 2, "no use for separator"),
        ("dc:type,dcterms:type\ndc:type,-", 3, "this row and row 2 both take dc:type"),
        ("dc:type,,,,,,,a,b", 2, "more cells than the header"),
        ("dc:type,,,,,,gone.csv", 2, "gone.csv: cannot read"),
        ("dc:type,,,,,,bare.ttl", 2, "bare.ttl: this vocabulary has no labels"),
    ],
)
def test_a_bad_table_is_refused_with_its_file_its_row_and_the_cause(tmp_path, rows, row, cause):
    table = table_in(tmp_path, rows, bare_ttl="ex:a skos:broader ex:b .")
    with pytest.raises(dcam.DcamError) as raised:
        dcam.load_crosswalk(table)
    assert (raised.value.source, raised.value.line) == (str(table), row)
    assert cause in raised.value.message


def test_a_table_must_be_loaded_first():
    with pytest.raises(TypeError, match="as load_crosswalk gives"):
        dcam.crosswalk(turtle("ex:s ex:p 1 ."), io.StringIO(HEADER))
