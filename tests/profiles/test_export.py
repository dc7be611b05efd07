import pyshacl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from rdflib import Graph

from tests.profiles.checking import broken, dctap, dsp, exported, pyshacl_accepts
from tests.profiles.dctap.test_shapes import ROWS, TYPED
from tests.profiles.dsp.test_templates import CASES
from tests.samples import PROJECT, turtle

VALUES = [
    *(
        '"a"',
        '"ab"@en',
        '"Art"',
        "1",
        "40",
        "1.5",
        '"2001-01-01"^^xsd:date',
        "ex:a",
        "ex:o",
        "[]",
        "[ ex:name 1 ]",
    ),
    *(
        "[ ex:v 1 ]",
        "[ a ex:U ]",
        "[ a ex:U ; ex:name 1 ]",
        '[ dcam:memberOf ex:S ; rdf:value "a"@en ]',
        "ex:s",
    ),
]
records = st.lists(
    st.tuples(st.sampled_from(["ex:p", "ex:p", "ex:q"]), st.sampled_from(VALUES)), max_size=2
).map(lambda pairs: turtle("ex:s a ex:T " + "".join(f"; {p} {v} " for p, v in pairs) + "."))


@settings(max_examples=300)
@given(st.sampled_from(ROWS), st.booleans(), records)
def test_pyshacl_reaches_the_checker_s_verdict_on_a_dctap(row, closed, record):
    profile = dctap(f"{TYPED},ex:p,{row[0]}", closed=closed)
    assert pyshacl_accepts(exported(profile)[0], record) == (not broken(profile, record))


@settings(max_examples=120)
@given(st.sampled_from(CASES), records)
def test_pyshacl_reaches_the_checker_s_verdict_on_a_dsp(case, record):
    profile = dsp(case[0])
    assert pyshacl_accepts(exported(profile)[0], record) == (not broken(profile, record))


@pytest.mark.parametrize(
    ("rows", "gap"),
    [
        (",ex:p", "cannot target the descriptions that nothing points to"),
        (f"{TYPED},ex:p,,,,,,,s", "recursive"),
        (f"{TYPED},ex:p,,,,,5,minInclusive", "a number written as a plain string"),
    ],
)
def test_what_shacl_cannot_say_is_named(rows, gap):
    (named,) = exported(dctap(rows))[1]
    assert gap in named


def test_the_export_and_our_own_shapes_are_valid_shacl():
    every_row = "".join(f",ex:p{n},{row[0]}\n" for n, row in enumerate(ROWS) if "\n" not in row[0])
    for shapes in (
        exported(dctap(TYPED + every_row))[0],
        exported(dsp(CASES[-2][0]))[0],
        Graph().parse(PROJECT / "shapes/dcam.ttl"),
    ):
        _, report, text = pyshacl.validate(
            Graph().parse(data="<a:s> <a:p> 1 ."), shacl_graph=shapes, meta_shacl=True
        )
        assert isinstance(report, Graph), text
