"""Whether a file of records would lose anything if a run's output took its place.

The file is read once more, by itself. It may be replaced only if it is known to hold nothing but
its records. So a warning that is not listed here as harmless keeps the file, and so does a format
that has no check here. Each check looks for what its reader passes over without a word, and gives
the name of the first such thing, or None.
"""

from __future__ import annotations

import json
import re
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import IO, Any, NamedTuple
from xml.parsers import expat

from dcam_rdf.collection.jobs import ConvertJob, Transform
from dcam_rdf.collection.run import Run
from dcam_rdf.errors import DcamError, DcamWarning, EmptyError, FormatError, quoted
from dcam_rdf.formats.detection import packages
from dcam_rdf.formats.opening import OpenSource
from dcam_rdf.formats.reading import Reading, ReadOptions
from dcam_rdf.formats.records import Record
from dcam_rdf.formats.registry import Format
from dcam_rdf.formats.serializing import serialize
from dcam_rdf.formats.tables.columns import Column, Holds, is_read
from dcam_rdf.formats.tables.sheets import Sheet, column_file, sheets_in
from dcam_rdf.io import archives
from dcam_rdf.io.sources import Source, cut_after
from dcam_rdf.mapping.compact import built
from dcam_rdf.model.namespaces import DC, DCTERMS, RDF, plain_name
from dcam_rdf.operations.difference import diff
from dcam_rdf.sheets.rows import column_key
from dcam_rdf.vocabulary.dumbing_down import dumb_down

# These repairs change how something is spelled or modelled, and take nothing away.
_HARMLESS_RULES = {
    "guessed-encoding",
    "invalid-language",
    "invalid-uri",
    "line-ends",
    "multiple-schemes",
    "scheme-not-uri",
    "undeclared-prefix",
    "value-string-not-literal",
}
_FORMATS_THAT_NAME_RECORDS = {"trig", "nquads", "jsonl"}
_FORMATS_OF_ONE_GRAPH = {"turtle", "ntriples", "rdfxml"}


class Replacement(NamedTuple):
    """The output that is to take a file's place."""

    run: Run
    job: ConvertJob
    is_format_named: bool
    """Whether the user has named the format, which the file's extension would otherwise tell."""


def reason_to_keep(path: str, options: ReadOptions, replacement: Replacement) -> str | None:
    """What is wrong with the replacement, in words such as "would lack a comment", or None."""
    new_format = replacement.job.format
    if replacement.run.summary.has_gaps:
        return "would lack the skipped records"
    if replacement.run.has_losses:
        return f"would lack what {new_format.name} cannot hold"
    source = Source.of(path)
    if archives.kind_of(source) and not packages.is_package(source):
        return "would no longer be an archive"

    try:
        opened = OpenSource(source, options)
        own_format = opened.format
        if own_format.name != new_format.name and not replacement.is_format_named:
            return _change_of_format(own_format, new_format)
        lacking = _lacking_from_records(opened, replacement)
        if lacking is None:
            check = _CHECKS.get(own_format.name, _all_but_dublin_core)
            lacking = check(OpenSource(source, options, opened.detection))
    except (DcamError, expat.ExpatError, zipfile.BadZipFile, ValueError, RecursionError):
        lacking = "what could not be read"
    return f"would lack {lacking}" if lacking else None


def _change_of_format(old: Format, new: Format) -> str:
    advice = f" (-t {old.name} keeps its format)" if old.writer else ""
    return f"would turn from {old.name} into {new.name}{advice}"


def _lacking_from_records(opened: OpenSource, replacement: Replacement) -> str | None:
    """What the reader itself tells of: bad records, warnings, and the names of records."""
    may_drop_names = _may_drop_names(opened, replacement)
    count = 0
    for item in opened.items():
        if isinstance(item, DcamError):
            return "the skipped records"
        notices = [item] if isinstance(item, DcamWarning) else item.notices
        for notice in notices:
            if notice.rule == "guessed-encoding" and _is_code_page(opened):
                return "its own bytes, whose encoding is only a guess until --encoding names it"
            if notice.rule not in _HARMLESS_RULES:
                return f"what was left out or guessed ({notice.message})"
        if isinstance(item, Record):
            count += 1
            if item.identifier and not may_drop_names:
                return f"the header or the name of the record {quoted(item.identifier)}"
            if discarded := _discarded_by(replacement.job.transform, item):
                return discarded
    if count > replacement.run.summary.records:
        return "some of its records"
    return None


