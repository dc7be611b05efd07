"""Writing RDF/XML, with a node nested where its `Outline` allows."""

from __future__ import annotations

from collections.abc import Iterator

from rdflib import URIRef

from dcam_rdf.formats.markup.spelling import (
    INDENT,
    attributes,
    document_start,
    element,
    escape_text,
    spellable,
    split_name,
)
from dcam_rdf.formats.prefixes import Names
from dcam_rdf.formats.rdf.outline import Outline, Pairs, is_empty_list, outline_for
from dcam_rdf.formats.rdf.rdfxml.roles import NO_NODE, NO_PROPERTY
from dcam_rdf.formats.writing import Loss, SerializedRecord, Writing
from dcam_rdf.mapping.to_rdf import traced_triples
from dcam_rdf.mapping.triples import LightNode, LightTerm, LightTriple, is_literal, is_uri
from dcam_rdf.model import Statement, ValueString
from dcam_rdf.model.namespaces import RDF, RDF_TYPE, short_name
from dcam_rdf.model.values import cite

_RESERVED = NO_NODE | NO_PROPERTY


def write(writing: Writing) -> SerializedRecord:
    prefixes = {"rdf": RDF}
    for prefix, namespace in writing.description_set.prefixes.items():
        prefixes.setdefault(prefix, namespace)
    names = Names(prefixes, allows_empty=True)
    names.prefix(RDF)  # This marks the prefix as used, since the root needs it.

    outline = outline_for(writing, _spellable_triples(writing))
    elements = _ElementWriter(outline, names, is_nested=writing.layout.nested)
    body = [elements.node_element(node, pairs, depth=1) for node, pairs in outline.roots()]
    # Only after the body is written is it known which prefixes it uses.
    start = document_start("rdf:RDF", names.used, is_fragment=writing.layout.fragment)
    return writing.serialized([start, ">\n", *body, "</rdf:RDF>\n"])


class _ElementWriter:
    """Spells node elements and property elements, each on lines of its own.

    A nested document is for programs that read it as plain XML. They look for a node element within
    each property element, and for ``rdf:li``.
    """

    def __init__(self, outline: Outline, names: Names, *, is_nested: bool) -> None:
        self._is_nested = is_nested
        self._outline = outline
        self._names = names

    def node_element(self, node: LightNode | None, pairs: Pairs, depth: int) -> str:
        """The element of a node, which is None if it is a blank node that needs no label."""
        tag = "rdf:Description"
        node_class = _leading_class(pairs)
        if node_class:
            tag = self._tag_of(node_class)
            del pairs[RDF_TYPE, node_class]
        attribute = "rdf:about" if isinstance(node, URIRef) else "rdf:nodeID"
        return element(depth, tag, {attribute: node}, self._property_elements(pairs, depth + 1))

    def _property_elements(self, pairs: Pairs, depth: int) -> str:
        lines = []
        next_member = 1
        for predicate, term in pairs:
            if self._is_nested and str(predicate) == f"{RDF}_{next_member}":
                tag = "rdf:li"
                next_member += 1
            else:
                tag = self._tag_of(predicate)
            lines.append(self._property_element(tag, predicate, term, depth))
        return "".join(lines)

    def _property_element(self, tag: str, predicate: URIRef, term: LightTerm, depth: int) -> str:
        if is_literal(term):
            text, language, datatype = term
            spelled_attributes = attributes({"xml:lang": language, "rdf:datatype": datatype})
            return f"{INDENT * depth}<{tag}{spelled_attributes}>{escape_text(text)}</{tag}>\n"
        if is_empty_list(predicate, term):
            return element(depth, tag, {"rdf:parseType": "Collection"})
        # A collection holds node elements, so a list with a literal is written cell by cell.
        if members := self._outline.collection(term, depth, allows_literals=False):
            content = "".join(self._member_element(member, depth + 1) for member in members)
            return element(depth, tag, {"rdf:parseType": "Collection"}, content)
        name, pairs = self._outline.in_place(term, depth)
        if name and not pairs:
            return element(depth, tag, {"rdf:resource" if is_uri(name) else "rdf:nodeID": name})
        if self._is_nested or _leading_class(pairs):
            return element(depth, tag, {}, self.node_element(name, pairs, depth + 1))
        content = self._property_elements(pairs, depth + 1)
        return element(depth, tag, {"rdf:parseType": "Resource"}, content)

    def _member_element(self, member: LightTerm, depth: int) -> str:
        assert not is_literal(member)
        name, pairs = self._outline.in_place(member, depth)
        return self.node_element(name, pairs, depth)

    def _tag_of(self, uri: URIRef) -> str:
        namespace, local = split_name(uri) or ("", "")
        prefix = self._names.prefix(namespace)
        return f"{prefix}:{local}" if prefix else local


def _is_element_name(uri: URIRef) -> bool:
    return split_name(uri) is not None and str(uri) not in _RESERVED


def _leading_class(pairs: Pairs) -> URIRef | None:
    """A node's first type, if it can name the node element. A later one would lose its place."""
    if not pairs:
        return None
    predicate, term = next(iter(pairs))
    if isinstance(term, URIRef) and predicate == RDF_TYPE and _is_element_name(term):
        return term
    return None


def _spellable_triples(writing: Writing) -> Iterator[LightTriple[object]]:
    """The triples as far as RDF/XML can hold them. What it cannot hold is reported as lost."""
    for subject, predicate, term, origin in traced_triples(writing.description_set):
        if not _is_element_name(predicate):
            reason = "the whole statement, as RDF/XML has no element name for this property"
            _report_loss(writing, subject, predicate, origin, reason)
            continue
        if is_literal(term):
            text, language, datatype = term
            text, loss = spellable(text)
            if loss:
                _report_loss(writing, subject, predicate, origin, loss)
                term = (text, language, datatype)
        yield subject, predicate, term, origin


def _report_loss(
    writing: Writing,
    subject: LightNode,
    predicate: URIRef,
    origin: Statement | ValueString,
    loss: str,
) -> None:
    value = cite(origin if isinstance(origin, ValueString) else origin.value)
    about = f" about <{subject}>" if isinstance(subject, URIRef) else ""
    writing.losses.append(Loss(short_name(predicate), f"{value}{about}", loss))
