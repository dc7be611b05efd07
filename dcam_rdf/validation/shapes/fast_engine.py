"""The fast engine: the Rust package ``shacl``, for shapes that keep to SHACL Core.

It takes text and gives text, and has no code for a network. It is told each check as a triple,
and is sent only the triples that the shapes can reach from there.
"""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from typing import Any

from rdflib import URIRef

from dcam_rdf.errors import InstallationError
from dcam_rdf.formats.rdf.escapes import quote
from dcam_rdf.mapping.triples import LightTerm
from dcam_rdf.model.namespaces import RDF_LANG_STRING, RDF_TYPE, SH, XSD_STRING
from dcam_rdf.model.uris import uriref
from dcam_rdf.validation.shapes import direct, paths
from dcam_rdf.validation.shapes.graphs import SUB_CLASS_OF, TripleIndex
from dcam_rdf.validation.shapes.literals import is_ill_typed
from dcam_rdf.validation.shapes.model import (
    CORE,
    ONE_SHAPE,
    SHAPE_LISTS,
    TRUE,
    Check,
    Result,
    Shape,
    Trial,
)
from dcam_rdf.validation.shapes.reading import ShapesGraph
from dcam_rdf.validation.shapes.recursion import Recursion, leading_to

_OURS = "urn:x-dcam:"
# It has its own opinion of which literals are well-typed, so it is shown no datatype that it knows.
_VALID, _ILL = f"{_OURS}valid:", f"{_OURS}faulty:"
_STRINGS = (XSD_STRING, RDF_LANG_STRING)
# It renames blank nodes. This shape fails on each, which tells its new name.
_NAMER = f"<{_OURS}namer>"
_NAMING = f"""{_NAMER} sh:targetSubjectsOf <{_OURS}is> ; sh:path <{_OURS}is> ; sh:nodeKind sh:IRI .
"""


class Unsuited(Exception):
    """The engine refuses something that pyshacl takes, such as a URI that is not quite valid."""


