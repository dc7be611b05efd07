"""Strings, numbers and value objects. A fault in one costs no more than that value."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from dcam_rdf.errors import quoted, shorten
from dcam_rdf.formats.rdf.jsonld.graphs import Graph, Value
from dcam_rdf.formats.rdf.jsonld.literals import canonical_json, typed
from dcam_rdf.formats.rdf.jsonld.terms import INHERITED, KEYWORDS, Context, Term, is_absolute
from dcam_rdf.formats.rdf.jsonld.tree import members
from dcam_rdf.formats.rdf.quads import BASE_DIRECTION
from dcam_rdf.model.namespaces import RDF
from dcam_rdf.model.uris import resolve

_KEYWORDS_OF_VALUES = frozenset(["@value", "@type", "@language", "@direction", "@index"])


@dataclass(slots=True)
class Field:
    """An entry of an object, with the URI or keyword that its key stands for."""

    meaning: str
    key: str
    value: Any
    line: int
    context: Context


def reference(
    name: str, context: Context, graph: Graph, line: int, *, is_term: bool = False
) -> str | None:
    """The node that a name stands for. One that is still relative is the document's to resolve."""
    uri = context.expand(name, is_term=is_term)
    if uri is None or uri in KEYWORDS:
        why = "looks like a keyword" if name[:1] == "@" else "is given no URI by the @context"
        graph.leave_out(
            f"the name {quoted(name)} {why}", line, "it is left out, with all that it holds"
        )
        return None
    if context.base == INHERITED or is_absolute(uri):
        return uri
    if context.base is None:
        problem = f"the URI <{shorten(uri)}> is relative, and the @base is null"
        graph.repair("relative-uri", problem, "resolved all the same", line)
        return uri
    return resolve(uri, context.base)


def scalar(value: Any, term: Term, context: Context, graph: Graph, line: int) -> Value | None:
    """A string, number or boolean, as its key's term has it read (section 5.3)."""
    datatype = None if term.type in KEYWORDS else term.type
    if type(value) is str and datatype is None:
        if term.type in ("@id", "@vocab"):
            return reference(value, context, graph, line, is_term=term.type == "@vocab")
        language = context.language if term.language == INHERITED else term.language
        return _string(value, language, term, context, graph, line)
    return _typed(value, datatype, graph, line)


def _string(
    text: str, language: str | None, term: Term, context: Context, graph: Graph, line: int
) -> Value:
    if context.direction if term.direction == INHERITED else term.direction:
        graph.leave_out(BASE_DIRECTION, line)
    return text, language, None


def _typed(value: Any, datatype: str | None, graph: Graph, line: int) -> Value:
    if datatype == f"{RDF}langString":
        problem = "a string of type rdf:langString has no language"
        graph.leave_out(problem, line, "the type is left out")
        datatype = None
    text, datatype = typed(value, datatype, line)
    return text, None, datatype


def value_object(fields: list[Field], types: Context, graph: Graph) -> Value | None:
    """``types`` is the context in which a datatype is looked up."""
    found: dict[str, Any] = {}
    lines: dict[str, int] = {}
    for field in fields:
        meaning, value, line = field.meaning, field.value, field.line
        if meaning in found:
            graph.leave_out(f"{meaning} stands twice in one value", line, "the second is left out")
        elif meaning not in _KEYWORDS_OF_VALUES:
            graph.leave_out(f"the key {quoted(field.key)} may not stand beside @value", line)
        elif meaning != "@value" and type(value) is not str:
            graph.leave_out(f"the {meaning} of a value must be one string", line)
        else:
            found[meaning], lines[meaning] = value, line
    value, line = found.get("@value"), lines.get("@value", 0)
    language, datatype = found.get("@language"), found.get("@type")
    if datatype is not None and types.expand(datatype) == "@json" and "@value" in found:
        return canonical_json(value, line), None, f"{RDF}JSON"
    if value is None:
        return None
    if type(value) in (tuple, list):
        graph.leave_out("a @value must be a string, a number, true, false or null", line)
        return None
    if "@direction" in found:
        graph.leave_out(BASE_DIRECTION, lines["@direction"])
    if language is not None and type(value) is not str:
        graph.leave_out("only a string may have a @language", line, "the language is left out")
    elif language is not None and (language or datatype is None):
        if datatype is not None:
            problem = "a value may not have both @type and @language"
            graph.leave_out(problem, lines["@type"], "the type is left out")
        return value, language, None
    if datatype is not None:
        datatype = reference(datatype, types, graph, lines["@type"], is_term=True)
    if datatype and datatype[:2] == "_:":
        graph.leave_out("the @type of a value may not be a blank node", lines["@type"])
        datatype = None
    return _typed(value, datatype, graph, line)


def language_map(field: Field, graph: Graph) -> Iterator[tuple[Value, int]]:
    """Each string of a map whose keys are languages, with its line."""
    context, term = field.context, field.context.terms[field.key]
    for tag, texts, opened in field.value:
        language = None if context.expand(tag) == "@none" else tag
        for _, text, line in members(texts, opened):
            if type(text) is str:
                yield _string(text, language, term, context, graph, line), line
            elif text is not None:
                graph.leave_out("a value in a map of languages must be a string", line)
