"""From triples to a description set. The numbered rules are those of "From RDF" in docs/mapping.md.

1. A *value node* is a URI or blank node that is the object of a triple whose predicate is not
   ``dcam:memberOf``.
2. A value node's ``rdf:value`` triples with literal objects are its value strings.
3. If a value node has exactly one ``dcam:memberOf`` and its object is a URI, that is its scheme.
4. Every other triple is a statement. Statements are grouped by subject into descriptions.
5. A blank value gets a ``ref`` only if it is described or used more than once.

Rules 2 and 3 take their triples out of the graph, and rule 4 gets what is left. So each triple ends
up in exactly one place, and none is lost. Here is a book with two blank values:

>>> from dcam_rdf import loads
>>> book, author = loads('''
...     @prefix dcam: <http://purl.org/dc/dcam/> .
...     @prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> .
...     @prefix : <urn:example:> .
...     :book :subject [ dcam:memberOf :LCSH ; rdf:value "Weavers" ] ;
...           :creator [ :name "George Eliot" ] .
... ''')

Both are value nodes (rule 1). All that is said of the first is a string (rule 2) and a scheme
(rule 3), so it has no description:

>>> book.value("urn:example:subject")
NonLiteralValue(scheme='urn:example:LCSH', strings=[ValueString('Weavers')])

The name of the second is a statement in a description of its own (rule 4), and a ``ref`` leads from
the value to that description (rule 5):

>>> book.value("urn:example:creator")
NonLiteralValue(ref='b1')
>>> author
Description([Statement('urn:example:name', ValueString('George Eliot'))], id='b1')

The triples are light ones (see `triples`), and the result is made of compact twins of the model's
objects (see `compact`).
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from itertools import chain, count
from operator import itemgetter
from typing import TypeAlias

from rdflib import URIRef

from dcam_rdf.errors import EmptyError
from dcam_rdf.mapping.compact import (
    CompactDescription,
    CompactValue,
    LazyDescriptionSet,
)
from dcam_rdf.mapping.triples import (
    VALUE_PREDICATES,
    LightLiteral,
    LightNode,
    LightTriple,
    is_literal,
    is_member_of,
    is_rdf_value,
    is_uri,
)
from dcam_rdf.model import DescriptionSet
from dcam_rdf.model.namespaces import MEMBER_OF
from dcam_rdf.model.source_lines import SourceLines
from dcam_rdf.notices import Notices

# The rules of well-formedness that this module warns of, under the names that the shapes give them.
WARNED_RULES = frozenset({"multiple-schemes", "scheme-not-uri", "value-string-not-literal"})
_KEPT = "kept as a plain statement"

# A URI or blank node of a graph is held as one `CompactValue`, which at first has only its URI, or
# nothing at all. Rules 2, 3 and 5 fill it in, and it is the value of each statement that uses it.
_Node: TypeAlias = CompactValue
# The triples about one subject: each predicate and object, with the line on which it stood.
_TriplesAbout: TypeAlias = dict[tuple[URIRef, LightLiteral | _Node], int]
_predicate_of = itemgetter(0)


class LightGraph:
    """A graph that takes light triples. It holds each once, and keeps the order of the input."""

    def __init__(self, triples: Iterable[LightTriple[int]] = ()) -> None:
        self.nodes: dict[LightNode, _Node] = {}
        """The one node for each URI and blank node label."""
        self.about: dict[_Node, _TriplesAbout] = {}
        """The triples, by their subjects."""
        self.links: list[tuple[URIRef, _Node]] = []
        """The predicate and object of each triple whose object is a node."""
        self.add(triples)

    def add(self, triples: Iterable[LightTriple[int]]) -> None:
        known_node = self.nodes.get
        previous_subject = None
        about_subject: _TriplesAbout = {}
        for subject, predicate, term, line in triples:
            if subject is not previous_subject:
                subject_node = known_node(subject) or self._new_node(subject)
                about_subject = self.about.setdefault(subject_node, {})
                previous_subject = subject
            if is_literal(term):
                about_subject[predicate, term] = line
                continue
            object_node = known_node(term) or self._new_node(term)
            link = predicate, object_node
            if link not in about_subject:
                self.links.append(link)
            about_subject[link] = line

    def _new_node(self, name: LightNode) -> _Node:
        node = CompactValue(name if is_uri(name) else None)
        self.nodes[name] = node
        return node

    def __len__(self) -> int:
        return sum(map(len, self.about.values()))


def from_triples(
    graph: LightGraph,
    notices: Notices,
    prefixes: Mapping[str, str],
    *,
    lines: SourceLines | None = None,
    primary: LightNode | None = None,
) -> DescriptionSet:
    """The description set of a graph. The graph is used up on the way.

    A triple that looks like a scheme or a value string but breaks rule 2 or 3 stays a statement,
    and ``notices`` is told. ``lines``, if given, gains the line of each statement and value string.
    ``primary`` is the node that the record is known to be about.
    """
    if not graph.about:
        raise empty_graph_error(notices.source)
    primary_node = graph.nodes.get(primary) if primary else None
    graph.nodes.clear()

    value_nodes = _find_value_nodes(graph)
    for node in value_nodes:
        about_node = graph.about.get(node)
        if about_node and _has_value_parts(about_node):
            node.strings = _take_value_strings(about_node)
            node.scheme = _take_scheme(about_node)
            if not about_node:
                del graph.about[node]
    # Rule 5 comes before rule 4 here, since a description takes its id from the value's ref.
    _give_refs(value_nodes, graph)
    descriptions = _make_descriptions(graph)
    _warn_of_leftovers(value_nodes, descriptions, graph, notices)

    graph.about.clear()
    graph.links.clear()
    return LazyDescriptionSet(
        list(descriptions.values()),
        dict(prefixes),
        lines,
        is_canonical=True,
        primary_position=_position_of(primary_node, descriptions),
    )


def empty_graph_error(source: str | None) -> EmptyError:
    message = "there is no triple, and a description set has at least one statement"
    return EmptyError(message, source=source)


def _find_value_nodes(graph: LightGraph) -> dict[_Node, None]:
    """Rule 1: the value nodes, in the order in which they were first used."""
    return {node: None for predicate, node in graph.links if not is_member_of(predicate)}


def _has_value_parts(about_node: _TriplesAbout) -> bool:
    """Whether any of these triples is an ``rdf:value`` or a ``dcam:memberOf``."""
    return not VALUE_PREDICATES.isdisjoint(map(_predicate_of, about_node))


def _take_value_strings(about_node: _TriplesAbout) -> list[tuple[LightLiteral, int]]:
    """Rule 2: take a value node's strings out of its triples. Each comes with its line."""
    strings = []
    for predicate, term in list(about_node):
        if is_rdf_value(predicate) and is_literal(term):
            line = about_node.pop((predicate, term))
            strings.append((term, line))
    return strings