def _is_code_page(opened: OpenSource) -> bool:
    """Text that fits UTF-8 is surely that, but nearly any bytes fit Windows-1252."""
    return opened.reading.document.encoding == "cp1252"


def _may_drop_names(opened: OpenSource, replacement: Replacement) -> bool:
    """Whether the records' identifiers stay in the output, or were never in the file."""
    if opened.format.is_table or opened.format.name in _FORMATS_OF_ONE_GRAPH:
        # An identifier is then a row's number, or a resource that ``--split`` has chosen.
        return True
    if opened.reading.options.get("split"):
        return False
    if opened.format.name == "jsonl" and replacement.run.summary.records == 1:
        # The source in a lone line is our own note, and keeps it apart from no other record.
        return True
    return replacement.job.format.name in _FORMATS_THAT_NAME_RECORDS


def _discarded_by(transform: Transform | None, record: Record) -> str | None:
    """`dumb_down` takes away. Any other transform is an edit that the user has asked for."""
    function: object = transform
    keywords: dict[str, Any] = {}
    if isinstance(transform, partial):
        function = transform.func
        # A tally of the caller's has counted this record already.
        keywords = {**transform.keywords, "tally": None}
    if function is not dumb_down:
        return None
    original = built(record.description_set)
    simple = dumb_down(original, **keywords)
    for _, statement in diff(original, simple).removed:
        return f"what dumbing down takes from {plain_name(statement.property)}"
    return None


def may_hold_records(path: str) -> bool:
    """False for a file that a run would pass over as not metadata, and for a report of ours."""
    source = replace(Source.of(path), is_found=True)
    try:
        if archives.kind_of(source):
            return True
        opened = OpenSource(source, {})
        if _OUR_SHACL_REPORT.match(opened.reading.document.head):
            return False
        return any(not isinstance(item, DcamWarning) for item in opened.items())
    except DcamError as error:
        return not isinstance(error, FormatError | EmptyError)


_OUR_SHACL_REPORT = re.compile(r"(?:@prefix .*\n|\n)*\S* ?a sh:ValidationReport\b")


def _ignores_names(reading: Reading) -> bool:
    """Whether ``--subject`` has set aside the URI by which the file names each resource."""
    return reading.options.get("subject", "header") != "header"


def _all_but_dublin_core(opened: OpenSource) -> str:
    return f"all that {opened.format.name} holds beside Dublin Core"


def _nothing(opened: OpenSource) -> None:
    """The reader refuses or reports whatever it has no place for."""


def _unless_written_by_us(opened: OpenSource) -> str | None:
    """A page holds more than its record, unless it is just what we would write for that record."""
    written: list[str | bytes] = []
    for item in opened.items():
        if isinstance(item, Record):
            serialized, _ = serialize(item, opened.format, allow_loss=True)
            written += opened.format.new_joiner().document_of(serialized)
    if "".join(map(str, written)) == opened.reading.document.text():
        return None
    return "the rest of the page"


# Turtle, its relatives and DC-Text.

# A number sign begins a comment, unless it is escaped, or is in a URI or a string.
_TOKEN = re.compile(
    rb"(?P<comment>#)|\\.|<[^>\n]*+>"
    rb'|"""(?:[^"\\]++|\\.|"(?!""))*+"""'
    rb"|'''(?:[^'\\]++|\\.|'(?!''))*+'''"
    rb'|(?!""")"(?:[^"\\]++|\\.)*+"'
    rb"|(?!''')'(?:[^'\\]++|\\.)*+'"
    rb"|(?P<open_string>[\"'])",
    re.DOTALL,
)


