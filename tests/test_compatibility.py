"""What users' programs and stored files depend on. No promise is ever taken back."""

import inspect
import io
import pickle
from pathlib import Path

import pytest
from rdflib import DCTERMS, FOAF, SH

import dcam_rdf as dcam
from dcam_rdf import NonLiteralValue, Statement, ValueString
from dcam_rdf.api.validating import REPORTS
from dcam_rdf.formats.reading import ReadOptions
from dcam_rdf.formats.registry import FORMATS
from dcam_rdf.profiles.loading import ProfileOptions
from tests import oracle
from tests.commands import every_command
from tests.samples import EX, turtle

# What each release added, and so promised. A new release gets a table of its own, and the table of
# an earlier one is never changed. Parameters after a star are keyword-only.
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
        "names": {
            "errors": "DcamError EmptyError FileError FormatError LimitError LossError ModelError ParseError ProfileError StrictError",
            "other names": "DcamWarning",
            "reading options": "format base strict encoding contexts subject limits",
            "profile options": "prefixes namespaces closed vocabulary encoding",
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
        "names": {
            "reading options": "split columns",
        },
    },
    "430cdc8": {  # 0.2.0
        "parameters": {
            "to_graph": "* on_warning",
            "from_graph": "* on_warning",
            "load": "* on_warning",
            "loads": "* on_warning",
            "dump": "* on_warning",
            "dumps": "* on_warning",
            "iter_records": "* on_warning",
            "validate": "* on_warning",
            "load_profile": "* on_warning",
            "to_shacl": "* on_warning",
            "load_vocabulary": "* on_warning",
            "convert": "* on_warning",
            "dump_records": "* on_warning",
            "stats": "* on_warning",
            "write_report": "* on_warning",
            "split": "* on_warning",
            "describe_columns": "* on_warning",
            "refine": "* ignore",
            "refine_sheet": "source target * separate date_order ignore changes on_warning options",
        },
        "members": {
            "Report": "graph",
            "Difference": "removed added",
        },
        "options": {
            "refine": "--ignore --keep-columns",
        },
    },
    "0.3.0": {
        "parameters": {
            "from_graph": "* about",
            "dump": "* nested fragment frame",
            "dumps": "* nested fragment frame",
            "iter_records": "* on_deleted",
            "convert": "* nested fragment frame unmatched",
            "dump_records": "* nested fragment frame",
            "well_formedness_shapes": "",
            "crosswalk": "record table * tally",
            "load_crosswalk": "source * encoding on_warning",
            "load_shapes": "sources * background engine on_warning",
        },
        "members": {
            "ValueString": "to_literal",
            "DescriptionSet": "related with_primary",
            "Record": "datestamp sets",
            "Crosswalk": "name",
            "Shapes": "name",
            "Deletion": "identifier datestamp file line",
        },
        "options": {
            "convert": "--nested --fragment --frame --merge-graphs",
            "validate": "--merge-graphs",
            "dumb-down": "--nested --fragment --frame --merge-graphs",
            "infer": "--nested --fragment --frame --merge-graphs",
            "upgrade": "--nested --fragment --frame --merge-graphs",
            "show": "--merge-graphs",
            "diff": "--merge-graphs",
            "diagram": "--merge-graphs",
            "stats": "--merge-graphs",
            "refine": "--nested --fragment --frame --merge-graphs",
            "shapes": "",
            "crosswalk": "--table --unmatched --changes -t --to -o --output --allow-loss --resume -f --from --base --strict --encoding --subject --context --limit --split --split-by -j --jobs --scheduler --fail-fast --parts --columns --nested --fragment --frame --merge-graphs",
        },
        "names": {
            "other names": "Value",
            "reading options": "merge_graphs",
        },
    },
}


def promised(part):
    """The words of all the releases under each name of one part, in order."""
    words = {}
    for release in PROMISES.values():
        for name, text in release.get(part, {}).items():
            words.setdefault(name, []).extend(text.split())
    return words


def test_the_exported_names():
    names = promised("names")
    every = {*promised("parameters"), *promised("members"), *names["errors"], *names["other names"]}
    assert set(dcam.__all__) == every
    assert all(issubclass(getattr(dcam, name), dcam.DcamError) for name in names["errors"])
    assert issubclass(dcam.DcamWarning, UserWarning)


