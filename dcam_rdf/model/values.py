"""Value strings and value surrogates."""

from __future__ import annotations

import base64
import re
from collections.abc import Callable, Iterable, Mapping, Sized
from dataclasses import dataclass
from typing import TypeAlias
from urllib.parse import quote, unquote, unquote_to_bytes
from xml.parsers import expat

from rdflib import BNode, Literal, URIRef

from dcam_rdf.errors import ModelError, quoted
from dcam_rdf.model import languages, natives
from dcam_rdf.model.frozen import assign, call_repr, same_members
from dcam_rdf.model.namespaces import (
    RDF_HTML,
    RDF_LANG_STRING,
    RDF_XML_LITERAL,
    XSD_ANY_URI,
    as_uri,
    short_name,
)
from dcam_rdf.model.natives import Native

_SURROGATE = re.compile(r"[\ud800-\udfff]")
_MEDIA_NAME = r"[A-Za-z0-9][A-Za-z0-9!#$&^_.+\-]{0,126}"
_MEDIA_PARAMETER = r"""[ \t]*;[ \t]*[\w!#$%&'*+.^`|~\-]+=(?:[\w!#$%&'*+.^`|~\-]+|"[^"]*")"""
MEDIA_TYPE = re.compile(
    rf"{_MEDIA_NAME}/{_MEDIA_NAME}(?:{_MEDIA_PARAMETER})*", re.ASCII
)  # RFC 6838
_UTF8_CHARSET = re.compile(r'\s*;\s*charset="?utf-8"?$')
_DATA_URI = re.compile(r"data:([^,]*?)(;base64)?,(.*)", re.DOTALL | re.IGNORECASE)
_MARKUP_DATATYPES = {"application/xml": RDF_XML_LITERAL, "text/html": RDF_HTML}
_MEDIA_TYPE_OF = {datatype: media_type for media_type, datatype in _MARKUP_DATATYPES.items()}
_FORBIDDEN_DATATYPES = frozenset({RDF_LANG_STRING})
RICH_DATATYPES = frozenset({*_MEDIA_TYPE_OF, XSD_ANY_URI})
_CITED_STRINGS = 3


def checked_text(text: object, role: str) -> str:
    """The text as a plain `str`, or a `ModelError` that names its role in the model."""
    if not isinstance(text, str):
        raise ModelError(f"{role} must be a str, not {type(text).__name__}")
    if not text.isascii():
        surrogate = _SURROGATE.search(text)
        if surrogate:
            code_point = ord(surrogate[0])
            raise ModelError(f"{role} holds U+{code_point:04X}, which is half of a character")
    return str(text)


def checked_datatype(datatype: URIRef) -> URIRef:
    """The datatype, unless a value string may not have it."""
    if datatype in _FORBIDDEN_DATATYPES:
        raise ModelError("rdf:langString is no syntax encoding scheme: give a language")
    return datatype


def checked_id(identifier: object, role: str) -> str | None:
    """A local id, which is text that is not empty, or None."""
    if identifier is None:
        return None
    if isinstance(identifier, Sized) and not len(identifier):
        raise ModelError(f"{role} must not be empty")
    return checked_text(identifier, role)


