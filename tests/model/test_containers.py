import pytest

from dcam_rdf.model.containers import members_of
from tests.samples import EX, turtle


def members(text):
    record = turtle(f"ex:s ex:p {text} .")
    value = record.description(EX.s).value(EX.p)
    return [record.label(member) for member in members_of(value, record.description_of)]


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ('"a"', ["a"]),
        ('[ a rdf:Seq ; rdf:_10 "c" ; rdf:_2 "b" ; rdf:_1 "c" ]', ["c", "b", "c"]),
        ('[ a rdf:Bag ; rdf:_1 [ a rdf:Alt ; rdf:_1 "a" ] ; rdf:_2 "b" ]', ["a", "b"]),
        ('ex:c . ex:c a rdf:Bag ; rdf:_1 ex:c ; rdf:_2 "a"', ["a"]),
        ("[ a rdf:Bag ]", []),
        ('[ a rdf:Seq ; dc:title "Series" ; rdf:_1 "a" ]', ["Series"]),
        ('[ a rdf:Seq ; rdf:value "own" ; rdf:_1 "a" ]', ["own"]),
    ],
)
def test_the_members_of_a_value(text, wanted):
    assert members(text) == wanted


def test_deep_nesting_needs_no_recursion():
    chain = " . ".join(f"ex:c{n} a rdf:Bag ; rdf:_1 ex:c{n + 1}" for n in range(2000))
    assert members(f"ex:c0 . {chain}") == [str(EX.c2000)]


@pytest.mark.parametrize(
    ("value", "label"),
    [
        ('[ a rdf:Alt ; rdf:_1 "Dusk"@x-default ; rdf:_2 "Abend"@de ]', "Abend"),
        ('[ dc:title [ a rdf:Alt ; rdf:_1 "Dusk"@x-default ; rdf:_2 "Soir"@fr ] ]', "Dusk"),
        ('[ a rdf:Seq ; rdf:_2 [ foaf:name "B" ] ; rdf:_1 "A" ]', "A; B"),
        ('[ foaf:surname "Pell" ; foaf:givenName "Ada" ; dc:title "Dr" ]', "Ada Pell"),
        ('[ foaf:familyName "Pell" ]', "Pell"),
        ('[ foaf:surname "Pell" ; ex:name "Pell, A." ]', "Pell, A."),
    ],
)
def test_a_label_comes_from_members_and_from_the_parts_of_a_name(value, label):
    record = turtle(f"ex:s ex:p {value} .")
    assert record.label(record.description(EX.s).value(EX.p), "de") == label
