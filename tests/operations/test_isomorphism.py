import random

from hypothesis import given, settings
from hypothesis import strategies as st
from rdflib import BNode

import dcam_rdf as dcam
from tests import oracle, strategies
from tests.samples import EX, turtle


def linked(edges, seed=0):
    """Blank nodes joined by these edges, renamed and shuffled."""
    edges, rng = list(edges), random.Random(seed)
    rng.shuffle(edges)
    return dcam.DescriptionSet(
        dcam.Description([dcam.Statement(EX.p, BNode(f"{seed}-{end}"))], id=f"{seed}-{start}")
        for start, end in edges
    )


def both_ways(edges):
    return [edge for a, b in edges for edge in ((a, b), (b, a))]


def ring(size, first=0):
    return [(first + n, first + (n + 1) % size) for n in range(size)]


edge_sets = st.sets(st.tuples(st.integers(0, 4), st.integers(0, 4)), min_size=3, max_size=4)


@settings(max_examples=500)
@given(edge_sets, edge_sets, st.permutations(range(5)))
def test_isomorphism_agrees_with_rdf_canonicalisation(one, other, names):
    left, right = linked(sorted(one), 1), linked(sorted(other), 2)
    assert left.isomorphic(right) == (oracle.canonical(left) == oracle.canonical(right))
    assert left.isomorphic(linked([(names[a], names[b]) for a, b in sorted(one)], 3))


def test_regular_graphs_that_only_a_search_can_tell_apart():
    prism = both_ways(ring(3) + ring(3, 3) + [(n, n + 3) for n in range(3)])
    bipartite = both_ways((a, b) for a in range(3) for b in range(3, 6))
    assert not linked(prism).isomorphic(linked(bipartite, 1))
    assert not linked(ring(6)).isomorphic(linked(ring(3) + ring(3, 3), 1))
    # A hub over rings of 3, 3 and 6: a first guess can be wrong, and must be taken back.
    wheels = ring(3) + ring(3, 3) + ring(6, 6) + [("hub", n) for n in range(12)]
    assert all(linked(wheels).isomorphic(linked(wheels, seed)) for seed in range(1, 12))


def test_long_chains_rings_and_stars_need_no_recursion():
    size = 5000
    for edges in (ring(size), ring(size)[:-1], [("hub", n) for n in range(size)]):
        assert linked(edges).isomorphic(linked(edges, 1))
    assert not linked(ring(size)).isomorphic(linked(ring(size)[:-1] + [(size - 1, 1)], 1))  # noqa: RUF005


def test_literals_compare_as_in_rdf_1_1():
    def one(string):
        return dcam.DescriptionSet([dcam.Description([dcam.Statement(EX.p, string)], uri=EX.s)])

    typed = dcam.ValueString("x", datatype="http://www.w3.org/2001/XMLSchema#string")
    assert one(typed).isomorphic(one("x"))
    assert one(dcam.ValueString("x", language="EN")).isomorphic(turtle('ex:s ex:p "x"@en .'))
    assert not turtle("ex:s ex:p 01 .").isomorphic(turtle("ex:s ex:p 1 ."))


@given(strategies.description_sets(most=2), strategies.description_sets(most=2))
def test_a_diff_is_empty_exactly_when_the_sets_are_isomorphic(one, other):
    assert bool(dcam.diff(one, other)) != one.isomorphic(other)
    assert not dcam.diff(one, dcam.DescriptionSet(one.descriptions[::-1]))


def test_a_diff_names_only_the_changed_statement_of_a_blank_resource():
    text = '[] dc:title "{}" ; dc:creator [ foaf:name "n" ] ; dc:subject [ rdf:value "s" ] .'
    found = dcam.diff(turtle(text.format("old")), turtle(text.format("new")))
    assert [s.value.text for _, s in found.removed] == ["old"]
    assert [s.value.text for _, s in found.added] == ["new"]
