import pytest

import dcam_rdf as dcam
from tests.samples import PREFIXES, saved

PERSON = "ex:Person sh:property [ sh:path foaf:name ; sh:minCount 1 ] ."
DATE = 'ex:Date sh:message "Give a date" ; sh:or ( [ sh:datatype xsd:date ] [ sh:datatype xsd:gYear ] ) .'


@pytest.fixture
def findings(tmp_path, monkeypatch):
    def found(values, constraint, path="ex:p"):
        monkeypatch.chdir(tmp_path)
        shape = f"ex:S sh:targetNode ex:s ; sh:property [ sh:path {path} ;\n{constraint} ] ."
        saved(tmp_path / "s.ttl", f"{PREFIXES}{shape}\n{PERSON}\n{DATE}")
        saved(tmp_path / "d.ttl", f"{PREFIXES}ex:s ex:p {values} .\nex:ann foaf:nick 'A' .")
        return dcam.validate("d.ttl", shapes="s.ttl").findings

    return found


@pytest.mark.parametrize(
    ("values", "constraint", "found", "wanted"),
    [
        ("1, 2", "sh:maxCount 1", "2 values", "at most 1"),
        ("[ a ex:C ]", "sh:nodeKind sh:IRI", "a blank node", "a URI"),
        ("ex:o", "sh:class ex:C", "ex:o, whose class no file gives", "an instance of ex:C"),
        ("'x'@en-GB", "sh:in ( 'a' ex:b )", '"x"@en-GB', 'one of "a", ex:b'),
        ("'x'", "sh:hasValue dc:title", '"x"', "the value dc:title"),
        (
            "'a'@en, 'b'@EN",
            "sh:uniqueLang true",
            """several values in en ("a"@en, "b"@en)""",
            "at most one value in each language",
        ),
        (
            "'c.1900'^^xsd:gYear",
            "sh:datatype xsd:gYear",
            '"c.1900"^^xsd:gYear',
            "a valid xsd:gYear: a year such as 1997",
        ),
        ("'x'", "sh:not [ sh:minLength 1 ]", '"x"', "anything but a length of at least 1"),
        (
            "'x'",
            "sh:or ( [ sh:class ex:C ] [ sh:pattern '^a' ] )",
            '"x"',
            "an instance of ex:C or a match for the pattern ^a",
        ),
    ],
)
def test_a_message_says_what_was_found_and_what_is_wanted(
    findings, values, constraint, found, wanted
):
    (finding,) = findings(values, constraint)
    assert finding.message == f"found {found}, but the shape wants {wanted} (ex:S, s.ttl:2)"


@pytest.mark.parametrize(
    "constraint", ["sh:node ex:Person", "sh:or ( ex:Person [ sh:datatype xsd:string ] )"]
)
def test_a_failed_shape_gives_its_cause_with_the_line(findings, constraint):
    (finding,) = findings("ex:ann", constraint)
    cause = "for foaf:name on line 2 we found no value, but the shape wants at least 1 (ex:Person, s.ttl:3)"
    assert f", because {cause}" in finding.message


def test_the_message_of_the_shape_that_fails_comes_first(findings):
    (finding,) = findings("'1999'", "sh:node ex:Date")
    wanted = "datatype xsd:date or datatype xsd:gYear (ex:Date, s.ttl:4)"
    assert finding.message == f'Give a date: found "1999", but the shape wants {wanted}'


def test_each_of_several_classes_has_its_own_finding(findings):
    messages = [f.message for f in findings("[ a ex:D ]", "sh:class ex:C, ex:D, ex:E")]
    assert [message.split("instance of ")[1][:4] for message in messages] == ["ex:C", "ex:E"]


def test_the_value_is_the_one_that_fails_and_a_count_has_none(findings):
    (along,) = findings("ex:ann", "sh:minLength 2", "( ex:p foaf:nick )")
    assert (along.value, along.line, along.property) == ("A", 2, None)
    assert along.message.startswith('along ex:p/foaf:nick, found "A"')
    assert findings("1, 2", "sh:maxCount 1")[0].value is None
