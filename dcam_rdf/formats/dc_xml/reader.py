"""Finding Dublin Core records in XML: bare, in any container, or in an OAI-PMH reply."""

from __future__ import annotations

import re
from collections.abc import Generator, Iterator

from lxml import etree
from rdflib import URIRef

from dcam_rdf.errors import DcamError, EmptyError, FormatError, ParseError, counted, quoted
from dcam_rdf.formats.dc_xml import description_sets
from dcam_rdf.formats.dc_xml.elements import statements_in
from dcam_rdf.formats.markup import trees
from dcam_rdf.formats.markup.namespaces import DUBLIN_CORE, OAI, OAI_DC, QUALIFIED_ROOT
from dcam_rdf.formats.markup.parsing import new_expat
from dcam_rdf.formats.markup.trees import Element, name_of, tag_of
from dcam_rdf.formats.rdf.rdfxml.grammar import Grammar
from dcam_rdf.formats.reading import Reading
from dcam_rdf.formats.records import Item, Record
from dcam_rdf.mapping.merging import merge
from dcam_rdf.model import Description, DescriptionSet, Statement, ValueString, uris
from dcam_rdf.model.namespaces import DC, DCTERMS, RDF
from dcam_rdf.vocabulary import dcmi

_RDF_RDF, _ABOUT = f"{{{RDF}}}RDF", f"{{{RDF}}}about"
_DC_TAGS = [f"{{{namespace}}}*" for namespace in DUBLIN_CORE]
_IDENTIFIERS = (DC + "identifier", DCTERMS + "identifier")
_WEB_ADDRESS = re.compile(r"https?://\S+", re.IGNORECASE)


def read(reading: Reading) -> Iterator[Item]:
    pruner, found, deleted = trees.Pruner(), False, 0
    envelope: Element | None = None  # the OAI-PMH record that is open
    for element in trees.ended_elements(reading):
        if envelope is not None and element is not envelope:
            continue
        parent = element.getparent()
        if envelope is None and parent is not None and _is_header(element, parent):
            envelope = parent
            continue
        if envelope is None and not _is_payload(element):
            found |= yield from _protocol(element, reading)
            continue
        header = None if envelope is None else _child(element, "header")
        found, envelope = True, None
        if header is not None and header.get("status") == "deleted":
            deleted += 1
        else:
            yield _record(element, header, reading)
        pruner.drop(element)
    if deleted:
        reading.notices.note("deleted-records", f"{counted(deleted, 'deleted record')} passed over")
    if not found:
        raise FormatError(f"this XML ({tag_of(element)}) holds no Dublin Core record")


def _child(element: Element, local: str) -> Element | None:
    return next(element.iterchildren(f"{{*}}{local}"), None)


def _is_header(element: Element, parent: Element) -> bool:
    if element.tag not in ("header", f"{{{OAI}}}header") or name_of(parent)[1] != "record":
        return False
    return (
        element.tag != "header"
        or "status" in element.attrib
        or _child(element, "identifier") is not None
    )


def _is_payload(element: Element) -> bool:
    """Whether this element is a record of its own, and not a part of one."""
    is_whole = element.tag in (
        _RDF_RDF,
        *description_sets.SET_TAGS,
        f"{{{OAI_DC}}}dc",
        QUALIFIED_ROOT,
    )
    if not is_whole and (
        not len(element) or not any(map(_is_statement, element.iterchildren(*_DC_TAGS)))
    ):
        return False
    holders = element.iterancestors(_RDF_RDF, *description_sets.SET_TAGS, *_DC_TAGS)
    return not _is_property(element) and not any(
        _is_property(holder) or name_of(holder)[0] not in DUBLIN_CORE for holder in holders
    )


def _is_property(element: Element) -> bool:
    """A wrapper such as ``dc:dc`` is in a Dublin Core namespace too, but is no term of it."""
    namespace, local = name_of(element)
    return namespace in DUBLIN_CORE and dcmi.spelled_like(local, DCTERMS) is not None


def _is_statement(element: Element) -> bool:
    return _is_property(element) or (not len(element) and not element.is_dropped)


def _protocol(element: Element, reading: Reading) -> Generator[Item, None, bool]:
    """Report what an OAI-PMH reply says beside its records. True if that explains their absence."""
    if element.tag == f"{{{OAI}}}resumptionToken" and (token := (element.text or "").strip()):
        message = f"the harvest is incomplete: the reply ends with the resumption token {token}"
        reading.notices.note("resumption-token", message, element.line)
        return True
    if element.tag == f"{{{OAI}}}error":
        code, text = element.get("code", "without a code"), " ".join((element.text or "").split())
        message = f"the repository replied with the OAI-PMH error {code}" + (text and f": {text}")
        if code == "noRecordsMatch":
            reading.notices.note("no-records", message, element.line)
        else:
            yield ParseError(message, line=element.line)
        return True
    return element.tag == f"{{{OAI}}}ListRecords"


