"""Statements and descriptions."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from rdflib import URIRef

from dcam_rdf.errors import ModelError
from dcam_rdf.model.frozen import assign, call_repr, checked_members, same_members
from dcam_rdf.model.namespaces import RDF_TYPE, as_uri
from dcam_rdf.model.prefixes import as_property
from dcam_rdf.model.values import NonLiteralValue, Value, ValueLike, as_value, checked_id


@dataclass(frozen=True, slots=True, init=False, repr=False)
class Statement:
    """A property with its value surrogate. A `ValueString` as the value is a literal."""

    property: URIRef
    value: Value

    def __init__(self, property: str, value: ValueLike) -> None:
        assign(self, value=as_value(value), property=as_property(property))

    def __repr__(self) -> str:
        return call_repr(self, self.property, self.value)


class _HasIdScope:
    """A slot that is no field of the dataclass. `local_ids` explains it, and alone uses it."""

    __slots__ = ("_id_scope",)


@dataclass(frozen=True, slots=True, init=False, eq=False, repr=False)
class Description(_HasIdScope):
    """One or more statements about one resource. Values refer to it by ``uri`` or by ``id``."""

    statements: tuple[Statement, ...]
    uri: URIRef | None
    id: str | None

    def __init__(
        self, statements: Iterable[Statement], *, uri: str | None = None, id: str | None = None
    ) -> None:
        assign(
            self,
            statements=checked_members(statements, Statement, "a description"),
            uri=None if uri is None else as_uri(uri, "a described resource's URI"),
            id=checked_id(id, "a description's id"),
        )
        if not self.statements:
            raise ModelError("a description has one or more statements")

    def values(self, property: str) -> tuple[Value, ...]:
        """The values of a property, in input order. A name such as ``dcterms:title`` will do."""
        # A URIRef never equals a plain string, so the two are compared as text.
        values = tuple(s.value for s in self.statements if str.__eq__(s.property, property))
        if values or isinstance(property, URIRef):
            return values
        # A plain string that is not found may be a prefixed name, or no URI at all.
        return self.values(as_property(property))

    def value(self, property: str) -> Value | None:
        """The first value of a property, if it has any."""
        values = self.values(property)
        return values[0] if values else None

    @property
    def classes(self) -> tuple[URIRef, ...]:
        """The classes that the description's ``rdf:type`` statements name."""
        types = self.values(RDF_TYPE)
        return tuple(value.uri for value in types if type(value) is NonLiteralValue and value.uri)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Description):
            return NotImplemented
        same_resource = (self.uri, self.id) == (other.uri, other.id)
        return same_resource and same_members(self.statements, other.statements)

    def __hash__(self) -> int:
        return hash((self.uri, self.id, frozenset(self.statements)))

    def __repr__(self) -> str:
        return call_repr(self, self.statements, uri=self.uri, id=self.id)
