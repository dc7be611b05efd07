"""What DSpace's qualified fields mean, in its XML and in its spreadsheets alike."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import NamedTuple

from rdflib import URIRef

from dcam_rdf.formats.reading import Reading
from dcam_rdf.model import NonLiteralValue, Value, uris
from dcam_rdf.model.namespaces import DC, DCTERMS, expanded, short_name
from dcam_rdf.vocabulary import dcmi
from dcam_rdf.vocabulary.terms import TermKind

# The qualifiers that are not named after a DCMI refinement or scheme.
_RENAMED = {
    "contributor.author": "dc:creator",
    "date.accessioned": "dcterms:dateAccepted",
    "date.copyright": "dcterms:dateCopyrighted",
    "date.submitted": "dcterms:dateSubmitted",
    "date.updated": "dcterms:modified",
    "identifier.citation": "dcterms:bibliographicCitation",
    "rights.holder": "dcterms:rightsHolder",
}
_SCHEMES = {"language.iso": "ISO639-2", "format.mimetype": "IMT"}
_URI, _ISO_639_2 = (uris.uriref(DCTERMS + name) for name in ("URI", "ISO639-2"))
_DOUBTED = {"100", "200", "300", "rejected", "failed", "notfound"}  # confidences in an authority


class Meaning(NamedTuple):
    property: URIRef | None
    """None if the field is left out."""
    scheme: URIRef | None = None
    remark: str | None = None
    """What the user must be told of it."""
    reason: str | None = None
    """Why it is left out."""


def _left_out(name: str, reason: str) -> Meaning:
    return Meaning(None, remark=f"{name} is left out, as {reason}", reason=reason)


@lru_cache(1024)
def meaning(schema: str, element: str, qualifier: str | None) -> Meaning:
    name = ".".join(filter(None, (schema, element, qualifier)))
    namespaces = {"dc": (DC, DCTERMS), "dcterms": (DCTERMS,)}.get(schema.lower())
    if namespaces is None:
        return _left_out(name, "its schema has no known namespace")
    if (term := dcmi.property_like(element, *namespaces)) is None:
        return _left_out(name, "it is no DCMI term")
    key = f"{element}.{qualifier}".lower()
    if not qualifier or qualifier.lower() in ("none", "other"):
        return Meaning(term.uri)
    if key == "description.provenance":
        return _left_out(name, "it holds staff addresses")
    if key in _RENAMED:
        return Meaning(uris.uriref(expanded(_RENAMED[key])))
    refinement = dcmi.property_like(qualifier, DCTERMS)
    if refinement and term.uri in refinement.sub_property_of:
        return Meaning(refinement.uri)
    scheme = dcmi.spelled_like(_SCHEMES.get(key, qualifier), DCTERMS)
    if (
        scheme
        and scheme.kind not in (TermKind.PROPERTY, TermKind.CLASS)
        and key != "coverage.period"
    ):
        return Meaning(term.uri, scheme.uri)
    return Meaning(
        term.uri, remark=f"{name} is read as {short_name(term.uri)}, without its qualifier"
    )


def language(tag: str | None) -> str | None:
    """DSpace writes ``en_US``, and has three ways to say that there is no language."""
    tag = (tag or "").strip()
    return None if tag in ("", "*", "none") else tag.replace("_", "-")


def fits(text: str, scheme: URIRef) -> bool:
    """A field says what it should hold, but ``language.iso`` mostly has ``en_US``."""
    if scheme == _URI:
        return not uris.fault_of(text)
    return scheme != _ISO_639_2 or bool(re.fullmatch("[a-z]{3}", text))


def value_uri(authority: str, confidence: str | None, line: int, reading: Reading) -> URIRef | None:
    if (
        not uris.fault_of(authority)
        and "::" not in authority
        and (confidence or "").lower() not in _DOUBTED
    ):
        return uris.uriref(authority)
    message = "a value's authority is left out, as it is no URI or DSpace doubts it"
    reading.notices.note("left-out", message, line)
    return None


def value(
    text: str,
    tag: str | None,
    scheme: URIRef | None,
    uri: URIRef | None,
    line: int,
    reading: Reading,
) -> Value:
    """The value of a field. Its language describes words, and so not a code or an address."""
    is_vocabulary = scheme and dcmi.is_vocabulary_scheme(scheme)
    datatype = scheme if scheme and not is_vocabulary and fits(text, scheme) else None
    if datatype and tag:
        message = f"the language of a value in {short_name(datatype)} is left out"
        reading.notices.note("left-out", message, line)
    string = reading.string(
        text, line, None if datatype else reading.language_if_any(tag, line), datatype
    )
    if uri or is_vocabulary:
        return NonLiteralValue(uri, scheme=scheme if is_vocabulary else None, strings=[string])
    return string
