"""The constraints that only a DSP has, since they speak of DCAM's value surrogates."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar, Literal, TypeAlias

from rdflib import URIRef

from dcam_rdf.model import Description, DescriptionSet, NonLiteralValue, Value, ValueString
from dcam_rdf.model.namespaces import (
    DC,
    DCTERMS,
    MEMBER_OF,
    RDF_LANG_STRING,
    RDF_TYPE,
    RDF_VALUE,
    XSD_STRING,
    short_name,
)
from dcam_rdf.model.uris import uriref
from dcam_rdf.model.values import cite
from dcam_rdf.profiles.constraints import (
    BLANK,
    IRI,
    Constraint,
    LanguageIn,
    NodeKind,
    Shape,
    all_of,
    any_of,
    counts,
    either,
    qualified_counts,
)

Occurrence: TypeAlias = Literal["mandatory", "optional", "disallowed"]

# Profiles of the DSP's time, such as SWAP, give a resource's class with dc:type.
DC_TYPING = (uriref(DC + "type"), uriref(DCTERMS + "type"))
TYPING = (RDF_TYPE, *DC_TYPING)
_TYPING_SET = frozenset(TYPING)
_TYPE_PATH: Shape = {"alternativePath": list(TYPING)}


def classes_of(description: Description | None) -> set[URIRef]:
    """The classes that a description states with any of the `TYPING` properties."""
    if not description:
        return set()
    values = (
        statement.value for statement in description.statements if statement.property in _TYPING_SET
    )
    return {value.uri for value in values if isinstance(value, NonLiteralValue) and value.uri}


def has_class(classes: tuple[URIRef, ...]) -> Shape:
    """A property shape for a resource that states one of these classes."""
    return {
        "path": _TYPE_PATH,
        "qualifiedValueShape": {"in": list(classes)},
        "qualifiedMinCount": 1,
    }


@dataclass(frozen=True)
class ValuePart(Constraint):
    """Whether one optional part of a value must or must not be there, and what it may be."""

    occurrence: Occurrence = "optional"
    allowed: tuple[str, ...] = ()
    noun: ClassVar[str]
    """What messages call the part."""

    def part(self, value: Value) -> str | None:
        """The part, if the value has it."""
        raise NotImplementedError

    def accepts(self, value: Value, record: DescriptionSet) -> bool:
        part = self.part(value)
        if part is None:
            return self.occurrence != "mandatory"
        if self.occurrence == "disallowed":
            return False
        return not self.allowed or part in self.allowed

    def wanted(self) -> str:
        if self.occurrence == "disallowed":
            return f"no {self.noun}"
        names = either(
            short_name(name) if isinstance(name, URIRef) else name for name in self.allowed
        )
        some = f"the {self.noun} {names}" if names else f"a {self.noun}"
        return some if self.occurrence == "mandatory" else f"{some}, or none"

    def _shacl(self, present: Shape, absent: Shape) -> Shape:
        """The shape for the occurrence, from those for a value with and without the part."""
        if self.occurrence == "optional":
            return {"or": [absent, present]} if self.allowed else {}
        return present if self.occurrence == "mandatory" else absent


class Language(ValuePart):
    """The language of a value string. A narrower tag will do, such as en-GB for en."""

    rule = "language"
    noun = "language"

    def part(self, value: Value) -> str | None:
        return value.language if isinstance(value, ValueString) else None

    def accepts(self, value: Value, record: DescriptionSet) -> bool:
        if self.part(value) and self.allowed and self.occurrence != "disallowed":
            return LanguageIn(self.allowed).accepts(value, record)
        return super().accepts(value, record)

    def shacl(self) -> Shape:
        tagged = {"datatype": RDF_LANG_STRING}
        present = LanguageIn(self.allowed).shacl() if self.allowed else tagged
        return self._shacl(present, {"not": tagged})


class SyntaxScheme(ValuePart):
    """The syntax encoding scheme of a value string."""

    rule = "datatype"
    noun = "syntax encoding scheme"

    def part(self, value: Value) -> str | None:
        if not isinstance(value, ValueString):
            return None
        if value.datatype in (None, XSD_STRING):
            # In RDF 1.1 a plain string is an xsd:string. That counts only where it is asked for.
            return XSD_STRING if XSD_STRING in self.allowed and not value.language else None
        return value.datatype

    def shacl(self) -> Shape:
        untyped = {"or": [{"datatype": XSD_STRING}, {"datatype": RDF_LANG_STRING}]}
        listed = [{"datatype": datatype} for datatype in self.allowed]
        return self._shacl(any_of(listed) if listed else {"not": untyped}, untyped)


class ValueUri(ValuePart):
    """The URI of a non-literal value."""

    rule = "value-uri"
    noun = "value URI"

    def part(self, value: Value) -> str | None:
        return value.uri if isinstance(value, NonLiteralValue) else None

    def shacl(self) -> Shape:
        present = {"in": list(self.allowed)} if self.allowed else NodeKind((IRI,)).shacl()
        return self._shacl(present, NodeKind((BLANK,)).shacl())


class VocabularyScheme(ValuePart):
    """The vocabulary encoding scheme of a non-literal value."""

    rule = "vocabulary-scheme"
    noun = "vocabulary encoding scheme"

    def part(self, value: Value) -> str | None:
        return value.scheme if isinstance(value, NonLiteralValue) else None

    def shacl(self) -> Shape:
        shape: Shape = {"path": MEMBER_OF}
        if self.occurrence == "mandatory":
            shape["minCount"] = 1
        elif self.occurrence == "disallowed":
            shape["maxCount"] = 0
        if self.allowed:
            shape["in"] = list(self.allowed)
        return {"property": shape}


@dataclass(frozen=True)
class LiteralOptions(Constraint):
    """A literal is one of these, with the same language or syntax encoding scheme."""

    options: tuple[ValueString, ...]
    rule = "value-not-allowed"

    def accepts(self, value: Value, record: DescriptionSet) -> bool:
        return isinstance(value, ValueString) and plain(value) in self.options

    def wanted(self) -> str:
        return either(map(cite, self.options))

    def shacl(self) -> Shape:
        return {"in": list(self.options)}


def plain(string: ValueString) -> ValueString:
    """The string without the datatype xsd:string, which RDF 1.1 gives to every plain string."""
    return ValueString(string.text) if string.datatype == XSD_STRING else string


@dataclass(frozen=True)
class StringKind:
    """A DSP value string constraint: a kind of string, and how many of them a value may have."""

    constraints: tuple[Constraint, ...]
    minimum: int
    maximum: int | None

    def takes(self, string: ValueString, record: DescriptionSet) -> bool:
        return all(constraint.accepts(string, record) for constraint in self.constraints)

    def allows_count(self, count: int) -> bool:
        return self.minimum <= count and (self.maximum is None or count <= self.maximum)

    def wanted(self) -> str:
        if self.maximum == 0 and not self.constraints:
            return "no value string"
        if self.maximum is None:
            strings = f"{self.minimum} or more value strings"
        else:
            strings = f"{self.minimum} to {self.maximum} value strings"
        qualities = " and ".join(constraint.wanted() for constraint in self.constraints)
        return f"{strings} with {qualities}" if qualities else strings

    def shacl(self) -> Shape:
        """The shape of one such string."""
        return all_of(constraint.shacl() for constraint in self.constraints)


@dataclass(frozen=True)
class ValueStrings(Constraint):
    """Each of a value's strings is of one of these kinds, and each kind has its right number."""

    kinds: tuple[StringKind, ...]
    rule = "value-strings"

    def accepts(self, value: Value, record: DescriptionSet) -> bool:
        strings = value.strings if isinstance(value, NonLiteralValue) else ()
        taken_positions: set[int] = set()
        for kind in self.kinds:
            positions = [
                position for position, string in enumerate(strings) if kind.takes(string, record)
            ]
            if not kind.allows_count(len(positions)):
                return False
            taken_positions.update(positions)
        return len(taken_positions) == len(strings)

    def wanted(self) -> str:
        return ", and ".join(kind.wanted() for kind in self.kinds)

    def shacl(self) -> Shape:
        return {"property": tuple(self._property_shapes())}

    def _property_shapes(self) -> Iterator[Shape]:
        if len(self.kinds) == 1:
            kind = self.kinds[0]
            yield {"path": RDF_VALUE, **counts(kind.minimum, kind.maximum), **kind.shacl()}
            return
        yield {"path": RDF_VALUE, "or": [kind.shacl() for kind in self.kinds]}
        for kind in self.kinds:
            bounds = qualified_counts(kind.minimum, kind.maximum)
            if bounds:
                yield {"path": RDF_VALUE, "qualifiedValueShape": kind.shacl(), **bounds}


@dataclass(frozen=True)
class ValueClass(Constraint):
    """A value is an instance of one of these classes.

    The DSP draft calls this no syntactic constraint, so a value of no stated class passes.
    """

    classes: tuple[URIRef, ...]
    rule = "value-class"

    def accepts(self, value: Value, record: DescriptionSet) -> bool:
        stated = classes_of(record.description_of(value))
        return not stated or not stated.isdisjoint(self.classes)

    def wanted(self) -> str:
        return f"a value of the class {either(map(short_name, self.classes))}"

    def shacl(self) -> Shape:
        unstated = {
            "path": _TYPE_PATH,
            "qualifiedValueShape": NodeKind((IRI,)).shacl(),
            "qualifiedMaxCount": 0,
        }
        return {"or": [unstated, has_class(self.classes)]}
