"""A file that a run reads is never the worse for it."""

import os
import pickle
import tarfile
import zipfile
from functools import partial
from itertools import islice
from pathlib import Path

import openpyxl
import pytest
from openpyxl.comments import Comment
from openpyxl.styles import PatternFill

import dcam_rdf as dcam
from tests.commands import run, spawn

DC = "http://purl.org/dc/elements/1.1/"
RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
MEMBER_OF = "http://purl.org/dc/dcam/memberOf"
TURTLE = f'<http://e.org/a#b> <{DC}title> "No. #1", """a\n# b""", \'#\' .\n'
SHEET = "Title,Date\nMap,May 5 1930\n"
RDFXML = (
    f'<rdf:RDF xmlns:rdf="{RDF}" xmlns:dc="{DC}"><rdf:Description rdf:about="urn:x:a">'
    "<dc:title>T</dc:title></rdf:Description></rdf:RDF>"
)
OAI_DC = (
    f'<o:dc xmlns:o="http://www.openarchives.org/OAI/2.0/oai_dc/" xmlns:dc="{DC}">'
    "<dc:title>T</dc:title></o:dc>"
)
NAMED_DC = (
    f'<qualifieddc xmlns:rdf="{RDF}" xmlns:dc="{DC}" rdf:about="urn:x:a">'
    '<dc:title>T</dc:title><dc:relation rdf:resource="urn:x:b"/></qualifieddc>'
)
HARVEST = (
    '<OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/"><GetRecord><record><header>'
    "<identifier>oai:e.org:1</identifier><datestamp>2001-01-01</datestamp></header>"
    f"<metadata>{OAI_DC}</metadata></record></GetRecord></OAI-PMH>"
)
FILES = {
    "r.ttl": TURTLE,
    "b.csv": SHEET,
    "shelf.csv": "Shelf,Title\nA1,Plan\n",
    "columns.csv": "column,property\nShelf,-\n",
    "profile.csv": "propertyID,mandatory\ndc:title,TRUE\n",
    "namespaces.csv": "prefix,namespace\nex,http://e.org/\n",
    "terms.ttl": f"<http://e.org/p> a <{RDF}Property> .\n",
    "shapes.ttl": "<urn:x:s> a <http://www.w3.org/ns/shacl#NodeShape> .\n",
    "context.jsonld": '{"@context": {}}',
    "in/a.ttl": TURTLE,
}


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    os.mkdir("in")
    for name, text in FILES.items():
        Path(name).write_text(text)


def everything():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def assert_refused(command, cause):
    before = everything()
    result = run(*command.split())
    assert (result.exit_code, cause in result.stderr) == (2, True), result.stderr
    assert everything() == before


def assert_raises(call, cause):
    before = everything()
    with pytest.raises(dcam.FileError, match=cause):
        call()
    assert everything() == before


@pytest.mark.parametrize(
    "command",
    [
        "validate b.csv --profile profile.csv -o profile.csv",
        "validate b.csv --profile profile.csv --namespaces namespaces.csv -o namespaces.csv",
        "validate b.csv --shapes shapes.ttl -o ./in/../shapes.ttl",
        "validate b.csv --shapes shapes.ttl --background r.ttl -o r.ttl",
        "validate b.csv --vocabulary terms.ttl -o terms.ttl",
        "convert shelf.csv --columns columns.csv -o columns.csv",
        "convert r.ttl --context http://e.org/c=context.jsonld -o context.jsonld",
        "infer r.ttl --vocabulary terms.ttl -o terms.ttl",
        "infer terms.ttl --vocabulary terms.ttl -o terms.ttl",
        "upgrade r.ttl --vocabulary terms.ttl -o terms.ttl",
        "dumb-down r.ttl --vocabulary terms.ttl -o terms.ttl",
        "refine shelf.csv --columns columns.csv --changes columns.csv -o new.ttl",
        "refine b.csv --changes b.csv -o new.ttl",
        "refine b.csv --changes new.csv -o ./new.csv",
        "stats shelf.csv --columns columns.csv -o columns.csv",
        "columns shelf.csv --columns columns.csv -o columns.csv",
        "diagram r.ttl -o r.ttl",
        "profile check profile.csv -o profile.csv",
        "profile shacl profile.csv --namespaces namespaces.csv -o namespaces.csv",
        "profile diagram profile.csv --vocabulary terms.ttl -o terms.ttl",
    ],
)
def test_no_output_replaces_another_file_of_the_run(command):
    assert_refused(command, "would take the place of")


