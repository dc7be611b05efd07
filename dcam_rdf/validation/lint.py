"""Lint's warnings: what is well-formed, but probably not what the cataloguer meant.

`Lint` takes each statement apart, and puts every part to the checks for that kind of part. A check
is a function that returns a `_LintWarning`, or None if all is well.

To add a rule:

1. Write its check, as `_media_type_warning` is written.
2. Call the check from the place for what it looks at:

   ====================================== ===============================
   the spelling of any URI                `_spelling_warning`
   a property                             `Lint._property_warning`
   a literal value                        `Lint._check_literal`
   a non-literal value with its property  `Lint._check_non_literal`
   a value's vocabulary encoding scheme   `Lint._check_scheme`
   a member of one particular scheme      `_member_warning`
   a value string that has a datatype     `Lint._check_typed_string`
   ====================================== ===============================

   If it can object to a plain literal of a known property, widen `Lint._needs_checking` too.
3. Name the rule in `rules.LINT`, describe it in the docs, and give it a case in
   ``tests/validation/test_lint.py``. Tests fail until all three agree.

A rule about what a plain string says, such as a date, belongs in ``values/`` instead. There it
serves `refine` as well, and `value_notes` reports it.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from rdflib import URIRef

from dcam_rdf.errors import quoted
from dcam_rdf.mapping.triples import is_member_of
from dcam_rdf.model import NonLiteralValue, Statement, Value, ValueString
from dcam_rdf.model.namespaces import (
    DC,
    DCAM,
    DCMI_TYPE,
    DCMITYPE,
    DCTERMS,
    IMT,
    MEMBER_OF,
    RDF_LANG_STRING,
    RDF_TYPE,
    RDFS_LITERAL,
    WELL_KNOWN,
    XSD,
    expanded,
    short_name,
)
from dcam_rdf.model.prefixes import advice_on_prefix, declared_uri, looks_prefixed
from dcam_rdf.model.uris import split, uriref
from dcam_rdf.validation.findings import Finding
from dcam_rdf.validation.places import Places
from dcam_rdf.values import media_types, syntax_schemes, types
from dcam_rdf.vocabulary import dcmi
from dcam_rdf.vocabulary.terms import RELATIONSHIPS, TermKind
from dcam_rdf.vocabulary.upgrading import successors
from dcam_rdf.vocabulary.vocabularies import Vocabulary, known_terms


class _LintWarning(NamedTuple):
    """What a check has to say. `Lint` adds where it is, to make a finding of it."""

    rule: str
    message: str


# What each of several checks returned, with the value or the value string that it looked at.
_Outcomes: TypeAlias = list[tuple[_LintWarning | None, Value]]

# The same few URIs and strings come in record after record, so checks remember this many answers.
_CACHE_SIZE = 4096

_FORMAT_PROPERTIES = {uriref(DC + "format"), uriref(DCTERMS + "format")}
_PROPERTIES_WITH_CHECKED_TEXT = _FORMAT_PROPERTIES | {RDF_TYPE}
# The vocabulary encoding schemes that `_member_warning` knows.
_CHECKED_SCHEMES = {DCMI_TYPE, IMT}
# The kind of term that the value of a property should be. Only such a term is suggested for a
# misspelt one.
_KIND_OF_VALUE = {
    uriref(DC + "type"): TermKind.CLASS,
    uriref(DCTERMS + "type"): TermKind.CLASS,
    **dict.fromkeys(RELATIONSHIPS.values(), TermKind.CLASS),
    RELATIONSHIPS["sub_property_of"]: TermKind.PROPERTY,
    MEMBER_OF: TermKind.VOCABULARY_ENCODING_SCHEME,
}


class Lint:
    """The check that gives lint's warnings. ``vocabulary`` has terms to know besides DCMI's."""

    def __init__(self, vocabulary: Vocabulary | None = None) -> None:
        self._terms = known_terms(vocabulary)
        self._kinds = {uri: self._terms[uri].kind for uri in self._terms}
        self._takes_literals: dict[URIRef, bool] = {}

    def __call__(self, places: Places) -> Iterator[Finding]:
        # Statements may share a non-literal value. What is wrong within it is reported once.
        checked_value_ids: set[int] = set()
        prefixes = places.set.prefixes
        for description in places.set.descriptions:
            for statement in filter(self._needs_checking, description.statements):
                for warning, value in self._check_statement(statement, prefixes, checked_value_ids):
                    if warning is None:
                        continue
                    yield places.finding(
                        warning.rule,
                        "warning",
                        warning.message,
                        description,
                        statement,
                        value=value,
                    )

    def _needs_checking(self, statement: Statement) -> bool:
        """Most statements are a known property with a plain literal, and can break no rule."""
        value = statement.value
        if not isinstance(value, ValueString) or value.datatype:
            return True
        is_known = self._kinds.get(statement.property) is TermKind.PROPERTY
        return not is_known or statement.property in _PROPERTIES_WITH_CHECKED_TEXT

    # Taking a statement apart

    def _check_statement(
        self, statement: Statement, prefixes: Mapping[str, str], checked_value_ids: set[int]
    ) -> _Outcomes:
        property = statement.property
        value = statement.value
        outcomes: _Outcomes = [(self._property_warning(property, prefixes), value)]
        if isinstance(value, ValueString):
            return outcomes + self._check_literal(property, value)

        outcomes += self._check_non_literal(property, value)
        if id(value) not in checked_value_ids:
            checked_value_ids.add(id(value))
            outcomes += self._check_within_value(value, _KIND_OF_VALUE.get(property))
        return outcomes

    def _check_literal(self, property: URIRef, string: ValueString) -> _Outcomes:
        if property == RDF_TYPE:
            return [(_literal_type(string), string)]
        if string.datatype:
            return self._check_typed_string(string, string.datatype)
        if property in _FORMAT_PROPERTIES:
            return [(_format_warning(string.text), string)]
        return []

    def _check_non_literal(self, property: URIRef, value: NonLiteralValue) -> _Outcomes:
        """Check that the value suits the property."""
        outcomes: _Outcomes = []
        if property in _FORMAT_PROPERTIES and not value.scheme:
            for string in value.strings:
                if not string.datatype:
                    outcomes.append((_format_warning(string.text), string))
        if self._has_literal_range(property):
            outcomes.append((_literal_expected(property), value))
        if value.uri and is_member_of(property):
            outcomes.append((self._scheme_kind_warning(value.uri), value))
        return outcomes

    def _check_within_value(self, value: NonLiteralValue, kind: TermKind | None) -> _Outcomes:
        """Check the value's URI, which should name a term of this kind, its scheme and strings."""
        outcomes: _Outcomes = []
        if value.uri:
            outcomes.append((self._term_warning(value.uri, kind), value))
        if value.scheme:
            outcomes += self._check_scheme(value, value.scheme)
        for string in value.strings:
            if string.datatype:
                outcomes += self._check_typed_string(string, string.datatype)
        return outcomes

    def _check_scheme(self, value: NonLiteralValue, scheme: URIRef) -> _Outcomes:
        """Check a value's vocabulary encoding scheme, and that the value is a member of it."""
        misspelling = self._term_warning(scheme, TermKind.VOCABULARY_ENCODING_SCHEME)
        outcomes: _Outcomes = [(misspelling or self._scheme_kind_warning(scheme), value)]
        # A misspelt value URI has its warning already.
        if value.uri and scheme == DCMI_TYPE and not self._term_warning(value.uri):
            outcomes.append((_member_warning(str(value.uri), scheme), value))
        if scheme in _CHECKED_SCHEMES:
            outcomes += _check_labels(value, scheme)
        return outcomes

    def _check_typed_string(self, string: ValueString, datatype: URIRef) -> _Outcomes:
        if self._kinds.get(datatype) is TermKind.VOCABULARY_ENCODING_SCHEME:
            return [
                (_scheme_as_datatype(datatype), string),
                (_member_warning(string.text, datatype), string),
            ]
        warning = _syntax_warning(string.text, datatype)
        if warning is None:
            warning = self._term_warning(datatype, TermKind.SYNTAX_ENCODING_SCHEME)
        return [(warning, string)]

    # The checks that need the vocabulary

    def _term_warning(self, uri: URIRef, kind: TermKind | None = None) -> _LintWarning | None:
        """Check a URI that stands where a term of this kind belongs."""
        if uri in self._kinds:
            return None
        return _spelling_warning(uri, kind)

    def _property_warning(self, uri: URIRef, prefixes: Mapping[str, str]) -> _LintWarning | None:
        kind = self._kinds.get(uri)
        if kind is TermKind.PROPERTY:
            return None
        if kind is not None and dcmi.kind_of(uri):
            return _LintWarning("not-a-property", f"{short_name(uri)} is a {kind}, not a property")
        return self._term_warning(uri, TermKind.PROPERTY) or _prefix_warning(uri, prefixes)

    def _scheme_kind_warning(self, scheme: URIRef) -> _LintWarning | None:
        """Check that what follows ``dcam:memberOf`` is not a datatype."""
        if not self._is_syntax_scheme(scheme):
            return None
        problem = "is a syntax encoding scheme: it types the string, and does not follow memberOf"
        return _LintWarning("datatype-as-scheme", f"{short_name(scheme)} {problem}")

    def _is_syntax_scheme(self, uri: URIRef) -> bool:
        return self._kinds.get(uri) is TermKind.SYNTAX_ENCODING_SCHEME or str.startswith(uri, XSD)

    def _has_literal_range(self, property: URIRef) -> bool:
        """Whether the property, or one that it refines, is declared to take literals."""
        if property not in self._takes_literals:
            self._takes_literals[property] = any(
                uri in (RDFS_LITERAL, RDF_LANG_STRING) or self._is_syntax_scheme(uri)
                for uri in self._declared_ranges(property)
            )
        return self._takes_literals[property]

    def _declared_ranges(self, property: URIRef) -> Iterator[URIRef]:
        for uri in self._terms.super_properties(property):
            if uri in self._kinds:
                yield from self._terms[uri].range


