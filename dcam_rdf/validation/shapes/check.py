"""Checking a record against the user's shapes, on either engine."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from functools import cache, cached_property, partial
from importlib.util import find_spec
from typing import Protocol

from rdflib import URIRef

from dcam_rdf.errors import InstallationError, ProfileError
from dcam_rdf.formats.records import Record
from dcam_rdf.mapping.to_rdf import to_triples, triples_with_lines
from dcam_rdf.mapping.triples import LightTerm, LightTriple, is_literal, is_uri
from dcam_rdf.model.namespaces import sh
from dcam_rdf.model.uris import split
from dcam_rdf.validation.engine import severity_of
from dcam_rdf.validation.findings import Finding
from dcam_rdf.validation.places import Places
from dcam_rdf.validation.shacl_report import ShaclResult
from dcam_rdf.validation.shapes import features, syntax
from dcam_rdf.validation.shapes.describing import BlankDescriber
from dcam_rdf.validation.shapes.direct import Trial
from dcam_rdf.validation.shapes.explaining import Causes, Demands, Locator, Wording
from dcam_rdf.validation.shapes.fast_engine import FastEngine, UnsuitedError
from dcam_rdf.validation.shapes.focus import Recursion, Targets
from dcam_rdf.validation.shapes.graphs import CompoundPath, IndexedGraph, path_in_turtle, scoped
from dcam_rdf.validation.shapes.model import (
    PARAMETER_OF,
    FileLine,
    ShapeCheck,
    ShapeResult,
    ShapesGraph,
    path_of,
)

_STANDARD_SEVERITIES = {sh("Violation"), sh("Warning"), sh("Info")}


class Engine(Protocol):
    """What runs the shapes. It is made once, and asked about any number of records."""

    def prepare(self, trial: Trial) -> list[ShapeCheck]:
        """Run the shapes' rules, and give the targets that only a query can find."""

    def results(self, trial: Trial, checks: Sequence[ShapeCheck]) -> list[ShapeResult]:
        """Check each shape on its focus node."""


