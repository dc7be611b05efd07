"""Checking one resource's statements against one description template."""

from __future__ import annotations

from collections.abc import Generator, Iterator, Sequence
from typing import NamedTuple, TypeAlias

from rdflib import URIRef

from dcam_rdf.errors import counted
from dcam_rdf.model import Description, NonLiteralValue, Statement, Value, unchecked
from dcam_rdf.model.containers import ALT, CONTAINERS, MEMBERSHIP, container_of
from dcam_rdf.model.namespaces import MEMBER_OF, RDF_TYPE, RDF_VALUE
from dcam_rdf.profiles.constraints import BLANK, LITERAL, Constraint, NodeKind, either, kind_of
from dcam_rdf.profiles.dsp.constraints import TYPING
from dcam_rdf.profiles.templates import DescriptionTemplate, Profile, StatementTemplate
from dcam_rdf.validation.findings import Finding
from dcam_rdf.validation.patterns import PatternTimeoutError
from dcam_rdf.validation.places import Places

UNDECIDED = "not-fully-checked"

# A rule, a message, and the statement at fault.
_Fault: TypeAlias = tuple[str, str, Statement | None]


class Resource(NamedTuple):
    """A resource under check: described, or known only as the value of the statement ``use``."""

    description: Description | None
    use: tuple[Description, Statement] | None = None


class Link(NamedTuple):
    """A value whose description its row has something to say about."""

    row: StatementTemplate
    statement: Statement
    value: NonLiteralValue


def typing_properties(profile: Profile, template: DescriptionTemplate) -> tuple[URIRef, ...]:
    """A closed template still takes the statements that give a resource its class."""
    if profile.is_dsp:
        return TYPING if template.classes else ()
    return (RDF_TYPE, *template.ignored)


def describes_container(template: DescriptionTemplate) -> bool:
    return not CONTAINERS.isdisjoint(template.classes) or any(
        not CONTAINERS.isdisjoint(row.classes) or any(map(MEMBERSHIP.fullmatch, row.properties))
        for row in template.statements
    )


def _wants_container(row: StatementTemplate, profile: Profile) -> bool:
    """Whether a row is about a container itself, and not about its members."""
    if not row.references:
        return row.kinds == (BLANK,) and not row.only
    return any(t.id in row.references and describes_container(t) for t in profile.templates)


