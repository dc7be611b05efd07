"""XML as lxml elements, streamed, once the guarded parser has passed the document."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from copy import deepcopy
from typing import cast

from lxml import etree
from rdflib import URIRef

from dcam_rdf.errors import ParseError
from dcam_rdf.formats.markup.namespaces import XML
from dcam_rdf.formats.markup.parsing import XmlParser
from dcam_rdf.formats.markup.spelling import escape_text
from dcam_rdf.formats.reading import Reading
from dcam_rdf.io.limits import exceeded
from dcam_rdf.model.uris import has_scheme

XML_LANG = f"{{{XML}}}lang"
_DEPTH_CEILING = 2000  # libxml2 stops at 2048


class Element(etree.ElementBase):
    """An element that knows its line, which libxml2 itself does only up to 65,535."""

    line: int
    is_dropped = False
    # lxml drops an element's Python side, and so its line, once nothing refers to it.
    kept: set[Element]


def ended_elements(reading: Reading) -> Iterator[Element]:
    """Each element as it ends. Pass what is finished with to a `Pruner`, to keep memory flat."""
    guard, lines = XmlParser(reading, reading.file_notices), deque[int]()
    guard.expat.StartElementHandler = lambda *_: lines.append(guard.expat.CurrentLineNumber)
    # lxml gets only what the guard has found well-formed. Recovery merely gets past libxml2's
    # complaints about namespace names, which matter only where one is used.
    parser = etree.XMLPullParser(
        ("start", "end"), resolve_entities="internal", no_network=True, huge_tree=True, recover=True
    )
    parser.set_element_class_lookup(etree.ElementDefaultClassLookup(Element))
    path: list[Element] = []
    for piece in guard.steps():
        if piece:
            parser.feed(piece)
        else:
            parser.close()
        for event, element in cast(Iterator[tuple[str, Element]], parser.read_events()):
            if event == "end":
                yield path.pop()
                continue
            if guard.has_entities_with_markup:  # libxml2 gives no events for their copies
                raise ParseError("an entity that holds elements is not read here", line=lines[0])
            element.line, element.kept = lines.popleft(), set()
            if len(path) >= min(reading.limits.depth, _DEPTH_CEILING):
                raise exceeded("depth", reading.limits.depth, element.line, ceiling=_DEPTH_CEILING)
            if path:
                path[-1].kept.add(element)
            path.append(element)

        for fault in parser.feed_error_log.filter_from_fatals():
            raise ParseError(f"the XML cannot be read: {fault.message}", line=fault.line)


class Pruner:
    """Drops finished elements. Each waits for the next, since the parser may be at its tail."""

    def __init__(self) -> None:
        self._last: Element | None = None

    def drop(self, element: Element) -> None:
        if self._last is not None and (parent := self._last.getparent()) is not None:
            parent.remove(self._last)
            parent.kept.discard(self._last)
        element.clear(keep_tail=True)
        element.kept.clear()
        element.is_dropped = True
        self._last = element


def name_of(element: Element) -> tuple[str, str]:
    """The namespace, empty if there is none, and the local name."""
    namespace, _, local = str(element.tag).rpartition("}")
    return namespace[1:], local


def tag_of(element: Element) -> str:
    """The element as a message names it."""
    local = name_of(element)[1]
    return f"<{element.prefix}:{local}>" if element.prefix else f"<{local}>"


def children(element: Element) -> list[Element]:
    return list(element.iterchildren("*"))


def own_text(element: Element) -> str:
    """The text directly inside an element, around any comments and children."""
    return "".join([element.text or "", *(child.tail or "" for child in element)])


def inner_xml(element: etree._Element) -> str:
    """The content as an XML literal. A copy of a child declares just the namespaces it uses."""
    content = (etree.tostring(deepcopy(child), encoding="unicode") for child in element)
    return "".join([escape_text(element.text or ""), *content])


def language_of(element: Element) -> str | None:
    holder: Element | None = element
    while holder is not None and holder.get(XML_LANG) is None:
        holder = holder.getparent()
    return None if holder is None else holder.get(XML_LANG)


def base_of(element: Element, reading: Reading) -> str | None:
    base = None
    for holder in reversed([element, *element.iterancestors()]):
        if (reference := holder.get(f"{{{XML}}}base")) is not None:
            base = reading.uri(reference, holder.line, base)
    return base


def uri_at(element: Element, reference: str, reading: Reading) -> URIRef:
    base = None if has_scheme(reference) else base_of(element, reading)
    return reading.uri(reference, element.line, base)


def language_beside(datatype: URIRef | None, element: Element, reading: Reading) -> str | None:
    """The language of an element's text, unless a syntax encoding scheme rules one out."""
    if datatype is None:
        return language_of(element)
    if element.get(XML_LANG):
        message = f"the xml:lang of {tag_of(element)} is left out, as its text has a scheme"
        reading.notices.note("left-out", message, element.line)
    return None


def prefixes_of(element: Element) -> dict[str, str]:
    return {prefix: namespace for prefix, namespace in element.nsmap.items() if prefix}