class OwnShapes:
    """The user's shapes, as a check to call on each record.

    Only the triples travel to a worker. All that is made from them is a cached property, which
    each worker prepares once.
    """

    def __init__(
        self,
        shapes: Sequence[Record],
        background: Sequence[Record] = (),
        engine: str | None = None,
    ) -> None:
        shapes_files = [record.file for record in shapes if record.file]
        background_files = [record.file for record in background if record.file]
        self._name = ", ".join(dict.fromkeys(shapes_files)) or "the shapes"
        self._triples = IndexedGraph[FileLine]()
        self._prefixes: dict[str, str] = {}
        for number, record in enumerate(shapes):
            self._prefixes = {**record.description_set.prefixes, **self._prefixes}
            self._triples.add(scoped(_with_positions(record), f"shape{number}"))
        self._background = IndexedGraph[None]()
        for number, record in enumerate(background):
            self._background.add(scoped(_without_origins(record), f"known{number}"))
        features.refuse_fetching(self._triples)
        files = shapes_files + background_files
        checked_shapes, syntax_warnings = self._checked_shapes
        unmet = features.omissions(checked_shapes, self._background, files)
        self.omissions = [*unmet, *syntax_warnings]
        """The warnings that hold for every record."""
        self._is_fast = self._chooses_fast(engine)
        self.could_be_faster = self._suits_fast and not engine and not self._is_fast
        """Whether the fast engine would have been chosen, had it been installed."""
        self.is_for_shacl_report = True
        """Whether findings get the details and descriptions that only a SHACL report shows."""

    def __getstate__(self) -> dict[str, object]:
        return {
            name: value
            for name, value in vars(self).items()
            if not isinstance(vars(OwnShapes).get(name), cached_property)
        }

    def __call__(self, places: Places) -> Iterator[Finding]:
        locator = Locator(places, self._background if self._background.own else None)
        trial = Trial(locator.graph)
        target_checks = self._target_checks(trial)
        self._faults.refuse_if_reached(trial.graph, target_checks)
        plan = self._recursion.plan(trial.graph, target_checks)
        results = self._run(trial, plan.checks)
        results += plan.results_of_cut_links(results)
        if not plan.checks:
            message = f"no target of {self._name} matches this record, so nothing was checked"
            yield places.finding("nothing-checked", "warning", message)
        if trial.is_too_deep:
            message = (
                f"{self._name} is recursive in a way that pyshacl follows only a few links deep"
            )
            yield places.finding("not-fully-checked", "warning", message)

        causes = Causes(trial.graph, results, partial(self._run, trial))
        maker = _FindingMaker(self._demands, self._describer, causes, locator)
        finding_of = maker.full_finding if self.is_for_shacl_report else maker.finding
        findings = [
            finding_of(result, plan.severity_of(result))
            for result in causes.with_arguments(results)
        ]
        findings += [self._timeout_finding(result, locator) for result in trial.timeouts]
        yield from sorted(findings, key=_order_of_findings)

    # Choosing the engine

    def _chooses_fast(self, engine: str | None) -> bool:
        is_installed = find_spec("shacl") is not None
        if not engine:
            return is_installed and self._suits_fast
        if engine != "fast":
            return False
        if not is_installed:
            raise InstallationError('the fast engine needs an extra: pip install "dcam-rdf[fast]"')
        if self._beyond_core:
            feature = self._shapes.cite_argument(self._beyond_core.feature)
            file, line = self._beyond_core.position
            message = f"the fast engine runs SHACL Core only, and the shapes use {feature}"
            raise ProfileError(f"{message}; leave out the engine", source=file, line=line)
        return self._suits_fast

    @property
    def _suits_fast(self) -> bool:
        # The engines follow a recursion beneath a choice to different depths.
        return not (self._beyond_core or self._recursion.is_beneath_choice)

    # What each worker prepares once

    @cached_property
    def _beyond_core(self) -> features.FeatureUse | None:
        return features.first_use_beyond_core(self._triples)

    @cached_property
    def _checked_shapes(self) -> tuple[ShapesGraph, list[Finding]]:
        """The shapes, and the warnings about their syntax."""
        shapes = ShapesGraph(self._triples, self._prefixes)
        return shapes, syntax.check(shapes)

    @property
    def _shapes(self) -> ShapesGraph:
        shapes, _ = self._checked_shapes
        return shapes

    @cached_property
    def _faults(self) -> syntax.FaultyShapes:
        return syntax.FaultyShapes(self._shapes)

    @cached_property
    def _recursion(self) -> Recursion:
        return Recursion(self._shapes.shapes.values())

    @cached_property
    def _targets(self) -> Targets:
        return Targets(self._shapes)

    @cached_property
    def _demands(self) -> Demands:
        return Demands(self._shapes)

    @cached_property
    def _describer(self) -> BlankDescriber:
        return BlankDescriber(self._triples)

    @cached_property
    def _reference_engine(self) -> Engine:
        from dcam_rdf.validation.shapes.reference_engine import ReferenceEngine

        try:
            return ReferenceEngine(self._shapes, self._recursion)
        except ProfileError as error:
            raise error.at(self._name) from None

    @cached_property
    def _engine(self) -> Engine:
        if not self._is_fast:
            return self._reference_engine
        try:
            return FastEngine(self._shapes, self._recursion)
        except UnsuitedError:
            return self._reference_engine

    # The steps for one record

    def _target_checks(self, trial: Trial) -> list[ShapeCheck]:
        """The checks for all targets. A resource that only the background describes is none."""
        graph = trial.graph
        in_background = self._background.own
        # This is noted before `prepare`, in which a rule may say more of any resource.
        in_record = set(graph.own) if in_background else set()
        queried = [
            (shape, node)
            for shape, node in self._engine.prepare(trial)
            if node in in_record or node not in in_background
        ]
        subjects = [node for node in graph.own if node in in_record or node not in in_background]
        return list(dict.fromkeys([*self._targets.checks(graph, subjects), *queried]))

    def _run(self, trial: Trial, checks: Sequence[ShapeCheck]) -> list[ShapeResult]:
        if not checks:
            return []
        try:
            return self._engine.results(trial, checks)
        except UnsuitedError:
            return self._reference_engine.results(trial, checks)

    def _timeout_finding(self, result: ShapeResult, locator: Locator) -> Finding:
        where = self._demands.where(result.shape, "pattern", result.argument)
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


def _with_positions(record: Record) -> Iterator[LightTriple[FileLine]]:
    for subject, predicate, term, line in triples_with_lines(record.description_set, record.lines):
        yield subject, predicate, term, FileLine(record.file, int(line) or None)


def _without_origins(record: Record) -> Iterator[LightTriple[None]]:
    for subject, predicate, term, _ in to_triples(record.description_set):
        yield subject, predicate, term, None
