"""Checking one resource's statements against one description template."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from rdflib import URIRef

from dcam_rdf.errors import counted
from dcam_rdf.model import Description, NonLiteralValue, Statement, Value, unchecked
from dcam_rdf.model.containers import ALT, CONTAINERS, MEMBERSHIP, container_of
from dcam_rdf.model.namespaces import MEMBER_OF, RDF_TYPE, RDF_VALUE
from dcam_rdf.profiles.constraints import BLANK, either
from dcam_rdf.profiles.dsp.constraints import TYPING
from dcam_rdf.profiles.templates import DescriptionTemplate, Profile, StatementTemplate
from dcam_rdf.validation.findings import Finding
from dcam_rdf.validation.places import Places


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
    return (RDF_TYPE,)


def describes_container(template: DescriptionTemplate) -> bool:
    return not CONTAINERS.isdisjoint(template.classes) or any(
        not CONTAINERS.isdisjoint(row.classes) or any(map(MEMBERSHIP.fullmatch, row.properties))
        for row in template.statements
    )


def _wants_container(row: StatementTemplate, profile: Profile) -> bool:
    """Whether a row is about a container itself, and not about its members."""
    if not row.references:
        return row.kinds == (BLANK,)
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
            if self._profile.closed and (not rows or (len(rows) > 1 and self._profile.is_dsp)):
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
    ) -> tuple[list[Statement], list[Statement]]:
        """The statements to check, with members in place of containers, and those to count. The
        members of an ``rdf:Alt`` are forms of one value."""
        checked, found = [], []
        for statement in given:
            container = container_of(statement.value, places.set.description_of)
            if container and row not in self._whole:
                members = places.members(statement)
                checked += members
                found += members[:1] if ALT in container.classes else members
            else:
                checked.append(statement)
                found.append(statement)
        return checked, found

    def _faults(
        self, row: StatementTemplate, given: Sequence[Statement], places: Places, links: list[Link]
    ) -> Iterator[tuple[str, str, Statement | None]]:
        checked, found = self._opened(row, given, places)
        count = len(found)
        if count < row.minimum:
            number = counted(count, "value") if count else "no value"
            yield "missing-statement", _wants(number, f"at least {row.minimum}"), None
        elif row.maximum is not None and count > row.maximum:
            listed = ", ".join(places.cite(statement.value) for statement in found[:3])
            number = f"{counted(count, 'value')} ({listed}{', …' * (count > 3)})"
            yield (
                "too-many-statements",
                _wants(number, f"at most {row.maximum}"),
                found[row.maximum],
            )
        if row.for_one and found and all(row.for_one.fault(s.value, places.set) for s in checked):
            message = _wants(places.cite(found[0].value), row.for_one.wanted())
            yield "value-not-allowed", message, found[0]
        for statement in checked:
            value = statement.value
            for constraint in row.constraints:
                if fault := constraint.fault(value, places.set):
                    yield fault[0], _wants(places.cite(value), fault[1]), statement
                    if fault[0] == "node-type":  # the rest would only repeat it
                        break
            else:
                if isinstance(value, NonLiteralValue):
                    if row.references or row.forbids_description:
                        links.append(Link(row, statement, value))
                elif row.references and not row.takes_literals:
                    wanted = f"a resource that fits {either(row.references)}"
                    yield "value-shape", _wants(places.cite(value), wanted), statement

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


def _wants(found: str, wanted: str) -> str:
    return f"found {found}, but the profile wants {wanted}"
