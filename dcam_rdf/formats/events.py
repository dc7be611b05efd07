"""The events of a harvest, which travel between its records. `collection.harvests` judges them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from dcam_rdf.errors import DcamWarning

# The rule of the warnings that count or name deleted records.
DELETED_RECORDS = "deleted-records"


@dataclass(frozen=True)
class Deletion:
    """The news that a repository has deleted a record, as ``on_deleted`` gets it.

    Attributes:
        identifier: The identifier in the record's OAI-PMH header, or None if that has none.
        datestamp: The header's datestamp as it is written, or None.
        file: The name of the file.
        line: The line on which the record starts.

    Example:
        >>> import dcam_rdf as dcam
        >>> from io import StringIO
        >>> reply = StringIO('''<record xmlns="http://www.openarchives.org/OAI/2.0/">
        ...     <header status="deleted">
        ...         <identifier>oai:example.org:7</identifier><datestamp>2020-01-31</datestamp>
        ...     </header></record>''')
        >>> list(dcam.iter_records(reply, on_deleted=print))
        Deletion(identifier='oai:example.org:7', datestamp='2020-01-31', file='<stream>', line=1)
        []
    """

    identifier: str | None
    datestamp: str | None
    file: str
    line: int


def warning_of(deletion: Deletion) -> DcamWarning:
    """The warning that names a deleted record."""
    identifier = deletion.identifier
    name = f"the record {identifier}" if identifier else "a record without an identifier"
    message = f"{name} is deleted"
    return DcamWarning(message, rule=DELETED_RECORDS, source=deletion.file, line=deletion.line)


class Delivery(NamedTuple):
    """The news that a record was read, with the names that no other record should have."""

    identifier: str | None
    """The one in its OAI-PMH header, or in a sheet's column of resources."""
    subject: str | None
    """The URI that its description was given, if that is another."""
    file: str
    line: int


@dataclass
class Page:
    """One reply, with the facts by which it is linked to the next. It comes after its records."""

    file: str = ""
    repository: str = ""
    request: str = ""
    """The arguments that chose the records, if the reply repeats them."""
    follows: str | None = None
    """The token that it answers, if it says."""
    is_first: bool = False
    token: str | None = None
    """What to ask with for more."""
    token_in_words: str = ""
    """How a message names the token, such as "the next record position 11"."""
    token_line: int | None = None
    record_count: int = 0
    """The records in this page, with the deleted and the bad ones."""
    cursor: int = 0
    """The records in the pages before it, if it says."""
    list_size: int = 0
    """The records in all the pages together, if it says."""
    owes_records: bool = False
    """Whether it answers a request for records, and gives no reason for having none."""

    def continues(self, token: str | None, in_words: str, line: int) -> None:
        """Keep the token that asks for the next page. An empty one marks the last page."""
        self.token = token or None
        self.token_in_words = in_words
        self.token_line = line


HarvestEvent: TypeAlias = Deletion | Delivery | Page
