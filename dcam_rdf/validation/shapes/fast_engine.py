"""The fast engine: the Rust package ``shacl``, for shapes that keep to SHACL Core.

The package takes text and gives text, and has no code for a network. The shapes are written out
for it once, in Turtle, each under a number. For each record it is sent the triples that the shapes
can reach from the focus nodes, and three more kinds of triple (``x:`` stands for ``urn:x-dcam:``):

``x:run x:check:7 ex:a``
    asks for shape 7 to be checked on ``ex:a``. Its only target is the objects of ``x:check:7``.
``x:run x:fails:7 ex:a``
    marks ``ex:a`` as failing one of the `direct` tests of shape 7. Each link to that shape has a
    guard that fails on a marked node, so the mark counts beneath ``sh:or`` or ``sh:not``.
``x:b1 x:is _:b1``
    gives away the new name of a blank node, since the package renames them. One more shape, the
    namer, fails on each such triple, and its result has both names.
"""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from typing import Any

from rdflib import URIRef

from dcam_rdf.errors import InstallationError
from dcam_rdf.formats.rdf.escapes import quote
from dcam_rdf.mapping.triples import LightTerm, is_blank, is_literal
from dcam_rdf.model.namespaces import RDF_LANG_STRING, RDF_TYPE, SH, XSD_STRING
from dcam_rdf.model.uris import uriref
from dcam_rdf.validation.engine import Result
from dcam_rdf.validation.shapes import direct
from dcam_rdf.validation.shapes.direct import Trial
from dcam_rdf.validation.shapes.focus import Recursion, leading_to
from dcam_rdf.validation.shapes.graphs import (
    SUB_CLASS_OF,
    IndexedGraph,
    path_in_turtle,
    properties_in,
)
from dcam_rdf.validation.shapes.literals import is_ill_typed
from dcam_rdf.validation.shapes.model import (
    DISJOINT,
    TAKES_NUMBER,
    TAKES_SHAPE,
    TAKES_SHAPE_LIST,
    Shape,
    ShapeCheck,
    ShapeResult,
    ShapesGraph,
    text_of,
)

_OURS = "urn:x-dcam:"
# The package has its own opinion of which literals are well-typed. So it is shown no datatype that
# it knows: each gets one of these prefixes, which says what we think of the literal.
_WELL_TYPED = f"{_OURS}valid:"
_ILL_TYPED = f"{_OURS}faulty:"
_STRING_DATATYPES = (XSD_STRING, RDF_LANG_STRING)
_NAMER = f"<{_OURS}namer>"
_PREAMBLE = f"""@prefix sh: <{SH}> .
{_NAMER} sh:targetSubjectsOf <{_OURS}is> ; sh:path <{_OURS}is> ; sh:nodeKind sh:IRI .
"""


class UnsuitedError(Exception):
    """The package refuses something that pyshacl takes, such as a URI that is not quite valid."""