class TemplateCheck:
    def __init__(self, profile: Profile, template: DescriptionTemplate) -> None:
        self.template, self._profile = template, profile
        self._rows: dict[URIRef, list[StatementTemplate]] = {}
        for row in template.statements:
            for property in dict.fromkeys(row.properties):
                self._rows.setdefault(property, []).append(row)
        # A DCTAP speaks of RDF, where a value's strings and scheme are statements about it.
        self._sees_parts = not profile.is_dsp and not {RDF_VALUE, MEMBER_OF}.isdisjoint(self._rows)
        self._closed = profile.closed or template.closed
        self._typing = typing_properties(profile, template)
        self._whole = {row for row in template.statements if _wants_container(row, profile)}

    def applies_to(self, description: Description) -> bool:
        return any(statement.property in self._rows for statement in description.statements)

    def run(self, resource: Resource, places: Places) -> tuple[list[Finding], list[Link]]:
        findings: list[Finding] = []
        links: list[Link] = []
        bound: dict[StatementTemplate, list[Statement]] = {}
        for statement in self._statements(resource, places):
            rows = self._rows.get(statement.property, ())
            if self._closed and (not rows or (len(rows) > 1 and self._profile.is_dsp)):
                findings += self._unbound(statement, len(rows), resource, places)
                continue
            for row in rows:
                bound.setdefault(row, []).append(statement)
        for row in self.template.statements:
            statements = bound.get(row, ())
            if statements or row.minimum:
                for rule, message, at in self._faults(row, statements, places, links):
                    findings.append(self.finding(rule, message, row, resource, at, places))
        return findings, links

    def _statements(self, resource: Resource, places: Places) -> Sequence[Statement]:
        statements = resource.description.statements if resource.description else ()
        if not self._sees_parts:
            return statements
        use = resource.use or (resource.description and places.use_of(resource.description))
        if not use or not isinstance(value := use[1].value, NonLiteralValue):
            return statements
        parts: list[tuple[URIRef, Value]] = [(RDF_VALUE, string) for string in value.strings]
        if value.scheme:
            parts.append((MEMBER_OF, unchecked.non_literal(value.scheme, None, (), None)))
        return [*statements, *(unchecked.statement(p, v) for p, v in parts if p in self._rows)]

    def _unbound(
        self, statement: Statement, fits: int, resource: Resource, places: Places
    ) -> Iterator[Finding]:
        if fits:
            rule, problem = "ambiguous-statement", f"{fits} statement templates take this property"
        elif statement.property in self._typing:
            return
        else:
            rule, problem = "unexpected-statement", "the profile does not allow this property here"
        message = f"found {places.cite(statement.value)}, but {problem}"
        yield self.finding(rule, message, None, resource, statement, places)

    def _opened(
        self, row: StatementTemplate, given: Sequence[Statement], places: Places
    ) -> tuple[list[Statement], list[Sequence[Statement]]]:
        """The statements to check, with members in place of containers; and the same grouped by
        value, since the members of an ``rdf:Alt`` are forms of one."""
        checked: list[Statement] = []
        values: list[Sequence[Statement]] = []
        described = places.set.description_of
        for statement in given:
            container = container_of(statement.value, described)
            if container and row not in self._whole:
                members = places.members(statement)
                checked += members
                values += [members] if members and ALT in container.classes else zip(members)
            else:
                checked.append(statement)
                values.append((statement,))
        return checked, values

    def _faults(
        self, row: StatementTemplate, given: Sequence[Statement], places: Places, links: list[Link]
    ) -> Iterator[_Fault]:
        checked, values = self._opened(row, given, places)
        if row.only:
            values = [own for forms in values if (own := [s for s in forms if _is_own(s, row)])]
        if row.for_one and values:
            values = yield from _matching(row, row.for_one, values, places)
            if values and row.matches_any:
                checked = [statement for forms in values for statement in forms]
                if any(kind_of(statement.value) == LITERAL for statement in checked):
                    checked = []  # a literal that matches needs no shape, and one match is enough
            elif row.matches_any:
                return
        elif len(values) < row.minimum:
            number = counted(len(values), "value") if values else "no value"
            yield "missing-statement", _miscount(row, number, f"at least {row.minimum}"), None
        if row.maximum is not None and (count := len(values)) > row.maximum:
            listed = ", ".join(places.cite(forms[0].value) for forms in values[:3])
            number = f"{counted(count, 'value')} ({listed}{', …' * (count > 3)})"
            message = _miscount(row, number, f"at most {row.maximum}")
            yield "too-many-statements", message, values[row.maximum][0]
        for statement in checked:
            value = statement.value
            for constraint in row.constraints:
                try:
                    fault = constraint.fault(value, places.set)
                except PatternTimeoutError as timeout:
                    yield _undecided(timeout, statement, places)
                    continue
                if fault:
                    yield fault[0], wants(places.cite(value), fault[1]), statement
                    if fault[0] == "node-type":  # the rest would only repeat it
                        break
            else:
                if isinstance(value, NonLiteralValue):
                    if (row.references or row.forbids_description) and _is_own(statement, row):
                        links.append(Link(row, statement, value))
                elif row.references and not row.takes_literals:
                    wanted = f"a resource that fits {either(row.references)}"
                    yield "value-shape", wants(places.cite(value), wanted), statement

    def finding(
        self,
        rule: str,
        message: str,
        row: StatementTemplate | None,
        resource: Resource,
        statement: Statement | None,
        places: Places,
    ) -> Finding:
        place = row.place if row else self.place
        message = f"{message} ({self._profile.name}, {place})"
        severity = row.severity if row else "violation"
        if rule == UNDECIDED:
            severity = "warning"
        property = statement.property if statement else row.properties[0] if row else None
        if resource.description or not resource.use:
            return places.finding(
                rule, severity, message, resource.description, statement, property=property
            )
        owner, use = resource.use
        message += f" (within the value {places.cite(use.value)} of {places.name(use.property)})"
        value = statement.value if statement else None
        return places.finding(rule, severity, message, owner, use, property=property, value=value)

    @property
    def place(self) -> str:
        return f"{'template' if self._profile.is_dsp else 'shape'} {self.template.id}"


def _is_own(statement: Statement, row: StatementTemplate) -> bool:
    return not row.only or kind_of(statement.value) in row.only


def _miscount(row: StatementTemplate, found: str, bound: str) -> str:
    """A row that counts only some values says which."""
    own = row.for_one or (NodeKind(row.only) if row.only else None)
    if own and (wanted := own.wanted()):
        return wants(f"{found} for this row", f"{bound} that is {wanted}")
    return wants(found, bound)


def _matching(
    row: StatementTemplate, wanted: Constraint, values: list[Sequence[Statement]], places: Places
) -> Generator[_Fault, None, list[Sequence[Statement]]]:
    """Returns the values that satisfy a constraint, and yields a fault if none does."""
    matching: list[Sequence[Statement]] = []
    undecided, faults = [], []
    for forms in values:
        own = []
        for statement in forms:
            try:
                if fault := wanted.fault(statement.value, places.set):
                    faults.append((*fault, statement))
                else:
                    own.append(statement)
            except PatternTimeoutError as timeout:
                undecided.append(_undecided(timeout, statement, places))
        if own:
            matching.append(own)
    if not matching or row.maximum is not None or row.references:
        yield from undecided
    if not matching and not undecided:
        rule, _, first = next((f for f in faults if f[0] != "node-type"), faults[0])
        listed = ", ".join(places.cite(statement.value) for _, _, statement in faults[:3])
        found = listed + ", …" * (len(faults) > 3)
        if row.matches_any:
            yield rule, wants(found, f"at least one value that is {wanted.wanted()}"), first
        else:
            yield "value-not-allowed", wants(found, wanted.wanted()), first
    return matching


def _undecided(timeout: PatternTimeoutError, statement: Statement, places: Places) -> _Fault:
    return UNDECIDED, f"{timeout} on {places.cite(statement.value)}", statement


def wants(found: str, wanted: str) -> str:
    return f"found {found}, but the profile wants {wanted}"
