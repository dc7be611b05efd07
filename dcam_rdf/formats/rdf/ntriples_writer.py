"""Writing N-Triples and N-Quads."""

from __future__ import annotations

from collections.abc import Iterator

from dcam_rdf.formats.rdf.escapes import quote
from dcam_rdf.formats.rdf.graph_names import in_graphs, scoped
from dcam_rdf.formats.writing import SCOPE, Part, Writing
from dcam_rdf.model.sets import index_of
from dcam_rdf.model.triples import Term


def write(writing: Writing) -> Part:
    triples = index_of(writing.description_set).triples()
    lines = dict.fromkeys(f"{spell(s)} {spell(p)} {spell(o)} .\n" for s, p, o, _ in triples)
    return writing.part(lines)


def spell(term: Term) -> str:
    if type(term) is not tuple:
        return f"_:{SCOPE}{term}" if type(term) is str else f"<{term}>"
    text, language, datatype = term
    if datatype:
        return f"{quote(text)}^^<{datatype}>"
    return f"{quote(text)}@{language}" if language else quote(text)


def join_ntriples(parts: Iterator[Part]) -> Iterator[str]:
    for part in scoped(parts):
        yield from part.body


def join_nquads(parts: Iterator[Part]) -> Iterator[str]:
    for name, part in in_graphs(parts):
        yield from (f"{line[:-2]}{name} .\n" if name else line for line in part.body)
