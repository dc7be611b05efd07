"""What each element and attribute means in RDF/XML (RDF 1.1 XML Syntax, sections 6.1.4 and 7.2).

Names are as expat gives them; see `markup.parsing.SEPARATOR`. The *role* of an attribute that
belongs to the syntax is its local name, such as "about".

Programs are known to depart from the specification in some ways whose meaning is plain. Those are
read here too. Each is reported as a repair, so strict reading refuses it.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable
from functools import lru_cache
from typing import NoReturn, TypeAlias

from dcam_rdf.errors import ModelError, ParseError, quoted
from dcam_rdf.formats.markup.namespaces import HTML_ELEMENTS, XML
from dcam_rdf.formats.markup.parsing import SEPARATOR
from dcam_rdf.formats.markup.spelling import is_name
from dcam_rdf.formats.rdf.quads import BASE_DIRECTION, TRIPLE_TERM
from dcam_rdf.model.namespaces import RDF
from dcam_rdf.model.uris import uriref
from dcam_rdf.notices import Notices

SyntaxAttributes: TypeAlias = dict[str, str]
"""The value of each attribute that belongs to the syntax, by its role."""
PropertyAttributes: TypeAlias = list[tuple[str, str]]
"""The URI and the value of each attribute that states a property."""

NO_NAMESPACE = ":"
"""Stands in for the namespace in the URI of a property attribute that has none."""

LI = RDF + "li"
DESCRIPTION = uriref(RDF + "Description")

_SYNTAX_ROLES = ("ID", "about", "parseType", "resource", "nodeID", "datatype")
_WITHDRAWN = ("aboutEach", "aboutEachPrefix", "bagID")
_RESERVED = frozenset(RDF + name for name in ("RDF", *_SYNTAX_ROLES, *_WITHDRAWN))
# The URIs that a node element may not have, and those that a property element may not have.
NO_NODE = _RESERVED | {LI}
NO_PROPERTY = _RESERVED | {str(DESCRIPTION)}

# The attributes that section 6.1.4 allows without a namespace, for the sake of old documents.
_ALLOWED_WITHOUT_NAMESPACE = ("ID", "about", "resource", "parseType", "type")
_NAMING_ATTRIBUTES = ((RDF, "about"), (RDF, "ID"), (RDF, "nodeID"))
_IGNORED = "ignored"
_ITS = "http://www.w3.org/2005/11/its"
_ZOTERO = "http://www.zotero.org/namespaces/export#"
_HTML_IN_TEXT = {name.decode() for name in HTML_ELEMENTS} | {"ol", "sub", "sup", "u", "ul"}


def split(name: str) -> tuple[str, str]:
    """The namespace, which is empty if there is none, and the local name."""
    parts = name.split(SEPARATOR)
    if len(parts) == 1:
        return "", name
    return parts[0], parts[1]


def local_name(name: str) -> str:
    _, local = split(name)
    return local


# Elements


def is_node(name: str, attributes: Iterable[str]) -> bool:
    """Whether a root element is plainly a node element, which may stand without ``rdf:RDF``."""
    namespace, local = split(name)
    if not namespace or local == "RDF":
        return False
    return namespace == RDF or any(split(key) in _NAMING_ATTRIBUTES for key in attributes)


@lru_cache(maxsize=1024)
def element_uri(name: str, forbidden: frozenset[str], kind: str) -> str:
    """The URI of an element whose ``kind`` is "node" or "property"."""
    namespace, local = split(name)
    if not namespace:
        raise ParseError(f"<{local}> has no namespace, so RDF/XML cannot make a URI of it")
    if namespace + local in forbidden:
        raise ParseError(f"RDF/XML does not allow rdf:{local} as a {kind} element")
    return namespace + local


def property_uri(name: str, namespaces: Collection[str], notices: Notices, line: int) -> str | None:
    """The property of an element, in a document with these namespaces. None if it is left out."""
    namespace, local = split(name)
    if not namespace:
        problem = f"<{local}> has no namespace, so RDF/XML cannot make a URI of it"
        notices.repair("left-out", problem, "it is left out", line)
        return None
    if local == "resource" and namespace == RDF and _ZOTERO in namespaces:
        problem = "RDF/XML does not allow rdf:resource as a property element"
        notices.repair("guessed", problem, f"read as Zotero's <{_ZOTERO}path>", line)
        return _ZOTERO + "path"
    return element_uri(name, NO_PROPERTY, "property")


def starts_markup(name: str, follows_text: bool, notices: Notices, line: int) -> bool:
    """Whether the first element in a property is HTML within its text, and not a node."""
    namespace, local = split(name)
    if local not in _HTML_IN_TEXT or (namespace and not follows_text):
        return False
    problem = f'markup within a value, such as <{local}>, needs rdf:parseType="Literal"'
    notices.repair("guessed", problem, "the value is read as an XML literal", line)
    return True


# Attributes


def classify_attributes(
    attributes: dict[str, str], notices: Notices, line: int
) -> tuple[SyntaxAttributes, PropertyAttributes]:
    syntax: SyntaxAttributes = {}
    properties: PropertyAttributes = []
    for name, value in attributes.items():
        role = _role_of(name, notices, line)
        if role is None:
            properties.append((_property_uri(name, line), value))
        elif role in syntax:
            raise ParseError(f"{role} and rdf:{role} cannot stand on one element", line=line)
        elif role != _IGNORED:
            syntax[role] = value
    return syntax, properties


def _role_of(name: str, notices: Notices, line: int) -> str | None:
    """An attribute's role in the syntax, or None if it is a property."""
    namespace, local = split(name)
    if namespace == XML:
        return local if local in ("lang", "base") else _IGNORED
    # XML reserves the prefixes that start with "xml", and such names without a prefix.
    _, _, prefix_or_bare_name = name.rpartition(SEPARATOR)
    if prefix_or_bare_name.lower().startswith("xml"):
        return _IGNORED
    if local not in _SYNTAX_ROLES or namespace not in (RDF, ""):
        return None
    if not namespace and local not in _ALLOWED_WITHOUT_NAMESPACE:
        problem = f"the attribute {local} has no namespace"
        notices.repair("guessed", problem, f"read as rdf:{local}", line)
    return local


