"""Writing Turtle and TriG."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Mapping

from dcam_rdf.formats.prefixes import Names, prefix_lines
from dcam_rdf.formats.rdf.escapes import quote
from dcam_rdf.formats.rdf.graph_names import in_graphs, scoped
from dcam_rdf.formats.rdf.outline import Outline, Pairs
from dcam_rdf.formats.writing import SCOPE, Part, Writing
from dcam_rdf.model.namespaces import RDF_TYPE, XSD
from dcam_rdf.model.sets import index_of
from dcam_rdf.model.triples import Term, Triple
from dcam_rdf.model.uris import fault_of, uriref

_LOCAL_NAME = re.compile(r"\w(?:[\w.\-]*[\w\-])?", re.ASCII)
# Only canonical forms go without quotes, as some parsers rewrite the others.
_BARE = {
    uriref(XSD + "integer"): re.compile(r"0|-?[1-9][0-9]{0,17}").fullmatch,
    uriref(XSD + "boolean"): re.compile("true|false").fullmatch,
}
_VERBS = {RDF_TYPE: "a"}
_INDENT = "    "
_WIDTH = 80


def write(writing: Writing) -> Part:
    description_set = writing.description_set
    return writing.part(*_blocks(index_of(description_set).triples(), description_set.prefixes))


def turtle_of(triples: Iterable[Triple[object]], prefixes: Mapping[str, str]) -> str:
    """Turtle to be read by people, with long strings where text has several lines."""
    return "".join(join_turtle(iter([Part(*_blocks(triples, prefixes, _long_quote))])))


def _long_quote(text: str) -> str:
    lines = (quote(line)[1:-1] for line in text.split("\n"))
    return '"""' + "\n".join(lines) + '"""' if "\n" in text else quote(text)


def _blocks(
    triples: Iterable[Triple[object]],
    prefixes: Mapping[str, str],
    quote: Callable[[str], str] = quote,
) -> tuple[list[str], dict[str, str]]:
    """The text of each top-level subject, and the prefixes that they use."""
    names = Names(prefixes, local_name=_LOCAL_NAME)
    if "" in prefixes and not fault_of(prefixes[""]):
        names.bind("", prefixes[""])
    outline = Outline(triples)

    def spell(term: Term, depth: int) -> str:
        if type(term) is tuple:
            text, language, datatype = term
            if datatype is None:
                return f"{quote(text)}@{language}" if language else quote(text)
            bare = _BARE.get(datatype)
            return text if bare and bare(text) else f"{quote(text)}^^{names[datatype]}"
        if type(term) is not str:
            return names[term]  # type: ignore[index]
        if members := outline.collection(term, depth):
            return f"( {' '.join([spell(member, depth + 1) for member in members])} )"
        pairs = outline.nested(term, depth)
        if pairs is None:
            return f"_:{SCOPE}{term}"
        lines = predicates(pairs, depth + 1)
        line = " ; ".join(lines)
        if len(line) <= _WIDTH and "\n" not in line:
            return f"[ {line} ]" if line else "[]"
        inner = f"\n{_INDENT * (depth + 1)}"
        return f"[{inner}{f' ;{inner}'.join(lines)}\n{_INDENT * depth}]"

    def predicates(pairs: Pairs, depth: int) -> list[str]:
        groups: list[list[str]] = []
        last = None
        for predicate, term in pairs:
            verb, text = _VERBS.get(predicate) or names[predicate], spell(term, depth)
            # A value of several lines, or the one after it, starts afresh with its predicate.
            if verb == last and "\n" not in text and "\n" not in groups[-1][-1]:
                groups[-1].append(text)
            else:
                groups.append([f"{verb} {text}"])
                last = verb
        return [f",\n{_INDENT * (depth + 1)}".join(group) for group in groups]

    body = []
    for node, pairs in outline.roots():
        subject = "[]" if node is None else f"_:{SCOPE}{node}" if type(node) is str else names[node]
        body.append(f"{subject}\n{_INDENT}" + f" ;\n{_INDENT}".join(predicates(pairs, 1)) + " .\n")
    return body, names.used


def join_turtle(parts: Iterator[Part]) -> Iterator[str]:
    return _joined(("", part) for part in scoped(parts))


def join_trig(parts: Iterator[Part]) -> Iterator[str]:
    return _joined((f"{name} {{\n".lstrip(), part) for name, part in in_graphs(parts))


def _joined(parts: Iterable[tuple[str, Part]]) -> Iterator[str]:
    declared: dict[str, str] = {}
    for number, (opening, part) in enumerate(parts):
        if number:
            yield "\n"
        new = {p: ns for p, ns in part.prefixes.items() if declared.get(p) != ns}
        declared |= new
        yield from prefix_lines(new)
        yield opening
        for position, block in enumerate(part.body):
            if opening:
                block = _INDENT + block[:-1].replace("\n", f"\n{_INDENT}") + "\n"
            yield f"\n{block}" if position else block
        if opening:
            yield "}\n"