def _take_scheme(about_node: _TriplesAbout) -> URIRef | None:
    """Rule 3: take a value node's scheme out of its triples, if it has exactly one."""
    scheme = None
    for predicate, term in about_node:
        if is_member_of(predicate):
            if scheme is not None:
                return None
            scheme = term
    if scheme is None or is_literal(scheme) or not scheme.uri:
        return None
    del about_node[MEMBER_OF, scheme]
    return scheme.uri


def _make_descriptions(graph: LightGraph) -> dict[_Node, CompactDescription]:
    """Rule 4: a description of each subject that is left, with a statement for each triple."""
    descriptions = {}
    for subject in _in_reading_order(graph):
        statements = graph.about[subject].items()
        descriptions[subject] = CompactDescription(statements, subject.uri, subject.ref)
    return descriptions


def _in_reading_order(graph: LightGraph) -> Iterable[_Node]:
    """The subjects in the order of the input, but a blank value after the first that uses it.

    Turtle gives the triples of a nested blank node before its owner's. People expect them after.
    """
    blank_values = [node for node in graph.about if node.ref]
    if not blank_values:
        return graph.about
    others = [node for node in graph.about if not node.ref]
    # This is a stack. Blank values wait at its bottom too, for the sake of cycles of them that no
    # other description leads to.
    waiting = others + blank_values
    waiting.reverse()
    in_order: dict[_Node, None] = {}
    while waiting:
        subject = waiting.pop()
        if subject in in_order:
            continue
        in_order[subject] = None
        for _, term in reversed(graph.about[subject]):
            if not is_literal(term) and term.ref and term in graph.about:
                waiting.append(term)
    return in_order


def _give_refs(value_nodes: Iterable[_Node], graph: LightGraph) -> None:
    """Rule 5: a ref for each blank value that is described or used more than once."""
    uses = Counter([node for _, node in graph.links if node.uri is None])
    numbers = count(1)
    # A blank node that is only the object of dcam:memberOf is no value node. But that triple has
    # stayed a statement, so the node is a value all the same, and is numbered after the others.
    for node in chain(value_nodes, uses):
        if node.uri is None and node.ref is None and (node in graph.about or uses[node] > 1):
            node.ref = f"b{next(numbers)}"


def _position_of(node: _Node | None, descriptions: Mapping[_Node, object]) -> int | None:
    if node is None or node not in descriptions:
        return None
    return list(descriptions).index(node)


def _warn_of_leftovers(
    value_nodes: Iterable[_Node], subjects: Iterable[_Node], graph: LightGraph, notices: Notices
) -> None:
    """Report each ``rdf:value`` and ``dcam:memberOf`` that breaks rule 2 or 3."""
    with_leftovers = {node for node, triples in graph.about.items() if _has_value_parts(triples)}
    if not with_leftovers:
        return
    for node in value_nodes:
        if node in with_leftovers:
            _warn_of_value_node(node, graph.about[node], notices)
    for node in subjects:
        if node in with_leftovers:
            _warn_of_schemes_without_uri(node, graph.about[node], notices)


def _warn_of_value_node(node: _Node, about_node: _TriplesAbout, notices: Notices) -> None:
    """Report the leftovers that only a value node can have."""
    scheme_lines = []
    for (predicate, _), line in about_node.items():
        if is_member_of(predicate):
            scheme_lines.append(line)
        elif is_rdf_value(predicate):
            problem = f"{_name(node)} has an rdf:value that is not a literal"
            notices.repair("value-string-not-literal", problem, _KEPT, line)
    if len(scheme_lines) > 1:
        problem = f"{_name(node)} has more than one vocabulary encoding scheme"
        notices.repair("multiple-schemes", problem, f"each is {_KEPT}", scheme_lines[1])


def _warn_of_schemes_without_uri(node: _Node, about_node: _TriplesAbout, notices: Notices) -> None:
    for (predicate, term), line in about_node.items():
        if is_member_of(predicate) and (is_literal(term) or not term.uri):
            problem = f"{_name(node)} has a dcam:memberOf whose object is not a URI"
            notices.repair("scheme-not-uri", problem, _KEPT, line)


def _name(node: _Node) -> str:
    """What a message calls a node."""
    return f"<{node.uri}>" if node.uri else "a blank node"