# Values and their strings


def _literal_expected(property: URIRef) -> _LintWarning:
    message = f"the range of {short_name(property)} is literal, but the value is not"
    return _LintWarning("literal-expected", message)


def _literal_type(string: ValueString) -> _LintWarning:
    message = f"{quoted(string.text)} is text, and so gives the resource no class"
    return _LintWarning("literal-type", message)


def _scheme_as_datatype(scheme: URIRef) -> _LintWarning:
    problem = "is a vocabulary encoding scheme: it follows memberOf, and is no datatype"
    return _LintWarning("scheme-as-datatype", f"{short_name(scheme)} {problem}")


def _syntax_warning(text: str, datatype: URIRef) -> _LintWarning | None:
    expected = syntax_schemes.fault_in(text, datatype)
    if not expected:
        return None
    message = f"{quoted(text)} is not valid {short_name(datatype)}: expected {expected}"
    return _LintWarning("invalid-string", message)


def _check_labels(value: NonLiteralValue, scheme: URIRef) -> _Outcomes:
    """Check that a value's strings name a member of its scheme.

    Labels are translated. So one string that names a member is enough, and only a string that may
    be English can be held against the value.
    """
    outcomes: _Outcomes = []
    for string in value.strings:
        warning = _member_warning(string.text, scheme)
        if warning is None:
            return []
        may_be_english = not string.language or string.language.startswith("en")
        # A string with the scheme as its datatype gets this warning from `_check_typed_string`.
        if may_be_english and string.datatype != scheme:
            outcomes.append((warning, string))
    return outcomes


