import io
import json
import os
import pickle
import threading
from dataclasses import replace
from functools import partial

import pytest
from rdflib import DC, Graph

import dcam_rdf as dcam
from tests.collection.catalogues import files_in, numbered, numbers_in, packed
from tests.commands import run
from tests.samples import EX, EXAMPLES, caught, turtle

HARVEST = EXAMPLES / "harvest.xml"


@pytest.fixture(scope="module")
def catalogue(tmp_path_factory):
    return packed(tmp_path_factory.mktemp("catalogue") / "c.tar", numbered(900))


def test_convert_counts_records_skipped_ones_and_warnings(tmp_path):
    files = numbered(3) | {"records/0001.ttl": "?", "odd.ttl": f"<{EX}7> <{EX.p}> <a:b c> ."}
    with caught() as warnings:
        summary = dcam.convert(packed(tmp_path / "in", files), tmp_path / "out.jsonl")
    assert (summary.records, summary.skipped, summary.warnings) == (3, 1, 1)
    assert [w.rule for w in warnings] == ["invalid-uri", "skipped-record"]
    assert numbers_in((tmp_path / "out.jsonl").read_text()) == [7, 0, 2]


def test_the_warning_for_a_record_that_the_format_cannot_hold_names_what_would_be_lost(tmp_path):
    fitting = dcam.DescriptionSet.from_dict({"dc:title": "Emma"})
    too_rich = fitting.with_added("dcterms:audience", "Adults", "Children", "Scholars")
    warnings = []
    dcam.convert([fitting, too_rich], tmp_path, to="oai_dc", on_warning=warnings.append)
    (skipped,) = warnings
    assert skipped.rule == "skipped-record"
    assert 'dcterms:audience "Adults"' in skipped.message
    assert skipped.message.endswith("; and 2 more")


def test_strict_raises_a_bad_record_and_leaves_no_output(tmp_path):
    folder = packed(tmp_path / "in", numbered(3) | {"records/0001.ttl": "?"})
    with pytest.raises(dcam.ParseError, match=r"0001\.ttl"):
        dcam.convert(folder, tmp_path / "out.jsonl", strict=True)
    assert not (tmp_path / "out.jsonl").exists()


@pytest.mark.parametrize("has_threads", [False, True])
def test_a_lambda_runs_on_all_cores_however_they_are_started(has_threads, catalogue):
    def stamped(record):
        stamp = dcam.Description([dcam.Statement(EX.pid, str(os.getpid()))])
        return dcam.DescriptionSet([*record, stamp])

    out, release = io.StringIO(), threading.Event()
    if has_threads:  # so that workers cannot be forked
        threading.Thread(target=release.wait).start()
    try:
        dcam.convert(catalogue, out, to="jsonl", transform=lambda s: stamped(s), jobs=2)
    finally:
        release.set()
    assert numbers_in(out.getvalue()) == list(range(900))
    stamps = {
        json.loads(line)["descriptions"][-1]["statements"][0]["literal"]["text"]
        for line in out.getvalue().splitlines()
    }
    assert stamps
    assert str(os.getpid()) not in stamps


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_transform_s_own_exception_is_raised(jobs, catalogue):
    with pytest.raises(ZeroDivisionError):
        dcam.convert(catalogue, io.BytesIO(), transform=lambda s: 1 / 0, jobs=jobs)


def test_a_transform_that_counts_gives_its_tally_and_gets_a_plain_set():
    def checked(record, tally):
        assert type(record) is dcam.DescriptionSet
        return dcam.infer(record, tally=tally)

    summary = dcam.convert([EXAMPLES / "book.ttl"] * 2, io.StringIO(), transform=checked)
    assert summary.tally == {"statements added": 6}


def test_convert_to_a_folder_resumes(tmp_path):
    convert = partial(dcam.convert, packed(tmp_path / "c.zip", numbered(2)), f"{tmp_path}/out/")
    assert convert(to="json").records == 2
    assert files_in(tmp_path / "out") == ["records/0000.json", "records/0001.json"]
    again = convert(to="json", resume=True)
    assert (again.records, again.resumed) == (0, 2)


@pytest.mark.parametrize("format", ["jsonl", "trig", "nquads", "turtle", "rdfxml"])
def test_dump_records_writes_what_the_command_does(format):
    out = io.StringIO()
    assert dcam.dump_records(dcam.iter_records(HARVEST), out, format).records == 2
    assert out.getvalue() == run("convert", HARVEST, "-t", format).stdout


def test_dump_records_does_not_read_ahead():
    out = io.StringIO()

    def records():
        for number in range(200):
            assert out.getvalue().count("\n") >= number - 1
            yield turtle(f"<{EX}{number}> ex:p 1 .")

    dcam.dump_records(records(), out, "jsonl")
    assert numbers_in(out.getvalue()) == list(range(200))