def _comment_in_text(opened: OpenSource) -> str | None:
    line = 1
    text = b""
    for chunk in cut_after(b"\n", opened.reading.document.chunks()):
        text += chunk
        end = len(text)
        for token in _TOKEN.finditer(text):
            if token.lastgroup == "comment":
                line += text.count(b"\n", 0, token.start())
                return f"the comment on line {line}"
            if token.lastgroup == "open_string":
                # The string goes on in the next chunk.
                end = token.start()
                break
        line += text.count(b"\n", 0, end)
        text = text[end:]
    return "what could not be read" if text else None


# JSON-LD.

_KEYWORDS_OF_DATA = {
    *("@base", "@container", "@context", "@graph", "@id", "@included", "@language", "@list"),
    *("@nest", "@prefix", "@protected", "@reverse", "@set", "@type", "@value", "@version"),
    "@vocab",
}


def _ignored_in_jsonld(opened: OpenSource) -> str | None:
    """JSON-LD makes no triples of an index, of a key that is defined as null, or of ``@note``."""
    texts = [opened.reading.document.text()]
    for path in (opened.reading.options.get("contexts") or {}).values():
        texts.append(_text_of(Source.of(path)))
    for text in texts:
        for key, value, is_in_context in _members_of(json.loads(text), is_in_context=False):
            if key.startswith("@") and key not in _KEYWORDS_OF_DATA:
                return f"its {quoted(key)}"
            if is_in_context and value == "@index":
                return "the keys of its index"
            if is_in_context and value is None and key not in ("@language", "@base", "@vocab"):
                return "the keys that its context defines as null"
    return None


def _text_of(source: Source) -> str:
    with source.open() as stream:
        return stream.read().decode("utf-8-sig")


def _members_of(node: object, *, is_in_context: bool) -> Iterator[tuple[str, object, bool]]:
    """Each key with its value, or with each of the values in its array."""
    if isinstance(node, list):
        for one in node:
            yield from _members_of(one, is_in_context=is_in_context)
    elif isinstance(node, dict):
        for key, value in node.items():
            values = value if isinstance(value, list) else [value]
            for one in values:
                yield key, one, is_in_context
            yield from _members_of(value, is_in_context=is_in_context or key == "@context")


# XML.

_XSI = "http://www.w3.org/2001/XMLSchema-instance"
_DCDS = "http://purl.org/dc/xmlns/2008/09/01/dc-ds-xml/"
_XML_LANG = "http://www.w3.org/XML/1998/namespacelang"
_ATTRIBUTES_OF_A_ROOT = {f"{RDF}about", f"{_XSI}schemaLocation", f"{_XSI}noNamespaceSchemaLocation"}
_ATTRIBUTES_OF_A_PROPERTY = {f"{RDF}resource", f"{_XSI}type"}


class _Node(NamedTuple):
    """An element, a text, a comment or a processing instruction."""

    kind: str
    name: str
    """An element's namespace and its local name, joined."""
    attributes: dict[str, str]
    depth: int
    """How many elements are around it."""
    line: int
    text: str = ""
    """A piece of a text."""

    def __str__(self) -> str:
        return f"the {self.kind} on line {self.line}"


