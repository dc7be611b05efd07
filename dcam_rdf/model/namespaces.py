"""The URIs that the code names, and the prefixes that people know."""

from __future__ import annotations

import re
from collections.abc import Mapping

from rdflib import BNode, URIRef

from dcam_rdf.errors import ModelError
from dcam_rdf.model.uris import checked, split, uriref

DC = "http://purl.org/dc/elements/1.1/"
DCAM = "http://purl.org/dc/dcam/"
DCMITYPE = "http://purl.org/dc/dcmitype/"
DCTERMS = "http://purl.org/dc/terms/"
FOAF = "http://xmlns.com/foaf/0.1/"
MARCREL = "http://id.loc.gov/vocabulary/relators/"
OWL = "http://www.w3.org/2002/07/owl#"
RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
RDFS = "http://www.w3.org/2000/01/rdf-schema#"
RSS = "http://purl.org/rss/1.0/"
SH = "http://www.w3.org/ns/shacl#"
SKOS = "http://www.w3.org/2004/02/skos/core#"
XSD = "http://www.w3.org/2001/XMLSchema#"

DCMI_TYPE = uriref(DCTERMS + "DCMIType")
EDTF = uriref("http://id.loc.gov/datatypes/edtf/EDTF")
IMT = uriref(DCTERMS + "IMT")
MEMBER_OF = uriref(DCAM + "memberOf")
RDF_FIRST = uriref(RDF + "first")
RDF_HTML = uriref(RDF + "HTML")
RDF_LANG_STRING = uriref(RDF + "langString")
RDF_NIL = uriref(RDF + "nil")
RDF_REST = uriref(RDF + "rest")
RDF_TYPE = uriref(RDF + "type")
RDF_VALUE = uriref(RDF + "value")
RDF_XML_LITERAL = uriref(RDF + "XMLLiteral")
RDFS_LITERAL = uriref(RDFS + "Literal")
W3CDTF = uriref(DCTERMS + "W3CDTF")
XSD_ANY_URI = uriref(XSD + "anyURI")
XSD_STRING = uriref(XSD + "string")

TITLES = frozenset({uriref(DC + "title"), uriref(DCTERMS + "title")})

# Where a namespace has two prefixes, output uses the first.
WELL_KNOWN: Mapping[str, str] = {
    "adms": "http://www.w3.org/ns/adms#",
    "bf": "http://id.loc.gov/ontologies/bibframe/",
    "bibo": "http://purl.org/ontology/bibo/",
    "cc": "http://creativecommons.org/ns#",
    "dc": DC,
    "dce": DC,
    "dcam": DCAM,
    "dcat": "http://www.w3.org/ns/dcat#",
    "dcmitype": DCMITYPE,
    "dctype": DCMITYPE,
    "dcterms": DCTERMS,
    "dct": DCTERMS,
    "edm": "http://www.europeana.eu/schemas/edm/",
    "eprint": "http://purl.org/eprint/terms/",
    "foaf": FOAF,
    "geo": "http://www.w3.org/2003/01/geo/wgs84_pos#",
    "locn": "http://www.w3.org/ns/locn#",
    "marcrel": MARCREL,
    "odrl": "http://www.w3.org/ns/odrl/2/",
    "ore": "http://www.openarchives.org/ore/terms/",
    "org": "http://www.w3.org/ns/org#",
    "owl": OWL,
    "pgterms": "http://www.gutenberg.org/2009/pgterms/",
    "prov": "http://www.w3.org/ns/prov#",
    "rdf": RDF,
    "rdfs": RDFS,
    "sdo": "https://schema.org/",
    "schema": "https://schema.org/",
    "sh": SH,
    "skos": SKOS,
    "spdx": "http://spdx.org/rdf/terms#",
    "time": "http://www.w3.org/2006/time#",
    "vcard": "http://www.w3.org/2006/vcard/ns#",
    "void": "http://rdfs.org/ns/void#",
    "xsd": XSD,
}
# A prefixed name, such as dc:title. A URI such as geo:48.2,16.4 does not match.
_PREFIXED_NAME = re.compile(r"[a-z]+:(?![\d\-])[\w.\-]*")
_PREFIX_OF = {namespace: prefix for prefix, namespace in reversed(list(WELL_KNOWN.items()))}


def sh(name: str) -> URIRef:
    """A term of SHACL."""
    return uriref(SH + name)


def expanded(name: str) -> str:
    """The URI of a name with a well-known prefix, such as ``dc:title``. Anything else stays."""
    prefix, colon, local = name.partition(":")
    if colon and prefix in WELL_KNOWN:
        return WELL_KNOWN[prefix] + local
    return name


def short_name(uri: str, prefixes: Mapping[str, str] | None = None) -> str:
    """A URI as people read it in a message: ``dcterms:title``, or else in angle brackets."""
    namespace, local = split(uri)
    prefix = _prefix_for(namespace, prefixes or {})
    return f"{prefix}:{local}" if prefix and local else f"<{uri}>"


def _prefix_for(namespace: str, own_prefixes: Mapping[str, str]) -> str | None:
    """The well-known prefix of a namespace, else the first of a record's own that is not empty."""
    if namespace in _PREFIX_OF:
        return _PREFIX_OF[namespace]
    for prefix, own_namespace in own_prefixes.items():
        if prefix and own_namespace == namespace:
            return prefix
    return None


def plain_name(uri: str) -> str:
    """A URI as `as_uri` takes it back: with its well-known prefix if it has one."""
    name = short_name(uri)
    return name if _PREFIXED_NAME.fullmatch(name) else str(uri)


def as_uri(name: object, role: str) -> URIRef:
    """A URI that a user gives. In a plain `str`, a well-known prefix is expanded."""
    if isinstance(name, str) and not isinstance(name, URIRef | BNode):
        if _PREFIXED_NAME.fullmatch(name):
            name = expanded(name)
        elif name.isidentifier():
            raise ModelError(
                f"{role} must be a valid absolute URI, or a prefixed name such as dcterms:{name}"
            )
    return checked(name, role)
