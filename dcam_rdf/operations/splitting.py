"""StoredRecord one graph into a description set for each resource, through an index in SQLite.

The index may lie on disk, so a graph need not fit in memory, whatever the order of its triples.
"""

from __future__ import annotations

from array import array
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from functools import lru_cache
from itertools import accumulate, count, islice
from typing import Any, NamedTuple, Protocol

from rdflib import URIRef

from dcam_rdf.errors import counted, expect
from dcam_rdf.mapping.compact import built
from dcam_rdf.mapping.from_rdf import LightGraph, from_triples
from dcam_rdf.mapping.to_rdf import triples_with_lines
from dcam_rdf.mapping.triples import LightNode, LightTerm, LightTriple, new_uri_table
from dcam_rdf.model import DescriptionSet
from dcam_rdf.model.namespaces import RDF, RDF_TYPE, as_uri, expanded
from dcam_rdf.model.source_lines import SourceLines
from dcam_rdf.model.uris import split as split_uri
from dcam_rdf.model.uris import uriref
from dcam_rdf.notices import Notices, warn
from dcam_rdf.operations import partition
from dcam_rdf.operations.partition import BLANK, CHOSEN, HOLDER, TITLED, Links, Partition

_RSS, _HYDRA = "http://purl.org/rss/1.0/", "http://www.w3.org/ns/hydra/core#"
_SCHEMA = ("http://schema.org/", "https://schema.org/")
# What is looked through, if it lists anything; and the properties by which it does.
_HOLDERS = {
    *map(expanded, "dcat:Catalog dcat:CatalogRecord dcmitype:Collection bibo:Collection".split()),
    *(
        f"{_RSS}channel",
        f"{_HYDRA}Collection",
        "http://www.zotero.org/namespaces/export#Collection",
    ),
    *(schema + name for schema in _SCHEMA for name in ("DataCatalog", "Collection")),
}
_ONLY_HOLDERS_HAVE = {expanded("dcat:dataset"), f"{_RSS}items"}
_MEMBERSHIPS = {
    *_ONLY_HOLDERS_HAVE,
    *map(
        expanded, "dcat:record dcat:service dcat:catalog dcterms:hasPart foaf:primaryTopic".split()
    ),
    *map(expanded, "ore:aggregates rdf:first rdf:rest rdfs:member".split()),
    f"{_HYDRA}member",
    *(schema + name for schema in _SCHEMA for name in ("dataset", "hasPart")),
}
_NO_TITLES = {expanded("foaf:title"), expanded("vcard:title")}  # a person's, such as "Dr"
# A triple is stored as its number, line, property, kind of object, and object. No URI holds these.
_FIELD, _TRIPLE, _ESCAPE = "\x1f", "\x1e", "\x1b"
_NUMBERED, _BATCH, _BRIEF = 2000, 100, 10
_TRIPLES = "CREATE TABLE triples (subject, flags, body, link)"
_GROUPING = """
    CREATE TABLE nodes (name, first, flags, size, body, links);
    INSERT INTO nodes SELECT subject, min(rowid),
        max(flags & 1) | max(flags & 2) | max(flags & 4), count(*),
        group_concat(body, char(30)), group_concat(link, ' ') FROM triples GROUP BY subject;
    DROP TABLE triples;
    CREATE INDEX names ON nodes (name);
    CREATE TABLE links (name, source, kind);"""
_UNDESCRIBED = """
    CREATE INDEX by_name ON links (name, source, kind);
    INSERT INTO nodes (name, flags, size) SELECT DISTINCT name, 0, 0 FROM links
        WHERE name >= '_' AND name < '`' AND name NOT IN (SELECT name FROM nodes);"""
_EDGES = """SELECT source, nodes.rowid - 1, kind FROM nodes INDEXED BY names
    CROSS JOIN links ON links.name = nodes.name ORDER BY source"""


class Database(Protocol):
    def execute(self, statement: str, values: Sequence[Any] = ..., /) -> Iterable[Any]: ...

    def executemany(self, statement: str, rows: Iterable[Sequence[Any]], /) -> object: ...


