"""What each XML name means in RDF/XML (RDF 1.1 XML Syntax, sections 6.1.4 and 7.2)."""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache
from typing import NoReturn

from dcam_rdf.errors import ModelError, ParseError, quoted
from dcam_rdf.formats.markup.namespaces import XML
from dcam_rdf.formats.markup.parsing import SEPARATOR
from dcam_rdf.formats.markup.spelling import is_name
from dcam_rdf.formats.rdf.quads import BASE_DIRECTION, TRIPLE_TERM
from dcam_rdf.model.namespaces import RDF
from dcam_rdf.model.uris import uriref
from dcam_rdf.notices import Notices

_SYNTAX = ("ID", "about", "parseType", "resource", "nodeID", "datatype")
_RESERVED = frozenset(
    RDF + name for name in (*_SYNTAX, "RDF", "aboutEach", "aboutEachPrefix", "bagID")
)
LI, DESCRIPTION = RDF + "li", uriref(RDF + "Description")
NO_NODE = _RESERVED | {LI}
NO_PROPERTY = _RESERVED | {str(DESCRIPTION)}
_UNQUALIFIED = ("ID", "about", "resource", "parseType", "type")
_ITS = "http://www.w3.org/2005/11/its"
_IGNORED = "ignored"
UNQUALIFIED = ":"  # marks a property attribute that has no namespace


def split(name: str) -> tuple[str, str]:
    parts = name.split(SEPARATOR)
    return (parts[0], parts[1]) if len(parts) > 1 else ("", name)


@lru_cache(maxsize=1024)
def element_uri(name: str, forbidden: frozenset[str], role: str) -> str:
    namespace, local = split(name)
    if not namespace:
        raise ParseError(f"<{local}> has no namespace, so RDF/XML cannot make a URI of it")
    if namespace + local in forbidden:
        raise ParseError(f"RDF/XML does not allow rdf:{local} as a {role} element")
    return namespace + local


def is_node(name: str, attributes: Iterable[str]) -> bool:
    """Whether a root element is plainly a node element, which may stand without ``rdf:RDF``."""
    namespace, local = split(name)
    named = any(split(key) in ((RDF, "about"), (RDF, "ID"), (RDF, "nodeID")) for key in attributes)
    return local != "RDF" and (namespace == RDF or (named and bool(namespace)))


def in_namespace_of(element: str, local: str, notices: Notices, line: int) -> str:
    """The property of an attribute with no namespace, as in an RSS feed's Atom link."""
    namespace, tag = split(element)
    problem = f"the attribute {local} of <{tag}> has no namespace, which RDF/XML demands"
    notices.repair("guessed", problem, f"read as <{namespace}{local}>", line)
    return namespace + local


def checked_name(text: str, attribute: str, line: int) -> str:
    if not is_name(text):
        raise ParseError(f"rdf:{attribute} must be an XML name, not {quoted(text)}", line=line)
    return text


def sorted_attributes(
    attributes: dict[str, str], notices: Notices, line: int
) -> tuple[dict[str, str], list[tuple[str, str]]]:
    """The syntax attributes by their role, and the property attributes by their URI."""
    given, properties = {}, []
    for name, value in attributes.items():
        role = _attribute_role(name, notices, line)
        if not role.isalpha():
            properties.append((role, value))
        elif role in given:
            raise ParseError(f"{role} and rdf:{role} cannot stand on one element", line=line)
        elif role != _IGNORED:
            given[role] = value
    return given, properties


def refuse_attributes(given: dict[str, str], where: str, line: int) -> NoReturn:
    listed = " with ".join(f"rdf:{role}" for role in given)
    raise ParseError(f"RDF/XML does not allow {listed} on {where}", line=line)


def _attribute_role(name: str, notices: Notices, line: int) -> str:
    """The attribute's part in the syntax, such as "about" or "lang", or else its property's URI."""
    namespace, local = split(name)
    if namespace == XML:
        return local if local in ("lang", "base") else _IGNORED
    if name.rpartition(SEPARATOR)[2].lower().startswith("xml"):
        return _IGNORED
    if not namespace:
        if local in _SYNTAX and local not in _UNQUALIFIED:
            problem = f"the attribute {local} has no namespace"
            notices.repair("guessed", problem, f"read as rdf:{local}", line)
        elif local not in _UNQUALIFIED:
            return UNQUALIFIED + local
        namespace = RDF
    if (namespace, local) == (_ITS, "dir"):
        raise ModelError(BASE_DIRECTION, line=line)
    if namespace == RDF and local in ("annotation", "annotationNodeID"):
        raise ModelError(TRIPLE_TERM, line=line)
    if namespace == RDF and local in _SYNTAX:
        return local
    if namespace + local in NO_NODE or namespace + local in NO_PROPERTY:
        raise ParseError(f"RDF/XML does not allow rdf:{local} as an attribute", line=line)
    return namespace + local
