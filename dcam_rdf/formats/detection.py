"""Telling a document's format from its content. The extension only settles what is left open."""

from __future__ import annotations

import json
import re

from dcam_rdf.errors import FormatError, ParseError
from dcam_rdf.formats.markup import names
from dcam_rdf.formats.markup.parsing import SEPARATOR, XmlParser
from dcam_rdf.formats.reading import Reading
from dcam_rdf.formats.registry import FORMATS, Format, format_named, format_of_file
from dcam_rdf.model.namespaces import RDF

_COMMENTS = r"(?:\s++|\#[^\n]*+)*+"
_IRI = r"<[^<>\n]*+>"
_TERM = rf'(?:{_IRI}|_:[^\s<"]++|"(?:[^"\\\n]|\\.)*+"(?:@[\w-]++|\^\^{_IRI})?)'
_DC_TEXT = re.compile(
    rf"(?:{_COMMENTS}@prefix\s*+\S*?:\s*+{_IRI}\s*+\.?)*+{_COMMENTS}DescriptionSet\s*+\("
)
_TURTLE = re.compile(
    rf"""{_COMMENTS}(?:@prefix\b|@base\b|(?i:prefix\s++\S*?:|base|graph)\s*+<
    |(?:{_IRI}|_:\S++|\[\s*+\]?|\([^)]*+\)){_COMMENTS}(?:{_IRI}|a\s|\{{)|\{{\s*+(?:<|_:))""",
    re.VERBOSE,
)
_QUAD = re.compile(rf"^[ \t]*+(?:{_TERM}[ \t]*+){{3}}(?:{_IRI}|_:[^\s<]+)[ \t]*+\.", re.MULTILINE)
_NOT_SYNTAX = re.compile(
    rf"""{_IRI}|\"\"\"[\s\S]*?(?:\"\"\"|\Z)|'''[\s\S]*?(?:'''|\Z)|"(?:[^"\\\n]|\\.)*+"?"""
    r"""|'(?:[^'\\\n]|\\.)*+'?|\\.|#[^\n]*+"""
)
_XML_COMMENTS = r"(?:\s++|<\?.*?\?>|<!--.*?-->)*+"
_HTML = re.compile(
    rf"{_XML_COMMENTS}<(?:!doctype\s+html|html|head|meta|title|link|body)[\s>]", re.I | re.S
)
_RDF_ROOT = re.compile(rf"{_XML_COMMENTS}<rdf:RDF\s", re.DOTALL)
_XML = re.compile(r"\s*+<(?:[?!]|[\w:.\-]++\s++[\w:.\-]++\s*+=)")
_BARE_TAG = re.compile(r"\s*+<([\w:.\-]++)\s*+/?>")
_JSON = re.compile(r'\s*+(?:\[\s*+)?\{\s*+"')
_OWN_JSON = re.compile(r'"dcam"\s*+:\s*+\d|\A\s*+\{\s*+"descriptions"\s*+:\s*+\[\s*+\{\s*+"[usi]')
_JSON_LD = re.compile(r'"@(?:context|id|graph|type|value)"\s*+:')
# Other files have these extensions too, so they promise no metadata.
_SHARED = (".xml", ".json", ".html", ".htm", ".xhtml")


def promises_metadata(name: str) -> bool:
    return format_of_file(name) is not None and not name.lower().endswith(_SHARED)


def prepare(reading: Reading) -> Format:
    """Find the document's format, and decode it accordingly."""
    given = reading.options.get("format")
    found = format_named(given) if given else _syntax(reading)
    reading.document.decode(reading.notices, markup=found.markup)
    return _xml_dialect(reading) if found.markup == "xml" and not given else found


def _unknown(reason: str) -> FormatError:
    return FormatError(f"unknown format: {reason}; `dcam formats` lists those that -f takes")


