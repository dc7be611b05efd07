"""The facts of DCMI Metadata Terms (2020-01-20), the fifteen elements and the Type vocabulary.

The tables at the top are compact: a string holds several names, and a name without a prefix is in
``dcterms``. `terms` makes a `Term` of each name. The functions after it find the term behind a name
that is not spelled quite as it should be.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from difflib import get_close_matches
from functools import cache, lru_cache

from rdflib import URIRef

from dcam_rdf.model.namespaces import DC, DCAM, DCMITYPE, DCTERMS, WELL_KNOWN, short_name
from dcam_rdf.model.uris import split, uriref
from dcam_rdf.vocabulary.terms import Term, TermKind

NAMESPACES = (DC, DCTERMS, DCMITYPE, DCAM)
_ELEMENT_NAMES = """contributor coverage creator date description format identifier language
    publisher relation rights source subject title type""".split()
ELEMENTS = frozenset(uriref(DC + name) for name in _ELEMENT_NAMES)
TYPES = """Collection Dataset Event Image InteractiveResource MovingImage PhysicalObject Service
    Software Sound StillImage Text""".split()

# The refinements of each element. Each is a sub-property of the element in both namespaces.
_REFINEMENTS = {
    "coverage": "spatial temporal",
    "date": "available created dateAccepted dateCopyrighted dateSubmitted issued modified valid",
    "description": "abstract tableOfContents",
    "format": "extent medium",
    "identifier": "bibliographicCitation",
    "relation": """conformsTo hasFormat hasPart hasVersion isFormatOf isPartOf isReferencedBy
        isReplacedBy isRequiredBy isVersionOf references replaces requires""",
    "rights": "accessRights license",
    "title": "alternative",
}
# The terms that are neither elements, refinements nor types.
_OTHER_TERMS = {
    TermKind.PROPERTY: """accrualMethod accrualPeriodicity accrualPolicy audience educationLevel
        instructionalMethod mediator provenance rightsHolder
        dcam:domainIncludes dcam:memberOf dcam:rangeIncludes""",
    TermKind.CLASS: """Agent AgentClass BibliographicResource FileFormat Frequency Jurisdiction
        LicenseDocument LinguisticSystem Location LocationPeriodOrJurisdiction MediaType
        MediaTypeOrExtent MethodOfAccrual MethodOfInstruction PeriodOfTime PhysicalMedium
        PhysicalResource Policy ProvenanceStatement RightsStatement SizeOrDuration Standard
        dcam:VocabularyEncodingScheme""",
    TermKind.VOCABULARY_ENCODING_SCHEME: "DCMIType DDC IMT LCC LCSH MESH NLM TGN UDC",
    TermKind.SYNTAX_ENCODING_SCHEME: """Box ISO3166 ISO639-2 ISO639-3 Period Point RFC1766 RFC3066
        RFC4646 RFC5646 URI W3CDTF""",
}
# For each relationship, this gives each target with the terms that are so related to it. The first
# row says that educationLevel and mediator are sub-properties of audience.
_RELATED = {
    "sub_property_of": {
        "audience": "educationLevel mediator",
        "contributor": "creator",
        "relation": "source",
    },
    "sub_class_of": {
        "LocationPeriodOrJurisdiction": "Jurisdiction Location PeriodOfTime",
        "MediaType": "FileFormat PhysicalMedium",
        "MediaTypeOrExtent": "MediaType SizeOrDuration",
        "RightsStatement": "LicenseDocument",
        "dcmitype:Image": "dcmitype:MovingImage dcmitype:StillImage",
        "rdfs:Class": "AgentClass",
    },
    "instance_of": {"AgentClass": "Agent"},
    "domain": {"dcmitype:Collection": "accrualMethod accrualPeriodicity accrualPolicy"},
    "range": {
        "dcam:VocabularyEncodingScheme": "dcam:memberOf",
        "rdfs:Literal": "alternative bibliographicCitation date identifier title "
        + _REFINEMENTS["date"],
    },
    "domain_includes": {"PhysicalResource": "medium"},
    "range_includes": {
        "Agent": "contributor creator publisher rightsHolder",
        "AgentClass": "audience educationLevel mediator",
        "Extent": "format",  # It is published so, though there is no such class.
        "Frequency": "accrualPeriodicity",
        "Jurisdiction": "coverage",
        "LicenseDocument": "license",
        "LinguisticSystem": "language",
        "Location": "coverage spatial",
        "MediaType": "format",
        "MethodOfAccrual": "accrualMethod",
        "MethodOfInstruction": "instructionalMethod",
        "Period": "coverage",
        "PeriodOfTime": "temporal",
        "PhysicalMedium": "medium",
        "Policy": "accrualPolicy",
        "ProvenanceStatement": "provenance",
        "RightsStatement": "accessRights rights",
        "SizeOrDuration": "extent",
        "Standard": "conformsTo",
    },
}

# How like a term's name a misspelling must be, as difflib measures it.
_LEAST_LIKENESS = 0.75


@cache
def terms() -> dict[URIRef, Term]:
    """All of DCMI's terms, by their URIs."""
    targets_of: dict[str, dict[str, tuple[URIRef, ...]]] = defaultdict(lambda: defaultdict(tuple))
    for name, relationship, target in _relationships():
        targets_of[name][relationship] += (_uri(target),)
    return {_uri(name): Term(_uri(name), kind, **targets_of[name]) for name, kind in _kinds()}


