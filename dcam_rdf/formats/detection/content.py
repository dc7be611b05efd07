"""Telling a document's format from its content. The extension only settles what is left open.

There are three steps. The first finds the syntax, such as XML, from the opening of the text. The
second settles the encoding, which each syntax declares in its own way. The third finds the dialect,
such as DC-DS-XML, which may take a pass over the decoded text. A format that the user gives needs
the second step only.

The syntax is found by asking these questions in order. The first that has an answer decides.

1. Is it a media file, an old Office file or a workbook? Their first bytes leave no doubt.
2. Is it a table? A cell may hold anything that would tell another format, so this comes early.
3. Is it binary? If so it is refused, before a stray byte can pass for syntax.
4. Is it XML after a web server's notices? These may be HTML, so this comes before HTML.
5. Is it HTML? XHTML is XML too, so this comes before XML.
6. Is it XML? A tag can look like a URI, so this comes before Turtle.
7. Is it DC-Text? It declares prefixes as Turtle does, so this comes before Turtle.
8. Is it JSON Lines? The first line may be damaged, so this comes before JSON.
9. Is it JSON or JSON-LD?
10. Is it Turtle, or one of its relatives?

If none has an answer, the file's name decides.
"""

from __future__ import annotations

import json
import os
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

from dcam_rdf.errors import DcamError, DcamWarning, FormatError, ParseError
from dcam_rdf.formats.detection.packages import OldOfficeFileError
from dcam_rdf.formats.detection.xml import XML_COMMENTS, XMLNS, document_start, xml_format_name
from dcam_rdf.formats.rdf.escapes import first_long_string
from dcam_rdf.formats.reading import Reading
from dcam_rdf.formats.registry import FORMATS, Format, format_named, format_of_file, unknown_format
from dcam_rdf.io.decoding import Document
from dcam_rdf.io.encodings import StrayBytesError
from dcam_rdf.io.sources import cut_after, split_name

# Any run of white space and comments, in Turtle or DC-Text.
_COMMENTS = r"(?:\s++|\#[^\n]*+)*+"
# A URI in angle brackets.
_IRI = r"<[^<>\n]*+>"
# A URI, blank node or literal, as N-Triples spells it.
_TERM = rf'(?:{_IRI}|_:[^\s<"]++|"(?:[^"\\\n]|\\.)*+"(?:@[\w-]++|\^\^{_IRI})?)'
# Any run of comments and prefix declarations. The last alternative never matches. It is there as
# early releases of Python 3.11 lose their place when a possessive group fails part of the way in.
_PROLOG = re.compile(rf"(?:{_COMMENTS}@prefix\s*+\S*?:\s*+{_IRI}\s*+\.?|(?!))*+{_COMMENTS}")
# The start of DC-Text, up to its first keyword.
_DC_TEXT_START = re.compile(rf"{_PROLOG.pattern}DescriptionSet\s*+\(")
# The start of Turtle, TriG, N-Triples or N-Quads.
_TURTLE_START = re.compile(
    rf"""{_COMMENTS}
    (?: @prefix\b | @base\b                          # A directive in Turtle's style,
      | (?i: prefix\s++\S*?: | base | graph ) \s*+<  # or in SPARQL's style,
      | (?: {_IRI} | _:[^\s<]++ | \[\s*+\]? | \([^)]*+\) ) {_COMMENTS}
        (?: {_IRI} | a\s | \{{ )                     # or a node and then a predicate or a graph,
      | \{{ \s*+ (?: < | _: | \[ | \( )              # or a default graph and its first subject.
    )""",
    re.VERBOSE,
)
# A line that opens a graph of TriG, with or without a name.
_GRAPH_LINE = re.compile(
    rf"^[ \t]*+(?:(?i:graph)\s++)?(?:{_IRI}|[\w.\-]*+:[\w.\-]*+|\[\s*+\])?\s*+\{{", re.MULTILINE
)
# A line of N-Quads: three terms and the name of a graph.
_QUAD_LINE = re.compile(
    rf"^[ \t]*+(?:{_TERM}[ \t]*+){{3}}(?:{_IRI}|_:[^\s<]+)[ \t]*+\.", re.MULTILINE
)
# The parts of Turtle in which punctuation means nothing. A string may be cut off.
_NOT_SYNTAX = re.compile(
    rf"""{_IRI}
    | "{{3}} [\s\S]*? (?: "{{3}} | \Z )  # Long strings.
    | '{{3}} [\s\S]*? (?: '{{3}} | \Z )
    | " (?: [^"\\\n] | \\. )*+ "?        # Short strings.
    | ' (?: [^'\\\n] | \\. )*+ '?
    | \\.                                # An escape in a local name.
    | \# [^\n]*+                         # A comment.
    """,
    re.VERBOSE,
)
# A blank node's label, which may look like a keyword, as in "_:a".
_BLANK_NODE_LABEL = re.compile(r"(?<![\w:\-])_:[\w.\-]+")
# What Turtle and TriG have and N-Quads lacks: punctuation, "a", prefixed names and directives.
_TURTLE_ONLY = re.compile(r"[;,\[({]|(?<![\w\-])(?:a\s|[A-Za-z]*:)|\w<")

