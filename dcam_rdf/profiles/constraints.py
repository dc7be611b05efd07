"""Constraints on one value. Each knows its test, what it wants in words, and its SHACL."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from typing import Any, ClassVar, NamedTuple, TypeAlias

from rdflib import URIRef

from dcam_rdf.errors import quoted
from dcam_rdf.model import DescriptionSet, Value, ValueString, languages
from dcam_rdf.model.namespaces import RDF_LANG_STRING, RDF_VALUE, XSD, XSD_STRING, sh, short_name
from dcam_rdf.validation import patterns
from dcam_rdf.values import syntax_schemes

# A SHACL shape: the local name of each parameter, with its value. A list is an RDF list, a dict
# is a blank node, and a tuple gives the parameter several times.
Shape: TypeAlias = dict[str, Any]

# The kinds of node, as messages name them. A tuple of kinds is always in the order of `KINDS`.
LITERAL = "literal"
IRI = "IRI"
BLANK = "blank node"
KINDS = (LITERAL, IRI, BLANK)

_SHACL_NODE_KINDS = {
    (LITERAL,): "Literal",
    (IRI,): "IRI",
    (BLANK,): "BlankNode",
    (LITERAL, IRI): "IRIOrLiteral",
    (LITERAL, BLANK): "BlankNodeOrLiteral",
    (IRI, BLANK): "BlankNodeOrIRI",
}
_MOST_NAMED = 8


def kind_of(value: Value) -> str:
    """The kind of node that a value is in RDF."""
    if isinstance(value, ValueString):
        return LITERAL
    return IRI if value.uri else BLANK


def text_of(value: Value) -> str | None:
    """A literal's text or a value's URI, as SPARQL's ``str`` gives it."""
    if isinstance(value, ValueString):
        return value.text
    return None if value.uri is None else str(value.uri)


def either(names: Iterable[str]) -> str:
    """Names as a choice in a message. Of a long list, the last ones are only counted.

    >>> either(["en", "fr", "de"])
    'en, fr or de'
    """
    listed = list(names)
    if len(listed) > _MOST_NAMED:
        named = listed[: _MOST_NAMED - 1]
        listed = [*named, f"{len(listed) - len(named)} others"]
    if not listed:
        return ""
    all_but_last = ", ".join(listed[:-1])
    return " or ".join(part for part in (all_but_last, listed[-1]) if part)


def any_of(shapes: Sequence[Shape]) -> Shape:
    """A shape that holds where at least one of these does."""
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


def counts(minimum: int, maximum: int | None) -> Shape:
    """The parameters that bound the number of a property's values."""
    shape: Shape = {}
    if minimum:
        shape["minCount"] = minimum
    if maximum is not None:
        shape["maxCount"] = maximum
    return shape


def qualified_counts(minimum: int, maximum: int | None) -> Shape:
    """The parameters that bound the number of values that fit a ``sh:qualifiedValueShape``."""
    shape: Shape = {}
    if minimum:
        shape["qualifiedMinCount"] = minimum
    if maximum is not None:
        shape["qualifiedMaxCount"] = maximum
    return shape


def _pattern_for_any(texts: Iterable[str]) -> str:
    """A group of a SHACL pattern that matches any of these texts, character for character."""
    escaped = (re.sub(r"[\\|.?*+(){}\[\]^$]", r"\\\g<0>", text) for text in texts)
    return f"({'|'.join(escaped)})"


class Breach(NamedTuple):
    """The rule that a value breaks, and what the profile wants instead."""

    rule: str
    wanted: str


class Constraint:
    """What a profile asks of one value.

    A constraint that is made of others overrides `breach`. Any other has a ``rule`` and `accepts`.
    """

    rule: ClassVar[str]

    def accepts(self, value: Value, record: DescriptionSet) -> bool:
        """Whether a value of the record satisfies it."""
        raise NotImplementedError

    def wanted(self) -> str:
        """The words that complete "the profile wants"."""
        raise NotImplementedError

    def shacl(self) -> Shape:
        """The same test as SHACL parameters."""
        raise NotImplementedError

    def beyond_shacl(self) -> str | None:
        """How the SHACL differs from the test, if it does."""
        return None

    def breach(self, value: Value, record: DescriptionSet) -> Breach | None:
        """How a value fails the constraint, if it does."""
        if self.accepts(value, record):
            return None
        return Breach(self.rule, self.wanted())


