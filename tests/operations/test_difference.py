from itertools import islice, permutations

import dcam_rdf as dcam
from dcam_rdf.operations import isomorphism
from tests.samples import turtle


def changes(one, other):
    found = dcam.diff(turtle(one), turtle(other))
    return tuple(
        sorted(getattr(s.value, "text", "link") for _, s in side)
        for side in (found.removed, found.added)
    )


def test_one_change_among_many_like_parts_is_one_statement_on_each_side():
    part = '_:hub dcterms:hasPart [ dc:title "{}" ; dc:creator [ foaf:name "same" ] ] .'
    before = "".join(map(part.format, range(30)))
    after = "".join(map(part.format, reversed(range(30)))).replace('"7"', '"seven"')
    assert changes(before, after) == (["7"], ["seven"])


def test_holders_that_look_alike_are_paired_by_what_they_hold():
    record = '[] ex:p [ ex:q [ dc:identifier "{}" ; dc:date "{}" ] ] .'
    before = "".join(record.format(n, "old") for n in range(5))
    after = "".join(record.format(n, "new") for n in reversed(range(5)))
    assert changes(before, after) == (["old"] * 5, ["new"] * 5)


def test_members_put_into_a_list_do_not_shift_the_rest():
    before, after = "ex:s ex:p ( 1 2 3 4 5 6 ) .", "ex:s ex:p ( 1 8 2 3 4 5 9 6 ) ."
    assert changes(before, after) == (["link"] * 2, ["8", "9", *["link"] * 4])


def test_a_change_within_a_cycle_is_one_statement_on_each_side():
    ring = '_:a ex:p _:b ; dc:title "A" . _:b ex:p _:c . _:c ex:p _:a ; dc:title "{}" .'
    assert changes(ring.format("old"), ring.format("new")) == (["old"], ["new"])


def test_lists_that_differ_only_in_order_are_not_tried_each_against_each(monkeypatch):
    searches = []
    search = isomorphism._Cells.find_isomorphism

    def counted_search(cells):
        searches.append(cells)
        return search(cells)

    monkeypatch.setattr(isomorphism._Cells, "find_isomorphism", counted_search)
    lists = [f"[] ex:p ( 0 {' '.join(order)} 9 ) ." for order in islice(permutations("12345"), 61)]
    assert turtle("".join(lists)).isomorphic(turtle("".join(reversed(lists))))
    assert len(searches) == len(lists)
    assert not turtle("".join(lists[1:])).isomorphic(turtle("".join(lists[:-1])))
