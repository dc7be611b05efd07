"""Checking a record against the user's shapes, on either engine."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, TypeAlias

from rdflib import URIRef

from dcam_rdf.errors import ProfileError
from dcam_rdf.mapping.triples import LightTerm, is_literal, is_uri
from dcam_rdf.model.namespaces import sh
from dcam_rdf.model.uris import split
from dcam_rdf.validation.engine import severity_of
from dcam_rdf.validation.findings import Finding
from dcam_rdf.validation.places import Places
from dcam_rdf.validation.shacl_report import ShaclResult
from dcam_rdf.validation.shapes.describing import BlankDescriber
from dcam_rdf.validation.shapes.explaining import Causes, Demands, Locator, Wording
from dcam_rdf.validation.shapes.fast_engine import Trial
from dcam_rdf.validation.shapes.graphs import CompoundPath, path_in_turtle
from dcam_rdf.validation.shapes.loaded import Shapes
from dcam_rdf.validation.shapes.model import (
    PARAMETER_OF,
    ShapeCheck,
    ShapeResult,
    path_of,
)

if TYPE_CHECKING:
    from dcam_rdf.validation.shapes.reference_engine import PyshaclRun

_STANDARD_SEVERITIES = {sh("Violation"), sh("Warning"), sh("Info")}


_Run: TypeAlias = Callable[[Sequence[ShapeCheck]], list[ShapeResult]]


@dataclass(frozen=True)
class ShapesCheck:
    """The user's shapes, as a check to call on each record."""

    shapes: Shapes
    is_for_shacl_report: bool = True
    """Whether findings get the details and descriptions that only a SHACL report shows."""

    def __call__(self, places: Places) -> list[Finding]:
        ready = self.shapes._ready
        locator = Locator(places, self.shapes._background)
        trial = Trial(ready.fast_engine, locator.graph)
        is_on_pyshacl = self.shapes._engine == "pyshacl"
        try:
            if not (is_on_pyshacl or ready.goes_beyond_core):
                return self._findings(locator, trial, trial.results, self._targets(trial, None))
            with ready.reference_engine().running(trial) as pyshacl:
                run = pyshacl.results if is_on_pyshacl else trial.results
                return self._findings(locator, trial, run, self._targets(trial, pyshacl))
        except RecursionError:
            raise ProfileError("the shapes are nested too deeply", source=ready.name) from None

    def _targets(self, trial: Trial, pyshacl: PyshaclRun | None) -> list[ShapeCheck]:
        """The checks for all targets. A resource that only the background describes is none."""
        graph = trial.graph
        background = graph.background
        # This is noted before `prepare`, in which a rule may say more of any resource.
        in_record = set(graph.own)

        def may_be_target(node: LightTerm) -> bool:
            return not background or node in in_record or not background.about(node)

        queried = pyshacl.prepare() if pyshacl else []
        checks = list(self.shapes._ready.targets.checks(graph, filter(may_be_target, graph.own)))
        checks += [(shape, node) for shape, node in queried if may_be_target(node)]
        return list(dict.fromkeys(checks))

    def _findings(
        self, locator: Locator, trial: Trial, run: _Run, targets: list[ShapeCheck]
    ) -> list[Finding]:
        ready = self.shapes._ready
        ready.faults.refuse_if_reached(trial.graph, targets)
        plan = ready.recursion.plan(trial.graph, targets)
        results = run(plan.checks)
        results += plan.results_of_cut_links(results)

        causes = Causes(trial.graph, results, run)
        maker = _FindingMaker(ready.demands, ready.describer, causes, locator)
        finding_of = maker.full_finding if self.is_for_shacl_report else maker.finding
        findings = [finding_of(result, plan.severity_of(result)) for result in results]
        findings += [self._timeout_finding(result, locator) for result in trial.timeouts]
        findings.sort(key=_order_of_findings)

        if not targets:
            message = f"no target of {ready.name} matches this record, so nothing was checked"
            findings.insert(0, locator.places.finding("nothing-checked", "warning", message))
        if trial.has_met_paradox:
            message = (
                f"a shape of {ready.name} is negated within itself, and the record has a cycle "
                "there, for which SHACL defines no result"
            )
            findings.insert(0, locator.places.finding("not-fully-checked", "warning", message))
        return findings

    def _timeout_finding(self, result: ShapeResult, locator: Locator) -> Finding:
        where = self.shapes._ready.demands.where(result.shape, "pattern", result.argument)
        message = f"the pattern{where} ran out of time on {locator.cite_node(result.value or '')}"
        description, statement, _ = locator.place(result)
        return locator.places.finding(
            "not-fully-checked", "warning", message, description, statement
        )


