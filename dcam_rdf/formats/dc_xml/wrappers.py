"""The known wrappers: which of their elements are records, and how those are read.

Each wrapper has a section here, with its functions and then its `Wrapper`. The table `WRAPPERS`,
at the end, lists them all. The functions for Atom and RSS are in `feeds`.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from html import unescape
from typing import TypeAlias

from dcam_rdf.errors import DcamError, DcamWarning, EmptyError, FormatError, ParseError, counted
from dcam_rdf.formats.dc_xml import feeds, payloads
from dcam_rdf.formats.dc_xml.paging import Reply
from dcam_rdf.formats.events import DELETED_RECORDS, Deletion
from dcam_rdf.formats.markup import fragments, namespaces, trees
from dcam_rdf.formats.markup.trees import Element, Tree, name_of
from dcam_rdf.formats.records import Item
from dcam_rdf.io.lines import line_at
from dcam_rdf.model import uris
from dcam_rdf.operations.merging import merge

# A segment takes its reader to a worker, so each is a function that can be pickled by its name.
RecordReader: TypeAlias = Callable[[Tree], Iterator[Item]]

_COUNT = re.compile(r"\s*[0-9]{1,18}\s*")


def _ignore_part(tree: Tree, reply: Reply) -> None:
    """Most wrappers say something beside their records. This serves those that do not."""


@dataclass(frozen=True)
class Wrapper:
    """One kind of XML that carries records. Its elements are given by their local names."""

    namespaces: tuple[str, ...]
    records: tuple[str, ...]
    read_record: RecordReader
    holders: tuple[str, ...] = ()
    """The root, and the other elements that lead to the records."""
    parts: tuple[str, ...] = ()
    """The elements that stand beside the records."""
    read_part: Callable[[Tree, Reply], None] = _ignore_part
    """It is given each part, and the start tag of each holder."""
    record_contents: tuple[str, ...] = ()
    """The elements that belong in a record. Outside one, they show that a start tag is lost."""
    deleted_record: re.Pattern[bytes] | None = None
    """How a record starts that only says that it is gone."""
    is_reply: bool = False
    """It is a server's answer to a request for records."""
    other_children_are_parts: bool = False
    """Whatever else stands in a holder is a part too."""
    other_children_are_records: bool = False
    """Whatever else stands in a holder is a record too, in some other schema."""


def read_bare_record(tree: Tree) -> Iterator[Item]:
    """Read an element with Dublin Core in it, of which nothing else is known."""
    found = payloads.find([tree.root], tree)
    yield tree.reading.record(payloads.description_set(found, None, tree))


def _child(element: Element, local: str) -> Element | None:
    """The first child with this local name, in any namespace."""
    for child in element:
        _, _, child_local = str(child.tag).rpartition("}")
        if child_local == local:
            return child
    return None


def _text(element: Element | None) -> str:
    """An element's own text on one line. That of a missing element is empty."""
    if element is None:
        return ""
    return " ".join(trees.own_text(element).split())


# OAI-PMH.

_OAI_VERBS_WITHOUT_RECORDS = ("Identify", "ListIdentifiers", "ListMetadataFormats", "ListSets")
_FIELD_IN_HEADER = rb"""<(?:[\w.\-]+:)?header[\s>]
    (?: [^<]++ | <(?!/(?:[\w.\-]+:)?header) )*?
    <(?:[\w.\-]+:)?%s (?:\s[^<>]*)? >\s*+
    (?: <!\[CDATA\[ (?P<verbatim>.*?) \]\]> | (?P<escaped>[^<]++) </ )"""
_IDENTIFIER_IN_HEADER = re.compile(_FIELD_IN_HEADER % b"identifier", re.VERBOSE | re.DOTALL)
_DATESTAMP_IN_HEADER = re.compile(_FIELD_IN_HEADER % b"datestamp", re.VERBOSE | re.DOTALL)
_REFERENCE = re.compile(r"&#?\w+;")


def oai_identifier_in(record: bytes) -> str | None:
    """The identifier in the header of a record that is not parsed, or cannot be."""
    return _field_in(record, _IDENTIFIER_IN_HEADER)