@dataclass(frozen=True, slots=True, init=False, eq=False, repr=False)
class ValueString:
    """A value string: text with a language, a syntax encoding scheme (``datatype``) or neither."""

    text: str
    language: str | None
    datatype: URIRef | None

    def __init__(
        self, text: str | Native, *, language: str | None = None, datatype: str | None = None
    ) -> None:
        # The first test spares plain text the slower second one.
        if type(text) is not str and isinstance(text, Literal):
            language = language or text.language
            datatype = datatype or text.datatype
        elif isinstance(text, Native):
            text, native_datatype = natives.spelled(text)
            datatype = datatype or native_datatype
        if language is not None:
            if datatype is not None:
                raise ModelError(
                    "a value string has a language or a syntax encoding scheme, never both"
                )
            language = checked_text(language, "a language")
            if not languages.is_well_formed(language):
                raise ModelError(f"{quoted(language)} is not a language tag, such as en or en-GB")
        elif datatype is not None:
            datatype = checked_datatype(as_uri(datatype, "a syntax encoding scheme"))
        text = checked_text(text, "a value string's text")
        assign(self, text=text, language=language, datatype=datatype)

    def _comparison_key(self) -> tuple[str, str | None, URIRef | None]:
        """Language tags are compared without regard to case."""
        language = self.language.lower() if self.language else None
        return self.text, language, self.datatype

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, ValueString):
            return NotImplemented
        return self._comparison_key() == other._comparison_key()

    def __hash__(self) -> int:
        return hash(self._comparison_key())

    def __str__(self) -> str:
        return self.text

    def __repr__(self) -> str:
        return call_repr(self, self.text, language=self.language, datatype=self.datatype)

    def to_python(self) -> Native | str:
        """The number, truth value, date or time that its datatype makes of it; else its text."""
        return natives.parsed(self.text, self.datatype)

    @property
    def rich_representations(self) -> tuple[RichRepresentation, ...]:
        """The rich representation that this string stands for, if it stands for one."""
        rich = RichRepresentation.from_value_string(self)
        return (rich,) if rich else ()


@dataclass(frozen=True, slots=True, init=False)
class RichRepresentation:
    """Octets with a media type that represent a value. RDF holds them as a typed value string."""

    media_type: str
    data: bytes

    def __init__(self, media_type: str, data: bytes | str) -> None:
        if not MEDIA_TYPE.fullmatch(checked_text(media_type, "a media type")):
            raise ModelError(f"{quoted(media_type)} is not a media type, such as image/png")
        if not isinstance(data, bytes | bytearray | memoryview):
            data = checked_text(data, "data that is not bytes").encode()
        assign(self, media_type=media_type, data=bytes(data))

    def to_value_string(self) -> ValueString:
        """XML as ``rdf:XMLLiteral``, HTML as ``rdf:HTML``, other octets as a ``data:`` URI.

        A more specific type such as ``image/svg+xml``, and XML with a prolog, count as other
        octets, since only a ``data:`` URI can keep them whole.
        """
        media_type = _UTF8_CHARSET.sub("", self.media_type.lower())
        if media_type == "text/xml":
            media_type = "application/xml"
        datatype = _MARKUP_DATATYPES.get(media_type)
        if datatype:
            text = self.data.decode(errors="ignore")
            is_utf8 = text.encode() == self.data
            if is_utf8 and (datatype == RDF_HTML or _is_xml_content(text)):
                return ValueString(text, datatype=datatype)
        header = quote(self.media_type, safe="/;=+")
        payload = base64.b64encode(self.data).decode()
        return ValueString(f"data:{header};base64,{payload}", datatype=XSD_ANY_URI)

    @classmethod
    def from_value_string(cls, string: ValueString) -> RichRepresentation | None:
        """The inverse of `to_value_string`. An ordinary string gives None."""
        if string.datatype in _MEDIA_TYPE_OF:
            return cls(_MEDIA_TYPE_OF[string.datatype], string.text)
        match = _DATA_URI.fullmatch(string.text)
        if not match or string.datatype != XSD_ANY_URI:
            return None
        header, base64_marker, payload = match.groups()
        media_type = unquote(header)
        if not media_type or media_type.startswith(";"):
            media_type = f"text/plain{media_type}"  # This is the default of RFC 2397.
        data = unquote_to_bytes(payload)
        try:
            if base64_marker:
                data = base64.b64decode(data, validate=True)
            return cls(media_type, data)
        except ValueError:
            return None


def _is_xml_content(content: str) -> bool:
    """Whether it is well-formed as the content of an element."""
    try:
        expat.ParserCreate().Parse(f"<holder>{content}</holder>", True)
    except expat.ExpatError:
        return False
    return True


StringLike: TypeAlias = ValueString | RichRepresentation | str | Native


