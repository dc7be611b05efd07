"""Leaving out some of the rules of `refine`."""

import pytest

import dcam_rdf as dcam
from dcam_rdf import Description, DescriptionSet, Statement, ValueString
from dcam_rdf.values.changes import COUNTED_AS, ChangeLog
from tests.commands import run
from tests.samples import saved

# For each rule, statements that it alone changes.
STATEMENTS = {
    "date": [("dc:date", "March 4, 1921")],
    "language": [("dc:language", "English")],
    "type": [("dc:type", "text")],
    "media-type": [("dc:format", "image/jpg")],
    "rights": [("dc:rights", "http://creativecommons.org/licenses/by/4.0/legalcode")],
    "doi": [("dc:identifier", "doi:10.1000/182")],
    "mojibake": [("dc:creator", "MÃ¼ller")],
    "double-escape": [("dc:publisher", "R&amp;D")],
    "white-space": [("dc:source", "Mill  pond ")],
    "language-tag": [("dc:title", ValueString("Tides", language="English"))],
    "list": [("dc:subject", "Oak; Ash")],
    "repeated-statement": [("dc:coverage", "Kent"), ("dc:coverage", "Kent")],
}


def record_of(pairs):
    return DescriptionSet([Description([Statement(*pair) for pair in pairs])])


@pytest.mark.parametrize("rule", COUNTED_AS)
def test_an_ignored_rule_changes_nothing_and_the_others_go_on(rule):
    own = record_of(STATEMENTS[rule])
    assert dcam.refine(own, separate="dc:subject", ignore=rule) is own
    whole = record_of(pair for pairs in STATEMENTS.values() for pair in pairs)
    log = ChangeLog()
    dcam.refine(whole, separate="dc:subject", ignore=[rule], tally=log)
    assert {change.rule for change in log.changes} == set(STATEMENTS) - {rule}


def test_a_date_keeps_its_tag_if_tags_are_ignored():
    record = record_of([("dc:date", ValueString("4 mars 1921", language="fr"))])
    assert dcam.refine(record, ignore="language-tag") is record


def test_the_command_takes_several_rules_and_refuses_an_unknown_one(tmp_path):
    sheet = saved(tmp_path / "a.csv", "Title,Date,Type,Language\nTides,4 March 1921,text,English\n")
    result = run("refine", sheet, "--ignore", "type", "--ignore", "language", "-t", "turtle")
    for text in ('"1921-03-04"', '"text"', '"English"'):
        assert text in result.stdout
    refused = run("refine", sheet, "--ignore", "types", "-t", "turtle")
    assert refused.exit_code == 2
    assert "no rule 'types' to ignore; its rules are date, language, type," in refused.stderr
