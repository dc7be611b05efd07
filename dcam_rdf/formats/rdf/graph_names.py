"""Giving each record of an RDF document its own blank nodes, and in a dataset its own graph."""

from __future__ import annotations

from collections import OrderedDict
from collections.abc import Iterable, Iterator
from functools import cached_property
from hashlib import blake2b
from urllib.parse import quote

from dcam_rdf.formats.records import DEFAULT_GRAPH
from dcam_rdf.formats.writing import SCOPE, Joiner, SerializedRecord
from dcam_rdf.io.scratch import UniqueNames
from dcam_rdf.model.uris import fault_of

# This bounds the memory at about 30 MB. What is forgotten is written again, which does no harm.
_MOST_REMEMBERED = 200_000


class RdfJoiner(Joiner):
    """Settles the labels of blank nodes: ``b1`` in the first record, ``r2b1`` in the second."""

    def __init__(self, *, scope: str = "", allow_loss: bool = False) -> None:
        super().__init__(scope=scope, allow_loss=allow_loss)
        self.count = 0
        """The number of records whose labels are settled."""
        self._said: OrderedDict[bytes, None] = OrderedDict()
        """A digest of each shared piece that is written, with the most recently used last."""

    def body_with_labels(self, record: SerializedRecord) -> list[str]:
        self.count += 1
        scope = self.scope if self.count == 1 else f"{self.scope}r{self.count}"
        return [piece.replace(SCOPE, scope) for piece in record.body]

    def body_in_one_graph(self, record: SerializedRecord) -> list[str]:
        """As `body_with_labels`, without what an earlier record has said of a value."""
        body = self.body_with_labels(record)
        repeated = {at for at, triples in record.shared_pieces.items() if self._is_said(triples)}
        if not repeated:
            return body
        return [piece for position, piece in enumerate(body) if position not in repeated]

    def _is_said(self, triples: str) -> bool:
        """Whether these were written before. From now on they count as written."""
        digest = blake2b(triples.encode(), digest_size=16).digest()
        if digest in self._said:
            self._said.move_to_end(digest)
            return True
        self._said[digest] = None
        if len(self._said) > _MOST_REMEMBERED:
            self._said.popitem(last=False)
        return False


class DatasetJoiner(RdfJoiner):
    """Puts each record in a graph, which a subclass spells in `graph`.

    A record keeps the name that it came with. A lone record without one is the default graph, and
    others are named after their file. A name that is taken gains a number. The first record waits
    for the second, since only then is it known whether it is alone.
    """

    def __init__(self, *, scope: str = "", allow_loss: bool = False) -> None:
        super().__init__(scope=scope, allow_loss=allow_loss)
        self._waiting: SerializedRecord | None = None

    def graph(self, name: str, body: list[str], record: SerializedRecord) -> Iterable[str]:
        """The text of one graph. Its name is in Turtle, or empty for the default graph."""
        raise NotImplementedError

    def add(self, record: SerializedRecord) -> Iterator[str]:
        if self._waiting is not None:
            yield from self._named_graph(self._waiting, is_alone=False)
            self._waiting = None
        if self.count == 0:
            self._waiting = record
        else:
            yield from self._named_graph(record, is_alone=False)

    def end(self) -> Iterator[str]:
        if self._waiting is not None:
            yield from self._named_graph(self._waiting, is_alone=True)

    @cached_property
    def _names(self) -> UniqueNames:
        return UniqueNames()

    def _named_graph(self, record: SerializedRecord, *, is_alone: bool) -> Iterable[str]:
        body = self.body_with_labels(record)
        return self.graph(self._name_for(record, is_alone), body, record)

    def _name_for(self, record: SerializedRecord, is_alone: bool) -> str:
        wants_default = record.identifier == DEFAULT_GRAPH or (is_alone and not record.identifier)
        # Files with a scope are meant to be concatenated, and their default graphs would merge.
        if wants_default and not self.scope and self._names.claim(DEFAULT_GRAPH) == DEFAULT_GRAPH:
            return ""
        name = record.identifier or record.file or "record"
        if name.startswith("_:"):
            return f"_:{self.scope}g{self.count}"
        # The name must still be a URI if it gains "~2".
        is_uri = record.identifier and not fault_of(name) and not fault_of(f"{name}~")
        if not is_uri:
            name = f"urn:x-dcam:source:{quote(name, errors='backslashreplace')}"
        return f"<{self._names.claim(name)}>"
