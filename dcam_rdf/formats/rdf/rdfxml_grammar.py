"""The RDF/XML grammar (RDF 1.1 XML Syntax, section 7.2): parser events in, triples out.

pyoxigraph reads the other RDF syntaxes, but its RDF/XML parser drops or changes data in ways that
only a parser of the grammar can notice; docs/architecture.md lists them.
"""

from __future__ import annotations

from collections.abc import Callable
from itertools import count
from typing import NoReturn
from xml.parsers.expat import XMLParserType

from rdflib import URIRef

from dcam_rdf.errors import ModelError, ParseError, quoted
from dcam_rdf.formats.limits import exceeded
from dcam_rdf.formats.markup.names import DUBLIN_CORE, XML, XSI
from dcam_rdf.formats.markup.parsing import SEPARATOR
from dcam_rdf.formats.markup.spelling import is_name
from dcam_rdf.formats.rdf import rdfxml_names as names
from dcam_rdf.formats.rdf.quads import TRIPLE_TERM
from dcam_rdf.formats.rdf.xml_literals import XmlLiteral
from dcam_rdf.formats.reading import Reading
from dcam_rdf.model import ValueString
from dcam_rdf.model.namespaces import (
    RDF,
    RDF_FIRST,
    RDF_LANG_STRING,
    RDF_NIL,
    RDF_REST,
    RDF_TYPE,
    RDF_XML_LITERAL,
    XSD_STRING,
)
from dcam_rdf.model.triples import Node, Term, Triple
from dcam_rdf.model.uris import uriref

# What an open element may contain.
_WRAPPER, _NODES, _PROPERTIES, _VALUE, _NOTHING, _MEMBERS, _MARKUP = range(7)
_XML_BASE, _XML_LANG = (SEPARATOR.join([XML, name, "xml"]) for name in ("base", "lang"))
_LI, _DESCRIPTION = uriref(RDF + "li"), uriref(RDF + "Description")
_STATEMENT, _SUBJECT, _PREDICATE, _OBJECT = (
    uriref(RDF + name) for name in ("Statement", "subject", "predicate", "object")
)
_CONSTANTS = {str(u): u for u in (_LI, _DESCRIPTION, RDF_TYPE, XSD_STRING, RDF_LANG_STRING)}


class _Frame:
    """An open element. For a property element, ``subject`` and ``predicate`` await an object."""

    __slots__ = (
        *("base", "datatype", "holds", "items", "language"),
        *("line", "predicate", "reified", "subject"),
    )
    subject: Node
    predicate: URIRef
    datatype: URIRef | None
    reified: URIRef | None
    items: int

    def __init__(self, holds: int, base: str | None, language: str | None, line: int) -> None:
        self.holds = holds
        self.base = base
        self.language = language
        self.line = line


