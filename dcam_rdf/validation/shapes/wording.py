"""What a result means, in words: what was found, what the shape wants, and why a value fails."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache

from rdflib import URIRef

from dcam_rdf.errors import counted
from dcam_rdf.mapping.triples import LightTerm
from dcam_rdf.model.namespaces import RDF_TYPE
from dcam_rdf.validation.shapes import paths
from dcam_rdf.validation.shapes.causes import Causes
from dcam_rdf.validation.shapes.locating import Locator
from dcam_rdf.validation.shapes.model import PARAMETER_OF, Result, Shape
from dcam_rdf.validation.shapes.reading import NODE_KINDS, ShapesGraph
from dcam_rdf.values import syntax_schemes

_LISTED, _CAUSES = 8, 3
_WANTED = {
    "class": "an instance of {}",
    "datatype": "datatype {}",
    "minCount": "at least {}",
    "maxCount": "at most {}",
    "minExclusive": "a value above {}",
    "minInclusive": "a value of at least {}",
    "maxExclusive": "a value below {}",
    "maxInclusive": "a value of at most {}",
    "minLength": "a length of at least {}",
    "maxLength": "a length of at most {}",
    "pattern": "a match for the pattern {}",
    "languageIn": "one of the languages {}",
    "uniqueLang": "at most one value in each language",
    "equals": "the same values as {}",
    "disjoint": "no value that {} has too",
    "lessThan": "less than each value of {}",
    "lessThanOrEquals": "no more than each value of {}",
    "closed": "only the properties that it lists",
    "hasValue": "the value {}",
    "in": "one of {}",
}
_JOINED = {"node": "{}", "not": "anything but {}", "and": "{}", "or": "{}"}
_JOINED |= {"xone": "exactly one of these: {}"}


class Wants:
    """The shapes' side of the messages, which is the same for every record."""

    def __init__(self, shapes: ShapesGraph) -> None:
        self.shapes = shapes
        self.wanted = cache(self._wanted)
        self.where = cache(self._where)

    def _where(self, shape: Shape, parameter: str, argument: LightTerm | None) -> str:
        named = ", ".join(filter(None, (shape.name, str(shape.position(parameter, argument)))))
        return named and f" ({named})"

    def _wanted(self, shape: Shape, parameter: str, argument: LightTerm, depth: int = 0) -> str:
        cite = self.shapes.cite
        if parameter in _JOINED:
            members = [self._described(one, depth) for one in shape.members(parameter, argument)]
            separator = {"or": " or ", "xone": "; "}.get(parameter, " and ")
            return _JOINED[parameter].format(separator.join(members))
        if parameter.startswith("qualified"):
            parts = (p.shape for p in shape.parts if p.parameter == "qualifiedValueShape")
            bound = "at least" if "Min" in parameter else "at most"
            return f"{bound} {cite(argument)} of this kind: {self._described(next(parts), depth)}"
        if depth and parameter.endswith("Count"):  # no "found 2 values" stands before it
            return _WANTED[parameter].format(counted(int(argument[0]), "value"))
        if parameter == "nodeKind":
            return NODE_KINDS[argument]  # type: ignore[index]
        if parameter in ("in", "languageIn"):
            return _WANTED[parameter].format(_listed(map(cite, shape.lists[argument])) or "nothing")
        return _WANTED[parameter].format(argument[0] if parameter == "pattern" else cite(argument))

    def _described(self, shape: Shape, depth: int) -> str:
        if isinstance(shape.node, URIRef):
            return f"a value that fits {shape.name}"
        if depth > 2 or shape.faults:
            return "a value that fits a shape within it"
        wishes = [
            self.wanted(shape, parameter, argument, depth + 1)
            for parameter, arguments in shape.arguments.items()
            for argument in arguments
            if parameter in _WANTED or parameter in _JOINED or parameter == "nodeKind"
        ]
        wishes += [self._described(p.shape, depth + 1) for p in shape.parts if p[0] == "property"]
        text = " and ".join(wishes) or "a value that fits a shape within it"
        return f"a value whose {self.path(shape.path)} has {text}" if shape.path else text

    def path(self, path: paths.Path) -> str:
        return paths.in_words(path, self.shapes.name)


