"""Writing N-Triples and N-Quads."""

from __future__ import annotations

from collections.abc import Iterator

from dcam_rdf.formats.rdf.escapes import quote
from dcam_rdf.formats.rdf.graph_names import in_graphs, scoped
from dcam_rdf.formats.writing import SCOPE, Part, Writing, in_pieces
from dcam_rdf.model.sets import index_of
from dcam_rdf.model.triples import Term


def write(writing: Writing) -> Part:
    lines: dict[str, None] = {}
    last, start = None, ""
    for subject, predicate, term, _ in index_of(writing.description_set).bare_triples():
        if subject is not last:
            last, start = subject, spell(subject) + " <"
        lines["".join((start, predicate, "> ", spell(term), " .\n"))] = None
    return writing.part(in_pieces(lines))


def spell(term: Term) -> str:
    if type(term) is not tuple:
        return f"_:{SCOPE}{term}" if type(term) is str else "".join(("<", term, ">"))  # type: ignore[arg-type]
    text, language, datatype = term
    if datatype:
        return "".join((quote(text), "^^<", datatype, ">"))
    return f"{quote(text)}@{language}" if language else quote(text)


def join_ntriples(parts: Iterator[Part]) -> Iterator[str]:
    for part in scoped(parts):
        yield from part.body


def join_nquads(parts: Iterator[Part]) -> Iterator[str]:
    for name, part in in_graphs(parts):
        yield from (p.replace(" .\n", f" {name} .\n") if name else p for p in part.body)