def test_dump_records_to_a_folder_gives_each_set_a_file(tmp_path):
    first, second = dcam.iter_records(HARVEST)
    sets = [first, replace(second, file=None, identifier=None), second.description_set]
    dcam.dump_records(sets, tmp_path, "json")
    assert files_in(tmp_path) == ["harvest+oai_example.org_1.json", "record.json", "record~2.json"]


def test_dump_records_refuses_a_loss_and_takes_no_records(tmp_path):
    with pytest.raises(dcam.LossError):
        dcam.dump_records([dcam.load(EXAMPLES / "novel.rdf")] * 2, tmp_path, "oai_dc")
    dcam.dump_records([], tmp_path / "none.jsonl")
    assert (tmp_path / "none.jsonl").read_text() == ""
    with pytest.raises(dcam.EmptyError):
        dcam.dump_records([], tmp_path / "none.rdf")


def test_stats_gives_what_the_command_prints():
    counts = dcam.stats(HARVEST).as_dict()
    assert counts == json.loads(run("stats", HARVEST, "--report", "json").stdout)
    assert counts == dcam.stats(dcam.iter_records(HARVEST)).as_dict()
    assert {p["property"]: p["records"] for p in counts["properties"]}[str(DC.creator)] == 2


@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.parametrize("kind", [list, iter])
def test_validate_takes_any_iterable(kind, jobs):
    sound, faulty = turtle("ex:s ex:p 1 ."), turtle("ex:s ex:p [] .")
    data = [*[sound] * 600, dcam.Record(faulty, "a.ttl", "x"), EXAMPLES / "faulty.ttl", Graph()]
    report = dcam.validate(kind(data), jobs=jobs)
    assert [f.rule for f in report.findings] == [
        "empty-value",
        "multiple-schemes",
        "empty-description-set",
    ]
    assert (report.findings[0].record, report.findings[1].line) == ("x", 8)


def test_write_report_streams_the_kind_that_the_name_tells(tmp_path):
    summary = dcam.write_report(EXAMPLES / "faulty.ttl", tmp_path / "r.json", lint=True)
    assert (summary.records, summary.tally["violation"], summary.warnings) == (1, 1, 2)
    report = dcam.validate(EXAMPLES / "faulty.ttl", lint=True)
    assert json.loads((tmp_path / "r.json").read_text()) == report.as_dict()


def test_every_set_that_a_user_gets_is_a_plain_one():
    book = dcam.load(EXAMPLES / "old.rdf")
    given = [book, dcam.infer(book), dcam.upgrade(book), dcam.from_graph(dcam.to_graph(book))]
    given += [r.description_set for r in dcam.iter_records(EXAMPLES / "book.ttl", HARVEST)]
    assert {type(one) for one in given} == {dcam.DescriptionSet}
    assert b"mapping" not in pickle.dumps(given)


@pytest.mark.parametrize(
    ("call", "named"),
    [
        (lambda: dcam.convert(7, io.StringIO()), "an input must be"),
        (lambda: dcam.convert(b"<a> <b> <c> .", io.StringIO()), "not bytes"),
        (lambda: dcam.convert(HARVEST, None), "the output must be"),
        (lambda: dcam.convert(HARVEST, io.StringIO(), to=7), "the format must be"),
        (lambda: dcam.convert(HARVEST, io.StringIO(), jobs="2"), "jobs must be"),
        (lambda: dcam.convert(HARVEST, io.StringIO(), transform="upgrade"), "transform must be"),
        (lambda: dcam.convert(HARVEST, io.StringIO(), transform=str), "the result of transform"),
        (lambda: dcam.convert(HARVEST, io.StringIO(), job=2), "'job'"),
        (lambda: dcam.dump_records([{"title": "T"}], io.StringIO()), "not dict"),
        (lambda: dcam.stats(None), "not NoneType"),
        (lambda: dcam.validate([7]), "not int"),
        (lambda: dcam.validate(HARVEST, profile=7), "not int"),
        (lambda: dcam.validate(HARVEST, shapes=7), "not int"),
        (lambda: dcam.validate(HARVEST, vocabulary="terms.ttl"), "vocabulary must be"),
        (lambda: dcam.iter_records(HARVEST, on_error="skip"), "on_error must be"),
        (lambda: dcam.load(7), "not int"),
        (lambda: dcam.load(HARVEST, limits={"depth": 3}), "limits must be"),
        (lambda: dcam.loads(7), "data must be"),
        (lambda: dcam.dumps(Graph()), "not Graph"),
        (lambda: dcam.to_graph(Graph()), "not Graph"),
        (lambda: dcam.from_graph("book.ttl"), "not str"),
        (lambda: dcam.dumb_down(Graph()), "not Graph"),
        (lambda: dcam.infer(None), "not NoneType"),
        (lambda: dcam.upgrade("old.rdf"), "not str"),
        (lambda: dcam.diff(turtle("ex:s ex:p 1 ."), Graph()), "not Graph"),
        (lambda: dcam.to_shacl("profile.csv"), "not str"),
    ],
)
def test_a_wrong_type_of_argument_is_a_plain_type_error(call, named):
    with pytest.raises(TypeError, match=named):
        call()