@pytest.mark.parametrize(("name", "words"), promised("parameters").items())
def test_the_parameters(name, words):
    parameters = inspect.signature(getattr(dcam, name)).parameters.values()
    positional, _, keywords = " ".join(words).partition("*")
    assert [p.name for p in parameters if p.kind < p.KEYWORD_ONLY] == positional.split()
    assert {p.name for p in parameters if p.kind >= p.KEYWORD_ONLY} == set(keywords.split()) - {"*"}


def test_the_keyword_options():
    assert set(ReadOptions.__annotations__) == set(promised("names")["reading options"])
    assert set(ProfileOptions.__annotations__) == set(promised("names")["profile options"])
    with pytest.raises(TypeError, match="fromat"):
        dcam.loads("", fromat="turtle")


@pytest.mark.parametrize(("name", "members"), promised("members").items())
def test_the_members(name, members):
    kind = getattr(dcam, name)
    assert set(members) <= {*dir(kind), *kind.__annotations__}


def test_the_commands_and_their_options():
    found = {
        " ".join(words): {
            flag for parameter in command.params for flag in parameter.opts if flag[0] == "-"
        }
        for words, command in every_command()
    }
    assert found == {name: set(flags) for name, flags in promised("options").items()}


def test_the_formats_and_reports():
    written = "turtle ntriples trig nquads jsonld rdfxml dc-text json jsonl dc-ds-xml oai_dc dc-xml html qualifieddc csv tsv xlsx"
    assert {name for name, format in FORMATS.items() if format.writer} >= set(written.split())
    assert set(FORMATS) >= {"epdcx", "dspace", "epub"}
    assert set(REPORTS) >= {"text", "json", "turtle", "csv", "html", "summary"}


# What users stored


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


def test_what_release_0_2_0_pickled_opens_whole():
    stored = unpickled("pickled-by-0.2.0.pickle")
    assert stored["set"].texts("dcterms:subject", scheme="dcterms:LCSH") == ["Monsters--Fiction"]
    assert [one.text("foaf:name") for one in stored["set"].related("dcterms:creator")] == [
        "Mary Shelley"
    ]

    (record,) = stored["records"]
    assert (record.identifier, record.datestamp, record.sets) == ("oai:example.org:1", None, ())
    assert record.description_set.as_dict() == {"dc:title": ["Emma"], "dc:date": ["4 March 1921"]}
    assert [finding.rule for finding in dcam.validate(record, lint=True).findings] == [
        "nonstandard-date"
    ]

    found = {(finding.rule, finding.line) for finding in stored["harvest report"].findings}
    assert found == {("deleted-records", 2), ("nonstandard-date", 4)}
    assert "oai:example.org:9" in str(stored["harvest report"])
    paths = stored["shapes report"].graph.objects(None, SH.detail / SH.sourceShape / SH.path)
    assert list(paths) == [FOAF.name]


def test_a_stored_crosswalk_and_its_lookups_mean_the_same():
    table = dcam.load_crosswalk(Path(__file__).parent / "stored" / "crosswalk-1" / "table.csv")
    record = turtle(
        """ex:s dc:title "Emma" ; dc:subject "Oak; Ash" ; dc:type "Foto", "Text", "007", "Map" ;
        dc:rights "http://example.org/licence" ; dc:source "Box 1" ."""
    )
    assert oracle.canonical(dcam.crosswalk(record, table)) == oracle.expected(
        """ex:s dcterms:title "Emma"@en ; dcterms:type ex:image, ex:text, "Map"@en ;
        dcterms:subject [ dcam:memberOf dcterms:LCSH ; rdf:value "Oak" ],
            [ dcam:memberOf dcterms:LCSH ; rdf:value "Ash" ] ;
        dcterms:license ex:licence ; <http://www.europeana.eu/schemas/edm/dataProvider> "Harbour Museum" .
        ex:image dcam:memberOf ex:kinds ; rdf:value "image"@en .
        ex:text dcam:memberOf ex:kinds ; rdf:value "text"@en ."""
    )
