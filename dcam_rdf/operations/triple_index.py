"""An index in SQLite that gathers the triples of a graph by subject, for splitting.

The database may lie on disk, so a graph need not fit in memory, whatever the order of its triples.

**The stored text.** A triple is stored as text, which SQLite can join and which is quick to send to
another process. A node's *name* is its URI, or ``_`` and its label. A triple has five fields:

1. its position in the input, in ten hexadecimal digits, so that sorting restores the order;
2. its line;
3. its property, as a number in a list of properties, or as a URI once that list is full;
4. the kind of its object: ``<`` for a node, and a literal's language or datatype, if it has one;
5. the node's name, or the literal's text.

A *block* is a subject's name followed by its triples, and a record is a series of blocks. With
``|`` for the separator of fields and ``/`` for that of triples, which is doubled between blocks::

    ex:emma dc:title "Emma"@en ; dc:creator _:a .
    _:a foaf:name "Austen" .

    ex:emma/0000000000|1|0|en|Emma/0000000001|1|1|<|_a//_a/0000000002|2|2||Austen

**The tables.**

``triples``
    A row for each triple, as it arrives. It is dropped once ``nodes`` is made from it.
``nodes``
    A row for each subject, with all its triples, and one for each blank node that is only an
    object. A node's number in the `LinkGraph` is its ``rowid`` less one.
``links``
    A row for each triple whose object is a node. Joined with ``nodes``, it turns names into
    numbers, so that no table of names is ever held in memory.
``roots``
    The numbers of the nodes that get a record, to be sorted into the order of the input.
"""

from __future__ import annotations

from array import array
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import accumulate, chain, count, islice
from typing import Any, NamedTuple, Protocol, TypeAlias

from rdflib import URIRef

from dcam_rdf.mapping.from_rdf import LightGraph, from_triples
from dcam_rdf.mapping.triples import (
    LightNode,
    LightTerm,
    LightTriple,
    is_blank,
    is_literal,
    new_uri_table,
)
from dcam_rdf.model import DescriptionSet
from dcam_rdf.model.namespaces import RDF, RDF_TYPE, expanded
from dcam_rdf.model.source_lines import SourceLines
from dcam_rdf.model.uris import split as split_uri
from dcam_rdf.model.uris import uriref
from dcam_rdf.notices import Notices
from dcam_rdf.operations.partition import LinkGraph, RecordNodes

_CATALOGUE_CLASSES = {
    expanded("dcat:Catalog"),
    expanded("dcat:CatalogRecord"),
    expanded("dcmitype:Collection"),
    expanded("bibo:Collection"),
    "http://purl.org/rss/1.0/channel",
    "http://www.w3.org/ns/hydra/core#Collection",
    "http://www.zotero.org/namespaces/export#Collection",
    "http://schema.org/Collection",
    "https://schema.org/Collection",
    "http://schema.org/DataCatalog",
    "https://schema.org/DataCatalog",
}
# Whatever has one of these properties is a catalogue, even if it has no class.
_CATALOGUE_PROPERTIES = {expanded("dcat:dataset"), "http://purl.org/rss/1.0/items"}
# A catalogue lists what it holds by these properties, and by rdf:_1, rdf:_2 and so on.
_MEMBERSHIP_PROPERTIES = {
    *_CATALOGUE_PROPERTIES,
    expanded("dcat:record"),
    expanded("dcat:service"),
    expanded("dcat:catalog"),
    expanded("dcterms:hasPart"),
    expanded("foaf:primaryTopic"),
    expanded("ore:aggregates"),
    expanded("rdf:first"),
    expanded("rdf:rest"),
    expanded("rdfs:member"),
    "http://www.w3.org/ns/hydra/core#member",
    "http://schema.org/dataset",
    "https://schema.org/dataset",
    "http://schema.org/hasPart",
    "https://schema.org/hasPart",
}
_PERSONAL_TITLES = {expanded("foaf:title"), expanded("vcard:title")}  # Such as "Dr".

# No URI holds these characters. A literal may, so its text is escaped and is the last field.
_FIELD_SEPARATOR = "\x1f"
_TRIPLE_SEPARATOR = "\x1e"
_BLOCK_SEPARATOR = _TRIPLE_SEPARATOR * 2
_ESCAPE = "\x1b"
_SEPARATORS_IN_TRIPLE = 4
_BLANK_PREFIX = "_"
_NODE_KIND = "<"

