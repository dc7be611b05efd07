"""The XML namespaces of the Dublin Core encodings."""

from dcam_rdf.model.namespaces import DC, DCTERMS

DCDS = "http://purl.org/dc/xmlns/2008/09/01/dc-ds-xml/"
EPDCX = "http://purl.org/eprint/epdcx/2006-11-16/"
OAI = "http://www.openarchives.org/OAI/2.0/"
OAI_DC = "http://www.openarchives.org/OAI/2.0/oai_dc/"
XML = "http://www.w3.org/XML/1998/namespace"
XMLNS = "http://www.w3.org/2000/xmlns/"
XSI = "http://www.w3.org/2001/XMLSchema-instance"

DESCRIPTION_SETS = {DCDS: "dc-ds-xml", EPDCX: "epdcx"}
DUBLIN_CORE = (DC, DCTERMS, "http://purl.org/dc/elements/1.0/")
# The root of DCMI's container schema for qualified Dublin Core, which has no namespace.
QUALIFIED_ROOT = "qualifieddc"
