"""The messages that SPARQL constraints and components give."""

import pytest
from rdflib import SH, Literal

import dcam_rdf as dcam
from tests.samples import EX, turtle

MESSAGES = 'sh:message "Bad: {?value}, {$n}"@en, "Aj: {?value}"@cs'
SELECT = f"SELECT $this ?value (2 AS ?n) WHERE {{ $this <{EX.p}> ?value }}"
COMPONENT = "ex:n 2 . ex:C a sh:ConstraintComponent ; sh:parameter [ sh:path ex:n ]"
TEXTS = [r"\emph{A}", r"\1 {?this}"]


@pytest.mark.parametrize("engine", ["fast", "pyshacl"])
@pytest.mark.parametrize(
    "constraint",
    [
        f"sh:sparql [ {MESSAGES} ; sh:select '{SELECT}' ]",
        f"{COMPONENT} ; sh:validator [ {MESSAGES} ; sh:ask 'ASK {{ FILTER (!BOUND($value)) }}' ]",
        f"{COMPONENT} ; {MESSAGES} ; sh:propertyValidator [ sh:select 'SELECT $this ?value WHERE {{ $this $PATH ?value }}' ]",
    ],
)
def test_values_stay_text_and_messages_keep_their_languages(constraint, engine):
    shapes = turtle(f"ex:S sh:targetNode ex:s ; sh:path ex:p ; {constraint} .")
    record = dcam.DescriptionSet.from_dict({EX.p: TEXTS}, EX.s)
    report = dcam.validate(record, shapes=shapes, engine=engine)
    starts = [finding.message.partition(" (ex:S")[0] for finding in report.findings]
    assert sorted(starts) == sorted(f"Bad: {text}, 2" for text in TEXTS)
    expected = [Literal(f"Bad: {text}, 2", "en") for text in TEXTS]
    expected += [Literal(f"Aj: {text}", "cs") for text in TEXTS]
    assert sorted(report.graph.objects(None, SH.resultMessage)) == sorted(expected)


def test_the_values_that_share_a_language_are_shown():
    shapes = turtle("ex:S sh:targetNode ex:s ; sh:path ex:p ; sh:uniqueLang true .")
    report = dcam.validate(turtle('ex:s ex:p "a"@en, "b"@de, "c"@en .'), shapes=shapes)
    assert 'several values in en ("a"@en, "c"@en)' in report.findings[0].message