# The doctype of HTML, or a tag with which a page or a fragment of its head starts.
_HTML_START = re.compile(
    rf"{XML_COMMENTS}<(?:!doctype\s+html|html|head|meta|title|link|body)[\s>]",
    re.IGNORECASE | re.DOTALL,
)
# One comment in HTML.
_HTML_COMMENT = re.compile(r"<!--.*?-->", re.DOTALL)
# An attribute of a meta or link element that names a Dublin Core term or declares a schema.
_DC_IN_HTML = re.compile(r"""(?:name|rel)\s*=\s*["']?(?:dc|dcterms|schema)[.:]""", re.IGNORECASE)
# A start that only XML has: a declaration, a comment, or a tag with an attribute.
_XML_START = re.compile(r"\s*+<(?:[?!]|[\w:.\-]++\s++[\w:.\-]++\s*+=)")
# A tag without attributes, which could also be a relative URI. The group is its name.
_BARE_TAG = re.compile(r"\s*+<([\w:.\-]++)\s*+/?>")

# A JSON object, perhaps in an array, up to the quote of its first key.
_JSON_START = re.compile(r'\s*+(?:\[\s*+)?\{\s*+"')
# This package's JSON: its version, or descriptions that start with one of its keys.
_OWN_JSON = re.compile(r'"dcam"\s*+:\s*+\d|\A\s*+\{\s*+"descriptions"\s*+:\s*+\[\s*+\{\s*+"[usi]')
# A whole record of this package's JSON on a later line, whatever the first line may be.
_OWN_JSON_LINE = re.compile(r'\n\{"dcam": ?\d+, ?"[^\n]*\]\}\n')
# A keyword of JSON-LD, used as a key.
_JSON_LD_KEY = re.compile(r'"@(?:context|id|graph|type|value)"\s*+:')

# A start that no table has: a tag, a bracket, a directive, or nothing but comments.
_NOT_A_TABLE_START = re.compile(rf"{_COMMENTS}(?:<(?!https?://)|[{{\[(]|@(?!id\b)|\Z)")
# A header of URIs between tabs. No statement of Turtle ends without punctuation as this does.
_HEADER_OF_URIS = re.compile(rf"{_IRI}(?:\t[^\t\n]*+(?<![.;,]))++\n")

_MEDIA_SIGNATURES = {
    b"%PDF-": "PDF",
    b"\xff\xd8\xff": "JPEG",
    b"\x89PNG": "PNG",
    b"II*\0": "TIFF",
    b"MM\0*": "TIFF",
}
_OLD_OFFICE_SIGNATURE = b"\xd0\xcf\x11\xe0"
# Binary data is told by the NULs among this many characters at its start.
_BINARY_SAMPLE = 512
_MOST_NULS_IN_A_TABLE = 2
# A line of more chunks than this is beyond any parser's limit.
_LONGEST_LINE = 200
# Other files have these extensions too, so they promise no metadata.
_SHARED_EXTENSIONS = (".xml", ".json", ".html", ".htm", ".xhtml", ".csv", ".tsv", ".tab", ".xlsx")


def promises_metadata(name: str) -> bool:
    """Whether a file's name says that it is metadata, so that failing to read it is an error."""
    if os.path.basename(name).startswith("._"):  # macOS keeps a file's attributes under this name.
        return False
    return format_of_file(name) is not None and not name.lower().endswith(_SHARED_EXTENSIONS)


