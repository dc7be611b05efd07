"""A term of the DCMI vocabulary model."""

from __future__ import annotations

from dataclasses import dataclass
from enum import StrEnum

from rdflib import URIRef

from dcam_rdf.model.frozen import assign
from dcam_rdf.model.namespaces import DCAM, MEMBER_OF, RDF, RDF_TYPE, RDFS, as_uri
from dcam_rdf.model.uris import uriref


class TermKind(StrEnum):
    """The four kinds of term that a vocabulary may have. Each is also a `str`.

    Attributes:
        PROPERTY: What a statement says of a resource, such as ``dcterms:title``.
        CLASS: A kind of resource, such as ``dcmitype:Text``.
        VOCABULARY_ENCODING_SCHEME: A list from which values are taken, such as ``dcterms:LCSH``.
        SYNTAX_ENCODING_SCHEME: A way to write a string, such as ``dcterms:W3CDTF``. RDF calls it a
            datatype.

    Example:
        >>> import dcam_rdf as dcam
        >>> kind = dcam.Vocabulary.built_in()["dcterms:LCSH"].kind
        >>> kind is dcam.TermKind.VOCABULARY_ENCODING_SCHEME
        True
        >>> print(kind)
        vocabulary encoding scheme
    """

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

    It is immutable, and each attribute is an argument of the constructor. Give a URI in full or
    with a well-known prefix. Each attribute after ``kind`` is a relationship. It may be given as
    one URI or several, and is held as a sorted tuple of `URIRef`, which is empty by default.

    Attributes:
        uri: The term's own `URIRef`.
        kind: Its `TermKind`, which may be given by its text, such as "property".
        sub_property_of: The properties that it directly refines.
        sub_class_of: The classes of which it is a direct sub-class.
        domain: The classes of every resource that has this property.
        range: The classes of every value of this property.
        domain_includes: The classes suggested for such a resource. Nothing is inferred from them.
        range_includes: The classes suggested for its values. Nothing is inferred from them.
        instance_of: The classes of the term itself, beside the one that gives its kind.
        member_of: The vocabulary encoding schemes that it belongs to.

    Raises:
        ModelError: A URI is not a valid absolute one.
        ValueError: ``kind`` is not one of the four.

    Example:
        >>> import dcam_rdf as dcam
        >>> drawn = dcam.Term("urn:example:drawn", "property", sub_property_of="dc:date")
        >>> drawn.sub_property_of
        (rdflib.term.URIRef('http://purl.org/dc/elements/1.1/date'),)
        >>> drawn.legacy_name
        'element refinement'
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
        """What DCMI's older grammatical principles called such a term.

        It is "element", "element refinement", "vocabulary term" or "encoding scheme", as in
        Appendix A of the Abstract Model's draft of 2007.
        """
        if self.kind is TermKind.PROPERTY:
            return "element refinement" if self.sub_property_of else "element"
        return "vocabulary term" if self.kind is TermKind.CLASS else "encoding scheme"