# A stored link is one of these signs, and then the name of its target.
_MEMBERSHIP_SIGN = "+"
_OTHER_SIGN = "-"

# A triple's marks tell what it says of its subject. They are the bits of one column, so that the
# largest table stays narrow.
_NO_MARKS = 0
_MARKS_TITLED = 1
_MARKS_CATALOGUE = 2
_MARKS_ROOT = 4

_MOST_NUMBERED_PROPERTIES = 2000  # A long rdf:Seq has a property for each of its members.
_ROWS_AT_ONCE = 100  # One statement for many rows is far quicker than one for each.
_MOST_HUB_LITERALS = 10
_HUBS_CACHED = 1000

_CREATE_TRIPLES = "CREATE TABLE triples (subject, marks, text, link)"
_GROUP_BY_SUBJECT = (
    "CREATE TABLE nodes (name, position, marks, triple_count, text, links)",
    f"""INSERT INTO nodes SELECT
        subject,
        min(rowid),
        max(marks & {_MARKS_TITLED}) | max(marks & {_MARKS_CATALOGUE}) | max(marks & {_MARKS_ROOT}),
        count(*),
        group_concat(text, char({ord(_TRIPLE_SEPARATOR)})),
        group_concat(link, ' ')
    FROM triples GROUP BY subject""",
    "DROP TABLE triples",
    "CREATE INDEX nodes_by_name ON nodes (name)",
)
# The names from "_" up to the next character are those of the blank nodes.
_ADD_UNDESCRIBED_BLANKS = f"""
    INSERT INTO nodes (name, marks, triple_count) SELECT DISTINCT target, {_NO_MARKS}, 0 FROM links
    WHERE target >= '_' AND target < '`' AND target NOT IN (SELECT name FROM nodes)"""
_SELECT_NODES = f"""
    SELECT
        name GLOB '_*',
        marks & {_MARKS_TITLED} != 0,
        marks & {_MARKS_CATALOGUE} != 0,
        marks & {_MARKS_ROOT} != 0,
        triple_count
    FROM nodes"""
# CROSS JOIN fixes the order of the loops, so both indexes are read from start to end.
_SELECT_LINKS = """
    SELECT source, nodes.rowid - 1, is_membership FROM nodes INDEXED BY nodes_by_name
    CROSS JOIN links ON links.target = nodes.name ORDER BY source"""
_SELECT_ROOTS = "SELECT node FROM roots JOIN nodes ON nodes.rowid = node + 1 ORDER BY position"
_SELECT_SUBJECTS = """
    SELECT position, rowid - 1, name, text FROM nodes WHERE triple_count AND rowid IN ({})"""

_TripleRow: TypeAlias = tuple[str, int, str, str | None]  # The columns of the table of triples.


class SqlConnection(Protocol):
    def execute(self, statement: str, values: Sequence[Any] = ..., /) -> Iterable[Any]: ...

    def executemany(self, statement: str, rows: Iterable[Sequence[Any]], /) -> object: ...


class StoredRecord(NamedTuple):
    """One record's triples as the index stores them, which any process can map."""

    text: str
    root: str | None
    """The name of the record's resource. The last record, of what is left over, has none."""
    properties: Sequence[URIRef]
    """The properties that the text gives by number."""

    @property
    def uri(self) -> str | None:
        if not self.root or self.root.startswith(_BLANK_PREFIX):
            return None
        return self.root

    def description_set(
        self, notices: Notices, prefixes: Mapping[str, str], lines: SourceLines | None = None
    ) -> DescriptionSet:
        primary = _node_named(self.root) if self.root else None
        graph = LightGraph(self._triples())
        return from_triples(graph, notices, prefixes, lines=lines, primary=primary)

    def _triples(self) -> Iterator[LightTriple[int]]:
        nodes = _NodesByName(new_uri_table())
        properties = self.properties
        term: LightTerm
        for block in self.text.split(_BLOCK_SEPARATOR):
            name, *triples = block.split(_TRIPLE_SEPARATOR)
            subject = nodes[name]
            for triple in sorted(triples):
                _, line, key, kind, text = triple.split(_FIELD_SEPARATOR, _SEPARATORS_IN_TRIPLE)
                if _ESCAPE in text and kind != _NODE_KIND:
                    text = _unescaped(text)
                if kind == _NODE_KIND:
                    term = nodes[text]
                elif ":" in kind:  # A datatype has a colon, and a language has none.
                    term = (text, None, nodes[kind])
                else:
                    term = (text, kind or None, None)
                predicate = properties[int(key)] if key.isdecimal() else nodes[key]
                yield subject, predicate, term, int(line)


