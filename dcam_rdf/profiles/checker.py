"""Checking a record against a profile, in time linear in the record.

A DSP binds each description to a template by its class. A DCTAP starts at its targets and follows
``valueShape`` from there, to any depth and through cycles.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

from dcam_rdf.errors import counted
from dcam_rdf.model import Description
from dcam_rdf.model.containers import is_container
from dcam_rdf.model.index import ResourceKey
from dcam_rdf.model.namespaces import RDF_TYPE
from dcam_rdf.model.sets import index_of
from dcam_rdf.profiles.constraints import either
from dcam_rdf.profiles.dsp.constraints import classes_of
from dcam_rdf.profiles.statements import (
    UNDECIDED,
    Link,
    Resource,
    TemplateCheck,
    describes_container,
    wants,
)
from dcam_rdf.profiles.templates import Profile
from dcam_rdf.validation.findings import Finding
from dcam_rdf.validation.places import Places


class ProfileCheck:
    def __init__(self, profile: Profile) -> None:
        self._profile = profile
        self._checks = {t.id: TemplateCheck(profile, t) for t in profile.templates}

    def __call__(self, places: Places) -> Iterator[Finding]:
        # A DSP speaks of each statement's value strings; a DCTAP speaks of RDF, which pools them.
        run = (
            _Binding(self._checks, places.as_stated())
            if self._profile.is_dsp
            else _Following(self._checks, places)
        )
        yield from run.findings()
        first = next(iter(self._checks.values()))
        if not run.has_used(first):
            classes = either(map(places.name, first.template.classes))
            message = (
                f"no description is a {classes}, so {first.place} of {self._profile.name} "
                f"matched nothing, and nothing was checked against it"
            )
            yield places.finding("nothing-checked", "warning", message)


@dataclass(eq=False, slots=True)
class _Fit:
    """One resource held against one shape."""

    resource: Resource
    check: TemplateCheck
    findings: list[Finding] = field(default_factory=list)
    choices: list[_Choice] = field(default_factory=list)
    needed_by: list[_Choice] = field(default_factory=list)
    fails: bool = False


@dataclass(eq=False, slots=True)
class _Choice:
    """A value that must fit one of several shapes, or the values of a row of which one must.
    ``open`` counts the fits not known to fail."""

    owner: _Fit
    link: Link
    fits: list[_Fit]
    open: int


class _Following:
    def __init__(self, checks: dict[str, TemplateCheck], places: Places) -> None:
        self._checks, self._places = checks, places
        self._fits: dict[tuple[ResourceKey, str], _Fit] = {}
        self._waiting: list[_Fit] = []
        self._used: set[TemplateCheck] = set()

    def has_used(self, check: TemplateCheck) -> bool:
        return check in self._used

    def _fit(self, key: ResourceKey, resource: Resource, check: TemplateCheck) -> _Fit:
        fit = self._fits.get((key, check.template.id))
        if fit is None:
            fit = self._fits[key, check.template.id] = _Fit(resource, check)
            self._waiting.append(fit)
            self._used.add(check)
        return fit

    def _targets(self) -> Iterator[tuple[Description, TemplateCheck]]:
        places, first = self._places, next(iter(self._checks.values()))
        by_class: dict[str, list[TemplateCheck]] = {}
        for check in self._checks.values():
            for uri in check.template.classes:
                by_class.setdefault(uri, []).append(check)
        for description in places.set.descriptions:
            if not first.template.classes and (
                description is places.set.primary
                or (not places.use_of(description) and first.applies_to(description))
            ):
                yield description, first
            for uri in description.classes if by_class else ():
                yield from ((description, check) for check in by_class.get(uri, ()))

    def findings(self) -> Iterator[Finding]:
        record = self._places.set
        targets = [
            self._fit(index_of(record).key(d), Resource(d), check) for d, check in self._targets()
        ]
        for fit in self._waiting:
            fit.findings, links = fit.check.run(fit.resource, self._places)
            if fit.findings:  # what is undecided is told, but fails no shape
                yield from (finding for finding in fit.findings if finding.rule == UNDECIDED)
                fit.findings = [finding for finding in fit.findings if finding.rule != UNDECIDED]
            holder = fit.resource.description
            for link in links:
                # An undescribed value can link on only through its scheme; its use stands in.
                use = (holder, link.statement) if holder else fit.resource.use
                resource = Resource(record.description_of(link.value), use)
                key = index_of(record).key(link.value)
                fits = [
                    self._fit(key, resource, self._checks[name]) for name in link.row.references
                ]
                if fit.choices and link.row is fit.choices[-1].link.row and link.row.matches_any:
                    choice = fit.choices[-1]
                    choice.fits += fits
                    choice.open += len(fits)
                else:
                    fit.choices.append(choice := _Choice(fit, link, fits, len(fits)))
                for needed in fits:
                    needed.needed_by.append(choice)
        self._spread_failure()
        yield from self._report(targets)

    def _spread_failure(self) -> None:
        """Whatever is not shown to fail fits, so a cycle without a fault is no fault."""
        failing = [fit for fit in self._waiting if fit.findings]
        for fit in failing:
            if not fit.fails:
                fit.fails = True
                for choice in fit.needed_by:
                    choice.open -= 1
                    if not choice.open:
                        failing.append(choice.owner)

    def _report(self, fits: list[_Fit]) -> Iterator[Finding]:
        """Each fault once, where it is. Only a failed choice is reported at the value's use."""
        reported: set[_Fit] = set()
        for fit in fits:
            if not fit.fails or fit in reported:
                continue
            reported.add(fit)
            yield from fit.findings
            for choice in fit.choices:
                row, statement, value = choice.link
                if len(choice.fits) == 1:
                    fits += choice.fits
                elif not choice.open:
                    cited, wanted = self._places.cite(value), either(row.references)
                    cited += " and others" * (len(choice.fits) > len(row.references))
                    message = wants(cited, f"a value that fits {wanted}")
                    yield fit.check.finding(
                        "value-shape", message, row, fit.resource, statement, self._places
                    )


