"""Reading JSON-LD, a graph to a record.

The specification expands a document (section 5.1) and then turns it into RDF (section 8). Here one
walk does both. Each value is visited with a `_Destination`, which says what is to become of it. In

    {"@id": "ex:emma", "creator": {"name": "Austen"}}

the walk finds the subject ``ex:emma``, and visits the inner object with a destination that links
it to that subject by ``creator``. The inner object has no ``@id``, so it makes a blank node, hands
that to the link, and goes on with its own keys.

The walk is recursive. A nested node takes three calls (`_element`, `_node`, `_property`), so the
deepest JSON that is allowed stays within Python's limit. A fourth call would not.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import count
from operator import attrgetter
from typing import Any, TypeAlias

from dcam_rdf.errors import LimitError, ModelError, ParseError, StrictError, quoted
from dcam_rdf.formats.rdf.datasets import report_cut_links
from dcam_rdf.formats.rdf.jsonld import tree, values
from dcam_rdf.formats.rdf.jsonld.context_processing import ContextProcessor
from dcam_rdf.formats.rdf.jsonld.contexts import (
    BLANK_PREFIX,
    KEYWORDS,
    UNDEFINED,
    ActiveContext,
    is_like_keyword,
)
from dcam_rdf.formats.rdf.jsonld.graphs import GatheredGraph, LatestStretch, RawNode, RawTerm
from dcam_rdf.formats.rdf.jsonld.tree import Entries, Entry, JsonArray, JsonObject, members
from dcam_rdf.formats.rdf.jsonld.values import ExpandedEntry
from dcam_rdf.formats.rdf.sinks import new_sink
from dcam_rdf.formats.reading import ItemOrSegment, Reading
from dcam_rdf.formats.records import DEFAULT_GRAPH
from dcam_rdf.mapping.from_rdf import empty_graph_error
from dcam_rdf.model.namespaces import RDF

_RDF_TYPE = f"{RDF}type"
_RDF_FIRST = f"{RDF}first"
_RDF_REST = f"{RDF}rest"
_RDF_NIL = f"{RDF}nil"
_MAP_CONTAINERS = frozenset(["@language", "@index", "@id", "@type"])
_KEYWORDS_OF_GRAPH_OBJECTS = frozenset(["@graph", "@id", "@index"])
# A document cannot hold half of a surrogate pair, so it has no label that starts like this.
_NEW_BLANK_PREFIX = f"{BLANK_PREFIX}\ud800"
_VALUES_LEFT_OUT = "its values are left out"

# It takes a term and its line, and adds the triple that ties the term to its subject or list.
_Link: TypeAlias = Callable[[RawTerm, int], None]


def read(reading: Reading) -> Iterator[ItemOrSegment]:
    walker = _NodeWalker(reading)
    try:
        walker.walk(tree.parse(reading.document.text(), reading.limits))
    except RecursionError:
        raise LimitError("the nesting depth is more than this format's parser can take") from None
    graphs = sorted(walker.graphs.values(), key=attrgetter("last_stretch"))
    if reading.options.get("merge_graphs"):
        yield from _merged(graphs, walker.contexts.prefixes, reading)
        return
    if len(graphs) > 1:
        _report_links_between(graphs, reading)
        reading.has_several_graphs = sum(bool(graph.raw_triples) for graph in graphs) > 1

    is_empty = True
    for graph in graphs:
        reading.notices.extend(graph.notices)
        items = _items_of(graph, walker.contexts.prefixes, reading)
        if items is not None:
            is_empty = False
            yield from items
    if is_empty:
        raise empty_graph_error(reading.source.name)


def _merged(
    graphs: list[GatheredGraph], prefixes: dict[str, str], reading: Reading
) -> Iterable[ItemOrSegment]:
    sink = new_sink(reading)
    for graph in graphs:
        reading.notices.extend(graph.notices)
        if graph.error:
            raise graph.error
        sink.add(graph.triples(reading))
    if sink.is_empty():
        raise empty_graph_error(reading.source.name)
    return sink.finish(prefixes)


def _report_links_between(graphs: list[GatheredGraph], reading: Reading) -> None:
    graph_counts: Counter[RawNode] = Counter()
    for graph in graphs:
        graph_counts.update(graph.blank_nodes())
    shared = [node for node, graph_count in graph_counts.items() if graph_count > 1]
    referred_to = [graph for graph in graphs if graph.raw_triples and graph.name in graph_counts]
    report_cut_links(reading, len(shared), len(referred_to))


def _items_of(
    graph: GatheredGraph, prefixes: dict[str, str], reading: Reading
) -> Iterable[ItemOrSegment] | None:
    """What one graph gives, or None if it has no triple."""
    if graph.error:
        return [graph.error]
    try:
        sink = new_sink(reading)
        sink.add(graph.triples(reading))
        graph.raw_triples.clear()
        if sink.is_empty():
            return None
        return sink.finish(prefixes, _identifier(graph, reading))
    except (ModelError, StrictError) as error:
        return [error]


def _identifier(graph: GatheredGraph, reading: Reading) -> str:
    if graph.name is None:
        return DEFAULT_GRAPH
    if graph.name.startswith(BLANK_PREFIX):
        return f"_:g{graph.last_stretch + 1}"
    return str(reading.uri(graph.name, graph.line))


@dataclass(slots=True)
class _Destination:
    """Where a value goes, and what its key and the map around it say of it."""

    graph: GatheredGraph
    link: _Link | None = None
    """What stands directly in a graph has no link."""
    key: str = ""
    takes_only_nodes: str | None = None
    """If no literal or list may stand here, the words by which a warning names the place."""
    in_list: bool = False
    in_map: bool = False
    in_graph_map: bool = False
    name_from_map: RawNode | None = None
    """The name that the key of a map gives the node."""
    pair_from_map: tuple[str, RawTerm] | None = None
    """The predicate and object that the key of a map gives the node."""


class _NodeWalker:
    """Walks the tree of one document, and gathers its graphs."""

    def __init__(self, reading: Reading) -> None:
        self.graphs: dict[RawNode | None, GatheredGraph] = {}
        self.contexts = ContextProcessor(reading)
        self._reading = reading
        self._latest_stretch = LatestStretch()
        self._blank_numbers = count()
        self._root: object = None

    def walk(self, document: Entry) -> None:
        _, root, line = document
        self._root = root
        default_graph = self._graph_named(None, line)
        self._element(root, line, ActiveContext(), _Destination(default_graph))
        self._root = None  # This frees the tree before the records are made.

    def _graph_named(self, name: RawNode | None, line: int) -> GatheredGraph:
        if name not in self.graphs:
            notices = self._reading.notices.fresh()
            self.graphs[name] = GatheredGraph(name, line, notices, self._latest_stretch)
        return self.graphs[name]

    def _new_blank(self) -> RawNode:
        return f"{_NEW_BLANK_PREFIX}{next(self._blank_numbers)}"

    def _element(self, value: Any, line: int, context: ActiveContext, to: _Destination) -> None:
        """Read any JSON value."""
        if type(value) is not JsonObject:
            if type(value) is JsonArray:
                self._array(value, line, context, to)
            elif value is not None:
                self._scalar(value, line, context, to)
            return

        context = self._context_around(value, line, context, to)
        entries, type_context = self._expanded(value, context, to.graph)
        meanings = {entry.meaning for entry in entries}
        if "@value" in meanings or meanings == {"@language"}:
            literal = values.value_object(entries, type_context, to.graph)
            _deliver(literal, _line_of_value(entries, line), to)
        elif "@list" in meanings or "@set" in meanings:
            self._list_or_set(entries, to)
        elif value is self._root and meanings == {"@graph"}:
            for entry in entries:
                self._element(entry.value, entry.line, entry.context, to)
        elif to.in_graph_map and not _is_graph_object(meanings):
            self._node(entries, type_context, line, self._into_new_graph(line, to))
        else:
            self._node(entries, type_context, line, to)

    def _array(
        self, array: list[Entry], line: int, context: ActiveContext, to: _Destination
    ) -> None:
        if to.in_list:
            self._list(array, line, context, to)
            return
        for _, member, member_line in array:
            self._element(member, member_line, context, to)

    def _scalar(self, value: Any, line: int, context: ActiveContext, to: _Destination) -> None:
        term = context.terms.get(to.key, UNDEFINED)
        if term.scoped:
            context = self.contexts.for_property(context, term, line)
            term = context.terms.get(to.key, UNDEFINED)
        _deliver(values.scalar(value, term, context, to.graph, line), line, to)

    # The context of an object, and the meaning of its keys.

    def _context_around(
        self, written: Entries, line: int, context: ActiveContext, to: _Destination
    ) -> ActiveContext:
        """The context that reaches an object from outside (steps 7 and 8)."""
        term = context.terms.get(to.key, UNDEFINED)
        # A type's own context reaches the values and references in its node, but no other node.
        if context.previous and not to.in_map:
            meanings = [context.meaning(key) for key, _, _ in written]
            if "@value" not in meanings and meanings != ["@id"]:
                context = context.previous
        if term.scoped:
            context = self.contexts.for_property(context, term, line)
        return context

    def _expanded(
        self, written: Entries, context: ActiveContext, graph: GatheredGraph
    ) -> tuple[list[ExpandedEntry], ActiveContext]:
        """The entries that mean something, and the context in which the types are named."""
        for key, value, line in written:
            if key == "@context":
                context = self.contexts.embedded(context, value, line)
        type_context = context
        if self.contexts.has_scoped:
            context = self._with_contexts_of_types(written, type_context)
        return self._meaningful(written, context, graph), type_context

    def _with_contexts_of_types(
        self, written: Entries, type_context: ActiveContext
    ) -> ActiveContext:
        """Apply the contexts of an object's types, in the order of their names (step 11)."""
        context = type_context
        typings = [
            ExpandedEntry("@type", key, value, line, type_context)
            for key, value, line in written
            if type_context.meaning(key) == "@type"
        ]
        for typing in sorted(typings, key=attrgetter("key")):
            types = members(typing.value, typing.line)
            for name in sorted(name for _, name, _ in types if isinstance(name, str)):
                term = type_context.terms.get(name, UNDEFINED)
                context = self.contexts.for_type(context, term, typing.line)
        return context

    def _meaningful(
        self, written: Entries, context: ActiveContext, graph: GatheredGraph
    ) -> list[ExpandedEntry]:
        """The entries whose keys mean something, with those under ``@nest`` lifted out."""
        entries = []
        for key, value, line in written:
            meaning = context.meaning(key)
            if meaning is None:
                _leave_out_key(key, value, line, context, graph)
            elif meaning == "@nest":
                inner = self.contexts.for_property(context, context.terms.get(key, UNDEFINED), line)
                for _, nested, nested_line in members(value, line):
                    if type(nested) is not JsonObject or _has_keyword(nested, "@value", inner):
                        raise ParseError("@nest must hold objects, and no @value", line=nested_line)
                    entries += self._meaningful(nested, inner, graph)
            elif meaning != "@context":
                entries.append(ExpandedEntry(meaning, key, value, line, context))
        return entries

    # Nodes.

    def _node(
        self, entries: list[ExpandedEntry], type_context: ActiveContext, line: int, to: _Destination
    ) -> None:
        graph = to.graph
        naming = _id_entry(entries)
        if naming:
            line = naming.line
            subject = values.reference(naming.value, naming.context, graph, line)
            if subject is None:
                return
        else:
            subject = self._new_blank() if to.name_from_map is None else to.name_from_map

        if to.link:
            to.link(subject, line)
        if to.pair_from_map:
            graph.add(subject, *to.pair_from_map, line)
        _add_types(subject, entries, type_context, graph)
        for entry in entries:
            if entry.meaning not in KEYWORDS:
                self._property(subject, entry, graph)
            elif entry.meaning not in ("@id", "@type"):
                self._keyword(subject, entry, graph)

    def _keyword(self, subject: RawNode, entry: ExpandedEntry, graph: GatheredGraph) -> None:
        if entry.meaning == "@graph":
            to = _Destination(self._graph_named(subject, entry.line))
            self._element(entry.value, entry.line, entry.context, to)
        elif entry.meaning == "@included":
            to = _Destination(graph, takes_only_nodes="@included")
            self._element(entry.value, entry.line, entry.context, to)
        elif entry.meaning == "@reverse":
            self._reverse_properties(subject, entry, graph)
        elif entry.meaning != "@index":
            graph.leave_out(f"{entry.meaning} means nothing in a node", entry.line)
        elif not isinstance(entry.value, str):
            graph.leave_out("an @index must be a string", entry.line)

    def _reverse_properties(
        self, subject: RawNode, entry: ExpandedEntry, graph: GatheredGraph
    ) -> None:
        if entry.value == []:  # This is how PHP writes an empty object.
            problem = "@reverse is an empty array"
            graph.repair("guessed", problem, "read as an empty object", entry.line)
            return
        if type(entry.value) is not JsonObject:
            raise ParseError("@reverse must be an object", line=entry.line)
        properties, _ = self._expanded(entry.value, entry.context, graph)
        for inner in properties:
            if inner.meaning in KEYWORDS:
                raise ParseError(f"@reverse may not hold {inner.meaning}", line=inner.line)
            self._property(subject, inner, graph, in_reverse=True)

    def _property(
        self, subject: RawNode, entry: ExpandedEntry, graph: GatheredGraph, in_reverse: bool = False
    ) -> None:
        value = entry.value
        line = entry.line
        context = entry.context
        term = context.terms.get(entry.key, UNDEFINED)
        container = term.container
        # A reverse term under @reverse points forward again.
        if term.is_reverse == in_reverse:
            to = _Destination(graph, partial(graph.add, subject, entry.meaning), entry.key)
        else:
            to = _reverse_destination(subject, entry, graph)

        if term.type == "@json":
            value = JsonObject([("@value", value, line), ("@type", "@json", line)])
        elif container and type(value) is JsonObject and _is_map(container):
            self._map(entry, to)
            return

        if "@list" in container and value is not None and not _is_list_object(value, context):
            self._list(value, line, context, to)
        elif "@graph" in container and not _is_map(container):
            for _, member, member_line in members(value, line):
                if member is not None:
                    into_graph = self._into_new_graph(member_line, to)
                    self._element(member, member_line, context, into_graph)
        else:
            self._element(value, line, context, to)

    # Lists, graphs and maps.

    def _list_or_set(self, entries: list[ExpandedEntry], to: _Destination) -> None:
        entry, *others = [entry for entry in entries if entry.meaning != "@index"]
        if others:
            problem = "beside @list or @set an object may have only @index"
            raise ParseError(problem, line=others[0].line)
        if entry.meaning == "@list":
            self._list(entry.value, entry.line, entry.context, to)
        else:
            self._element(entry.value, entry.line, entry.context, to)

    def _list(self, value: Any, line: int, context: ActiveContext, to: _Destination) -> None:
        """Make an RDF list. A member gets its cell only once it has proved to be a term."""
        graph = to.graph
        if to.link is None or to.takes_only_nodes:
            holder = to.takes_only_nodes or "a graph"
            graph.leave_out(f"{holder} takes only nodes, not a list", line)
            return
        link_next_cell = to.link

        def append(term: RawTerm, line: int) -> None:
            nonlocal link_next_cell
            cell = self._new_blank()
            link_next_cell(cell, line)
            graph.add(cell, _RDF_FIRST, term, line)
            link_next_cell = partial(graph.add, cell, _RDF_REST)

        into_list = _Destination(graph, append, to.key, in_list=True)
        for _, member, member_line in members(value, line):
            self._element(member, member_line, context, into_list)
        link_next_cell(_RDF_NIL, line)

    def _into_new_graph(self, line: int, to: _Destination) -> _Destination:
        """Deliver the name of a graph in place of a value, which then goes into that graph."""
        name = to.name_from_map or self._new_blank()
        _deliver(name, line, replace(to, in_graph_map=False))
        return _Destination(self._graph_named(name, line), key=to.key)

    def _map(self, entry: ExpandedEntry, to: _Destination) -> None:
        """Read a map whose keys are languages, indexes, names or types (steps 13.7 and 13.8)."""
        container = entry.context.terms[entry.key].container
        if "@language" in container:
            for literal, line in values.language_map(entry, to.graph):
                _deliver(literal, line, to)
            return

        outer = entry.context
        if "@index" not in container and outer.previous:
            outer = outer.previous
        into_map = replace(to, in_map=True, in_graph_map="@graph" in container)
        for key, value, line in entry.value:
            if entry.context.expand(key) == "@none":
                self._element(value, line, outer, into_map)
                continue
            context = outer
            if "@type" in container:
                context = self.contexts.for_map_key(outer, outer.terms.get(key, UNDEFINED), line)
            self._element(value, line, context, _under_map_key(key, line, entry, into_map))