@pytest.mark.parametrize("link", [os.link, os.symlink])
def test_a_file_is_known_through_a_link(link):
    link("profile.csv", "other.csv")
    assert_refused("validate b.csv --profile profile.csv -o other.csv", "the profile")
    link(os.path.abspath("r.ttl"), "in/linked.ttl")
    assert_refused("convert in -o r.ttl", "lies in an input folder")


@pytest.mark.parametrize("command", ["convert", "validate", "stats", "diagram"])
def test_a_member_of_an_input_folder_is_kept(command):
    assert_refused(f"{command} in -o in/a.ttl", "lies in an input folder")


@pytest.mark.parametrize("name", ["r.txt", "r.html", "r.csv", "r.json", "r.ttl"])
def test_a_report_in_an_input_folder_may_be_made_again(name):
    assert [run("validate", "in", "-o", f"in/{name}").exit_code for _ in range(2)] == [0, 0]


def test_a_file_of_an_output_folder_replaces_nothing_that_is_read_or_written():
    Path("in/terms.ttl").write_text(TURTLE)
    assert_refused("infer in/terms.ttl --vocabulary terms.ttl -o ./", "is being read")
    assert_refused("infer in/terms.ttl --vocabulary terms.ttl -o ./ --parts", "is being read")
    assert_refused("refine b.csv -t csv -o in/ --changes in/b.csv", "both be written")
    os.mkdir("links")
    os.symlink("../in/a.ttl", "links/z.ttl")
    Path("links/a.rdf").write_text(RDFXML)
    assert_refused("convert links -o in/", "is being read")


@pytest.mark.parametrize(
    ("name", "content", "options", "cause"),
    [
        ("x.csv", "dc.title,dc.contributor.advisor\nT,Roe\n", "", "qualifier"),
        ("x.csv", FILES["shelf.csv"], "--columns columns.csv", 'the column "Shelf"'),
        ("x.csv", "dc.title,dc.subject\nT,Maps::http://e.org/m::600\n", "", "would lack"),
        ("x.ttl", TURTLE + "# Checked in May.\n", "", "the comment on line 3"),
        ("x.ttl", f'<urn:x:a> <{DC}title> "a"; <{DC}relation> [] .', "-t csv --allow-loss", "hold"),
        ("x.trig", f"<urn:x:g> {{ {TURTLE} }}", "-t turtle", "urn:x:g"),
        ("x.trig", f"<urn:x:g> {{ {TURTLE} }}", "--split", "name of the record"),
        ("x.xml", NAMED_DC, "-t dc-xml --subject none", "the element on line 1"),
        ("x.rdf", RDFXML + "<!-- Checked. -->", "", "the comment on line 1"),
        ("x.rdf", '<?xml-stylesheet href="a.xsl"?>' + RDFXML, "", "processing instruction"),
        ("x.rdf", f'<x:xmpmeta xmlns:x="adobe:ns:meta/">{RDFXML}</x:xmpmeta>', "", "would lack"),
        ("x.xml", OAI_DC, "", "would turn from oai_dc into rdfxml"),
        ("x.xml", OAI_DC.replace("<dc:title", '<dc:title type="main"'), "-t oai_dc", "would lack"),
        ("x.xml", HARVEST, "-t oai_dc --allow-loss", "would lack"),
        ("x.xml", HARVEST, "-t jsonl", "would lack"),
        ("x.xml", '<dublin_core><dcvalue element="title">T</dcvalue></dublin_core>', "", "dspace"),
        ("x.html", '<html><meta name="DC.title" content="T"><p>Text</p></html>', "", "would lack"),
        ("x.jsonld", f'{{"{DC}title": "T", "@index": "7"}}', "", "would lack"),
        ("x.jsonld", f'{{"@context": {{"n": null}}, "{DC}title": "T", "n": 1}}', "", "would lack"),
    ],
)
def test_a_file_that_would_lose_something_is_kept(name, content, options, cause):
    Path(name).write_text(content)
    assert_refused(f"refine {name} {options} -o {name}", cause)


