"""Constraints on one value. Each knows its test, what it wants in words, and its SHACL."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, ClassVar, TypeAlias

from rdflib import URIRef

from dcam_rdf.errors import quoted
from dcam_rdf.model import DescriptionSet, Value, ValueString, languages
from dcam_rdf.model.namespaces import RDF_LANG_STRING, XSD, XSD_STRING, sh, short_name
from dcam_rdf.validation import patterns
from dcam_rdf.values import syntax_schemes

# A SHACL shape: the local name of each parameter, with its value. A list is an RDF list, a dict
# is a blank node, and a tuple gives the parameter several times.
Shape: TypeAlias = dict[str, Any]

LITERAL, IRI, BLANK = KINDS = ("literal", "IRI", "blank node")
_NODE_KINDS = {
    (LITERAL,): "Literal",
    (IRI,): "IRI",
    (BLANK,): "BlankNode",
    (LITERAL, IRI): "IRIOrLiteral",
    (LITERAL, BLANK): "BlankNodeOrLiteral",
    (IRI, BLANK): "BlankNodeOrIRI",
}


def kind_of(value: Value) -> str:
    return LITERAL if isinstance(value, ValueString) else IRI if value.uri else BLANK


def text_of(value: Value) -> str | None:
    """A literal's text or a value's URI, as SPARQL's ``str`` gives it."""
    return value.text if isinstance(value, ValueString) else value.uri and str(value.uri)


def either(names: Iterable[str], most: int = 8) -> str:
    listed = list(names)
    if len(listed) > most:
        listed[most - 1 :] = [f"{len(listed) - most + 1} others"]
    return " or ".join(filter(None, [", ".join(listed[:-1]), *listed[-1:]]))


def any_of(shapes: Sequence[Shape]) -> Shape:
    return shapes[0] if len(shapes) == 1 else {"or": list(shapes)}


def all_of(shapes: Iterable[Shape]) -> Shape:
    """One shape with the parameters of all. A parameter that comes again goes under ``sh:and``."""
    merged: Shape = {}
    for shape in shapes:
        if shape.keys() & merged.keys():
            merged["and"] = [*merged.get("and", ()), shape]
        else:
            merged |= shape
    return merged


def _escaped(text: str) -> str:
    return re.sub(r"[\\|.?*+(){}\[\]^$]", r"\\\g<0>", text)


class Constraint:
    rule: ClassVar[str]

    def accepts(self, value: Value, record: DescriptionSet) -> bool:
        raise NotImplementedError

    def wanted(self) -> str:
        raise NotImplementedError

    def shacl(self) -> Shape:
        raise NotImplementedError

    def beyond_shacl(self) -> str | None:
        """How the SHACL differs from the test, if it does."""
        return None

    def fault(self, value: Value, record: DescriptionSet) -> tuple[str, str] | None:
        """The rule that the value breaks, and what was wanted."""
        return None if self.accepts(value, record) else (self.rule, self.wanted())


@dataclass(frozen=True)
class NodeKind(Constraint):
    kinds: tuple[str, ...]
    rule = "node-type"

    def accepts(self, value: Value, record: DescriptionSet) -> bool:
        return kind_of(value) in self.kinds

    def wanted(self) -> str:
        return either(f"{'an' if kind == IRI else 'a'} {kind}" for kind in self.kinds)

    def shacl(self) -> Shape:
        return {"nodeKind": sh(_NODE_KINDS[self.kinds])} if self.kinds != KINDS else {}


@dataclass(frozen=True)
class OnlyFor(Constraint):
    """A constraint for some kinds of node, where the profile allows others too."""

    kinds: tuple[str, ...]
    constraint: Constraint

    def fault(self, value: Value, record: DescriptionSet) -> tuple[str, str] | None:
        return self.constraint.fault(value, record) if kind_of(value) in self.kinds else None

    def wanted(self) -> str:
        return self.constraint.wanted()

    def shacl(self) -> Shape:
        others = NodeKind(tuple(kind for kind in KINDS if kind not in self.kinds))
        return {"or": [others.shacl(), self.constraint.shacl()]}

    def beyond_shacl(self) -> str | None:
        return self.constraint.beyond_shacl()


@dataclass(frozen=True)
class AllOf(Constraint):
    constraints: tuple[Constraint, ...]

    def fault(self, value: Value, record: DescriptionSet) -> tuple[str, str] | None:
        return next(filter(None, (c.fault(value, record) for c in self.constraints)), None)

    def wanted(self) -> str:
        return " and ".join(constraint.wanted() for constraint in self.constraints)

    def shacl(self) -> Shape:
        return all_of(constraint.shacl() for constraint in self.constraints)


def datatype_of(string: ValueString) -> URIRef:
    return string.datatype or (RDF_LANG_STRING if string.language else XSD_STRING)