class _Binding:
    def __init__(self, checks: dict[str, TemplateCheck], places: Places) -> None:
        self._checks, self._places = checks, places
        self._fitting: dict[int, list[TemplateCheck]] = {}
        self._counts: Counter[TemplateCheck] = Counter()
        self._unseen: set[int] = set()  # containers, whose members stand in for them
        for description in places.set.descriptions:
            classes = classes_of(description)
            self._fitting[id(description)] = [
                check
                for check in checks.values()
                if not check.template.classes or not classes.isdisjoint(check.template.classes)
            ]
            if is_container(description) and places.use_of(description):
                fitting = self._fitting[id(description)]
                fitting[:] = [check for check in fitting if describes_container(check.template)]
                if not fitting:
                    self._unseen.add(id(description))

    def has_used(self, check: TemplateCheck) -> bool:
        return any(check in fitting for fitting in self._fitting.values())

    def findings(self) -> Iterator[Finding]:
        for description in self._places.set.descriptions:
            fitting = self._fitting[id(description)]
            if len(fitting) == 1:
                yield from self._bound(description, fitting[0])
            elif fitting:
                names = " and ".join(check.template.id for check in fitting)
                message = f"the description fits {names}, but must bind to exactly one template"
                yield self._places.finding(
                    "ambiguous-description", "violation", message, description
                )
            elif id(description) not in self._unseen and (
                _says_more_than_class(description) or not self._places.use_of(description)
            ):
                found = either(sorted(map(self._places.name, classes_of(description))))
                message = (
                    f"no description template takes a resource of {found or 'no stated class'}"
                )
                yield self._places.finding(
                    "unexpected-description", "violation", message, description
                )
        for check in self._checks.values():
            if (count := self._counts[check]) < check.template.minimum:
                found = counted(count, "description")
                message = wants(found, f"at least {check.template.minimum}")
                yield check.finding(
                    "missing-description", message, None, Resource(None), None, self._places
                )

    def _bound(self, description: Description, check: TemplateCheck) -> Iterator[Finding]:
        places, template, resource = self._places, check.template, Resource(description)
        self._counts[check] += 1
        if template.maximum is not None and self._counts[check] > template.maximum:
            message = f"the profile wants at most {counted(template.maximum, 'such description')}"
            yield check.finding("too-many-descriptions", message, None, resource, None, places)
        if template.standalone is bool(places.use_of(description)):
            message = (
                "must not be a value" if template.standalone else "must be some statement's value"
            )
            yield check.finding(
                "standalone", f"this resource {message}", None, resource, None, places
            )
        findings, links = check.run(resource, places)
        yield from findings
        for link in links:
            if wanted := self._wanted_of(link):
                message = wants(places.cite(link.value), wanted)
                yield check.finding(
                    "value-shape", message, link.row, resource, link.statement, places
                )

    def _wanted_of(self, link: Link) -> str | None:
        related = self._places.set.description_of(link.value)
        if not link.row.references:
            return (
                "no separate description of it"
                if related and _says_more_than_class(related)
                else None
            )
        check = self._checks[link.row.references[0]]
        if related and check in self._fitting[id(related)]:
            return None
        if check.template.needs_statements or (related and _says_more_than_class(related)):
            return f"a description of it that fits {check.place}"
        return None


def _says_more_than_class(description: Description) -> bool:
    """A description with nothing but ``rdf:type`` only gives a value its class."""
    return any(statement.property != RDF_TYPE for statement in description.statements)
