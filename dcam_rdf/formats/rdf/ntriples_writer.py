"""Writing N-Triples and N-Quads."""

from __future__ import annotations

from dcam_rdf.formats.rdf.escapes import quote
from dcam_rdf.formats.rdf.graph_names import DatasetJoiner, RdfJoiner
from dcam_rdf.formats.writing import SCOPE, SerializedRecord, Writing, in_pieces
from dcam_rdf.mapping.to_rdf import to_triples
from dcam_rdf.mapping.triples import LightTerm


def write(writing: Writing) -> SerializedRecord:
    lines: dict[str, None] = {}
    last, start = None, ""
    for subject, predicate, term, _ in to_triples(writing.description_set):
        if subject is not last:
            last, start = subject, spell(subject) + " <"
        lines["".join((start, predicate, "> ", spell(term), " .\n"))] = None
    return writing.serialized(in_pieces(lines))


def spell(term: LightTerm) -> str:
    if type(term) is not tuple:
        return f"_:{SCOPE}{term}" if type(term) is str else "".join(("<", term, ">"))  # type: ignore[arg-type]
    text, language, datatype = term
    if datatype:
        return "".join((quote(text), "^^<", datatype, ">"))
    return f"{quote(text)}@{language}" if language else quote(text)


class NTriplesJoiner(RdfJoiner):
    def add(self, record: SerializedRecord) -> list[str]:
        return self.body_with_labels(record)


class NQuadsJoiner(DatasetJoiner):
    def graph(self, name: str, body: list[str], record: SerializedRecord) -> list[str]:
        if not name:
            return body
        return [piece.replace(" .\n", f" {name} .\n") for piece in body]