@lru_cache(maxsize=_CACHE_SIZE)
def _member_warning(text: str, scheme: URIRef) -> _LintWarning | None:
    """Check that the text names a member of the scheme, if that is one of `_CHECKED_SCHEMES`."""
    if scheme == DCMI_TYPE:
        return _dcmi_type_warning(text)
    if scheme == IMT:
        return _media_type_warning(text)
    return None


@lru_cache(maxsize=_CACHE_SIZE)
def _format_warning(text: str) -> _LintWarning | None:
    """A format with no scheme may be any words, so it is checked only if a media type is meant."""
    if not media_types.is_meant(text):
        return None
    return _media_type_warning(text.rstrip(";,"))


def _dcmi_type_warning(text: str) -> _LintWarning | None:
    if types.is_member(text):
        return None
    message = f"{quoted(text)} is not in the DCMI Type Vocabulary"
    fault = types.judge(text).fault
    if fault and fault.right:
        message += f"; did you mean {quoted(fault.right)}?"
    return _LintWarning("not-in-dcmitype", message)


def _media_type_warning(text: str) -> _LintWarning | None:
    if media_types.is_well_formed(text):
        return None
    message = f"{quoted(text)} is not a media type, such as text/html"
    if nearest := media_types.nearest(text):
        message += f"; did you mean {quoted(nearest)}?"
    return _LintWarning("malformed-media-type", message)


# The spelling of URIs

# The namespaces whose prefixed names are recognized where a URI belongs, as in <dcterms:title>.
_OFTEN_PREFIXED = {*dcmi.NAMESPACES, XSD}

# XML Schema's constraining facets, which OWL 2 uses as properties to restrict a datatype.
_XSD_FACETS = frozenset(
    """assertions enumeration explicitTimezone fractionDigits length maxExclusive maxInclusive
    maxLength minExclusive minInclusive minLength pattern totalDigits whiteSpace""".split()
)

# An address of DCMI's that is none of its namespaces, such as that of its documentation, and then
# a name.
_OTHER_DCMI_ADDRESS = re.compile(
    r"https?://(?:www\.)?(?:purl\.org/dc(?:terms)?|dublincore\.org/[\w/\-]*dcmi-terms)/"
    r"(?P<local>[\w\-]+)"
)

