"""Telling a document's format from its content. The extension only settles what is left open."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

from dcam_rdf.errors import DcamError, DcamWarning, FormatError, ParseError
from dcam_rdf.formats.detection.xml import XML_COMMENTS, XMLNS, document_start, xml_format_name
from dcam_rdf.formats.rdf.escapes import first_long_string
from dcam_rdf.formats.reading import Reading
from dcam_rdf.formats.registry import FORMATS, Format, format_named, format_of_file, unknown_format
from dcam_rdf.io.decoding import Document
from dcam_rdf.io.encodings import StrayBytes
from dcam_rdf.io.sources import cut_after, split_name

_COMMENTS = r"(?:\s++|\#[^\n]*+)*+"
_IRI = r"<[^<>\n]*+>"
_TERM = rf'(?:{_IRI}|_:[^\s<"]++|"(?:[^"\\\n]|\\.)*+"(?:@[\w-]++|\^\^{_IRI})?)'
_DC_TEXT = re.compile(
    rf"(?:{_COMMENTS}@prefix\s*+\S*?:\s*+{_IRI}\s*+\.?|(?!))*+{_COMMENTS}DescriptionSet\s*+\("
)
_PROLOG = re.compile(rf"(?:{_COMMENTS}@prefix\s*+\S*?:\s*+{_IRI}\s*+\.?|(?!))*+{_COMMENTS}")
_GRAPH = re.compile(
    rf"^[ \t]*+(?:(?i:graph)\s++)?(?:{_IRI}|[\w.\-]*+:[\w.\-]*+|\[\s*+\])?\s*+\{{", re.MULTILINE
)
_TURTLE = re.compile(
    rf"""{_COMMENTS}(?:@prefix\b|@base\b|(?i:prefix\s++\S*?:|base|graph)\s*+<
    |(?:{_IRI}|_:\S++|\[\s*+\]?|\([^)]*+\)){_COMMENTS}(?:{_IRI}|a\s|\{{)|\{{\s*+(?:<|_:|\[|\())""",
    re.VERBOSE,
)
_QUAD = re.compile(rf"^[ \t]*+(?:{_TERM}[ \t]*+){{3}}(?:{_IRI}|_:[^\s<]+)[ \t]*+\.", re.MULTILINE)
_NOT_SYNTAX = re.compile(
    rf"""{_IRI}|\"\"\"[\s\S]*?(?:\"\"\"|\Z)|'''[\s\S]*?(?:'''|\Z)|"(?:[^"\\\n]|\\.)*+"?"""
    r"""|'(?:[^'\\\n]|\\.)*+'?|\\.|#[^\n]*+"""
)
_HTML = re.compile(
    rf"{XML_COMMENTS}<(?:!doctype\s+html|html|head|meta|title|link|body)[\s>]", re.I | re.S
)
_DC_IN_HTML = re.compile(r"""(?:name|rel)\s*=\s*["']?(?:dc|dcterms|schema)[.:]""", re.IGNORECASE)
_XML = re.compile(r"\s*+<(?:[?!]|[\w:.\-]++\s++[\w:.\-]++\s*+=)")
_BARE_TAG = re.compile(r"\s*+<([\w:.\-]++)\s*+/?>")
_JSON = re.compile(r'\s*+(?:\[\s*+)?\{\s*+"')
_OWN_JSON = re.compile(r'"dcam"\s*+:\s*+\d|\A\s*+\{\s*+"descriptions"\s*+:\s*+\[\s*+\{\s*+"[usi]')
# A record on a later line, whatever the first line may be.
_OWN_LINES = re.compile(r'\n\{"dcam": ?\d+, ?"[^\n]*\]\}\n')
_JSON_LD = re.compile(r'"@(?:context|id|graph|type|value)"\s*+:')
_MEDIA = {
    b"%PDF-": "PDF",
    b"\xff\xd8\xff": "JPEG",
    b"\x89PNG": "PNG",
    b"II*\0": "TIFF",
    b"MM\0*": "TIFF",
}
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_OTHER_OPENING = re.compile(rf"{_COMMENTS}(?:<(?!https?://)|[{{\[(]|@(?!id\b)|\Z)")
_URIS = re.compile(rf"{_IRI}(?:\t[^\t\n]*+(?<![.;,]))++\n")  # a header, as no statement ends so
_LONGEST_LINE = 200  # in chunks; a longer one is beyond any parser's limit
# Other files have these extensions too, so they promise no metadata.
_SHARED = (".xml", ".json", ".html", ".htm", ".xhtml", ".csv", ".tsv", ".tab", ".xlsx")


def promises_metadata(name: str) -> bool:
    is_apple_double = os.path.basename(name).startswith("._")  # macOS's notes on a file
    return (
        not is_apple_double
        and format_of_file(name) is not None
        and not name.lower().endswith(_SHARED)
    )


@dataclass(frozen=True)
class Detection:
    """What it takes passes over a source to learn. It travels with the source, to spare them."""

    format: Format
    encoding: str | None = "utf-8"
    rewrites_line_ends: bool = False
    notices: tuple[DcamWarning, ...] = ()

    def apply_to(self, reading: Reading) -> None:
        """Leave a new reading of the same source as `detect` would have left it."""
        reading.document.encoding = self.encoding
        reading.document.rewrites_line_ends = self.rewrites_line_ends
        reading.notices.extend(self.notices)


def detect(reading: Reading) -> Detection:
    format, document = _format(reading), reading.document
    notices = tuple(reading.notices)
    return Detection(format, document.encoding, document.rewrites_line_ends, notices)


def _format(reading: Reading) -> Format:
    """Find the document's format, and decode it accordingly."""
    given = reading.options.get("format")
    found = format_named(given) if given else _syntax(reading)
    document = reading.document
    if found.is_table and reading.source.is_found and not given:
        from dcam_rdf.formats.tables.sheets import check_found

        check_found(reading)
    if found.is_table and document.is_zip:
        return found
    try:
        document.decode(reading.notices, markup=found.markup)
    except StrayBytes as error:  # they cost only their records, where those are read by themselves
        with suppress(DcamError, UnicodeError):
            if (format := found if given else _dialect(found, reading)).yields_segments:
                return format
        raise error from None
    except ParseError as error:
        with suppress(DcamError, UnicodeError):
            error.ends_file = _dialect(found, reading).has_records
        raise
    has_strings = document.rewrites_line_ends and not found.markup
    if has_strings and (line := first_long_string(document.chunks())):
        problem = "a string spans the CRLF or CR line ends of this file"
        reading.notices.repair("line-ends", problem, "they are read as LF", line)
    return found if given else _dialect(found, reading)


def _dialect(found: Format, reading: Reading) -> Format:
    if found.markup == "xml":
        return FORMATS[xml_format_name(reading)]
    if found.name in ("json", "jsonl") and not _has_own_lines(reading):
        return _json_layout(reading)
    return _late_dataset(reading) or found if found.name == "turtle" else found


def _syntax(reading: Reading) -> Format:
    for magic, kind in _MEDIA.items():
        if reading.document.first.startswith(magic):
            advice = "`exiftool -xmp -b FILE` gives its Dublin Core, as XMP that dcam reads"
            raise FormatError(f"unknown format: this is a {kind} file; {advice}")
    if reading.document.first.startswith(_OLD_OFFICE):
        advice = "save a spreadsheet as CSV or XLSX, without a password"
        raise FormatError(f"unknown format: this is an old or encrypted Office file; {advice}")
    if reading.document.is_zip:  # any other kind has given way to its metadata part
        return FORMATS["xlsx"]
    head, by_name = _opening(reading.document), format_of_file(reading.source.name)
    if head.count("\0", 0, 512) < 3 and (table := _table(reading, head, by_name)):
        return table
    if "\0" in head[:512] and not (_XML.match(head) or _TURTLE.match(head)):
        raise unknown_format("the file is not text")
    if document_start(head, reading.source.name):
        return FORMATS["rdfxml"]
    if _HTML.match(head):
        elements = re.sub(r"(?s)<!--.*?-->", "", head)
        has_only_rdf = "<rdf:RDF" in elements and not _DC_IN_HTML.search(elements)
        return FORMATS["rdfxml" if has_only_rdf else "html"]
    if _is_xml(head, by_name):
        return FORMATS[
            "html" if by_name is FORMATS["html"] and not XMLNS.search(head) else "rdfxml"
        ]
    if _DC_TEXT.match(head):
        return FORMATS["dc-text"]
    if _has_own_lines(reading):
        return FORMATS["jsonl"]
    if _JSON.match(head):
        return _json_dialect(reading.document, by_name)
    if _TURTLE.match(head):
        return _turtle_dialect(head, by_name)
    if by_name is None or by_name is FORMATS["json"]:
        if re.fullmatch(_COMMENTS, head) and reading.source.uri is None:
            return FORMATS["turtle"]  # empty input, which the mapper names as such
        raise unknown_format("neither the content nor the file name tells it")
    return by_name


def _table(reading: Reading, head: str, by_name: Format | None) -> Format | None:
    """It is asked first, since a cell may hold anything that would tell another format."""
    is_turtle = _TURTLE.match(head) and not (by_name and by_name.is_table and _URIS.match(head))
    if is_turtle or _OTHER_OPENING.match(head) or _DC_TEXT.match(head):
        return None
    from dcam_rdf.formats.tables.sheets import in_head

    sheet = in_head(reading)
    if sheet and (sheet.is_plainly_records or (by_name and by_name.is_table)):
        return FORMATS["tsv" if sheet.delimiter == "\t" else "csv"]
    return None


def _in_lines(document: Document, end: str = "\n") -> Iterator[str]:
    """The whole text, before its encoding is settled, in pieces that cut no line."""
    held: list[str] = []
    for text in document.roughly():
        whole, mark, rest = text.rpartition(end)
        if mark or len(held) > _LONGEST_LINE:
            yield "".join([*held, whole, mark])
            held = []
        held.append(rest)
    yield "".join(held)


def _opening(document: Document) -> str:
    """Enough whole lines to hold more than comments and prefixes, unless it is markup or JSON."""
    head = document.head
    if document.is_all_head or "\0" in head[:512] or _XML.match(head) or _JSON.match(head):
        return head
    if not (
        _TURTLE.match(head) or _DC_TEXT.match(head) or _PROLOG.fullmatch(head.rpartition("\n")[0])
    ):
        return head
    prefixes = ""
    for text in _in_lines(document):
        if not _PROLOG.fullmatch(text):
            return prefixes + text
        prefixes = prefixes or ("@prefix : <> .\n" if "@prefix" in text else "")
    return head


def _has_own_lines(reading: Reading) -> bool:
    head, extension = reading.document.head, split_name(reading.source.name)[1]
    if not _OWN_LINES.search(head) or extension not in ("", ".json", *FORMATS["jsonl"].extensions):
        return False
    return not _TURTLE.match(head)


def _is_xml(head: str, by_name: Format | None) -> bool:
    if _XML.match(head):
        return True
    tag = _BARE_TAG.match(head)
    if tag is None or not _TURTLE.match(head):
        return bool(tag)
    # "<a> <b> <c>" can start Turtle with relative URIs as well as XML.
    return (
        f"</{tag[1]}>" in head
        or bool(XMLNS.search(head))
        or bool(by_name and by_name.markup and "</" in head)
    )


def _json_dialect(document: Document, by_name: Format | None) -> Format:
    head, name = document.head, by_name and by_name.name
    if not _OWN_JSON.search(head):
        if _JSON_LD.search(head) or name == "jsonld":
            return FORMATS["jsonld"]
        if name != "jsonl" and '"descriptions"' not in head:
            if any(map(_JSON_LD.search, _in_lines(document, "}"))):
                return FORMATS["jsonld"]
            raise unknown_format('this JSON is not JSON-LD, and has no "dcam" version')
    return FORMATS["json"]


def _json_layout(reading: Reading) -> Format:
    """One document, or one on each line. A lone line reads the same either way."""
    chunks = cut_after(b"\n", reading.document.chunks())
    lines = (line for chunk in chunks for line in chunk.split(b"\n") if line.strip())
    first = next(lines, b"").strip()
    if (
        format_of_file(reading.source.name) is FORMATS["jsonl"]
        and first != b"{"
        and first[-1:] != b"["
    ):
        return FORMATS["jsonl"]
    with suppress(ValueError, RecursionError):
        if next(lines, None) and json.loads(first):
            return FORMATS["jsonl"]
    return FORMATS["json"]


def _is_line_based(head: str) -> bool:
    """Whether text has none of the syntax that only Turtle and TriG have."""
    return not re.search(r"[;,\[({]|(?<![\w\-])(?:a\s|[A-Za-z]*:)|\w<", _NOT_SYNTAX.sub("", head))


def _late_dataset(reading: Reading) -> Format | None:
    """N-Quads and TriG may start with any number of triples in the default graph."""
    document, by_name = reading.document, format_of_file(reading.source.name)
    if document.is_all_head or by_name is FORMATS["turtle"]:
        return None
    is_line_based = _is_line_based(_opening(document))
    for text in _in_lines(document):
        if "{" in text and _GRAPH.search(text):
            return FORMATS["trig"]
        if is_line_based and _QUAD.search(text):
            return FORMATS["nquads"]
    return None


def _turtle_dialect(head: str, by_name: Format | None) -> Format:
    name = by_name and by_name.name
    if "{" in head and "{" in _NOT_SYNTAX.sub("", head).replace("{|", ""):
        return FORMATS["trig"]
    only_triples = _is_line_based(head)
    if only_triples and _QUAD.search(head):
        return FORMATS["nquads"]
    if by_name and (
        name in ("trig", "dc-text") or (only_triples and name in ("ntriples", "nquads"))
    ):
        return FORMATS["turtle"] if name == "dc-text" and "Description" not in head else by_name
    return FORMATS["turtle"]
