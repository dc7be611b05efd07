import subprocess
import sys

import numpy
import pandas
import pytest

import dcam_rdf as dcam
from tests import oracle
from tests.samples import EX, turtle

from_dict = dcam.DescriptionSet.from_dict
PELL = '[ foaf:name "Pell" ; foaf:based_near [ rdfs:label "Port Orr" ] ]'


def assert_graph(record, text):
    assert oracle.canonical(record) == oracle.expected(text)


def test_a_set_is_one_value_and_brings_its_descriptions():
    pell = from_dict({"foaf:name": "Pell", "foaf:based_near": {"rdfs:label": "Port Orr"}})
    kay = from_dict({"foaf:name": "Kay", "foaf:based_near": {"rdfs:label": "Wick"}})
    expected = f"""[] dc:source [ dc:title "S" ] ;
        dc:creator {PELL}, [ foaf:name "Kay" ; foaf:based_near [ rdfs:label "Wick" ] ] ."""
    source = {"dc:source": {"dc:title": "S"}}
    assert_graph(from_dict({**source, "dc:creator": [pell, kay]}), expected)
    assert_graph(from_dict(source).with_added("dc:creator", pell, kay), expected)


def test_a_set_that_is_given_twice_is_one_resource():
    pell = turtle(f"{PELL} .")
    record = from_dict({"dc:creator": pell, "dc:publisher": pell})
    assert_graph(
        record,
        '[] dc:creator _:p ; dc:publisher _:p . _:p foaf:name "Pell" ; foaf:based_near [ rdfs:label "Port Orr" ] .',
    )


def test_the_related_sets_of_a_record_serve_as_its_own_values():
    book = turtle('ex:b dc:title "T" ; dc:creator _:p . _:p foaf:name "Pell" ; foaf:made ex:b .')
    (author,) = book.related("dc:creator")
    assert_graph(
        book.with_added("dc:publisher", author).without("dc:creator", author),
        'ex:b dc:title "T" ; dc:publisher [ foaf:name "Pell" ; foaf:made ex:b ] .',
    )
    renamed = author.with_values("foaf:name", "Orr")
    assert_graph(
        book.with_values("dc:creator", renamed),
        'ex:b dc:title "T" ; dc:creator [ foaf:name "Orr" ; foaf:made ex:b ] .',
    )


def test_a_description_of_another_set_warns_of_what_stays_behind_and_links_to_nothing_here():
    pell = turtle(f"{PELL} .").primary
    with pytest.warns(dcam.DcamWarning, match="foaf:based_near is left out; give that set"):
        record = from_dict({"dc:source": {"dc:title": "S"}, "dc:creator": pell})
    assert_graph(
        record,
        '[] dc:source [ dc:title "S" ] ; dc:creator [ foaf:name "Pell" ; foaf:based_near [] ] .',
    )


def test_the_key_id_and_the_set_s_own_prefixes_hold_at_any_depth():
    town = {"@id": "ex:wick"}
    fields = {
        "@id": "ex:b",
        "ex:by": [{"@id": "ex:pell", "ex:near": town}, {"@id": None, "ex:n": 1}],
    }
    record = from_dict(fields, prefixes={"ex": EX})
    assert_graph(record, "ex:b ex:by ex:pell, [ ex:n 1 ] . ex:pell ex:near ex:wick .")
    assert record.prefixes == {"ex": str(EX)}
    assert record.primary.uri == EX.b


def test_two_uris_for_one_resource_are_refused():
    assert from_dict({"@id": EX.a, "dc:title": "T"}, EX.a).primary.uri == EX.a
    with pytest.raises(dcam.ModelError, match="a resource has one URI"):
        from_dict({"@id": EX.a, "dc:title": "T"}, EX.b)


def test_a_well_known_prefix_keeps_its_meaning_with_a_warning():
    with pytest.warns(dcam.DcamWarning, match="so means <https://schema.org/name>"):
        from_dict({"schema:name": "T"}, prefixes={"schema": "http://schema.org/"})


def test_the_rows_of_a_data_frame_lose_only_their_missing_cells():
    frame = pandas.DataFrame(
        {
            "@id": [EX.a, None],
            "dc:title": ["Tides", "Dunes"],
            "dc:date": pandas.to_datetime(["1901-02-03", None]),
            "dcterms:extent": pandas.array([3, None], dtype="Int64"),
            "dc:format": [0.5, float("nan")],
        }
    )
    expected = [
        'ex:a dc:title "Tides" ; dc:date "1901-02-03T00:00:00"^^xsd:dateTime ; dcterms:extent 3 ; dc:format "0.5"^^xsd:double .',
        '[] dc:title "Dunes" .',
    ]
    for rows in frame.to_dict("records"), [row for _, row in frame.iterrows()]:
        for row, text in zip(rows, expected, strict=True):
            assert_graph(from_dict(row), text)


@pytest.mark.parametrize(
    ("scalar", "literal"),
    [
        (numpy.int64(3), "3"),
        (numpy.uint8(3), "3"),
        (numpy.bool_(True), "true"),
        (numpy.float32(0.1), '"0.1"^^xsd:double'),
        (numpy.datetime64("1901-02-03"), '"1901-02-03"^^xsd:date'),
        (numpy.datetime64("2001-02-03T04:05:06.000000007"), '"2001-02-03T04:05:06.000000007"^^xsd:dateTime'),
    ],
)  # fmt: skip
def test_a_scalar_of_numpy_is_a_typed_literal(scalar, literal):
    assert_graph(from_dict({"dc:format": scalar}), f"[] dc:format {literal} .")


@pytest.mark.parametrize(
    "missing", [pandas.NaT, pandas.NA, numpy.nan, numpy.datetime64("NaT", "s")]
)
def test_a_missing_value_is_left_out_of_a_dict_and_refused_in_a_statement(missing):
    fields = {"dc:title": ["T", missing], "dc:date": missing, "dc:creator": {"foaf:name": missing}}
    assert_graph(from_dict(fields), '[] dc:title "T" .')
    with pytest.raises(dcam.ModelError):
        dcam.Statement("dc:date", missing)


def test_building_imports_neither_pandas_nor_numpy():
    program = """import sys, dcam_rdf
dcam_rdf.DescriptionSet.from_dict({"dc:title": ["T", float("nan")]})
print({"pandas", "numpy"} & sys.modules.keys())"""
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "set()\n"


def test_without_takes_lists_and_an_empty_one_removes_nothing():
    record = from_dict({"dc:subject": ["a", "b", {"rdfs:label": "c"}, "d"]})
    assert record.without("dc:subject", ["a", "c"], "d").texts("dc:subject") == ["b"]
    assert record.without("dc:subject", []) == record


def test_many_values_are_added_and_removed_without_comparing_each_with_each(monkeypatch):
    comparisons = []
    compare = dcam.ValueString.__eq__
    monkeypatch.setattr(
        dcam.ValueString, "__eq__", lambda *pair: comparisons.append(1) or compare(*pair)
    )
    old, new = ([f"{kind}{number}" for number in range(300)] for kind in ("old", "new"))
    record = from_dict({"dc:subject": old}).with_added("dc:subject", new, old)
    assert record.without("dc:subject", *old).texts("dc:subject") == new
    assert len(comparisons) < 3000
