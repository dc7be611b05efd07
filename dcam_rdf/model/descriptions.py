"""Statements and descriptions."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from rdflib import URIRef

from dcam_rdf.errors import ModelError
from dcam_rdf.model.frozen import assign, call_repr, checked_members, same_members
from dcam_rdf.model.namespaces import RDF_TYPE, as_uri
from dcam_rdf.model.prefixes import as_property
from dcam_rdf.model.values import (
    NonLiteralValue,
    Value,
    ValueLike,
    as_value,
    checked_id,
    is_in_scheme,
)


@dataclass(frozen=True, slots=True, init=False, repr=False)
class Statement:
    """A property with one value. It is immutable, and in RDF it is one triple.

    Wherever the model wants a URI, a plain `str` may have a well-known prefix, such as ``dc``,
    ``dcterms``, ``dcmitype``, ``marcrel``, ``dcat``, ``foaf``, ``skos``, ``rdf`` or ``xsd``. A
    `URIRef` is taken as it is, and so are URIs such as ``urn:isbn:0141439548``,
    ``info:eu-repo/semantics/article`` and ``doi:10.1000/182``.

    A property with an unknown prefix, such as "dctrems:creator", is taken as a URI, with a
    `DcamWarning` that suggests what was meant. Pass a `URIRef` if you do mean that URI.

    Args:
        property: The property's URI, in full or with a well-known prefix.
        value: A `ValueString` for a literal, or a `NonLiteralValue` for a thing. A `str` or an
            rdflib `Literal` is a literal too, even if it looks like an address. An `int`, `bool`,
            `float`, `Decimal`, `date`, `datetime`, `time` or `RichRepresentation` is a typed
            literal. A `URIRef` is a thing with that URI, and a `BNode` one with that ``ref``.

    Attributes:
        property: The property, as a `URIRef`.
        value: The value, as a `ValueString` or a `NonLiteralValue`.

    Raises:
        ModelError: The property is not a valid absolute URI, as with the bare name "title". Or the
            value is none of the above, or is one that `ValueString` or `NonLiteralValue` refuses.

    Example:
        >>> import dcam_rdf as dcam
        >>> from rdflib import URIRef
        >>> dcam.Statement("dcterms:title", "Emma")
        Statement('http://purl.org/dc/terms/title', ValueString('Emma'))
        >>> dcam.Statement("dcterms:creator", URIRef("http://example.org/austen")).value
        NonLiteralValue('http://example.org/austen')
    """

    property: URIRef
    value: Value

    def __init__(self, property: str, value: ValueLike) -> None:
        if isinstance(value, Description):
            raise ModelError(
                "a Description is no value: put it in the set, and point to it with a "
                "NonLiteralValue that has its uri, or has its id as ref"
            )
        assign(self, value=as_value(value), property=as_property(property))

    def __repr__(self) -> str:
        return call_repr(self, self.property, self.value)


class _HasIdScope:
    """A slot that is no field of the dataclass. `local_ids` explains it, and alone uses it."""

    __slots__ = ("_id_scope",)


@dataclass(frozen=True, slots=True, init=False, eq=False, repr=False)
class Description(_HasIdScope):
    """One or more statements about one resource.

    It is immutable. It keeps the order of its statements, which ``==`` ignores. A description
    belongs to no set, and so knows only the well-known prefixes, which `Statement` explains.

    Args:
        statements: The `Statement` objects, or just one.
        uri: The URI of the described resource. Without one, the resource is a blank node in RDF.
        id: A word of your choice, which has a meaning only within one set. A `NonLiteralValue`
            with that word as its ``ref`` is this resource.

    Attributes:
        statements: A tuple of `Statement`.
        uri: The resource's URI as a `URIRef`, or None.
        id: The local name, or None.

    Raises:
        ModelError: There is no statement, one of them is not a `Statement`, ``uri`` is not a valid
            absolute URI, or ``id`` is empty or is not text.

    Example:
        >>> import dcam_rdf as dcam
        >>> book = dcam.Description(
        ...     [dcam.Statement("dc:subject", "Marriage"), dcam.Statement("dc:subject", "Reform")],
        ...     uri="http://example.org/book",
        ... )
        >>> book.values("dc:subject")
        (ValueString('Marriage'), ValueString('Reform'))
        >>> book.value("dc:subject")
        ValueString('Marriage')
    """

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

    def values(self, property: str, *, scheme: str | None = None) -> tuple[Value, ...]:
        """Give the values of a property in their order, as a tuple that may be empty.

        Args:
            property: The property's URI, in full or with a well-known prefix.
            scheme: Give only the values in this encoding scheme. A vocabulary, such as
                "dcterms:LCSH", picks its members. A syntax, such as "dcterms:W3CDTF", picks the
                literals of that datatype, and the other values that have such a string.

        Raises:
            ModelError: The property or the scheme is not a valid absolute URI.
        """
        if scheme is not None:
            scheme_uri = as_property(scheme, role="an encoding scheme")
            return tuple(v for v in self.values(property) if is_in_scheme(v, scheme_uri))
        if not isinstance(property, str):
            raise ModelError(f"a property must be a URI, not {type(property).__name__}")
        # A URIRef never equals a plain string, so the two are compared as text.
        values = tuple(s.value for s in self.statements if str.__eq__(s.property, property))
        if values or isinstance(property, URIRef):
            return values
        # A plain string that is not found may be a prefixed name, or no URI at all.
        return self.values(as_property(property))

    def value(self, property: str, *, scheme: str | None = None) -> Value | None:
        """Give the first of the `values` of ``property``, in any ``scheme`` given, or else None."""
        values = self.values(property, scheme=scheme)
        return values[0] if values else None

    @property
    def classes(self) -> tuple[URIRef, ...]:
        """The URIs of the classes that the description's ``rdf:type`` statements name."""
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
