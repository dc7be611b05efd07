"""Telling which of the XML formats a document is in."""

from __future__ import annotations

import re
from typing import Literal

from dcam_rdf.errors import FormatError, MalformedXmlError, ParseError
from dcam_rdf.formats.markup import namespaces
from dcam_rdf.formats.markup.parsing import XmlParser
from dcam_rdf.formats.rdf.rdfxml.roles import is_node, split
from dcam_rdf.formats.reading import Reading
from dcam_rdf.formats.registry import format_of_file, unknown_format
from dcam_rdf.io.sources import split_name
from dcam_rdf.model.namespaces import RDF
from dcam_rdf.notices import Notices

# The declaration of a namespace.
XMLNS = re.compile(r"\sxmlns(?::[\w.\-]+)?\s*=")
# Any run of white space, processing instructions and comments. The last alternative never matches.
# Without it, early releases of Python 3.11 lose their place when such a group fails part way in.
XML_COMMENTS = r"(?:\s++|<\?.*?\?>|<!--.*?-->|(?!))*+"
# A document whose root is rdf:RDF.
_RDF_ROOT = re.compile(rf"{XML_COMMENTS}<rdf:RDF\s", re.DOTALL)
# The root elements of the replies of OAI-PMH, SRU and CSW.
_REPLIES = "OAI-PMH|searchRetrieveResponse|GetRecordsResponse|GetRecordByIdResponse"
# A document that is such a reply.
_REPLY_ROOT = re.compile(rf"{XML_COMMENTS}<(?:[\w.\-]+:)?(?P<name>{_REPLIES})[\s>]", re.DOTALL)
# What a web server may put before a document: a notice from PHP, or the headers of HTTP.
_SERVER_NOTICE = re.compile(
    r"\s*+(?:<(?:br|b|font|pre)[\s/>]|(?:PHP )?(?:Notice|Warning|Deprecated):|HTTP/\d)"
)
# The start of Turtle, JSON or DC-Text, whose strings may hold XML.
_OTHER_SYNTAX_START = re.compile(r"\s*+(?:[@#\[{(]|_:|(?i:prefix|base)\s|DescriptionSet)")
# The start of a document: an XML declaration, a reply, or a tag that declares a namespace.
_DOCUMENT_START = re.compile(
    rf"<\?xml\s|<(?:[\w.\-]+:)?(?:{_REPLIES})[\s>]|<[\w.:\-]+\s[^<>]*xmlns"
)
# An XML declaration is looked for among this many characters at the start.
_DECLARATION_REACH = 200
# Text that shows a document to hold records, even if it cannot be parsed.
_SIGNS_OF_RECORDS = (
    *namespaces.DUBLIN_CORE,
    *namespaces.DESCRIPTION_SETS,
    namespaces.OAI,
    "<dc:",
    "<dcterms:",
    "<dcvalue",
    namespaces.DIM,
    namespaces.XOAI,
)
_OAI_NAMESPACES = (namespaces.OAI, namespaces.OAI_DC)
# The elements that tell a format by their own names.
_FORMAT_OF_ELEMENT = {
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


class _SettledError(Exception):
    """Stops the parser, once no further element could change the survey's answer."""


class _Survey:
    """Looks at a document's elements until its format is settled. It is in one of three states.

    before root
        The root is next. If it tells a format, that settles the matter.
    searching
        The root is a wrapper, and each element within it is asked for its format.
    skipping
        An element has told its format, and its content is passed over. The search then goes on,
        since a later element may be in another format.

    So a wrapper of ``rdf:RDF`` elements is ``rdfxml``. If it also has a ``descriptionSet``, it is
    ``dc-xml``, whose reader is the one that copes with a mixture.
    """

    def __init__(self, file_name: str) -> None:
        self.root = ""
        self.root_namespace = ""
        self.format = ""
        """The name of the format so far, which is empty until an element has told one."""
        self.root_may_be_node = False
        """Whether the root may be a typed node of RDF/XML, which needs no ``rdf:RDF`` around it."""
        _, extension = split_name(file_name)
        self._is_named_rdf = extension in (".rdf", ".owl")
        self._state: Literal["before root", "searching", "skipping"] = "before root"
        self._skipped_depth = 0

    def start(self, name: str, attributes: dict[str, str]) -> None:
        if self._state == "skipping":
            self._skipped_depth += 1
        elif self._state == "searching":
            self._start_within_wrapper(name)
        else:
            self._start_root(name, attributes)

    def end(self, name: str) -> None:
        if self._state == "skipping":
            self._skipped_depth -= 1
            if self._skipped_depth == 0:
                self._state = "searching"

    def _start_root(self, name: str, attributes: dict[str, str]) -> None:
        namespace, local = split(name)
        self.root = local
        self.root_namespace = namespace
        self.root_may_be_node = self._is_named_rdf and bool(namespace)
        if (namespace, local) in _FORMAT_OF_ELEMENT:
            self.format = _FORMAT_OF_ELEMENT[namespace, local]
        elif namespace == RDF or is_node(name, attributes):
            self.format = "rdfxml"
        else:
            self.format = self._format_told_by(name, namespace, local)
        if self.format:
            raise _SettledError
        self._state = "searching"

    def _start_within_wrapper(self, name: str) -> None:
        namespace, local = split(name)
        if (namespace, local) in _FORMAT_OF_ELEMENT:
            self.format = "dc-xml"
            raise _SettledError
        format = self._format_told_by(name, namespace, local)
        if not format:
            return
        is_mixture = self.format not in ("", format)
        self.format = "dc-xml" if is_mixture else format
        if self.format in ("oai_dc", "dc-xml") or namespace in namespaces.DUBLIN_CORE:
            raise _SettledError
        self._state = "skipping"
        self._skipped_depth = 1

    def _format_told_by(self, name: str, namespace: str, local: str) -> str:
        """The name of the format to which an element belongs, or the empty string."""
        if namespace == RDF:
            return "rdfxml"
        if local == "descriptionSet" and namespace in namespaces.DESCRIPTION_SETS:
            return namespaces.DESCRIPTION_SETS[namespace]
        if namespace in _OAI_NAMESPACES or (self.root == "record" and local == "header"):
            return "oai_dc"
        if namespace in namespaces.DUBLIN_CORE or name == namespaces.QUALIFIED_ROOT:
            is_property_of_node = self.root_may_be_node and not self.format
            return "rdfxml" if is_property_of_node else "dc-xml"
        return ""


def document_start(head: str, name: str) -> int:
    """Where an XML document starts after a web server's notices or headers, or else 0."""
    if not _may_follow_other_text(head, name):
        return 0
    match = _DOCUMENT_START.search(head)
    return match.start() if match else 0


def _may_follow_other_text(head: str, name: str) -> bool:
    if _SERVER_NOTICE.match(head):
        return True
    if head.lstrip().startswith("<"):
        return False
    _, extension = split_name(name)
    return extension in ("", ".xml") and not _OTHER_SYNTAX_START.match(head)


def xml_format_name(reading: Reading) -> str:
    """The name of an XML document's format. The usual roots tell it without a parser."""
    head = reading.document.head
    if _RDF_ROOT.match(head):
        return "rdfxml"
    if reply := _REPLY_ROOT.match(head, document_start(head, reading.source.name)):
        return "oai_dc" if reply["name"] == "OAI-PMH" else "dc-xml"
    return _surveyed_format_name(reading)


def _surveyed_format_name(reading: Reading) -> str:
    head = reading.document.head
    survey = _Survey(reading.source.name)
    parser = XmlParser(reading, Notices())
    parser.expat.StartElementHandler = survey.start
    parser.expat.EndElementHandler = survey.end
    try:
        parser.run()
    except _SettledError:
        pass
    except ParseError as error:
        is_syntax_error = type(error) in (ParseError, MalformedXmlError)
        if is_syntax_error and _may_hold_records(head, survey):
            return "dc-xml"
        has_sign_of_format = bool(survey.format) or survey.root_may_be_node or "<rdf:" in head
        if parser.may_be_mended and has_sign_of_format:
            return survey.format or "rdfxml"
        if _is_meant_as_xml(reading, survey):
            raise
        raise unknown_format("the text is not well-formed XML") from None

    if survey.format:
        return survey.format
    if survey.root_may_be_node:
        return "rdfxml"
    problem = f"this XML (<{survey.root}>) holds no RDF and no Dublin Core"
    if advice := namespaces.other_schema(survey.root_namespace):
        raise FormatError(problem + advice)
    raise unknown_format(problem)


def _may_hold_records(head: str, survey: _Survey) -> bool:
    """Whether a damaged document is one in which the damage need not cost every record."""
    if graphs := head.count("<rdf:RDF"):
        return graphs > 1 or namespaces.OAI in head
    return not survey.root_may_be_node and any(sign in head for sign in _SIGNS_OF_RECORDS)


def _is_meant_as_xml(reading: Reading, survey: _Survey) -> bool:
    """Whether the parser's error will help the user more than "unknown format" would."""
    if format_of_file(reading.source.name) or not survey.root:
        return True
    head = reading.document.head
    return "<?xml" in head[:_DECLARATION_REACH] or XMLNS.search(head) is not None
