"""What users' programs and stored files depend on. These lists may grow, and never shrink."""

import inspect
import io
import pickle
from pathlib import Path

import pytest
from rdflib import DCTERMS, FOAF

import dcam_rdf as dcam
from dcam_rdf import NonLiteralValue, Statement, ValueString
from dcam_rdf.api.validating import REPORTS
from dcam_rdf.formats.reading import ReadOptions
from dcam_rdf.formats.registry import FORMATS
from dcam_rdf.profiles.loading import ProfileOptions
from tests.commands import every_command
from tests.samples import EX

# Each callable's parameters; those after the star are keyword-only.
SIGNATURES = {
    "ValueString": "text * language datatype",
    "NonLiteralValue": "uri * scheme strings ref",
    "Statement": "property value",
    "Description": "statements * uri id",
    "DescriptionSet": "descriptions * prefixes",
    "RichRepresentation": "media_type data",
    "Limits": "* entities depth literal decompressed",
    "Vocabulary": "terms",
    "to_graph": "description_set graph",
    "from_graph": "graph * strict",
    "load": "source * options",
    "loads": "data * options",
    "dump": "description_set target format * allow_loss",
    "dumps": "description_set format * allow_loss",
    "iter_records": "inputs * on_error options",
    "diff": "one other",
    "validate": "data * shapes profile lint vocabulary ignore exhaustive options",
    "load_profile": "source * options",
    "to_shacl": "profile",
    "load_vocabulary": "sources",
    "infer": "description_set * vocabulary tally",
    "upgrade": "description_set * vocabulary tally",
    "dumb_down": "description_set * informed_properties informed_values language primary vocabulary tally",
    "convert": "inputs output * to transform jobs allow_loss resume parts options",
    "dump_records": "records target format * allow_loss",
    "stats": "inputs * jobs options",
    "write_report": "data output * report fail_fast options",
}
MEMBERS = {
    "ValueString": "text language datatype rich_representations",
    "NonLiteralValue": "uri scheme strings ref rich_representations",
    "Description": "statements uri id values value classes",
    "DescriptionSet": "descriptions prefixes primary description description_of label value_classes with_value_class isomorphic",
    "RichRepresentation": "to_value_string from_value_string",
    "Record": "source description_set file identifier",
    "Report": "conforms findings summary as_dict",
    "Finding": "rule severity message source line resource property value record as_dict",
    "Profile": "name faults",
    "Vocabulary": "built_in super_properties super_classes from_description_set to_description_set",
    "Term": "uri kind legacy_name sub_property_of sub_class_of domain range domain_includes range_includes instance_of member_of",
    "TermKind": "PROPERTY CLASS VOCABULARY_ENCODING_SCHEME SYNTAX_ENCODING_SCHEME",
    "Summary": "records skipped unfinished warnings resumed passed_over tally",
    "Statistics": "as_dict summary",
}
LATER_OPTIONS = ["split"]
SIGNATURES |= {"merge": "sets", "split": "description_set by"}
MEMBERS["DescriptionSet"] += " text texts with_values with_added without from_dict as_dict"
MEMBERS["ValueString"] += " to_python"
SIGNATURES["validate"] += " jobs"
SIGNATURES["validate"] += " background engine"
ERRORS = "DcamError EmptyError FileError FormatError LimitError LossError ModelError ParseError ProfileError StrictError"