@dataclass(frozen=True)
class NodeKind(Constraint):
    """The value is of one of these kinds of node."""

    kinds: tuple[str, ...]
    rule = "node-type"

    def accepts(self, value: Value, record: DescriptionSet) -> bool:
        return kind_of(value) in self.kinds

    def wanted(self) -> str:
        return either(f"an {kind}" if kind == IRI else f"a {kind}" for kind in self.kinds)

    def shacl(self) -> Shape:
        if self.kinds == KINDS:
            return {}
        return {"nodeKind": sh(_SHACL_NODE_KINDS[self.kinds])}


@dataclass(frozen=True)
class OnlyFor(Constraint):
    """A constraint for some kinds of node, where the profile allows others too."""

    kinds: tuple[str, ...]
    constraint: Constraint

    def breach(self, value: Value, record: DescriptionSet) -> Breach | None:
        if kind_of(value) not in self.kinds:
            return None
        return self.constraint.breach(value, record)

    def wanted(self) -> str:
        return self.constraint.wanted()

    def shacl(self) -> Shape:
        others = NodeKind(tuple(kind for kind in KINDS if kind not in self.kinds))
        return {"or": [others.shacl(), self.constraint.shacl()]}

    def beyond_shacl(self) -> str | None:
        return self.constraint.beyond_shacl()


@dataclass(frozen=True)
class AllOf(Constraint):
    """The constraints of a row that matches any, which one and the same value must satisfy."""

    constraints: tuple[Constraint, ...]

    def breach(self, value: Value, record: DescriptionSet) -> Breach | None:
        for constraint in self.constraints:
            breach = constraint.breach(value, record)
            if breach:
                return breach
        return None

    def wanted(self) -> str:
        return " and ".join(constraint.wanted() for constraint in self.constraints)

    def shacl(self) -> Shape:
        return all_of(constraint.shacl() for constraint in self.constraints)


def datatype_of(string: ValueString) -> URIRef:
    """The datatype that a string has in RDF 1.1, where every literal has one."""
    if string.datatype:
        return string.datatype
    return RDF_LANG_STRING if string.language else XSD_STRING


@dataclass(frozen=True)
class Datatype(Constraint):
    """A literal has one of these datatypes. If that is one of XML Schema's, its text is valid."""

    datatypes: tuple[URIRef, ...]
    rule = "datatype"

    def accepts(self, value: Value, record: DescriptionSet) -> bool:
        if not isinstance(value, ValueString):
            return False
        datatype = datatype_of(value)
        if datatype not in self.datatypes:
            return False
        if not str.startswith(datatype, XSD):
            return True
        return not syntax_schemes.fault_in(value.text, datatype)

    def wanted(self) -> str:
        names = (
            "a string with a language" if uri == RDF_LANG_STRING else f"a valid {short_name(uri)}"
            for uri in self.datatypes
        )
        return either(names)

    def shacl(self) -> Shape:
        return any_of([{"datatype": datatype} for datatype in self.datatypes])


@dataclass(frozen=True)
class TextConstraint(Constraint):
    """A test of a literal's text or a value's URI, which a value string may pass in its stead.

    So "application/pdf" still meets a picklist once it has become a value in ``dcterms:IMT``.
    """

    reads_strings: bool = field(default=False, kw_only=True)
    """Whether one of a non-literal value's strings will do. Not if the row asks for a literal."""

    def accepts_node(self, value: Value) -> bool:
        """Whether the literal or the URI itself passes."""
        raise NotImplementedError

    def node_shacl(self) -> Shape:
        """The test of `accepts_node` as SHACL parameters."""
        raise NotImplementedError

    def string_shacl(self) -> Shape:
        """The test of one value string as SHACL parameters."""
        return NodeKind((LITERAL,)).shacl() | self.node_shacl()

    def accepts(self, value: Value, record: DescriptionSet) -> bool:
        if self.accepts_node(value):
            return True
        if isinstance(value, ValueString) or not self.reads_strings:
            return False
        return any(map(self.accepts_node, value.strings))

    def shacl(self) -> Shape:
        if not self.reads_strings:
            return self.node_shacl()
        has_such_string = {
            "path": RDF_VALUE,
            "qualifiedValueShape": self.string_shacl(),
            "qualifiedMinCount": 1,
        }
        return any_of([self.node_shacl(), {"property": has_such_string}])


