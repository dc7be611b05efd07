"""One order for the subjects of an rdflib graph, the same on every run.

rdflib goes through a whole graph in the order of a Python set, and labels blank nodes at random.
A copy or a sum of graphs inherits that order. So subjects are ordered by what they are:

1. the URIs that no triple points to, alphabetically;
2. the blank nodes that no triple points to, by what is said of them;
3. the other URIs, alphabetically;
4. the blank nodes that only a cycle of blank nodes leads to, by what is said of them.

Any other blank node follows the first subject that uses it. A subject's triples keep their order.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import TypeAlias

from dcam_rdf.mapping.triples import LightNode, LightTerm, LightTriple, is_blank, is_literal

TriplesBySubject: TypeAlias = dict[LightNode, list[LightTriple[int]]]
# A triple without its subject and without any label, in a form that can be sorted.
_Content: TypeAlias = tuple[str, ...]

# Blank nodes that are alike to this depth stay in the store's order. Without a bound, a long cycle
# would take quadratic time.
_DEEPEST_COMPARED = 12


def in_fixed_order(about: TriplesBySubject) -> Iterator[LightTriple[int]]:
    """All the triples, subject by subject.

    ``about`` is used up on the way. A graph is then never held twice, and the garbage collector,
    which runs whenever the number of objects has grown, has less to do.
    """
    return chain.from_iterable(_subject_by_subject(about))


def _subject_by_subject(about: TriplesBySubject) -> Iterator[list[LightTriple[int]]]:
    every_triple = chain.from_iterable(about.values())
    uses = Counter([term for _, _, term, _ in every_triple if not is_literal(term)])
    blanks = [subject for subject in about if is_blank(subject)]
    # A `URIRef` compares in Python, and its text in C.
    uris = sorted([subject for subject in about if not is_blank(subject)], key=str)

    yield from _take([uri for uri in uris if uri not in uses], about)
    unused_blanks = [label for label in blanks if label not in uses]
    yield from _take(_by_content(unused_blanks, about, uses), about)
    yield from _take([uri for uri in uris if uri in about], about)
    yield from _take(_by_content(list(about), about, uses), about)


def _take(subjects: list[LightNode], about: TriplesBySubject) -> Iterator[list[LightTriple[int]]]:
    """Take out the triples of some subjects, each followed by those of its blank values."""
    waiting = subjects[::-1]
    while waiting:
        triples = about.pop(waiting.pop(), None)
        if triples:
            yield triples
            for _, _, term, _ in reversed(triples):
                if is_blank(term):
                    waiting.append(term)


def _by_content(
    labels: list[LightNode], about: TriplesBySubject, uses: Counter[LightNode]
) -> list[LightNode]:
    """Sort blank nodes by what is said of them.

    All blank subjects start with one rank. Each round ranks them again by their triples, in which
    a blank value is known by its rank, and so looks one link deeper than the round before.
    """
    if len(labels) < 2:
        return labels
    ranks = {subject: 0 for subject in about if is_blank(subject)}
    rank_count = 1
    for _ in range(_DEEPEST_COMPARED):
        keys = {}
        for label, rank in ranks.items():
            keys[label] = rank, tuple(sorted(_ranked_content(about[label], ranks, uses)))
        rank_of_key = {key: rank for rank, key in enumerate(sorted(set(keys.values())))}
        ranks = {label: rank_of_key[key] for label, key in keys.items()}
        are_told_apart = len({ranks[label] for label in labels}) == len(labels)
        if are_told_apart or len(rank_of_key) == rank_count:
            break
        rank_count = len(rank_of_key)
    return sorted(labels, key=ranks.__getitem__)


def _ranked_content(
    triples: list[LightTriple[int]], ranks: dict[LightNode, int], uses: Counter[LightNode]
) -> Iterator[_Content]:
    for _, predicate, term, _ in triples:
        if is_blank(term):
            yield str(predicate), "blank", str(ranks.get(term)), str(uses[term])
        else:
            yield str(predicate), *_spelled(term)


def content_of(ordered: Iterable[LightTriple[int]]) -> list[_Content]:
    """A key by which to sort graphs that have no name. Blank nodes are numbered as they come."""
    numbers: dict[LightNode, int] = {}
    content: list[_Content] = []
    for subject, predicate, term, _ in ordered:
        for part in (subject, predicate, term):
            if is_blank(part):
                content.append(("blank", str(numbers.setdefault(part, len(numbers)))))
            else:
                content.append(_spelled(part))
    return content


def _spelled(term: LightTerm) -> _Content:
    if is_literal(term):
        text, language, datatype = term
        return "literal", text, language or "", str(datatype or "")
    return "uri", str(term)