class _FindingMaker:
    """Turns the results of one record into findings."""

    def __init__(
        self, demands: Demands, describer: BlankDescriber, causes: Causes, locator: Locator
    ) -> None:
        self._shapes_triples = demands.shapes.graph
        self._describer = describer
        self._causes = causes
        self._locator = locator
        self._wording = Wording(demands, causes, locator)
        self._label_scope = object()

    def full_finding(
        self, result: ShapeResult, severity: LightTerm, effects: Sequence[ShapeResult] = ()
    ) -> Finding:
        """A finding with details and descriptions. It is itself a detail of the ``effects``."""
        details = [
            self.full_finding(detail, detail.shape.severity, [*effects, result])
            for detail in self._causes.details(result, effects)
        ]
        report = self._for_shacl_report(result, severity)
        descriptions = self._describer.descriptions_from(report.shape, report.constraint)
        report = report._replace(details=tuple(details), descriptions=descriptions)
        return self._finding(result, severity, report)

    def finding(self, result: ShapeResult, severity: LightTerm) -> Finding:
        return self._finding(result, severity, self._for_shacl_report(result, severity))

    def _finding(self, result: ShapeResult, severity: LightTerm, report: ShaclResult) -> Finding:
        locator = self._locator
        places = locator.places
        description, statement, string = locator.place(result)
        file, line = places.position(description, statement, string)
        property = None
        if isinstance(report.path, URIRef):
            property = report.path
        elif statement and not report.path:
            property = statement.property
        return Finding(
            rule=_rule_of(result.component),
            severity=severity_of(severity),
            message=self._wording.message(result) + places.within(description),
            source=file,
            line=line,
            resource=places.owner(description) if description else None,
            property=property,
            value=None if result.value is None else locator.text(result.value),
            record=places.record.identifier or None,
            _shacl=report,
        )

    def _for_shacl_report(self, result: ShapeResult, severity: LightTerm) -> ShaclResult:
        """What a SHACL report says of a result, with each literal as it was written."""
        path = path_of(result)
        as_written = self._locator.graph.as_written
        messages = result.messages or result.shape.arguments.get("message", ())
        texts = [self._shapes_triples.as_written(one) for one in messages if is_literal(one)]
        has_own_severity = is_uri(severity) and severity not in _STANDARD_SEVERITIES
        return ShaclResult(
            focus=as_written(result.focus),
            path=path_in_turtle(path) if isinstance(path, CompoundPath) else path,
            value=None if result.value is None else as_written(result.value),
            component=result.component,
            shape=result.shape.node,
            constraint=None if result.component in PARAMETER_OF else result.argument,
            severity=severity if has_own_severity else None,
            messages=tuple(sorted(texts, key=str)),
            record=self._label_scope,
        )


def _order_of_findings(finding: Finding) -> tuple[str, ...]:
    """An order that does not depend on the engine."""
    report = finding._shacl
    terms = (finding.resource, report.focus, report.path, report.value, report.shape)
    return finding.rule, finding.message, *map(str, terms)


@cache
def _rule_of(component: URIRef) -> str:
    """The name of a rule, such as ``shacl-min-count`` for ``sh:MinCountConstraintComponent``."""
    _, local_name = split(component)
    name = local_name.removesuffix("ConstraintComponent")
    return "shacl" + re.sub("[A-Z]+", lambda capitals: f"-{capitals.group().lower()}", name)