def as_value_string(string: StringLike) -> ValueString:
    """A value string from text, an rdflib literal, a Python value or a rich representation."""
    if isinstance(string, ValueString):
        return string
    if isinstance(string, RichRepresentation):
        return string.to_value_string()
    if isinstance(string, URIRef | BNode):
        raise ModelError(f"a value string is a literal, not a {type(string).__name__}")
    return ValueString(string)


@dataclass(frozen=True, slots=True, init=False, eq=False, repr=False)
class NonLiteralValue:
    """A non-literal value surrogate.

    ``scheme`` is the vocabulary encoding scheme. ``ref`` is local to one description set: it
    names the description with that ``id``, and values with the same ``ref`` are one resource.
    """

    uri: URIRef | None
    scheme: URIRef | None
    strings: tuple[ValueString, ...]
    ref: str | None

    def __init__(
        self,
        uri: str | None = None,
        *,
        scheme: str | None = None,
        strings: Iterable[StringLike] | StringLike = (),
        ref: str | None = None,
    ) -> None:
        if isinstance(strings, str) or not isinstance(strings, Iterable):
            strings = (strings,)
        assign(
            self,
            uri=None if uri is None else as_uri(uri, "a value URI"),
            scheme=None if scheme is None else as_uri(scheme, "a vocabulary encoding scheme"),
            strings=tuple(map(as_value_string, strings)),
            ref=checked_id(ref, "a value's ref"),
        )

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, NonLiteralValue):
            return NotImplemented
        same_fields = (self.uri, self.scheme, self.ref) == (other.uri, other.scheme, other.ref)
        return same_fields and same_members(self.strings, other.strings)

    def __hash__(self) -> int:
        return hash((self.uri, self.scheme, self.ref, frozenset(self.strings)))

    def __str__(self) -> str:
        """Its first string, else its URI. `DescriptionSet.label` looks into its description too."""
        for string in self.strings:
            if string.text.strip() and not string.rich_representations:
                return string.text
        if self.uri:
            return str(self.uri)
        return f"[{self.ref or ''}]"

    def __repr__(self) -> str:
        return call_repr(self, self.uri, scheme=self.scheme, strings=self.strings, ref=self.ref)

    @property
    def rich_representations(self) -> tuple[RichRepresentation, ...]:
        """The value strings that stand for rich representations, decoded."""
        return tuple(rich for string in self.strings for rich in string.rich_representations)


Value: TypeAlias = ValueString | NonLiteralValue
ValueLike: TypeAlias = NonLiteralValue | StringLike


def as_value(value: ValueLike) -> Value:
    """A value from what a caller gives. Of rdflib's terms, a URI or a blank node is a resource."""
    if isinstance(value, Value):
        return value
    if isinstance(value, URIRef):
        return NonLiteralValue(value)
    if isinstance(value, BNode):
        return NonLiteralValue(ref=str(value))
    return as_value_string(value)


def cite(value: Value, prefixes: Mapping[str, str] | None = None) -> str:
    """A value as a message cites it: short, and close to Turtle."""
    if isinstance(value, ValueString):
        literal = (value.text, value.language, value.datatype)
        return cite_term(literal, lambda uri: short_name(uri, prefixes))
    if value.uri:
        return short_name(value.uri, prefixes)
    parts = [cite(string, prefixes) for string in value.strings[:_CITED_STRINGS]]
    if value.scheme:
        parts.append(f"in {short_name(value.scheme, prefixes)}")
    return f"[{' '.join(parts)}]"


def cite_term(term: str | tuple[str, str | None, URIRef | None], name: Callable[[str], str]) -> str:
    """A term of a light triple as a message cites it. ``name`` shortens a URI."""
    if isinstance(term, str):
        return name(term) if isinstance(term, URIRef) else "a blank node"
    text, language, datatype = term
    if datatype:
        return f"{quoted(text)}^^{name(datatype)}"
    if language:
        return f"{quoted(text)}@{language}"
    return quoted(text)