def _deliver(term: RawTerm | None, line: int, to: _Destination) -> None:
    """Link a literal, or a node that is only named, if it may stand where it does."""
    if term is None:
        return
    if (to.takes_only_nodes or to.pair_from_map) and not isinstance(term, RawNode):
        holder = to.takes_only_nodes or f"the map {quoted(to.key)}"
        topic = f"a value in {holder}"
        to.graph.leave_out(f"{holder} takes only nodes, not {_shown(term)}", line, topic=topic)
    elif to.link is None or to.in_graph_map:
        topic = "a value of no property"
        to.graph.leave_out(f"the value {_shown(term)} belongs to no property", line, topic=topic)
    else:
        to.link(term, line)
        if to.pair_from_map:
            to.graph.add(str(term), *to.pair_from_map, line)


def _shown(term: RawTerm) -> str:
    if isinstance(term, RawNode):
        return quoted(term)
    text, _, _ = term
    return quoted(text)


def _reverse_destination(
    subject: RawNode, entry: ExpandedEntry, graph: GatheredGraph
) -> _Destination:
    def link(node: RawTerm, line: int) -> None:
        graph.add(str(node), entry.meaning, subject, line)

    holder = f"the reverse property {quoted(entry.key)}"
    return _Destination(graph, link, entry.key, takes_only_nodes=holder)