@dataclass(frozen=True)
class Detection:
    """What `detect` has learnt. It travels with the source, so that no pass is made twice."""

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
    """Find the format of a reading's document, and settle how the document is decoded."""
    format = _find_format_and_decode(reading)
    document = reading.document
    return Detection(format, document.encoding, document.rewrites_line_ends, tuple(reading.notices))


def _find_format_and_decode(reading: Reading) -> Format:
    given = reading.options.get("format")
    syntax = format_named(given) if given else _syntax(reading)
    if syntax.is_table and reading.source.is_found and not given:
        from dcam_rdf.formats.tables.sheets import check_found

        check_found(reading)
    if syntax.is_table and reading.document.is_zip:
        return syntax

    try:
        reading.document.decode(reading.notices, markup=syntax.markup)
    except StrayBytesError as error:
        # Where each record or line is read by itself, stray bytes cost only those that hold them.
        with suppress(DcamError, UnicodeError):
            format = syntax if given else _dialect(syntax, reading)
            if format.yields_segments or format.name in ("ntriples", "nquads"):
                return format
        raise error from None
    except ParseError as error:
        with suppress(DcamError, UnicodeError):
            error.ends_file = _dialect(syntax, reading).has_records
        raise

    if reading.document.rewrites_line_ends and not syntax.markup:
        _report_line_ends_in_strings(reading)
    return syntax if given else _dialect(syntax, reading)


def _report_line_ends_in_strings(reading: Reading) -> None:
    if line := first_long_string(reading.document.chunks()):
        problem = "a string spans the CRLF or CR line ends of this file"
        reading.notices.repair("line-ends", problem, "they are read as LF", line)


# The syntax, which is found before the text is decoded.


class _Evidence(NamedTuple):
    """What the questions about the syntax are asked of."""

    reading: Reading
    head: str
    """The opening of the text."""
    by_name: Format | None
    """The format that the file's name suggests."""


def _syntax(reading: Reading) -> Format:
    """Ask the questions that the module's docstring lists. RDF/XML stands for all XML here."""
    document = reading.document
    _refuse_by_signature(document.first)
    if document.is_zip:  # Any zip file but a workbook has given way to its metadata part.
        return FORMATS["xlsx"]

    evidence = _Evidence(reading, _opening(document), format_of_file(reading.source.name))
    for question in (
        _as_table,
        _refuse_if_binary,
        _as_xml_after_notices,
        _as_html,
        _as_xml,
        _as_dc_text,
        _as_json_lines,
        _as_json,
        _as_turtle,
    ):
        if format := question(evidence):
            return format
    return _by_name_alone(evidence)


def _refuse_by_signature(first_bytes: bytes) -> None:
    for signature, kind in _MEDIA_SIGNATURES.items():
        if first_bytes.startswith(signature):
            advice = "`exiftool -xmp -b FILE` gives its Dublin Core, as XMP that dcam reads"
            raise FormatError(f"unknown format: this is a {kind} file; {advice}")
    if first_bytes.startswith(_OLD_OFFICE_SIGNATURE):
        advice = "save a spreadsheet as CSV or XLSX, without a password"
        problem = "unknown format: this is an old or encrypted Office file"
        raise OldOfficeFileError(f"{problem}; {advice}")


def _as_table(evidence: _Evidence) -> Format | None:
    reading, head, by_name = evidence
    if head.count("\0", 0, _BINARY_SAMPLE) > _MOST_NULS_IN_A_TABLE:
        return None
    is_named_table = by_name is not None and by_name.is_table
    if _TURTLE_START.match(head) and not (is_named_table and _HEADER_OF_URIS.match(head)):
        return None
    if _NOT_A_TABLE_START.match(head) or _DC_TEXT_START.match(head):
        return None

    from dcam_rdf.formats.tables.sheets import in_head

    sheet = in_head(reading)
    if sheet and (sheet.is_plainly_records or is_named_table):
        return FORMATS["tsv" if sheet.delimiter == "\t" else "csv"]
    return None


def _refuse_if_binary(evidence: _Evidence) -> Format | None:
    head = evidence.head
    if _has_early_nul(head) and not (_XML_START.match(head) or _TURTLE_START.match(head)):
        raise unknown_format("the file is not text")
    return None


def _as_xml_after_notices(evidence: _Evidence) -> Format | None:
    if document_start(evidence.head, evidence.reading.source.name) > 0:
        return FORMATS["rdfxml"]
    return None


