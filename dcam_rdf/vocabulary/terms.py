"""A term of the DCMI vocabulary model."""

from __future__ import annotations

from dataclasses import dataclass
from enum import StrEnum

from rdflib import URIRef

from dcam_rdf.model.frozen import assign
from dcam_rdf.model.namespaces import DCAM, MEMBER_OF, RDF, RDF_TYPE, RDFS, as_uri
from dcam_rdf.model.uris import uriref


class TermKind(StrEnum):
    PROPERTY = "property"
    CLASS = "class"
    VOCABULARY_ENCODING_SCHEME = "vocabulary encoding scheme"
    SYNTAX_ENCODING_SCHEME = "syntax encoding scheme"


# Table 1 of the 2007 draft: each kind's class, and each relationship's property.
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
    """A property, class or encoding scheme. The ``_includes`` relationships are only advice."""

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
        for name in RELATIONSHIPS:
            if (given := getattr(self, name)) != ():
                listed = [given] if isinstance(given, str) else given
                assign(self, **{name: tuple(sorted({as_uri(u, name) for u in listed}))})

    @property
    def legacy_name(self) -> str:
        """What DCMI's grammatical principles called this kind (Appendix A of the 2007 draft)."""
        if self.kind is TermKind.PROPERTY:
            return "element refinement" if self.sub_property_of else "element"
        return "vocabulary term" if self.kind is TermKind.CLASS else "encoding scheme"
