"""Prefixed names whose prefix is not a well-known one: a set's own, or one that nobody knows.

By its form alone ``ex:shelf`` is a valid URI, of the scheme ``ex``. It is taken for a prefixed name
because no such scheme is in use.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from difflib import get_close_matches
from typing import NamedTuple

from rdflib import BNode, URIRef

from dcam_rdf.errors import DcamWarning, quoted, shorten
from dcam_rdf.model.namespaces import WELL_KNOWN, as_uri
from dcam_rdf.model.uris import checked, fault_of, has_scheme, uriref
from dcam_rdf.notices import warn

# Most schemes are followed by two slashes, and so are never mistaken for a prefix. These are the
# better known of those in IANA's register that need not be. The whole register would not do, as it
# holds likely prefixes such as res and graph.
_REGISTERED_SCHEMES = """
    about acct aim apt ark bitcoin bitcoincash blob callto cid content cstr data dav did dns doi
    dtmi dtn dweb ed2k eid ethereum example fax feed file fm ftp geo git gitoid go gtalk h323 http
    https iax im info ipfs ipn ipns iris isostore jabber jar jms lastfm ldap leaptofrogans lid
    magnet mailto maps matrix message mid mms modem mvn news ni nih nntp oid opaquelocktoken openid
    openpgp4fpr payto pkcs11 platform pres proxy psyc pwid query reload resource secondlife
    secret-token service session sieve sip sips skype sms smtp snews spotify ssb steam stun stuns
    swh swid swidpath tag tel tip turn turns tv urn uuid-in-package view-source webcal xcon
    xcon-userid xmpp xri ymsgr
""".split()
# These are not registered, but libraries, archives and publishers write identifiers with them.
_CUSTOMARY_SCHEMES = """
    arxiv bibcode ean guid handle hdl igsn isan isbn ismn isni isrc issn lccn lsid nbn oai oclc
    orcid pmcid pmid purl ror sici uuid viaf
""".split()
_URI_SCHEMES = frozenset(_REGISTERED_SCHEMES + _CUSTOMARY_SCHEMES)

# A prefix with a dot is left out, as a private scheme is named after a domain (RFC 7595, 3.8).
_NAME_WITH_ANY_PREFIX = re.compile(r"(?P<prefix>[A-Za-z][\w\-]*):(?P<local>\w[\w.\-]*)")
_PLAIN_LOCAL_NAME = re.compile(r"[^\W\d][\w\-]*")
_LEAST_LIKENESS = 0.7


def declared_uri(name: str, prefixes: Mapping[str, str]) -> str | None:
    """What a name stands for by these prefixes. None if it has none of them, or is a URI."""
    prefix, colon, local = name.partition(":")
    if not colon or not has_scheme(prefixes.get(prefix, "")) or local.startswith("//"):
        return None
    # Even where the prefix info is declared, info:eu-repo/semantics/article is a URI.
    if _is_uri_scheme(prefix) and not _PLAIN_LOCAL_NAME.fullmatch(local):
        return None
    return prefixes[prefix] + local


def _is_uri_scheme(prefix: str) -> bool:
    scheme = prefix.lower()
    return scheme in _URI_SCHEMES or scheme.startswith("x-")


def looks_prefixed(uri: str) -> bool:
    """Whether a URI has the form of a prefixed name, and a scheme that is not in use."""
    match = _NAME_WITH_ANY_PREFIX.fullmatch(uri)
    return match is not None and not _is_uri_scheme(match["prefix"])


def is_plainly_uri(text: str) -> bool:
    """Whether text is a valid URI that has two slashes, or else a scheme that is in use."""
    scheme, _, rest = text.partition(":")
    return bool(rest) and (rest.startswith("//") or _is_uri_scheme(scheme)) and not fault_of(text)


def advice_on_prefix(name: str, own_prefixes: Mapping[str, str], noun: str = "property") -> str:
    """The end of a message about an unknown prefix, with the name that was probably meant.

    >>> advice_on_prefix("dctrems:creator", {})
    'did you mean dcterms:creator?'
    """
    prefix, _, local = name.partition(":")
    known = {other.lower(): other for other in (*WELL_KNOWN, *own_prefixes)}
    nearest = get_close_matches(prefix.lower(), known, n=1, cutoff=_LEAST_LIKENESS)
    if not nearest:
        return f"write the {noun}'s URI in full"
    return f"did you mean {known[nearest[0]]}:{shorten(local)}?"


def as_property(
    name: object, own_prefixes: Mapping[str, str] | None = None, role: str = "a property"
) -> URIRef:
    """A property that a user gives, as `as_uri` takes it, with a warning of an unknown prefix.

    ``own_prefixes`` serve only to suggest what was meant. A `URIRef` is never questioned.
    """
    if isinstance(name, URIRef):
        return checked(name, role)
    uri = as_uri(name, role)
    if looks_prefixed(uri):
        problem = f"the prefix of {quoted(uri)} is not known, so the name is taken as a URI"
        advice = advice_on_prefix(uri, own_prefixes or {}, noun=role.split()[-1])
        warn([DcamWarning(f"{problem}; {advice}", rule="unknown-prefix")])
    return uri


class OwnNames(NamedTuple):
    """What the names that a user gives mean in one set.

    A well-known prefix keeps its meaning, so that a program means the same property in every
    record. A URI that the set holds, such as ``<ex:shelf>``, stays within reach by its text.
    """

    prefixes: Mapping[str, str]
    is_in_use: Callable[[URIRef], bool]
    """Whether the set holds this URI."""

    def as_uri(self, name: str, role: str) -> URIRef:
        return as_uri(self._resolved(name), role)

    def as_property(self, name: str, role: str = "a property") -> URIRef:
        """As `as_uri`, with a warning of an unknown prefix."""
        return as_property(self._resolved(name), self.prefixes, role)

    def _resolved(self, name: str) -> str:
        """A `URIRef` if the set gives the name a meaning, and otherwise the name as it is."""
        if not isinstance(name, str) or isinstance(name, URIRef | BNode):
            return name
        prefix, _, _ = name.partition(":")
        if prefix in WELL_KNOWN:
            return name
        declared = declared_uri(name, self.prefixes)
        if declared is None and not looks_prefixed(name):
            return name
        as_written = uriref(name)
        if self.is_in_use(as_written):
            return as_written
        return name if declared is None else uriref(declared)


def warn_of_redeclared_prefix(name: str, uri: URIRef, declared: str) -> None:
    """Say that a name means ``uri``, though the set's own prefixes would make it ``declared``."""
    problem = f"{quoted(name)} has a well-known prefix, and so means <{uri}>"
    message = f"{problem}; for what this set calls so, ask for <{declared}>"
    warn([DcamWarning(message, rule="redeclared-prefix")])