@dataclass(frozen=True)
class OneOf(TextConstraint):
    """A picklist. A string is compared by its text alone."""

    uris: tuple[URIRef, ...]
    texts: tuple[str, ...]
    datatype: URIRef | None = None
    """The one datatype that the row allows, if there is one."""
    addresses: tuple[str, ...] = ()
    """The URIs that are allowed as text too."""
    rule = "value-not-allowed"

    @cached_property
    def all_texts(self) -> dict[str, None]:
        return dict.fromkeys(self.texts + self.addresses)

    @cached_property
    def _uri_set(self) -> frozenset[URIRef]:
        return frozenset(self.uris)

    @cached_property
    def _in_words(self) -> str:
        return either([*map(short_name, self.uris), *map(quoted, self.texts)])

    def accepts_node(self, value: Value) -> bool:
        if isinstance(value, ValueString):
            return value.text in self.all_texts
        return value.uri in self._uri_set

    def wanted(self) -> str:
        return self._in_words

    def node_shacl(self) -> Shape:
        shapes: list[Shape] = []
        if self.uris:
            shapes.append({"in": list(self.uris)})
        if self.all_texts and self.datatype not in (None, RDF_LANG_STRING):
            datatype = None if self.datatype == XSD_STRING else self.datatype
            shapes.append({"in": [ValueString(text, datatype=datatype) for text in self.all_texts]})
        elif self.all_texts:
            shapes.append(self.string_shacl())
        return any_of(shapes)

    def string_shacl(self) -> Shape:
        # sh:in would compare the language and the datatype too.
        return {**NodeKind((LITERAL,)).shacl(), "pattern": f"^{_pattern_for_any(self.all_texts)}$"}


@dataclass(frozen=True)
class Stems(Constraint):
    """The value is an IRI that starts with one of these stems."""

    stems: tuple[str, ...]
    rule = "value-not-allowed"

    def accepts(self, value: Value, record: DescriptionSet) -> bool:
        return kind_of(value) == IRI and (text_of(value) or "").startswith(self.stems)

    def wanted(self) -> str:
        return f"an IRI that starts with {either(self.stems)}"

    def shacl(self) -> Shape:
        return {**NodeKind((IRI,)).shacl(), "pattern": f"^{_pattern_for_any(self.stems)}"}


@dataclass(frozen=True)
class MatchesPattern(TextConstraint):
    """A regular expression is found somewhere in a literal's text or in a value's URI."""

    pattern: patterns.TimedPattern
    rule = "pattern"

    def accepts_node(self, value: Value) -> bool:
        text = text_of(value)
        return text is not None and self.pattern.search(text)

    def wanted(self) -> str:
        return f"a match for {self.pattern.pattern}"

    def node_shacl(self) -> Shape:
        shape = {"pattern": self.pattern.pattern}
        if self.pattern.flags:
            shape["flags"] = self.pattern.flags
        return shape


@dataclass(frozen=True)
class LanguageIn(Constraint):
    """A literal has one of these languages, or a narrower one such as en-GB for en."""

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
class Length(TextConstraint):
    """A least or greatest number of characters in a literal's text or in a value's URI."""

    bound: int
    is_minimum: bool
    rule = "length"

    def accepts_node(self, value: Value) -> bool:
        text = text_of(value)
        if text is None:
            return False
        return len(text) >= self.bound if self.is_minimum else len(text) <= self.bound

    def wanted(self) -> str:
        return f"at {'least' if self.is_minimum else 'most'} {self.bound} characters"

    def node_shacl(self) -> Shape:
        return {"minLength" if self.is_minimum else "maxLength": self.bound}


@dataclass(frozen=True)
class Range(Constraint):
    """A literal is a number, no less or no greater than a bound."""

    bound: Decimal
    is_minimum: bool
    is_typed: bool
    """Whether the row asks for a numeric datatype."""
    rule = "range"

    def accepts(self, value: Value, record: DescriptionSet) -> bool:
        if not isinstance(value, ValueString) or value.text == "NaN":
            return False
        if syntax_schemes.fault_in(value.text, XSD + "double"):
            return False
        try:
            number = Decimal(value.text)
        except ArithmeticError:
            # The exponent is too large for a Decimal. As a float, it gives infinity or zero.
            number = Decimal(float(value.text))
        return number >= self.bound if self.is_minimum else number <= self.bound

    def wanted(self) -> str:
        return f"a number of at {'least' if self.is_minimum else 'most'} {self.bound}"

    def shacl(self) -> Shape:
        parameter = "minInclusive" if self.is_minimum else "maxInclusive"
        if self.bound == self.bound.to_integral_value():
            return {parameter: int(self.bound)}
        return {parameter: ValueString(f"{self.bound:f}", datatype=XSD + "decimal")}

    def beyond_shacl(self) -> str | None:
        return None if self.is_typed else "a number written as a plain string passes the bound"