class _NodesByName(dict[str, Any]):
    """Makes each node once. The values are `Any`, as only the caller knows which must be URIs."""

    def __missing__(self, name: str) -> LightNode:
        node = _node_named(name)
        self[name] = node
        return node


def _node_named(name: str) -> LightNode:
    """A blank node keeps the prefix as a part of its label."""
    return name if name[0] == _BLANK_PREFIX else uriref(name)


def _escaped(text: str) -> str:
    """The text without the separator of triples, and without NUL, at which SQLite may end it."""
    return (
        text.replace(_ESCAPE, _ESCAPE + "e")
        .replace(_TRIPLE_SEPARATOR, _ESCAPE + "t")
        .replace("\0", _ESCAPE + "0")
    )


def _unescaped(text: str) -> str:
    return (
        text.replace(_ESCAPE + "0", "\0")
        .replace(_ESCAPE + "t", _TRIPLE_SEPARATOR)
        .replace(_ESCAPE + "e", _ESCAPE)
    )


def _has_literal(triple: str) -> bool:
    _, _, _, kind, _ = triple.split(_FIELD_SEPARATOR, _SEPARATORS_IN_TRIPLE)
    return kind != _NODE_KIND


class _StoredProperty(NamedTuple):
    key: str
    """Its number, or its URI."""
    marks: int
    link_sign: str
    is_rdf_type: bool


def _stored_property(uri: str, key: str) -> _StoredProperty:
    _, local_name = split_uri(uri)
    marks = _NO_MARKS
    if local_name == "title" and uri not in _PERSONAL_TITLES:
        marks |= _MARKS_TITLED
    if uri in _CATALOGUE_PROPERTIES:
        marks |= _MARKS_CATALOGUE
    is_membership = uri in _MEMBERSHIP_PROPERTIES or uri.startswith(f"{RDF}_")
    link_sign = _MEMBERSHIP_SIGN if is_membership else _OTHER_SIGN
    return _StoredProperty(key, marks, link_sign, is_rdf_type=uri == str(RDF_TYPE))