class Grammar:
    """Fills ``triples`` as the parser runs. Only ``rdf:RDF`` elements are read, wherever they
    stand, unless ``bare`` says that the root is a node element."""

    def __init__(
        self,
        reading: Reading,
        parser: XMLParserType,
        *,
        bare: bool = False,
        line_of_element: Callable[[], int] | None = None,
    ) -> None:
        self.triples: list[Triple[int]] = []
        self.prefixes: dict[str, str] = {}
        self.text: list[str] = []
        self.found_rdf = bare
        self._reading, self._parser, self._line_of_element = reading, parser, line_of_element
        self._stack = [_Frame(_NODES if bare else _WRAPPER, None, None, 1)]
        self._max_depth, self._max_literal = reading.limits.depth, reading.limits.literal
        self._literal = XmlLiteral()
        self._blanks = map(str, count())  # no rdf:nodeID starts with a digit
        self._ids: set[str] = set()
        self._classes: dict[str, URIRef] = {}
        self._properties: dict[str, URIRef] = {}
        self._roles: dict[str, str] = {}
        reading.known_uris.update(_CONSTANTS)
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = self.text.append
        parser.CommentHandler = lambda text: self._verbatim(f"<!--{text}-->")
        parser.ProcessingInstructionHandler = lambda target, text: self._verbatim(
            f"<?{target} {text}?>" if text else f"<?{target}?>"
        )
        parser.StartNamespaceDeclHandler = lambda p, ns: self.prefixes.setdefault(p or "", ns or "")

    def inherit(self, base: str | None, language: str | None) -> None:
        self._stack[0].base, self._stack[0].language = base, language

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        stack, text = self._stack, self.text
        parent = stack[-1]
        holds = parent.holds
        line = self._line_of_element() if self._line_of_element else self._parser.CurrentLineNumber
        frame = _Frame(holds, parent.base, parent.language, line)
        stack.append(frame)
        if len(stack) > self._max_depth + 1:
            raise exceeded("depth", self._max_depth, line)
        if holds == _MARKUP:
            self._literal.text(text)
            self._literal.start(name, attributes)
            return
        if text:
            if holds != _WRAPPER and not "".join(text).isspace():
                self._refuse_text(line)
            text.clear()
        if attributes:
            if _XML_BASE in attributes:
                frame.base = self._reading.uri(attributes.pop(_XML_BASE), line, frame.base)
            if _XML_LANG in attributes:
                frame.language = attributes.pop(_XML_LANG) or None
        if holds == _PROPERTIES:
            self._property_element(name, attributes, parent, frame)
        elif holds == _WRAPPER:
            self._wrapper_element(name, attributes, frame)
        elif holds == _NOTHING:
            message = f"<{names.split(name)[1]}> stands in a property that already has its value"
            raise ParseError(message, line=line)
        else:
            self._node_element(name, attributes, parent, frame)

    def _end(self, name: str) -> None:
        frame, text = self._stack.pop(), self.text
        holds = frame.holds
        if holds == _VALUE:
            self._state(frame, self._string("".join(text), frame, frame.datatype))
        elif holds == _MARKUP:
            self._literal.text(text)
            if self._stack[-1].holds == _MARKUP:
                self._literal.end()
            else:
                markup = "".join(self._literal.pieces)
                self._state(frame, self._string(markup, frame, RDF_XML_LITERAL))
        elif text and holds != _WRAPPER and not "".join(text).isspace():
            self._refuse_text(frame.line)
        elif holds == _MEMBERS:
            self._state(frame, RDF_NIL)
        text.clear()

    def _verbatim(self, markup: str) -> None:
        if self._stack[-1].holds == _MARKUP:
            self._literal.text(self.text)
            self._literal.pieces.append(markup)

    def _refuse_text(self, line: int) -> NoReturn:
        raise ParseError(
            f"RDF/XML allows no text here, but there is {quoted(''.join(self.text).strip())} "
            '(markup within a value needs rdf:parseType="Literal")',
            line=line,
        )

    def _wrapper_element(self, name: str, attributes: dict[str, str], frame: _Frame) -> None:
        namespace, local = names.split(name)
        left_out = []
        if (namespace, local) == (RDF, "RDF"):
            frame.holds, self.found_rdf = _NODES, True
            keys = map(names.split, attributes)
            left_out = [
                f"the attribute {key} of rdf:RDF" for ns, key in keys if ns not in (XML, XSI)
            ]
        elif namespace in (RDF, *DUBLIN_CORE):
            left_out = [f"<{local}>, which stands outside rdf:RDF,"]
        for part in left_out:
            self._reading.notices.note("left-out", f"{part} is left out", frame.line)

    def _node_element(
        self, name: str, attributes: dict[str, str], parent: _Frame, frame: _Frame
    ) -> None:
        line = frame.line
        kind = self._classes.get(name)
        if kind is None:
            uri = names.element_uri(name, names.NO_NODE, "node")
            kind = self._classes[name] = self._reading.uri(uri, line, frame.base)
        given, properties = self._sorted(attributes)
        if len(given) > 1:
            self._refuse_attributes(given, "a node element", line)
        if "about" in given:
            node: Node = self._reading.uri(given["about"], line, frame.base)
        elif "nodeID" in given:
            node = self._xml_name(given["nodeID"], "nodeID", line)
        elif "ID" in given:
            node = self._identified(given["ID"], frame)
        elif given:
            self._refuse_attributes(given, "a node element", line)
        else:
            node = next(self._blanks)
        if parent.holds == _VALUE:
            if parent.datatype is not None:
                raise ParseError("a property with rdf:datatype holds text, not elements", line=line)
            self._state(parent, node)
            parent.holds = _NOTHING
        elif parent.holds == _MEMBERS:
            self._state(parent, cell := next(self._blanks))
            self.triples.append((cell, RDF_FIRST, node, line))
            parent.subject, parent.predicate, parent.reified = cell, RDF_REST, None
        frame.holds, frame.subject, frame.items = _PROPERTIES, node, 0
        if kind is not _DESCRIPTION:
            self.triples.append((node, RDF_TYPE, kind, line))
        if properties:
            self._property_attributes(node, properties, frame)

    def _property_element(
        self, name: str, attributes: dict[str, str], parent: _Frame, frame: _Frame
    ) -> None:
        line = frame.line
        predicate = self._properties.get(name)
        if predicate is None:
            uri = names.element_uri(name, names.NO_PROPERTY, "property")
            predicate = self._properties[name] = self._reading.uri(uri, line, frame.base)
        if predicate is _LI:
            parent.items += 1
            predicate = self._reading.uri(f"{RDF}_{parent.items}", line)
        frame.holds, frame.subject, frame.predicate = _VALUE, parent.subject, predicate
        frame.datatype = frame.reified = None
        if not attributes:
            return
        given, properties = self._sorted(attributes)
        if "ID" in given:
            frame.reified = self._identified(given.pop("ID"), frame)
        if len(given) > 1 or "about" in given:
            self._refuse_attributes(given, "a property element", line)
        if "resource" in given:
            node: Node = self._reading.uri(given["resource"], line, frame.base)
        elif "nodeID" in given:
            node = self._xml_name(given["nodeID"], "nodeID", line)
        elif properties:
            if given:
                self._refuse_attributes(given, "an element with property attributes", line)
            node = next(self._blanks)
        else:
            if "datatype" in given:
                frame.datatype = self._reading.uri(given["datatype"], line, frame.base)
            elif given:
                self._parse_type(given["parseType"], frame)
            return
        frame.holds = _NOTHING
        self._state(frame, node)
        if properties:
            self._property_attributes(node, properties, frame)

    def _parse_type(self, kind: str, frame: _Frame) -> None:
        if kind == "Resource":
            self._state(frame, node := next(self._blanks))
            frame.holds, frame.subject, frame.items = _PROPERTIES, node, 0
        elif kind == "Collection":
            frame.holds = _MEMBERS
        elif kind == "Triple":
            raise ModelError(TRIPLE_TERM, line=frame.line)
        else:
            frame.holds, self._literal = _MARKUP, XmlLiteral()

    def _sorted(self, attributes: dict[str, str]) -> tuple[dict[str, str], list[tuple[str, str]]]:
        """The syntax attributes by their role, and the property attributes by their URI."""
        given, properties = {}, []
        for name, value in attributes.items():
            role = self._roles.get(name) or self._roles.setdefault(name, names.attribute_role(name))
            if not role.isalpha():
                properties.append((role, value))
            elif role in given:
                raise ParseError(f"{role} and rdf:{role} cannot stand on one element")
            elif role != names.IGNORED:
                given[role] = value
        return given, properties

    def _refuse_attributes(self, given: dict[str, str], where: str, line: int) -> NoReturn:
        listed = " with ".join(f"rdf:{role}" for role in given)
        raise ParseError(f"RDF/XML does not allow {listed} on {where}", line=line)

    def _property_attributes(self, node: Node, pairs: list[tuple[str, str]], frame: _Frame) -> None:
        for name, text in pairs:
            predicate = self._reading.uri(name, frame.line, frame.base)
            if predicate is RDF_TYPE:
                term: Term = self._reading.uri(text, frame.line, frame.base)
            else:
                term = self._string(text, frame, None)
            self.triples.append((node, predicate, term, frame.line))

    def _string(self, text: str, frame: _Frame, datatype: URIRef | None) -> Term:
        if len(text) > self._max_literal:
            raise exceeded("literal", self._max_literal, frame.line)
        if datatype is None or (datatype is RDF_LANG_STRING and frame.language):
            return text, frame.language and self._reading.language(frame.language, frame.line), None
        if datatype is RDF_LANG_STRING:
            ValueString(text, datatype=datatype)  # raises, and says why
        return text, None, None if datatype is XSD_STRING else datatype

    def _state(self, frame: _Frame, term: Term) -> None:
        self.triples.append((frame.subject, frame.predicate, term, frame.line))
        if frame.reified is not None:
            self.triples += [
                (frame.reified, RDF_TYPE, _STATEMENT, frame.line),
                (frame.reified, _SUBJECT, frame.subject, frame.line),
                (frame.reified, _PREDICATE, frame.predicate, frame.line),
                (frame.reified, _OBJECT, term, frame.line),
            ]

    def _xml_name(self, text: str, attribute: str, line: int) -> str:
        if not (text.isascii() and text.isidentifier()) and not is_name(text):
            raise ParseError(f"rdf:{attribute} must be an XML name, not {quoted(text)}", line=line)
        return text

    def _identified(self, text: str, frame: _Frame) -> URIRef:
        uri = self._reading.uri(
            f"#{self._xml_name(text, 'ID', frame.line)}", frame.line, frame.base
        )
        if uri in self._ids:
            raise ParseError(f"the rdf:ID {quoted(text)} is used twice", line=frame.line)
        self._ids.add(uri)
        return uri
