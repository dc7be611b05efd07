"""The XML namespaces of the Dublin Core encodings, and of the documents that carry them."""

from dcam_rdf.model.namespaces import DC, DCTERMS, WELL_KNOWN

DCDS = "http://purl.org/dc/xmlns/2008/09/01/dc-ds-xml/"
EPDCX = "http://purl.org/eprint/epdcx/2006-11-16/"
OAI = "http://www.openarchives.org/OAI/2.0/"
OAI_DC = "http://www.openarchives.org/OAI/2.0/oai_dc/"
_QDC = "http://worldcat.org/xmlschemas/qdc-1.0/"
XML = "http://www.w3.org/XML/1998/namespace"
XMLNS = "http://www.w3.org/2000/xmlns/"
XSI = "http://www.w3.org/2001/XMLSchema-instance"
ATOM = "http://www.w3.org/2005/Atom"
DIM = "http://www.dspace.org/xmlns/dspace/dim"
ETD_MS = tuple(
    f"http://www.ndltd.org/standards/metadata/etdms/{version}"
    for version in ("1.0/", "1.1/", "1.0", "1.1")
)
FOXML = "info:fedora/fedora-system:def/foxml#"
METS = ("http://www.loc.gov/METS/", "http://www.loc.gov/METS/v2")
OFFICE_CORE = "http://schemas.openxmlformats.org/package/2006/metadata/core-properties"
OPEN_DOCUMENT = "urn:oasis:names:tc:opendocument:xmlns:{}:1.0"
OPF = "http://www.idpf.org/2007/opf"
XMP_META = "adobe:ns:meta/"
XOAI = "http://www.lyncode.com/xoai"
SRU = ("http://www.loc.gov/zing/srw/", "http://docs.oasis-open.org/ns/search-ws/sruResponse")
CSW = tuple(f"http://www.opengis.net/cat/csw{version}" for version in ("", "/2.0.2", "/3.0"))

DESCRIPTION_SETS = {DCDS: "dc-ds-xml", EPDCX: "epdcx"}
DUBLIN_CORE = (DC, DCTERMS, "http://purl.org/dc/elements/1.0/")
# The root of DCMI's container schema for qualified Dublin Core, which has no namespace.
QUALIFIED_ROOT = "qualifieddc"
# What a prefix plainly means where a document forgets to declare it.
KNOWN_PREFIXES = {
    **WELL_KNOWN,
    "oai_dc": OAI_DC,
    "oaiProvenance": OAI + "provenance",
    "oai_qdc": _QDC,
    "qdc": _QDC,
    "xsi": XSI,
    "xlink": "http://www.w3.org/1999/xlink",
}

_ADOBE = "http://ns.adobe.com/"
_XAP = _ADOBE + "xap/1.0/"
# What a prefix plainly means where an XMP packet (ISO 16684-1) forgets to declare it.
XMP_PREFIXES = {
    "x": XMP_META,
    "xmp": _XAP,
    "xmpBJ": _XAP + "bj/",
    "xmpG": _XAP + "g/",
    "xmpGImg": _XAP + "g/img/",
    "xmpMM": _XAP + "mm/",
    "xmpRights": _XAP + "rights/",
    "xmpTPg": _XAP + "t/pg/",
    "stDim": _XAP + "sType/Dimensions#",
    "stEvt": _XAP + "sType/ResourceEvent#",
    "stFnt": _XAP + "sType/Font#",
    "stJob": _XAP + "sType/Job#",
    "stRef": _XAP + "sType/ResourceRef#",
    "stVer": _XAP + "sType/Version#",
    "aux": _ADOBE + "exif/1.0/aux/",
    "crs": _ADOBE + "camera-raw-settings/1.0/",
    "exif": _ADOBE + "exif/1.0/",
    "pdf": _ADOBE + "pdf/1.3/",
    "pdfx": _ADOBE + "pdfx/1.3/",
    "photoshop": _ADOBE + "photoshop/1.0/",
    "tiff": _ADOBE + "tiff/1.0/",
    "xmpDM": _ADOBE + "xmp/1.0/DynamicMedia/",
    "xmpidq": _ADOBE + "xmp/Identifier/qual/1.0/",
    "exifEX": "http://cipa.jp/exif/1.0/",
    "Iptc4xmpCore": "http://iptc.org/std/Iptc4xmpCore/1.0/xmlns/",
    "Iptc4xmpExt": "http://iptc.org/std/Iptc4xmpExt/2008-02-29/",
}

# What a web server's notices and error pages are made of.
HTML_ELEMENTS = frozenset(
    b"""a b body br center code div em font h1 h2 h3 head hr html i p pre span strong table td th
    tr""".split()
)

# The schemas that people take for Dublin Core, by how their namespaces start.
_OTHER_SCHEMAS = {
    "http://www.loc.gov/mods/": "MODS",
    "http://www.loc.gov/MARC21/": "MARCXML",
    "http://datacite.org/schema/": "DataCite",
    "http://schema.datacite.org/": "DataCite",
}


def other_schema(namespace: str) -> str:
    """The end of a message that refuses an element of this namespace."""
    for start, schema in _OTHER_SCHEMAS.items():
        if namespace.startswith(start):
            return f": it is {schema}; harvest or export the records as oai_dc"
    return ""
