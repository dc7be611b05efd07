import pickle
import re
import warnings

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dcam_rdf.validation import patterns
from dcam_rdf.validation.patterns import PatternTimeoutError, compiled

PIECES = r"a s ß é - -- && [ [^ ] [:alpha:] ( ) (?i) (?x) (?a) # | ^ $ . * + ? {2} {,2} {e} { } \w \W \s \S \d \b \] \\ \x61 [\W\d] [^\W_] [a-s]"


@settings(max_examples=1500)
@given(
    st.lists(st.sampled_from(PIECES.split()), max_size=6).map("".join),
    st.text("aAsSßé\u0301²٣_-&[]{}e:\\ \x1c\n", min_size=1, max_size=4),
)
def test_a_python_pattern_keeps_its_meaning(pattern, text):
    try:
        with warnings.catch_warnings(action="ignore"):
            expected = bool(re.search(pattern, text))
    except re.error:
        with pytest.raises(ValueError, match=r"\w"):
            compiled(pattern)
    else:
        assert compiled(pattern).search(text) == expected


@pytest.mark.parametrize(
    ("pattern", "flags", "good", "bad"),
    [
        (r"^\p{Lu}\P{Lu}+$", "", "Émile", "ÉMILE"),
        (r"^[\p{L}\p{Nd}-]+$", "", "Ж-1", "Ж 1"),
        (r"^\p{IsBasicLatin}+$", "", "a1", "é"),
        (r"^\p{IsLatin-1Supplement}$", "", "é", "e"),
        (r"^\p{IsGreek}$", "", "λ", "ἀ"),
        (r"^\\p{2}$", "", r"\pp", "p"),
        (r"^\w+$", "", "m²", "e\u0301"),
        ("^straße$", "i", "STRAßE", "STRASSE"),
        ("a.b", "s", "a\nb", "ab"),
        ("^b$", "m", "a\nb", "ab"),
        ("a b[ ]#c", "x", "ab #c", "ab "),
        ("a. (", "qix", "A. (", "ab ("),
    ],
)
def test_xml_schema_s_properties_and_sparql_s_flags(pattern, flags, good, bad):
    copy = pickle.loads(pickle.dumps(compiled(pattern, flags)))
    assert (copy.pattern, copy.search(good), copy.search(bad)) == (pattern, True, False)


@pytest.mark.parametrize(
    ("pattern", "flags", "cause"),
    [
        ("[a-", "", "unterminated"),
        (r"\p{Nothing}", "", "unknown property"),
        ("a", "g", "the flag g"),
        ("((a{999}){999}){999}", "", "repeats"),
    ],
)
def test_a_bad_pattern_is_refused_with_its_cause(pattern, flags, cause):
    with pytest.raises(ValueError, match=cause):
        compiled(pattern, flags)


def test_a_pattern_that_timed_out_is_quick_from_then_on_and_still_answers(monkeypatch):
    monkeypatch.setattr(patterns, "_SECONDS", 0.5)
    pattern, slow = compiled("^(a|aa)+$"), "a" * 24 + "!"
    assert not pattern.search(slow)
    for text in ("a" * 80 + "!", slow):
        with pytest.raises(PatternTimeoutError):
            pattern.search(text)
    assert pattern.search("aaa")
