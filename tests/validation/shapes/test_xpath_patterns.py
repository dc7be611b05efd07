import re

import pytest
from elementpath.regex import RegexError, translate_pattern
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from dcam_rdf.validation.shapes.xpath_patterns import compiled

# elementpath leaves \w and \s to Python outside a set, so they stand only within one here.
PIECES = r"""a B é - & ( ) (?: | ^ $ . * + ? {2} {1,} \i \C \d \. \n \- \p{Lu} \P{L} [a-z] [^a] [\w]
    [^\s] [a&&B] [A-Z-[B]] [a-z-[a-c-[a]]] [^a-[B]] [\p{L}-[é]] [-a] [\i-[:]] (a)\1""".split()


@settings(max_examples=400, deadline=None)
@given(
    st.lists(st.sampled_from(PIECES), max_size=4).map("".join),
    st.lists(st.text("aBcé&-:_$1 \r\n", max_size=3), min_size=5, max_size=5),
    st.sampled_from([("", 0), ("s", re.DOTALL), ("m", re.MULTILINE)]),
)
def test_a_pattern_means_what_it_does_to_elementpath(pattern, texts, flags):
    letters, bits = flags
    try:
        reference = re.compile(translate_pattern(pattern, bits), bits)
    except (RegexError, re.error):
        assume(False)
    ours = compiled(pattern, letters)
    assert [ours.search(text) for text in texts] == [bool(reference.search(text)) for text in texts]


@pytest.mark.parametrize(
    ("pattern", "flags", "good", "bad"),
    [
        (r"^\w+$", "", "e\u0301+", "a_b"),
        (r"^\s$", "", "\t", "\xa0"),
        (r"^\p{Lu}a$", "i", "ÉA", "éa"),
        (r"^\p{IsBasicLatin}+$", "", "a1", "é"),
        ("a b[ ]", "x", "ab ", "a b"),
        ("a.$", "q", "a.$", "ab"),
        # These are not XPath's, and keep Python's meaning throughout.
        (r"^(?!x)\w+$", "", "a_b\n", "xa"),
        (r"\bab\b", "", "c ab", "cab"),
        (r"^[\w-.]+$", "", "a_-.b", "a,b"),
        (r"^https?:\/\/", "", "http://", "ftp://"),
        (r"^[a]]$", "", "a]", "a"),
    ],
)
def test_xpath_s_meanings_and_else_python_s(pattern, flags, good, bad):
    assert [compiled(pattern, flags).search(text) for text in (good, bad)] == [True, False]


@pytest.mark.parametrize(
    "pattern", ["[z-a]", "a)", r"\p{Nothing}", "((a{999}){999}){999}", "[a" * 3000]
)
def test_a_bad_pattern_is_refused(pattern):
    with pytest.raises(ValueError, match=r"\w"):
        compiled(pattern)
