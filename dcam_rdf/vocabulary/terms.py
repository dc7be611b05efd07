"""A term of the DCMI vocabulary model."""

from __future__ import annotations

from dataclasses import dataclass
from enum import StrEnum

from rdflib import URIRef

from dcam_rdf.model.frozen import assign
from dcam_rdf.model.namespaces import DCAM, MEMBER_OF, RDF, RDF_TYPE, RDFS, as_uri
from dcam_rdf.model.uris import uriref


class TermKind(StrEnum):
    """The four kinds of term that a vocabulary may have."""

    PROPERTY = "property"
    CLASS = "class"
    VOCABULARY_ENCODING_SCHEME = "vocabulary encoding scheme"
    SYNTAX_ENCODING_SCHEME = "syntax encoding scheme"


# These two are Table 1 of the 2007 draft. They give the class of each kind of term in RDF, and the
# property for each relationship, which goes by the name of its field in `Term`.
CLASS_OF_KIND = {
    TermKind.SYNTAX_ENCODING_SCHEME: uriref(RDFS + "Datatype"),
    TermKind.VOCABULARY_ENCODING_SCHEME: uriref(DCAM + "VocabularyEncodingScheme"),
    TermKind.PROPERTY: uriref(RDF + "Property"),
    TermKind.CLASS: uriref(RDFS + "Class"),
}
RELATIONSHIPS = {
    "sub_property_of": uriref(RDFS + "subPropertyOf"),
    "sub_class_of": uriref(RDFS + "subClassOf"),
    "domain": uriref(RDFS + "domain"),
    "range": uriref(RDFS + "range"),
    "domain_includes": uriref(DCAM + "domainIncludes"),
    "range_includes": uriref(DCAM + "rangeIncludes"),
    "instance_of": RDF_TYPE,
    "member_of": MEMBER_OF,
}


@dataclass(frozen=True)
class Term:
    """A property, class or encoding scheme, and its relationships to other terms.

    A relationship may be given as one URI or several, in full or with a well-known prefix. It is
    held as a sorted tuple. ``domain_includes`` and ``range_includes`` are only advice, and nothing
    is inferred from them.

    >>> Term("urn:example:drawn", TermKind.PROPERTY, sub_property_of="dc:date").sub_property_of
    (rdflib.term.URIRef('http://purl.org/dc/elements/1.1/date'),)
    """

    uri: URIRef
    kind: TermKind
    sub_property_of: tuple[URIRef, ...] = ()
    sub_class_of: tuple[URIRef, ...] = ()
    domain: tuple[URIRef, ...] = ()
    range: tuple[URIRef, ...] = ()
    domain_includes: tuple[URIRef, ...] = ()
    range_includes: tuple[URIRef, ...] = ()
    instance_of: tuple[URIRef, ...] = ()
    member_of: tuple[URIRef, ...] = ()

    def __post_init__(self) -> None:
        assign(self, uri=as_uri(self.uri, "a term"), kind=TermKind(self.kind))
        for relationship in RELATIONSHIPS:
            given = getattr(self, relationship)
            if given == ():
                continue
            names = [given] if isinstance(given, str) else given
            targets = {as_uri(name, relationship) for name in names}
            assign(self, **{relationship: tuple(sorted(targets))})

    @property
    def legacy_name(self) -> str:
        """What DCMI's grammatical principles called this kind (Appendix A of the 2007 draft)."""
        if self.kind is TermKind.PROPERTY:
            return "element refinement" if self.sub_property_of else "element"
        return "vocabulary term" if self.kind is TermKind.CLASS else "encoding scheme"
