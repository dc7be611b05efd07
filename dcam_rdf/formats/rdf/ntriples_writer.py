"""Writing N-Triples and N-Quads."""

from __future__ import annotations

from dataclasses import replace

from dcam_rdf.formats.rdf.escapes import quote
from dcam_rdf.formats.rdf.graph_names import DatasetJoiner, RdfJoiner
from dcam_rdf.formats.writing import SCOPE, SerializedRecord, Writing, in_pieces_with_shared
from dcam_rdf.mapping.to_rdf import to_triples
from dcam_rdf.mapping.triples import VALUE_PREDICATES, LightLiteral, LightTerm


def write(writing: Writing) -> SerializedRecord:
    lines: dict[str, None] = {}  # A set that keeps its order, so that no triple is written twice.
    shared: dict[int, str] = {}
    last_subject = None
    line_start = ""
    for subject, predicate, term, _ in to_triples(writing.description_set):
        if subject is not last_subject:
            last_subject = subject
            line_start = spell(subject) + " <"
        line = "".join((line_start, predicate, "> ", spell(term), " .\n"))
        if predicate in VALUE_PREDICATES and SCOPE not in line and line not in lines:
            shared[len(lines)] = line
        lines[line] = None
    body, shared_pieces = in_pieces_with_shared(list(lines), shared)
    return replace(writing.serialized(body), shared_pieces=shared_pieces)


def spell(term: LightTerm) -> str:
    """A term in N-Triples. URIs are joined, as `+` and f-strings are slow with a `URIRef`."""
    # This is called for every triple, so the tests of `is_literal` and `is_blank` are written out.
    is_node = type(term) is not tuple
    if is_node:
        is_blank = type(term) is str
        return f"_:{SCOPE}{term}" if is_blank else "".join(("<", term, ">"))  # type: ignore[arg-type]
    literal: LightLiteral = term  # type: ignore[assignment]
    text, language, datatype = literal
    if datatype:
        return "".join((quote(text), "^^<", datatype, ">"))
    return f"{quote(text)}@{language}" if language else quote(text)


class NTriplesJoiner(RdfJoiner):
    """Puts the lines of each record after those of the one before."""

    def add(self, record: SerializedRecord) -> list[str]:
        return self.body_in_one_graph(record)


class NQuadsJoiner(DatasetJoiner):
    """Adds the name of a record's graph to each of its lines."""

    def graph(self, name: str, body: list[str], record: SerializedRecord) -> list[str]:
        if not name:
            return body
        return [piece.replace(" .\n", f" {name} .\n") for piece in body]
