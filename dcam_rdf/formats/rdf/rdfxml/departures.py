"""The departures from RDF/XML that programs are known to make, and what each plainly means.

Each is a repair, so strict reading refuses it.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable

from dcam_rdf.errors import quoted
from dcam_rdf.formats.markup.namespaces import HTML_ELEMENTS
from dcam_rdf.formats.markup.spelling import is_name
from dcam_rdf.formats.rdf.rdfxml import roles
from dcam_rdf.model.namespaces import RDF
from dcam_rdf.notices import Notices

_ZOTERO = "http://www.zotero.org/namespaces/export#"
_HTML = {name.decode() for name in HTML_ELEMENTS} | {"ol", "sub", "sup", "u", "ul"}


def property_uri(name: str, namespaces: Collection[str], notices: Notices, line: int) -> str | None:
    """The property of an element, in a document with these namespaces. None if it is left out."""
    namespace, local = roles.split(name)
    if not namespace:
        problem = f"<{local}> has no namespace, so RDF/XML cannot make a URI of it"
        notices.repair("left-out", problem, "it is left out", line)
        return None
    if local == "resource" and namespace == RDF and _ZOTERO in namespaces:
        problem = "RDF/XML does not allow rdf:resource as a property element"
        notices.repair("guessed", problem, f"read as Zotero's <{_ZOTERO}path>", line)
        return _ZOTERO + "path"
    return roles.element_uri(name, roles.NO_PROPERTY, "property")


def starts_markup(name: str, follows_text: bool, notices: Notices, line: int) -> bool:
    """Whether the first element in a property is HTML within its text, and not a node."""
    namespace, local = roles.split(name)
    if local not in _HTML or (namespace and not follows_text):
        return False
    problem = f'markup within a value, such as <{local}>, needs rdf:parseType="Literal"'
    notices.repair("guessed", problem, "the value is read as an XML literal", line)
    return True


def about_as_resource(name: str, given: dict[str, str], notices: Notices, line: int) -> None:
    """A name with a capital is rather a class, in a node element that has lost its property."""
    if len(given) > 1 or not roles.split(name)[1][0].islower():
        roles.refuse_attributes(given, "a property element", line)
    problem = "RDF/XML does not allow rdf:about on a property element"
    notices.repair("guessed", problem, "read as rdf:resource", line)
    given["resource"] = given.pop("about")


def text_beside_reference(
    name: str, role: str, is_empty: bool, notices: Notices, line: int
) -> None:
    problem = f"RDF/XML allows no text in <{roles.split(name)[1]}> beside rdf:{role}"
    if is_empty:
        notices.repair("guessed", problem, "that is empty, so the text is the value", line)
    else:
        notices.repair("guessed", problem, "the text is read as the value's string", line)


def attributes_beside_text(name: str, uris: Iterable[str], notices: Notices, line: int) -> None:
    for uri in uris:
        attribute = uri[1:] if uri.startswith(roles.UNQUALIFIED) else f"<{uri}>"
        problem = f"RDF/XML allows no attribute {attribute} on the text of <{roles.split(name)[1]}>"
        notices.repair("left-out", problem, "the attribute is left out", line)


def label(text: str, role: str, notices: Notices, line: int) -> str:
    """The value of ``rdf:ID`` or ``rdf:nodeID``. A database's keys often start with a digit."""
    if is_name(text) or not (text and is_name(f"_{text}")):
        return roles.checked_name(text, role, line)
    problem = f"rdf:{role} must be an XML name, not {quoted(text)}"
    notices.repair("guessed", problem, "it is read as if it were", line)
    return text if role == "ID" else f"0-{text}"  # unlike any name, and any counted label
