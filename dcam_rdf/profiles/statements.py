"""Checking one resource's statements against one description template.

Each statement goes to the rows (statement templates) that take its property. Each row then counts
its values and tests them against its constraints. Whether a value's own description fits another
template is not decided here: such values go back to `checker` as links.

A row looks through a container at its members. Each member of a bag, a sequence or a list counts
as one value, but the members of an ``rdf:Alt`` are forms of a single value. So a title that is an
``rdf:Alt`` of "Emma"@en and "Ema"@cs is one title, with two strings to test.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from rdflib import URIRef

from dcam_rdf.errors import counted
from dcam_rdf.model import Description, NonLiteralValue, Statement, unchecked
from dcam_rdf.model.containers import (
    ALT,
    CONTAINERS,
    LIST,
    LIST_PROPERTIES,
    MEMBERSHIP,
    container_of,
)
from dcam_rdf.model.namespaces import DC, DCTERMS, MEMBER_OF, RDF_REST, RDF_TYPE, RDF_VALUE
from dcam_rdf.model.uris import uriref
from dcam_rdf.profiles.constraints import BLANK, LITERAL, Constraint, NodeKind, either, kind_of
from dcam_rdf.profiles.dsp.constraints import TYPING
from dcam_rdf.profiles.templates import DescriptionTemplate, Profile, StatementTemplate
from dcam_rdf.validation.findings import Finding, RowWords
from dcam_rdf.validation.patterns import PatternTimeoutError
from dcam_rdf.validation.places import Places
from dcam_rdf.vocabulary.vocabularies import Vocabulary

# The rule of a value on which a pattern ran out of time, so that it neither passed nor failed.
UNDECIDED = "not-fully-checked"

_MOST_CITED = 3
_CONTAINER_CLASSES = CONTAINERS | {LIST}
_PROPERTIES_REMEMBERED = 1024

# The statements that a row counts as one value. Only an rdf:Alt gives more than one.
_Forms: TypeAlias = Sequence[Statement]


class Resource(NamedTuple):
    """A resource under check: described, or known only as the value of the statement ``use``."""

    description: Description | None
    use: tuple[Description, Statement] | None = None


class Link(NamedTuple):
    """A value whose description must fit a template, or which must have no description."""

    row: StatementTemplate
    statement: Statement
    value: NonLiteralValue


class _Mismatch(NamedTuple):
    """A statement whose value does not satisfy a constraint, with the rule that it breaks."""

    rule: str
    statement: Statement


def wants(found: str, wanted: str) -> str:
    """The sentence with which most findings set the data against the profile."""
    return f"found {found}, but the profile wants {wanted}"


def typing_properties(profile: Profile, template: DescriptionTemplate) -> tuple[URIRef, ...]:
    """A closed template still takes the statements that give a resource its class."""
    if profile.is_dsp:
        return TYPING if template.classes else ()
    return (RDF_TYPE, *template.ignored)


def describes_container(template: DescriptionTemplate) -> bool:
    """Whether a template names a container's class, or a property such as ``rdf:_1``."""
    classes = set(template.classes)
    properties: set[URIRef] = set()
    for row in template.statements:
        classes.update(row.classes)
        properties.update(row.properties)
    if classes & _CONTAINER_CLASSES or properties & LIST_PROPERTIES:
        return True
    return any(map(MEMBERSHIP.fullmatch, properties))


def _wants_container(row: StatementTemplate, profile: Profile) -> bool:
    """Whether a row is about a container itself, and not about its members."""
    if RDF_REST in row.properties:
        return True
    if not row.references:
        return row.kinds == (BLANK,) and not row.only
    return any(
        template.id in row.references and describes_container(template)
        for template in profile.templates
    )


