"""The cells in which a user names a property, a language or a scheme.

A column file and a crosswalk both have such cells, and they mean the same in both.
"""

from __future__ import annotations

import re
from collections.abc import Iterable

from rdflib import URIRef

from dcam_rdf.errors import ParseError, quoted
from dcam_rdf.model import languages, uris
from dcam_rdf.model.namespaces import (
    DC,
    DCTERMS,
    EDTF,
    RDF,
    RDF_LANG_STRING,
    WELL_KNOWN,
    XSD,
    expanded,
    plain_name,
)
from dcam_rdf.model.prefixes import advice_on_prefix
from dcam_rdf.vocabulary import dcmi
from dcam_rdf.vocabulary.terms import TermKind

# In the place of a property, this says that the values are not wanted.
UNWANTED = "-"

_URI_WITHOUT_BRACKETS = re.compile(r"(?i)https?://|urn:")


def name_of(uri: URIRef) -> str:
    """The URI with a well-known prefix, or else in angle brackets."""
    name = plain_name(uri)
    return f"<{uri}>" if name == str(uri) else name


def uri_named(name: str) -> URIRef | None:
    """The inverse of `name_of`. A web address or a URN needs no brackets."""
    prefix, colon, local = name.partition(":")
    if name.startswith("<") and name.endswith(">"):
        name = name[1:-1]
    elif colon and local and prefix.lower() in WELL_KNOWN:
        name = expanded(f"{prefix.lower()}:{local}")
    elif not _URI_WITHOUT_BRACKETS.match(name):
        return None
    return None if uris.fault_of(name) else uris.uriref(name)


def _uri(name: str, role: str, namespace: str, kind: TermKind | None = None) -> URIRef:
    """The URI for a name. For a bare name, the error suggests a term of this namespace and kind."""
    if uri := uri_named(name):
        return uri
    advice = ""
    if ":" not in name:
        advice = dcmi.suggestion(namespace, name, kind)
    elif "/" not in name:
        advice = f"; {advice_on_prefix(name, {}, role)}"
    raise ParseError(f"the {role} {quoted(name)} is no URI, nor a name with a known prefix{advice}")


def any_property_in(cell: str) -> URIRef:
    """A property that data may have, even if it is a slip for one of DCMI's."""
    return _uri(cell, "property", DC, TermKind.PROPERTY)


def property_in(cell: str) -> URIRef:
    """A property to write. One in DCMI's namespaces must be one of its properties."""
    property = any_property_in(cell)
    if not str(property).startswith((DC, DCTERMS)):
        return property
    kind = dcmi.kind_of(property)
    if kind is TermKind.PROPERTY:
        return property
    advice = "" if kind else dcmi.suggestion(*uris.split(property), TermKind.PROPERTY)
    raise ParseError(f"{cell} is not one of DCMI's properties{advice}")


def language_in(cell: str) -> str | None:
    if cell and not languages.is_well_formed(cell):
        raise ParseError(f"{quoted(cell)} is not a language tag, such as en or en-GB")
    return cell or None


def schemes_in(cell: str, language: str | None) -> tuple[URIRef | None, URIRef | None]:
    """The vocabulary and the datatype in a cell. A datatype rules out a ``language``.

    ``in X`` is a vocabulary and ``^^X`` a datatype. A bare name is what it is known to be.
    """
    before, _, after = (part.strip() for part in cell.partition("^^"))
    datatype = _uri(after, "scheme", DCTERMS) if after else None
    vocabulary = _uri(before.removeprefix("in "), "scheme", DCTERMS) if before else None
    is_bare_name = not datatype and not before.startswith("in ")
    if vocabulary and is_bare_name and is_datatype(vocabulary):
        vocabulary, datatype = None, vocabulary
    if datatype == RDF_LANG_STRING or (language and datatype):
        raise ParseError("a string has a language or a syntax encoding scheme, never both")
    return vocabulary, datatype


def is_datatype(uri: URIRef) -> bool:
    if dcmi.kind_of(uri) is TermKind.SYNTAX_ENCODING_SCHEME:
        return True
    return uri == EDTF or str(uri).startswith((XSD, RDF))


def pieces_of(text: str, separator: str) -> Iterable[str]:
    """The values that stand between the separators, without the white space around them."""
    return filter(None, map(str.strip, text.split(separator)))