READING = "-f --from --base --strict --encoding --subject --context --limit"
READING += " --split --split-by"
MANY = "-j --jobs --scheduler --fail-fast"
CONVERTING = f"-t --to -o --output --allow-loss --resume {READING} {MANY}"
CONVERTING += " --parts"
PROFILE = "-o --output --prefix --namespaces --closed --vocabulary --encoding"
OPTIONS = {
    "convert": CONVERTING,
    "validate": f"--profile --shapes --lint --ignore --exhaustive --report {PROFILE} {READING} {MANY}",
    "dumb-down": f"--primary --primary-uri --uninformed --properties --values --language --vocabulary {CONVERTING}",
    "infer": f"--vocabulary {CONVERTING}",
    "upgrade": f"--vocabulary {CONVERTING}",
    "show": READING,
    "diff": READING,
    "diagram": f"-t --to -o --output {READING}",
    "stats": f"--report --top -o --output {READING} {MANY}",
    "terms": "--vocabulary",
    "formats": "",
    "profile": "",
    "profile check": f"--report --strict {PROFILE}",
    "profile shacl": PROFILE,
    "profile diagram": f"-t --to {PROFILE}",
}
SIGNATURES["Limits"] += " attributes"
SIGNATURES["Limits"] += " tags"
OPTIONS["validate"] += " --background --engine"
OPTIONS |= {name: f"{flags} --columns" for name, flags in OPTIONS.items() if READING in flags}
OPTIONS["columns"] = "-o --output --encoding --columns"
LATER_OPTIONS += ["columns"]
SIGNATURES["describe_columns"] = "sheet * options"
SIGNATURES["refine"] = "description_set * separate date_order tally"
SIGNATURES["convert"] += " changes"
SIGNATURES["stats"] += " values"
MEMBERS["Statistics"] += " values"
OPTIONS["refine"] = f"--separate --date-order --changes {OPTIONS['convert']}"
OPTIONS["stats"] += " --values"
for name in "load loads iter_records dump dumps dump_records convert stats validate write_report describe_columns load_profile from_graph".split():
    SIGNATURES[name] += " on_warning"
for name in "load_vocabulary to_shacl to_graph split".split():
    SIGNATURES[name] += " * on_warning"
SIGNATURES["refine"] += " ignore"
OPTIONS["refine"] += " --ignore"
MEMBERS["Report"] += " graph"
SIGNATURES["refine_sheet"] = "source target * separate date_order ignore changes on_warning options"
OPTIONS["refine"] += " --keep-columns"
MEMBERS["Difference"] = "removed added"
SIGNATURES["from_graph"] += " about"
SIGNATURES["well_formedness_shapes"] = ""
for name in "dump dumps dump_records convert".split():
    SIGNATURES[name] += " nested fragment frame"
for name in "convert refine dumb-down infer upgrade".split():
    OPTIONS[name] += " --nested --fragment --frame"
OPTIONS["shapes"] = ""
OPTIONS["crosswalk"] = f"--table --unmatched --changes {OPTIONS['convert']}"
SIGNATURES["convert"] += " unmatched"
SIGNATURES["crosswalk"] = "record table * tally"
SIGNATURES["load_crosswalk"] = "source * encoding on_warning"
MEMBERS["Crosswalk"] = "name"
SIGNATURES["iter_records"] += " on_deleted"
MEMBERS["Record"] += " datestamp sets"
MEMBERS["Deletion"] = "identifier datestamp file line"
MEMBERS["DescriptionSet"] += " related with_primary"
MEMBERS["ValueString"] += " to_literal"


def test_the_exported_names():
    assert set(dcam.__all__) == {*SIGNATURES, *MEMBERS, *ERRORS.split(), "DcamWarning", "Value"}
    assert all(issubclass(getattr(dcam, name), dcam.DcamError) for name in ERRORS.split())
    assert issubclass(dcam.DcamWarning, UserWarning)


@pytest.mark.parametrize("name", SIGNATURES)
def test_the_parameters(name):
    parameters = inspect.signature(getattr(dcam, name)).parameters.values()
    positional, _, keywords = SIGNATURES[name].partition("*")
    assert [p.name for p in parameters if p.kind < p.KEYWORD_ONLY] == positional.split()
    assert {p.name for p in parameters if p.kind >= p.KEYWORD_ONLY} == set(keywords.split())


def test_the_keyword_options():
    assert set(ReadOptions.__annotations__) == set(
        "format base strict encoding contexts subject limits".split()
        # and those of later releases
        + LATER_OPTIONS
    )
    assert set(ProfileOptions.__annotations__) == set(
        "prefixes namespaces closed vocabulary encoding".split()
    )
    with pytest.raises(TypeError, match="fromat"):
        dcam.loads("", fromat="turtle")


@pytest.mark.parametrize("name", MEMBERS)
def test_the_members(name):
    kind = getattr(dcam, name)
    assert set(MEMBERS[name].split()) <= {*dir(kind), *kind.__annotations__}