class TemplateCheck:
    """One description template, prepared for checking any number of resources."""

    def __init__(self, profile: Profile, template: DescriptionTemplate) -> None:
        self.template = template
        self._profile = profile
        self._rows_of: dict[URIRef, list[StatementTemplate]] = {}
        for row in template.statements:
            for property in dict.fromkeys(row.properties):
                self._rows_of.setdefault(property, []).append(row)
        # A DCTAP speaks of RDF, where a value's strings and scheme are statements about it.
        has_row_for_parts = RDF_VALUE in self._rows_of or MEMBER_OF in self._rows_of
        self._sees_value_parts = has_row_for_parts and not profile.is_dsp
        self._is_closed = profile.closed or template.closed
        self._typing_properties = typing_properties(profile, template)
        self.container_rows = {row for row in template.statements if _wants_container(row, profile)}

    @property
    def place(self) -> str:
        """How a finding names the template."""
        noun = "template" if self._profile.is_dsp else "shape"
        return f"{noun} {self.template.id}"

    def applies_to(self, description: Description) -> bool:
        """Whether some row takes one of the description's properties."""
        return any(statement.property in self._rows_of for statement in description.statements)

    def run(self, resource: Resource, places: Places) -> tuple[list[Finding], list[Link]]:
        """The resource's own faults, and the links that are still to be followed."""
        check = _ResourceCheck(self, resource, places)
        statements_of: dict[StatementTemplate, list[Statement]] = {}
        for statement in self._statements(resource, places):
            rows = self._rows_of.get(statement.property, ())
            if self._is_closed and not rows:
                if statement.property not in self._typing_properties:
                    check.report_unexpected(statement)
            elif self._is_closed and self._profile.is_dsp and len(rows) > 1:
                check.report_ambiguous(statement, len(rows))
            else:
                for row in rows:
                    statements_of.setdefault(row, []).append(statement)
        for row in self.template.statements:
            statements = statements_of.get(row, ())
            if statements or row.minimum:
                check.check_row(row, statements)
        return check.findings, check.links

    def _statements(self, resource: Resource, places: Places) -> Sequence[Statement]:
        """The resource's statements, and those that RDF makes of its strings and its scheme."""
        description = resource.description
        statements = description.statements if description else ()
        if not self._sees_value_parts:
            return statements
        use = resource.use
        if not use and description:
            use = places.use_of(description)
        if not use:
            return statements
        _, using_statement = use
        value = using_statement.value
        if not isinstance(value, NonLiteralValue):
            return statements
        # These parts are valid already. Checking them again would slow a profile's check by 5%.
        parts: list[Statement] = []
        if RDF_VALUE in self._rows_of:
            parts += [unchecked.statement(RDF_VALUE, string) for string in value.strings]
        if value.scheme and MEMBER_OF in self._rows_of:
            scheme = unchecked.non_literal(uri=value.scheme, scheme=None, strings=(), ref=None)
            parts.append(unchecked.statement(MEMBER_OF, scheme))
        return [*statements, *parts]

    def finding(
        self,
        rule: str,
        message: str,
        row: StatementTemplate | None,
        resource: Resource,
        statement: Statement | None,
        places: Places,
    ) -> Finding:
        """A finding that names its place in the profile and its place in the data."""
        place = row.place if row else self.place
        message = f"{message} ({self._profile.name}, {place})"
        severity = row.severity if row else "violation"
        if rule == UNDECIDED:
            severity = "warning"
        property = None
        if statement:
            property = statement.property
        elif row:
            property = row.properties[0]
        words = RowWords(row.label, row.note) if row else RowWords()
        if resource.description or not resource.use:
            return places.finding(
                rule,
                severity,
                message,
                resource.description,
                statement,
                property=property,
                words=words,
            )
        # A resource without a description is reported at the statement whose value it is.
        owner, use = resource.use
        message += f" (within the value {places.cite(use.value)} of {places.name(use.property)})"
        value = statement.value if statement else None
        return places.finding(
            rule, severity, message, owner, use, property=property, value=value, words=words
        )


