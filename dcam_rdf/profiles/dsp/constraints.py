"""The constraints that only a DSP has, since they speak of DCAM's value surrogates."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, TypeAlias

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
    either,
)

Occurrence: TypeAlias = Literal["mandatory", "optional", "disallowed"]

# Profiles of the DSP's time, such as SWAP, give a resource's class with dc:type.
TYPING = (RDF_TYPE, uriref(DC + "type"), uriref(DCTERMS + "type"))
_TYPING = frozenset(TYPING)
TYPE_PATH: Shape = {"alternativePath": list(TYPING)}


def classes_of(description: Description | None) -> set[URIRef]:
    values = (
        (s.value for s in description.statements if s.property in _TYPING) if description else ()
    )
    return {value.uri for value in values if isinstance(value, NonLiteralValue) and value.uri}


def has_class(classes: tuple[URIRef, ...]) -> Shape:
    return {"path": TYPE_PATH, "qualifiedValueShape": {"in": list(classes)}, "qualifiedMinCount": 1}


@dataclass(frozen=True)
class Part(Constraint):
    """Whether one optional part of a value must or must not be there, and what it may be."""

    occurrence: Occurrence = "optional"
    allowed: tuple[str, ...] = ()
    noun = ""

    def part(self, value: Value) -> str | None:
        raise NotImplementedError

    def accepts(self, value: Value, record: DescriptionSet) -> bool:
        if (part := self.part(value)) is None:
            return self.occurrence != "mandatory"
        return self.occurrence != "disallowed" and (not self.allowed or part in self.allowed)

    def wanted(self) -> str:
        if self.occurrence == "disallowed":
            return f"no {self.noun}"
        names = either(short_name(a) if isinstance(a, URIRef) else a for a in self.allowed)
        some = f"the {self.noun} {names}" if names else f"a {self.noun}"
        return some if self.occurrence == "mandatory" else f"{some}, or none"

    def _shacl(self, present: Shape, absent: Shape) -> Shape:
        if self.occurrence == "optional":
            return {"or": [absent, present]} if self.allowed else {}
        return present if self.occurrence == "mandatory" else absent


class Language(Part):
    rule, noun = "language", "language"

    def part(self, value: Value) -> str | None:
        return value.language if isinstance(value, ValueString) else None

    def accepts(self, value: Value, record: DescriptionSet) -> bool:
        if self.part(value) and self.allowed and self.occurrence != "disallowed":
            return LanguageIn(self.allowed).accepts(value, record)
        return super().accepts(value, record)

    def shacl(self) -> Shape:
        tagged = {"datatype": RDF_LANG_STRING}
        return self._shacl(
            LanguageIn(self.allowed).shacl() if self.allowed else tagged, {"not": tagged}
        )


class SyntaxScheme(Part):
    rule, noun = "datatype", "syntax encoding scheme"

    def part(self, value: Value) -> str | None:
        if not isinstance(value, ValueString):
            return None
        if value.datatype in (None, XSD_STRING):  # in RDF 1.1 a plain string is an xsd:string
            return XSD_STRING if XSD_STRING in self.allowed and not value.language else None
        return value.datatype

    def shacl(self) -> Shape:
        untyped = {"or": [{"datatype": XSD_STRING}, {"datatype": RDF_LANG_STRING}]}
        listed = [{"datatype": datatype} for datatype in self.allowed]
        return self._shacl(any_of(listed) if listed else {"not": untyped}, untyped)


class ValueUri(Part):
    rule, noun = "value-uri", "value URI"

    def part(self, value: Value) -> str | None:
        return value.uri if isinstance(value, NonLiteralValue) else None

    def shacl(self) -> Shape:
        present = {"in": list(self.allowed)} if self.allowed else NodeKind((IRI,)).shacl()
        return self._shacl(present, NodeKind((BLANK,)).shacl())


class VocabularyScheme(Part):
    rule, noun = "vocabulary-scheme", "vocabulary encoding scheme"

    def part(self, value: Value) -> str | None:
        return value.scheme if isinstance(value, NonLiteralValue) else None

    def shacl(self) -> Shape:
        count = {"mandatory": {"minCount": 1}, "disallowed": {"maxCount": 0}}.get(
            self.occurrence, {}
        )
        listed = {"in": list(self.allowed)} if self.allowed else {}
        return {"property": {"path": MEMBER_OF, **count, **listed}}


@dataclass(frozen=True)
class LiteralOptions(Constraint):
    options: tuple[ValueString, ...]
    rule = "value-not-allowed"

    def accepts(self, value: Value, record: DescriptionSet) -> bool:
        return isinstance(value, ValueString) and plain(value) in self.options

    def wanted(self) -> str:
        return either(map(cite, self.options))

    def shacl(self) -> Shape:
        return {"in": list(self.options)}


def plain(string: ValueString) -> ValueString:
    return ValueString(string.text) if string.datatype == XSD_STRING else string


@dataclass(frozen=True)
class StringKind:
    """A DSP value string constraint."""

    constraints: tuple[Constraint, ...]
    minimum: int
    maximum: int | None

    def takes(self, string: ValueString, record: DescriptionSet) -> bool:
        return all(constraint.accepts(string, record) for constraint in self.constraints)

    def wanted(self) -> str:
        if self.maximum == 0 and not self.constraints:
            return "no value string"
        count = (
            f"{self.minimum} or more"
            if self.maximum is None
            else f"{self.minimum} to {self.maximum}"
        )
        kinds = " and ".join(constraint.wanted() for constraint in self.constraints)
        return f"{count} value strings" + (kinds and f" with {kinds}")


@dataclass(frozen=True)
class ValueStrings(Constraint):
    kinds: tuple[StringKind, ...]
    rule = "value-strings"

    def accepts(self, value: Value, record: DescriptionSet) -> bool:
        strings = value.strings if isinstance(value, NonLiteralValue) else ()
        taken = [[kind.takes(string, record) for string in strings] for kind in self.kinds]
        return all(map(any, zip(*taken, strict=True))) and all(
            kind.minimum <= sum(row) and (kind.maximum is None or sum(row) <= kind.maximum)
            for kind, row in zip(self.kinds, taken, strict=True)
        )

    def wanted(self) -> str:
        return ", and ".join(kind.wanted() for kind in self.kinds)

    def shacl(self) -> Shape:
        return {"property": tuple(self._property_shapes())}

    def _property_shapes(self) -> Iterator[Shape]:
        shapes = [all_of(c.shacl() for c in kind.constraints) for kind in self.kinds]
        if len(shapes) == 1:
            yield {
                "path": RDF_VALUE,
                **counts(self.kinds[0].minimum, self.kinds[0].maximum),
                **shapes[0],
            }
            return
        yield {"path": RDF_VALUE, "or": shapes}
        for kind, shape in zip(self.kinds, shapes, strict=True):
            if bounds := counts(
                kind.minimum, kind.maximum, "qualifiedMinCount", "qualifiedMaxCount"
            ):
                yield {"path": RDF_VALUE, "qualifiedValueShape": shape, **bounds}


def counts(
    minimum: int, maximum: int | None, least: str = "minCount", most: str = "maxCount"
) -> Shape:
    return ({least: minimum} if minimum else {}) | ({} if maximum is None else {most: maximum})


@dataclass(frozen=True)
class ValueClass(Constraint):
    """The draft calls this no syntactic constraint, so a value of no stated class passes."""

    classes: tuple[URIRef, ...]
    rule = "value-class"

    def accepts(self, value: Value, record: DescriptionSet) -> bool:
        stated = classes_of(record.description_of(value))
        return not stated or not stated.isdisjoint(self.classes)

    def wanted(self) -> str:
        return f"a value of the class {either(map(short_name, self.classes))}"

    def shacl(self) -> Shape:
        unstated = {
            "path": TYPE_PATH,
            "qualifiedValueShape": NodeKind((IRI,)).shacl(),
            "qualifiedMaxCount": 0,
        }
        return {"or": [unstated, has_class(self.classes)]}
