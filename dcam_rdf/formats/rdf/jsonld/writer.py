"""Writing compact JSON-LD. Every literal is a JSON string, so no number is rewritten."""

from __future__ import annotations

import json
from collections.abc import Iterable

from dcam_rdf.formats.json.syntax import without_controls
from dcam_rdf.formats.prefixes import Names
from dcam_rdf.formats.rdf.outline import Outline, Pairs, is_empty_list, is_nil, is_type, outline_for
from dcam_rdf.formats.writing import SerializedRecord, Writing
from dcam_rdf.mapping.to_rdf import to_triples
from dcam_rdf.mapping.triples import LightNode, LightTerm, LightTriple, is_literal, is_uri
from dcam_rdf.model.uris import split


def write(writing: Writing) -> SerializedRecord:
    triples = list(to_triples(writing.description_set))
    # A prefix that is also a URI scheme here would capture the URIs that are written in full.
    schemes = _schemes_in(triples)
    names = _Terms(writing.description_set.prefixes, full="{}", avoid=schemes, allows_empty=True)
    graph = _NodeObjects(outline_for(writing, triples), names).at_top_level()
    document: dict[str, object] = {"@context": names.context()}
    if writing.layout.nested and len(graph) == 1:
        document |= graph[0]
    else:
        document["@graph"] = graph
    if writing.layout.frame:
        document = writing.layout.frame.apply(document, writing)
    text = json.dumps(document, ensure_ascii=False, indent=2)
    return writing.serialized([without_controls(text), "\n"])


def _schemes_in(triples: Iterable[LightTriple[object]]) -> set[str]:
    nodes: set[LightNode | None] = set()
    for subject, predicate, term, _ in triples:
        if is_literal(term):
            _, _, datatype = term
            nodes.update((subject, predicate, datatype))
        else:
            nodes.update((subject, predicate, term))
    return {node.partition(":")[0] for node in nodes if is_uri(node)}


class _Terms(Names):
    """The names of properties, classes and datatypes. The empty prefix serves as ``@vocab``."""

    def __missing__(self, uri: str) -> str:
        namespace, local = split(uri)
        is_in_vocabulary = self._prefix_of.get(namespace) == ""
        if is_in_vocabulary and local in self._prefix_of.values():
            name = str(uri)  # By itself, this local name would mean the prefix's namespace.
        else:
            name = super().__missing__(uri).removeprefix(":")
        self[uri] = name
        return name

    def context(self) -> dict[str, str]:
        return {prefix or "@vocab": namespace for prefix, namespace in sorted(self.used.items())}


class _NodeObjects:
    """Turns the outline of a graph into the objects that JSON is to hold."""

    def __init__(self, outline: Outline, names: Names) -> None:
        self._outline = outline
        self._names = names

    def at_top_level(self) -> list[dict[str, object]]:
        return [self._node_object(node, pairs, 1) for node, pairs in self._outline.roots()]

    def _node_object(self, node: LightNode | None, pairs: Pairs, depth: int) -> dict[str, object]:
        values_by_key: dict[str, list[object]] = {"@type": [], "@id": []}
        if node:
            values_by_key["@id"].append(_identifier(node))
        # From the first type that is no URI, types are plain values, so that they keep their order.
        is_among_classes = True
        for predicate, term in pairs:
            if is_among_classes and is_type(predicate) and is_uri(term):
                values_by_key["@type"].append(self._names[term])
                continue
            is_among_classes = False
            values = values_by_key.setdefault(self._names[predicate], [])
            if is_empty_list(predicate, term):
                values.append({"@list": []})
            else:
                values.append(self._value(term, depth))

        entries: dict[str, object] = {}
        for key, values in values_by_key.items():
            if values:
                entries[key] = values[0] if len(values) == 1 else values
        return entries

    def _value(self, term: LightTerm, depth: int) -> object:
        if is_literal(term):
            text, language, datatype = term
            if datatype:
                return {"@type": self._names[datatype], "@value": text}
            if language:
                return {"@value": text, "@language": language}
            return text
        if members := self._outline.collection(term, depth):
            return {"@list": [self._member(member, depth + 1) for member in members]}
        name, pairs = self._outline.in_place(term, depth)
        if name and not pairs:
            return {"@id": _identifier(name)}
        return self._node_object(name, pairs, depth + 1)

    def _member(self, term: LightTerm, depth: int) -> object:
        return {"@list": []} if is_nil(term) else self._value(term, depth)


def _identifier(node: LightNode) -> str:
    return str(node) if is_uri(node) else f"_:{node}"
