"""Small inputs of the project's own, and short ways to make more."""

import os
import warnings
from contextlib import contextmanager
from pathlib import Path

import rdflib

import dcam_rdf as dcam

PROJECT = Path(__file__).parent.parent
# Any other number gives the property tests fresh cases.
FIRST_SEED = int(os.environ.get("DCAM_RDF_SEED", "0"))
EXAMPLES = PROJECT / "examples"
EX = rdflib.Namespace("http://example.org/")
NAMESPACES = {
    "ex": str(EX),
    "dc": "http://purl.org/dc/elements/1.1/",
    "dcam": "http://purl.org/dc/dcam/",
    "dcmitype": "http://purl.org/dc/dcmitype/",
    "dcterms": "http://purl.org/dc/terms/",
    "foaf": "http://xmlns.com/foaf/0.1/",
    "rdf": "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
    "rdfs": "http://www.w3.org/2000/01/rdf-schema#",
    "sh": "http://www.w3.org/ns/shacl#",
    "skos": "http://www.w3.org/2004/02/skos/core#",
    "xsd": "http://www.w3.org/2001/XMLSchema#",
    "xsi": "http://www.w3.org/2001/XMLSchema-instance",
}
# Each on one line with what follows, so that a sample's own line numbers hold.
PREFIXES = "".join(f"@prefix {prefix}: <{uri}> . " for prefix, uri in NAMESPACES.items())
XMLNS = " ".join(f'xmlns:{prefix}="{uri}"' for prefix, uri in NAMESPACES.items())


@contextmanager
def caught():
    """The package's warnings, in a list that is filled when the block ends."""
    found = []
    with warnings.catch_warnings(record=True) as issued:
        warnings.simplefilter("always")
        yield found
    found += [w.message for w in issued if isinstance(w.message, dcam.DcamWarning)]


def turtle(text):
    with caught():
        return dcam.loads(PREFIXES + text, format="turtle")


def rdfxml(properties, attributes=""):
    subject = f'<rdf:Description rdf:about="{EX.s}" {attributes}>'
    return f"<rdf:RDF {XMLNS}>{subject}{properties}</rdf:Description></rdf:RDF>"


def oai(*records, after=""):
    reply = f'<OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/" {XMLNS}><ListRecords>'
    return f"{reply}{''.join(records)}{after}</ListRecords></OAI-PMH>"


def oai_record(identifier, elements):
    payload = f'<o:dc xmlns:o="http://www.openarchives.org/OAI/2.0/oai_dc/">{elements}</o:dc>'
    header = f"<header><identifier>{identifier}</identifier></header>"
    return f"<record>{header}<metadata>{payload}</metadata></record>\n"


def saved(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def values(description_set):
    return [s.value for description in description_set for s in description.statements]


def rules(report):
    return sorted(finding.rule for finding in report.findings)
