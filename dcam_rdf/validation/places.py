"""Saying where in a record something is: on which line, in which resource, under which property."""

from __future__ import annotations

import re
from functools import cached_property
from typing import TypeAlias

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
    labels,
    unchecked,
)
from dcam_rdf.model.containers import members_of
from dcam_rdf.model.index import ResourceIndex, ResourceKey
from dcam_rdf.model.namespaces import DC, DCTERMS, short_name
from dcam_rdf.model.sets import index_of
from dcam_rdf.model.uris import uriref
from dcam_rdf.model.values import cite
from dcam_rdf.operations.canonical import as_stated, canonical
from dcam_rdf.validation.findings import Finding, RecordHeading, RowWords, Severity
from dcam_rdf.validation.shacl_report import ShaclResult

# A use of a node is a statement that has it as its value, with the description that it is in.
_Use: TypeAlias = tuple[Description, Statement]

# How a `ShaclResult` holds a blank node that has no label.
_UNLABELLED = ""
_NO_WORDS = RowWords()

_IDENTIFIERS = (uriref(DC + "identifier"), uriref(DCTERMS + "identifier"))
_WEB_ADDRESS = re.compile(r"https?://[^\s<>\"]+", re.IGNORECASE)


class Places:
    """A record as its checks see it, and the maker of their findings.

    A check reads `set`, which has one description for each resource, as in RDF. It tells `finding`
    which description or statement is at fault, and that works out the file, line and resource.

    Equal statements may stand on different lines, so the tables here go by ``id()``.
    """

    def __init__(self, record: Record, stated: DescriptionSet | None = None) -> None:
        self.record = record
        self._lines = record.lines
        self.set = stated or canonical(record.description_set, self._lines)
        self._owner_of_description: dict[int, URIRef | None] = {}
        self._members_of_statement: dict[int, list[Statement]] = {}
        self._statement_of_member: dict[int, Statement] = {}

    # The record

    @cached_property
    def index(self) -> ResourceIndex:
        return index_of(self.set)

    def as_stated(self) -> Places:
        """The record with each statement's own value strings, which RDF would pool."""
        stated = as_stated(self.record.description_set, self._lines)
        return Places(self.record, stated) if stated else self

    def members(self, statement: Statement) -> list[Statement]:
        """A statement for each member of a container or list that is this statement's value.

        A finding about one of them is put on the line of this statement.
        """
        if id(statement) not in self._members_of_statement:
            members = []
            for value in members_of(statement.value, self.set.description_of):
                member = unchecked.statement(statement.property, value)
                members.append(member)
                self._statement_of_member[id(member)] = statement
            self._members_of_statement[id(statement)] = members
        return self._members_of_statement[id(statement)]

    def statement_at(self, position: int, number: int) -> tuple[Description, Statement]:
        """The description at this position, and its statement with this number."""
        description = description_at(self.set, position)
        return description, description.statements[number]

    # Where a node is used

    def use(self, key: ResourceKey) -> _Use | None:
        """The first statement that has this node as its value, with its description."""
        if isinstance(key, int):
            return self._uses_by_value_id.get(key)
        first_use = self._first_uses.get(key)
        return self.statement_at(*first_use) if first_use else None

    def use_of(self, description: Description) -> _Use | None:
        """The first use of the resource that this describes."""
        key = description.uri or description.id
        return self.use(key) if key else None

    @cached_property
    def _first_uses(self) -> dict[ResourceKey, tuple[int, int]]:
        """For each value with a URI or a ref, what `statement_at` needs to find its first use."""
        first_uses: dict[ResourceKey, tuple[int, int]] = {}
        for position, description in enumerate(descriptions_of(self.set)):
            for number, ((property, value), _) in enumerate(statements_of(description)):
                if is_literal(value) or is_member_of(property):
                    continue
                key = value.uri or value.ref
                if key and key not in first_uses:
                    first_uses[key] = (position, number)
        return first_uses

    @cached_property
    def _uses_by_value_id(self) -> dict[ResourceKey, _Use]:
        """A value with neither a URI nor a ref is known only by its ``id()``."""
        uses: dict[ResourceKey, _Use] = {}
        for description in self.set.descriptions:
            for statement in description.statements:
                if not is_member_of(statement.property):
                    uses[id(statement.value)] = (description, statement)
        return uses

    def owner(self, description: Description) -> URIRef | None:
        """The URI of the description, or else of the nearest one that leads to it.

        It climbs from each description to the one that first uses it. All those on the way have
        the same owner, which is remembered, so that a long chain is climbed only once.
        """
        owners = self._owner_of_description
        climbed: set[int] = set()
        while not description.uri:
            is_cycle = id(description) in climbed
            if is_cycle or id(description) in owners:
                break
            climbed.add(id(description))
            use = self.use_of(description)
            if use is None:
                break
            description, _ = use

        uri = description.uri or owners.get(id(description))
        for description_id in climbed:
            owners[description_id] = uri
        return uri

    # Lines

    def line(self, *parts: object) -> int | None:
        """The line of the first of these statements or strings whose line is known."""
        if self._lines is None:
            return None
        for part in parts:
            if line := self._lines.line_of(part):
                return line
        return None

    def position(
        self, description: Description | None, statement: Statement | None, inner: Value | None
    ) -> tuple[str | None, int | None]:
        """The file and the line of the innermost of these whose line is known.

        The line of a description is that of its first statement.
        """
        first_statement = description.statements[0] if description else None
        statement_as_read = self._statement_of_member.get(id(statement), statement)
        line = self.line(inner, statement_as_read, first_statement)
        return position_of(line, self.record)

    # Messages and findings

    def name(self, uri: str) -> str:
        """A URI as a message gives it, with the record's own prefixes."""
        return short_name(uri, self.set.prefixes)

    def cite(self, value: Value) -> str:
        """A value as a message gives it, with the record's own prefixes."""
        return cite(value, self.set.prefixes)

    def within(self, description: Description | None) -> str:
        """What a message adds to say which resource it is about, if that has no URI."""
        if not description or description.uri:
            return ""
        use = self.use_of(description)
        if use is None:
            return ""
        _, statement = use
        return f" (within the value of {self.name(statement.property)})"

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
        words: RowWords = _NO_WORDS,
    ) -> Finding:
        """A finding about the record, a description, a statement, or one value within that.

        ``property`` and ``value`` are by default the statement's. ``result`` is for a check that
        has more to tell a SHACL report than the focus node, the property and the value.
        """
        inner = None
        if statement:
            property = property or statement.property
            value = value or statement.value
            # Only a string within a non-literal value has a line apart from its statement's.
            if value is not statement.value:
                inner = value
        source, line = self.position(description, statement, inner)

        resource = None
        focus = None
        if description:
            resource = self.owner(description)
            focus = description.uri or _UNLABELLED

        term = _as_light_term(value) if value else None
        if result is None:
            result = ShaclResult(focus, property, term)
        else:
            result = result._replace(value=term)
        return Finding(
            rule,
            severity,
            message + self.within(description),
            source=source,
            line=line,
            resource=resource,
            property=property,
            value=_text_or_uri(value) if value else None,
            record=self.record.identifier or None,
            _shacl=result,
            _words=words,
        )


def heading_of(record: Record) -> RecordHeading:
    """The title of a record's primary description, and the first web address that names it."""
    description_set = record.description_set
    primary = description_set.primary
    title = description_set.text(DCTERMS + "title") or description_set.text(DC + "title")
    if not title:
        name = labels.name_in(primary, description_set.description_of, None)
        title = name.text if name else None

    identifiers = [
        _text_or_uri(statement.value)
        for statement in primary.statements
        if statement.property in _IDENTIFIERS
    ]
    for identifier in (primary.uri, *identifiers, record.identifier):
        if identifier and _WEB_ADDRESS.fullmatch(identifier):
            return RecordHeading(title, str(identifier))
    return RecordHeading(title)


def _text_or_uri(value: Value) -> str | None:
    """What the ``value`` field of a finding holds."""
    if isinstance(value, ValueString):
        return value.text
    if value.uri:
        return str(value.uri)
    if value.strings:
        return value.strings[0].text
    return None


def _as_light_term(value: Value) -> LightTerm:
    if isinstance(value, ValueString):
        return value.text, value.language, value.datatype
    return value.uri or _UNLABELLED