class _ResourceCheck:
    """Gathers the findings and the links of one resource, row by row."""

    __slots__ = ("_places", "_resource", "_template_check", "findings", "links")

    def __init__(self, template_check: TemplateCheck, resource: Resource, places: Places) -> None:
        self._template_check = template_check
        self._resource = resource
        self._places = places
        self.findings: list[Finding] = []
        self.links: list[Link] = []

    def check_row(self, row: StatementTemplate, statements: Sequence[Statement]) -> None:
        """Count and test the statements that have one of a row's properties."""
        to_test, values = self._with_members(row, statements)
        if row.only:
            values = _of_own_kinds(row, values)
        if row.for_one and values:
            values = self._matching(row, row.for_one, values)
            if row.matches_any:
                to_test = _matches_to_follow(values)
        elif len(values) < row.minimum:
            self._report_too_few(row, values)
        if row.maximum is not None and len(values) > row.maximum:
            self._report_too_many(row, values, row.maximum)
        has_links = row.references or row.forbids_description
        for statement in to_test:
            is_of_right_kind = self._test_constraints(row, statement)
            if is_of_right_kind and has_links:
                self._link(row, statement)

    def _with_members(
        self, row: StatementTemplate, statements: Sequence[Statement]
    ) -> tuple[list[Statement], list[_Forms]]:
        """The statements with members in place of containers, and the same grouped by value."""
        to_test: list[Statement] = []
        values: list[_Forms] = []
        description_of = self._places.set.description_of
        for statement in statements:
            container = container_of(statement.value, description_of)
            if not container or row in self._template_check.container_rows:
                to_test.append(statement)
                values.append((statement,))
                continue
            members = self._places.members(statement)
            to_test += members
            if members and ALT in container.classes:
                values.append(members)
            else:
                values += [(member,) for member in members]
        return to_test, values

    def _matching(
        self, row: StatementTemplate, constraint: Constraint, values: list[_Forms]
    ) -> list[_Forms]:
        """The values that satisfy a constraint. It is a fault if there are none."""
        matching: list[_Forms] = []
        mismatches: list[_Mismatch] = []
        undecided: list[tuple[Statement, PatternTimeoutError]] = []
        for forms in values:
            matching_forms = []
            for statement in forms:
                try:
                    breach = constraint.breach(statement.value, self._places.set)
                except PatternTimeoutError as timeout:
                    undecided.append((statement, timeout))
                    continue
                if breach:
                    mismatches.append(_Mismatch(breach.rule, statement))
                else:
                    matching_forms.append(statement)
            if matching_forms:
                matching.append(matching_forms)
        # One match settles the row, unless the matches are counted or must fit a shape.
        if not matching or row.maximum is not None or row.references:
            for statement, reason in undecided:
                self._report_undecided(row, statement, reason)
        if not matching and not undecided:
            self._report_no_match(row, constraint, mismatches)
        return matching

    def _test_constraints(self, row: StatementTemplate, statement: Statement) -> bool:
        """Report what a value breaks, and return whether it is of the right kind of node.

        A value of the wrong kind is tested no further, since other faults would repeat that one.
        """
        for constraint in row.constraints:
            try:
                breach = constraint.breach(statement.value, self._places.set)
            except PatternTimeoutError as timeout:
                self._report_undecided(row, statement, timeout)
                continue
            if breach:
                message = wants(self._places.cite(statement.value), breach.wanted)
                self._report(breach.rule, message, row, statement)
                if breach.rule == NodeKind.rule:
                    return False
        return True

    def _link(self, row: StatementTemplate, statement: Statement) -> None:
        """Keep a value as a link to follow. A literal has no description that could fit."""
        value = statement.value
        if isinstance(value, NonLiteralValue):
            if not row.only or kind_of(value) in row.only:
                self.links.append(Link(row, statement, value))
        elif row.references and not row.takes_literals:
            wanted = f"a resource that fits {either(row.references)}"
            self._report("value-shape", wants(self._places.cite(value), wanted), row, statement)

    def report_unexpected(self, statement: Statement) -> None:
        found = self._places.cite(statement.value)
        message = f"found {found}, but the profile does not allow this property here"
        self._report("unexpected-statement", message, None, statement)

    def report_ambiguous(self, statement: Statement, row_count: int) -> None:
        found = self._places.cite(statement.value)
        message = f"found {found}, but {row_count} statement templates take this property"
        self._report("ambiguous-statement", message, None, statement)

    def _report_too_few(self, row: StatementTemplate, values: list[_Forms]) -> None:
        found = counted(len(values), "value") if values else "no value"
        message = _wrong_count(row, found, f"at least {row.minimum}")
        if kindred := _kindred_property_in(self._resource.description, row):
            name = self._places.name(kindred)
            message += f"; the description has {name}, which is another property"
        self._report("missing-statement", message, row, None)

    def _report_too_many(self, row: StatementTemplate, values: list[_Forms], maximum: int) -> None:
        first_forms = [forms[0] for forms in values]
        found = f"{counted(len(values), 'value')} ({self._cite_some(first_forms)})"
        message = _wrong_count(row, found, f"at most {maximum}")
        first_surplus = first_forms[maximum]
        self._report("too-many-statements", message, row, first_surplus)

    def _report_no_match(
        self, row: StatementTemplate, constraint: Constraint, mismatches: list[_Mismatch]
    ) -> None:
        """Report at the first value of the right kind of node, or else at the first of all."""
        of_right_kind = (mismatch for mismatch in mismatches if mismatch.rule != NodeKind.rule)
        nearest = next(of_right_kind, mismatches[0])
        found = self._cite_some([mismatch.statement for mismatch in mismatches])
        if row.matches_any:
            message = wants(found, f"at least one value that is {constraint.wanted()}")
            self._report(nearest.rule, message, row, nearest.statement)
        else:
            message = wants(found, constraint.wanted())
            self._report("value-not-allowed", message, row, nearest.statement)

    def _report_undecided(
        self, row: StatementTemplate, statement: Statement, timeout: PatternTimeoutError
    ) -> None:
        message = f"{timeout} on {self._places.cite(statement.value)}"
        self._report(UNDECIDED, message, row, statement)

    def _report(
        self, rule: str, message: str, row: StatementTemplate | None, statement: Statement | None
    ) -> None:
        self.findings.append(
            self._template_check.finding(
                rule, message, row, self._resource, statement, self._places
            )
        )

    def _cite_some(self, statements: list[Statement]) -> str:
        """The values of the first few statements, as a list for a message."""
        cited = [self._places.cite(statement.value) for statement in statements[:_MOST_CITED]]
        if len(statements) > _MOST_CITED:
            cited.append("…")
        return ", ".join(cited)


