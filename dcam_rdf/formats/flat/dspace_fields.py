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
_RENAMED_SCHEMES = {"language.iso": "ISO639-2", "format.mimetype": "IMT"}
# Where the elements of each of DSpace's schemas are looked for, in order.
_NAMESPACES_OF_SCHEMA = {"dc": (DC, DCTERMS), "dcterms": (DCTERMS,)}
_URI = uris.uriref(DCTERMS + "URI")
_ISO_639_2 = uris.uriref(DCTERMS + "ISO639-2")
_SCHEMES_OF_LANGUAGES = (DCTERMS + "ISO639", DCTERMS + "RFC")
# The form of a language code in ISO 639-2.
_THREE_LETTERS = re.compile("[a-z]{3}")
# The levels of confidence, by number and by name, at which DSpace doubts an authority.
_DOUBTFUL_CONFIDENCES = frozenset("100 rejected 200 failed 300 notfound 400 ambiguous".split())
# DSpace's own keys, such as srsc:SCB14 and virtual::12, have the form of a URI too. So only an
# address counts as one, or a name in a scheme that is in use for identifiers.
_START_OF_URI = re.compile(r"\w+://|(?:ark|doi|hdl|info|mailto|tag|urn):(?!:)", re.IGNORECASE)


class Meaning(NamedTuple):
    """How the values of one of DSpace's fields are read."""

    property: URIRef | None
    """None if the field is left out."""
    scheme: URIRef | None = None
    remark: str | None = None
    """What the user must be told of it."""
    reason: str | None = None
    """Why it is left out."""


def _left_out(name: str, reason: str) -> Meaning:
    return Meaning(None, remark=f"{name} is left out, as {reason}", reason=reason)


def field_name(schema: str, element: str, qualifier: str | None) -> str:
    return ".".join(filter(None, (schema, element, qualifier)))


@lru_cache(1024)
def meaning(schema: str, element: str, qualifier: str | None) -> Meaning:
    """The meaning of a field such as ``dc.date.issued``, given its three parts."""
    name = field_name(schema, element, qualifier)
    namespaces = _NAMESPACES_OF_SCHEMA.get(schema.lower())
    if namespaces is None:
        return _left_out(name, "its schema has no known namespace")
    term = dcmi.property_like(element, *namespaces)
    if term is None:
        return _left_out(name, "it is no DCMI term")
    if not qualifier or qualifier.lower() in ("none", "other"):
        return Meaning(term.uri)

    qualified = f"{element}.{qualifier}".lower()
    if qualified == "description.provenance":
        return _left_out(name, "it holds staff addresses")
    if qualified in _RENAMED:
        return Meaning(uris.uriref(expanded(_RENAMED[qualified])))
    refinement = dcmi.property_like(qualifier, DCTERMS)
    if refinement and term.uri in refinement.sub_property_of:
        return Meaning(refinement.uri)
    if scheme := _scheme_named_by(qualifier, qualified):
        return Meaning(term.uri, scheme)
    remark = f"{name} is read as {short_name(term.uri)}, without its qualifier"
    return Meaning(term.uri, remark=remark)


def _scheme_named_by(qualifier: str, qualified: str) -> URIRef | None:
    if qualified == "coverage.period":  # It holds free text, and not the syntax of DCMI Period.
        return None
    term = dcmi.spelled_like(_RENAMED_SCHEMES.get(qualified, qualifier), DCTERMS)
    if term and term.kind not in (TermKind.PROPERTY, TermKind.CLASS):
        return term.uri
    return None


def language(tag: str | None) -> str | None:
    """DSpace writes ``en_US``, and has three ways to say that there is no language."""
    tag = (tag or "").strip()
    return None if tag in ("", "*", "none") else tag.replace("_", "-")


def fits(text: str, scheme: URIRef) -> bool:
    """Whether text has the form of its field's scheme. ``language.iso`` mostly has ``en_US``."""
    if scheme == _URI:
        return not uris.fault_of(text)
    if scheme == _ISO_639_2:
        return _THREE_LETTERS.fullmatch(text) is not None
    return True


def value_uri(
    authority: str, confidence: str | None, field: str, line: int, reading: Reading
) -> URIRef | None:
    """The URI that a value's authority gives. One that gives none is reported as left out."""
    is_uri = _START_OF_URI.match(authority) and not uris.fault_of(authority)
    is_doubted = (confidence or "").lower() in _DOUBTFUL_CONFIDENCES
    if is_uri and not is_doubted:
        return uris.uriref(authority)
    message = f"in {field}, a value's authority is left out, as it is no URI or DSpace doubts it"
    reading.notices.note("left-out", message, line)
    return None


def value(
    text: str,
    tag: str | None,
    scheme: URIRef | None,
    uri: URIRef | None,
    field: str,
    line: int,
    reading: Reading,
) -> Value:
    """The value of a field. Its language describes words, and so not a code or an address."""
    vocabulary = None
    datatype = None
    if scheme and dcmi.is_vocabulary_scheme(scheme):
        vocabulary = scheme
    elif scheme and fits(text, scheme):
        datatype = scheme

    if datatype:
        # DSpace gives even a language's code a language, which says nothing and is no loss.
        if tag and not str(datatype).startswith(_SCHEMES_OF_LANGUAGES):
            message = f"in {field}, the language of a value in {short_name(datatype)} is left out"
            reading.notices.note("left-out", message, line)
        string = reading.string(text, line, datatype=datatype)
    else:
        string = reading.string(text, line, reading.language_if_any(tag, line))

    if uri or vocabulary:
        return NonLiteralValue(uri, scheme=vocabulary, strings=[string])
    return string
