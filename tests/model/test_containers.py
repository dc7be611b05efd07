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
        ('( "b" "a" "b" )', ["b", "a", "b"]),
        ("()", []),
        ('( "a" ( "b" () [ a rdf:Seq ; rdf:_1 ( "c" ) ] ) "d" )', ["a", "b", "c", "d"]),
        ('[ a rdf:List ; rdf:first "a" ]', ["a"]),
        ('[ rdf:first "a" ; rdf:rest ex:absent ]', ["a"]),
        ('[ rdf:rest ( "b" ) ]', ["b"]),
        ('[ rdf:first "a" ; rdf:rest [ rdfs:comment "x" ; rdf:first "b" ] ]', ["a", "b"]),
        ('ex:c . ex:c rdf:first "a" ; rdf:rest [ rdf:first "b" ; rdf:rest ex:c ]', ["a", "b"]),
        ('ex:c . ex:c rdf:first ex:c ; rdf:rest ( "a" )', ["a"]),
        ('[ dc:title "Series" ; rdf:first "a" ; rdf:rest () ]', ["Series"]),
    ],
)
def test_the_members_of_a_value(text, wanted):
    assert members(text) == wanted


def test_a_long_or_deep_list_needs_no_recursion():
    numbers = [str(number) for number in range(3000)]
    assert turtle(f"ex:s ex:p ( {' '.join(numbers)} ) .").texts(EX.p) == numbers
    chain = " . ".join(f"ex:c{n} rdf:first ex:c{n + 1} ; rdf:rest ()" for n in range(2000))
    assert members(f"ex:c0 . {chain}") == [str(EX.c2000)]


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
        ('( [ foaf:name "B" ] "A" )', "B; A"),
        ('[ <http://www.w3.org/2006/vcard/ns#fn> "Quay Press" ]', "Quay Press"),
        ('ex:o . ex:o <http://omeka.org/s/vocabs/o#label> "Eels"', "Eels"),
        ('[ a dcterms:PeriodOfTime ; ex:startDate "1900" ; ex:endDate "1910" ]', "1900/1910"),
        ('[ ex:endDate "1910" ]', "../1910"),
        ('[ a ex:Interval ; ex:hasBeginning [ ex:inXSDgYear "1900" ] ]', "1900/.."),
        ('[ a dcterms:PeriodOfTime ; rdfs:label "Regency" ; ex:startDate "1811" ]', "Regency"),
        ('[ a foaf:Person ; ex:begin "1900" ]', None),
    ],
)
def test_a_label_comes_from_members_and_from_the_parts_of_a_name(value, label):
    record = turtle(f"ex:s ex:p {value} .")
    assert record.label(record.description(EX.s).value(EX.p), "de") == label
