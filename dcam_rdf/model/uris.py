"""Checking, resolving (RFC 3986) and repairing URIs. A valid absolute URI is never changed."""

from __future__ import annotations

import re
from functools import lru_cache
from urllib.parse import quote

from pyoxigraph import NamedNode
from rdflib import BNode, URIRef

from dcam_rdf.errors import ModelError, shorten
from dcam_rdf.notices import Notices

has_scheme = re.compile(r"[A-Za-z][A-Za-z0-9+.\-]*:").match
_PARTS = re.compile(r"([A-Za-z][A-Za-z0-9+.\-]*:)?(//[^/?#]*)?([^?#]*)(\?[^#]*)?(#.*)?", re.DOTALL)
_STRAY = re.compile(r"%(?![0-9A-Fa-f]{2})|[^A-Za-z0-9\-._~:/?@!$&'()*+,;=%]")
_IP_LITERAL = re.compile(r"//\[[0-9A-Fa-f:.]+\](:\d*)?")


def uriref(text: str) -> URIRef:
    """Wrap text that is known to be a valid URI, without rdflib's slower check."""
    return str.__new__(URIRef, text)


def fault_of(text: str) -> str | None:
    """Why this is not a valid absolute URI (RFC 3987), or None if it is one."""
    try:
        NamedNode(text)
    except ValueError as error:
        return str(error) if has_scheme(text) else "it is relative"
    return None


def checked(uri: object, role: str) -> URIRef:
    """The URI as a `URIRef`, or a `ModelError` that names its role in the model."""
    if not isinstance(uri, str) or isinstance(uri, BNode):
        raise ModelError(f"{role} must be a URI, not {type(uri).__name__}")
    if fault := fault_of(uri):
        raise ModelError(f"{role} must be a valid absolute URI, but <{shorten(uri)}>: {fault}")
    return uri if type(uri) is URIRef else uriref(uri)


def repaired(text: str, notices: Notices, line: int | None = None) -> URIRef:
    """An absolute URI from input, with the characters that no URI may hold percent-encoded."""
    fault = fault_of(text)
    if fault is None:
        return uriref(text)
    problem = f"<{shorten(text, 200)}> is not a valid URI ({fault})"
    encoded = percent_encoded(text.strip())
    if fault_of(encoded):
        raise ModelError(problem, source=notices.source, line=line)
    notices.repair("invalid-uri", problem, f"read as <{shorten(encoded, 200)}>", line)
    return uriref(encoded)


def percent_encoded(text: str) -> str:
    """Encode only what is not allowed where it stands."""
    scheme, authority, path, query, fragment = _split(text)
    if not _IP_LITERAL.fullmatch(authority):
        authority = _STRAY.sub(_encode, authority)
    rest = _STRAY.sub(_encode, path + query)
    return scheme + authority + rest + fragment[:1] + _STRAY.sub(_encode, fragment[1:])


def _encode(match: re.Match[str]) -> str:
    character = match[0]
    if not character.isascii() and fault_of(f"a:{character}") is None:
        return character
    return quote(character, safe="", errors="ignore") or character


def _split(reference: str) -> tuple[str, ...]:
    match = _PARTS.fullmatch(reference)
    assert match, "every part is optional"
    return match.groups("")


@lru_cache(maxsize=256)
def resolve(reference: str, base: str) -> str:
    """Resolve a reference against a base, for any scheme (RFC 3986, section 5.2)."""
    if has_scheme(reference):
        return reference
    _, authority, path, query, fragment = _split(reference)
    scheme, base_authority, base_path, base_query, _ = _split(base)
    if not authority:
        authority = base_authority
        if not path:
            return scheme + authority + base_path + (query or base_query) + fragment
        if not path.startswith("/"):
            path = (base_path[: base_path.rfind("/") + 1] or ("/" if authority else "")) + path
    if "." in path:
        path = _without_dot_segments(path)
    return scheme + authority + path + query + fragment


def _without_dot_segments(path: str) -> str:
    root = "/" if path.startswith("/") else ""
    segments = path[len(root) :].split("/")
    kept: list[str] = []
    for segment in segments:
        if segment == "..":
            del kept[-1:]
        elif segment != ".":
            kept.append(segment)
    if segments[-1] in (".", ".."):
        kept.append("")
    return root + "/".join(kept)


def split(uri: str) -> tuple[str, str]:
    """A URI's namespace and local name."""
    cut = uri.rfind("/") + 1
    cut = uri.rfind("#", cut) + 1 or cut or uri.rfind(":") + 1
    return uri[:cut], uri[cut:]
