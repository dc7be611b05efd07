"""What a reply says of its place in a harvest. `collection.harvests` puts the pages together."""

from __future__ import annotations

from dataclasses import dataclass

from dcam_rdf.errors import DcamWarning


@dataclass
class Paging:
    repository: str = ""
    request: str = ""
    """The arguments that chose the records, if the reply repeats them."""
    follows: str | None = None
    """The token that it answers, if it says."""
    is_first: bool = False
    token: str | None = None
    """What to ask with for more."""


class Page(DcamWarning):
    """The end of a reply. Its message is given only if its token leads to no other page."""

    paging: Paging