def oai_deletion(record: bytes, file: str, line: int) -> Deletion:
    """What a deleted record says, which is not parsed either."""
    return Deletion(oai_identifier_in(record), _field_in(record, _DATESTAMP_IN_HEADER), file, line)


def _field_in(record: bytes, pattern: re.Pattern[bytes]) -> str | None:
    match = pattern.search(record)
    if match is None:
        return None
    if match["escaped"] is None:
        return match["verbatim"].decode(errors="replace").strip() or None
    text = match["escaped"].decode(errors="replace")
    return _REFERENCE.sub(lambda reference: unescape(reference[0]), text).strip()


def read_oai_record(tree: Tree) -> Iterator[Item]:
    """Read a ``record``, which has a ``header`` and as a rule one ``metadata`` element."""
    record = tree.root
    header, contents, is_all_metadata = _split_oai_record(tree)
    identifier, datestamp, sets = _header_fields(header)
    if header is not None:
        if header.get("status") == "deleted":
            yield Deletion(identifier, datestamp, tree.reading.source.name, tree.first_line)
            tree.note(DELETED_RECORDS, "1 deleted record passed over", header)
            return
        if not is_all_metadata and payloads.has_statements(record):
            # The statements stand beside the header, so the record is its own payload. The lines
            # are worked out on first use, which must come before any element is removed.
            _ = tree.lines
            header.clear(keep_tail=True)
            contents = [record]

    description_set = payloads.description_set(payloads.find(contents, tree), identifier, tree)
    header_line = tree.first_line if identifier else None
    yield tree.reading.record(description_set, identifier, header_line, datestamp, sets)


def _split_oai_record(tree: Tree) -> tuple[Element | None, list[Element], bool]:
    """The header, the children that may hold a payload, and whether each is a ``metadata``."""
    header = None
    contents = []
    is_all_metadata = True
    for child in tree.root:
        tag = child.tag
        if not isinstance(tag, str):  # It is a comment or a processing instruction.
            continue
        _, _, local = tag.rpartition("}")
        if local == "header" and header is None:
            header = child
        elif local == "metadata":
            contents.append(child)
        elif local != "about":
            contents.append(child)
            is_all_metadata = False
        elif next(child.iter(*payloads.DC_TAGS), None) is not None:
            message = "the Dublin Core in <about> describes the record itself, and is left out"
            tree.note("left-out", message, child)
    return header, contents, is_all_metadata


def _header_fields(header: Element | None) -> tuple[str | None, str | None, tuple[str, ...]]:
    """The identifier, the datestamp and the sets. Its children may be in any namespace."""
    if header is None:
        return None, None, ()
    identifier = None
    datestamp = None
    sets = []
    for child in header:
        _, _, local = str(child.tag).rpartition("}")
        text = (child.text or "").strip()
        if local == "setSpec" and text:
            sets.append(text)
        elif local == "identifier":
            identifier = identifier or text or None
        elif local == "datestamp":
            datestamp = datestamp or text or None
    return identifier, datestamp, tuple(sets)


def _read_oai_part(tree: Tree, reply: Reply) -> None:
    part = tree.root
    line = tree.first_line
    _, local = name_of(part)
    if local == "request":
        arguments = dict(part.items())
        arguments.pop("verb", None)
        address, _, _ = _text(part).partition("?")
        reply.page.repository = address
        reply.page.follows = arguments.pop("resumptionToken", None)
        reply.page.request = " ".join(sorted(arguments.values()))
    elif local == "resumptionToken":
        token = _text(part)
        reply.page.is_first = part.get("cursor") == "0"
        reply.page.cursor = _number_or_zero(part, "cursor")
        reply.page.list_size = _number_or_zero(part, "completeListSize")
        reply.page.continues(token, f"the resumption token {token}", line)
    elif local in _OAI_VERBS_WITHOUT_RECORDS:
        message = f"a reply to {local} holds no records; harvest them with ListRecords"
        reply.pending.append(FormatError(message, line=line))
    elif local == "error":
        reply.pending.append(_oai_error(part, line))


def _oai_error(element: Element, line: int) -> DcamWarning | DcamError:
    code = element.get("code", "without a code")
    message = f"the repository replied with the OAI-PMH error {code}"
    if explanation := _text(element):
        message += f": {explanation}"
    if code == "noRecordsMatch":
        return DcamWarning(message, rule="no-records", line=line)
    return ParseError(message, line=line)