class FastEngine:
    def __init__(self, shapes: ShapesGraph, recursion: Recursion) -> None:
        try:
            from shacl import Shapes
        except ImportError as error:
            raise InstallationError.of("shacl", error) from None
        active = list(shapes.shapes.values())
        self._numbers = {shape: number for number, shape in enumerate(active)}
        self._named = {self._name(shape): shape for shape in active}
        self._parts = {shape: recursion.kept_parts(shape) for shape in active}
        self._has_cycles = recursion.is_unfollowed
        self._tested = {shape for shape in active if direct.has_tests(shape)}
        self._leading = leading_to(self._tested, active)
        self._rivals = {shape: _rivals(shape, active) for shape in active}
        self._forwards: set[LightTerm] = {RDF_TYPE, SUB_CLASS_OF}
        self._backwards: dict[URIRef, None] = {}
        for shape in active:
            self._forwards.update(*(shape.arguments.get(p, ()) for p in ("equals", "disjoint")))
            for property, is_backwards in paths.properties_in(shape.path) if shape.path else ():
                (self._backwards.setdefault if is_backwards else self._forwards.add)(property)
        text = "".join(line for shape in active for line in self._turtle(shape))
        try:
            self._compiled = Shapes.from_turtle(f"@prefix sh: <{SH}> .\n{_NAMING}{text}")
        except ValueError as error:
            raise Unsuited(error) from None

    def _name(self, shape: Shape, role: str = "shape") -> str:
        return f"<{_OURS}{role}:{self._numbers[shape]}>"

    def _turtle(self, shape: Shape) -> Iterator[str]:
        name = self._name(shape)
        yield f"{name} a sh:{'Property' if shape.path else 'Node'}Shape .\n"
        yield f"{name} sh:targetObjectsOf {self._name(shape, 'check')} .\n"
        if shape.path:
            yield f"{name} sh:path {paths.in_turtle(shape.path)} .\n"
        for parameter, argument in () if shape.is_deactivated else self._constraints(shape):
            yield f"{name} sh:{parameter} {argument} .\n"

    def _constraints(self, shape: Shape) -> Iterator[tuple[str, str]]:
        taken = direct.parameters_of(shape)
        for parameter in (p for p in CORE if p in shape.arguments and p not in taken):
            for argument in shape.arguments[parameter]:
                parts = [p.shape for p in self._parts[shape] if p[:2] == (parameter, argument)]
                if parameter == "property":
                    yield from (
                        (parameter, one) for part in parts for one in self._with_guard(part)
                    )
                elif parameter in ONE_SHAPE:
                    yield from ((parameter, self._as_one(part)) for part in parts)
                elif parameter in SHAPE_LISTS:
                    yield parameter, f"( {' '.join(map(self._as_one, parts))} )"
                elif parameter in ("in", "languageIn"):
                    yield parameter, f"( {' '.join(map(_spell, shape.lists[argument]))} )"
                elif parameter == "datatype" and argument not in _STRINGS:
                    yield parameter, f"<{_VALID}{argument}>"
                elif parameter in ("uniqueLang", "qualifiedValueShapesDisjoint"):
                    yield parameter, json.dumps(argument == TRUE)
                else:
                    is_number = parameter.endswith(("Count", "Length"))
                    yield parameter, argument[0] if is_number else _spell(argument)

    def _with_guard(self, shape: Shape) -> list[str]:
        """The guard fails on the nodes that are marked as failing the shape's direct tests."""
        guard = f"[ sh:path [ sh:inversePath {self._name(shape, 'fails')} ] ; sh:maxCount 0 ]"
        return [self._name(shape), *[guard] * (shape in self._tested)]

    def _as_one(self, shape: Shape) -> str:
        both = self._with_guard(shape)
        return f"[ sh:and ( {' '.join(both)} ) ]" if both[1:] else both[0]

    def prepare(self, trial: Trial) -> Iterator[Check]:
        return iter(())

    def results(self, trial: Trial, checks: Sequence[Check]) -> list[Result]:
        results, marked = self._test_directly(trial, checks)
        spellings = _Spellings()
        lines = list(self._reachable(trial.graph, [focus for _, focus in checks], spellings))
        for role, pairs in (("check", checks), ("fails", marked)):
            lines += [f"<{_OURS}run> {self._name(s, role)} {spellings[n]} .\n" for s, n in pairs]
        lines += [f"<{_OURS}{n}> <{_OURS}is> _:{n} .\n" for n in spellings if type(n) is str]
        try:
            found = self._compiled.validate_text("".join(lines), "ntriples").results
        except ValueError as error:
            raise Unsuited(error) from None
        terms = _Terms(
            (r.value, r.focus_node[len(_OURS) + 1 : -1]) for r in found if r.source_shape == _NAMER
        )
        for one in found:
            if shape := self._named.get(one.source_shape or ""):
                value = None if one.value is None else terms[one.value]
                results.append(
                    Result(shape, terms[one.focus_node], uriref(one.component_iri), value)
                )
        return results

    def _test_directly(
        self, trial: Trial, checks: Sequence[Check]
    ) -> tuple[list[Result], list[Check]]:
        """The results to report, and the failures that only decide some shape further up."""
        results, marked = list[Result](), list[Check]()
        waiting = [(shape, focus, True) for shape, focus in checks if shape in self._leading]
        seen = set[tuple[Shape, LightTerm, bool]]()
        for step in waiting:
            shape, focus, is_reported = step
            # SHACL reports a node once for each way to it.
            if shape.is_deactivated or (step in seen and (self._has_cycles or not is_reported)):
                continue
            seen.add(step)
            values = shape.values(trial.graph, focus)
            found = direct.results(trial, shape, focus, values) if shape in self._tested else ()
            if is_reported:
                results += found
            else:
                marked += [(shape, focus)] * bool(list(found))
            parts = [
                (p.shape, is_reported and p.parameter == "property") for p in self._parts[shape]
            ]
            for part, is_direct in parts + [(rival, False) for rival in self._rivals[shape]]:
                waiting += [(part, value, is_direct) for value in values if part in self._leading]
        return results, marked

    def _reachable(
        self, graph: TripleIndex[Any], waiting: list[LightTerm], spellings: _Spellings
    ) -> Iterator[str]:
        seen = set[LightTerm]()
        for node in waiting:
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


def _rivals(shape: Shape, shapes: list[Shape]) -> list[Shape]:
    """The qualified shapes of its siblings, which its own values must not fit."""
    if shape.argument("qualifiedValueShapesDisjoint") != TRUE:
        return []
    families = ([p.shape for p in holder.parts if p.parameter == "property"] for holder in shapes)
    parts = (p for family in families if shape in family for one in family for p in one.parts)
    return [part.shape for part in parts if part.parameter == "qualifiedValueShape"]


def _spell(term: LightTerm) -> str:
    if not isinstance(term, tuple):
        return f"_:{term}" if type(term) is str else "".join(("<", term, ">"))
    text, language, datatype = term
    if datatype:
        return f"{quote(text)}^^<{_ILL if is_ill_typed(text, datatype) else _VALID}{datatype}>"
    return f"{quote(text)}@{language}" if language else quote(text)


class _Spellings(dict[LightTerm, str]):
    def __missing__(self, term: LightTerm) -> str:
        self[term] = spelling = _spell(term)
        return spelling


class _Terms(dict[str | None, LightTerm]):
    """What the engine's N-Triples stand for."""

    def __missing__(self, text: str) -> LightTerm:
        if text.startswith("<"):
            return self.setdefault(text, uriref(text[1:-1]))
        quoted, _, suffix = text.rpartition('"')
        datatype = suffix[3:-1].removeprefix(_VALID).removeprefix(_ILL) if "^" in suffix else None
        language = suffix[1:] if suffix.startswith("@") else None
        return (
            json.loads(f'{quoted}"', strict=False),
            language,
            uriref(datatype) if datatype else None,
        )