class FastEngine:
    """The `Engine` that runs on the Rust package."""

    def __init__(self, shapes: ShapesGraph, recursion: Recursion) -> None:
        try:
            from shacl import Shapes
        except ImportError as error:
            raise InstallationError.of("shacl", error) from None
        all_shapes = list(shapes.shapes.values())
        self._numbers = {shape: number for number, shape in enumerate(all_shapes)}
        self._shape_named = {self._name(shape): shape for shape in all_shapes}
        self._links = {shape: recursion.kept_links(shape) for shape in all_shapes}
        self._tested = {shape for shape in all_shapes if direct.has_tests(shape)}
        self._leading_to_tests = leading_to(self._tested, all_shapes)
        self._ways_to_tests = {shape: self._ways_on(shape) for shape in all_shapes}
        self._forwards, self._backwards = _properties_followed(all_shapes)
        text = "".join(line for shape in all_shapes for line in self._turtle(shape))
        try:
            self._compiled = Shapes.from_turtle(_PREAMBLE + text)
        except ValueError as error:
            raise UnsuitedError(error) from None

    def prepare(self, trial: Trial) -> list[ShapeCheck]:
        """SHACL Core has no rules, and no targets that need a query."""
        return []

    def results(self, trial: Trial, checks: Sequence[ShapeCheck]) -> list[ShapeResult]:
        direct_results, marked = self._test_directly(trial, checks)
        text = self._ntriples(trial.graph, checks, marked)
        try:
            report = self._compiled.validate_text(text, "ntriples")
        except ValueError as error:
            raise UnsuitedError(error) from None
        return direct_results + self._read_results(report.results)

    # Writing the shapes

    def _name(self, shape: Shape, role: str = "shape") -> str:
        return f"<{_OURS}{role}:{self._numbers[shape]}>"

    def _turtle(self, shape: Shape) -> Iterator[str]:
        name = self._name(shape)
        yield f"{name} a sh:{'Property' if shape.path else 'Node'}Shape .\n"
        yield f"{name} sh:targetObjectsOf {self._name(shape, 'check')} .\n"
        if shape.path:
            yield f"{name} sh:path {path_in_turtle(shape.path)} .\n"
        for parameter, argument in direct.left_to_engine(shape):
            for spelling in self._spell_argument(shape, parameter, argument):
                yield f"{name} sh:{parameter} {spelling} .\n"

    def _spell_argument(self, shape: Shape, parameter: str, argument: LightTerm) -> list[str]:
        """The objects that stand for an argument: none for a cut link, and two with a guard."""
        if parameter not in TAKES_SHAPE and parameter not in TAKES_SHAPE_LIST:
            return [_spell_plain_argument(shape, parameter, argument)]
        members = [
            link.shape
            for link in self._links[shape]
            if link.parameter == parameter and link.argument == argument
        ]
        if parameter == "property":
            return [spelling for member in members for spelling in self._with_guard(member)]
        spellings = [self._as_one_shape(member) for member in members]
        if parameter in TAKES_SHAPE_LIST:
            return [f"( {' '.join(spellings)} )"]
        rivals = shape.linked_by(DISJOINT) if parameter == "qualifiedValueShape" else []
        if rivals:
            spellings += [f"[ sh:not {self._as_one_shape(rival)} ]" for rival in rivals]
            return [f"[ sh:and ( {' '.join(spellings)} ) ]"]
        return spellings

    def _with_guard(self, shape: Shape) -> list[str]:
        """The shape's name, and its guard if it has direct tests."""
        if shape not in self._tested:
            return [self._name(shape)]
        guard = f"[ sh:path [ sh:inversePath {self._name(shape, 'fails')} ] ; sh:maxCount 0 ]"
        return [self._name(shape), guard]

    def _as_one_shape(self, shape: Shape) -> str:
        if shape not in self._tested:
            return self._name(shape)
        return f"[ sh:and ( {' '.join(self._with_guard(shape))} ) ]"

    # Running the direct tests

    def _ways_on(self, shape: Shape) -> list[tuple[Shape, bool]]:
        """The next shapes towards a direct test, each with whether ``sh:property`` leads there."""
        ways = [(link.shape, link.parameter == "property") for link in self._links[shape]]
        return [
            (inner, is_property) for inner, is_property in ways if inner in self._leading_to_tests
        ]

    def _test_directly(
        self, trial: Trial, checks: Sequence[ShapeCheck]
    ) -> tuple[list[ShapeResult], list[ShapeCheck]]:
        """The results to report, and the failures to mark, which only decide a shape further up.

        A result is reported if nothing but ``sh:property`` leads to its shape.
        """
        results: list[ShapeResult] = []
        marked: list[ShapeCheck] = []
        waiting = [
            (shape, focus, True) for shape, focus in checks if shape in self._leading_to_tests
        ]
        seen: set[tuple[Shape, LightTerm, bool]] = set()
        for step in waiting:  # The list grows as it is read.
            shape, focus, is_reported = step
            # SHACL reports a node once for each way to it.
            if shape.is_deactivated or (step in seen and not is_reported):
                continue
            seen.add(step)
            values = shape.values(trial.graph, focus)
            if shape in self._tested:
                found = list(direct.results(trial, shape, focus, values))
                if is_reported:
                    results += found
                elif found:
                    marked.append((shape, focus))
            for inner, is_property in self._ways_to_tests[shape]:
                is_inner_reported = is_reported and is_property
                waiting += [(inner, value, is_inner_reported) for value in values]
        return results, marked

    # Writing a record, and reading its results

    def _ntriples(
        self, graph: IndexedGraph[Any], checks: Sequence[ShapeCheck], marked: list[ShapeCheck]
    ) -> str:
        spellings = _SpellingCache()
        lines = list(self._reachable(graph, [focus for _, focus in checks], spellings))
        for role, pairs in (("check", checks), ("fails", marked)):
            for shape, focus in pairs:
                lines.append(f"<{_OURS}run> {self._name(shape, role)} {spellings[focus]} .\n")
        for label in filter(is_blank, spellings):
            lines.append(f"<{_OURS}{label}> <{_OURS}is> _:{label} .\n")
        return "".join(lines)

    def _reachable(
        self, graph: IndexedGraph[Any], waiting: list[LightTerm], spellings: _SpellingCache
    ) -> Iterator[str]:
        """The triples that the shapes' properties can reach from these nodes."""
        seen: set[LightTerm] = set()
        for node in waiting:  # The list grows as it is read.
            if node in seen:
                continue
            seen.add(node)
            for property, terms in graph.about(node).items():
                if property in self._forwards:
                    start = f"{spellings[node]} {spellings[property]} "
                    yield from [f"{start}{spellings[term]} .\n" for term in terms]
                    waiting += terms
            for property in self._backwards:
                for subject in graph.subjects(property, node):
                    yield f"{spellings[subject]} {spellings[property]} {spellings[node]} .\n"
                    waiting.append(subject)

    def _read_results(self, their_results: Sequence[Any]) -> list[ShapeResult]:
        terms = _TermCache()
        for theirs in their_results:
            if theirs.source_shape == _NAMER:
                label = theirs.focus_node.removeprefix(f"<{_OURS}").removesuffix(">")
                terms[theirs.value] = label
        results: list[ShapeResult] = []
        for theirs in their_results:
            shape = self._shape_named.get(theirs.source_shape)
            if shape:  # The namer and the guards are not the user's shapes.
                value = None if theirs.value is None else terms[theirs.value]
                component = uriref(theirs.component_iri)
                results.append(Result(shape, terms[theirs.focus_node], component, value))
        return results