class TripleIndex:
    """Call `add` for all the triples, then `link_graph` and `in_input_order`, each once."""

    def __init__(self, database: SqlConnection, root_classes: Collection[str]) -> None:
        self.triple_count = 0
        self._database = database
        self._positions = count()
        self._numbered_properties: list[URIRef] = []
        self._known_properties: dict[URIRef, _StoredProperty] = {}
        self._class_marks = dict.fromkeys(_CATALOGUE_CLASSES, _MARKS_CATALOGUE)
        for uri in map(str, root_classes):
            self._class_marks[uri] = self._class_marks.get(uri, _NO_MARKS) | _MARKS_ROOT
        self._cached_hub_block = lru_cache(_HUBS_CACHED)(self._hub_block)
        database.execute(_CREATE_TRIPLES)

    def add(self, triples: Iterable[LightTriple[int]]) -> None:
        rows = self._rows(triples)
        while batch := list(islice(rows, _ROWS_AT_ONCE)):
            self.triple_count += len(batch)
            placeholders = ", ".join(["(?, ?, ?, ?)"] * len(batch))
            values = list(chain.from_iterable(batch))
            self._database.execute(f"INSERT INTO triples VALUES {placeholders}", values)

    def _rows(self, triples: Iterable[LightTriple[int]]) -> Iterator[_TripleRow]:
        known = self._known_properties
        for triple, position in zip(triples, self._positions, strict=False):
            subject, predicate, term, line = triple
            key, marks, link_sign, is_rdf_type = known.get(predicate) or self._register(predicate)
            if is_literal(term):
                text, language, datatype = term
                if _TRIPLE_SEPARATOR in text or _ESCAPE in text or "\0" in text:
                    text = _escaped(text)
                kind = language or str(datatype or "")
                link = None
            else:
                text = _BLANK_PREFIX + term if is_blank(term) else str(term)
                kind = _NODE_KIND
                link = link_sign + text
                if is_rdf_type:
                    marks = self._class_marks.get(text, _NO_MARKS)
            name = _BLANK_PREFIX + subject if is_blank(subject) else str(subject)
            fields = (f"{position:010x}", str(line), key, kind, text)
            yield name, marks, _FIELD_SEPARATOR.join(fields), link

    def _register(self, predicate: URIRef) -> _StoredProperty:
        """Give a new property a number and remember it, unless too many have one already."""
        uri = str(predicate)
        number = len(self._numbered_properties)
        if number == _MOST_NUMBERED_PROPERTIES:
            return _stored_property(uri, key=uri)
        stored = _stored_property(uri, key=str(number))
        self._numbered_properties.append(predicate)
        self._known_properties[predicate] = stored
        return stored

    def link_graph(self) -> LinkGraph:
        """Group the triples by subject, and give the nodes and links that they form."""
        for statement in _GROUP_BY_SUBJECT:
            self._database.execute(statement)
        self._create_links()
        self._database.execute(_ADD_UNDESCRIBED_BLANKS)
        graph = LinkGraph()
        self._load_nodes(graph)
        self._load_links(graph)
        for node in graph.catalogues():
            # A collection that lists nothing is a resource like any other.
            if not graph.members_of(node):
                graph.is_catalogue[node] = False
        return graph

    def _create_links(self) -> None:
        database = self._database
        database.execute("CREATE TABLE links (target, source, is_membership)")
        database.executemany("INSERT INTO links VALUES (?, ?, ?)", self._link_rows())
        database.execute("CREATE INDEX links_by_target ON links (target, source, is_membership)")

    def _link_rows(self) -> Iterator[tuple[str, int, bool]]:
        query = "SELECT rowid - 1, links FROM nodes WHERE links IS NOT NULL"
        for source, links in self._database.execute(query):
            for link in links.split(" "):
                sign = link[0]
                target = link[1:]
                yield target, source, sign == _MEMBERSHIP_SIGN

    def _load_nodes(self, graph: LinkGraph) -> None:
        for blank, titled, catalogue, root, triple_count in self._database.execute(_SELECT_NODES):
            graph.is_blank.append(blank)
            graph.is_titled.append(titled)
            graph.is_catalogue.append(catalogue)
            graph.is_root.append(root)
            graph.triple_counts.append(triple_count)

    def _load_links(self, graph: LinkGraph) -> None:
        link_counts = array("I", [0]) * graph.node_count
        for source, target, is_membership in self._database.execute(_SELECT_LINKS):
            link_counts[source] += 1
            graph.targets.append(target)
            graph.is_membership.append(is_membership)
        graph.first_links.extend(accumulate(link_counts, initial=0))

    def in_input_order(self, roots: Iterable[int]) -> Iterator[int]:
        """The nodes in the order of their first triples."""
        self._database.execute("CREATE TABLE roots (node INTEGER PRIMARY KEY)")
        self._database.executemany("INSERT INTO roots VALUES (?)", ((root,) for root in roots))
        return (node for (node,) in self._database.execute(_SELECT_ROOTS))

    def stored_record(self, nodes: RecordNodes) -> StoredRecord:
        """The text of a record: its root, its other nodes in the order of the input, its hubs."""
        root_name = None
        blocks: list[str] = []
        for _, node, name, text in sorted(self._subjects(nodes.whole)):
            block = f"{name}{_TRIPLE_SEPARATOR}{text}"
            if node == nodes.root:
                root_name = name
                blocks.insert(0, block)
            else:
                blocks.append(block)
        for hub in nodes.hubs:
            if block := self._cached_hub_block(hub):
                blocks.append(block)
        return StoredRecord(_BLOCK_SEPARATOR.join(blocks), root_name, self._numbered_properties)

    def _subjects(self, nodes: list[int]) -> Iterator[tuple[int, int, str, str]]:
        """The position, number, name and text of each of these nodes that has any triples."""
        for start in range(0, len(nodes), _ROWS_AT_ONCE):
            rowids = [node + 1 for node in nodes[start : start + _ROWS_AT_ONCE]]
            placeholders = ", ".join("?" * len(rowids))
            yield from self._database.execute(_SELECT_SUBJECTS.format(placeholders), rowids)

    def _hub_block(self, hub: int) -> str:
        """A block of a hub's first few literals, which say what it is, or else nothing."""
        [(_, _, name, text)] = self._subjects([hub])
        triples = sorted(text.split(_TRIPLE_SEPARATOR))
        literals = list(islice(filter(_has_literal, triples), _MOST_HUB_LITERALS))
        if not literals:
            return ""
        return _TRIPLE_SEPARATOR.join([name, *literals])
