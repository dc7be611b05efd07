"""From a description set to triples. The numbered rules are those of "To RDF" in docs/mapping.md.

1. A description's resource is its URI, or else a blank node.
2. A statement is one triple, from that resource through the property to the value.
3. A literal value is a literal. A non-literal value is its URI, or else a blank node.
4. A value's vocabulary encoding scheme is a ``dcam:memberOf`` triple.
5. Each of a value's strings is an ``rdf:value`` triple.

Here is a book with a literal title, and a subject that has a scheme and a string but no URI:

>>> from dcam_rdf import Description, DescriptionSet, NonLiteralValue, Statement, dumps
>>> weavers = NonLiteralValue(scheme="dcterms:LCSH", strings=["Weavers"])
>>> statements = [Statement("dcterms:title", "Silas Marner"), Statement("dcterms:subject", weavers)]
>>> book = DescriptionSet([Description(statements, uri="urn:example:book")])
>>> print(dumps(book, "ntriples"), end="")
<urn:example:book> <http://purl.org/dc/terms/title> "Silas Marner" .
<urn:example:book> <http://purl.org/dc/terms/subject> _:b1 .
_:b1 <http://purl.org/dc/dcam/memberOf> <http://purl.org/dc/terms/LCSH> .
_:b1 <http://www.w3.org/1999/02/22-rdf-syntax-ns#value> "Weavers" .

The first two triples come from rules 1 to 3, the third from rule 4, and the last from rule 5.

The triples are light ones (see `triples`), in the order of the statements, and one may come twice.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from itertools import count
from typing import Any, TypeAlias

from rdflib import URIRef

from dcam_rdf.errors import quoted
from dcam_rdf.mapping.compact import (
    AnyDescription,
    AnyValue,
    descriptions_of,
    is_unbuilt,
    statements_of,
    strings_of,
    uris_of_ids,
)
from dcam_rdf.mapping.triples import LightNode, LightTriple, is_literal
from dcam_rdf.model import Description, DescriptionSet, NonLiteralValue, Statement, ValueString
from dcam_rdf.model.namespaces import MEMBER_OF, RDF_VALUE, short_name
from dcam_rdf.model.sets import index_of, is_canonical, primary_position
from dcam_rdf.model.source_lines import SourceLines
from dcam_rdf.notices import Notices

# A light triple's fourth place is its origin. In `traced_triples` that is the object which it comes
# from: a value string for rule 5, and otherwise a statement. In `triples_with_lines` it is a line.
Origin: TypeAlias = Statement | ValueString
# For the label of each blank node, the first description or value that stands for it.
BlankNodes: TypeAlias = dict[str, Description | NonLiteralValue]


def to_triples(description_set: DescriptionSet) -> Iterator[LightTriple[object]]:
    """The triples of a description set, for a caller that need not know where each comes from."""
    nodes = _NodeLabels(uris_of_ids(description_set))
    return _triples(descriptions_of(description_set), nodes)


def _triples(
    descriptions: Iterable[AnyDescription], nodes: _NodeLabels
) -> Iterator[LightTriple[Any]]:
    """The five rules. Every function of this module that gives triples gets them from here."""
    spelled_out: set[int] = set()
    for description in descriptions:
        # Rule 1: the described resource.
        subject = description.uri or nodes.node_for(description.id, description)

        for (property, value), statement_origin in statements_of(description):
            # Rules 2 and 3: the statement's triple, with a literal or a node as its object.
            if is_literal(value):
                yield subject, property, value, statement_origin
                continue
            value_node = value.uri or nodes.node_for(value.ref, value)
            yield subject, property, value_node, statement_origin

            if not value.scheme and not value.strings:
                continue
            # Many statements may share one named value, whose own triples are needed only once.
            if value.uri or value.ref:
                if id(value) in spelled_out:
                    continue
                spelled_out.add(id(value))

            # Rule 4: the vocabulary encoding scheme.
            if value.scheme:
                yield value_node, MEMBER_OF, value.scheme, statement_origin

            # Rule 5: the value strings.
            for literal, string_origin in strings_of(value):
                yield value_node, RDF_VALUE, literal, string_origin


class _NodeLabels:
    """The nodes of the resources that are given without a URI, for rules 1 and 3.

    Blank nodes are labelled b1, b2 and so on as they are met. ``blank_nodes``, if given, gains the
    description or value behind each label.
    """

    def __init__(
        self, uri_of_id: Mapping[str, URIRef], blank_nodes: dict[str, Any] | None = None
    ) -> None:
        # An id that is given beside a URI anywhere in the set means that URI everywhere.
        self._node_of_id: dict[str, LightNode] = dict(uri_of_id)
        self._numbers = count(1)
        self._blank_nodes = blank_nodes

    def node_for(self, local_id: str | None, resource: AnyDescription | AnyValue) -> LightNode:
        """The one node of all that has this local id. Without an id, a new node each time."""
        if local_id in self._node_of_id:
            return self._node_of_id[local_id]
        label = f"b{next(self._numbers)}"
        if local_id:
            self._node_of_id[local_id] = label
        if self._blank_nodes is not None:
            self._blank_nodes[label] = resource
        return label


def traced_triples(
    description_set: DescriptionSet, blank_nodes: BlankNodes | None = None
) -> Iterator[LightTriple[Origin]]:
    """The same triples, each with the statement or value string that it comes from.

    ``blank_nodes``, if given, is filled in as the triples are taken.
    """
    nodes = _NodeLabels(index_of(description_set).uri_of_id, blank_nodes)
    return _triples(description_set.descriptions, nodes)


def triples_with_lines(
    description_set: DescriptionSet, lines: SourceLines | None
) -> Iterator[LightTriple[int]]:
    """The same triples as a reader would give them: each with its line of input, or else 0."""
    if lines is None:
        for subject, predicate, term, _ in to_triples(description_set):
            yield subject, predicate, term, 0
    elif is_unbuilt(description_set):
        # The origins in a compact description are its lines.
        yield from _triples(descriptions_of(description_set), _NodeLabels({}))
    else:
        for subject, predicate, term, origin in traced_triples(description_set):
            yield subject, predicate, term, lines.line_of(origin) or 0


def primary_node(description_set: DescriptionSet) -> LightNode | None:
    """The node of the primary description in these triples, if the set has settled which it is."""
    position = primary_position(description_set)
    if position is None:
        return None
    index = index_of(description_set)
    key = index.key(description_set.descriptions[position])
    if isinstance(key, URIRef):
        return key
    blank_nodes: BlankNodes = {}
    for subject, _, _, _ in traced_triples(description_set, blank_nodes):
        if subject in blank_nodes and index.key(blank_nodes[subject]) == key:
            return subject
    raise AssertionError("every description has a statement, and so is the subject of a triple")


def note_second_schemes(description_set: DescriptionSet, notices: Notices) -> None:
    """Warn of each resource to which two values give two schemes.

    Rule 4 hangs both schemes on the one node, and such a graph is no well-formed description set.
    """
    if is_canonical(description_set):
        return
    uri_of_id = uris_of_ids(description_set)
    first_schemes: dict[str, URIRef] = {}
    for description in descriptions_of(description_set):
        for (_, value), _ in statements_of(description):
            if is_literal(value) or not value.scheme:
                continue
            name = value.uri or value.ref
            if name is None:
                continue
            name = uri_of_id.get(name, name)
            first_scheme = first_schemes.setdefault(name, value.scheme)
            if first_scheme != value.scheme:
                notices.note(
                    "multiple-schemes",
                    f"in RDF the value {quoted(str(name))} gets two vocabulary encoding "
                    f"schemes, {short_name(first_scheme)} and {short_name(value.scheme)}",
                )
