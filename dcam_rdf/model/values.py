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
from dcam_rdf.rdflib_internals import exact_literal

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
_MARK_OF_A_URI = re.compile("[:/#]")
_MOST_HASHED_STRINGS = 16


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
    """Text with a language, a syntax encoding scheme, or neither.

    As the value of a `Statement` it is a literal. In a `NonLiteralValue` it is a name for a thing.
    It is immutable, and ``str()`` gives its text. ``==`` ignores the case of the language tag.

    Args:
        text: The text. An rdflib `Literal` brings its own language or datatype. An `int`, `bool`,
            `float`, `Decimal`, `date`, `datetime` or `time` brings its XML Schema datatype, and so
            does a scalar of NumPy.
        language: A language tag, such as "en" or "en-GB".
        datatype: The syntax encoding scheme, which says how the text is written. It is a URI, or a
            name with a well-known prefix. The text is not checked against it.

    Attributes:
        text: The text as a `str`, exactly as it was given.
        language: The language tag, or None.
        datatype: The syntax encoding scheme as a `URIRef`, or None.

    Raises:
        ModelError: There is both a language and a datatype, or one of them is not well-formed. Or
            ``text`` is of another type, is NaN or NaT, or holds half of a character (a surrogate).

    Example:
        >>> import dcam_rdf as dcam
        >>> str(dcam.ValueString("Middlemarch", language="en"))
        'Middlemarch'
        >>> dcam.ValueString(904)
        ValueString('904', datatype='http://www.w3.org/2001/XMLSchema#integer')
    """

    text: str
    language: str | None
    datatype: URIRef | None

    def __init__(
        self, text: str | Native, *, language: str | None = None, datatype: str | None = None
    ) -> None:
        if type(text) is str:
            pass  # Plain text is spared the slower tests.
        elif isinstance(text, Literal):
            language = language or text.language
            datatype = datatype or text.datatype
        elif isinstance(text, Native) or natives.is_numpy_scalar(text):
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
        """Give the number, truth value, date or time that the string is typed as.

        Returns:
            An `int`, `float`, `Decimal`, `bool`, `date`, `datetime` or `time`. Any other string
            gives its text, and so does a ``dcterms:W3CDTF`` date that is only a year or a month.

        Raises:
            ModelError: The text does not fit its datatype, or Python cannot hold the value.

        Example:
            >>> import dcam_rdf as dcam
            >>> dcam.ValueString("1871-12-01", datatype="dcterms:W3CDTF").to_python()
            datetime.date(1871, 12, 1)
            >>> dcam.ValueString("1871", datatype="dcterms:W3CDTF").to_python()
            '1871'
        """
        return natives.parsed(self.text, self.datatype)

    def to_literal(self) -> Literal:
        """Give the rdflib `Literal` that `to_graph` makes of it, which has exactly this text.

        Example:
            >>> import dcam_rdf as dcam
            >>> dcam.ValueString("007", datatype="xsd:integer").to_literal().n3()
            '"007"^^<http://www.w3.org/2001/XMLSchema#integer>'
        """
        return exact_literal(self.text, self.language, self.datatype)

    @property
    def rich_representations(self) -> tuple[RichRepresentation, ...]:
        """A tuple with the `RichRepresentation` that the string holds, or else an empty one."""
        rich = RichRepresentation.from_value_string(self)
        return (rich,) if rich else ()


