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
from dcam_rdf.formats.markup.namespaces import DUBLIN_CORE, XML, XSI
from dcam_rdf.formats.markup.parsing import SEPARATOR
from dcam_rdf.formats.rdf.quads import TRIPLE_TERM
from dcam_rdf.formats.rdf.rdfxml import departures, roles, xmp
from dcam_rdf.formats.rdf.rdfxml.frames import (
    EMPTY,
    MARKUP,
    MEMBERS,
    NODES,
    NOTHING,
    PROPERTIES,
    SKIPPED,
    VALUE,
    WRAPPER,
    Frame,
)
from dcam_rdf.formats.rdf.rdfxml.literals import XmlLiteral
from dcam_rdf.formats.rdf.rdfxml.plain.pieces import Scope
from dcam_rdf.formats.reading import Reading
from dcam_rdf.io.limits import exceeded
from dcam_rdf.mapping.triples import LightNode, LightTerm, LightTriple
from dcam_rdf.model import ValueString
from dcam_rdf.model.namespaces import (
    RDF,
    RDF_FIRST,
    RDF_LANG_STRING,
    RDF_NIL,
    RDF_REST,
    RDF_TYPE,
    RDF_VALUE,
    RDF_XML_LITERAL,
    XSD_STRING,
)
from dcam_rdf.model.uris import uriref

