"""Walking a document's nodes, lists and maps, straight to triples (sections 5.1 and 8)."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from itertools import count
from typing import Any

from dcam_rdf.errors import ParseError, quoted
from dcam_rdf.formats.rdf.jsonld import values
from dcam_rdf.formats.rdf.jsonld.contexts import Contexts
from dcam_rdf.formats.rdf.jsonld.fields import fields_of, outside_type
from dcam_rdf.formats.rdf.jsonld.graphs import Graph, Put, Runs, Value
from dcam_rdf.formats.rdf.jsonld.terms import KEYWORDS, UNDEFINED, Context
from dcam_rdf.formats.rdf.jsonld.tree import Entry, members
from dcam_rdf.formats.rdf.jsonld.values import Field
from dcam_rdf.formats.reading import Reading
from dcam_rdf.model.namespaces import RDF
from dcam_rdf.notices import Notices

_TYPE, _FIRST, _REST, _NIL = (RDF + name for name in ("type", "first", "rest", "nil"))
_MAPS = frozenset(["@index", "@id", "@type"])
_OF_GRAPHS = frozenset(["@graph", "@id", "@index"])


@dataclass(slots=True)
class Place:
    """Where a value stands, and what its key and the map around it say of it."""

    graph: Graph
    put: Put | None = None
    """Links it to its subject. What stands directly in a graph has none."""
    key: str = ""
    only_nodes: str | None = None
    """What it stands in, if that takes no literal and no list."""
    in_list: bool = False
    in_map: bool = False
    is_graph: bool = False
    name: str | None = None
    pairs: tuple[tuple[str, Value], ...] = ()


class Walk:
    def __init__(self, reading: Reading) -> None:
        self.graphs: dict[str | None, Graph] = {}
        self.contexts = Contexts(reading)
        self._notices = partial(Notices, reading.source.name, strict=reading.notices.strict)
        self._runs = Runs()
        self._blanks = map("_:\ud800{}".format, count())  # no written label has a surrogate
        self._root: object = None

    def document(self, root: Entry) -> None:
        _, self._root, line = root
        self._element(self._root, line, Context(), Place(self._graph(None, line)))
        self._root = None  # so that the tree is freed before the records are made

    def _graph(self, name: str | None, line: int) -> Graph:
        if name not in self.graphs:
            self.graphs[name] = Graph(name, line, self._notices(), self._runs)
        return self.graphs[name]

    def _element(self, value: Any, line: int, context: Context, place: Place) -> None:
        if value is None:
            return
        if type(value) is list:
            if place.in_list:
                self._list(value, line, context, place)
            else:
                for _, item, at in value:
                    self._element(item, at, context, place)
            return
        term = context.terms.get(place.key, UNDEFINED)
        if type(value) is tuple and not place.in_map:
            context = outside_type(value, context)
        if term.scoped:
            context = self.contexts.scoped(context, term, line, may_override=True)
            term = context.terms.get(place.key, UNDEFINED)
        if type(value) is not tuple:
            self._put(values.scalar(value, term, context, place.graph, line), line, place)
            return
        fields, types = fields_of(value, context, self.contexts, place.graph)
        meanings = {field.meaning for field in fields}
        if "@value" in meanings or meanings == {"@language"}:
            line = next((field.line for field in fields if field.meaning == "@value"), line)
            self._put(values.value_object(fields, types, place.graph), line, place)
        elif "@list" in meanings or "@set" in meanings:
            self._collection(fields, place)
        elif value is self._root and meanings == {"@graph"}:
            for field in fields:
                self._element(field.value, field.line, field.context, place)
        elif place.is_graph and not ("@graph" in meanings and meanings <= _OF_GRAPHS):
            self._node(fields, types, line, self._in_new_graph(line, place))
        else:
            self._node(fields, types, line, place)

    def _put(self, value: Value | None, line: int, place: Place) -> None:
        if value is None:
            return
        if type(value) is tuple and (place.only_nodes or place.pairs):
            holder = place.only_nodes or f"the map {quoted(place.key)}"
            place.graph.leave_out(f"{holder} takes only nodes, not {quoted(value[0])}", line)
        elif place.put is None or place.is_graph:
            text = value[0] if isinstance(value, tuple) else value
            place.graph.leave_out(f"the value {quoted(text)} belongs to no property", line)
        else:
            place.put(value, line)
            for predicate, other in place.pairs:
                place.graph.add(str(value), predicate, other, line)

    def _collection(self, fields: list[Field], place: Place) -> None:
        field, *others = [field for field in fields if field.meaning != "@index"]
        if others:
            problem = "beside @list or @set an object may have only @index"
            raise ParseError(problem, line=others[0].line)
        if field.meaning == "@list":
            self._list(field.value, field.line, field.context, place)
        else:
            self._element(field.value, field.line, field.context, place)

    def _list(self, items: Any, line: int, context: Context, place: Place) -> None:
        if place.put is None or place.only_nodes:
            holder = place.only_nodes or "a graph"
            place.graph.leave_out(f"{holder} takes only nodes, not a list", line)
            return
        add, link = place.graph.add, place.put

        def put(value: Value, line: int) -> None:
            nonlocal link
            link(cell := next(self._blanks), line)
            add(cell, _FIRST, value, line)
            link = partial(add, cell, _REST)

        inside = Place(place.graph, put, place.key, in_list=True)
        for _, item, at in members(items, line):
            self._element(item, at, context, inside)
        link(_NIL, line)

    def _in_new_graph(self, line: int, place: Place) -> Place:
        name = place.name or next(self._blanks)
        self._put(name, line, replace(place, is_graph=False))
        return Place(self._graph(name, line), key=place.key)

    def _node(self, fields: list[Field], types: Context, line: int, place: Place) -> None:
        graph, subject = place.graph, place.name
        names = [field for field in fields if field.meaning == "@id"]
        for field in names:
            name, line = field.value, field.line
            if len(names) > 1 or type(name) is not str:
                raise ParseError("a node may have one @id, which must be a string", line=line)
            if (subject := values.reference(name, field.context, graph, line)) is None:
                return
        subject = next(self._blanks) if subject is None else subject
        if place.put:
            place.put(subject, line)
        for predicate, value in place.pairs:
            graph.add(subject, predicate, value, line)
        for field in fields:
            if field.meaning == "@type":
                _add_types(subject, field, types, graph)
        for field in fields:
            if field.meaning not in KEYWORDS:
                self._property(subject, field, graph)
            elif field.meaning not in ("@id", "@type"):
                self._keyword(subject, field, graph)

    def _keyword(self, subject: str, field: Field, graph: Graph) -> None:
        meaning, value, line, context = field.meaning, field.value, field.line, field.context
        if meaning == "@graph":
            self._element(value, line, context, Place(self._graph(subject, line)))
        elif meaning == "@included":
            self._element(value, line, context, Place(graph, only_nodes=meaning))
        elif meaning == "@reverse" and value == []:  # as PHP writes an empty object
            graph.repair("guessed", "@reverse is an empty array", "read as an empty object", line)
        elif meaning == "@reverse":
            if type(value) is not tuple:
                raise ParseError("@reverse must be an object", line=line)
            for inner in fields_of(value, context, self.contexts, graph)[0]:
                if inner.meaning in KEYWORDS:
                    raise ParseError(f"@reverse may not hold {inner.meaning}", line=inner.line)
                self._property(subject, inner, graph, is_reverse=True)
        elif meaning != "@index":
            graph.leave_out(f"{meaning} means nothing in a node", line)
        elif type(value) is not str:
            graph.leave_out("an @index must be a string", line)

    def _property(self, subject: str, field: Field, graph: Graph, is_reverse: bool = False) -> None:
        predicate, key = field.meaning, field.key
        value, line, context = field.value, field.line, field.context
        term = context.terms.get(key, UNDEFINED)
        if term.is_reverse == is_reverse:
            place = Place(graph, partial(graph.add, subject, predicate), key)
        else:
            place = Place(
                graph,
                lambda node, line: graph.add(str(node), predicate, subject, line),
                key,
                only_nodes=f"the reverse property {quoted(key)}",
            )
        if term.type == "@json":
            value = ("@value", value, line), ("@type", "@json", line)
        elif type(value) is tuple and "@language" in term.container:
            for string, at in values.language_map(field, graph):
                self._put(string, at, place)
            return
        elif type(value) is tuple and term.container & _MAPS:
            self._map(field, place)
            return
        if "@list" in term.container and value is not None and not _is_list(value, context):
            self._list(value, line, context, place)
        elif "@graph" in term.container and not term.container & _MAPS:
            for _, item, at in members(value, line):
                if item is not None:
                    self._element(item, at, context, self._in_new_graph(at, place))
        else:
            self._element(value, line, context, place)

    def _map(self, field: Field, place: Place) -> None:
        """A map whose keys are indexes, or the names or types of its values (step 13.8)."""
        active, graph = field.context, place.graph
        term = active.terms[field.key]
        place = replace(place, in_map=True, is_graph="@graph" in term.container)
        for index, value, line in field.value:
            context = active if "@index" in term.container else active.previous or active
            name, predicate = None, None
            said: Value | None = None
            if active.expand(index) == "@none":
                pass
            elif "@id" in term.container:
                name = values.reference(index, active, graph, line)
            elif "@type" in term.container:
                context = self.contexts.scoped(context, context.terms.get(index, UNDEFINED), line)
                predicate, said = _TYPE, values.reference(index, active, graph, line, is_term=True)
            elif term.index:
                predicate, of_index = active.meaning(term.index), active.terms.get(term.index)
                said = values.scalar(index, of_index or UNDEFINED, active, graph, line)
            pairs = ((predicate, said),) if predicate and said is not None else ()
            self._element(value, line, context, replace(place, name=name, pairs=pairs))


def _add_types(subject: str, field: Field, types: Context, graph: Graph) -> None:
    for _, name, line in members(field.value, field.line):
        if type(name) is not str:
            graph.leave_out("a @type must be a string", line)
        elif (uri := values.reference(name, types, graph, line, is_term=True)) is not None:
            graph.add(subject, _TYPE, uri, line)


def _is_list(value: Any, context: Context) -> bool:
    return type(value) is tuple and any(context.meaning(key) == "@list" for key, _, _ in value)
