"""Saying where in a record something is: on which line, in which resource, under which property."""

from __future__ import annotations

from functools import cached_property

from rdflib import URIRef

from dcam_rdf.formats.records import Record, position_of
from dcam_rdf.mapping.compact import description_at, descriptions_of, statements_of
from dcam_rdf.mapping.triples import LightTerm, is_literal, is_member_of
from dcam_rdf.model import (
    Description,
    DescriptionSet,
    Statement,
    Value,
    ValueString,
    unchecked,
)
from dcam_rdf.model.containers import members_of
from dcam_rdf.model.index import ResourceIndex, ResourceKey
from dcam_rdf.model.namespaces import MEMBER_OF, short_name
from dcam_rdf.model.sets import index_of
from dcam_rdf.model.values import cite
from dcam_rdf.operations.canonical import as_stated, canonical
from dcam_rdf.validation.findings import Finding, Severity, ShaclResult


class Places:
    """A record as its checks see it: one description for each resource, as in RDF."""

    def __init__(self, record: Record, stated: DescriptionSet | None = None) -> None:
        self.record = record
        self._lines = record.lines
        self.set = stated or canonical(record.description_set, self._lines)
        self._owners: dict[int, URIRef | None] = {}
        self._members: dict[int, list[Statement]] = {}
        self._holders: dict[int, Statement] = {}

    @cached_property
    def index(self) -> ResourceIndex:
        return index_of(self.set)

    def as_stated(self) -> Places:
        """The record with each statement's own value strings, which RDF would pool."""
        stated = as_stated(self.record.description_set, self._lines)
        return Places(self.record, stated) if stated else self

    def members(self, statement: Statement) -> list[Statement]:
        """A statement for each member of its value. Findings put them on its line."""
        if id(statement) not in self._members:
            values = members_of(statement.value, self.set.description_of)
            made = [unchecked.statement(statement.property, value) for value in values]
            self._members[id(statement)] = made
            self._holders.update(dict.fromkeys(map(id, made), statement))
        return self._members[id(statement)]

    def name(self, uri: str) -> str:
        return short_name(uri, self.set.prefixes)

    def cite(self, value: Value) -> str:
        return cite(value, self.set.prefixes)

    @cached_property
    def _first_uses(self) -> dict[ResourceKey, tuple[int, int]]:
        """For each value node that is named, where the first statement with that value stands."""
        first_uses: dict[ResourceKey, tuple[int, int]] = {}
        for position, description in enumerate(descriptions_of(self.set)):
            for number, ((property, value), _) in enumerate(statements_of(description)):
                if is_literal(value) or is_member_of(property):
                    continue
                name = value.uri or value.ref
                if name and name not in first_uses:
                    first_uses[name] = position, number
        return first_uses

    def statement_at(self, position: int, number: int) -> tuple[Description, Statement]:
        """The description at this position, and its statement with this number."""
        description = description_at(self.set, position)
        return description, description.statements[number]

    @cached_property
    def _only_uses(self) -> dict[ResourceKey, tuple[Description, Statement]]:
        pairs = ((d, s) for d in self.set.descriptions for s in d.statements)
        return {id(s.value): (d, s) for d, s in pairs if s.property != MEMBER_OF}

    def use_of(self, description: Description) -> tuple[Description, Statement] | None:
        key = description.uri or description.id
        return self.use(key) if key else None

    def use(self, key: ResourceKey) -> tuple[Description, Statement] | None:
        """The first statement that has this node as its value, with its description."""
        if isinstance(key, int):
            return self._only_uses.get(key)
        first_use = self._first_uses.get(key)
        return self.statement_at(*first_use) if first_use else None

    def owner(self, description: Description) -> URIRef | None:
        """The URI of the description, or else of the nearest one that leads to it."""
        climbed: dict[int, None] = {}
        while not (
            description.uri or id(description) in self._owners or id(description) in climbed
        ):
            climbed[id(description)] = None
            description = (self.use_of(description) or (description,))[0]
        uri = description.uri or self._owners.get(id(description))
        self._owners.update(dict.fromkeys(climbed, uri))
        return uri

    def line(self, *parts: object) -> int | None:
        """The line of the first of these statements or strings whose line is known."""
        if self._lines is None:
            return None
        return next(filter(None, map(self._lines.line_of, parts)), None)

    def position(
        self, description: Description | None, statement: Statement | None, inner: Value | None
    ) -> tuple[str | None, int | None]:
        """The file and the line of the innermost of these whose line is known."""
        first = description.statements[0] if description else None
        line = self.line(inner, self._holders.get(id(statement), statement), first)
        return position_of(line, self.record)

    def within(self, description: Description | None) -> str:
        """What a message adds about a resource that has no URI."""
        use = description and not description.uri and self.use_of(description)
        return f" (within the value of {self.name(use[1].property)})" if use else ""

    def finding(
        self,
        rule: str,
        severity: Severity,
        message: str,
        description: Description | None = None,
        statement: Statement | None = None,
        *,
        property: URIRef | None = None,
        value: Value | None = None,
        result: ShaclResult | None = None,
    ) -> Finding:
        """A finding about the record, a description, a statement, or one value within that."""
        value = value or (statement.value if statement else None)
        property = property or (statement.property if statement else None)
        # Only a string within a non-literal value has a line apart from its statement's.
        inner = value if statement and value is not statement.value else None
        result = result or ShaclResult((description.uri or "") if description else None, property)
        return Finding(
            rule,
            severity,
            message + self.within(description),
            *self.position(description, statement, inner),
            self.owner(description) if description else None,
            property,
            plain(value) if value else None,
            self.record.identifier or None,
            result._replace(value=term_of(value) if value else None),
        )


def plain(value: Value) -> str | None:
    """A value's text or URI, for the ``value`` field of a finding."""
    if isinstance(value, ValueString):
        return value.text
    return str(value.uri) if value.uri else next((s.text for s in value.strings), None)


def term_of(value: Value) -> LightTerm:
    if isinstance(value, ValueString):
        return value.text, value.language, value.datatype
    return value.uri or ""