def _property_uri(name: str, line: int) -> str:
    namespace, local = split(name)
    if not namespace:
        return (RDF if local in _ALLOWED_WITHOUT_NAMESPACE else NO_NAMESPACE) + local
    if namespace == RDF and local in ("annotation", "annotationNodeID"):
        raise ModelError(TRIPLE_TERM, line=line)
    if namespace == _ITS and local == "dir":
        raise ModelError(BASE_DIRECTION, line=line)
    uri = namespace + local
    if uri in NO_NODE or uri in NO_PROPERTY:
        raise ParseError(f"RDF/XML does not allow rdf:{local} as an attribute", line=line)
    return uri


def only_attribute(syntax: SyntaxAttributes) -> tuple[str, str]:
    """The role and the value of an element's one syntax attribute, or two empty strings."""
    for role_and_value in syntax.items():
        return role_and_value
    return "", ""


def refuse_attributes(syntax: SyntaxAttributes, where: str, line: int) -> NoReturn:
    listed = " with ".join(f"rdf:{role}" for role in syntax)
    raise ParseError(f"RDF/XML does not allow {listed} on {where}", line=line)


def checked_label(text: str, role: str, notices: Notices, line: int) -> str:
    """The value of ``rdf:ID`` or ``rdf:nodeID``, which should be an XML name.

    One that is wrong only in how it starts is repaired. A database's keys often start with a digit.
    """
    if is_name(text):
        return text
    problem = f"rdf:{role} must be an XML name, not {quoted(text)}"
    if not text or not is_name(f"_{text}"):
        raise ParseError(problem, line=line)
    notices.repair(
        "guessed",
        problem,
        "it is read as if it were",
        line,
        topic=f"an rdf:{role} that is no XML name",
    )
    if role == "ID":
        return text
    # This label differs from every XML name, and from the numbers that label new blank nodes.
    return f"0-{text}"


def in_namespace_of(element: str, uri: str, notices: Notices, line: int) -> str:
    """Give an attribute with `NO_NAMESPACE` that of its element. RSS feeds' Atom links need it."""
    local = uri.removeprefix(NO_NAMESPACE)
    namespace, tag = split(element)
    problem = f"the attribute {local} of <{tag}> has no namespace, which RDF/XML demands"
    notices.repair("guessed", problem, f"read as <{namespace}{local}>", line)
    return namespace + local


def read_about_as_resource(
    element: str, syntax: SyntaxAttributes, notices: Notices, line: int
) -> None:
    """Turn the ``rdf:about`` of a property element into ``rdf:resource``.

    This is refused unless the element's name starts in lower case. One with a capital is more
    likely a class, in a node element that has lost the property element around it.
    """
    initial = local_name(element)[0]
    if len(syntax) > 1 or not initial.islower():
        refuse_attributes(syntax, "a property element", line)
    problem = "RDF/XML does not allow rdf:about on a property element"
    notices.repair("guessed", problem, "read as rdf:resource", line)
    syntax["resource"] = syntax.pop("about")


def report_text_beside_reference(
    element: str, role: str, reference: str, notices: Notices, line: int
) -> None:
    problem = f"RDF/XML allows no text in <{local_name(element)}> beside rdf:{role}"
    if reference:
        notices.repair("guessed", problem, "the text is read as the value's string", line)
    else:
        notices.repair("guessed", problem, "that is empty, so the text is the value", line)


def report_attributes_beside_text(
    element: str, properties: PropertyAttributes, notices: Notices, line: int
) -> None:
    for uri in dict(properties):
        attribute = uri.removeprefix(NO_NAMESPACE) if uri.startswith(NO_NAMESPACE) else f"<{uri}>"
        problem = f"RDF/XML allows no attribute {attribute} on the text of <{local_name(element)}>"
        notices.repair("left-out", problem, "the attribute is left out", line)
