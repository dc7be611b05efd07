"""The guarded XML parser that every XML document passes through. It opens nothing."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NoReturn
from xml.parsers import expat

from dcam_rdf.errors import DcamError, MalformedXmlError, ParseError, shorten
from dcam_rdf.formats.markup.text import xml_chunks
from dcam_rdf.formats.reading import Reading
from dcam_rdf.io.limits import exceeded
from dcam_rdf.notices import Notices

# Names arrive as namespace, local name and prefix, joined by a character that XML cannot hold.
SEPARATOR = "\x01"
_STEP = 1 << 16
_REFERENCE = re.compile(r"&([^\s&;#<]+);")
_TAG = re.compile(r"<([^\s<>/!?]+)")
# expat expands entities by recursion in C, so these two are not adjustable.
_ENTITY_NESTING = 40
_COMPOUND_ENTITIES = 1000
_CODES = expat.errors.codes
UNBOUND = _CODES[expat.errors.XML_ERROR_UNBOUND_PREFIX]
CUT_OFF = "the document ends before its elements are closed; it seems to be cut off"
_CAUSES = {
    _CODES[expat.errors.XML_ERROR_NO_ELEMENTS]: CUT_OFF,
    _CODES[expat.errors.XML_ERROR_UNCLOSED_TOKEN]: CUT_OFF,
    _CODES[expat.errors.XML_ERROR_UNCLOSED_CDATA_SECTION]: CUT_OFF,
    UNBOUND: "unbound prefix: no xmlns declares it",
    _CODES[expat.errors.XML_ERROR_UNDEFINED_ENTITY]: "undefined entity (no external DTD is read)",
    _CODES[expat.errors.XML_ERROR_INVALID_TOKEN]: "a character or a mark is out of place",
}
_MENDABLE = {
    UNBOUND,
    _CODES[expat.errors.XML_ERROR_UNDEFINED_ENTITY],
    _CODES[expat.errors.XML_ERROR_INVALID_TOKEN],
    _CODES[expat.errors.XML_ERROR_MISPLACED_XML_PI],
}
_HANDLERS = [name for name in dir(expat.XMLParserType) if name.endswith("Handler")]


def new_expat(*, namespaces: bool = True) -> expat.XMLParserType:
    parser = expat.ParserCreate("utf-8", SEPARATOR if namespaces else None, intern=None)
    parser.namespace_prefixes = True
    parser.buffer_text = True
    if hasattr(parser, "SetReparseDeferralEnabled"):  # each piece's events must come with it
        parser.SetReparseDeferralEnabled(False)
    return parser


class XmlParser:
    """Set handlers on ``expat``, then `run` or take `steps`. Repairs go to ``notices``.
    A ``mended`` text is read in place of the document's own."""

    def __init__(
        self,
        reading: Reading,
        notices: Notices,
        mended: bytes | None = None,
        *,
        namespaces: bool = True,
    ) -> None:
        self._reading, self._notices, self._mended = reading, notices, mended
        self.may_be_mended = False
        """Whether it stopped at the kind of fault that `mending` knows."""
        self.entities: dict[str, str] = {}
        self._defaults: Counter[str] = Counter()  # what each element gains from the DTD
        self._compound: dict[str, list[str]] = {}
        self._fed = 0
        self.has_doctype = False
        self.expat = new_expat(namespaces=namespaces)
        self.expat.EntityDeclHandler = self._declare
        self.expat.AttlistDeclHandler = self._declare_default
        self.expat.EndDoctypeDeclHandler = self._check_expansion
        self.expat.ExternalEntityRefHandler = refuse_external
        self.expat.NotStandaloneHandler = lambda: 0

    def run(self) -> None:
        for _ in self.steps():
            pass

    def chunks(self) -> Iterator[bytes]:
        return self._chunks(self._notices)

    def _chunks(self, notices: Notices) -> Iterator[bytes]:
        if self._mended is None:
            return xml_chunks(self._reading.document, notices)
        return iter([self._mended])

    @property
    def held_back(self) -> int:
        """How many of the bytes that expat was given have led to no event yet."""
        return self._fed - max(0, self.expat.CurrentByteIndex)

    def pass_over(self, text: str) -> None:
        """Move on by the lines and columns of whole elements that were read in another way."""
        blank = b"\n" * text.count("\n") + b" " * (len(text) - 1 - text.rfind("\n"))
        handler, self.expat.CharacterDataHandler = self.expat.CharacterDataHandler, None
        self.expat.Parse(blank, False)
        self.expat.CharacterDataHandler = handler
        self._fed += len(blank)

    def steps(self, chunks: Iterator[bytes] | None = None) -> Iterator[bytes]:
        """Parse the `chunks` a piece at a time, and give each piece that has passed. The last one
        is empty."""
        step = _STEP
        try:
            for chunk in chunks or self.chunks():
                start = 0
                while start < len(chunk):
                    before = self.expat.CurrentByteIndex
                    self.expat.Parse(piece := chunk[start : start + step], False)
                    start += step
                    self._fed += len(piece)
                    # expat rescans an unfinished token, so a huge one is fed in growing pieces.
                    step = step * 2 if self.expat.CurrentByteIndex == before else _STEP
                    yield piece
            self.expat.Parse(b"", True)
        except expat.ExpatError as error:
            self.may_be_mended = error.code in _MENDABLE
            raise self._explained(error) from None
        except DcamError as error:
            raise error.at(None, self.expat.CurrentLineNumber) from None
        finally:
            for handler in _HANDLERS:  # they lead back to the parser, and would keep it alive
                setattr(self.expat, handler, None)
        yield b""

    def _explained(self, error: expat.ExpatError) -> DcamError:
        if not self._reading.document.head.strip():
            message = "not well-formed XML: the file is empty"
            return MalformedXmlError(message, line=error.lineno, column=1)
        return explained(error, self._chunks(Notices()))

    def _declare(self, name: str, is_parameter: bool, value: str | None, *_: object) -> None:
        if is_parameter:
            raise ParseError(f"the parameter entity %{name}; is not read, as it could open a file")
        self.entities[name] = value or ""
        if references := _REFERENCE.findall(value or ""):
            self._compound[name] = references
            if len(self._compound) > _COMPOUND_ENTITIES:
                raise exceeded("depth", _ENTITY_NESTING, ceiling=_ENTITY_NESTING)

    def _declare_default(
        self, element: str, name: str, _: str, value: str | None, *__: object
    ) -> None:
        self._defaults[element] += len(name) + len(value) if value else 0

    def _check_expansion(self) -> None:
        """Reckon what the entities will expand to, before any of them is expanded."""
        self.has_doctype = True
        if not (self.entities or self._defaults):
            return
        limit = self._reading.limits.entities
        sizes = {name: len(value) for name, value in self.entities.items()}
        for _ in range(_ENTITY_NESTING):
            grown = {
                name: len(self.entities[name]) + sum(sizes.get(inner, 0) for inner in references)
                for name, references in self._compound.items()
            }
            if grown.items() <= sizes.items():
                break
            sizes |= grown
        else:
            raise exceeded("depth", _ENTITY_NESTING, ceiling=_ENTITY_NESTING)
        total = 0
        for chunk in map(bytes.decode, self._chunks(Notices())):
            total += sum(sizes.get(name, 0) for name in _REFERENCE.findall(chunk))
            total += (
                sum(map(self._defaults.__getitem__, _TAG.findall(chunk))) if self._defaults else 0
            )
            if total > limit:
                raise exceeded("entities", limit)


def refuse_external(_: object, base: object, system_id: object, *__: object) -> NoReturn:
    raise ParseError(f"the external entity <{system_id}> is not read: nothing is ever fetched")


def explained(error: expat.ExpatError, chunks: Iterable[bytes]) -> DcamError:
    """expat's error in plain words, with the text at fault."""
    cause = _CAUSES.get(error.code) or expat.errors.messages.get(error.code, "unknown fault")
    if "amplification" in cause:
        return exceeded("entities", 8 << 20, error.lineno, ceiling=8 << 20)
    if cause != CUT_OFF and (near := _text_at(chunks, error.lineno, error.offset)):
        cause += f", at {near}"
    message = f"not well-formed XML: {cause}"
    return MalformedXmlError(message, line=error.lineno, column=error.offset + 1)


def _text_at(chunks: Iterable[bytes], line: int, column: int) -> str:
    for chunk in chunks:
        lines = chunk.split(b"\n")
        if line <= len(lines):
            return shorten(lines[line - 1].decode(errors="replace")[column:].strip(), 60)
        line -= len(lines) - 1
    return ""