@dataclass(frozen=True)
class Datatype(Constraint):
    datatypes: tuple[URIRef, ...]
    rule = "datatype"

    def accepts(self, value: Value, record: DescriptionSet) -> bool:
        if (
            not isinstance(value, ValueString)
            or (found := datatype_of(value)) not in self.datatypes
        ):
            return False
        return not (str.startswith(found, XSD) and syntax_schemes.fault_in(value.text, found))

    def wanted(self) -> str:
        names = (
            "a string with a language" if uri == RDF_LANG_STRING else f"a valid {short_name(uri)}"
            for uri in self.datatypes
        )
        return either(names)

    def shacl(self) -> Shape:
        return any_of([{"datatype": datatype} for datatype in self.datatypes])


@dataclass(frozen=True)
class OneOf(Constraint):
    """A picklist. A string is compared by its text alone."""

    uris: tuple[URIRef, ...]
    texts: tuple[str, ...]
    datatype: URIRef | None = None
    """The one datatype that the row allows, if there is one."""
    rule = "value-not-allowed"

    def accepts(self, value: Value, record: DescriptionSet) -> bool:
        return (
            value.text in self.texts if isinstance(value, ValueString) else value.uri in self.uris
        )

    def wanted(self) -> str:
        return either([*map(short_name, self.uris), *map(quoted, self.texts)])

    def shacl(self) -> Shape:
        shapes: list[Shape] = [{"in": list(self.uris)}] if self.uris else []
        if self.texts and self.datatype not in (None, RDF_LANG_STRING):
            datatype = None if self.datatype == XSD_STRING else self.datatype
            shapes.append({"in": [ValueString(text, datatype=datatype) for text in self.texts]})
        elif self.texts:
            pattern = f"^({'|'.join(map(_escaped, self.texts))})$"
            shapes.append({**NodeKind((LITERAL,)).shacl(), "pattern": pattern})
        return any_of(shapes)


@dataclass(frozen=True)
class Stems(Constraint):
    stems: tuple[str, ...]
    rule = "value-not-allowed"

    def accepts(self, value: Value, record: DescriptionSet) -> bool:
        return kind_of(value) == IRI and (text_of(value) or "").startswith(self.stems)

    def wanted(self) -> str:
        return f"an IRI that starts with {either(self.stems)}"

    def shacl(self) -> Shape:
        return {**NodeKind((IRI,)).shacl(), "pattern": f"^({'|'.join(map(_escaped, self.stems))})"}


@dataclass(frozen=True)
class Pattern(Constraint):
    pattern: patterns.TimedPattern
    rule = "pattern"

    def accepts(self, value: Value, record: DescriptionSet) -> bool:
        return (text := text_of(value)) is not None and self.pattern.search(text)

    def wanted(self) -> str:
        return f"a match for {self.pattern.pattern}"

    def shacl(self) -> Shape:
        flags = self.pattern.flags
        return {"pattern": self.pattern.pattern, **({"flags": flags} if flags else {})}


@dataclass(frozen=True)
class LanguageIn(Constraint):
    tags: tuple[str, ...]
    rule = "language"

    def accepts(self, value: Value, record: DescriptionSet) -> bool:
        language = value.language if isinstance(value, ValueString) else None
        return any(languages.matches(language, tag) for tag in self.tags)

    def wanted(self) -> str:
        return f"a string in the language {either(self.tags)}"

    def shacl(self) -> Shape:
        return {"languageIn": list(self.tags)}


@dataclass(frozen=True)
class Length(Constraint):
    bound: int
    is_minimum: bool
    rule = "length"

    def accepts(self, value: Value, record: DescriptionSet) -> bool:
        if (text := text_of(value)) is None:
            return False
        return len(text) >= self.bound if self.is_minimum else len(text) <= self.bound

    def wanted(self) -> str:
        return f"at {'least' if self.is_minimum else 'most'} {self.bound} characters"

    def shacl(self) -> Shape:
        return {"minLength" if self.is_minimum else "maxLength": self.bound}


@dataclass(frozen=True)
class Range(Constraint):
    bound: Decimal
    is_minimum: bool
    is_typed: bool
    """The row asks for a numeric datatype."""
    rule = "range"

    def accepts(self, value: Value, record: DescriptionSet) -> bool:
        if not isinstance(value, ValueString) or value.text == "NaN":
            return False
        if syntax_schemes.fault_in(value.text, XSD + "double"):
            return False
        try:
            number = Decimal(value.text)
        except ArithmeticError:  # an exponent beyond all bounds
            number = Decimal(float(value.text))
        return number >= self.bound if self.is_minimum else number <= self.bound

    def wanted(self) -> str:
        return f"a number of at {'least' if self.is_minimum else 'most'} {self.bound}"

    def shacl(self) -> Shape:
        bound = ValueString(f"{self.bound:f}", datatype=XSD + "decimal")
        is_whole = self.bound == self.bound.to_integral_value()
        parameter = "minInclusive" if self.is_minimum else "maxInclusive"
        return {parameter: int(self.bound) if is_whole else bound}

    def beyond_shacl(self) -> str | None:
        return None if self.is_typed else "a number written as a plain string passes the bound"