@dataclass(frozen=True, slots=True, init=False)
class RichRepresentation:
    """A value given as bytes with a media type, such as a piece of HTML or an image.

    Give it wherever a value string is wanted, and it is stored as a typed value string. The
    ``rich_representations`` of any value give it back.

    Args:
        media_type: A media type, such as "image/png".
        data: The bytes. A `str` is encoded as UTF-8.

    Attributes:
        media_type: The media type, as it was given.
        data: The content, as `bytes`.

    Raises:
        ModelError: The media type is not well-formed, or ``data`` is neither bytes nor text.

    Example:
        >>> import dcam_rdf as dcam
        >>> abstract = dcam.RichRepresentation("text/html", "<p>A novel</p>")
        >>> dcam.Statement("dcterms:abstract", abstract).value.rich_representations
        (RichRepresentation(media_type='text/html', data=b'<p>A novel</p>'),)
    """

    media_type: str
    data: bytes

    def __init__(self, media_type: str, data: bytes | str) -> None:
        if not MEDIA_TYPE.fullmatch(checked_text(media_type, "a media type")):
            raise ModelError(f"{quoted(media_type)} is not a media type, such as image/png")
        if not isinstance(data, bytes | bytearray | memoryview):
            data = checked_text(data, "data that is not bytes").encode()
        assign(self, media_type=media_type, data=bytes(data))

    def to_value_string(self) -> ValueString:
        """Give the typed value string that holds the representation in RDF.

        XML becomes an ``rdf:XMLLiteral``, and HTML an ``rdf:HTML``. Anything else becomes a
        ``data:`` URI typed ``xsd:anyURI``. That includes a more specific type such as
        ``image/svg+xml``, XML with a prolog, and markup that is not UTF-8, since only a ``data:``
        URI can keep them whole.

        Example:
            >>> import dcam_rdf as dcam
            >>> dcam.RichRepresentation("text/plain", "Emma").to_value_string().text
            'data:text/plain;base64,RW1tYQ=='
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
        """Decode a value string such as `to_value_string` makes.

        Args:
            string: Any `ValueString`.

        Returns:
            The representation, or None for an ordinary string or a damaged ``data:`` URI.
        """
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


def _as_value_uri(uri: object) -> URIRef:
    """Mere words are likely the name of the thing, given in the place of its URI."""
    if type(uri) is str and not _MARK_OF_A_URI.search(uri):
        raise ModelError(
            f"a value URI must be a valid absolute URI, not {quoted(uri)}; "
            "give a value's name as strings="
        )
    return as_uri(uri, "a value URI")


@dataclass(frozen=True, slots=True, init=False, eq=False, repr=False)
class NonLiteralValue:
    """A value that is a thing, such as a person or a topic, and not just text.

    DCAM calls it a non-literal value surrogate. Every part is optional, and without a URI the value
    is a blank node in RDF. To say more about it, put a `Description` of it in the same set.

    It is immutable, and ``str()`` gives its first string, else its URI. ``==`` ignores the order of
    the strings.

    Args:
        uri: The value URI, in full or with a well-known prefix.
        scheme: The URI of the vocabulary encoding scheme, which is the list that the value was
            taken from, such as "dcterms:LCSH".
        strings: The value strings that name the thing, or just one. Each is a `ValueString`,
            anything that `ValueString` takes as its text, or a `RichRepresentation`.
        ref: A word of your choice, which has a meaning only within one set. It links the value to
            the description with that ``id``, and values with the same ``ref`` are one resource.

    Attributes:
        uri: The value URI as a `URIRef`, or None.
        scheme: The scheme as a `URIRef`, or None. In RDF it is a ``dcam:memberOf`` triple.
        strings: A tuple of `ValueString`. In RDF each is an ``rdf:value`` triple.
        ref: The local name, or None.

    Raises:
        ModelError: ``uri`` or ``scheme`` is not a valid absolute URI, one of the strings cannot be
            a literal, or ``ref`` is empty or is not text.

    Example:
        >>> import dcam_rdf as dcam
        >>> subject = dcam.NonLiteralValue(scheme="dcterms:LCSH", strings=["Fiction"])
        >>> print(subject, subject.scheme)
        Fiction http://purl.org/dc/terms/LCSH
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
            uri=None if uri is None else _as_value_uri(uri),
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
        # A value that many statements share may have as many strings, and is hashed for each.
        is_small = len(self.strings) <= _MOST_HASHED_STRINGS
        strings = frozenset(self.strings) if is_small else len(self.strings)
        return hash((self.uri, self.scheme, self.ref, strings))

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
        """A tuple with the `RichRepresentation` of each value string that holds one."""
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


def is_in_scheme(value: Value, scheme: URIRef) -> bool:
    """Whether it is a member of that vocabulary, or is or has a string in that syntax."""
    if isinstance(value, ValueString):
        return value.datatype == scheme
    return value.scheme == scheme or any(string.datatype == scheme for string in value.strings)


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
