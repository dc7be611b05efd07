"""Finding the context that holds in a JSON object, and what each of its keys means there."""

from __future__ import annotations

from collections.abc import Iterator
from operator import itemgetter

from dcam_rdf.errors import ParseError, quoted
from dcam_rdf.formats.rdf.jsonld.contexts import Contexts
from dcam_rdf.formats.rdf.jsonld.graphs import Graph
from dcam_rdf.formats.rdf.jsonld.terms import UNDEFINED, Context, is_like_keyword
from dcam_rdf.formats.rdf.jsonld.tree import Entry, members
from dcam_rdf.formats.rdf.jsonld.values import Field

_LEFT_OUT = "its values are left out"


def outside_type(entries: tuple[Entry, ...], context: Context) -> Context:
    """A type's own context reaches the values of its node, but no other node (step 7)."""
    if context.previous is None:
        return context
    meanings = [context.meaning(key) for key, _, _ in entries]
    return context if "@value" in meanings or meanings == ["@id"] else context.previous


def fields_of(
    entries: tuple[Entry, ...], context: Context, contexts: Contexts, graph: Graph
) -> tuple[list[Field], Context]:
    """The entries that mean something, and the context in which the object's types are named."""
    for key, value, line in entries:
        if key == "@context":
            context = contexts.embedded(context, value, line)
    inner = _within_types(entries, context, contexts) if contexts.has_scoped else context
    return list(_fields(entries, inner, contexts, graph)), context


def _within_types(entries: tuple[Entry, ...], types: Context, contexts: Contexts) -> Context:
    context = types
    typings = [entry for entry in entries if types.meaning(entry[0]) == "@type"]
    for _, value, line in sorted(typings, key=itemgetter(0)):
        for name in sorted(name for _, name, _ in members(value, line) if type(name) is str):
            term = types.terms.get(name, UNDEFINED)
            context = contexts.scoped(context, term, line, propagates=False)
    return context


def _fields(
    entries: tuple[Entry, ...], context: Context, contexts: Contexts, graph: Graph
) -> Iterator[Field]:
    for key, value, line in entries:
        meaning = context.meaning(key)
        if meaning is None:
            _leave_out((key, value, line), context, graph)
        elif meaning == "@nest":
            term = context.terms.get(key, UNDEFINED)
            inner = contexts.scoped(context, term, line, may_override=True)
            for _, nested, at in members(value, line):
                if type(nested) is not tuple or any(
                    inner.meaning(e[0]) == "@value" for e in nested
                ):
                    raise ParseError("@nest must hold objects, and no @value", line=at)
                yield from _fields(nested, inner, contexts, graph)
        elif meaning != "@context":
            yield Field(meaning, key, value, line, context)


def _leave_out(entry: Entry, context: Context, graph: Graph) -> None:
    key, value, line = entry
    if key == "is_public" and value is False:  # Omeka S exports private values to those logged in
        message = 'a value is marked "is_public": false; it is read like the public ones'
        graph.notices.note("guessed", message, line)
    if value is None or value in ([], ()):
        return
    if is_like_keyword(key):
        graph.leave_out(f"{key} is no JSON-LD keyword", line, _LEFT_OUT)
    elif key in context.terms and context.terms[key].uri is None:
        message = f"the @context sets the key {quoted(key)} to null; {_LEFT_OUT}"
        graph.notices.note("left-out", message, line)
    else:
        graph.leave_out(f"the @context gives the key {quoted(key)} no URI", line, _LEFT_OUT)