_XML_BASE, _XML_LANG = (SEPARATOR.join([XML, name, "xml"]) for name in ("base", "lang"))
_STATEMENT, _SUBJECT, _PREDICATE, _OBJECT = (
    uriref(RDF + name) for name in ("Statement", "subject", "predicate", "object")
)
_CONSTANTS = {str(u): u for u in (roles.DESCRIPTION, RDF_TYPE, XSD_STRING, RDF_LANG_STRING)}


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
        self.triples: list[LightTriple[int]] = []
        self.prefixes: dict[str, str] = {}
        self.text: list[str] = []
        self.found_rdf = bare
        self.scope: Scope | None = None
        """That of the root, if it is ``rdf:RDF`` and no XMP packet."""
        self._reading, self._parser, self._line_of_element = reading, parser, line_of_element
        self._frames, self.depth = [Frame()], 0
        self._frames[0].holds, self._frames[0].line = NODES if bare else WRAPPER, 1
        self.inherit(None, None)
        self._max_depth, self._max_literal = reading.limits.depth, reading.limits.literal
        self._literal = XmlLiteral()
        self.blanks = map(str, count())  # no rdf:nodeID starts with a digit
        self._ids: set[str] = set()
        self._packet: LightNode | None = None  # what an XMP packet describes, if nothing names that
        reading.known_uris.update(_CONSTANTS)
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = self.text.append
        parser.CommentHandler = lambda text: self._verbatim(f"<!--{text}-->")
        parser.ProcessingInstructionHandler = self._instruction
        parser.StartNamespaceDeclHandler = lambda p, ns: self.prefixes.setdefault(p or "", ns or "")

    @property
    def line(self) -> int:
        """That of the innermost open element."""
        return self._frames[self.depth].line

    def inherit(self, base: str | None, language: str | None) -> None:
        self._frames[0].base, self._frames[0].language = base, language

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        frames, text = self._frames, self.text
        parent = frames[self.depth]
        self.depth = depth = self.depth + 1
        try:
            frame = frames[depth]
        except IndexError:
            frame = self._deeper()
        frame.line = line = (
            self._line_of_element() if self._line_of_element else self._parser.CurrentLineNumber
        )
        frame.base, frame.language, holds = parent.base, parent.language, parent.holds
        follows_text = bool(text) and not "".join(text).isspace()
        if holds == VALUE and departures.starts_markup(
            name, follows_text, self._reading.notices, line
        ):
            parent.holds, self._literal = MARKUP, XmlLiteral()
        elif holds != MARKUP:
            if follows_text and holds not in (WRAPPER, SKIPPED):
                self._refuse_text(line, holds in (VALUE, NOTHING))
            text.clear()
        self._element(name, attributes, parent, frame)

    def _deeper(self) -> Frame:
        if self.depth > self._max_depth:
            raise exceeded("depth", self._max_depth)
        self._frames.append(Frame())
        return self._frames[-1]

    def _element(self, name: str, attributes: dict[str, str], parent: Frame, frame: Frame) -> None:
        frame.holds = holds = parent.holds
        if holds == MARKUP:
            self._literal.text(self.text)
            self._literal.start(name, attributes)
            return
        if holds == SKIPPED:
            return
        if attributes:
            if _XML_BASE in attributes:
                frame.base = self._reading.uri(attributes.pop(_XML_BASE), frame.line, frame.base)
            if _XML_LANG in attributes:
                frame.language = attributes.pop(_XML_LANG) or None
        if holds == PROPERTIES:
            self._property_element(name, attributes, parent, frame)
        elif holds == WRAPPER and self.depth == 1 and roles.is_node(name, attributes):
            self.found_rdf = True
            self._node_element(name, attributes, parent, frame)
        elif holds == WRAPPER:
            self._wrapper_element(name, attributes, frame)
        elif holds in (EMPTY, NOTHING):
            message = f"<{roles.split(name)[1]}> stands in a property that already has its value"
            raise ParseError(message, line=frame.line)
        else:
            self._node_element(name, attributes, parent, frame)

    def _end(self, name: str) -> None:
        frame, text = self._frames[self.depth], self.text
        self.depth -= 1
        holds = frame.holds
        if holds == VALUE:
            string: LightTerm = (content := "".join(text)), None, None
            if frame.datatype or frame.language or len(content) > self._max_literal:
                string = self._string(content, frame, frame.datatype)
            self.triples.append((frame.subject, frame.predicate, string, frame.line))
            if frame.reified is not None:
                self._reify(frame, string)
        elif holds == EMPTY:
            self._empty_element(name, "".join(text), frame)
        elif holds == MARKUP:
            self._literal.text(text)
            if self._frames[self.depth].holds == MARKUP:
                self._literal.end()
            else:
                markup = "".join(self._literal.pieces)
                self._state(frame, self._string(markup, frame, RDF_XML_LITERAL))
        elif text and not "".join(text).isspace() and holds not in (WRAPPER, SKIPPED):
            self._refuse_text(frame.line, NOTHING in (holds, self._frames[self.depth].holds))
        elif holds == MEMBERS:
            self._state(frame, RDF_NIL)
        elif holds == WRAPPER and name.startswith(xmp.WRAPPER):
            self._packet = None
        text.clear()

    def _instruction(self, target: str, text: str) -> None:
        self._verbatim(f"<?{target} {text}?>" if text else f"<?{target}?>")
        if target == xmp.INSTRUCTION and self._frames[self.depth].holds == WRAPPER:
            self._packet = next(self.blanks) if text.startswith("begin") else None

    def _verbatim(self, markup: str) -> None:
        if self._frames[self.depth].holds == MARKUP:
            self._literal.text(self.text)
            self._literal.pieces.append(markup)

    def _refuse_text(self, line: int, is_in_value: bool) -> NoReturn:
        if not self._line_of_element:  # the text ends where the parser stands
            line = self._parser.CurrentLineNumber - "".join(self.text).lstrip().count("\n")
        message = f"RDF/XML allows no text here, but there is {quoted(''.join(self.text).strip())}"
        if is_in_value:
            message += ' (markup within a value needs rdf:parseType="Literal")'
        raise ParseError(message, line=line)

    def _wrapper_element(self, name: str, attributes: dict[str, str], frame: Frame) -> None:
        namespace, local = roles.split(name)
        left_out = []
        if (namespace, local) == (RDF, "RDF"):
            frame.holds, self.found_rdf = NODES, True
            if self.depth == 1 and not self._packet:
                spelt = ":".join(name.split(SEPARATOR)[:0:-1])  # the prefix, if any, and "RDF"
                declared, base = frozenset(self.prefixes.items()), frame.base or self._reading.base
                self.scope = Scope(spelt, declared, base, frame.language)
            keys = map(roles.split, attributes)
            left_out = [
                f"the attribute {key} of rdf:RDF" for ns, key in keys if ns not in (XML, XSI)
            ]
        elif namespace == xmp.WRAPPER:
            self._packet = next(self.blanks)
        elif namespace in (RDF, *DUBLIN_CORE):
            left_out = [f"<{local}>, which stands outside rdf:RDF,"]
        for part in left_out:
            self._reading.notices.note("left-out", f"{part} is left out", frame.line)

    def _node_element(
        self, name: str, attributes: dict[str, str], parent: Frame, frame: Frame
    ) -> None:
        uri = roles.element_uri(name, roles.NO_NODE, "node")
        kind = self._reading.uri(uri, frame.line, frame.base)
        given, properties = roles.sorted_attributes(attributes, self._reading.notices, frame.line)
        if len(given) > 1 or given.keys() - {"about", "nodeID", "ID"}:
            roles.refuse_attributes(given, "a node element", frame.line)
        if self._packet and parent.holds == NODES and given in ({}, {"about": ""}):
            has_base = frame.base or self._reading.base or self._reading.source.uri
            node = self._node("about", "", frame) if has_base else self._packet
        else:
            node = self._node(*next(iter(given.items()), ("", "")), frame)
        self._enter(node, kind, parent, frame)
        self._property_attributes(name, node, properties, frame)

    def _node(self, role: str, reference: str, frame: Frame) -> LightNode:
        """The node that an attribute names, or without one a new blank node."""
        if not role:
            return next(self.blanks)
        if role == "nodeID":
            return departures.label(reference, role, self._reading.notices, frame.line)
        if role == "ID":
            return self._identified(reference, frame)
        return self._reading.uri(reference, frame.line, frame.base)

    def _enter(self, node: LightNode, kind: URIRef, parent: Frame, frame: Frame) -> None:
        if parent.holds == VALUE:
            if parent.datatype is not None:
                message = "a property with rdf:datatype holds text, not elements"
                raise ParseError(message, line=frame.line)
            self._state(parent, node)
            parent.holds = NOTHING
        elif parent.holds == MEMBERS:
            self._state(parent, cell := next(self.blanks))
            self.triples.append((cell, RDF_FIRST, node, frame.line))
            parent.subject, parent.predicate, parent.reified = cell, RDF_REST, None
        frame.holds, frame.subject, frame.items = PROPERTIES, node, 0
        if kind is not roles.DESCRIPTION:
            self.triples.append((node, RDF_TYPE, kind, frame.line))

    def _property_element(
        self, name: str, attributes: dict[str, str], parent: Frame, frame: Frame
    ) -> None:
        line = frame.line
        uri = departures.property_uri(name, self.prefixes.values(), self._reading.notices, line)
        if uri is None:
            frame.holds = SKIPPED
            return
        if uri == roles.LI:
            parent.items += 1
            predicate = self._reading.uri(f"{RDF}_{parent.items}", line)
        else:
            predicate = self._reading.uri(uri, line, frame.base)
        frame.holds, frame.subject, frame.predicate = VALUE, parent.subject, predicate
        frame.datatype = frame.reified = None
        given, properties = roles.sorted_attributes(attributes, self._reading.notices, line)
        if "ID" in given:
            frame.reified = self._identified(given.pop("ID"), frame)
        if "about" in given:
            departures.about_as_resource(name, given, self._reading.notices, line)
        if len(given) > 1:
            roles.refuse_attributes(given, "a property element", line)
        if "parseType" in given:
            if properties:
                roles.refuse_attributes(given, "an element with property attributes", line)
            self._parse_type(given["parseType"], frame)
            return
        if "datatype" in given:
            frame.datatype = self._reading.uri(given.pop("datatype"), line, frame.base)
        if given or properties:
            frame.holds, frame.attributes = EMPTY, (given, properties)

    def _empty_element(self, name: str, text: str, frame: Frame) -> None:
        (given, properties), notices = frame.attributes, self._reading.notices
        role, reference = next(iter(given.items()), ("", ""))
        has_text = bool(text.strip())
        if has_text and role:
            departures.text_beside_reference(name, role, not reference, notices, frame.line)
        if frame.datatype or (has_text and not reference):
            departures.attributes_beside_text(name, dict(properties), notices, frame.line)
            self._state(frame, self._string(text, frame, frame.datatype))
            return
        self._state(frame, node := self._node(role, reference, frame))
        self._property_attributes(name, node, properties, frame)
        if has_text:
            string = self._string(text, frame, None)
            self.triples.append((node, RDF_VALUE, string, frame.line))

    def _parse_type(self, kind: str, frame: Frame) -> None:
        if kind == "Resource":
            self._state(frame, node := next(self.blanks))
            frame.holds, frame.subject, frame.items = PROPERTIES, node, 0
        elif kind == "Collection":
            frame.holds = MEMBERS
        elif kind == "Triple":
            raise ModelError(TRIPLE_TERM, line=frame.line)
        else:
            frame.holds, self._literal = MARKUP, XmlLiteral()

    def _property_attributes(
        self, element: str, node: LightNode, pairs: list[tuple[str, str]], frame: Frame
    ) -> None:
        for name, text in pairs:
            if name.startswith(roles.UNQUALIFIED):
                name = roles.in_namespace_of(element, name[1:], self._reading.notices, frame.line)
            predicate = self._reading.uri(name, frame.line, frame.base)
            if predicate is RDF_TYPE:
                term: LightTerm = self._reading.uri(text, frame.line, frame.base)
            else:
                term = self._string(text, frame, None)
            self.triples.append((node, predicate, term, frame.line))

    def _string(self, text: str, frame: Frame, datatype: URIRef | None) -> LightTerm:
        if len(text) > self._max_literal:
            raise exceeded("literal", self._max_literal, frame.line)
        if datatype is None or (datatype is RDF_LANG_STRING and frame.language):
            return text, self._reading.language_if_any(frame.language, frame.line), None
        if datatype is RDF_LANG_STRING:
            ValueString(text, datatype=datatype)  # raises, and says why
        return text, None, None if datatype is XSD_STRING else datatype

    def _state(self, frame: Frame, term: LightTerm) -> None:
        self.triples.append((frame.subject, frame.predicate, term, frame.line))
        if frame.reified is not None:
            self._reify(frame, term)

    def _reify(self, frame: Frame, term: LightTerm) -> None:
        parts = {
            RDF_TYPE: _STATEMENT,
            _SUBJECT: frame.subject,
            _PREDICATE: frame.predicate,
            _OBJECT: term,
        }
        self.triples += [(frame.reified or "", p, o, frame.line) for p, o in parts.items()]

    def _identified(self, text: str, frame: Frame) -> URIRef:
        notices = self._reading.notices
        label = departures.label(text, "ID", notices, frame.line)
        uri = self._reading.uri(f"#{label}", frame.line, frame.base)
        if uri in self._ids:
            problem = f"the rdf:ID {quoted(text)} is used twice"
            notices.repair("guessed", problem, "both name one resource", frame.line)
        self._ids.add(uri)
        return uri