def _kinds() -> Iterator[tuple[str, TermKind]]:
    """The name and the kind of each term."""
    for kind, names in _OTHER_TERMS.items():
        for name in names.split():
            yield name, kind
    for element in _ELEMENT_NAMES:
        for name in (f"dc:{element}", element, *_refinements_of(element)):
            yield name, TermKind.PROPERTY
    for name in TYPES:
        yield f"dcmitype:{name}", TermKind.CLASS


def _relationships() -> Iterator[tuple[str, str, str]]:
    """Each fact as three names: those of a term, a relationship and its target."""
    for element in _ELEMENT_NAMES:
        yield element, "sub_property_of", f"dc:{element}"
        for name in _refinements_of(element):
            yield name, "sub_property_of", f"dc:{element}"
            yield name, "sub_property_of", element
    for name in TYPES:
        yield f"dcmitype:{name}", "member_of", "DCMIType"
    for relationship, names_by_target in _RELATED.items():
        for target, names in names_by_target.items():
            for name in names.split():
                yield name, relationship, target


def _refinements_of(element: str) -> list[str]:
    return _REFINEMENTS.get(element, "").split()


def _uri(name: str) -> URIRef:
    prefix, _, local_name = name.rpartition(":")
    return uriref(WELL_KNOWN[prefix or "dcterms"] + local_name)


def kind_of(uri: str) -> TermKind | None:
    """The kind of a DCMI term. Any other URI has none."""
    term = terms().get(uriref(uri))
    return term.kind if term else None


@lru_cache(maxsize=64)
def is_vocabulary_scheme(uri: URIRef) -> bool:
    """Where a syntax has one slot for both kinds of scheme, this tells them apart."""
    return kind_of(uri) is TermKind.VOCABULARY_ENCODING_SCHEME


def properties() -> list[URIRef]:
    """The properties of ``dc`` and ``dcterms``."""
    found = []
    for uri, term in terms().items():
        namespace, _ = split(uri)
        if term.kind is TermKind.PROPERTY and namespace in (DC, DCTERMS):
            found.append(uri)
    return found


def _loose(name: str) -> str:
    """A name without its case and punctuation: "is_part_of" and "isPartOf" give the same."""
    return "".join(filter(str.isalnum, name.lower()))


@cache
def _by_loose_name() -> dict[tuple[str, str], Term]:
    """Each term under its namespace and the loose form of its local name."""
    by_loose_name = {}
    for uri, term in terms().items():
        namespace, local_name = split(uri)
        by_loose_name[namespace, _loose(local_name)] = term
    return by_loose_name


def spelled_like(name: str, *namespaces: str) -> Term | None:
    """The term with this local name, apart from case and punctuation.

    It is taken from the first of the namespaces that has one.
    """
    loose_name = _loose(name)
    for namespace in namespaces:
        term = _by_loose_name().get((namespace, loose_name))
        if term:
            return term
    return None


def property_like(name: str, *namespaces: str) -> Term | None:
    """The term that is `spelled_like` this, if it is a property."""
    term = spelled_like(name, *namespaces)
    return term if term and term.kind is TermKind.PROPERTY else None


def meant_property(uri: str) -> URIRef | None:
    """The DCMI property behind a wrong name, such as ``dc:issued`` or ``dc:Title``."""
    namespace, local = split(uri)
    if namespace not in (DC, DCTERMS) or kind_of(uri):
        return None
    term = property_like(local, namespace, DCTERMS)
    return term.uri if term else None


def suggestion(namespace: str, local: str, kind: TermKind | None = None) -> str:
    """The end of a message, which names the DCMI term of this kind that was probably meant.

    >>> suggestion(DCTERMS, "titel")
    '; did you mean dcterms:title?'

    It is empty if no term is near enough.
    """
    fitting = {uri for uri, term in terms().items() if kind is None or term.kind is kind}
    known_names = {local_name.lower() for _, local_name in map(split, fitting)}
    near_names = get_close_matches(local.lower(), known_names, n=1, cutoff=_LEAST_LIKENESS)
    # The namespace that was given is tried first, and dcterms next.
    namespaces = [first for first in (namespace, DCTERMS) if first in NAMESPACES]
    namespaces += [other for other in NAMESPACES if other not in namespaces]
    for name in [local, *near_names]:
        for candidate_namespace in namespaces:
            term = spelled_like(name, candidate_namespace)
            if term and term.uri in fitting:
                return f"; did you mean {short_name(term.uri)}?"
    return ""