def test_the_commands_and_their_options():
    found = {
        " ".join(words): {
            flag for parameter in command.params for flag in parameter.opts if flag[0] == "-"
        }
        for words, command in every_command()
    }
    assert found == {name: set(flags.split()) for name, flags in OPTIONS.items()}


@pytest.mark.parametrize("name", ["version-1.json", "version-1.jsonl", "version-1.dctext"])
def test_a_stored_file_opens_whole(name):
    book = [
        Statement(DCTERMS.title, ValueString('Silas "Marner"\n', language="en-GB")),
        Statement(DCTERMS.issued, ValueString("1861", datatype=DCTERMS.W3CDTF)),
        Statement(
            DCTERMS.subject,
            NonLiteralValue(EX.weavers, scheme=DCTERMS.LCSH, strings=["Weavers", ""]),
        ),
        Statement(DCTERMS.creator, NonLiteralValue(ref="an author")),
        Statement(DCTERMS.source, NonLiteralValue()),
    ]
    author = dcam.Description([Statement(FOAF.name, "George Eliot")], id="an author")
    stored = dcam.load(Path(__file__).parent / "stored" / name, strict=True)
    assert stored == dcam.DescriptionSet([dcam.Description(book, uri=EX.book), author])


def test_a_pickled_set_opens_whole():
    stored = Path(__file__).parent / "stored"
    built, mapped = pickle.loads((stored / "version-1.pickle").read_bytes())
    wanted = dcam.load(stored / "version-1.json")
    assert built == wanted
    assert dict(built.prefixes) == {"dcterms": str(DCTERMS), "foaf": str(FOAF)}
    for opened in (built, mapped):
        assert type(opened) is dcam.DescriptionSet
        assert opened.label(opened.primary.value(DCTERMS.creator)) == "George Eliot"
        assert dcam.loads(dcam.dumps(opened)).isomorphic(wanted)


def test_the_formats_and_reports():
    written = "turtle ntriples trig nquads jsonld rdfxml dc-text json jsonl dc-ds-xml oai_dc dc-xml html qualifieddc csv tsv xlsx"
    assert {name for name, format in FORMATS.items() if format.writer} >= set(written.split())
    assert set(FORMATS) >= {"epdcx", "dspace", "epub"}
    assert set(REPORTS) >= {"text", "json", "turtle", "csv", "html", "summary"}


def unpickled(name):
    return pickle.loads((Path(__file__).parent / "stored" / name).read_bytes())


def test_pickled_records_open_whole():
    first, second, repaired = unpickled("records-1.pickle")
    assert type(first) is dcam.Record
    assert (first.file, first.identifier) == ("examples/harvest.xml", "oai:example.org:1")
    assert (first.header_line, second.header_line) == (8, 20)
    assert first.description_set.text("dc:title") == "Persuasion"
    assert second.description_set.text("dc:identifier") == "http://example.org/items/2"

    emma = dcam.Description([Statement(DCTERMS.title, "Emma")], uri="http://example.org/a%20b")
    assert repaired.description_set == dcam.DescriptionSet([emma])
    (notice,) = repaired.notices
    assert (notice.rule, notice.source, notice.line) == ("invalid-uri", "<stream>", 1)


def test_pickled_reports_open_whole():
    reports = unpickled("reports-1.pickle")
    assert [[(f.rule, f.severity, f.line) for f in report.findings] for report in reports] == [
        [("unknown-term", "warning", 6), ("invalid-string", "warning", 7), ("multiple-schemes", "violation", 8)],
        [("missing-statement", "violation", 24), ("pattern", "warning", 25)],
        [("shacl-node", "violation", 8), ("shacl-class", "violation", 9)],
    ]  # fmt: skip
    for report in reports:
        assert type(report) is dcam.Report
        assert not report.conforms
        assert len(report.as_dict()["findings"]) == len(report.findings)


def test_a_pickled_set_keeps_its_primary_description():
    stored = unpickled("pinned-set-1.pickle")
    assert stored.primary.uri == EX.book
    assert stored.text("dcterms:creator") == "A"


