"""Light triples: the form in which readers, the mapping and writers pass triples to each other.

rdflib's literals and blank nodes are slow to make, and they hash and compare in Python. A light
term is made of built-in types, which do all that in C. Its type says which kind of term it is:

=========== ================================== ===============================
kind        type                               example
=========== ================================== ===============================
URI         `URIRef`                           ``DCTERMS.title``
blank node  a plain `str`, which is its label  ``"b1"``
literal     ``(text, language, datatype)``     ``("Emma", "en", None)``
=========== ================================== ===============================

Ask for the kind with `is_uri`, `is_blank` and `is_literal`. A `URIRef` is a `str` too, so
``isinstance(term, str)`` would not tell a URI from a blank node.

A light triple is ``(subject, predicate, object, origin)``. The origin says where the triple comes
from. From a reader it is the line of input, or 0 where that is not known.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, TypeAlias, TypeGuard, TypeVar

from rdflib import URIRef

from dcam_rdf.model.namespaces import MEMBER_OF, RDF_VALUE

if TYPE_CHECKING:
    from typing_extensions import TypeIs

_Origin = TypeVar("_Origin")

LightNode: TypeAlias = str  # A URI or a blank node.
LightLiteral: TypeAlias = tuple[str, str | None, URIRef | None]
LightTerm: TypeAlias = LightNode | LightLiteral
LightTriple: TypeAlias = tuple[LightNode, URIRef, LightTerm, _Origin]


def is_uri(term: object) -> TypeIs[URIRef]:
    return type(term) is URIRef


def is_blank(term: object) -> TypeGuard[str]:
    return type(term) is str


def is_literal(term: object) -> TypeIs[LightLiteral]:
    return type(term) is tuple


# The mapping asks these two questions of every predicate. `URIRef.__eq__` runs in Python, but a set
# calls it only for an object that has the right hash and is not the very member.
is_member_of: Callable[[URIRef], bool] = frozenset([MEMBER_OF]).__contains__
is_rdf_value: Callable[[URIRef], bool] = frozenset([RDF_VALUE]).__contains__
# The predicates by which a value gets its scheme and its strings.
VALUE_PREDICATES = frozenset([MEMBER_OF, RDF_VALUE])


def new_uri_table() -> dict[str, URIRef]:
    """A table in which a reader keeps one `URIRef` for each URI that it meets.

    Equal URIs are then one object, and a dict finds them without a call of `URIRef.__eq__`. The
    table starts with the two predicates that the mapping looks for.
    """
    return {str(MEMBER_OF): MEMBER_OF, str(RDF_VALUE): RDF_VALUE}
