"""Why a value fails a shape within a shape. The engines do not say, so they are asked again."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from rdflib import URIRef

from dcam_rdf.mapping.triples import LightTerm
from dcam_rdf.validation.shapes.graphs import TripleIndex
from dcam_rdf.validation.shapes.model import PARAMETER_OF, SHAPE_LISTS, Check, Result, Shape

_DEEPEST = 5
_NESTING = ("node", "not", *SHAPE_LISTS)


class Causes:
    def __init__(
        self,
        graph: TripleIndex[Any],
        results: list[Result],
        run: Callable[[Sequence[Check]], list[Result]],
    ) -> None:
        self._graph = graph
        self._results: dict[Check, dict[Result, None]] = {}
        self._asked: set[Check] = set()
        for _ in range(_DEEPEST):
            checks = [c for c in dict.fromkeys(_inner_checks(results)) if c not in self._asked]
            if not checks:
                break
            self._asked.update(checks)
            results = run(checks)
            for result in results:
                self._results.setdefault((result.shape, result.focus), {})[result] = None

    def of(self, result: Result, parameter: str, argument: LightTerm) -> list[Result]:
        if parameter not in _NESTING or parameter == "not" or result.value is None:
            return []
        each = [self._failures(m, result.value) for m in result.shape.members(parameter, argument)]
        if parameter in ("or", "xone"):  # one for each choice, and none where too many fit
            each = [failures[:1] for failures in each] if all(each) else []
        return list(self.with_arguments([cause for failures in each for cause in failures]))

    def _failures(self, shape: Shape, focus: LightTerm) -> list[Result]:
        """In the order of the shapes, so that both engines give the same."""
        found: list[Result] = []
        waiting = [(shape, focus)] * ((shape, focus) in self._asked)
        for check in waiting:
            found += sorted(self._results.get(check, ()), key=lambda r: (r.component, str(r[3:5])))
            parts = [part.shape for part in check[0].parts if part.parameter == "property"]
            values = check[0].values(self._graph, check[1]) if parts else ()
            waiting += [(p, value) for p in parts for value in values if (p, value) not in waiting]
        return found

    def with_arguments(self, results: list[Result]) -> Iterator[Result]:
        """Where a parameter has several values, give each result the one that it fails."""
        turns: Counter[Result] = Counter()
        for result in results:
            parameter = PARAMETER_OF.get(result.component, "")
            arguments = result.shape.arguments.get(parameter, {})
            if result.argument is None and len(arguments) > 1:
                failed = [one for one in arguments if self._fails(result, parameter, one)]
                turn, turns[result] = turns[result], turns[result] + 1
                result = result._replace(argument=failed[turn % len(failed)] if failed else None)
            yield result

    def _fails(self, result: Result, parameter: str, argument: LightTerm) -> bool:
        graph, shape, value = self._graph, result.shape, result.value
        if value is None:
            return argument not in shape.values(graph, result.focus)
        if parameter == "class":
            return argument not in graph.classes_of(value)
        if parameter in ("equals", "disjoint") and isinstance(argument, URIRef):
            is_shared = value in graph.objects(result.focus, argument)
            is_own = value in shape.values(graph, result.focus)
            return is_shared if parameter == "disjoint" else is_shared != is_own
        fits = [not self._failures(member, value) for member in shape.members(parameter, argument)]
        verdicts = {"not": all(fits), "or": not any(fits), "xone": sum(fits) != 1}
        return verdicts.get(parameter, not all(fits))


def _inner_checks(results: list[Result]) -> Iterator[Check]:
    for result in results:
        parameter = PARAMETER_OF.get(result.component)
        if parameter in _NESTING and result.value is not None:
            parts = (part for part in result.shape.parts if part.parameter == parameter)
            yield from ((part.shape, result.value) for part in parts)
