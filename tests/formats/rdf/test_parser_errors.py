"""The faults that pyoxigraph tells apart only by the words of its messages."""

import pytest

import dcam_rdf as dcam


def test_a_string_that_is_never_closed_is_named_where_it_starts():
    with pytest.raises(dcam.ParseError, match="what starts here is never closed") as raised:
        dcam.loads('<a:s> <a:p> 1 .\n<a:s> <a:p> """a\nb\n', format="turtle")
    assert raised.value.line == 2
    assert "Parser error" not in raised.value.message


def test_a_string_too_long_for_the_parser_is_over_a_limit():
    text = "a" * (2**24 + 1)
    with pytest.raises(dcam.LimitError, match="literal"):
        dcam.loads(f'<a:s> <a:p> "{text}" .', format="nt", limits=dcam.Limits(literal=2**25))