def test_dumbing_down_takes_no_qualifier_from_the_only_copy():
    Path("x.ttl").write_text('<urn:x:a> <http://purl.org/dc/terms/created> "1930" .')
    assert_refused("dumb-down x.ttl -o x.ttl", "takes from dcterms:created")


@pytest.mark.parametrize(
    ("content", "format"),
    [
        (NAMED_DC, "dc-xml"),
        (f"<urn:x:a> <{DC}subject> [ <{MEMBER_OF}> <urn:x:b>, <urn:x:c> ] .", "turtle"),
    ],
)
def test_what_the_records_keep_does_not_hold_a_file_back(content, format):
    Path("x").write_text(content)
    before = dcam.load("x", on_warning=id)
    assert dcam.convert("x", "x", to=format, on_warning=id).records == 1
    assert dcam.load("x", on_warning=id).isomorphic(before)


def run_into(name, mode, command):
    """Run a command as a shell does for ``>`` and ``>>``."""
    with open(name, mode) as stdout:
        return spawn(*command.split(), stdout=stdout)


@pytest.mark.parametrize(
    "command", ["convert in", "show in/a.ttl", "diff r.ttl in/a.ttl", "terms --vocabulary in/a.ttl"]
)
def test_nothing_is_appended_to_a_file_that_is_read(command):
    result = run_into("in/a.ttl", "ab", command)
    assert (result.returncode, b"write" in result.stderr) == (2, True)
    assert Path("in/a.ttl").read_text() == TURTLE


def test_a_run_does_not_read_its_own_outputs_in_an_input_folder():
    assert run_into("in/z.nt", "wb", "convert in -t ntriples").returncode == 0
    assert len(Path("in/z.nt").read_text().splitlines()) == 3
    summaries = [
        dcam.convert("in", "out.ttl", transform=dcam.refine, changes="in/changes.csv")
        for _ in range(2)
    ]
    assert [str(summary) for summary in summaries] == ["2 records done"] * 2


def test_an_archive_is_kept():
    with tarfile.open("all.tar", "w") as archive:
        archive.add("r.ttl")
    assert_refused("convert all.tar -t turtle -o all.tar", "archive")
    assert_raises(lambda: dcam.dump_records(dcam.iter_records("all.tar"), "all.tar", "nt"), "kept")


@pytest.mark.parametrize(
    "addition",
    [
        None,
        lambda sheet: setattr(sheet["A2"], "hyperlink", "http://e.org/"),
        lambda sheet: setattr(sheet["A2"], "comment", Comment("Torn", "Roe")),
        lambda sheet: setattr(sheet["A2"], "fill", PatternFill("solid", fgColor="FF0000")),
        lambda sheet: sheet.append(["=A2"]),
        lambda sheet: sheet.parent.create_sheet().append(["Notes"]),
    ],
)
def test_a_workbook_is_replaced_only_if_it_is_plain(addition):
    workbook = openpyxl.Workbook()
    workbook.active.append(["Title", "Date"])
    workbook.active.append(["Map", "May 5 1930"])
    if addition:
        addition(workbook.active)
    workbook.save("x.xlsx")
    if addition:
        assert_refused("refine x.xlsx -o x.xlsx", "would lack")
    else:
        assert dcam.convert("x.xlsx", "x.xlsx", transform=dcam.refine).records == 1


@pytest.mark.parametrize(
    "format",
    "ttl nt trig nq jsonld rdfxml dc-text json jsonl dcds oai_dc dc-xml html csv tsv xlsx".split(),
)
def test_what_we_wrote_can_be_refined_in_place(format):
    record = dcam.DescriptionSet.from_dict({"dc:title": "No. #1", "dc:subject": ["a", "b"]})
    dcam.dump(record, "x", format)
    dcam.convert("x", "x", to=format, transform=dcam.refine)
    assert dcam.load("x").as_dict() == {"dc:title": ["No. #1"], "dc:subject": ["a", "b"]}