# The tables at the top are all that there is today. Here, in full, is what each release added to
# them, and so promised. A new release gets an entry of its own, and no entry is ever changed.
PROMISES = {
    "8233c03": {
        "parameters": {
            "ValueString": "text * language datatype",
            "NonLiteralValue": "uri * scheme strings ref",
            "Statement": "property value",
            "Description": "statements * uri id",
            "DescriptionSet": "descriptions * prefixes",
            "RichRepresentation": "media_type data",
            "Limits": "* entities depth literal decompressed",
            "Vocabulary": "terms",
            "to_graph": "description_set graph",
            "from_graph": "graph * strict",
            "load": "source * options",
            "loads": "data * options",
            "dump": "description_set target format * allow_loss",
            "dumps": "description_set format * allow_loss",
            "iter_records": "inputs * on_error options",
            "diff": "one other",
            "validate": "data * shapes profile lint vocabulary ignore exhaustive options",
            "load_profile": "source * options",
            "to_shacl": "profile",
            "load_vocabulary": "sources",
            "infer": "description_set * vocabulary tally",
            "upgrade": "description_set * vocabulary tally",
            "dumb_down": "description_set * informed_properties informed_values language primary vocabulary tally",
        },
        "members": {
            "ValueString": "text language datatype rich_representations",
            "NonLiteralValue": "uri scheme strings ref rich_representations",
            "Description": "statements uri id values value classes",
            "DescriptionSet": "descriptions prefixes primary description description_of label value_classes with_value_class isomorphic",
            "RichRepresentation": "to_value_string from_value_string",
            "Record": "source description_set file identifier",
            "Report": "conforms findings summary as_dict",
            "Finding": "rule severity message source line resource property value record as_dict",
            "Profile": "name faults",
            "Vocabulary": "built_in super_properties super_classes from_description_set to_description_set",
            "Term": "uri kind legacy_name sub_property_of sub_class_of domain range domain_includes range_includes instance_of member_of",
            "TermKind": "PROPERTY CLASS VOCABULARY_ENCODING_SCHEME SYNTAX_ENCODING_SCHEME",
        },
        "options": {
            "convert": "-t --to -o --output --allow-loss --resume -f --from --base --strict --encoding --subject --context --limit -j --jobs --scheduler --fail-fast",
            "validate": "--profile --shapes --lint --ignore --exhaustive --report -o --output --prefix --namespaces --closed --vocabulary --encoding -f --from --base --strict --subject --context --limit -j --jobs --scheduler --fail-fast",
            "dumb-down": "--primary --primary-uri --uninformed --properties --values --language --vocabulary -t --to -o --output --allow-loss --resume -f --from --base --strict --encoding --subject --context --limit -j --jobs --scheduler --fail-fast",
            "infer": "--vocabulary -t --to -o --output --allow-loss --resume -f --from --base --strict --encoding --subject --context --limit -j --jobs --scheduler --fail-fast",
            "upgrade": "--vocabulary -t --to -o --output --allow-loss --resume -f --from --base --strict --encoding --subject --context --limit -j --jobs --scheduler --fail-fast",
            "show": "-f --from --base --strict --encoding --subject --context --limit",
            "diff": "-f --from --base --strict --encoding --subject --context --limit",
            "diagram": "-t --to -o --output -f --from --base --strict --encoding --subject --context --limit",
            "stats": "--report --top -o --output -f --from --base --strict --encoding --subject --context --limit -j --jobs --scheduler --fail-fast",
            "terms": "--vocabulary",
            "formats": "",
            "profile": "",
            "profile check": "--report --strict -o --output --prefix --namespaces --closed --vocabulary --encoding",
            "profile shacl": "-o --output --prefix --namespaces --closed --vocabulary --encoding",
            "profile diagram": "-t --to -o --output --prefix --namespaces --closed --vocabulary --encoding",
        },
    },
    "c08df21": {
        "parameters": {
            "Limits": "* attributes tags",
            "validate": "* jobs background engine",
            "convert": "inputs output * to transform jobs allow_loss resume parts options changes",
            "dump_records": "records target format * allow_loss",
            "stats": "inputs * jobs options values",
            "write_report": "data output * report fail_fast options",
            "merge": "sets",
            "split": "description_set by",
            "describe_columns": "sheet * options",
            "refine": "description_set * separate date_order tally",
        },
        "members": {
            "ValueString": "to_python",
            "DescriptionSet": "text texts with_values with_added without from_dict as_dict",
            "Summary": "records skipped unfinished warnings resumed passed_over tally",
            "Statistics": "as_dict summary values",
        },
        "options": {
            "convert": "--split --split-by --parts --columns",
            "validate": "--split --split-by --background --engine --columns",
            "dumb-down": "--split --split-by --parts --columns",
            "infer": "--split --split-by --parts --columns",
            "upgrade": "--split --split-by --parts --columns",
            "show": "--split --split-by --columns",
            "diff": "--split --split-by --columns",
            "diagram": "--split --split-by --columns",
            "stats": "--split --split-by --columns --values",
            "columns": "-o --output --encoding --columns",
            "refine": "--separate --date-order --changes -t --to -o --output --allow-loss --resume -f --from --base --strict --encoding --subject --context --limit --split --split-by -j --jobs --scheduler --fail-fast --parts --columns",
        },
    },
}
every_release = pytest.mark.parametrize("release", PROMISES)


