"""Forms from each level of the Library of Congress's specification."""

import pytest

from dcam_rdf.values.edtf import is_edtf

VALID = """1985-04-12 1985-04-12T23:20:30 1985-04-12T23:20:30-04 1964/2008 2004-02-01/2005 Y170000002 2001-21
    1984? 2004-06~ 2004-06-11% 201X 1985-XX-XX 1985-04-12/.. /1985 1984~/2004-06 -1985 Y-17E7 1950S2 2001-34
    [1667,1668,1670..1672] [..1760-12-03] {1960,1961-12} ?2004-06-~11 156X-12-25 1984-1X XXXX-12-XX"""
INVALID = "85 1985-13 1985-02-30 1985-42 2001-21-01 2008/1964 / ../.. 1985-04-12T25:00:00 1985-4 Y1985 1985?? ?1989? ~1989% 2004-?06? 1980/?1989? [] c1985"


@pytest.mark.parametrize("text", VALID.split())
def test_valid(text):
    assert is_edtf(text)


@pytest.mark.parametrize("text", INVALID.split())
def test_invalid(text):
    assert not is_edtf(text)