@pytest.mark.parametrize(
    "command",
    [
        "refine b.csv -o b.csv",
        "convert r.ttl b.csv -o r.ttl",
        "convert r.ttl -t ntriples -o r.ttl",
        "dumb-down r.ttl -o r.ttl",
        "convert r.ttl --split -o r.ttl",
    ],
)
def test_a_file_that_loses_nothing_is_replaced(command):
    *_, name = arguments = command.split()
    assert run(*arguments).exit_code == 0
    assert Path(name).read_text() != FILES[name]


def test_an_open_file_is_known_even_without_a_name():
    with open(os.open("shelf.csv", os.O_RDONLY), "rb") as stream:
        assert_raises(
            lambda: dcam.convert(stream, "shelf.csv", format="csv", on_warning=id), "Shelf"
        )
    with open("r.ttl", "ab") as stream:
        assert_raises(lambda: dcam.convert("r.ttl", stream), "write into")
    Path("x.nt").write_text(f'<urn:x:a> <{DC}title> "a" .\n<urn:x:a> <{DC}title> "b" .\n')
    with open("x.nt", "rb") as stream:
        stream.readline()
        assert_raises(lambda: dcam.convert(stream, "x.nt"), "the start of the file")


def test_a_profile_and_a_vocabulary_remember_their_files():
    profile = dcam.load_profile("profile.csv")
    terms = dcam.load_vocabulary("terms.ttl")
    os.chdir("in")
    assert_raises(lambda: dcam.write_report("a.ttl", "../profile.csv", profile=profile), "profile")
    infer = partial(dcam.infer, vocabulary=terms)
    assert_raises(partial(dcam.convert, "a.ttl", "../terms.ttl", transform=infer), "vocabulary")


@pytest.mark.parametrize("taken", [iter, list])
def test_records_remember_their_files(taken):
    def records():
        return taken(dcam.iter_records("shelf.csv", columns="columns.csv"))

    assert_raises(lambda: dcam.dump_records(records(), "shelf.csv"), "Shelf")
    assert_raises(lambda: dcam.dump_records(records(), "columns.csv"), "column file")
    assert_raises(lambda: dcam.write_report(records(), "shelf.csv"), "an input")
    assert_raises(lambda: dcam.dump_records(taken(dcam.iter_records("in")), "in/"), "being read")
    assert dcam.dump_records(taken(dcam.iter_records("b.csv")), "b.csv").records == 1


def test_a_file_is_not_replaced_by_some_of_its_records():
    none = islice(filter(lambda record: False, dcam.iter_records("b.csv")), 1)
    assert_raises(lambda: dcam.dump_records(none, "b.csv"), "some of its records")


def test_a_pickled_record_says_nothing_of_this_machine():
    (record,) = dcam.iter_records("r.ttl")
    assert os.getcwd().encode() not in pickle.dumps(record)
    assert pickle.loads(pickle.dumps(record)) == record


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("convert shelf.csv -o missing/../shelf.csv", "would lack"),
        ("convert shelf.csv -o b.csv/../shelf.csv", "would lack"),
        ("convert shelf.csv -o link.csv", "would lack"),
        ("convert in -o missing/../in/a.ttl", "lies in an input folder"),
        ("convert in -o missing/../in/", "must not be or hold"),
        ("refine b.csv --keep-columns -o new.csv --changes missing/../b.csv", "take the place"),
        ("validate b.csv --profile profile.csv -o missing/../profile.csv", "take the place"),
    ],
)
def test_a_file_is_known_through_a_folder_that_does_not_exist(command, cause):
    os.symlink("missing/../shelf.csv", "link.csv")
    assert_refused(command, cause)


@pytest.mark.parametrize("parts", [False, True])
@pytest.mark.parametrize(
    ("folder", "written"), [("missing/../", "b~2.csv"), ("link/../", "in/b.csv")]
)
def test_an_output_folder_is_where_its_path_leads(folder, written, parts):
    os.mkdir("in/deep")
    os.symlink("in/deep", "link")
    dcam.convert("b.csv", folder, to="csv", parts=parts)
    assert Path("b.csv").read_text() == SHEET
    assert dcam.load(written).as_dict()["dc:title"] == ["Map"]