def _kindred_property_in(description: Description | None, row: StatementTemplate) -> URIRef | None:
    """A property that the description has, and that a user could mistake for one of the row's."""
    if description is None:
        return None
    used = {statement.property for statement in description.statements}
    for property in row.properties:
        for kindred in _kindred_properties(property):
            if kindred in used and kindred not in row.properties:
                return kindred
    return None


@lru_cache(_PROPERTIES_REMEMBERED)
def _kindred_properties(property: URIRef) -> tuple[URIRef, ...]:
    """Its twin in the other of DCMI's two namespaces, and then DCMI's sub-properties of it."""
    twins = []
    for own, other in ((DC, DCTERMS), (DCTERMS, DC)):
        if property.startswith(own):
            twins.append(uriref(other + property.removeprefix(own)))
    _, *narrower = Vocabulary.built_in().with_narrower([property])
    return (*twins, *narrower)


def _of_own_kinds(row: StatementTemplate, values: list[_Forms]) -> list[_Forms]:
    """The values that belong to one of several alternative rows, by their kind of node."""
    own_values: list[_Forms] = []
    for forms in values:
        own_forms = [statement for statement in forms if kind_of(statement.value) in row.only]
        if own_forms:
            own_values.append(own_forms)
    return own_values


def _matches_to_follow(matching: list[_Forms]) -> list[Statement]:
    """For a row that matches any: the statements of which one must still fit a shape."""
    statements = [statement for forms in matching for statement in forms]
    if any(kind_of(statement.value) == LITERAL for statement in statements):
        # A literal that matches needs no shape, and one match is enough.
        return []
    return statements


def _wrong_count(row: StatementTemplate, found: str, bound: str) -> str:
    """The message for too few or too many values. A row that counts only some says which."""
    counted_values = ""
    if row.for_one:
        counted_values = row.for_one.wanted()
    elif row.only:
        counted_values = NodeKind(row.only).wanted()
    if counted_values:
        return wants(f"{found} for this row", f"{bound} that is {counted_values}")
    return wants(found, bound)