class StoredRecord(NamedTuple):
    """One record's triples as the index stores them, which any process can map."""

    text: str
    root: str | None
    properties: Sequence[URIRef]

    @property
    def uri(self) -> str | None:
        return None if not self.root or self.root[0] == "_" else self.root

    def description_set(
        self, notices: Notices, prefixes: Mapping[str, str], lines: SourceLines | None = None
    ) -> DescriptionSet:
        primary = _node(self.root) if self.root else None
        graph = LightGraph(self._triples())
        return from_triples(graph, notices, prefixes, lines=lines, primary=primary)

    def _triples(self) -> Iterator[LightTriple[int]]:
        known, properties = _Nodes(new_uri_table()), self.properties
        term: LightTerm
        for block in self.text.split(_TRIPLE + _TRIPLE):
            name, *triples = block.split(_TRIPLE)
            subject, rows = known[name], [triple.split(_FIELD, 4) for triple in triples]
            for _, line, property, kind, text in sorted(rows):
                if kind == "<":
                    term = known[text]
                else:
                    text = _unescaped(text) if _ESCAPE in text else text
                    is_typed = ":" in kind
                    term = (text, None, known[kind]) if is_typed else (text, kind or None, None)  # type: ignore[assignment]
                predicate = properties[int(property)] if property.isdecimal() else known[property]
                yield subject, predicate, term, int(line)  # type: ignore[misc]


class _Nodes(dict[str, LightNode]):
    def __missing__(self, name: str) -> LightNode:
        node = self[name] = _node(name)
        return node


def _node(name: str) -> LightNode:
    return name if name[0] == "_" else uriref(name)


def _escaped(text: str) -> str:
    return (
        text.replace(_ESCAPE, _ESCAPE + "e")
        .replace(_TRIPLE, _ESCAPE + "t")
        .replace("\0", _ESCAPE + "0")
    )


def _unescaped(text: str) -> str:
    return (
        text.replace(_ESCAPE + "0", "\0")
        .replace(_ESCAPE + "t", _TRIPLE)
        .replace(_ESCAPE + "e", _ESCAPE)
    )


class _Role(NamedTuple):
    name: str
    flags: int
    """What the property says of its subject."""
    link: str
    is_typing: bool


