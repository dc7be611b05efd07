"""What a reply says of its place in a harvest. `collection.harvests` puts the pages together.

Every run imports this module, so it must not import lxml or the rest of its package.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from dcam_rdf.errors import DcamError, DcamWarning

DELETED_RECORDS = "deleted-records"


@dataclass
class Paging:
    """The facts by which one page of a harvest is linked to the next."""

    repository: str = ""
    request: str = ""
    """The arguments that chose the records, if the reply repeats them."""
    follows: str | None = None
    """The token that it answers, if it says."""
    is_first: bool = False
    token: str | None = None
    """What to ask with for more."""
    record_count: int = 0
    """The records in this page, with the deleted and the bad ones."""
    cursor: int = 0
    """The records in the pages before it, if it says."""
    list_size: int = 0
    """The records in all the pages together, if it says."""
    owes_records: bool = False
    """Whether it answers a request for records, and gives no reason for having none."""


class Page(DcamWarning):
    """The end of a reply. Its message is given only if its token leads to no other page."""

    paging: Paging


class Deletion(DcamWarning):
    """The header of a record that the repository has deleted."""

    identifier: str | None

    @classmethod
    def of(cls, identifier: str | None, source: str | None, line: int) -> Deletion:
        name = f"the record {identifier}" if identifier else "a record without an identifier"
        deletion = cls(f"{name} is deleted", rule=DELETED_RECORDS, source=source, line=line)
        deletion.identifier = identifier
        return deletion


@dataclass
class Reply:
    """What a wrapper has said so far beside its records."""

    paging: Paging = field(default_factory=Paging)
    token_in_words: str = ""
    """How a message names the token, such as "the next record position 11"."""
    token_line: int | None = None
    pending: list[DcamWarning | DcamError] = field(default_factory=list)
    """The server's warnings and errors that the reader has yet to pass on."""
    has_records: bool = False
    read_record: Callable[..., Any] | None = None
    """What reads its records in place of the wrapper's own function, if they inherit from it."""

    def continues(self, token: str | None, in_words: str, line: int) -> None:
        """Keep the token that asks for the next page. An empty one marks the last page."""
        self.paging.token = token or None
        self.token_in_words = in_words
        self.token_line = line

    def page(self, source: str) -> Page:
        """The item that marks the end of this reply."""
        message = f"the harvest is incomplete: the reply ends with {self.token_in_words}"
        page = Page(message, rule="resumption-token", source=source, line=self.token_line)
        page.paging = self.paging
        return page
