"""Mending a whole document. Only one that the parser has refused pays for this."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Container

from dcam_rdf.formats.markup import mending
from dcam_rdf.formats.markup.namespaces import KNOWN_PREFIXES
from dcam_rdf.formats.markup.parsing import XmlParser
from dcam_rdf.formats.markup.scanning import NAME
from dcam_rdf.formats.markup.text import STANDALONE, xml_chunks
from dcam_rdf.formats.rdf.rdfxml import xmp
from dcam_rdf.formats.reading import Reading

_ENTITY = re.compile(rb"<!ENTITY\s++(%s)" % NAME)


def mended_text(reading: Reading) -> bytes:
    """The document with its stray marks escaped, and its well-known prefixes declared."""
    text = b"".join(xml_chunks(reading.document, reading.notices))
    start = STANDALONE if text.startswith(STANDALONE) else b""
    entities = {name.decode() for name in _ENTITY.findall(text)}
    text = start + mending.mended(text[len(start) :], 1, entities, reading.notices)
    known = KNOWN_PREFIXES | xmp.PREFIXES if xmp.SIGN.search(text) else KNOWN_PREFIXES
    prefixes = _Prefixes(XmlParser(reading, reading.notices, text, namespaces=False), known)
    declarations = b"".join(
        mending.declaration(prefix, line, reading.notices, known)
        for prefix, line in prefixes.undeclared.items()
    )
    return text[: prefixes.end_of_root_name] + declarations + text[prefixes.end_of_root_name :]


class _Prefixes:
    """Finds the first line of each prefix that is used where it is not declared."""

    def __init__(self, parser: XmlParser, known: Container[str]) -> None:
        self.undeclared: dict[str, int] = {}
        self.end_of_root_name = 0
        self._expat, self._known = parser.expat, known
        self._in_scope = Counter(["xml", "xmlns"])
        self._open: list[list[str]] = []
        parser.expat.StartElementHandler, parser.expat.EndElementHandler = self._start, self._end
        parser.run()

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        if not self._open:
            self.end_of_root_name = self._expat.CurrentByteIndex + len(f"<{name}".encode())
        declared = [key.removeprefix("xmlns:") for key in attributes if key.startswith("xmlns:")]
        self._open.append(declared)
        self._in_scope.update(declared)
        for used in (name, *attributes):
            prefix, colon, _ = used.partition(":")
            if colon and not self._in_scope[prefix]:
                line = self._expat.CurrentLineNumber
                if prefix not in self._known:
                    raise mending.unbound(prefix, line, self._expat.CurrentColumnNumber + 1)
                self.undeclared.setdefault(prefix, line)

    def _end(self, name: str) -> None:
        self._in_scope.subtract(self._open.pop())