class Splitter:
    """Takes triples with `add`. Without ``classes``, `records` finds the records itself."""

    def __init__(self, database: Database, classes: Collection[str]) -> None:
        self._database, self._classes = database, set(map(str, classes))
        self._properties: list[URIRef] = []
        self._roles: dict[str, _Role] = {}
        self._numbers = count()
        self.size = 0
        database.execute(_TRIPLES)

    def add(self, triples: Iterable[LightTriple[int]]) -> None:
        rows = self._rows(triples)
        while batch := list(islice(rows, _BATCH)):  # one statement for many rows is far quicker
            self.size += len(batch)
            values = ", ".join(["(?, ?, ?, ?)"] * len(batch))
            self._database.execute(
                f"INSERT INTO triples VALUES {values}", [f for row in batch for f in row]
            )

    def _rows(
        self, triples: Iterable[LightTriple[int]]
    ) -> Iterator[tuple[str, int, str, str | None]]:
        roles = self._roles
        for (subject, predicate, term, line), number in zip(triples, self._numbers, strict=False):
            name, flags, kind, is_typing = roles.get(predicate) or self._role(predicate)
            link = None
            if type(term) is tuple:
                text, kind = term[0], term[1] or str(term[2] or "")
                if _TRIPLE in text or _ESCAPE in text or "\0" in text:
                    text = _escaped(text)
            else:
                text = "_" + term if type(term) is str else str(term)
                link, kind = kind + text, "<"
                if is_typing:
                    flags = HOLDER * (text in _HOLDERS) | CHOSEN * (text in self._classes)
            body = f"{number:010x}\x1f{line}\x1f{name}\x1f{kind}\x1f{text}"
            yield "_" + subject if type(subject) is str else str(subject), flags, body, link

    def _role(self, predicate: URIRef) -> _Role:
        uri = str(predicate)
        flags = TITLED * (split_uri(uri)[1] == "title" and uri not in _NO_TITLES)
        flags |= HOLDER * (uri in _ONLY_HOLDERS_HAVE)
        link = "+" if uri in _MEMBERSHIPS or uri.startswith(f"{RDF}_") else "-"
        if len(self._properties) == _NUMBERED:
            return _Role(uri, flags, link, uri == str(RDF_TYPE))
        role = self._roles[predicate] = _Role(
            str(len(self._properties)), flags, link, uri == str(RDF_TYPE)
        )
        self._properties.append(predicate)
        return role

    def records(self, notices: Notices) -> Iterator[StoredRecord]:
        """The records in the order of their first triples, and then what belongs to none."""
        links, execute = self._links(), self._database.execute
        if not self._classes:
            partition.choose_titled(links)
        if not any(flags & CHOSEN for flags in links.flags):
            what = "is of a class to split by" if self._classes else "has a title to split by"
            notices.note("not-split", f"no resource {what}, so the graph stays one record")
        execute("CREATE TABLE roots (node INTEGER PRIMARY KEY)")
        self._database.executemany("INSERT INTO roots VALUES (?)", zip(links.flagged(CHOSEN)))
        ordered = execute(
            "SELECT node FROM roots JOIN nodes ON nodes.rowid = node + 1 ORDER BY first"
        )
        shares, brief = Partition(links), lru_cache(1000)(self._brief)
        for root, whole, hubs in shares.shares(node for (node,) in ordered):
            rows = list(self._fetched(whole))
            name = next((name for _, node, name, _ in rows if node == root), None)
            rows.sort(key=lambda row: (row[1] != root, row[0]))
            blocks = [f"{name}{_TRIPLE}{body}" for _, _, name, body in rows]
            blocks += filter(None, map(brief, hubs))
            yield StoredRecord((_TRIPLE + _TRIPLE).join(blocks), name, self._properties)
        if copied := shares.copied_blanks:
            message = f"{counted(copied, 'blank node')} had to be copied into several records"
            notices.note("shared-blank-node", f"{message}, so each has a node of its own")

    def _links(self) -> Links:
        database, links = self._database, Links()
        for statement in _GROUPING.split(";"):
            database.execute(statement)
        listed = database.execute("SELECT rowid - 1, links FROM nodes WHERE links IS NOT NULL")
        rows = (
            (link[1:], node, link[0] == "+") for node, text in listed for link in text.split(" ")
        )
        database.executemany("INSERT INTO links VALUES (?, ?, ?)", rows)
        for statement in _UNDESCRIBED.split(";"):
            database.execute(statement)
        for flags, size in database.execute(
            f"SELECT flags | {BLANK} * (name GLOB '_*'), size FROM nodes"
        ):
            links.flags.append(flags)
            links.sizes.append(size)
        counts = array("I", bytes(4 * len(links.flags)))
        for source, target, kind in database.execute(_EDGES):
            counts[source] += 1
            links.targets.append(target)
            links.is_membership.append(kind)
        links.starts.extend(accumulate(counts, initial=0))
        for node in links.flagged(HOLDER):
            if not links.members(node):  # a collection that is only described
                links.flags[node] ^= HOLDER
        return links

    def _fetched(self, nodes: list[int]) -> Iterator[tuple[int, int, str, str]]:
        for start in range(0, len(nodes), _BATCH):
            some = [node + 1 for node in nodes[start : start + _BATCH]]
            query = "SELECT first, rowid - 1, name, body FROM nodes WHERE size AND rowid IN"
            yield from self._database.execute(f"{query} ({', '.join('?' * len(some))})", some)

    def _brief(self, node: int) -> str:
        """A hub's first few literals, which say what it is."""
        ((_, _, name, body),) = self._fetched([node])
        literals = (t for t in sorted(body.split(_TRIPLE)) if t.split(_FIELD, 4)[3] != "<")
        return _TRIPLE.join([name, *some]) if (some := list(islice(literals, _BRIEF))) else ""


def classes_of(by: str | Iterable[str] | None) -> list[URIRef]:
    expect(by, Iterable | None, "the classes to split by", "a URI or several")
    names = [by] if isinstance(by, str) else by or ()
    return [as_uri(name, "a class to split by") for name in names]


def split_in_memory(
    description_set: DescriptionSet,
    classes: Collection[str],
    notices: Notices,
    lines: SourceLines | None,
) -> Iterator[StoredRecord]:
    """The same for a set that is in memory already."""
    import sqlite3

    with closing(sqlite3.connect(":memory:", check_same_thread=False)) as database:
        splitter = Splitter(database, classes)
        splitter.add(triples_with_lines(description_set, lines))
        yield from splitter.records(notices)


def split(
    description_set: DescriptionSet, by: str | Iterable[str] | None = None
) -> Iterator[DescriptionSet]:
    """A set for each instance of the classes ``by``, or else for each titled resource that no other
    leads to. It is that set's `primary`. What belongs to none forms one last set."""
    expect(description_set, DescriptionSet, "description_set", "a DescriptionSet")
    classes, notices = classes_of(by), Notices()

    def sets() -> Iterator[DescriptionSet]:
        for stored in split_in_memory(description_set, classes, notices, None):
            yield built(stored.description_set(Notices(), description_set.prefixes))
        warn(notices)

    return sets()
