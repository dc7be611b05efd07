"""The account of what `refine` or `crosswalk` did."""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

from rdflib import URIRef

from dcam_rdf.model import Statement

# What the changes of each rule are called in a tally.
COUNTED_AS = {
    "date": "dates given W3CDTF or EDTF",
    "language": "languages given their tag",
    "type": "types given their DCMI URI",
    "media-type": "formats given their media type",
    "rights": "rights given their canonical URI",
    "doi": "DOIs given their URI",
    "mojibake": "texts decoded again",
    "double-escape": "texts unescaped",
    "white-space": "texts rid of stray spaces",
    "language-tag": "language tags mended, or taken off a date, code or address",
    "list": "values taken out of lists",
    "repeated-statement": "repeated statements removed",
}
# A cell holds no scheme and no URI beside its text, so two of those would say too much.
COUNTED_AS_IN_SHEET = COUNTED_AS | {
    "date": "dates rewritten as W3CDTF or EDTF",
    "type": "types given their DCMI spelling",
}


class Change(NamedTuple):
    """One thing that one rule did to a statement."""

    statement: Statement
    """The statement as it was read."""
    rule: str
    """From `refine`, a key of `COUNTED_AS`."""
    before: str
    after: str
    scheme: str | None = None
    """The encoding scheme of the new value, where the rule gave one."""


class Unmatched(NamedTuple):
    """A text for which a crosswalk has found no match."""

    text: str
    property: URIRef | None
    """The one that it came with."""
    doubt: str | None
    """What it might be, if it is ambiguous."""


class ChangeLog(Counter[str]):
    """A tally that also lists each change, and each text that was not matched."""

    def __init__(self, *, is_listed: bool = True) -> None:
        super().__init__()
        self.is_listed = is_listed
        """Whether anybody wants the changes. If not, a transform may spare itself the list."""
        self.changes: list[Change] = []
        self.unmatched: list[Unmatched] = []
