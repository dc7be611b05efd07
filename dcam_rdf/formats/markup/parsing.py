"""The guarded XML parser that every XML document passes through. It opens nothing."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple, NoReturn
from xml.parsers import expat

from dcam_rdf.errors import DcamError, MalformedXmlError, ParseError, shorten
from dcam_rdf.formats.markup.text import xml_chunks
from dcam_rdf.formats.reading import Reading
from dcam_rdf.io.limits import exceeded
from dcam_rdf.io.lines import count_line_ends
from dcam_rdf.notices import Notices

# Names arrive as namespace, local name and prefix, joined by a character that XML cannot hold.
SEPARATOR = "\x01"
_PIECE_SIZE = 1 << 16
_LONGEST_EXCERPT = 60
_ENTITY_REFERENCE = re.compile(r"&([^\s&;#<]+);")
_START_TAG_NAME = re.compile(r"<([^\s<>/!?]+)")
_HANDLERS = [name for name in dir(expat.XMLParserType) if name.endswith("Handler")]

# expat expands entities by recursion in C, so these two are not adjustable.
_MOST_ENTITY_NESTING = 40
_MOST_COMPOUND_ENTITIES = 1000
# The size from which expat's own guard against the expansion of entities applies.
_EXPAT_EXPANSION_LIMIT = 8 << 20

_CODES = expat.errors.codes
UNBOUND = _CODES[expat.errors.XML_ERROR_UNBOUND_PREFIX]
_UNDEFINED_ENTITY = _CODES[expat.errors.XML_ERROR_UNDEFINED_ENTITY]
_INVALID_TOKEN = _CODES[expat.errors.XML_ERROR_INVALID_TOKEN]
_MISPLACED_DECLARATION = _CODES[expat.errors.XML_ERROR_MISPLACED_XML_PI]
_TOO_MUCH_EXPANSION = _CODES[expat.errors.XML_ERROR_AMPLIFICATION_LIMIT_BREACH]
_MENDABLE_CODES = {UNBOUND, _UNDEFINED_ENTITY, _INVALID_TOKEN, _MISPLACED_DECLARATION}
_CUT_OFF_CODES = {
    _CODES[expat.errors.XML_ERROR_NO_ELEMENTS],
    _CODES[expat.errors.XML_ERROR_UNCLOSED_TOKEN],
    _CODES[expat.errors.XML_ERROR_UNCLOSED_CDATA_SECTION],
}

CUT_OFF = "the document ends before its elements are closed; it seems to be cut off"
_CAUSES = {
    UNBOUND: "unbound prefix: no xmlns declares it",
    _UNDEFINED_ENTITY: "undefined entity (no external DTD is read)",
    _INVALID_TOKEN: "a character or a mark is out of place",
}


class XmlName(NamedTuple):
    """The name of an element or an attribute. A part that it lacks is empty."""

    namespace: str
    local: str
    prefix: str = ""

    @property
    def as_written(self) -> str:
        return f"{self.prefix}:{self.local}" if self.prefix else self.local


def parse_name(name: str) -> XmlName:
    """Take apart a name as expat gives it."""
    if SEPARATOR in name:
        return XmlName(*name.split(SEPARATOR))
    return XmlName("", name)


def new_expat(*, namespaces: bool = True) -> expat.XMLParserType:
    """A parser of UTF-8, without the guards of `XmlParser`."""
    parser = expat.ParserCreate("utf-8", SEPARATOR if namespaces else None, intern=None)
    parser.namespace_prefixes = True
    parser.buffer_text = True
    # The events of each piece must come while it is parsed, and not with a later piece.
    if hasattr(parser, "SetReparseDeferralEnabled"):
        parser.SetReparseDeferralEnabled(False)
    return parser


def drop_handlers(parser: expat.XMLParserType) -> None:
    """Unset the handlers of a finished parser. They refer back to it, and would keep it alive."""
    for handler in _HANDLERS:
        setattr(parser, handler, None)


def refuse_external(context: object, base: object, system_id: object, *_: object) -> NoReturn:
    """The handler for a reference to an external entity."""
    raise ParseError(f"the external entity <{system_id}> is not read: nothing is ever fetched")


class XmlParser:
    """Parses a document with expat, within the limits of a reading.

    Set handlers on ``expat``, and then call `run` or go through `steps`. Repairs are reported to
    ``notices``. A ``mended`` text is read in place of the document's own.
    """

    def __init__(
        self,
        reading: Reading,
        notices: Notices,
        mended: bytes | None = None,
        *,
        namespaces: bool = True,
    ) -> None:
        self.may_be_mended = False
        """Whether it stopped at the kind of fault that `mending` knows."""
        self.has_doctype = False
        self.entities: dict[str, str] = {}
        """The text of each entity that the DTD declares."""

        self._reading = reading
        self._notices = notices
        self._mended = mended
        self._bytes_fed = 0
        # For each entity whose text refers to entities, the names of those.
        self._compound_entities: dict[str, list[str]] = {}
        # For each element, the size of the attributes that the DTD gives it by default.
        self._default_sizes: Counter[str] = Counter()

        self.expat = new_expat(namespaces=namespaces)
        self.expat.EntityDeclHandler = self._declare_entity
        self.expat.AttlistDeclHandler = self._declare_attribute
        self.expat.EndDoctypeDeclHandler = self._end_doctype
        self.expat.ExternalEntityRefHandler = refuse_external
        self.expat.NotStandaloneHandler = lambda: 0  # Zero makes expat refuse the document.

    def run(self) -> None:
        for _ in self.steps():
            pass

    def chunks(self) -> Iterator[bytes]:
        """The text that is to be parsed."""
        return self._chunks(self._notices)

    def _chunks(self, notices: Notices) -> Iterator[bytes]:
        if self._mended is None:
            return xml_chunks(self._reading.document, notices)
        return iter([self._mended])

    def steps(self, chunks: Iterator[bytes] | None = None) -> Iterator[bytes]:
        """Parse the `chunks` a piece at a time, and yield each piece once it has been parsed.

        The last piece is empty.
        """
        piece_size = _PIECE_SIZE
        try:
            for chunk in chunks or self.chunks():
                start = 0
                while start < len(chunk):
                    piece = chunk[start : start + piece_size]
                    start += piece_size
                    has_advanced = self._feed(piece)
                    # expat rescans an unfinished token, so a huge one is fed in growing pieces.
                    piece_size = _PIECE_SIZE if has_advanced else piece_size * 2
                    yield piece
            self.expat.Parse(b"", True)
        except expat.ExpatError as error:
            self.may_be_mended = error.code in _MENDABLE_CODES
            raise self._explained(error) from None
        except DcamError as error:
            raise error.at(None, self.expat.CurrentLineNumber) from None
        finally:
            drop_handlers(self.expat)
        yield b""

    def _feed(self, piece: bytes) -> bool:
        """Parse a piece. Returns whether expat got past the token at which it stood."""
        position = self.expat.CurrentByteIndex
        self.expat.Parse(piece, False)
        self._bytes_fed += len(piece)
        return self.expat.CurrentByteIndex != position

    @property
    def held_back(self) -> int:
        """How many of the bytes that expat was given have led to no event yet."""
        return self._bytes_fed - max(0, self.expat.CurrentByteIndex)

    def pass_over(self, text: str) -> None:
        """Move on by the lines and columns of whole elements that were read in another way."""
        last_line_start = text.rfind("\n") + 1
        blanks = b"\n" * count_line_ends(text) + b" " * (len(text) - last_line_start)
        text_handler = self.expat.CharacterDataHandler
        self.expat.CharacterDataHandler = None
        self._feed(blanks)
        self.expat.CharacterDataHandler = text_handler

    def _explained(self, error: expat.ExpatError) -> DcamError:
        if not self._reading.document.head.strip():
            message = "not well-formed XML: the file is empty"
            return MalformedXmlError(message, line=error.lineno, column=1)
        return explained(error, self._chunks(Notices()))

    # The guard against a DTD that makes a small document huge

    def _declare_entity(self, name: str, is_parameter: bool, value: str | None, *_: object) -> None:
        if is_parameter:
            raise ParseError(f"the parameter entity %{name}; is not read, as it could open a file")
        self.entities[name] = value or ""
        references = _ENTITY_REFERENCE.findall(value or "")
        if references:
            self._compound_entities[name] = references
            if len(self._compound_entities) > _MOST_COMPOUND_ENTITIES:
                raise _entity_nesting_error()

    def _declare_attribute(
        self, element: str, name: str, attribute_type: str, default: str | None, *_: object
    ) -> None:
        size = len(name) + len(default) if default else 0
        self._default_sizes[element] += size

    def _end_doctype(self) -> None:
        self.has_doctype = True
        if self.entities or self._default_sizes:
            self._check_expansion()

    def _check_expansion(self) -> None:
        """Add up what the DTD will add to the document, before any of it is expanded."""
        limit = self._reading.limits.entities
        entity_sizes = self._expanded_entity_sizes()
        total = 0
        for chunk in self._chunks(Notices()):
            text = chunk.decode()
            total += sum(entity_sizes.get(name, 0) for name in _ENTITY_REFERENCE.findall(text))
            if self._default_sizes:
                total += sum(self._default_sizes[name] for name in _START_TAG_NAME.findall(text))
            if total > limit:
                raise exceeded("entities", limit)

    def _expanded_entity_sizes(self) -> dict[str, int]:
        """The size of each entity, with those of the entities that it refers to.

        Each round takes in one more level of nesting, until no size changes.
        """
        sizes = {name: len(value) for name, value in self.entities.items()}
        for _ in range(_MOST_ENTITY_NESTING):
            new_sizes = {
                name: len(self.entities[name]) + sum(sizes.get(inner, 0) for inner in references)
                for name, references in self._compound_entities.items()
            }
            if all(sizes[name] == size for name, size in new_sizes.items()):
                return sizes
            sizes.update(new_sizes)
        raise _entity_nesting_error()


def _entity_nesting_error() -> DcamError:
    return exceeded("depth", _MOST_ENTITY_NESTING, ceiling=_MOST_ENTITY_NESTING)


def explained(error: expat.ExpatError, chunks: Iterable[bytes]) -> DcamError:
    """expat's error in plain words, with the text at fault."""
    if error.code == _TOO_MUCH_EXPANSION:
        limit = _EXPAT_EXPANSION_LIMIT
        return exceeded("entities", limit, error.lineno, ceiling=limit)
    if error.code in _CUT_OFF_CODES:
        cause = CUT_OFF
    else:
        cause = _CAUSES.get(error.code) or expat.errors.messages.get(error.code, "unknown fault")
        excerpt = _text_at(chunks, error.lineno, error.offset)
        if excerpt:
            cause += f", at {excerpt}"
    message = f"not well-formed XML: {cause}"
    return MalformedXmlError(message, line=error.lineno, column=error.offset + 1)


def _text_at(chunks: Iterable[bytes], line: int, column: int) -> str:
    """The start of what a line holds from a column on."""
    for chunk in chunks:
        lines = chunk.split(b"\n")
        if line <= len(lines):
            text = lines[line - 1].decode(errors="replace")
            return shorten(text[column:].strip(), _LONGEST_EXCERPT)
        line -= count_line_ends(chunk)
    return ""
