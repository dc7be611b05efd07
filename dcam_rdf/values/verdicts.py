"""What a rule makes of one string."""

from __future__ import annotations

from typing import NamedTuple

from dcam_rdf.model import Value


class Fault(NamedTuple):
    """Something that is wrong with a string, which lint reports as a note."""

    rule: str
    """The name of the note, such as ``ambiguous-date``."""
    problem: str
    """The words that follow the string in a message, such as "is not a language code"."""
    right: str | None = None
    """What the string should be, if that is known."""


class Verdict(NamedTuple):
    """The value that `refine` puts in a string's place, and the fault that lint reports.

    Either may be missing. A good date has no fault, and yet it gains a scheme. A date with two
    meanings has a fault, but no value.
    """

    value: Value | None = None
    fault: Fault | None = None


# The verdict on a string that is neither to be changed nor to be reported.
NOTHING = Verdict()
