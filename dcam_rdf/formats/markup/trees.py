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
from dcam_rdf.model.uris import has_scheme

Element: TypeAlias = etree._Element
XML_LANG = f"{{{XML}}}lang"
_SECTION = re.compile(rb"<(?:!\[CDATA\[.*?\]\]|!--.*?--|\?.*?\?)>", re.DOTALL)
_NO_MARKS = bytes(set(range(256)) - set(b"<\n"))


class Tree:
    """An element that was parsed from ``data``, which starts on ``first_line``."""

    def __init__(self, root: Element, data: bytes, first_line: int, reading: Reading) -> None:
        self.root, self._data, self.first_line, self.reading = root, data, first_line, reading

    @cached_property
    def lines(self) -> dict[Element, int]:
        """Where each element starts. libxml2 tells where its start tag ends, and only to 65,535."""
        data = _SECTION.sub(lambda section: b"\n" * section[0].count(b"\n"), self._data)
        gaps = data.replace(b"</", b"").translate(None, _NO_MARKS).split(b"<")[1:]
        starts = accumulate(map(len, gaps), initial=self.first_line)
        return dict(zip(self.root.iter("*"), starts, strict=False))

    def note(self, rule: str, message: str, element: Element) -> None:
        self.reading.notices.note(rule, message, self.lines[element])

    def base_of(self, element: Element) -> str | None:
        base = None
        for holder in reversed([element, *element.iterancestors()]):
            if (reference := holder.get(f"{{{XML}}}base")) is not None:
                base = self.reading.uri(reference, self.lines.get(holder, self.first_line), base)
        return base

    def uri(self, reference: str, element: Element) -> URIRef:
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


def inner_xml(element: Element) -> str:
    """The content as an XML literal. A copy of a child declares just the namespaces it uses."""
    content = (etree.tostring(deepcopy(child), encoding="unicode") for child in element)
    return "".join([escape_text(element.text or ""), *content])


def language_of(element: Element) -> str | None:
    holder: Element | None = element
    while holder is not None:
        if (language := holder.get(XML_LANG)) is not None:
            return language
        holder = holder.getparent()
    return None


def prefixes_of(element: Element) -> dict[str, str]:
    return {prefix: namespace for prefix, namespace in element.nsmap.items() if prefix}