def _as_html(evidence: _Evidence) -> Format | None:
    """A page whose only metadata is embedded RDF/XML is read as XML."""
    if not _HTML_START.match(evidence.head):
        return None
    elements = _HTML_COMMENT.sub("", evidence.head)
    if "<rdf:RDF" in elements and not _DC_IN_HTML.search(elements):
        return FORMATS["rdfxml"]
    return FORMATS["html"]


def _as_xml(evidence: _Evidence) -> Format | None:
    """Markup that is named as HTML and declares no namespace is a fragment of a page."""
    if not _is_markup(evidence.head, evidence.by_name):
        return None
    if evidence.by_name is FORMATS["html"] and not XMLNS.search(evidence.head):
        return FORMATS["html"]
    return FORMATS["rdfxml"]


def _is_markup(head: str, by_name: Format | None) -> bool:
    if _XML_START.match(head):
        return True
    tag = _BARE_TAG.match(head)
    if tag is None:
        return False
    if not _TURTLE_START.match(head):
        return True
    # "<a> <b> <c>" can start Turtle with relative URIs as well as XML.
    syntax = _without_literals(head)
    if f"</{tag.group(1)}>" in syntax or XMLNS.search(syntax):
        return True
    return by_name is not None and bool(by_name.markup) and "</" in syntax


def _without_literals(text: str) -> str:
    """Turtle or a relative with each string empty, as what stands in one never tells the format."""

    def emptied(token: re.Match[str]) -> str:
        is_apostrophe = text[token.start() - 1 : token.start()].isalnum()
        is_string = token[0].startswith(('"', "'")) and not is_apostrophe
        return '""' if is_string else token[0]

    return _NOT_SYNTAX.sub(emptied, text)


def _as_dc_text(evidence: _Evidence) -> Format | None:
    return FORMATS["dc-text"] if _DC_TEXT_START.match(evidence.head) else None


def _as_json_lines(evidence: _Evidence) -> Format | None:
    return FORMATS["jsonl"] if _has_own_json_lines(evidence.reading) else None


def _has_own_json_lines(reading: Reading) -> bool:
    head = reading.document.head
    if not _OWN_JSON_LINE.search(head):
        return False
    _, extension = split_name(reading.source.name)
    if extension not in ("", ".json", *FORMATS["jsonl"].extensions):
        return False
    return not _TURTLE_START.match(head)


def _as_json(evidence: _Evidence) -> Format | None:
    """Tell this package's JSON from JSON-LD, and refuse any other JSON."""
    if not _JSON_START.match(evidence.head):
        return None
    document = evidence.reading.document
    if _OWN_JSON.search(document.head):
        return FORMATS["json"]
    if _JSON_LD_KEY.search(document.head) or evidence.by_name is FORMATS["jsonld"]:
        return FORMATS["jsonld"]
    if evidence.by_name is FORMATS["jsonl"] or '"descriptions"' in document.head:
        return FORMATS["json"]
    # The context of JSON-LD may come last.
    if any(_JSON_LD_KEY.search(text) for text in _pieces(document, ending="}")):
        return FORMATS["jsonld"]
    raise unknown_format('this JSON is not JSON-LD, and has no "dcam" version')


def _as_turtle(evidence: _Evidence) -> Format | None:
    """Tell Turtle from its relatives. The file's name holds if the content agrees with it."""
    _, head, by_name = evidence
    if not _TURTLE_START.match(head):
        return None
    is_line_based = _is_line_based(head) or _has_bad_lines(head, by_name)
    if _has_graph_braces(head) and not is_line_based:
        return FORMATS["trig"]
    if is_line_based and _has_quad_line(head):
        return FORMATS["nquads"]

    if by_name is FORMATS["trig"]:
        return by_name
    if by_name is FORMATS["dc-text"] and "Description" in head:
        return by_name
    if is_line_based and by_name is not None and by_name.name in ("ntriples", "nquads"):
        return by_name
    return FORMATS["turtle"]


def _has_quad_line(text: str) -> bool:
    if not _QUAD_LINE.search(text):
        return False
    has_long_string = '"""' in text or "'''" in text
    return not has_long_string or _QUAD_LINE.search(_without_literals(text)) is not None