class Wording:
    def __init__(self, wants: Wants, causes: Causes, locator: Locator) -> None:
        self._wants, self._causes, self._locator = wants, causes, locator
        self._graph = locator.graph

    def message(self, result: Result) -> str:
        path = result.path or result.shape.path
        along = f"along {self._wants.path(path)}, " if isinstance(path, paths.Compound) else ""
        return self._explained(result, along, [])

    def _explained(self, result: Result, start: str, above: list[Result]) -> str:
        shape, parameter = result.shape, PARAMETER_OF.get(result.component)
        own = _best(result.messages or shape.arguments.get("message", ()))
        if not parameter:
            kind = "sparql" if "sparql" in shape.arguments else "path"
            broken = f"{self._found(result, '')} breaks {self._wants.shapes.name(result.component)}"
            return (own or start + broken) + self._wants.where(shape, kind, result.argument)
        argument = result.argument or next(iter(shape.arguments[parameter]))
        causes = [] if result in above else self._causes.of(result, parameter, argument)
        above = [*above, result]
        if parameter == "node" and len(causes) == 1 and not _has_path(causes[0]):
            text = self._explained(causes[0], start, above)
        else:
            wanted = self._wanted(result, parameter, argument)
            where = self._wants.where(shape, parameter, argument)
            found = self._found(result, parameter)
            text = f"{start}found {found}, but the shape wants {wanted}{where}"
            # What a nameless shape wants of the value itself has been said.
            if any(_has_path(c) or isinstance(c.shape.node, URIRef) for c in causes):
                text += f", because {self._because(causes, above)}"
        return f"{own.rstrip('.:')}: {text}" if own else text

    def _because(self, causes: list[Result], above: list[Result]) -> str:
        texts = []
        for cause in causes[:_CAUSES]:
            path, line = cause.path or cause.shape.path, self._locator.line(cause)
            along = f"for {self._wants.path(path)} " if path else ""
            at = f"on line {line} " if line else ""
            texts.append(self._explained(cause, f"{along}{at}we ", above))
        more = len(causes) - _CAUSES
        return "; and ".join(texts + [f"{more} more"] * (more > 0))

    def _wanted(self, result: Result, parameter: str, argument: LightTerm) -> str:
        value, wanted = result.value, self._wants.wanted(result.shape, parameter, argument)
        if parameter == "datatype" and isinstance(value, tuple) and value[2] == argument:
            example = syntax_schemes.fault_in(value[0], str(argument))
            return f"a valid {self._wants.shapes.cite(argument)}" + f": {example}" * bool(example)
        return wanted

    def _found(self, result: Result, parameter: str) -> str:
        cite, value = self._locator.cite, result.value
        if value is None:
            values = list(result.shape.values(self._graph, result.focus))
            if parameter.endswith("Count"):
                return counted(len(values), "value") if values else "no value"
            if parameter == "uniqueLang":
                tags = [value[1] for value in values if isinstance(value, tuple) and value[1]]
                repeated = sorted({tag for tag in tags if tags.count(tag) > 1})
                return f"several values in {' and in '.join(repeated)}"
            return _listed(map(cite, values)) or "no value"
        if parameter == "closed":
            return f"a statement with {self._wants.path(result.path or RDF_TYPE)}"
        if parameter == "class" and isinstance(value, URIRef):
            classes = _listed(map(cite, self._graph.objects(value, RDF_TYPE)))
            return cite(value) + (
                f" of class {classes}" if classes else ", whose class no file gives"
            )
        return cite(value)


def _has_path(result: Result) -> bool:
    return bool(result.path or result.shape.path)


def _listed(texts: Iterable[str]) -> str:
    every = list(texts)
    more = len(every) - _LISTED
    return ", ".join(every[:_LISTED]) + f" and {more:,} more" * (more > 0)


def _best(messages: Iterable[LightTerm]) -> str:
    """In English or in no language, if there is one."""
    ranked = ((m[1] not in (None, "en"), m[0]) for m in messages if isinstance(m, tuple))
    return min(ranked, default=(False, ""))[1].strip()