@every_release
def test_the_parameters_that_a_release_promised(release):
    for name, promised in PROMISES[release]["parameters"].items():
        positional, _, keywords = promised.partition("*")
        parameters = list(inspect.signature(getattr(dcam, name)).parameters)
        assert parameters[: len(positional.split())] == positional.split(), name
        assert set(keywords.split()) <= set(parameters), name


@every_release
def test_the_members_that_a_release_promised(release):
    for name, promised in PROMISES[release]["members"].items():
        kind = getattr(dcam, name)
        assert set(promised.split()) <= {*dir(kind), *kind.__annotations__}, name


@every_release
def test_the_options_that_a_release_promised(release):
    commands = {" ".join(words): command for words, command in every_command()}
    for name, promised in PROMISES[release]["options"].items():
        flags = {flag for parameter in commands[name].params for flag in parameter.opts}
        assert set(promised.split()) <= flags, name


def row_of_the_stored_tables():
    """Its texts are of the kinds that a spreadsheet would change if they were not escaped."""
    statements = [
        Statement(DCTERMS.title, ValueString('Silas "Marner"\nthe weaver', language="en-GB")),
        Statement(DCTERMS.title, "=1+1"),
        Statement(DCTERMS.identifier, "007"),
        Statement(DCTERMS.description, "a||b::c, tile_x1_y2 _x0041_ \t\r#REF! "),
        Statement(DCTERMS.issued, ValueString("1861", datatype=DCTERMS.W3CDTF)),
        Statement(DCTERMS.subject, NonLiteralValue(EX.weavers, scheme=DCTERMS.LCSH, strings="Weavers")),
        Statement(DCTERMS.format, NonLiteralValue(scheme=DCTERMS.IMT, strings="text/html")),
    ]  # fmt: skip
    return dcam.DescriptionSet([dcam.Description(statements, uri=EX.book)])


@pytest.mark.parametrize("name", ["version-1.csv", "version-1.tsv", "version-1.xlsx"])
def test_a_stored_table_opens_whole(name):
    stored = dcam.load(Path(__file__).parent / "stored" / name, strict=True)
    assert stored == row_of_the_stored_tables()


def test_a_stored_column_file_still_says_what_a_sheet_means():
    sheet = io.StringIO("dc.title[en],dc.subject,Shelf\nEmma,Courtship||England,B 12\n")
    stored = dcam.load(sheet, columns=Path(__file__).parent / "stored" / "columns-1.csv")
    assert stored.as_dict() == {
        "dc:title": ["Emma"],
        "dc:subject": ["Courtship", "England"],
        "dcterms:identifier": ["B 12"],
    }
    assert stored.primary.value("dc:title").language == "en"


def test_a_stored_folder_of_parts_opens_whole():
    records = list(dcam.iter_records(Path(__file__).parent / "stored" / "parts-1", strict=True))
    assert [record.identifier for record in records] == ["oai:example.org:1", "oai:example.org:2"]
    assert records[0].description_set.text("dc:title") == "Persuasion"