# One of DCMI's namespaces with a slip in it, as in https://purl.org/dc/term/title. The group that
# matches tells which was meant.
_MISSPELT_NAMESPACE = re.compile(
    r"https?://(?:www\.)?purl\.org/dc/"
    r"(?:(?P<terms>terms?)|(?P<elements>elements?(?:/1\.1)?)|(?P<type>dcmitypes?)|(?P<dcam>dcam))"
    r"(?:/1\.[01])?[/#]*(?P<local>[\w\-]*)",
    re.IGNORECASE,
)
_NAMESPACE_OF_GROUP = {"terms": DCTERMS, "elements": DC, "type": DCMITYPE, "dcam": DCAM}


@lru_cache(maxsize=_CACHE_SIZE)
def _spelling_warning(uri: URIRef, kind: TermKind | None) -> _LintWarning | None:
    """Check whether a URI that names no known term is a slip for one. The first warning wins."""
    namespace, local = split(uri)
    if namespace in dcmi.NAMESPACES:
        return _dcmi_term_warning(uri, namespace, local, kind)
    if namespace == XSD and local in _XSD_FACETS and kind in (TermKind.PROPERTY, None):
        return None
    return (
        _earlier_namespace_warning(uri, namespace, local)
        or _xsd_datatype_warning(uri, namespace, local)
        or _prefixed_name_warning(uri)
        or _other_address_warning(uri)
        or _misspelt_namespace_warning(uri)
    )


def _dcmi_term_warning(
    uri: URIRef, namespace: str, local: str, kind: TermKind | None
) -> _LintWarning | None:
    if not local or dcmi.kind_of(uri):
        return None
    advice = dcmi.suggestion(namespace, local, kind)
    return _LintWarning("unknown-term", f"{short_name(uri)} is not a DCMI term{advice}")


def _earlier_namespace_warning(uri: URIRef, namespace: str, local: str) -> _LintWarning | None:
    current_namespaces = successors(namespace)
    if not local or not current_namespaces:
        return None
    term = dcmi.spelled_like(local, *current_namespaces)
    advice = f"upgrade makes it {short_name(term.uri)}" if term else "it has no successor"
    return _LintWarning("near-miss-namespace", f"<{uri}> is in an earlier namespace; {advice}")


def _xsd_datatype_warning(uri: URIRef, namespace: str, local: str) -> _LintWarning | None:
    if namespace != XSD or local in syntax_schemes.XSD_TYPES:
        return None
    message = f"XML Schema has no datatype {short_name(uri)}"
    for name in syntax_schemes.XSD_TYPES:
        if name.lower() == local.lower():
            message += f"; did you mean xsd:{name}?"
    return _LintWarning("unknown-term", message)


def _prefixed_name_warning(uri: URIRef) -> _LintWarning | None:
    if str.startswith(uri, "http"):
        return None
    meant = expanded(uri)
    namespace, _ = split(meant)
    if namespace not in _OFTEN_PREFIXED:
        return None
    return _unexpanded_name(uri, meant)


def _prefix_warning(property: URIRef, own_prefixes: Mapping[str, str]) -> _LintWarning | None:
    """Check that a property is no prefixed name. Values are spared, as many are local ids."""
    if not looks_prefixed(property):
        return None
    meant = declared_uri(str(property), {**WELL_KNOWN, **own_prefixes})
    if meant:
        return _unexpanded_name(property, meant)
    problem = f"<{property}> looks like a prefixed name, but its prefix is not known"
    advice = advice_on_prefix(property, own_prefixes)
    return _LintWarning("unknown-prefix", f"{problem}; {advice}")


def _unexpanded_name(uri: URIRef, meant: str) -> _LintWarning:
    message = f"<{uri}> is a prefixed name where a URI belongs; did you mean <{meant}>?"
    return _LintWarning("near-miss-namespace", message)


def _other_address_warning(uri: URIRef) -> _LintWarning | None:
    match = _OTHER_DCMI_ADDRESS.fullmatch(uri)
    if not match:
        return None
    term = dcmi.spelled_like(match["local"], DCTERMS, DCMITYPE)
    if not term:
        return None
    return _outside_dcmi_namespace(uri, term.uri)


def _misspelt_namespace_warning(uri: URIRef) -> _LintWarning | None:
    match = _MISSPELT_NAMESPACE.fullmatch(uri)
    if not match or not match["local"]:
        return None
    group = next(name for name in _NAMESPACE_OF_GROUP if match[name])
    return _outside_dcmi_namespace(uri, _NAMESPACE_OF_GROUP[group] + match["local"])


def _outside_dcmi_namespace(uri: URIRef, meant: str) -> _LintWarning:
    message = f"<{uri}> is not in DCMI's namespace; did you mean <{meant}>?"
    return _LintWarning("near-miss-namespace", message)
