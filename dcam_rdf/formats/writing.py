"""What every writer works with.

A writer is a function that takes the `Writing` of one record, and returns a `SerializedRecord`. It
may run in a worker. The format's `Joiner` then makes one document of the serialized records.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import TYPE_CHECKING, NamedTuple

from dcam_rdf.formats.records import Record
from dcam_rdf.model import Description, Statement
from dcam_rdf.model.namespaces import short_name
from dcam_rdf.model.values import cite
from dcam_rdf.notices import Notices

if TYPE_CHECKING:
    from dcam_rdf.formats.rdf.jsonld.framing import Frame

# A writer puts this in each blank node label, and the joiner replaces it with what tells the
# record's labels from those of the others. No writer lets this character through from data.
SCOPE = "\0"
_TEXTS_TO_A_PIECE = 1000


class Layout(NamedTuple):
    """The shape in which the user wants a document. `dumps` explains each field."""

    nested: bool = False
    fragment: bool = False
    frame: Frame | None = None


DEFAULT_LAYOUT = Layout()


@dataclass
class SerializedRecord:
    """One record as text, but without what a document needs around and between its records."""

    body: Iterable[str]
    """The text in pieces. It can be gone through only once."""
    prefixes: Mapping[str, str] = field(default_factory=dict)
    """Those that the text uses."""
    file: str | None = None
    identifier: str | None = None
    shared_pieces: Mapping[int, str] = field(default_factory=dict)
    """By their positions, the pieces that give a value URI its scheme or its strings, each with the
    triples that it stands for. Records that are merged into one graph need say those only once."""


class Loss(NamedTuple):
    """A statement, or a part of one, that a format cannot hold."""

    property_name: str
    statement: str
    """Its value and its subject, as a message cites them."""
    what: str

    @property
    def topic(self) -> str:
        """What it has in common with the same loss in other statements."""
        return f"{self.property_name}: {self.what}"

    def __str__(self) -> str:
        return f"{self.property_name} {self.statement}: {self.what}"


class Writing:
    """The writing of one record, with the account of what the format cannot hold."""

    def __init__(self, record: Record, layout: Layout) -> None:
        self.record = record
        self.layout = layout
        self.description_set = record.description_set
        self.notices = Notices(record.source)
        self.losses: list[Loss] = []

    def lose(self, description: Description, statement: Statement, what: str) -> None:
        """Name a statement, or a part of one, that the format cannot hold."""
        prefixes = self.description_set.prefixes
        name = short_name(statement.property, prefixes)
        value = cite(statement.value, prefixes)
        about = f" about <{description.uri}>" if description.uri else ""
        self.losses.append(Loss(name, f"{value}{about}", what))

    def serialized(
        self, body: Iterable[str], prefixes: Mapping[str, str] | None = None
    ) -> SerializedRecord:
        """The result. The body is made now, so that its losses are known before it is written."""
        return self.streamed(list(body), prefixes)

    def streamed(
        self, body: Iterable[str], prefixes: Mapping[str, str] | None = None
    ) -> SerializedRecord:
        """The result in a format that loses nothing, whose body may be made as it is written."""
        return SerializedRecord(body, prefixes or {}, self.record.file, self.record.identifier)


class Joiner:
    """Makes one document of serialized records, as they come. This plain one only chains them.

    Call `add` for each record and then `end`, and write all that each call gives before the next.
    """

    def __init__(self, *, scope: str = "", allow_loss: bool = False) -> None:
        self.scope = scope
        """What tells this document's blank nodes from those in the other files of a conversion."""
        self.allow_loss = allow_loss
        """Whether to go on at a limit that only the whole document can reach."""
        self.notices = Notices()

    def add(self, record: SerializedRecord) -> Iterable[str | bytes]:
        return record.body

    def end(self) -> Iterable[str | bytes]:
        return ()

    def document_of(self, record: SerializedRecord) -> Iterator[str | bytes]:
        """The whole document, where there is only this one record."""
        yield from self.add(record)
        yield from self.end()


def in_pieces(texts: Iterable[str], between: str = "") -> Iterator[str]:
    """Texts joined by the thousand, which travel and are written faster than one by one."""
    rest = iter(texts)
    while piece := between.join(islice(rest, _TEXTS_TO_A_PIECE)):
        yield piece


def in_pieces_with_shared(
    texts: Sequence[str], shared: Mapping[int, str], between: str = ""
) -> tuple[list[str], dict[int, str]]:
    """As `in_pieces`, but each of the ``shared`` texts is a piece of its own. Gives those too."""
    pieces: list[str] = []
    shared_pieces = {}
    start = 0
    for position, triples in shared.items():
        pieces += in_pieces(texts[start:position], between)
        shared_pieces[len(pieces)] = triples
        pieces.append(texts[position])
        start = position + 1
    pieces += in_pieces(texts[start:], between)
    return pieces, shared_pieces
