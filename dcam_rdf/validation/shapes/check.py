"""Checking a record against the user's shapes, on either engine."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import cache, cached_property, partial
from importlib.util import find_spec

from rdflib import URIRef

from dcam_rdf.errors import InstallationError, ProfileError
from dcam_rdf.formats.records import Record
from dcam_rdf.mapping.to_rdf import to_triples, triples_with_lines
from dcam_rdf.mapping.triples import LightTerm
from dcam_rdf.model.namespaces import sh
from dcam_rdf.model.uris import split
from dcam_rdf.validation.engine import severity_of
from dcam_rdf.validation.findings import Finding, ShaclResult
from dcam_rdf.validation.places import Places
from dcam_rdf.validation.shapes import features, paths
from dcam_rdf.validation.shapes.causes import Causes
from dcam_rdf.validation.shapes.fast_engine import FastEngine, Unsuited
from dcam_rdf.validation.shapes.graphs import TripleIndex, scoped
from dcam_rdf.validation.shapes.locating import Locator
from dcam_rdf.validation.shapes.model import PARAMETER_OF, Check, Engine, Position, Result, Trial
from dcam_rdf.validation.shapes.reading import ShapesGraph
from dcam_rdf.validation.shapes.recursion import Recursion
from dcam_rdf.validation.shapes.targets import Targets
from dcam_rdf.validation.shapes.wording import Wants, Wording

_USUAL = {sh("Violation"), sh("Warning"), sh("Info")}


class OwnShapes:
    """Only the triples travel to a worker, which prepares the rest once."""

    def __init__(
        self,
        shapes: Sequence[Record],
        background: Sequence[Record] = (),
        engine: str | None = None,
    ) -> None:
        self._triples, self._background = TripleIndex[Position](), TripleIndex[None]()
        self._prefixes: dict[str, str] = {}
        self._name = ", ".join(dict.fromkeys(r.file for r in shapes if r.file)) or "the shapes"
        for number, record in enumerate(shapes):
            self._prefixes = {**record.description_set.prefixes, **self._prefixes}
            self._triples.add(scoped(_with_positions(record), f"shape{number}"))
        for number, record in enumerate(background):
            triples = to_triples(record.description_set)
            self._background.add(scoped(((*t[:3], None) for t in triples), f"known{number}"))
        features.refuse_fetching(self._triples)
        files = [record.file for record in (*shapes, *background) if record.file]
        self.omissions = list(features.omissions(self._shapes, self._background, files))
        """The warnings that hold for every record."""
        self._is_fast = self._chooses_fast(engine)
        self.could_be_faster = self._suits_fast and not (engine or self._is_fast)

    def __getstate__(self) -> dict[str, object]:
        prepared = {k for k, v in vars(OwnShapes).items() if isinstance(v, cached_property)}
        return {name: value for name, value in vars(self).items() if name not in prepared}

    def _chooses_fast(self, engine: str | None) -> bool:
        is_installed = find_spec("shacl") is not None
        if engine == "fast" and not is_installed:
            raise InstallationError('the fast engine needs an extra: pip install "dcam-rdf[fast]"')
        if engine == "fast" and self._beyond_core:
            what, position = self._beyond_core
            file, line = position or (None, None)
            message = f"the fast engine runs SHACL Core only, and the shapes use {what}"
            raise ProfileError(f"{message}; leave out the engine", source=file, line=line)
        return engine == "fast" or (not engine and is_installed and self._suits_fast)

    @property
    def _suits_fast(self) -> bool:
        """The engines follow a recursion beneath a choice to different depths."""
        return not (self._beyond_core or self._recursion.is_unfollowed)

    @cached_property
    def _beyond_core(self) -> tuple[str, Position | None] | None:
        return features.beyond_core(self._shapes)

    @cached_property
    def _shapes(self) -> ShapesGraph:
        return ShapesGraph(self._triples, self._prefixes)

    @cached_property
    def _recursion(self) -> Recursion:
        return Recursion(self._shapes.shapes.values())

    @cached_property
    def _targets(self) -> Targets:
        return Targets(self._shapes)

    @cached_property
    def _wants(self) -> Wants:
        return Wants(self._shapes)

    @cached_property
    def _reference(self) -> Engine:
        from dcam_rdf.validation.shapes.pyshacl_engine import PyshaclEngine

        try:
            return PyshaclEngine(self._shapes, self._recursion)
        except ProfileError as error:
            raise error.at(self._name) from None

    @cached_property
    def _engine(self) -> Engine:
        try:
            return FastEngine(self._shapes, self._recursion) if self._is_fast else self._reference
        except Unsuited:
            return self._reference

    def _run(self, trial: Trial, checks: Sequence[Check]) -> list[Result]:
        try:
            return self._engine.results(trial, checks) if checks else []
        except Unsuited:
            return self._reference.results(trial, checks)

    def _checks(self, trial: Trial) -> list[Check]:
        graph, known = trial.graph, self._background.own
        stated = set(graph.own) if known else set()  # before any rule adds to it
        queried = [c for c in self._engine.prepare(trial) if c[1] in stated or c[1] not in known]
        subjects = [node for node in graph.own if node in stated or node not in known]
        return list(dict.fromkeys([*self._targets.checks(graph, subjects), *queried]))

    def __call__(self, places: Places) -> Iterator[Finding]:
        locator = Locator(places, self._background if self._background.own else None)
        trial = Trial(locator.graph)
        walk = self._recursion.walk(trial.graph, self._checks(trial))
        results = self._run(trial, walk.checks)
        results += walk.results_above(results)
        if not walk.checks:
            message = f"no target of {self._name} matches this record, so nothing was checked"
            yield places.finding("nothing-checked", "warning", message)
        if trial.is_too_deep:
            message = (
                f"{self._name} is recursive in a way that pyshacl follows only a few links deep"
            )
            yield places.finding("not-fully-checked", "warning", message)
        causes = Causes(trial.graph, results, partial(self._run, trial))
        wording, record = Wording(self._wants, causes, locator), object()
        findings = []
        for result in causes.with_arguments(results):
            severity = walk.severities.get(result[:2]) or result.shape.severity
            report = self._report(result, severity, locator, record)
            findings.append(_finding(result, severity, wording.message(result), report, locator))
        for result in trial.timeouts:
            where = self._wants.where(result.shape, "pattern", result.argument)
            message = f"the pattern{where} ran out of time on {locator.cite(result.value or '')}"
            place = locator.place(result)
            findings.append(places.finding("not-fully-checked", "warning", message, *place[:2]))
        yield from sorted(findings, key=_order)

    def _report(
        self, result: Result, severity: LightTerm, locator: Locator, record: object
    ) -> ShaclResult:
        path, written = result.path or result.shape.path, locator.graph.as_written
        messages = result.messages or result.shape.arguments.get("message", ())
        texts = (message for message in messages if isinstance(message, tuple))
        return ShaclResult(
            focus=written(result.focus),
            path=paths.in_turtle(path) if isinstance(path, paths.Compound) else path,
            value=None if result.value is None else written(result.value),
            component=result.component,
            shape=result.shape.node,
            constraint=None if result.component in PARAMETER_OF else result.argument,
            severity=severity if isinstance(severity, URIRef) and severity not in _USUAL else None,
            messages=tuple(sorted(map(self._triples.as_written, texts), key=str)),
            record=record,
        )


def _finding(
    result: Result, severity: LightTerm, message: str, report: ShaclResult, locator: Locator
) -> Finding:
    places, (description, statement, string) = locator.places, locator.place(result)
    property = report.path if isinstance(report.path, URIRef) else None
    file, line = places.position(description, statement, string)
    return Finding(
        _rule(result.component),
        severity_of(severity),
        message + places.within(description),
        file,
        line,
        places.owner(description) if description else None,
        property or (statement.property if statement and not report.path else None),
        None if result.value is None else locator.text(result.value),
        places.record.identifier or None,
        report,
    )


def _order(finding: Finding) -> tuple[object, ...]:
    report = finding._shacl
    return finding.rule, finding.message, *map(str, (finding.resource, *report[:3], report.shape))


@cache
def _rule(component: URIRef) -> str:
    name = split(component)[1].removesuffix("ConstraintComponent")
    return "shacl" + re.sub("[A-Z]+", lambda match: f"-{match[0].lower()}", name)


def _with_positions(record: Record) -> Iterable[tuple[str, URIRef, LightTerm, Position]]:
    for subject, predicate, term, line in triples_with_lines(record.description_set, record.lines):
        yield subject, predicate, term, Position(record.file, int(line) or None)
