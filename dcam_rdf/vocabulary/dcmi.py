"""The facts of DCMI Metadata Terms (2020-01-20), the fifteen elements and the Type vocabulary."""

from __future__ import annotations

from collections import defaultdict
from difflib import get_close_matches
from functools import cache, lru_cache

from rdflib import URIRef

from dcam_rdf.model.namespaces import DC, DCAM, DCMITYPE, DCTERMS, WELL_KNOWN, short_name
from dcam_rdf.model.uris import split, uriref
from dcam_rdf.vocabulary.terms import Term, TermKind

NAMESPACES = (DC, DCTERMS, DCMITYPE, DCAM)
_ELEMENTS = """contributor coverage creator date description format identifier language publisher
    relation rights source subject title type""".split()
ELEMENTS = frozenset(uriref(DC + name) for name in _ELEMENTS)
TYPES = """Collection Dataset Event Image InteractiveResource MovingImage PhysicalObject Service
    Software Sound StillImage Text""".split()

# Names without a prefix are in dcterms. A refinement is a sub-property of its element in both
# namespaces.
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
_KINDS = {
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
# For each relationship, each target with the terms that stand in that relationship to it.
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
        "Extent": "format",  # as published, though there is no such class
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


def _uri(name: str) -> URIRef:
    prefix, _, local = name.rpartition(":")
    return uriref(WELL_KNOWN[prefix or "dcterms"] + local)


@cache
def terms() -> dict[URIRef, Term]:
    kinds = {name: kind for kind, names in _KINDS.items() for name in names.split()}
    facts: dict[str, dict[str, list[URIRef]]] = defaultdict(lambda: defaultdict(list))
    for element in _ELEMENTS:
        refinements = _REFINEMENTS.get(element, "").split()
        kinds |= dict.fromkeys([f"dc:{element}", element, *refinements], TermKind.PROPERTY)
        facts[element]["sub_property_of"].append(_uri(f"dc:{element}"))
        for name in refinements:
            facts[name]["sub_property_of"] += _uri(f"dc:{element}"), _uri(element)
    for name in TYPES:
        kinds[f"dcmitype:{name}"] = TermKind.CLASS
        facts[f"dcmitype:{name}"]["member_of"].append(_uri("DCMIType"))
    for relationship, targets in _RELATED.items():
        for target, names in targets.items():
            for name in names.split():
                facts[name][relationship].append(_uri(target))
    return {
        _uri(name): Term(_uri(name), kind, **{r: tuple(to) for r, to in facts[name].items()})
        for name, kind in kinds.items()
    }


def kind_of(uri: str) -> TermKind | None:
    term = terms().get(uriref(uri))
    return term.kind if term else None


@lru_cache(64)
def is_vocabulary_scheme(uri: URIRef) -> bool:
    """Where a syntax has one slot for both kinds of scheme, this tells them apart."""
    return kind_of(uri) is TermKind.VOCABULARY_ENCODING_SCHEME


def properties() -> list[URIRef]:
    """Those of ``dc`` and ``dcterms``."""
    found = (uri for uri, term in terms().items() if term.kind is TermKind.PROPERTY)
    return [uri for uri in found if split(uri)[0] in (DC, DCTERMS)]


def _loose(name: str) -> str:
    return "".join(filter(str.isalnum, name.lower()))


@cache
def _by_loose_name() -> dict[tuple[str, str], Term]:
    return {(split(uri)[0], _loose(split(uri)[1])): term for uri, term in terms().items()}


def spelled_like(name: str, *namespaces: str) -> Term | None:
    """The term with this local name, apart from case and punctuation, in the first namespace
    that has one."""
    found = (_by_loose_name().get((namespace, _loose(name))) for namespace in namespaces)
    return next(filter(None, found), None)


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
    """The DCMI term, of this kind, that was probably meant, as the end of a message."""
    namespaces = sorted(NAMESPACES, key=lambda other: (other != namespace, other != DCTERMS))
    fitting = {uri for uri, term in terms().items() if kind in (None, term.kind)}
    names = sorted({split(uri)[1].lower() for uri in fitting})
    for name in [local, *get_close_matches(local.lower(), names, 1, 0.75)]:
        for term in filter(None, (spelled_like(name, one) for one in namespaces)):
            if term.uri in fitting:
                return f"; did you mean {short_name(term.uri)}?"
    return ""
