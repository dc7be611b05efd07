"""Checking a record against a profile, in time linear in the record.

This module decides which template applies to which resource, and `statements` checks each such
pair. A DSP binds each description to a template by its class. A DCTAP starts at its targets and
follows ``valueShape`` from there, to any depth and through cycles.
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
    """A profile, prepared for checking any number of records. Call it with a record's `Places`."""

    def __init__(self, profile: Profile) -> None:
        self.profile = profile
        self._checks = {
            template.id: TemplateCheck(profile, template) for template in profile.templates
        }

    def __call__(self, places: Places) -> Iterator[Finding]:
        # A DSP speaks of each statement's value strings; a DCTAP speaks of RDF, which pools them.
        record_check: _DspRecordCheck | _DctapRecordCheck
        if self.profile.is_dsp:
            record_check = _DspRecordCheck(self._checks, places.as_stated())
        else:
            record_check = _DctapRecordCheck(self._checks, places)
        yield from record_check.findings()
        first = next(iter(self._checks.values()))
        if not record_check.has_used(first):
            classes = either(map(places.name, first.template.classes))
            message = (
                f"no description is a {classes}, so {first.place} of {self.profile.name} "
                f"matched nothing, and nothing was checked against it"
            )
            yield places.finding("nothing-checked", "warning", message)


@dataclass(eq=False, slots=True)
class _Fit:
    """The question whether one resource fits one shape."""

    resource: Resource
    check: TemplateCheck
    findings: list[Finding] = field(default_factory=list)
    """The faults in the resource's own statements."""
    choices: list[_Choice] = field(default_factory=list)
    """What its values must fit."""
    needed_by: list[_Choice] = field(default_factory=list)
    """The choices that it is a part of."""
    fails: bool = False


@dataclass(eq=False, slots=True)
class _Choice:
    """Fits of which at least one must hold, or else the ``owner`` fails.

    They are those of one value with each shape that its row names. For a row that matches any,
    they are those of all the row's values.
    """

    owner: _Fit
    link: Link
    fits: list[_Fit]
    remaining: int
    """How many of the fits are not known to fail."""


class _DctapRecordCheck:
    """Checks one record against a DCTAP, in three passes and without recursion.

    1. Starting from the targets, each pair of a resource and a shape that is reached is checked
       once, on its own statements alone. Its links add further pairs to the queue.
    2. Failure spreads backwards along the links, from the pairs that have a fault of their own.
       Whatever it does not reach fits, so a cycle without a fault is no fault.
    3. The faults that make a target fail are reported.

    Say that a book's creator must fit Person or Agency, and lacks the name that Person wants. The
    first pass checks three pairs. In the second, the failure of (creator, Person) leaves
    (creator, Agency) as a choice, so it does not reach the book. The third reports nothing.
    """

    def __init__(self, checks: dict[str, TemplateCheck], places: Places) -> None:
        self._checks = checks
        self._places = places
        self._fits: dict[tuple[ResourceKey, str], _Fit] = {}
        self._queue: list[_Fit] = []
        self._used: set[TemplateCheck] = set()

    def has_used(self, check: TemplateCheck) -> bool:
        return check in self._used

    def findings(self) -> Iterator[Finding]:
        index = index_of(self._places.set)
        targets = [
            self._fit(index.key(description), Resource(description), check)
            for description, check in self._targets()
        ]
        # The queue grows while this loop runs.
        for fit in self._queue:
            findings, links = fit.check.run(fit.resource, self._places)
            for finding in findings:
                if finding.rule == UNDECIDED:
                    yield finding  # It is reported, but it fails no shape.
                else:
                    fit.findings.append(finding)
            for link in links:
                self._follow(fit, link)
        self._spread_failure()
        yield from self._report(targets)

    def _targets(self) -> Iterator[tuple[Description, TemplateCheck]]:
        """A shape targets the instances of its classes, and a first shape without any the roots."""
        first = next(iter(self._checks.values()))
        checks_of_class: dict[str, list[TemplateCheck]] = {}
        for check in self._checks.values():
            for uri in check.template.classes:
                checks_of_class.setdefault(uri, []).append(check)
        for description in self._places.set.descriptions:
            if not first.template.classes and self._is_root(description, first):
                yield description, first
            if checks_of_class:
                for uri in description.classes:
                    for check in checks_of_class.get(uri, ()):
                        yield description, check

    def _is_root(self, description: Description, check: TemplateCheck) -> bool:
        """Whether it is the primary description, or nobody's value and has a shape's property."""
        if description is self._places.set.primary:
            return True
        return not self._places.use_of(description) and check.applies_to(description)

    def _fit(self, key: ResourceKey, resource: Resource, check: TemplateCheck) -> _Fit:
        """The one `_Fit` of a resource and a shape. A new one joins the queue."""
        fit = self._fits.get((key, check.template.id))
        if fit is None:
            fit = _Fit(resource, check)
            self._fits[key, check.template.id] = fit
            self._queue.append(fit)
            self._used.add(check)
        return fit

    def _follow(self, owner: _Fit, link: Link) -> None:
        """Queue a value for each shape that its row names, and note that the owner needs one."""
        record = self._places.set
        description = owner.resource.description
        # A value without a description can link on only through its scheme. Its use stands in.
        use = (description, link.statement) if description else owner.resource.use
        resource = Resource(record.description_of(link.value), use)
        key = index_of(record).key(link.value)
        fits = [self._fit(key, resource, self._checks[name]) for name in link.row.references]
        is_same_row = owner.choices and link.row is owner.choices[-1].link.row
        if is_same_row and link.row.matches_any:
            choice = owner.choices[-1]
            choice.fits += fits
            choice.remaining += len(fits)
        else:
            choice = _Choice(owner, link, fits, len(fits))
            owner.choices.append(choice)
        for fit in fits:
            fit.needed_by.append(choice)

    def _spread_failure(self) -> None:
        failing = [fit for fit in self._queue if fit.findings]
        # The list grows while this loop runs.
        for fit in failing:
            if fit.fails:
                continue
            fit.fails = True
            for choice in fit.needed_by:
                choice.remaining -= 1
                if not choice.remaining:
                    failing.append(choice.owner)

    def _report(self, fits: list[_Fit]) -> Iterator[Finding]:
        """Each fault once, where it is. Only a failed choice is reported at the value's use."""
        reported: set[_Fit] = set()
        # The list starts with the targets, and grows while this loop runs.
        for fit in fits:
            if not fit.fails or fit in reported:
                continue
            reported.add(fit)
            yield from fit.findings
            for choice in fit.choices:
                if len(choice.fits) == 1:
                    fits += choice.fits
                elif not choice.remaining:
                    yield self._failed_choice(choice)

    def _failed_choice(self, choice: _Choice) -> Finding:
        row, statement, value = choice.link
        found = self._places.cite(value)
        if len(choice.fits) > len(row.references):
            found += " and others"
        message = wants(found, f"a value that fits {either(row.references)}")
        owner = choice.owner
        return owner.check.finding(
            "value-shape", message, row, owner.resource, statement, self._places
        )