def _properties_followed(shapes: list[Shape]) -> tuple[set[LightTerm], list[URIRef]]:
    """The properties that the shapes follow forwards, and those that they follow backwards."""
    forwards: set[LightTerm] = {RDF_TYPE, SUB_CLASS_OF}
    backwards: dict[URIRef, None] = {}
    for shape in shapes:
        forwards.update(shape.arguments.get("equals", ()))
        forwards.update(shape.arguments.get("disjoint", ()))
        if not shape.path:
            continue
        for property, is_backwards in properties_in(shape.path):
            if is_backwards:
                backwards[property] = None
            else:
                forwards.add(property)
    return forwards, list(backwards)


def _spell_plain_argument(shape: Shape, parameter: str, argument: LightTerm) -> str:
    """An argument that holds no shape, in Turtle."""
    if parameter == "in":
        return f"( {' '.join(map(_spell, shape.lists[argument]))} )"
    if parameter == "datatype" and argument not in _STRING_DATATYPES:
        return f"<{_WELL_TYPED}{argument}>"
    if parameter == "uniqueLang":
        return "true"
    if parameter in TAKES_NUMBER:
        return text_of(argument)
    return _spell(argument)


def _spell(term: LightTerm) -> str:
    """A term in N-Triples, with its datatype disguised."""
    if isinstance(term, URIRef):
        return "".join(("<", term, ">"))
    if not is_literal(term):
        return f"_:{term}"
    text, language, datatype = term
    if datatype:
        prefix = _ILL_TYPED if is_ill_typed(text, datatype) else _WELL_TYPED
        return f"{quote(text)}^^<{prefix}{datatype}>"
    return f"{quote(text)}@{language}" if language else quote(text)


class _SpellingCache(dict[LightTerm, str]):
    """The spelling of each term that has been asked for."""

    def __missing__(self, term: LightTerm) -> str:
        spelling = self[term] = _spell(term)
        return spelling


class _TermCache(dict[str, LightTerm]):
    """The term for each spelling in the package's results. Blank nodes must be put in first."""

    def __missing__(self, spelling: str) -> LightTerm:
        if spelling.startswith("<"):
            return self.setdefault(spelling, uriref(spelling[1:-1]))
        string, closing_quote, suffix = spelling.rpartition('"')
        text = json.loads(string + closing_quote, strict=False)
        if suffix.startswith("@"):
            return text, suffix.removeprefix("@"), None
        disguised = suffix.removeprefix("^^<").removesuffix(">")
        datatype = disguised.removeprefix(_WELL_TYPED).removeprefix(_ILL_TYPED)
        return text, None, uriref(datatype) if datatype else None
