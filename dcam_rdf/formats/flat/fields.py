"""The statements of a flat record as a reader gathers them: in order, and with any repeats."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping

from rdflib import URIRef

from dcam_rdf.errors import quoted
from dcam_rdf.formats.reading import Reading
from dcam_rdf.mapping.compact import (
    CompactDescription,
    CompactStatement,
    CompactValue,
    LazyDescriptionSet,
    light_literal,
)
from dcam_rdf.mapping.triples import LightLiteral, is_literal, is_member_of, is_rdf_value
from dcam_rdf.model import DescriptionSet, Value, ValueString, uris
from dcam_rdf.model.namespaces import DC, DCTERMS

# The rule of the warning that a record's identifier cannot be its URI. A harvest gathers these, and
# gives one for each repository.
IDENTIFIER_NOT_URI = "identifier-not-uri"

_IDENTIFIERS = {uris.uriref(DC + "identifier"), uris.uriref(DCTERMS + "identifier")}
_WEB_ADDRESS = re.compile(r"https?://\S+", re.IGNORECASE)


class Fields:
    """The one description of a flat record. It is kept compact (see `mapping.compact`)."""

    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self.compact_statements: list[CompactStatement] = []

    def is_empty(self) -> bool:
        return not self.compact_statements

    def add_all(self, statements: Iterable[CompactStatement]) -> None:
        self.compact_statements.extend(statements)

    def statements(self) -> tuple[CompactStatement, ...]:
        return tuple(self.compact_statements)

    def add(self, property: URIRef, value: Value, line: int) -> None:
        if isinstance(value, ValueString):
            self.add_literal(property, light_literal(value), line)
            return
        strings = [(light_literal(string), line) for string in value.strings]
        compact_value = CompactValue(value.uri, value.scheme, strings, value.ref)
        self.compact_statements.append(((property, compact_value), line))

    def add_literal(self, property: URIRef, literal: LightLiteral, line: int) -> None:
        """As `add`, for a literal that the reader has checked, and made no object of."""
        self.compact_statements.append(((property, literal), line))

    def add_in_scheme(
        self, property: URIRef, scheme: URIRef, string: LightLiteral, line: int
    ) -> None:
        """As `add_literal`, for a value that is given by its scheme and one string."""
        value = CompactValue(None, scheme, [(string, line)])
        self.compact_statements.append(((property, value), line))

    def resource_uri(self, name: str | None, line: int) -> URIRef | None:
        """The URI of the record, which its wrapper or its row may call by a ``name``."""
        choice = self._reading.options.get("subject", "header")
        if choice == "identifier":
            return self._first_web_address(line)
        if choice == "header" and name is not None:
            return self._name_as_uri(name, line)
        return None

    def _first_web_address(self, line: int) -> URIRef | None:
        for (property, value), _ in self.compact_statements:
            if property not in _IDENTIFIERS:
                continue
            if is_literal(value):
                address, _, _ = value
            else:
                address = value.uri or ""
            if _WEB_ADDRESS.fullmatch(address):
                return self._reading.uri(address, line)
        message = "no dc:identifier is a web address, so the description has no URI"
        self._reading.notices.note("no-subject", message, line)
        return None

    def _name_as_uri(self, name: str, line: int) -> URIRef | None:
        if not uris.fault_of(name):
            return uris.uriref(name)
        can_be_repaired = uris.has_scheme(name) and not uris.fault_of(uris.percent_encoded(name))
        if can_be_repaired:
            return self._reading.uri(name, line)
        problem = f"a record's identifier, such as {quoted(name)}, is not a URI"
        message = f"{problem}, so its description has none"
        self._reading.file_notices.note(IDENTIFIER_NOT_URI, message, line)
        return None

    def description_set(self, uri: URIRef | None, prefixes: Mapping[str, str]) -> DescriptionSet:
        lines = self._reading.lines
        # Validation needs a canonical set, and is spared a trip through RDF if this is one. Other
        # jobs would gain nothing by the test. Validation is the one that always wants lines.
        is_canonical = lines is not None and self._are_distinct_plain_literals()
        description = CompactDescription(self.compact_statements, uri)
        return LazyDescriptionSet([description], prefixes, lines, is_canonical=is_canonical)

    def _are_distinct_plain_literals(self) -> bool:
        """Whether the statements are such that a trip through RDF would change nothing."""
        distinct = set()
        for (property, value), _ in self.compact_statements:
            if not is_literal(value) or is_member_of(property) or is_rdf_value(property):
                return False
            distinct.add((property, value))
        return len(distinct) == len(self.compact_statements)