def _under_map_key(key: str, line: int, entry: ExpandedEntry, to: _Destination) -> _Destination:
    """Add what a key of the entry's map says of its values. A mere index says nothing."""
    context = entry.context
    term = context.terms[entry.key]
    if "@id" in term.container:
        return replace(to, name_from_map=values.reference(key, context, to.graph, line))

    predicate: str | None
    said: RawTerm | None
    if "@type" in term.container:
        predicate = _RDF_TYPE
        said = values.reference(key, context, to.graph, line, is_term=True)
    elif term.index:
        predicate = context.meaning(term.index)
        index_term = context.terms.get(term.index, UNDEFINED)
        said = values.scalar(key, index_term, context, to.graph, line)
    else:
        return to
    if predicate is None or said is None:
        return to
    return replace(to, pair_from_map=(predicate, said))


def _id_entry(entries: list[ExpandedEntry]) -> ExpandedEntry | None:
    found = None
    for entry in entries:
        if entry.meaning != "@id":
            continue
        if found or not isinstance(entry.value, str):
            first = found or entry
            raise ParseError("a node may have one @id, which must be a string", line=first.line)
        found = entry
    return found


def _add_types(
    subject: RawNode, entries: list[ExpandedEntry], context: ActiveContext, graph: GatheredGraph
) -> None:
    for entry in entries:
        if entry.meaning != "@type":
            continue
        for _, name, line in members(entry.value, entry.line):
            if not isinstance(name, str):
                graph.leave_out("a @type must be a string", line)
                continue
            uri = values.reference(name, context, graph, line, is_term=True)
            if uri is not None:
                graph.add(subject, _RDF_TYPE, uri, line)


