"""The RDF/XML grammar (RDF 1.1 XML Syntax, section 7.2): parser events in, triples out.

pyoxigraph reads the other RDF syntaxes, but its RDF/XML parser drops or changes data in ways that
only a parser of the grammar can notice; docs/architecture.md lists them.

The grammar is a state machine with a stack. Each open element has a state, a `_Content`, which
says what the element may hold. The state of its parent decides what a new element is::

    <rdf:RDF>                         NODES
      <ex:Book rdf:about="urn:x:1">   PROPERTIES, of <urn:x:1>
        <dc:title>Emma</dc:title>     VALUE; the end tag makes a triple of the text
        <dc:creator>                  VALUE, and NOTHING once it has its node
          <ex:Agent/>                 PROPERTIES, of a blank node; the start tag makes the triple
        </dc:creator>
      </ex:Book>
    </rdf:RDF>

Text is gathered as it comes, and is dealt with at the next tag.
"""

from __future__ import annotations

from collections.abc import Callable
from copy import copy
from dataclasses import dataclass, field
from enum import Enum, auto
from itertools import count
from typing import NamedTuple, NoReturn
from xml.parsers.expat import XMLParserType

from rdflib import URIRef

from dcam_rdf.errors import ModelError, ParseError, quoted
from dcam_rdf.formats.markup.namespaces import DUBLIN_CORE, XML, XMP_META, XSI
from dcam_rdf.formats.markup.parsing import SEPARATOR, parse_name
from dcam_rdf.formats.rdf.quads import TRIPLE_TERM
from dcam_rdf.formats.rdf.rdfxml import roles
from dcam_rdf.formats.rdf.rdfxml.literals import XmlLiteralBuilder
from dcam_rdf.formats.reading import Reading
from dcam_rdf.io.limits import exceeded
from dcam_rdf.io.lines import count_line_ends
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

_XML_BASE = SEPARATOR.join([XML, "base", "xml"])
_XML_LANG = SEPARATOR.join([XML, "lang", "xml"])
_RDF_STATEMENT = uriref(RDF + "Statement")
_RDF_SUBJECT = uriref(RDF + "subject")
_RDF_PREDICATE = uriref(RDF + "predicate")
_RDF_OBJECT = uriref(RDF + "object")
# Each of these must always be the same object, since it is recognized with `is`.
_CONSTANT_URIS = {
    str(uri): uri for uri in (roles.DESCRIPTION, RDF_TYPE, XSD_STRING, RDF_LANG_STRING)
}


class _Content(Enum):
    """What an open element may hold."""

    WRAPPER = auto()
    """Any XML. The element stands outside ``rdf:RDF``."""
    NODES = auto()
    """Node elements. The element is ``rdf:RDF``."""
    PROPERTIES = auto()
    """Property elements."""
    VALUE = auto()
    """The value of a property: either text, or one node element."""
    EMPTY = auto()
    """Nothing, as the attributes give the value. Text that follows after all is repaired."""
    NOTHING = auto()
    """Nothing more, as the property has had its node element."""
    MEMBERS = auto()
    """The node elements of ``rdf:parseType="Collection"``."""
    MARKUP = auto()
    """Any XML, which is part of an XML literal."""
    SKIPPED = auto()
    """Any XML, which is left out."""


# A global is quicker to look up than a member of an Enum, and every tag needs several of these.
_WRAPPER = _Content.WRAPPER
_NODES = _Content.NODES
_PROPERTIES = _Content.PROPERTIES
_VALUE = _Content.VALUE
_EMPTY = _Content.EMPTY
_NOTHING = _Content.NOTHING
_MEMBERS = _Content.MEMBERS
_MARKUP = _Content.MARKUP
_SKIPPED = _Content.SKIPPED


class _StackEntry:
    """The open element at one depth.

    All the elements at a depth use the same entry in turn. So a field is good only in the states
    that set it.
    """

    __slots__ = (
        "attributes",
        "base",
        "datatype",
        "holds",
        "language",
        "line",
        "list_items",
        "predicate",
        "reified_as",
        "subject",
    )
    holds: _Content
    base: str | None
    language: str | None
    line: int
    subject: LightNode
    predicate: URIRef
    """In a property element, the subject and the predicate await an object."""
    datatype: URIRef | None
    reified_as: URIRef | None
    """The URI that ``rdf:ID`` gives to the triple of a property element."""
    list_items: int
    """How many ``rdf:li`` elements it has held so far."""
    attributes: tuple[roles.SyntaxAttributes, roles.PropertyAttributes]
    """The attributes of an EMPTY element, which are read at its end tag."""