def test_a_file_is_replaced_only_once_its_code_page_is_named():
    Path("mac.csv").write_bytes("Title,Creator\nCafé,René\n".encode("mac-roman"))
    assert_refused("convert mac.csv -o mac.csv", "only a guess")
    dcam.convert("mac.csv", "mac.csv", encoding="mac-roman")
    assert dcam.load("mac.csv").as_dict() == {"dc:title": ["Café"], "dc:creator": ["René"]}


@pytest.mark.parametrize("heading", ["dc.identifier.other", "dc.subject.other[en_US]"])
def test_the_qualifier_other_keeps_a_sheet(heading):
    Path("export.csv").write_text(f"dc.title,{heading}\nMap,A1\n")
    assert_refused("refine export.csv -o export.csv", "the qualifier")


def save_workbook(*, footer="", other_part=""):
    workbook = openpyxl.Workbook()
    workbook.active.append(["Title", "Date"])
    workbook.active.append(["Map", "May 5 1930"])
    workbook.active.oddFooter.center.text = footer
    workbook.save("x.xlsx")
    if other_part:
        with zipfile.ZipFile("x.xlsx", "a") as archive:
            archive.writestr("docProps/custom.xml", other_part)


@pytest.mark.parametrize(
    "habit",
    [
        {"footer": '&"Times New Roman,Regular"&12&KffffffPage &P'},
        {"footer": "&A"},
        {"other_part": "<Properties></Properties>"},
    ],
)
def test_what_a_program_adds_to_every_workbook_does_not_keep_it(habit):
    save_workbook(**habit)
    dcam.convert("x.xlsx", "x.xlsx", transform=dcam.refine)
    assert dcam.load("x.xlsx").as_dict()["dc:date"] == ["1930-05-05"]


@pytest.mark.parametrize(
    "addition",
    [
        {"footer": "Gift of 1950, page &P"},
        {"other_part": '<Properties><property name="Donor"/></Properties>'},
    ],
)
def test_a_footer_or_a_property_of_the_owner_s_keeps_a_workbook(addition):
    save_workbook(**addition)
    assert_refused("refine x.xlsx -o x.xlsx", "would lack")


def test_a_path_that_goes_up_from_a_link_is_read_where_it_is_written():
    os.mkdir("in/deep")
    os.symlink("in/deep", "link")
    Path("in/b.csv").write_text("Title,Language\nPlan,English\n")
    dcam.refine_sheet("link/../b.csv", "link/../b.csv")
    assert Path("in/b.csv").read_text() == "Title,Language\nPlan,en\n"
    assert Path("b.csv").read_text() == SHEET


@pytest.mark.parametrize("given", [lambda record: record, lambda record: record.description_set])
def test_the_records_of_another_file_do_not_make_up_for_those_that_a_filter_drops(given):
    Path("a.csv").write_text("Resource URI,dc:title\nurn:x:1,One\nurn:x:2,Two\n")
    Path("b.csv").write_text("Resource URI,dc:title\nurn:y:1,Uno\nurn:y:2,Dos\n")

    def write(wanted):
        records = dcam.iter_records(["a.csv", "b.csv"])
        return dcam.dump_records(
            (given(one) for one in records if wanted in one.identifier), "a.csv"
        )

    assert_raises(lambda: write("urn:y"), "some of its records")
    assert write("urn:").records == 4


@pytest.mark.parametrize("looked_at", [1, 2, 3])
def test_an_iterator_that_was_started_before_still_guards_its_files(looked_at):
    for name in "one", "two":
        Path(f"two/{name}.nt").parent.mkdir(exist_ok=True)
        Path(f"two/{name}.nt").write_text(f'<urn:x:{name}> <urn:x:p> "t" .\n')
    for inputs in ["two/one.nt", "two/two.nt"], "two":
        records = dcam.iter_records(inputs, on_warning=id)
        list(islice(records, looked_at))
        assert_raises(partial(dcam.dump_records, records, "two/one.nt"), "some of its records")
