"""Short ways to make a profile and hold a record against it."""

import io

import pyshacl
from rdflib import Graph

import dcam_rdf as dcam
from tests.samples import EX, NAMESPACES, caught

HEADER = "shapeID,propertyID,mandatory,repeatable,valueNodeType,valueDataType,valueConstraint,valueConstraintType,valueShape\n"


def dctap(rows, header=HEADER, **options):
    return dcam.load_profile(io.StringIO(header + rows), prefixes={"ex": str(EX)}, **options)


def dsp_text(templates):
    for prefix, uri in NAMESPACES.items():
        templates = templates.replace(f">{prefix}:", f">{uri}").replace(f'="{prefix}:', f'="{uri}')
    return f"<DescriptionSetTemplate>{templates}</DescriptionSetTemplate>"


def dsp(templates, **options):
    return dcam.load_profile(io.StringIO(dsp_text(templates)), **options)


def broken(profile, record):
    """The rules of the profile that a record breaks."""
    report = dcam.validate(record, profile=profile, ignore=["empty-value", "nothing-checked"])
    return sorted(finding.rule for finding in report.findings)


def exported(profile):
    """The shapes graph, and what SHACL cannot say."""
    with caught() as gaps:
        text = dcam.to_shacl(profile)
    return Graph().parse(data=text), [gap.message for gap in gaps]


def pyshacl_accepts(shapes, record):
    conforms, report, text = pyshacl.validate(dcam.to_graph(record), shacl_graph=shapes)
    assert isinstance(report, Graph), text
    return conforms