def _has_graph_braces(head: str) -> bool:
    """Whether a brace opens a graph. In Turtle 1.2, ``{|`` opens an annotation instead."""
    return "{" in head and "{" in _NOT_SYNTAX.sub("", head).replace("{|", "")


def _is_line_based(head: str) -> bool:
    """Whether text has none of the syntax that only Turtle and TriG have."""
    syntax = _NOT_SYNTAX.sub("", head)
    return not _TURTLE_ONLY.search(_BLANK_NODE_LABEL.sub(" ", syntax))


def _has_bad_lines(head: str, by_name: Format | None) -> bool:
    """Whether this is N-Triples or N-Quads, in which damage only looks like Turtle's syntax."""
    is_named_so = by_name is not None and by_name.name in ("ntriples", "nquads")
    if not (is_named_so or _has_quad_line(head)):
        return False
    from dcam_rdf.formats.rdf.bad_lines import is_damaged_list

    return is_damaged_list(head)


def _by_name_alone(evidence: _Evidence) -> Format:
    reading, head, by_name = evidence
    if by_name is not None and by_name is not FORMATS["json"]:
        return by_name
    if re.fullmatch(_COMMENTS, head) and reading.source.uri is None:
        return FORMATS["turtle"]  # The input is empty, and the mapping will say so.
    raise unknown_format("neither the content nor the file name tells it")


# The dialect, which is found once the text is decoded.


def _dialect(syntax: Format, reading: Reading) -> Format:
    if syntax.markup == "xml":
        return FORMATS[xml_format_name(reading)]
    if syntax.name in ("json", "jsonl") and not _has_own_json_lines(reading):
        return _json_layout(reading)
    if syntax.name == "turtle":
        return _dataset_format(reading) or syntax
    return syntax


def _json_layout(reading: Reading) -> Format:
    """Tell one document from one on each line. A lone line reads the same either way."""
    chunks = cut_after(b"\n", reading.document.chunks())
    lines = (line for chunk in chunks for line in chunk.split(b"\n") if line.strip())
    first = next(lines, b"").strip()
    opens_indented_document = first == b"{" or first.endswith(b"[")
    if format_of_file(reading.source.name) is FORMATS["jsonl"] and not opens_indented_document:
        return FORMATS["jsonl"]
    with suppress(ValueError, RecursionError):
        has_second_line = next(lines, None) is not None
        if has_second_line and json.loads(first):
            return FORMATS["jsonl"]
    return FORMATS["json"]


def _dataset_format(reading: Reading) -> Format | None:
    """Search for a named graph, as N-Quads and TriG may start with any number of plain triples."""
    document = reading.document
    if document.is_all_head or format_of_file(reading.source.name) is FORMATS["turtle"]:
        return None
    is_line_based = _is_line_based(_opening(document))
    for text in _pieces(document):
        if "{" in text and _GRAPH_LINE.search(text):
            return FORMATS["trig"]
        if is_line_based and _has_quad_line(text):
            return FORMATS["nquads"]
    return None


# The text that the questions look at.


def _opening(document: Document) -> str:
    """The document's head, or for Turtle and DC-Text the first whole lines after the prolog."""
    head = document.head
    if document.is_all_head or not _may_have_prolog(head):
        return head
    skipped_prefixes = ""
    for text in _pieces(document):
        if not _PROLOG.fullmatch(text):
            return skipped_prefixes + text
        if "@prefix" in text:
            skipped_prefixes = "@prefix : <> .\n"  # One declaration stands for them all.
    return head


def _may_have_prolog(head: str) -> bool:
    if _has_early_nul(head) or _XML_START.match(head) or _JSON_START.match(head):
        return False
    if _TURTLE_START.match(head) or _DC_TEXT_START.match(head):
        return True
    whole_lines, _, _ = head.rpartition("\n")
    return _PROLOG.fullmatch(whole_lines) is not None


def _has_early_nul(head: str) -> bool:
    return "\0" in head[:_BINARY_SAMPLE]


def _pieces(document: Document, ending: str = "\n") -> Iterator[str]:
    """The whole text, whether or not its encoding is settled, cut only after ``ending``."""
    held: list[str] = []
    for text in document.roughly():
        before, found_ending, rest = text.rpartition(ending)
        if found_ending or len(held) > _LONGEST_LINE:
            yield "".join([*held, before, found_ending])
            held = []
        held.append(rest)
    yield "".join(held)
