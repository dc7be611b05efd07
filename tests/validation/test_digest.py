"""What a provider should mend first."""

import re

from rdflib import DC

import dcam_rdf as dcam
from dcam_rdf.validation.digest import Digest
from tests.commands import run
from tests.samples import EXAMPLES, saved


def test_the_summary_has_a_row_for_each_rule_and_property_worst_first(tmp_path):
    rows = ["A,soon,later,en", "B,soon,,en", ",1921,,en", "D,1921,,English", '"E,1921,,en']
    sheet = saved(tmp_path / "s.csv", "\n".join(["dc:title,dc:date,dc:date,dc:language", *rows]))
    profile = "propertyID,mandatory,valueConstraint,valueConstraintType\ndc:title,TRUE\n"
    profile += "dc:date,,^[0-9]{4}$,pattern\ndc:language,,^..$,pattern\n"
    result = run(
        "validate", sheet, "--profile", saved(tmp_path / "p.csv", profile), "--report", "summary"
    )
    lines = [re.split(" {2,}", line) for line in result.stdout.splitlines()]
    assert lines[0] == ["0 of 5 records conform (0%)"]
    assert lines[3:7] == [
        ["violation", "pattern", "dc:date", "2", "40%", "soon (2); later (1)"],
        ["violation", "missing-statement", "dc:title", "1", "20%"],
        ["violation", "pattern", "dc:language", "1", "20%", "English (1)"],
        ["violation", "unreadable", "1", "20%"],
    ]
    assert ["missing-statement", "Add a statement with this property."] in lines
    assert result.exit_code == 1


def test_a_warning_leaves_its_record_conforming():
    result = run(
        "validate",
        EXAMPLES / "maps.csv",
        "--profile",
        EXAMPLES / "profile.csv",
        "--report",
        "summary",
    )
    assert result.stdout.startswith("2 of 3 records conform (67%)")


def test_examples_are_spread_over_the_files_and_rare_values_become_lower_bounds():
    digest = Digest()
    for file, count in [("large", 5000), *((f"small{n}", 1) for n in range(9))]:
        for n in range(count):
            value = "often" if n % 2 else f"{file}{n}"
            digest.add_record(
                [dcam.Finding("pattern", "violation", "m", file, n + 1, None, DC.date, value)]
            )
    (problem,) = digest.problems()
    assert len({finding.source for finding in problem.examples()}) == 10
    assert (len(problem.examples()), problem.records) == (20, 5009)
    assert problem.commonest(1) == [("often", "≥2,500")]


def test_the_advice_for_a_shape_fits_its_constraint():
    shapes = "--shapes", EXAMPLES / "catalogue-shapes.ttl"
    text = run("validate", EXAMPLES / "catalogue.ttl", *shapes, "--report", "summary").stdout
    assert re.search("shacl-class +Give the value its class", text)