def _syntax(reading: Reading) -> Format:
    head = reading.document.head
    by_name = format_of_file(reading.source.name)
    if "\0" in head[:512] and not (_XML.match(head) or _TURTLE.match(head)):
        raise _unknown("the file is not text")
    if _HTML.match(head):
        return FORMATS["html"]
    if _is_xml(head, by_name):
        return FORMATS["html" if by_name is FORMATS["html"] and "xmlns" not in head else "rdfxml"]
    if _DC_TEXT.match(head):
        return FORMATS["dc-text"]
    if _JSON.match(head):
        return _json_dialect(head, by_name)
    if _TURTLE.match(head):
        return _turtle_dialect(head, by_name)
    if by_name is None or by_name is FORMATS["json"]:
        if re.fullmatch(_COMMENTS, head) and reading.source.uri is None:
            return FORMATS["turtle"]  # empty input, which the mapper names as such
        raise _unknown("neither the content nor the file name tells it")
    return by_name


def _is_xml(head: str, by_name: Format | None) -> bool:
    if _XML.match(head):
        return True
    tag = _BARE_TAG.match(head)
    if tag is None or not _TURTLE.match(head):
        return bool(tag)
    # "<a> <b> <c>" can start Turtle with relative URIs as well as XML.
    return (
        f"</{tag[1]}>" in head
        or "xmlns" in head
        or bool(by_name and by_name.markup and "</" in head)
    )


def _json_dialect(head: str, by_name: Format | None) -> Format:
    name = by_name and by_name.name
    if not _OWN_JSON.search(head):
        if _JSON_LD.search(head) or name == "jsonld":
            return FORMATS["jsonld"]
        if name != "jsonl" and '"descriptions"' not in head:
            raise _unknown('this JSON is not JSON-LD, and has no "dcam" version')
    first, ended, _ = head.lstrip().partition("\n")
    if name == "jsonl" and first.rstrip() != "{" and not first.rstrip().endswith("["):
        return FORMATS["jsonl"]
    try:
        if ended:
            json.loads(first)
    except (ValueError, RecursionError):
        return FORMATS["json"]
    return FORMATS["jsonl"]  # a JSON document on one line reads the same either way


def _turtle_dialect(head: str, by_name: Format | None) -> Format:
    name = by_name and by_name.name
    syntax = _NOT_SYNTAX.sub("", head)
    if "{" in syntax.replace("{|", ""):
        return FORMATS["trig"]
    only_triples = not re.search(r"[;,\[(]|(?<![\w\-])(?:a\s|[A-Za-z]*:)|\w<", syntax)
    if only_triples and _QUAD.search(head):
        return FORMATS["nquads"]
    if by_name and (
        name in ("trig", "dc-text") or (only_triples and name in ("ntriples", "nquads"))
    ):
        return FORMATS["turtle"] if name == "dc-text" and "Description" not in head else by_name
    return FORMATS["turtle"]


class _Found(Exception):
    pass


def _xml_dialect(reading: Reading) -> Format:
    """The first element that belongs to one of the XML formats decides."""
    if _RDF_ROOT.match(reading.document.head):  # the usual case needs no parser
        return FORMATS["rdfxml"]
    seen: list[str] = []

    def start(name: str, attributes: dict[str, str]) -> None:
        namespace, local, *_ = name.split(SEPARATOR) if SEPARATOR in name else ("", name)
        is_root = not seen
        seen[1:] = [local]
        if namespace == RDF:
            raise _Found("rdfxml")
        if local == "descriptionSet" and namespace in names.DESCRIPTION_SETS:
            raise _Found(names.DESCRIPTION_SETS[namespace])
        if namespace in (names.OAI, names.OAI_DC) or (seen[0], local) == ("record", "header"):
            raise _Found("oai_dc")
        if is_root and namespace and any(key.startswith(RDF) for key in attributes):
            raise _Found("rdfxml")  # a node element may stand without rdf:RDF
        if namespace in names.DUBLIN_CORE or name == names.QUALIFIED_ROOT:
            raise _Found("dc-xml")

    parser = XmlParser(reading, quiet=True)
    parser.expat.StartElementHandler = start
    try:
        parser.run()
    except _Found as found:
        return FORMATS[found.args[0]]
    except ParseError:
        if format_of_file(reading.source.name) or "<?xml" in reading.document.head[:200]:
            raise
        if not seen or "xmlns" in reading.document.head:
            raise
        raise _unknown("the text is not well-formed XML") from None
    raise _unknown(f"this XML (<{seen[0]}>) holds no RDF and no Dublin Core")
