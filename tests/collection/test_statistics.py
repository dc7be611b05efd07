import csv
import io
import json

import pytest

import dcam_rdf as dcam
from tests.commands import run
from tests.samples import saved


def records(count):
    return (
        dcam.DescriptionSet.from_dict({"dc:title": f"{n}", "dc:type": f"{n % 7}"})
        for n in range(count)
    )


def test_shares_and_distinct_values(tmp_path):
    long = "x" * 300
    sheet = saved(tmp_path / "s.csv", f"dc:title,dc:type\n{long}a,Text\n{long}b,Text\n{long}b,\n")
    found = [
        (p["percent"], p["distinct"], p["exact"]) for p in dcam.stats(sheet).as_dict()["properties"]
    ]
    assert found == [(100, 2, True), (66.7, 1, True)]
    table = list(
        csv.DictReader(io.StringIO(run("stats", sheet, "--report", "csv").stdout.lstrip("\ufeff")))
    )
    assert (table[1]["property"], table[1]["percent"]) == ("dc:type", "66.7")
    assert list(dcam.stats(sheet, values="dc:title").values()) == [(f"{long}b", 2), (f"{long}a", 1)]


def test_many_values_give_a_marked_estimate_but_an_exact_list():
    statistics = dcam.stats(records(12_000), values="dc:title")
    titles, types = statistics.as_dict()["properties"]
    assert (titles["distinct"], titles["exact"]) == (pytest.approx(12_000, rel=0.1), False)
    assert (types["distinct"], types["exact"]) == (7, True)
    assert dict(statistics.values()) == {f"{n}": 1 for n in range(12_000)}


def test_an_estimate_is_marked_in_the_table(tmp_path):
    sheet = saved(tmp_path / "s.csv", "dc:title\n" + "\n".join(map(str, range(3000))))
    assert "≈" in run("stats", sheet).stdout


def test_a_property_s_values_in_each_form(tmp_path):
    sheet = saved(tmp_path / "s.csv", "dc:type\n=A1\nText\nText\n")
    command = "stats", sheet, "--values", "dc:type"
    assert run(*command).stdout == "2  Text\n1  =A1\n"
    assert json.loads(run(*command, "--report", "json").stdout)["values"][0] == {
        "value": "Text",
        "count": 2,
    }
    run(*command, "-o", tmp_path / "v.csv")
    rows = list(csv.reader(io.StringIO((tmp_path / "v.csv").read_text("utf-8-sig"))))
    assert rows == [["value", "count"], ["Text", "2"], ["'=A1", "1"]]
    assert "no record has a value" in run("stats", sheet, "--values", "dc:date").stderr


def test_the_repr_gives_the_totals():
    assert repr(dcam.stats(records(1))) == "<Statistics of 1 record, 1 description, 2 statements>"
