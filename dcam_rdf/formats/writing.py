"""What every writer works with: its account of losses, and the piece of output that it makes."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import islice

from dcam_rdf.formats.records import Record
from dcam_rdf.model import Description, Statement
from dcam_rdf.model.namespaces import short_name
from dcam_rdf.model.values import cite
from dcam_rdf.notices import Notices

# Stands in each blank node label of a record until its place in the output is known. No writer
# lets this character through from data.
SCOPE = "\0"


@dataclass
class Part:
    """One record, written. A format's joiner makes a document of any number of parts."""

    body: Iterable[str]
    """It can be gone through once."""
    prefixes: Mapping[str, str] = field(default_factory=dict)
    file: str | None = None
    identifier: str | None = None
    scope: str = ""
    """Tells this output's blank nodes from those of the other parts of one conversion."""
    may_lose: bool = False
    """For the limits that only the whole document can reach."""


class Writing:
    """The writing of one record."""

    def __init__(self, record: Record) -> None:
        self.record = record
        self.description_set = record.description_set
        self.notices = Notices(record.source)
        self.losses: list[str] = []

    def lose(self, description: Description, statement: Statement, what: str) -> None:
        """Name a statement, or a part of one, that the format cannot hold."""
        prefixes = self.description_set.prefixes
        about = f" about <{description.uri}>" if description.uri else ""
        name = short_name(statement.property, prefixes)
        self.losses.append(f"{name} {cite(statement.value, prefixes)}{about}: {what}")

    def part(self, body: Iterable[str], prefixes: Mapping[str, str] | None = None) -> Part:
        """The body is made now, so that its losses are known before any of it is written."""
        return self.streamed(list(body), prefixes)

    def streamed(self, body: Iterable[str], prefixes: Mapping[str, str] | None = None) -> Part:
        """For a format that loses nothing, the body may be made as it is written."""
        return Part(body, prefixes or {}, self.record.file, self.record.identifier)


def in_pieces(texts: Iterable[str], between: str = "") -> Iterator[str]:
    """Texts joined by the thousand, which travel and are written faster than one by one."""
    rest = iter(texts)
    return iter(lambda: between.join(islice(rest, 1000)), "")
