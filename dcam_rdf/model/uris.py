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
# The scheme, authority, path, query and fragment, each with its delimiter (RFC 3986, appendix B).
_COMPONENTS = re.compile(
    r"([A-Za-z][A-Za-z0-9+.\-]*:)?(//[^/?#]*)?([^?#]*)(\?[^#]*)?(#.*)?", re.DOTALL
)
# A percent sign that starts no escape, or a character that may need one.
_SUSPECT_CHARACTER = re.compile(r"%(?![0-9A-Fa-f]{2})|[^A-Za-z0-9\-._~:/?@!$&'()*+,;=%]")
# An IPv6 address as the authority is the one place where square brackets are allowed.
_IP_LITERAL = re.compile(r"//\[[0-9A-Fa-f:.]+\](:\d*)?")
_CITED_URI_WIDTH = 200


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
    fault = fault_of(uri)
    if fault:
        raise ModelError(f"{role} must be a valid absolute URI, but <{shorten(uri)}>: {fault}")
    return uri if type(uri) is URIRef else uriref(uri)


def repaired(text: str, notices: Notices, line: int | None = None) -> URIRef:
    """An absolute URI from input, with the characters that no URI may hold percent-encoded."""
    fault = fault_of(text)
    if fault is None:
        return uriref(text)
    problem = f"<{shorten(text, _CITED_URI_WIDTH)}> is not a valid URI ({fault})"
    encoded = percent_encoded(text.strip())
    if fault_of(encoded):
        raise ModelError(problem, source=notices.source, line=line)
    notices.repair("invalid-uri", problem, f"read as <{shorten(encoded, _CITED_URI_WIDTH)}>", line)
    return uriref(encoded)


def percent_encoded(text: str) -> str:
    """Encode only what is not allowed where it stands."""
    scheme, authority, path, query, fragment = _components(text)
    if not _IP_LITERAL.fullmatch(authority):
        authority = _encode(authority)
    if fragment:
        fragment = "#" + _encode(fragment.removeprefix("#"))
    return scheme + authority + _encode(path + query) + fragment


def _encode(component: str) -> str:
    return _SUSPECT_CHARACTER.sub(_encode_character, component)


def _encode_character(match: re.Match[str]) -> str:
    character = match[0]
    # RFC 3987 allows most characters beyond ASCII. A trial URI tells whether this is one of them.
    if not character.isascii() and fault_of(f"a:{character}") is None:
        return character
    # A lone surrogate cannot be encoded. It stays, so that the URI is still refused.
    return quote(character, safe="", errors="ignore") or character


def _components(reference: str) -> tuple[str, ...]:
    """The scheme, authority, path, query and fragment. One that is absent is empty."""
    match = _COMPONENTS.fullmatch(reference)
    assert match, "every part is optional"
    return match.groups("")


@lru_cache(maxsize=256)
def resolve(reference: str, base: str) -> str:
    """Resolve a reference against a base, for any scheme (RFC 3986, section 5.2).

    The reference takes from the base the components that come before its own first one. A relative
    path replaces the last segment of the base's path, and then ``.`` and ``..`` are worked out. So
    ``../c?q`` against ``http://host/a/b/page`` is ``http://host/a/c?q``. Unlike in the RFC, an
    absolute reference keeps its dot segments, since RDF compares URIs as text.
    """
    if has_scheme(reference):
        return reference
    _, authority, path, query, fragment = _components(reference)
    scheme, base_authority, base_path, base_query, _ = _components(base)
    if not authority:
        authority = base_authority
        if not path:
            return scheme + authority + base_path + (query or base_query) + fragment
        if not path.startswith("/"):
            path = _merge_paths(base_authority, base_path, path)
    if "." in path:
        path = _without_dot_segments(path)
    return scheme + authority + path + query + fragment


def _merge_paths(base_authority: str, base_path: str, relative_path: str) -> str:
    """Put a relative path in the place of the base's last segment (RFC 3986, section 5.2.3)."""
    if base_authority and not base_path:
        return "/" + relative_path
    directory, slash, _ = base_path.rpartition("/")
    return directory + slash + relative_path


def _without_dot_segments(path: str) -> str:
    """``/a/./b/../c`` as ``/a/c`` (RFC 3986, section 5.2.4)."""
    root = "/" if path.startswith("/") else ""
    segments = path.removeprefix(root).split("/")
    output: list[str] = []
    for segment in segments:
        if segment == "..":
            if output:
                output.pop()
        elif segment != ".":
            output.append(segment)
    if segments[-1] in (".", ".."):
        output.append("")  # The path names a directory, and so ends in a slash.
    return root + "/".join(output)


def split(uri: str) -> tuple[str, str]:
    """A URI's namespace and local name, cut after the last ``/`` or ``#``, else the last ``:``."""
    delimiter = uri.rfind("/")
    last_hash = uri.rfind("#")
    if last_hash > delimiter:
        delimiter = last_hash
    elif delimiter == -1:
        delimiter = uri.rfind(":")
    local_start = delimiter + 1
    return uri[:local_start], uri[local_start:]
