"""Writing RDF/XML."""

from __future__ import annotations

from collections.abc import Iterator

from rdflib import URIRef

from dcam_rdf.formats.markup.spelling import (
    DECLARATION,
    attributes,
    declarations,
    element,
    escape_text,
    spellable,
    split_name,
)
from dcam_rdf.formats.prefixes import Names
from dcam_rdf.formats.rdf.outline import Outline, Pairs
from dcam_rdf.formats.rdf.rdfxml.roles import NO_NODE, NO_PROPERTY
from dcam_rdf.formats.writing import SerializedRecord, Writing
from dcam_rdf.mapping.to_rdf import traced_triples
from dcam_rdf.mapping.triples import LightNode, LightTerm, LightTriple
from dcam_rdf.model import ValueString
from dcam_rdf.model.namespaces import RDF, RDF_TYPE, short_name
from dcam_rdf.model.values import cite

_RESERVED = NO_NODE | NO_PROPERTY


def write(writing: Writing) -> SerializedRecord:
    prefixes = {p: ns for p, ns in writing.description_set.prefixes.items() if p != "rdf"}
    names = Names({"rdf": RDF, **prefixes})
    names.prefix(RDF)
    outline = Outline(_spellable_triples(writing))

    def tag_of(uri: URIRef) -> str:
        namespace, local = split_name(uri) or ("", "")
        return f"{names.prefix(namespace)}:{local}"

    def node_element(node: LightNode | None, pairs: Pairs, depth: int) -> str:
        tag = "rdf:Description"
        if kind := _leading_type(pairs):
            tag = tag_of(kind)
            del pairs[RDF_TYPE, kind]
        key = "rdf:about" if isinstance(node, URIRef) else "rdf:nodeID"
        return element(depth, tag, {key: node}, property_elements(pairs, depth + 1))

    def property_elements(pairs: Pairs, depth: int) -> str:
        return "".join([property_element(tag_of(p), term, depth) for p, term in pairs])

    def property_element(tag: str, term: LightTerm, depth: int) -> str:
        if isinstance(term, tuple):
            given = attributes({"xml:lang": term[1], "rdf:datatype": term[2]})
            return f"{'  ' * depth}<{tag}{given}>{escape_text(term[0])}</{tag}>\n"
        if isinstance(term, URIRef):
            return element(depth, tag, {"rdf:resource": term})
        pairs = outline.nested(term, depth)
        if pairs is None:
            return element(depth, tag, {"rdf:nodeID": term})
        if _leading_type(pairs):
            return element(depth, tag, {}, node_element(None, pairs, depth + 1))
        content = property_elements(pairs, depth + 1)
        return element(depth, tag, {"rdf:parseType": "Resource"}, content)

    body = [node_element(node, pairs, 1) for node, pairs in outline.roots()]
    opening = f"<rdf:RDF{declarations(names.used)}>\n"
    return writing.serialized([DECLARATION, opening, *body, "</rdf:RDF>\n"])


def _is_element_name(uri: URIRef) -> bool:
    return split_name(uri) is not None and str(uri) not in _RESERVED


def _leading_type(pairs: Pairs) -> URIRef | None:
    predicate, term = next(iter(pairs), (None, None))
    fits = isinstance(term, URIRef) and predicate == RDF_TYPE and _is_element_name(term)
    return term if fits and isinstance(term, URIRef) else None


def _spellable_triples(writing: Writing) -> Iterator[LightTriple[object]]:
    for subject, predicate, term, origin in traced_triples(writing.description_set):
        spelled, loss = term, None
        if not (has_name := _is_element_name(predicate)):
            loss = "the whole statement, as RDF/XML has no element name for this property"
        elif isinstance(term, tuple):
            text, loss = spellable(term[0])
            spelled = text, term[1], term[2]
        if loss:
            value = cite(origin if isinstance(origin, ValueString) else origin.value)
            about = f" about <{subject}>" if isinstance(subject, URIRef) else ""
            writing.losses.append(f"{short_name(predicate)} {value}{about}: {loss}")
        if has_name:
            yield subject, predicate, spelled, origin
