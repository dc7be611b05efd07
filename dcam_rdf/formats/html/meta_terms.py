"""What the prefixed names of an HTML page stand for, by DCMI's profile and as pages spell them."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import NamedTuple

from dcam_rdf.model.namespaces import DC, DCTERMS, WELL_KNOWN, XSD, short_name
from dcam_rdf.vocabulary import dcmi
from dcam_rdf.vocabulary.terms import TermKind
from dcam_rdf.vocabulary.upgrading import successors

USUAL = {prefix: WELL_KNOWN[prefix] for prefix in ("dc", "dcterms", "dct")}
_NAME = re.compile(r"([^.:]+)[.:](.+)", re.DOTALL)
_SCHEMES = (TermKind.SYNTAX_ENCODING_SCHEME, TermKind.VOCABULARY_ENCODING_SCHEME)

# Qualifiers that do not narrow their element: the value is a detail of some other value.
_PLACE_IN_JOURNAL = re.compile(r"(?:first|last|start|end|[se])?page(?:s|numbers?)?|volume|issue")
_CONTACT = re.compile(r"address|affiliation|e-?mail|fax|(?:tele)?phone|postal")
_DETAILS = {
    **dict.fromkeys(("identifier", "relation", "source"), _PLACE_IN_JOURNAL),
    **dict.fromkeys(("contributor", "creator", "publisher"), _CONTACT),
}


class Meaning(NamedTuple):
    uri: str
    guess: str | None = None
    """What was guessed or left out in getting there."""
    loses_qualifier: bool = False
    is_detail: bool = False
    """The value is no value of this property, as a page number is no identifier."""


def split_prefix(name: str) -> tuple[str, str]:
    match = _NAME.fullmatch(name.strip())
    return (match[1].lower(), match[2]) if match else ("", name.strip())


def _meant(prefix: str, namespace: str) -> tuple[str, ...]:
    """DCMI's namespaces, where a link points at an earlier one or at some page about them."""
    return successors(namespace) or ((USUAL[prefix], DCTERMS) if prefix in USUAL else ())


def property_named(name: str, declared: Mapping[str, str]) -> Meaning | None:
    """The property of a ``name`` or ``rel``, or None if that is not Dublin Core."""
    prefix, local = split_prefix(name)
    namespace = declared.get(prefix) or USUAL.get(prefix)
    if namespace is None:
        return None
    if namespace in (DC, DCTERMS):
        namespaces: tuple[str, ...] = (namespace, DCTERMS)
    elif not (namespaces := _meant(prefix, namespace)):
        return Meaning(namespace + local)
    first, _, qualifier = local.partition(".")
    term = dcmi.property_like(first, *namespaces)
    if term is None:
        return Meaning(namespace + local, f"{name} is no DCMI term, and is kept as it is spelled")
    refinement = dcmi.property_like(qualifier, DCTERMS)
    if refinement and term.uri in refinement.sub_property_of:
        term, qualifier = refinement, ""
    if str(term.uri) == namespace + local:
        return Meaning(term.uri)
    details = _DETAILS.get(first.lower())
    if details and any(map(details.fullmatch, qualifier.lower().split("."))):
        return Meaning(term.uri, is_detail=True)
    rest = f"; the qualifier {qualifier} is left out" if qualifier else ""
    return Meaning(term.uri, f"{name} is read as {short_name(term.uri)}{rest}", bool(qualifier))


def scheme_named(name: str, declared: Mapping[str, str]) -> Meaning | None:
    """The encoding scheme of a ``scheme`` attribute, or None if it has no known URI."""
    prefix, local = split_prefix(name)
    namespace = declared.get(prefix) or {**USUAL, "xsd": XSD}.get(prefix)
    if namespace and namespace not in (DC, DCTERMS) and not _meant(prefix, namespace):
        return Meaning(f"{namespace}{local}")
    term = dcmi.spelled_like(local if namespace else name, DCTERMS)
    if term is None or term.kind not in _SCHEMES:
        return None
    exact = str(term.uri) == f"{namespace}{local}"
    return Meaning(
        term.uri, None if exact else f"the scheme {name} is read as {short_name(term.uri)}"
    )
