"""Telling which of the XML formats a document is in."""

from __future__ import annotations

import re

from dcam_rdf.errors import FormatError, ParseError
from dcam_rdf.formats.markup import namespaces
from dcam_rdf.formats.markup.parsing import XmlParser
from dcam_rdf.formats.rdf.rdfxml.roles import is_node, split
from dcam_rdf.formats.reading import Reading
from dcam_rdf.formats.registry import format_of_file, unknown_format
from dcam_rdf.io.sources import split_name
from dcam_rdf.model.namespaces import RDF
from dcam_rdf.notices import Notices

XMLNS = re.compile(r"\sxmlns(?::[\w.\-]+)?\s*=")
XML_COMMENTS = r"(?:\s++|<\?.*?\?>|<!--.*?-->|(?!))*+"
_RDF_ROOT = re.compile(rf"{XML_COMMENTS}<rdf:RDF\s", re.DOTALL)
_REPLIES = "OAI-PMH|searchRetrieveResponse|GetRecordsResponse|GetRecordByIdResponse"
_WRAPPED = re.compile(rf"{XML_COMMENTS}<(?:[\w.\-]+:)?({_REPLIES})[\s>]", re.DOTALL)
_NOTICE = re.compile(
    r"\s*+(?:<(?:br|b|font|pre)\b|(?:PHP )?(?:Notice|Warning|Deprecated):|HTTP/\d)"
)
_OTHER = re.compile(r"\s*+(?:[@#\[{(]|_:|(?i:prefix|base)\s|DescriptionSet)")
_DOCUMENT = re.compile(rf"<\?xml\s|<(?:[\w.\-]+:)?(?:{_REPLIES})[\s>]|<[\w.:\-]+\s[^<>]*xmlns")
_OAI = (namespaces.OAI, namespaces.OAI_DC)
# The elements that tell a format by their own names.
_KNOWN = {
    (namespaces.OPF, "package"): "epub",
    (namespaces.DIM, "dim"): "dspace",
    (namespaces.XOAI, "metadata"): "dspace",
    ("", "dublin_core"): "dspace",
    ("", "rss"): "dc-xml",
    (namespaces.ATOM, "feed"): "dc-xml",
    (namespaces.ATOM, "entry"): "dc-xml",
    (namespaces.FOXML, "digitalObject"): "dc-xml",
    (namespaces.OFFICE_CORE, "coreProperties"): "dc-xml",
    (namespaces.OPEN_DOCUMENT.format("office"), "meta"): "dc-xml",
    **{(namespace, "thesis"): "dc-xml" for namespace in namespaces.ETD_MS},
    **{(namespace, "mets"): "dc-xml" for namespace in namespaces.METS},
}


class _Settled(Exception):
    pass


class _Survey:
    """Looks at elements until the format is settled. Within a wrapper that takes all of them,
    since the reader of ``dc-xml`` is the one that copes with a mixture."""

    def __init__(self, name: str) -> None:
        self.root = self.namespace = self.found = ""
        self._is_named_rdf = split_name(name)[1] in (".rdf", ".owl")
        self.may_be_node = False
        self._inside = 0  # levels within an element that has already told its format

    def start(self, name: str, attributes: dict[str, str]) -> None:
        if self._inside:
            self._inside += 1
            return
        (namespace, local), is_root = split(name), not self.root
        if is_root:
            self.root, self.namespace = local, namespace
            self.may_be_node = self._is_named_rdf and bool(namespace)
        if known := _KNOWN.get((namespace, local)):
            self.found = known if is_root else "dc-xml"
            raise _Settled
        if namespace == RDF or (is_root and is_node(name, attributes)):
            format = "rdfxml"
        elif local == "descriptionSet" and namespace in namespaces.DESCRIPTION_SETS:
            format = namespaces.DESCRIPTION_SETS[namespace]
        elif namespace in _OAI or (self.root, local) == ("record", "header"):
            format = "oai_dc"
        elif namespace in namespaces.DUBLIN_CORE or name == namespaces.QUALIFIED_ROOT:
            format = "rdfxml" if self.may_be_node and not self.found else "dc-xml"
        else:
            return
        self.found, self._inside = format if self.found in ("", format) else "dc-xml", 1
        if is_root or self.found in ("oai_dc", "dc-xml") or namespace in namespaces.DUBLIN_CORE:
            raise _Settled

    def end(self, name: str) -> None:
        self._inside -= bool(self._inside)


def document_start(head: str, name: str) -> int:
    """Where an XML document starts after a web server's notices or headers. Else 0."""
    if head.lstrip()[:1] == "<" and not _NOTICE.match(head):
        return 0
    if _NOTICE.match(head) or (split_name(name)[1] in ("", ".xml") and not _OTHER.match(head)):
        start = _DOCUMENT.search(head)
        return start.start() if start else 0
    return 0


def xml_format_name(reading: Reading) -> str:
    head, name = reading.document.head, reading.source.name
    if _RDF_ROOT.match(head):  # the usual case needs no parser
        return "rdfxml"
    if root := _WRAPPED.match(head, document_start(head, name)):
        return "oai_dc" if root[1] == "OAI-PMH" else "dc-xml"
    survey, parser = _Survey(name), XmlParser(reading, Notices())
    parser.expat.StartElementHandler, parser.expat.EndElementHandler = survey.start, survey.end
    try:
        parser.run()
    except _Settled:
        pass
    except ParseError as error:
        if type(error) is ParseError and _may_hold_records(head, survey):
            return "dc-xml"
        if parser.may_be_mended and (survey.found or survey.may_be_node or "<rdf:" in head):
            return survey.found or "rdfxml"
        if format_of_file(name) or not survey.root or "<?xml" in head[:200] or XMLNS.search(head):
            raise
        raise unknown_format("the text is not well-formed XML") from None
    if not survey.found and not survey.may_be_node:
        problem = f"this XML (<{survey.root}>) holds no RDF and no Dublin Core"
        advice = namespaces.other_schema(survey.namespace)
        raise FormatError(problem + advice) if advice else unknown_format(problem)
    return survey.found or "rdfxml"


def _may_hold_records(head: str, survey: _Survey) -> bool:
    """Whether a damaged document is one in which the damage need not cost every record."""
    if graphs := head.count("<rdf:RDF"):
        return graphs > 1 or namespaces.OAI in head
    known = (
        *namespaces.DUBLIN_CORE,
        *namespaces.DESCRIPTION_SETS,
        namespaces.OAI,
        "<dc:",
        "<dcterms:",
        "<dcvalue",
        namespaces.DIM,
        namespaces.XOAI,
    )
    return not survey.may_be_node and any(sign in head for sign in known)