class RootScope(NamedTuple):
    """How the root ``rdf:RDF`` is spelt, and what it hands down to the elements within it."""

    name: str
    namespaces: frozenset[tuple[str, str]]
    base: str | None
    language: str | None


@dataclass
class _Packet:
    """The ``rdf:RDF`` of an XMP packet, whose top-level descriptions are all about one resource.

    Their ``rdf:about`` should agree, but some programs leave it empty in a few of them (ISO
    16684-1, section 7.4). So what an empty one means is known only at the end.
    """

    node: LightNode
    """It stands for the resource until then."""
    first_triple: int
    names: set[LightNode] = field(default_factory=set)
    first_unnamed: _StackEntry | None = None


class Grammar:
    """Sets the handlers of a parser, and fills ``triples`` as that parser runs.

    Only ``rdf:RDF`` elements are read, wherever they stand, unless ``bare`` says that the root is
    a node element. ``line_of_element`` gives the line of each start tag in turn, for a parser
    that is not reading the original text.
    """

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
        """The text since the last tag."""
        self.depth = 0
        self.found_rdf = bare
        self.scope: RootScope | None = None
        """The scope of the root, if the root is ``rdf:RDF`` and is not in an XMP packet."""
        self.blanks = map(str, count())
        """New labels for blank nodes. They cannot clash, as no XML name starts with a digit."""

        self._reading = reading
        self._parser = parser
        self._line_of_element = line_of_element
        self._max_depth = reading.limits.depth
        self._max_literal = reading.limits.literal
        self._xml_literal = XmlLiteralBuilder()
        self._used_ids: set[str] = set()
        # An XMP packet (ISO 16684-1) describes one resource. This is it, if nothing names it.
        self._packet_node: LightNode | None = None
        self.packet: _Packet | None = None
        """The packet whose ``rdf:RDF`` is open. Until that ends, `triples` may still change."""

        document = _StackEntry()
        document.holds = _NODES if bare else _WRAPPER
        document.line = 1
        self._stack = [document]
        self.inherit(None, None)

        reading.known_uris.update(_CONSTANT_URIS)
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = self.text.append
        parser.CommentHandler = self._comment
        parser.ProcessingInstructionHandler = self._instruction
        parser.StartNamespaceDeclHandler = self._declare_prefix

    @property
    def line(self) -> int:
        """The line on which the innermost open element starts."""
        return self._stack[self.depth].line

    def inherit(self, base: str | None, language: str | None) -> None:
        """Set the ``xml:base`` and ``xml:lang`` that hold outside the root."""
        document = self._stack[0]
        document.base = base
        document.language = language

    # The parser's events

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        parent = self._stack[self.depth]
        self.depth += 1
        try:
            entry = self._stack[self.depth]
        except IndexError:
            entry = self._grow_stack()
        line = self._line_of_element() if self._line_of_element else self._parser.CurrentLineNumber
        entry.line = line
        entry.base = parent.base
        entry.language = parent.language

        holds = parent.holds
        text = self.text
        follows_text = bool(text) and not "".join(text).isspace()
        if holds is _VALUE and roles.starts_markup(name, follows_text, self._reading.notices, line):
            self._start_xml_literal(parent)
        elif holds is not _MARKUP:
            if follows_text and holds not in (_WRAPPER, _SKIPPED):
                self._refuse_text(line, is_in_value=holds in (_VALUE, _NOTHING))
            text.clear()
        self._start_element(name, attributes, parent, entry)

    def _grow_stack(self) -> _StackEntry:
        if self.depth > self._max_depth:
            raise exceeded("depth", self._max_depth)
        entry = _StackEntry()
        self._stack.append(entry)
        return entry

    def _start_element(
        self, name: str, attributes: dict[str, str], parent: _StackEntry, entry: _StackEntry
    ) -> None:
        """Read a start tag as whatever the state of its parent calls for."""
        holds = parent.holds
        entry.holds = holds
        if holds is _MARKUP:
            self._xml_literal.take_text(self.text)
            self._xml_literal.start(name, attributes)
            return
        if holds is _SKIPPED:
            return
        if _XML_BASE in attributes:
            entry.base = self._reading.uri(attributes.pop(_XML_BASE), entry.line, entry.base)
        if _XML_LANG in attributes:
            entry.language = attributes.pop(_XML_LANG) or None

        if holds is _PROPERTIES:
            self._start_property(name, attributes, parent, entry)
        elif holds is _WRAPPER and self.depth == 1 and roles.is_node(name, attributes):
            self.found_rdf = True
            self._start_node(name, attributes, parent, entry)
        elif holds is _WRAPPER:
            self._start_wrapper(name, attributes, entry)
        elif holds in (_EMPTY, _NOTHING):
            message = f"<{roles.local_name(name)}> stands in a property that already has its value"
            raise ParseError(message, line=entry.line)
        else:
            self._start_node(name, attributes, parent, entry)

    def _end(self, name: str) -> None:
        entry = self._stack[self.depth]
        self.depth -= 1
        holds = entry.holds
        text = self.text
        if holds is _VALUE:
            self._add_value(entry, self._literal("".join(text), entry, entry.datatype))
        elif holds is _EMPTY:
            self._end_empty_property(name, "".join(text), entry)
        elif holds is _MARKUP:
            self._end_markup(entry)
        elif text and not "".join(text).isspace() and holds not in (_WRAPPER, _SKIPPED):
            parent = self._stack[self.depth]
            self._refuse_text(entry.line, is_in_value=_NOTHING in (holds, parent.holds))
        elif holds is _MEMBERS:
            self._add_value(entry, RDF_NIL)
        elif holds is _WRAPPER and name.startswith(XMP_META):
            self._packet_node = None
        if holds is _NODES and self.packet:
            self._end_packet(self.packet)
        text.clear()

    def _comment(self, text: str) -> None:
        self._keep_if_in_xml_literal(f"<!--{text}-->")

    def _instruction(self, target: str, text: str) -> None:
        self._keep_if_in_xml_literal(f"<?{target} {text}?>" if text else f"<?{target}?>")
        if target == "xpacket" and self._stack[self.depth].holds is _WRAPPER:
            self._packet_node = next(self.blanks) if text.startswith("begin") else None

    def _declare_prefix(self, prefix: str | None, namespace: str | None) -> None:
        self.prefixes.setdefault(prefix or "", namespace or "")

    def _refuse_text(self, line: int, *, is_in_value: bool) -> NoReturn:
        text = "".join(self.text)
        if not self._line_of_element:
            # The parser stands at the end of the text, so count back to its first word.
            line = self._parser.CurrentLineNumber - count_line_ends(text.lstrip())
        message = f"RDF/XML allows no text here, but there is {quoted(text.strip())}"
        if is_in_value:
            message += ' (markup within a value needs rdf:parseType="Literal")'
        raise ParseError(message, line=line)

    # rdf:RDF, and the elements around it

    def _start_wrapper(self, name: str, attributes: dict[str, str], entry: _StackEntry) -> None:
        namespace, local = roles.split(name)
        if namespace == RDF and local == "RDF":
            self._start_rdf(name, attributes, entry)
        elif namespace == XMP_META:
            self._packet_node = next(self.blanks)
        elif namespace in (RDF, *DUBLIN_CORE):
            message = f"<{local}>, which stands outside rdf:RDF, is left out"
            self._reading.notices.note("left-out", message, entry.line)

    def _start_rdf(self, name: str, attributes: dict[str, str], entry: _StackEntry) -> None:
        entry.holds = _NODES
        self.found_rdf = True
        if self._packet_node:
            self.packet = _Packet(self._packet_node, len(self.triples))
        elif self.depth == 1:
            self.scope = RootScope(
                name=parse_name(name).as_written,
                namespaces=frozenset(self.prefixes.items()),
                base=entry.base or self._reading.base,
                language=entry.language,
            )
        for attribute in attributes:
            namespace, local = roles.split(attribute)
            if namespace not in (XML, XSI):
                message = f"the attribute {local} of rdf:RDF is left out"
                self._reading.notices.note("left-out", message, entry.line)

    def _end_packet(self, packet: _Packet) -> None:
        """Name the descriptions that have no name: as all the others are, or else by the base."""
        self.packet = None
        unnamed = packet.first_unnamed
        if unnamed is None:
            return
        if len(packet.names) == 1:
            (name,) = packet.names
        elif unnamed.base or self._reading.base or self._reading.source.uri:
            name = self._node("about", "", unnamed)
        else:
            return
        for position in range(packet.first_triple, len(self.triples)):
            subject, predicate, value, line = self.triples[position]
            if subject == packet.node:
                self.triples[position] = (name, predicate, value, line)

    # Node elements

    def _start_node(
        self, name: str, attributes: dict[str, str], parent: _StackEntry, entry: _StackEntry
    ) -> None:
        line = entry.line
        element_uri = roles.element_uri(name, roles.NO_NODE, "node")
        node_class = self._reading.uri(element_uri, line, entry.base)
        syntax, properties = roles.classify_attributes(attributes, self._reading.notices, line)
        if len(syntax) > 1 or syntax.keys() - {"about", "nodeID", "ID"}:
            roles.refuse_attributes(syntax, "a node element", line)

        packet = self.packet if parent.holds is _NODES else None
        if packet and syntax in ({}, {"about": ""}):
            node = packet.node
            packet.first_unnamed = packet.first_unnamed or copy(entry)
        else:
            role, reference = roles.only_attribute(syntax)
            node = self._node(role, reference, entry)
            if packet and role == "about" and node_class is roles.DESCRIPTION:
                packet.names.add(node)

        self._link_to_parent(node, parent, line)
        entry.holds = _PROPERTIES
        entry.subject = node
        entry.list_items = 0
        if node_class is not roles.DESCRIPTION:
            self.triples.append((node, RDF_TYPE, node_class, line))
        self._add_property_attributes(name, node, properties, entry)

    def _link_to_parent(self, node: LightNode, parent: _StackEntry, line: int) -> None:
        """Make a node the value of the property element that it stands in, if there is one."""
        if parent.holds is _VALUE:
            if parent.datatype is not None:
                raise ParseError("a property with rdf:datatype holds text, not elements", line=line)
            self._add_value(parent, node)
            parent.holds = _NOTHING
        elif parent.holds is _MEMBERS:
            list_node = next(self.blanks)
            self._add_value(parent, list_node)
            self.triples.append((list_node, RDF_FIRST, node, line))
            # What the collection awaits from here on is the rest of the list.
            parent.subject = list_node
            parent.predicate = RDF_REST
            parent.reified_as = None

    # Property elements

    def _start_property(
        self, name: str, attributes: dict[str, str], parent: _StackEntry, entry: _StackEntry
    ) -> None:
        line = entry.line
        uri = roles.property_uri(name, self.prefixes.values(), self._reading.notices, line)
        if uri is None:
            entry.holds = _SKIPPED
            return
        if uri == roles.LI:
            parent.list_items += 1
            entry.predicate = self._reading.uri(f"{RDF}_{parent.list_items}", line)
        else:
            entry.predicate = self._reading.uri(uri, line, entry.base)
        entry.holds = _VALUE
        entry.subject = parent.subject
        entry.datatype = None
        entry.reified_as = None
        if attributes:
            self._read_attributes_of_property(name, attributes, entry)

    def _read_attributes_of_property(
        self, name: str, attributes: dict[str, str], entry: _StackEntry
    ) -> None:
        line = entry.line
        syntax, properties = roles.classify_attributes(attributes, self._reading.notices, line)
        if "ID" in syntax:
            entry.reified_as = self._uri_of_id(syntax.pop("ID"), entry)
        if "about" in syntax:
            roles.read_about_as_resource(name, syntax, self._reading.notices, line)
        if len(syntax) > 1:
            roles.refuse_attributes(syntax, "a property element", line)
        if "parseType" in syntax:
            if properties:
                roles.refuse_attributes(syntax, "an element with property attributes", line)
            self._apply_parse_type(syntax["parseType"], entry)
            return
        if "datatype" in syntax:
            entry.datatype = self._reading.uri(syntax.pop("datatype"), line, entry.base)
        if syntax or properties:
            entry.holds = _EMPTY
            entry.attributes = (syntax, properties)

    def _apply_parse_type(self, parse_type: str, entry: _StackEntry) -> None:
        if parse_type == "Resource":
            node = next(self.blanks)
            self._add_value(entry, node)
            entry.holds = _PROPERTIES
            entry.subject = node
            entry.list_items = 0
        elif parse_type == "Collection":
            entry.holds = _MEMBERS
        elif parse_type == "Triple":
            raise ModelError(TRIPLE_TERM, line=entry.line)
        else:  # Any other type counts as "Literal" (section 7.2.20).
            self._start_xml_literal(entry)

    def _end_empty_property(self, name: str, text: str, entry: _StackEntry) -> None:
        """Give a property the value that its attributes describe, or else its text."""
        notices = self._reading.notices
        syntax, properties = entry.attributes
        role, reference = roles.only_attribute(syntax)
        has_text = bool(text.strip())
        if has_text and role:
            roles.report_text_beside_reference(name, role, reference, notices, entry.line)
        if entry.datatype or (has_text and not reference):
            roles.report_attributes_beside_text(name, properties, notices, entry.line)
            self._add_value(entry, self._literal(text, entry, entry.datatype))
            return
        node = self._node(role, reference, entry)
        self._add_value(entry, node)
        self._add_property_attributes(name, node, properties, entry)
        if has_text:
            self.triples.append((node, RDF_VALUE, self._literal(text, entry, None), entry.line))

    # XML literals

    def _start_xml_literal(self, entry: _StackEntry) -> None:
        entry.holds = _MARKUP
        self._xml_literal = XmlLiteralBuilder()

    def _keep_if_in_xml_literal(self, markup: str) -> None:
        if self._stack[self.depth].holds is _MARKUP:
            self._xml_literal.take_text(self.text)
            self._xml_literal.add_verbatim(markup)

    def _end_markup(self, entry: _StackEntry) -> None:
        """End an element within an XML literal, or the property element around the literal."""
        self._xml_literal.take_text(self.text)
        parent = self._stack[self.depth]
        if parent.holds is _MARKUP:
            self._xml_literal.end()
        else:
            markup = self._xml_literal.finish()
            self._add_value(entry, self._literal(markup, entry, RDF_XML_LITERAL))

    # Terms and triples

    def _node(self, role: str, reference: str, entry: _StackEntry) -> LightNode:
        """The node that an attribute names. Without an attribute, it is a new blank node."""
        if not role:
            return next(self.blanks)
        if role == "nodeID":
            return roles.checked_label(reference, role, self._reading.notices, entry.line)
        if role == "ID":
            return self._uri_of_id(reference, entry)
        return self._reading.uri(reference, entry.line, entry.base)

    def _uri_of_id(self, text: str, entry: _StackEntry) -> URIRef:
        notices = self._reading.notices
        label = roles.checked_label(text, "ID", notices, entry.line)
        uri = self._reading.uri(f"#{label}", entry.line, entry.base)
        if uri in self._used_ids:
            problem = f"the rdf:ID {quoted(text)} is used twice"
            notices.repair(
                "guessed",
                problem,
                "both name one resource",
                entry.line,
                topic="an rdf:ID used twice",
            )
        self._used_ids.add(uri)
        return uri

    def _literal(self, text: str, entry: _StackEntry, datatype: URIRef | None) -> LightTerm:
        if len(text) > self._max_literal:
            raise exceeded("literal", self._max_literal, entry.line)
        if entry.language and (datatype is None or datatype is RDF_LANG_STRING):
            return text, self._reading.language_if_any(entry.language, entry.line), None
        if datatype is XSD_STRING:
            return text, None, None
        if datatype is RDF_LANG_STRING:
            ValueString(text, datatype=datatype)  # The model refuses this, and says why.
        return text, None, datatype

    def _add_property_attributes(
        self,
        element: str,
        node: LightNode,
        properties: roles.PropertyAttributes,
        entry: _StackEntry,
    ) -> None:
        for uri, text in properties:
            if uri.startswith(roles.NO_NAMESPACE):
                uri = roles.in_namespace_of(element, uri, self._reading.notices, entry.line)
            predicate = self._reading.uri(uri, entry.line, entry.base)
            term: LightTerm
            if predicate is RDF_TYPE:
                term = self._reading.uri(text, entry.line, entry.base)
            else:
                term = self._literal(text, entry, None)
            self.triples.append((node, predicate, term, entry.line))

    def _add_value(self, entry: _StackEntry, term: LightTerm) -> None:
        """Add the triple of a property element, and reify it if the element has an ``rdf:ID``."""
        line = entry.line
        self.triples.append((entry.subject, entry.predicate, term, line))
        statement = entry.reified_as
        if statement is not None:
            self.triples += [
                (statement, RDF_TYPE, _RDF_STATEMENT, line),
                (statement, _RDF_SUBJECT, entry.subject, line),
                (statement, _RDF_PREDICATE, entry.predicate, line),
                (statement, _RDF_OBJECT, term, line),
            ]
