"""Lint: what is well-formed, but probably not what the cataloguer meant."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import lru_cache

from rdflib import URIRef

from dcam_rdf.errors import quoted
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
    RDFS_LITERAL,
    XSD,
    expanded,
    short_name,
)
from dcam_rdf.model.uris import split, uriref
from dcam_rdf.validation.findings import Finding
from dcam_rdf.validation.places import Places
from dcam_rdf.values import media_types, syntax_schemes, types
from dcam_rdf.vocabulary import dcmi
from dcam_rdf.vocabulary.terms import RELATIONSHIPS, TermKind
from dcam_rdf.vocabulary.upgrading import successors
from dcam_rdf.vocabulary.vocabularies import Vocabulary, known_terms

_Fault = tuple[str, str]  # rule and message

_LISTED = {DCMI_TYPE, IMT}
_MEMBERSHIP = {MEMBER_OF}
_FORMATS = {uriref(DC + "format"), uriref(DCTERMS + "format")}
_TYPES = uriref(DC + "type"), uriref(DCTERMS + "type")
_WANTED = dict.fromkeys((*_TYPES, *RELATIONSHIPS.values()), TermKind.CLASS) | {
    MEMBER_OF: TermKind.VOCABULARY_ENCODING_SCHEME,
    RELATIONSHIPS["sub_property_of"]: TermKind.PROPERTY,
}
_NEAR = re.compile(
    r"https?://(?:www\.)?purl\.org/dc/"
    r"(?:(?P<terms>terms?)|(?P<elements>elements?(?:/1\.1)?)|(?P<type>dcmitypes?)|(?P<dcam>dcam))"
    r"(?:/1\.[01])?[/#]*(?P<local>[\w\-]*)",
    re.IGNORECASE,
)
_ELSEWHERE = re.compile(
    r"https?://(?:www\.)?(?:purl\.org/dc(?:terms)?|dublincore\.org/[\w/\-]*dcmi-terms)/([\w\-]+)"
)
_OFTEN_PREFIXED = {*dcmi.NAMESPACES, XSD}
_MEANT = {"terms": DCTERMS, "elements": DC, "type": DCMITYPE, "dcam": DCAM}


@lru_cache(maxsize=4096)
def _spelling_fault(uri: URIRef, kind: TermKind | None) -> _Fault | None:
    namespace, local = split(uri)
    if namespace in dcmi.NAMESPACES:
        if not local or dcmi.kind_of(uri):
            return None
        advice = dcmi.suggestion(namespace, local, kind)
        return "unknown-term", f"{short_name(uri)} is not a DCMI term{advice}"
    if local and (current := successors(namespace)):
        term = dcmi.spelled_like(local, *current)
        advice = (
            f"`dcam upgrade` makes it {short_name(term.uri)}" if term else "it has no successor"
        )
        return "near-miss-namespace", f"<{uri}> is in an earlier namespace; {advice}"
    if namespace == XSD and local not in syntax_schemes.XSD_TYPES:
        alike = (name for name in syntax_schemes.XSD_TYPES if name.lower() == local.lower())
        advice = "".join(f"; did you mean xsd:{name}?" for name in alike)
        return "unknown-term", f"XML Schema has no datatype {short_name(uri)}{advice}"
    if not str.startswith(uri, "http") and split(meant := expanded(uri))[0] in _OFTEN_PREFIXED:
        message = f"<{uri}> is a prefixed name where a URI belongs; did you mean <{meant}>?"
        return "near-miss-namespace", message
    if (near := _ELSEWHERE.fullmatch(uri)) and (
        term := dcmi.spelled_like(near[1], DCTERMS, DCMITYPE)
    ):
        message = f"<{uri}> is not in DCMI's namespace; did you mean <{term.uri}>?"
        return "near-miss-namespace", message
    if (near := _NEAR.fullmatch(uri)) and near["local"]:
        meant = next(namespace for name, namespace in _MEANT.items() if near[name])
        message = f"<{uri}> is not in DCMI's namespace; did you mean <{meant}{near['local']}>?"
        return "near-miss-namespace", message
    return None


@lru_cache(maxsize=4096)
def _member_fault(text: str, scheme: URIRef) -> _Fault | None:
    if scheme == DCMI_TYPE and not types.is_member(text):
        fault = types.judge(text).fault
        problem = "is not in the DCMI Type Vocabulary"
        return "not-in-dcmitype", _with_advice(text, problem, fault and fault.right)
    if scheme == IMT and not media_types.is_well_formed(text):
        problem = "is not a media type, such as text/html"
        return "malformed-media-type", _with_advice(text, problem, media_types.nearest(text))
    return None


def _with_advice(text: str, problem: str, right: str | None) -> str:
    return f"{quoted(text)} {problem}" + (f"; did you mean {quoted(right)}?" if right else "")


@lru_cache(maxsize=4096)
def _format_fault(text: str) -> _Fault | None:
    return _member_fault(text.rstrip(";,"), IMT) if media_types.is_meant(text) else None


class Lint:
    def __init__(self, vocabulary: Vocabulary | None = None) -> None:
        self._terms = known_terms(vocabulary)
        self._kinds = {uri: self._terms[uri].kind for uri in self._terms}
        self._wants_literal: dict[URIRef, bool] = {}

    def __call__(self, places: Places) -> Iterator[Finding]:
        checked: set[int] = set()  # a shared value is reported once
        for description in places.set.descriptions:
            for statement in filter(self._may_have_faults, description.statements):
                for (rule, message), value in self._faults(statement, checked):
                    yield places.finding(
                        rule, "warning", message, description, statement, value=value
                    )

    def _may_have_faults(self, statement: Statement) -> bool:
        """Most statements are a known property with a plain literal."""
        property, value = statement.property, statement.value
        is_plain = isinstance(value, ValueString) and not value.datatype
        is_known = self._kinds.get(property) is TermKind.PROPERTY
        return not (is_plain and is_known) or property in _FORMATS

    def _faults(self, statement: Statement, checked: set[int]) -> list[tuple[_Fault, Value]]:
        property, value = statement.property, statement.value
        faults: list[tuple[_Fault | None, Value]] = [(self._property_fault(property), value)]
        if isinstance(value, ValueString):
            if value.datatype:
                faults += [(fault, value) for fault in self._string_faults(value, value.datatype)]
            elif property in _FORMATS:
                faults.append((_format_fault(value.text), value))
        else:
            if property in _FORMATS and not value.scheme:
                faults += [(_format_fault(s.text), s) for s in value.strings if not s.datatype]
            if self._has_literal_range(property):
                message = f"the range of {short_name(property)} is literal, but the value is not"
                faults.append((("literal-expected", message), value))
            if value.uri and property in _MEMBERSHIP:
                faults.append((self._scheme_fault(value.uri), value))
            if id(value) not in checked:
                checked.add(id(value))
                faults += self._value_faults(value, _WANTED.get(property))
        return [(fault, value) for fault, value in faults if fault]

    def _term_fault(self, uri: URIRef, wanted: TermKind | None = None) -> _Fault | None:
        return None if uri in self._kinds else _spelling_fault(uri, wanted)

    def _property_fault(self, uri: URIRef) -> _Fault | None:
        kind = self._kinds.get(uri)
        if kind is TermKind.PROPERTY:
            return None
        if kind is None or not dcmi.kind_of(uri):
            return self._term_fault(uri, TermKind.PROPERTY)
        return "not-a-property", f"{short_name(uri)} is a {kind}, not a property"

    def _is_syntax_scheme(self, uri: URIRef) -> bool:
        return self._kinds.get(uri) is TermKind.SYNTAX_ENCODING_SCHEME or str.startswith(uri, XSD)

    def _has_literal_range(self, property: URIRef) -> bool:
        if property not in self._wants_literal:
            declared = [
                self._terms[p] for p in self._terms.super_properties(property) if p in self._kinds
            ]
            self._wants_literal[property] = any(
                kind in (RDFS_LITERAL, RDF_LANG_STRING) or self._is_syntax_scheme(kind)
                for term in declared
                for kind in term.range
            )
        return self._wants_literal[property]

    def _scheme_fault(self, scheme: URIRef) -> _Fault | None:
        if not self._is_syntax_scheme(scheme):
            return None
        message = "is a syntax encoding scheme: it types the string, and does not follow memberOf"
        return "datatype-as-scheme", f"{short_name(scheme)} {message}"

    def _value_faults(
        self, value: NonLiteralValue, wanted: TermKind | None
    ) -> Iterator[tuple[_Fault | None, Value]]:
        if value.uri:
            yield self._term_fault(value.uri, wanted), value
        if scheme := value.scheme:
            misspelt = self._term_fault(scheme, TermKind.VOCABULARY_ENCODING_SCHEME)
            yield misspelt or self._scheme_fault(scheme), value
            if value.uri and scheme == DCMI_TYPE and not self._term_fault(value.uri):
                yield _member_fault(str(value.uri), scheme), value
            # Labels are translated, so one string that names a member is enough, and only
            # English ones can be held against it.
            if scheme in _LISTED and all(_member_fault(s.text, scheme) for s in value.strings):
                plain = (s for s in value.strings if s.datatype != scheme)
                english = (s for s in plain if (s.language or "en")[:2] == "en")
                yield from ((_member_fault(s.text, scheme), s) for s in english)
        for string in value.strings:
            if string.datatype:
                yield from ((f, string) for f in self._string_faults(string, string.datatype))

    def _string_faults(self, string: ValueString, datatype: URIRef) -> list[_Fault | None]:
        if self._kinds.get(datatype) is TermKind.VOCABULARY_ENCODING_SCHEME:
            message = "is a vocabulary encoding scheme: it follows memberOf, and is no datatype"
            fault = "scheme-as-datatype", f"{short_name(datatype)} {message}"
            return [fault, _member_fault(string.text, datatype)]
        if expected := syntax_schemes.fault_in(string.text, datatype):
            message = (
                f"{quoted(string.text)} is not valid {short_name(datatype)}: expected {expected}"
            )
            return [("invalid-string", message)]
        return [self._term_fault(datatype, TermKind.SYNTAX_ENCODING_SCHEME)]