class _DspRecordCheck:
    """Checks one record against a DSP, where each description must bind to exactly one template."""

    def __init__(self, checks: dict[str, TemplateCheck], places: Places) -> None:
        self._checks = checks
        self._places = places
        self._bound_counts: Counter[TemplateCheck] = Counter()
        # The templates that could take each description, by the description's `id()`.
        self._candidates: dict[int, list[TemplateCheck]] = {}
        # The containers that no template describes. Their members stand in for them.
        self._passed_containers: set[int] = set()
        for description in places.set.descriptions:
            classes = classes_of(description)
            candidates = [
                check
                for check in checks.values()
                if not check.template.classes or not classes.isdisjoint(check.template.classes)
            ]
            if is_container(description) and places.use_of(description):
                candidates = [check for check in candidates if describes_container(check.template)]
                if not candidates:
                    self._passed_containers.add(id(description))
            self._candidates[id(description)] = candidates

    def has_used(self, check: TemplateCheck) -> bool:
        return any(check in candidates for candidates in self._candidates.values())

    def findings(self) -> Iterator[Finding]:
        for description in self._places.set.descriptions:
            candidates = self._candidates[id(description)]
            if len(candidates) == 1:
                yield from self._check_bound(description, candidates[0])
            elif candidates:
                yield self._ambiguous(description, candidates)
            elif self._needs_template(description):
                yield self._unexpected(description)
        for check in self._checks.values():
            count = self._bound_counts[check]
            if count < check.template.minimum:
                message = wants(counted(count, "description"), f"at least {check.template.minimum}")
                yield check.finding(
                    "missing-description", message, None, Resource(None), None, self._places
                )

    def _needs_template(self, description: Description) -> bool:
        if id(description) in self._passed_containers:
            return False
        return _says_more_than_class(description) or not self._places.use_of(description)

    def _ambiguous(self, description: Description, candidates: list[TemplateCheck]) -> Finding:
        names = " and ".join(check.template.id for check in candidates)
        message = f"the description fits {names}, but must bind to exactly one template"
        return self._places.finding("ambiguous-description", "violation", message, description)

    def _unexpected(self, description: Description) -> Finding:
        classes = either(sorted(map(self._places.name, classes_of(description))))
        message = f"no description template takes a resource of {classes or 'no stated class'}"
        return self._places.finding("unexpected-description", "violation", message, description)

    def _check_bound(self, description: Description, check: TemplateCheck) -> Iterator[Finding]:
        """Check a description against the one template that it binds to."""
        places = self._places
        template = check.template
        resource = Resource(description)
        self._bound_counts[check] += 1
        if template.maximum is not None and self._bound_counts[check] > template.maximum:
            message = f"the profile wants at most {counted(template.maximum, 'such description')}"
            yield check.finding("too-many-descriptions", message, None, resource, None, places)
        if template.standalone and places.use_of(description):
            message = "this resource must not be a value"
            yield check.finding("standalone", message, None, resource, None, places)
        elif template.standalone is False and not places.use_of(description):
            message = "this resource must be some statement's value"
            yield check.finding("standalone", message, None, resource, None, places)
        findings, links = check.run(resource, places)
        yield from findings
        for link in links:
            wanted = self._unmet_want(link)
            if wanted:
                message = wants(places.cite(link.value), wanted)
                yield check.finding(
                    "value-shape", message, link.row, resource, link.statement, places
                )

    def _unmet_want(self, link: Link) -> str | None:
        """What the profile wants of a value's description, if the record does not have that."""
        description = self._places.set.description_of(link.value)
        if not link.row.references:
            if description and _says_more_than_class(description):
                return "no separate description of it"
            return None
        check = self._checks[link.row.references[0]]
        if description and check in self._candidates[id(description)]:
            return None
        if check.template.needs_statements or (description and _says_more_than_class(description)):
            return f"a description of it that fits {check.place}"
        return None


def _says_more_than_class(description: Description) -> bool:
    """A description with nothing but ``rdf:type`` only gives a value its class."""
    return any(statement.property != RDF_TYPE for statement in description.statements)
