"""Reading DC-Text. Strings take Turtle's escapes, which the specification leaves open.

After its prefixes, a document is made of *parts*, each a label and its contents in brackets::

    DescriptionSet ( Description ( Statement (
        PropertyURI ( dc:title ) LiteralValueString ( "Emma" Language ( en ) ) ) ) )

The parser looks one token ahead, and has a method for the contents of each kind of part. No part
can hold one of its own kind, so the recursion is never more than five parts deep.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from itertools import chain, count
from typing import Any, NoReturn, TypeAlias

from rdflib import URIRef

from dcam_rdf.errors import EmptyError, ModelError, ParseError, shorten
from dcam_rdf.formats.rdf.escapes import STRING, unescape, unescape_uri
from dcam_rdf.formats.reading import Reading
from dcam_rdf.formats.records import Item
from dcam_rdf.model import Description, DescriptionSet, NonLiteralValue, Statement, ValueString
from dcam_rdf.model.namespaces import RDF_TYPE

_TOKEN = re.compile(
    rf"""(?:\s++|\#[^\n]*+)*+
    (?: (?P<string>{STRING}) | (?P<uri><[^<>\n]*+>) | (?P<mark>[()])
      | (?P<word>[^\s()<>"'\#]++) | (?P<end>\Z) | (?P<other>.) )""",
    re.VERBOSE,
)
_REPEATABLE = {"Description", "Statement", "ValueString", "ValueClassURI"}
_PARTS_OF_LITERAL_STATEMENT = {"PropertyURI", "LiteralValueString"}
_SYNONYMS = {"ValueRef": "ValueId"}
_LONG_QUOTES = ('"""', "'''")

# What was found under each label.
_PartsByLabel: TypeAlias = dict[str, list[Any]]


def read(reading: Reading) -> Iterator[Item]:
    parser = _DescriptionSetParser(reading)
    try:
        description_set = parser.document()
    except ModelError as error:
        raise error.at(None, parser.line) from None
    yield reading.record(description_set)


class _DescriptionSetParser:
    """Parses one document. `line` is that of the current token."""

    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self._text = reading.document.text()
        self._tokens = _TOKEN.finditer(self._text)
        self._prefixes: dict[str, str] = {}
        self._class_descriptions: list[Description] = []
        """The descriptions that give values the classes named by ``ValueClassURI``."""
        self._new_ids = count(1)
        self._id_stem = ""
        self._token = ""
        self._kind = ""
        """The name of the group of `_TOKEN` that the current token matches."""
        self._offset = 0
        self.line = 1
        self._advance()

    def _advance(self) -> str:
        """Step to the next token, and give the one that was current."""
        token = self._token
        if self._kind != "end":
            match = next(self._tokens)
            self._kind = match.lastgroup or ""
            self._token = match[self._kind]
            start = match.start(self._kind)
            # This is called for every token, which is too often for a `LineCounter`.
            self.line += self._text.count("\n", self._offset, start)
            self._offset = start
        return token

    def _fail(self, message: str) -> NoReturn:
        column = self._offset - self._text.rfind("\n", 0, self._offset)
        raise ParseError(message, line=self.line, column=column)

    def _expected(self, what: str) -> NoReturn:
        found = "the end of the file" if self._kind == "end" else shorten(self._token, 40)
        if self._token in ('"', "'", "<"):
            found += ", which is never closed"
        self._fail(f"expected {what}, but found {found}")

    def _take(self, token: str) -> None:
        if self._token != token:
            self._expected(f"'{token}'")
        self._advance()

    def _parts(self, **parsers: Callable[[], Any]) -> _PartsByLabel:
        """Parse labelled parts, in any order, up to the closing bracket."""
        parts: _PartsByLabel = {}
        while self._token != ")":
            if self._token not in parsers:
                self._expected(f"{', '.join(parsers)} or ')'")
            label = _SYNONYMS.get(self._token, self._token)
            if label in parts and label not in _REPEATABLE:
                self._fail(f"{label} may be given only once here")
            parse = parsers[self._advance()]
            self._take("(")
            parts.setdefault(label, []).append(parse())
            self._take(")")
        return parts

    def document(self) -> DescriptionSet:
        while self._token == "@prefix":
            self._prefix_declaration()
        if self._kind == "end":
            raise EmptyError("there is no DescriptionSet, so not a single statement")
        self._take("DescriptionSet")
        self._take("(")
        descriptions = self._parts(Description=self._description).get("Description", [])
        self._take(")")
        if self._kind != "end":
            self._expected("the end of the file")
        return DescriptionSet(descriptions + self._class_descriptions, prefixes=self._prefixes)

    def _prefix_declaration(self) -> None:
        self._take("@prefix")
        prefix, colon, rest = self._token.partition(":")
        if self._kind != "word" or not colon or rest:
            self._expected("a prefix that ends with a colon")
        self._advance()
        if self._kind != "uri":
            self._expected("a namespace in angle brackets")
        self._prefixes[prefix] = str(self._uri())
        if self._token == ".":
            self._advance()

    def _description(self) -> Description:
        parts = self._parts(ResourceURI=self._uri, ResourceId=self._name, Statement=self._statement)
        uri = _one(parts, "ResourceURI")
        identifier = _one(parts, "ResourceId")
        return Description(parts.get("Statement", ()), uri=uri, id=identifier)

    def _statement(self) -> Statement:
        line = self.line
        parts = self._parts(
            PropertyURI=self._uri,
            LiteralValueString=self._string,
            ValueURI=self._uri,
            ValueId=self._name,
            ValueRef=self._name,
            VocabularyEncodingSchemeURI=self._uri,
            ValueClassURI=self._uri,
            ValueString=self._string,
        )
        if "PropertyURI" not in parts:
            raise ParseError("a Statement must have a PropertyURI", line=line)
        value = _one(parts, "LiteralValueString")
        if value is None:
            value = self._non_literal(parts, line)
        elif parts.keys() != _PARTS_OF_LITERAL_STATEMENT:
            raise ParseError("a LiteralValueString must be the whole of its value", line=line)
        return self._reading.mark(Statement(_one(parts, "PropertyURI"), value), line)

    def _non_literal(self, parts: _PartsByLabel, line: int) -> NonLiteralValue:
        uri = _one(parts, "ValueURI")
        ref = _one(parts, "ValueId")
        if classes := parts.get("ValueClassURI"):
            if not (uri or ref):
                ref = self._new_id()
            types = [self._reading.mark(Statement(RDF_TYPE, kind), line) for kind in classes]
            self._class_descriptions.append(Description(types, uri=uri, id=ref))
        scheme = _one(parts, "VocabularyEncodingSchemeURI")
        return NonLiteralValue(uri, scheme=scheme, strings=parts.get("ValueString", ()), ref=ref)

    def _new_id(self) -> str:
        """An id such as ``typed-1``, with a stem that stands nowhere in the document."""
        if not self._id_stem:
            numbered = (f"typed{number}-" for number in count(1))
            stems = chain(["typed-"], numbered)
            self._id_stem = next(stem for stem in stems if stem not in self._text)
        return f"{self._id_stem}{next(self._new_ids)}"

    def _string(self) -> ValueString:
        line = self.line
        text = self._quoted()
        parts = self._parts(Language=self._name, SyntaxEncodingSchemeURI=self._uri)
        language = _one(parts, "Language")
        datatype = _one(parts, "SyntaxEncodingSchemeURI")
        return self._reading.string(text, line, language, datatype)

    def _quoted(self) -> str:
        if self._kind != "string":
            self._expected("a string in quotes")
        line = self.line
        token = self._advance()
        content = token[3:-3] if token.startswith(_LONG_QUOTES) else token[1:-1]
        return unescape(content, line)

    def _name(self) -> str:
        if self._kind == "string":
            return self._quoted()
        if self._kind != "word":
            self._expected("a name")
        return self._advance()

    def _uri(self) -> URIRef:
        line = self.line
        if self._kind == "uri":
            reference = unescape_uri(self._advance()[1:-1], line)
            return self._reading.uri(reference, line)
        prefix, colon, local = self._token.partition(":")
        if self._kind != "word" or not colon:
            self._expected("a URI, as <http://…> or prefix:name")
        if prefix not in self._prefixes:
            self._fail(f"the prefix {shorten(prefix)}: is not declared")
        self._advance()
        return self._reading.uri(self._prefixes[prefix] + local, line)


def _one(parts: _PartsByLabel, label: str) -> Any:
    """The contents of a part that may stand only once, or None."""
    return parts[label][0] if label in parts else None