OAI_PMH = Wrapper(
    namespaces=(namespaces.OAI,),
    holders=("OAI-PMH", "ListRecords", "GetRecord"),
    records=("record",),
    read_record=read_oai_record,
    parts=(
        "responseDate",
        "request",
        "resumptionToken",
        "error",
        "header",
        *_OAI_VERBS_WITHOUT_RECORDS,
    ),
    read_part=_read_oai_part,
    record_contents=("metadata", "about"),
    is_reply=True,
    deleted_record=re.compile(
        rb"""<[^<]*<(?:[\w.\-]+:)?header\s[^<>]*?\bstatus\s*=\s*["']deleted["']"""
    ),
)


# SRU, the search protocol of libraries.


def read_sru_record(tree: Tree) -> Iterator[Item]:
    """Read a ``record``, whose ``recordData`` holds its payload as XML or as a string."""
    identifier = _text(_child(tree.root, "recordIdentifier"))
    data = _child(tree.root, "recordData")
    contents = []
    if data is not None:
        if _is_packed_as_string(data):
            tree = _unpacked(data, tree)
            data = tree.root
        diagnostic = next(data.iter("{*}diagnostic"), None)
        if diagnostic is not None:
            raise ParseError(f"the server gave no record, but {_diagnostic_in_words(diagnostic)}")
        contents.append(data)
    description_set = payloads.description_set(payloads.find(contents, tree), None, tree)
    yield tree.reading.record(description_set, identifier or None)


def _is_packed_as_string(data: Element) -> bool:
    return len(data) == 0 and (data.text or "").lstrip().startswith("<")


def _unpacked(data: Element, tree: Tree) -> Tree:
    text = data.text or ""
    line = line_at(text, text.index("<"), tree.lines[data])
    return fragments.parse(text.strip().encode(), line, fragments.Context(), tree.reading)


def _diagnostic_in_words(diagnostic: Element) -> str:
    texts = [_text(_child(diagnostic, local)) for local in ("uri", "message", "details")]
    words = ": ".join(text for text in texts if text)
    return f"the SRU diagnostic {words}".strip()


def _read_sru_part(tree: Tree, reply: Reply) -> None:
    part = tree.root
    _, local = name_of(part)
    if local == "nextRecordPosition":
        position = _text(part).lstrip("0")
        reply.page.continues(position, f"the next record position {position}", tree.first_line)
    elif local == "echoedSearchRetrieveRequest":
        reply.page.repository = _text(_child(part, "query"))
        reply.page.follows = _text(_child(part, "startRecord")) or None
    elif local == "diagnostics":
        for diagnostic in part.iter("{*}diagnostic"):
            message = f"the server replied with {_diagnostic_in_words(diagnostic)}"
            reply.pending.append(ParseError(message, line=tree.lines[diagnostic]))


_SRU = Wrapper(
    namespaces=namespaces.SRU,
    holders=("searchRetrieveResponse", "records"),
    records=("record",),
    read_record=read_sru_record,
    parts=(
        "diagnostics",
        "echoedSearchRetrieveRequest",
        "extraResponseData",
        "facetedResults",
        "nextRecordPosition",
        "numberOfRecords",
        "recordPacking",
        "recordPosition",
        "recordSchema",
        "recordXMLEscaping",
        "resultCountPrecision",
        "resultSetId",
        "resultSetIdleTime",
        "resultSetTTL",
        "version",
    ),
    read_part=_read_sru_part,
    record_contents=("recordData",),
    is_reply=True,
)


# CSW, the catalogue service for geographic data.


def _read_csw_part(tree: Tree, reply: Reply) -> None:
    """The paging is in the attributes of ``SearchResults``."""
    next_position = _number_or_zero(tree.root, "nextRecord")
    if not next_position:
        return
    returned_count = _number_or_zero(tree.root, "numberOfRecordsReturned")
    if returned_count:
        reply.page.follows = str(next_position - returned_count)
    matched_count = _number_or_zero(tree.root, "numberOfRecordsMatched")
    is_past_the_end = 0 < matched_count < next_position
    if not is_past_the_end:
        in_words = f"the next record position {next_position}"
        reply.page.continues(str(next_position), in_words, tree.first_line)


