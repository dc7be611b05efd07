"""Writing compact JSON-LD. Every literal is a JSON string, so no number is rewritten."""

from __future__ import annotations

import json
from typing import Any

from rdflib import URIRef

from dcam_rdf.formats.json.syntax import without_controls
from dcam_rdf.formats.prefixes import Names
from dcam_rdf.formats.rdf.outline import Outline, Pairs
from dcam_rdf.formats.writing import SerializedRecord, Writing
from dcam_rdf.mapping.to_rdf import to_triples
from dcam_rdf.mapping.triples import LightNode, LightTerm
from dcam_rdf.model.namespaces import RDF_TYPE


def write(writing: Writing) -> SerializedRecord:
    triples = list(to_triples(writing.description_set))
    terms = {t[2] if isinstance(t, tuple) else t for triple in triples for t in triple[:3]}
    # A prefix that is also a URI scheme here would capture the URIs written in full.
    schemes = {term.partition(":")[0] for term in terms if isinstance(term, URIRef)}
    names = Names(writing.description_set.prefixes, full="{}", avoid=schemes)
    outline = Outline(triples)

    def identifier(node: LightNode) -> str:
        return str(node) if isinstance(node, URIRef) else f"_:{node}"

    def value(term: LightTerm, depth: int) -> object:
        if isinstance(term, tuple):
            text, language, datatype = term
            if datatype:
                return {"@type": names[datatype], "@value": text}
            return {"@value": text, "@language": language} if language else text
        pairs = None if isinstance(term, URIRef) else outline.nested(term, depth)
        return {"@id": identifier(term)} if pairs is None else node_object(None, pairs, depth + 1)

    def node_object(node: LightNode | None, pairs: Pairs, depth: int) -> dict[str, Any]:
        entries: dict[str, list[object]] = {"@type": [], "@id": [identifier(node)] if node else []}
        for predicate, term in pairs:
            if isinstance(term, URIRef) and predicate == RDF_TYPE:
                entries["@type"].append(names[term])
            else:
                entries.setdefault(names[predicate], []).append(value(term, depth))
        return {key: found if found[1:] else found[0] for key, found in entries.items() if found}

    graph = [node_object(node, pairs, 1) for node, pairs in outline.roots()]
    document = {"@context": dict(sorted(names.used.items())), "@graph": graph}
    return writing.serialized(
        [without_controls(json.dumps(document, ensure_ascii=False, indent=2)), "\n"]
    )