def _leave_out_key(
    key: str, value: Any, line: int, context: ActiveContext, graph: GatheredGraph
) -> None:
    """Report a key that means nothing, unless it holds nothing."""
    # Omeka S exports private values to those who are logged in.
    if key == "is_public" and value is False:
        message = 'a value is marked "is_public": false; it is read like the public ones'
        graph.notices.note("guessed", message, line)
    if value in (None, JsonArray(), JsonObject()):
        return
    if is_like_keyword(key):
        graph.leave_out(f"{key} is no JSON-LD keyword", line, _VALUES_LEFT_OUT)
    elif key in context.terms and context.terms[key].uri is None:
        message = f"the @context sets the key {quoted(key)} to null; {_VALUES_LEFT_OUT}"
        graph.notices.note("left-out", message, line)
    else:
        graph.leave_out(f"the @context gives the key {quoted(key)} no URI", line, _VALUES_LEFT_OUT)


def _line_of_value(entries: list[ExpandedEntry], line_of_object: int) -> int:
    for entry in entries:
        if entry.meaning == "@value":
            return entry.line
    return line_of_object


def _has_keyword(written: Entries, keyword: str, context: ActiveContext) -> bool:
    return any(context.meaning(key) == keyword for key, _, _ in written)


def _is_list_object(value: Any, context: ActiveContext) -> bool:
    return type(value) is JsonObject and _has_keyword(value, "@list", context)


def _is_graph_object(meanings: set[str]) -> bool:
    return "@graph" in meanings and meanings <= _KEYWORDS_OF_GRAPH_OBJECTS


def _is_map(container: frozenset[str]) -> bool:
    return not container.isdisjoint(_MAP_CONTAINERS)
