"""XML as lxml elements, with their true lines and what they inherit."""

from __future__ import annotations

import re
from copy import deepcopy
from functools import cached_property
from itertools import accumulate
from typing import TypeAlias

from lxml import etree
from rdflib import URIRef

from dcam_rdf.formats.markup.namespaces import XML
from dcam_rdf.formats.markup.spelling import escape_text
from dcam_rdf.formats.reading import Reading
from dcam_rdf.io.lines import count_line_ends
from dcam_rdf.model.uris import has_scheme

Element: TypeAlias = etree._Element
XML_LANG = f"{{{XML}}}lang"
_XML_BASE = f"{{{XML}}}base"
# A CDATA section, a comment or a processing instruction. A "<" within one starts no element.
_SECTION = re.compile(rb"<(?:!\[CDATA\[.*?\]\]|!--.*?--|\?.*?\?)>", re.DOTALL)
_ALL_BUT_TAG_STARTS_AND_LINE_ENDS = bytes(set(range(256)) - set(b"<\n"))


class Tree:
    """An element that was parsed from ``data``, which starts on ``first_line``."""

    def __init__(self, root: Element, data: bytes, first_line: int, reading: Reading) -> None:
        self.root = root
        self.first_line = first_line
        self.reading = reading
        self._data = data

    @cached_property
    def lines(self) -> dict[Element, int]:
        """The line on which each element starts.

        libxml2 tells only where a start tag ends, and only up to line 65,535. So the text is
        reduced to its line ends and the ``<`` of each start tag, and the line ends are counted.
        """
        data = _SECTION.sub(_line_ends_of, self._data)
        marks = data.replace(b"</", b"").translate(None, _ALL_BUT_TAG_STARTS_AND_LINE_ENDS)
        line_ends_after_each_start = marks.split(b"<")[1:]
        lines = accumulate(map(len, line_ends_after_each_start), initial=self.first_line)
        return dict(zip(self.root.iter("*"), lines, strict=False))

    def note(self, rule: str, message: str, element: Element, *, topic: str | None = None) -> None:
        self.reading.notices.note(rule, message, self.lines[element], topic=topic)

    def base_of(self, element: Element) -> str | None:
        """The base URI that the ``xml:base`` of an element and of its ancestors give."""
        base = None
        for holder in reversed([element, *element.iterancestors()]):
            reference = holder.get(_XML_BASE)
            if reference is not None:
                line = self.lines.get(holder, self.first_line)
                base = self.reading.uri(reference, line, base)
        return base

    def uri(self, reference: str, element: Element) -> URIRef:
        """The URI that a reference within this element stands for."""
        base = None if has_scheme(reference) else self.base_of(element)
        return self.reading.uri(reference, self.lines[element], base)

    def language_beside(self, datatype: URIRef | None, element: Element) -> str | None:
        """The language of an element's text, unless a syntax encoding scheme rules one out."""
        if datatype is None:
            return language_of(element)
        if element.get(XML_LANG):
            message = f"the xml:lang of {tag_of(element)} is left out, as its text has a scheme"
            self.note("left-out", message, element)
        return None


def _line_ends_of(section: re.Match[bytes]) -> bytes:
    return b"\n" * count_line_ends(section.group())


def name_of(element: Element) -> tuple[str, str]:
    """The namespace, empty if there is none, and the local name."""
    namespace, _, local = str(element.tag).rpartition("}")
    return namespace.removeprefix("{"), local


def tag_of(element: Element) -> str:
    """The element as a message names it."""
    _, local = name_of(element)
    return f"<{element.prefix}:{local}>" if element.prefix else f"<{local}>"


def children(element: Element) -> list[Element]:
    """The child elements, without comments and processing instructions."""
    return list(element.iterchildren("*"))


def own_text(element: Element) -> str:
    """The text directly inside an element, around any comments and children."""
    return "".join([element.text or "", *(child.tail or "" for child in element)])


def inner_xml(element: Element) -> str:
    """The content as an XML literal. A copy of a child declares just the namespaces it uses."""
    content = (etree.tostring(deepcopy(child), encoding="unicode") for child in element)
    return "".join([escape_text(element.text or ""), *content])


def language_of(element: Element) -> str | None:
    """The ``xml:lang`` that an element has or inherits."""
    holder: Element | None = element
    while holder is not None:
        language = holder.get(XML_LANG)
        if language is not None:
            return language
        holder = holder.getparent()
    return None


def prefixes_of(element: Element) -> dict[str, str]:
    return {prefix: namespace for prefix, namespace in element.nsmap.items() if prefix}