def _nodes_in(chunks: Iterator[bytes], encoding: str | None = None) -> Iterator[_Node]:
    """The reader has been through this XML already, and has held its entities to their limits."""
    parser = expat.ParserCreate(encoding, "")
    nodes: list[_Node] = []
    depth = 0

    def add(kind: str, name: str = "", attributes: dict[str, str] | None = None) -> None:
        nodes.append(_Node(kind, name, attributes or {}, depth, parser.CurrentLineNumber))

    def start(name: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        add("element", name, attributes)
        depth += 1

    def end(name: str) -> None:
        nonlocal depth
        depth -= 1

    def add_text(text: str) -> None:
        if text.strip():
            nodes.append(_Node("text", "", {}, depth, parser.CurrentLineNumber, text))

    parser.StartElementHandler = start
    parser.EndElementHandler = end
    parser.CharacterDataHandler = add_text
    parser.CommentHandler = lambda text: add("comment")
    parser.ProcessingInstructionHandler = lambda target, text: add("processing instruction")
    for number, chunk in enumerate(chunks):
        parser.Parse(chunk.lstrip() if number == 0 else chunk)
        yield from nodes
        nodes.clear()
    parser.Parse(b"", True)
    yield from nodes


def _first_other_node(is_of_record: Callable[[_Node], bool], opened: OpenSource) -> str | None:
    for node in _nodes_in(opened.reading.document.chunks(), "utf-8"):
        if node.kind not in ("element", "text") or not is_of_record(node):
            return str(node)
    return None


def _beside_rdfxml(opened: OpenSource) -> str | None:
    """RDF/XML may lie within other XML, as it does in XMP and SVG."""
    return _first_other_node(lambda node: node.name != f"{RDF}RDF" or node.depth == 0, opened)


def _beside_description_set(opened: OpenSource) -> str | None:
    def is_of_record(node: _Node) -> bool:
        # What lies deeper than a value string is an XML literal.
        deepest_string = 3
        return node.kind == "text" or node.name.startswith(_DCDS) or node.depth > deepest_string

    return _first_other_node(is_of_record, opened)


def _beside_flat_record(opened: OpenSource) -> str | None:
    """A bare record is a root, with an element of text for each statement."""

    def is_of_record(node: _Node) -> bool:
        attributes = node.attributes.keys() - {_XML_LANG}
        if node.kind == "text":
            return node.depth > 1
        if node.depth == 0:
            if f"{RDF}about" in attributes and _ignores_names(opened.reading):
                return False
            return attributes <= _ATTRIBUTES_OF_A_ROOT
        is_property = node.name.startswith((str(DC), str(DCTERMS))) or node.name in properties
        return node.depth == 1 and is_property and attributes <= _ATTRIBUTES_OF_A_PROPERTY

    properties = set()
    for item in opened.items():
        if isinstance(item, Record):
            for description in item.description_set:
                properties |= {str(statement.property) for statement in description.statements}
    return _first_other_node(is_of_record, opened)


# Tables.

_PLAIN_PARTS = re.compile(
    r"\[Content_Types\]\.xml|_rels/\.rels|docProps/(app|core)\.xml|.*/|xl/("
    r"(workbook|styles|sharedStrings|theme/theme1|worksheets/sheet1)\.xml"
    r"|_rels/workbook\.xml\.rels|worksheets/_rels/sheet1\.xml\.rels)"
)
_PRINTED_ELEMENTS = {
    *("oddHeader", "evenHeader", "firstHeader"),
    *("oddFooter", "evenFooter", "firstFooter"),
}
_PLAIN_ELEMENTS_OF_A_SHEET = {
    *("worksheet", "sheetPr", "outlinePr", "pageSetUpPr", "dimension", "sheetViews", "sheetView"),
    *("pane", "selection", "sheetFormatPr", "cols", "col", "sheetData", "row", "c", "v", "is", "t"),
    *("printOptions", "pageMargins", "pageSetup", "phoneticPr", "ignoredErrors", "ignoredError"),
    *("autoFilter", "drawing", "headerFooter", *_PRINTED_ELEMENTS),
}
# LibreOffice prints the sheet's name and "Page 1" on any sheet. These codes and their fonts say so.
_PRINTING_CODE = re.compile(r'&"[^"]*"|&K[0-9A-Fa-f]{6}|&[0-9]+|[^\W\d]+ &P|&[A-Z]')
# In the other parts, these say something that no cell's text does: by a colour, for example.
_TELLING_ELEMENTS = {"fgColor", "strike", "rPr", "rPh"}
_TELLING_PROPERTIES = {"title", "subject", "description", "keywords"}
_LOCAL_NAME = re.compile(r"(?:.*(?:/main|/1\.1/|/core-properties))?(.*)")
_BYTES_TO_A_CHUNK = 1 << 16
# This qualifier means nothing in a record, so no warning names it. In DSpace it is another field.
_QUALIFIER_OTHER = re.compile(r"(?i)\.other(?![a-z])")


def _beside_table(opened: OpenSource) -> str | None:
    reading = opened.reading
    if reading.document.is_zip:
        lacking = _beside_cells(reading.source)
        if lacking:
            return lacking
    for sheet in sheets_in(reading):
        if lacking := _unread_heading(sheet, reading) or _unread_cell(sheet):
            return lacking
    return None


def _unread_heading(sheet: Sheet, reading: Reading) -> str | None:
    for column in sheet.columns:
        is_dropped = column.holds is Holds.RESOURCE and _ignores_names(reading)
        if column.heading and (is_dropped or not is_read(column)):
            return f"the column {quoted(column.heading)}"
        if column.holds is Holds.DSPACE and _QUALIFIER_OTHER.search(column.heading):
            return f"the qualifier of {quoted(column.heading)}"
        if column.remark or (column_file(reading) and _is_renamed(column)):
            return f"what the heading {quoted(column.heading)} says"
    return None


def _is_renamed(column: Column) -> bool:
    """Whether the heading says more than its property, as "Advisor" does for a contributor."""
    if not (column.property and column.heading):
        return False
    local_name = re.split("[/#]", column.property)[-1]
    return not column_key(column.heading).endswith(column_key(local_name))


def _unread_cell(sheet: Sheet) -> str | None:
    for row in sheet.rows:
        for position, cell in enumerate(row.cells):
            if not cell:
                continue
            if position >= len(sheet.columns) or not is_read(sheet.columns[position]):
                return f"the cell {quoted(cell)} in row {row.number}"
            if sheet.columns[position].holds is Holds.DSPACE and "::" in cell:
                return f"the authority or the confidence in row {row.number}"
    return None


def _beside_cells(source: Source) -> str | None:
    """What a workbook has beyond the text of one sheet: links, comments, formulas and so on."""
    with source.open() as stream, zipfile.ZipFile(stream) as workbook:
        for name in workbook.namelist():
            if not (_PLAIN_PARTS.fullmatch(name) or _is_empty_part(workbook, name)):
                return f"another sheet, a link, a comment or the like ({name})"
            if name.endswith(".xml") and "/theme/" not in name:
                with workbook.open(name) as part:
                    if element := _telling_element(part, is_sheet="/worksheets/" in name):
                        return f"a formula, a link, a colour or the like (<{element}> in {name})"
    return None


def _is_empty_part(workbook: zipfile.ZipFile, name: str) -> bool:
    """Google Sheets and LibreOffice save their lists of drawings and properties even if empty."""
    if not name.endswith(".xml"):
        return False
    with workbook.open(name) as part:
        return all(node.kind == "element" and node.depth == 0 for node in _nodes_of_part(part))


def _nodes_of_part(part: IO[bytes]) -> Iterator[_Node]:
    return _nodes_in(iter(lambda: part.read(_BYTES_TO_A_CHUNK), b""))


def _telling_element(part: IO[bytes], *, is_sheet: bool) -> str | None:
    last_name = ""
    printed_texts = []
    for node in _nodes_of_part(part):
        if node.kind == "element":
            last_name = _LOCAL_NAME.sub(r"\1", node.name, count=1)
        if is_sheet:
            is_hidden = node.attributes.get("hidden") in ("1", "true")
            if is_hidden or last_name not in _PLAIN_ELEMENTS_OF_A_SHEET:
                return last_name
        elif last_name in _TELLING_ELEMENTS:
            return last_name
        if last_name in _TELLING_PROPERTIES and node.kind == "text":
            return last_name
        if last_name in _PRINTED_ELEMENTS:
            printed_texts.append(node.text)
    has_own_words = _PRINTING_CODE.sub("", "".join(printed_texts)).strip()
    return "headerFooter" if has_own_words else None


_CHECKS: dict[str, Callable[[OpenSource], str | None]] = {
    **dict.fromkeys(["turtle", "ntriples", "trig", "nquads", "dc-text"], _comment_in_text),
    **dict.fromkeys(["json", "jsonl"], _nothing),
    **dict.fromkeys(["oai_dc", "dc-xml", "qualifieddc"], _beside_flat_record),
    **dict.fromkeys(["csv", "tsv", "xlsx"], _beside_table),
    "jsonld": _ignored_in_jsonld,
    "rdfxml": _beside_rdfxml,
    "dc-ds-xml": _beside_description_set,
    "html": _unless_written_by_us,
}
