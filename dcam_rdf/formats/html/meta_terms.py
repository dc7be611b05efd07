"""What the prefixed names of an HTML page stand for, by DCMI's profile and as pages spell them."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import NamedTuple

from dcam_rdf.model.namespaces import DC, DCTERMS, WELL_KNOWN, XSD, short_name
from dcam_rdf.vocabulary import dcmi
from dcam_rdf.vocabulary.terms import TermKind
from dcam_rdf.vocabulary.upgrading import successors

# The prefixes that are taken for DCMI's even if a page does not declare them.
USUAL_PREFIXES = {prefix: WELL_KNOWN[prefix] for prefix in ("dc", "dcterms", "dct")}
_USUAL_SCHEME_PREFIXES = {**USUAL_PREFIXES, "xsd": XSD}
_PREFIXED_NAME = re.compile(r"([^.:]+)[.:](.+)", re.DOTALL)
_SCHEME_KINDS = (TermKind.SYNTAX_ENCODING_SCHEME, TermKind.VOCABULARY_ENCODING_SCHEME)

# Qualifiers that do not narrow their element: the value is a detail of some other value.
_PLACE_IN_JOURNAL = re.compile(r"(?:first|last|start|end|[se])?page(?:s|numbers?)?|volume|issue")
_CONTACT = re.compile(r"address|affiliation|e-?mail|fax|(?:tele)?phone|postal")
_DETAILS_OF_ELEMENT = {
    **dict.fromkeys(("identifier", "relation", "source"), _PLACE_IN_JOURNAL),
    **dict.fromkeys(("contributor", "creator", "publisher"), _CONTACT),
}


class ResolvedName(NamedTuple):
    """The URI that a name in a page stands for, and how it was arrived at."""

    uri: str
    guess: str | None = None
    """The warning about what was guessed or left out."""
    loses_qualifier: bool = False
    is_detail: bool = False
    """The value is no value of this property, as a page number is no identifier."""


def split_prefix(name: str) -> tuple[str, str]:
    """The prefix in lower case, which is empty if there is none, and the rest.

    >>> split_prefix("DC.date.issued")
    ('dc', 'date.issued')
    """
    name = name.strip()
    match = _PREFIXED_NAME.fullmatch(name)
    if match is None:
        return "", name
    prefix, rest = match.groups()
    return prefix.lower(), rest


def property_named(name: str, declared: Mapping[str, str]) -> ResolvedName | None:
    """The property of a ``name`` or ``rel``, or None if its prefix has no known namespace."""
    prefix, local = split_prefix(name)
    namespace = declared.get(prefix) or USUAL_PREFIXES.get(prefix)
    if namespace is None:
        return None
    as_spelled = namespace + local
    dcmi_namespaces = _dcmi_namespaces(prefix, namespace)
    if not dcmi_namespaces:
        return ResolvedName(as_spelled)

    element, _, qualifier = local.partition(".")
    term = dcmi.property_like(element, *dcmi_namespaces)
    if term is None:
        return ResolvedName(as_spelled, f"{name} is no DCMI term, and is kept as it is spelled")
    refinement = dcmi.property_like(qualifier, DCTERMS)
    if refinement and term.uri in refinement.sub_property_of:
        term = refinement
        qualifier = ""
    if str(term.uri) == as_spelled:
        return ResolvedName(term.uri)
    if _is_detail(element, qualifier):
        return ResolvedName(term.uri, is_detail=True)

    guess = f"{name} is read as {short_name(term.uri)}"
    if qualifier:
        guess += f"; the qualifier {qualifier} is left out"
    return ResolvedName(term.uri, guess, loses_qualifier=bool(qualifier))


def scheme_named(name: str, declared: Mapping[str, str]) -> ResolvedName | None:
    """The encoding scheme of a ``scheme`` attribute, or None if it has no known URI."""
    prefix, local = split_prefix(name)
    namespace = declared.get(prefix) or _USUAL_SCHEME_PREFIXES.get(prefix)
    if namespace and not _dcmi_namespaces(prefix, namespace):
        return ResolvedName(namespace + local)
    term = dcmi.spelled_like(local if namespace else name, DCTERMS)
    if term is None or term.kind not in _SCHEME_KINDS:
        return None
    if namespace and str(term.uri) == namespace + local:
        return ResolvedName(term.uri)
    return ResolvedName(term.uri, f"the scheme {name} is read as {short_name(term.uri)}")


def _dcmi_namespaces(prefix: str, namespace: str) -> tuple[str, ...]:
    """The namespaces of DCMI in which to look for a name. There are none if it is not DCMI's."""
    if namespace in (DC, DCTERMS):
        return namespace, DCTERMS
    # The page's link may point at an earlier namespace, or just at some page about Dublin Core.
    if current_namespaces := successors(namespace):
        return current_namespaces
    if prefix in USUAL_PREFIXES:
        return USUAL_PREFIXES[prefix], DCTERMS
    return ()


def _is_detail(element: str, qualifier: str) -> bool:
    details = _DETAILS_OF_ELEMENT.get(element.lower())
    if details is None:
        return False
    return any(details.fullmatch(word) for word in qualifier.lower().split("."))