def _number_or_zero(element: Element, attribute: str) -> int:
    text = element.get(attribute, "")
    return int(text) if _COUNT.fullmatch(text) else 0


_CSW = Wrapper(
    namespaces=namespaces.CSW,
    holders=("GetRecordsResponse", "SearchResults", "GetRecordByIdResponse"),
    records=("Record", "SummaryRecord", "BriefRecord"),
    read_record=read_bare_record,
    parts=("RequestId", "SearchStatus"),
    read_part=_read_csw_part,
    is_reply=True,
    other_children_are_records=True,
)


# METS and FOXML keep a resource's earlier descriptions beside the current one. Which are current
# shows only in the whole document, so each document is one segment.


def read_mets(tree: Tree) -> Iterator[Item]:
    """Read a record from each current descriptive section that holds Dublin Core."""
    try:
        sections = payloads.current_mets_sections(tree.root, tree)
    except (ParseError, EmptyError) as error:
        raise FormatError(f"this METS file holds no Dublin Core: {error.message}") from None
    # The warnings so far are about the document, and not about its first record.
    yield from tree.reading.notices.take()

    object_id = tree.root.get("OBJID", "").strip()
    for section in sections:
        if object_id and len(sections) == 1:
            identifier = object_id
            uri = None if uris.fault_of(object_id) else object_id
        else:
            identifier = "#".join(name for name in (object_id, section.get("ID")) if name)
            uri = None
        try:
            description_set = payloads.description_set(payloads.find([section], tree), uri, tree)
            yield tree.reading.record(description_set, identifier or None)
        except DcamError as error:
            yield error.at(None, tree.lines[section])


def read_foxml(tree: Tree) -> Iterator[Item]:
    """Read one record, from the latest version of each datastream with Dublin Core or RDF."""
    pid = tree.root.get("PID", "").strip()
    uri = f"info:fedora/{pid}" if pid else None
    description_sets = []
    superseded_count = 0
    for stream in tree.root.iterchildren("{*}datastream"):
        versions = sorted(stream.iterchildren("{*}datastreamVersion"), key=_creation_time)
        is_deleted = stream.get("STATE") == "D"
        if is_deleted or not versions or not payloads.holds_dublin_core(versions[-1]):
            tree.note("left-out", f"the datastream {stream.get('ID')} is left out", stream)
            continue
        *earlier, latest = versions
        description_sets.append(payloads.description_set(payloads.find([latest], tree), uri, tree))
        superseded_count += len(earlier)

    if superseded_count:
        message = f"{counted(superseded_count, 'earlier version')} passed over"
        tree.note("superseded", message, tree.root)
    if not description_sets:
        raise EmptyError("the object has no datastream of Dublin Core in the file itself")
    yield tree.reading.record(merge(*description_sets), pid or None)


def _creation_time(version: Element) -> str:
    return version.get("CREATED", "")


_METS = Wrapper(namespaces=namespaces.METS, records=("mets",), read_record=read_mets)
_FOXML = Wrapper(namespaces=(namespaces.FOXML,), records=("digitalObject",), read_record=read_foxml)


# Feeds and office documents.

_ATOM = Wrapper(
    namespaces=(namespaces.ATOM,),
    holders=("feed",),
    records=("entry",),
    read_record=feeds.read_entry,
    read_part=feeds.read_part,
    other_children_are_parts=True,
)
_RSS = Wrapper(
    namespaces=(),
    holders=("rss", "channel"),
    records=("item",),
    read_record=feeds.read_entry,
    read_part=feeds.read_part,
    other_children_are_parts=True,
)
_OPEN_DOCUMENT = Wrapper(
    namespaces=(namespaces.OPEN_DOCUMENT.format("office"),),
    holders=("document-meta", "document"),
    records=("meta",),
    read_record=read_bare_record,
    other_children_are_parts=True,
)

WRAPPERS = [OAI_PMH, _SRU, _CSW, _ATOM, _RSS, _METS, _FOXML, _OPEN_DOCUMENT]
