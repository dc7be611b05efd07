"""What a rule makes of one string."""

from __future__ import annotations

from typing import NamedTuple

from dcam_rdf.model import Value


class Fault(NamedTuple):
    rule: str
    problem: str
    """It follows the string in a message."""
    right: str | None = None
    """What the string should be."""


class Verdict(NamedTuple):
    """Good data has no fault, though it may gain a scheme. A doubtful meaning has no value."""

    value: Value | None = None
    fault: Fault | None = None


NOTHING = Verdict()
