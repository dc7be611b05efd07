"""Writing compact JSON-LD. Every literal is a JSON string, so no number is rewritten."""

from __future__ import annotations

import json
from collections.abc import Iterable

from dcam_rdf.formats.json.syntax import without_controls
from dcam_rdf.formats.prefixes import Names
from dcam_rdf.formats.rdf.outline import Outline, Pairs
from dcam_rdf.formats.writing import SerializedRecord, Writing
from dcam_rdf.mapping.to_rdf import to_triples
from dcam_rdf.mapping.triples import LightNode, LightTerm, LightTriple, is_literal, is_uri
from dcam_rdf.model.namespaces import RDF_TYPE


def write(writing: Writing) -> SerializedRecord:
    triples = list(to_triples(writing.description_set))
    # A prefix that is also a URI scheme here would capture the URIs that are written in full.
    names = Names(writing.description_set.prefixes, full="{}", avoid=_schemes_in(triples))
    graph = _NodeObjects(Outline(triples), names).at_top_level()
    document = {"@context": dict(sorted(names.used.items())), "@graph": graph}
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


class _NodeObjects:
    """Turns the outline of a graph into the objects that JSON is to hold."""

    def __init__(self, outline: Outline, names: Names) -> None:
        self._outline = outline
        self._names = names

    def at_top_level(self) -> list[object]:
        return [self._node_object(node, pairs, 1) for node, pairs in self._outline.roots()]

    def _node_object(self, node: LightNode | None, pairs: Pairs, depth: int) -> object:
        values_by_key: dict[str, list[object]] = {"@type": [], "@id": []}
        if node:
            values_by_key["@id"].append(_identifier(node))
        for predicate, term in pairs:
            if is_uri(term) and predicate == RDF_TYPE:
                values_by_key["@type"].append(self._names[term])
            else:
                key = self._names[predicate]
                values_by_key.setdefault(key, []).append(self._value(term, depth))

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
        pairs = None if is_uri(term) else self._outline.nested(term, depth)
        if pairs is None:
            return {"@id": _identifier(term)}
        return self._node_object(None, pairs, depth + 1)


def _identifier(node: LightNode) -> str:
    return str(node) if is_uri(node) else f"_:{node}"