def _record(element: Element, header: Element | None, reading: Reading) -> Record | DcamError:
    identifier = None
    try:
        if header is None:
            return reading.record(_description_set([element], None, reading))
        identifier = (header.findtext("{*}identifier") or "").strip() or None
        return reading.record(_unwrapped(element, header, identifier, reading), identifier)
    except DcamError as error:
        if identifier:
            error.message += f" (record {identifier})"
        return error.at(None, element.line)


def _unwrapped(
    record: Element, header: Element, identifier: str | None, reading: Reading
) -> DescriptionSet:
    parts = [part for part in trees.children(record) if part is not header]
    for about in [part for part in parts if name_of(part)[1] == "about"]:
        parts.remove(about)
        if next(about.iter(*_DC_TAGS), None) is not None:
            message = "the Dublin Core in <about> describes the record itself, and is left out"
            reading.notices.note("left-out", message, about.line)
    if _is_payload(record):  # its elements stand beside the header
        header.clear(keep_tail=True)
        return _description_set([record], identifier, reading)
    payloads = [element for part in parts for element in part.iter("*") if _is_payload(element)]
    if payloads:
        read = {inner for payload in payloads for inner in payload.iter("*")}
        for element in (e for part in parts for e in part.iter("*") if e not in read):
            if trees.own_text(element).strip():
                message = f"what is not Dublin Core is left out, such as {tag_of(element)}"
                reading.notices.note("left-out", message, element.line)
                break
        return _description_set(payloads, identifier, reading)
    for part in parts:
        for content in trees.children(part) if name_of(part)[1] == "metadata" else [part]:
            namespace = name_of(content)[0] or "no namespace"
            raise ParseError(f"the payload {tag_of(content)} ({namespace}) is not Dublin Core")
    raise EmptyError("the record has no metadata")


def _description_set(
    payloads: list[Element], identifier: str | None, reading: Reading
) -> DescriptionSet:
    """The payloads of one record as one set. The identifier goes to the first description."""
    parts: list[DescriptionSet] = []
    for payload in payloads:
        if payload.tag == _RDF_RDF:
            parts.append(_rdf(payload, reading))
        elif payload.tag in description_sets.SET_TAGS:
            parts.append(description_sets.read_set(payload, reading))
        elif statements := statements_in(payload, reading):
            uri = _subject(payload, statements, None if parts else identifier, reading)
            description = Description(statements, uri=uri)
            parts.append(DescriptionSet([description], prefixes=trees.prefixes_of(payload)))
    if not parts:
        raise EmptyError("the record has no element with a value")
    return merge(parts)


def _subject(
    payload: Element, statements: list[Statement], identifier: str | None, reading: Reading
) -> URIRef | None:
    choice, line = reading.options.get("subject", "header"), payload.line
    if choice == "none":
        return None
    if choice == "identifier":
        for statement in statements:
            value = statement.value
            address = value.text if isinstance(value, ValueString) else value.uri or ""
            if str(statement.property) in _IDENTIFIERS and _WEB_ADDRESS.fullmatch(address):
                return reading.uri(address, line)
        reason = "no dc:identifier is a web address"
    elif (about := payload.get(_ABOUT)) is not None:
        return trees.uri_at(payload, about, reading)
    elif identifier is None:
        return None
    elif uris.has_scheme(identifier) and not uris.fault_of(uris.percent_encoded(identifier)):
        return reading.uri(identifier, line)
    else:
        reason = f"the header's identifier {quoted(identifier)} is not a URI"
    reading.notices.note("no-subject", f"{reason}, so the description has no URI", line)
    return None


def _rdf(payload: Element, reading: Reading) -> DescriptionSet:
    parser, lines = new_expat(), (element.line for element in payload.iter("*"))
    grammar = Grammar(reading, parser, line_of_element=lines.__next__)
    if (parent := payload.getparent()) is not None:
        grammar.inherit(trees.base_of(parent, reading), trees.language_of(parent) or None)
    parser.Parse(etree.tostring(payload, encoding="utf-8", with_tail=False), True)
    return reading.mapper().add(grammar.triples).finish(grammar.prefixes)
