"""Splitting one graph into a description set for each resource.

`triple_index` gathers the triples by subject, and `partition` decides which subjects go into which
record. `Splitter` leads a graph through both.
"""

from __future__ import annotations

from collections.abc import Collection, Generator, Iterable, Iterator
from contextlib import closing

from rdflib import URIRef

from dcam_rdf.errors import counted, expect
from dcam_rdf.mapping.compact import built
from dcam_rdf.mapping.to_rdf import triples_with_lines
from dcam_rdf.mapping.triples import LightTriple
from dcam_rdf.model import DescriptionSet
from dcam_rdf.model.namespaces import as_uri
from dcam_rdf.model.source_lines import SourceLines
from dcam_rdf.notices import Notices, WarningHandler, warn, with_warnings_to
from dcam_rdf.operations.partition import Partition, choose_roots
from dcam_rdf.operations.triple_index import SqlConnection, StoredRecord, TripleIndex


def split(
    description_set: DescriptionSet,
    by: str | Iterable[str] | None = None,
    *,
    on_warning: WarningHandler | None = None,
) -> Iterator[DescriptionSet]:
    """Split a description set into one set for each of its main resources.

    The resource is its set's `primary`. The set also holds what that resource alone leads to, and a
    copy of any small description that it shares. What no set holds whole forms one last set. For a
    file that is too large for memory, use ``iter_records(path, split=True)`` instead.

    A `DcamWarning` follows the last set if there was nothing to split by, or if a blank node had to
    be copied.

    Args:
        description_set: The set to split.
        by: A class or several, each a URI or a name with a well-known prefix, such as
            "dcat:Dataset". Each instance gets a set. Without it, the sets are for what a catalogue
            lists, and for each titled resource that no other titled one leads to.
        on_warning: A function that gets each `DcamWarning`, as in `load`. It is called as you take
            the sets, and does not get the warnings of what you do between them.

    Returns:
        An iterator of `DescriptionSet`. Only one thread may use it at a time.

    Raises:
        ModelError: A class is not a valid absolute URI.
        TypeError: An argument is of the wrong type.

    Example:
        >>> import dcam_rdf as dcam
        >>> library = dcam.loads('''
        ...     @prefix dc: <http://purl.org/dc/elements/1.1/> .
        ...     <http://example.org/emma> dc:title "Emma" .
        ...     <http://example.org/persuasion> dc:title "Persuasion" .
        ... ''')
        >>> [record.text("dc:title") for record in dcam.split(library)]
        ['Emma', 'Persuasion']
    """
    expect(description_set, DescriptionSet, "description_set", "a DescriptionSet")
    # This function is no generator, so that a wrong argument is refused at the call.
    sets = _split_sets(description_set, classes_of(by))
    return with_warnings_to(on_warning, sets)


def _split_sets(
    description_set: DescriptionSet, classes: list[URIRef]
) -> Generator[DescriptionSet, None, None]:
    notices = Notices()
    for stored in split_in_memory(description_set, classes, notices, None):
        yield built(stored.description_set(Notices(), description_set.prefixes))
    warn(notices)


def classes_of(by: str | Iterable[str] | None) -> list[URIRef]:
    """The URIs of the classes that a caller has named to split by."""
    expect(by, Iterable | None, "the classes to split by", "a URI or several")
    if isinstance(by, str):
        by = [by]
    return [as_uri(name, "a class to split by") for name in by or ()]


def split_in_memory(
    description_set: DescriptionSet,
    classes: Collection[str],
    notices: Notices,
    lines: SourceLines | None,
) -> Iterator[StoredRecord]:
    """The records of a set that is in memory already, and so needs no index on disk."""
    import sqlite3

    with closing(sqlite3.connect(":memory:", check_same_thread=False)) as database:
        splitter = Splitter(database, classes)
        splitter.add(triples_with_lines(description_set, lines))
        yield from splitter.records(notices)


class Splitter:
    """Takes triples with `add`. Without ``classes``, `records` finds the records itself."""

    def __init__(self, database: SqlConnection, classes: Collection[str]) -> None:
        self._index = TripleIndex(database, classes)
        self._is_by_class = bool(classes)

    @property
    def size(self) -> int:
        """The number of triples added."""
        return self._index.triple_count

    def add(self, triples: Iterable[LightTriple[int]]) -> None:
        self._index.add(triples)

    def records(self, notices: Notices) -> Iterator[StoredRecord]:
        """The records in the order of their first triples, and then what belongs to none."""
        graph = self._index.link_graph()
        if not self._is_by_class:
            choose_roots(graph)
        if not any(graph.is_root):
            what = "is of a class to split by" if self._is_by_class else "has a title to split by"
            notices.note("not-split", f"no resource {what}, so the graph stays one record")
        roots = self._index.in_input_order(graph.roots())
        partition = Partition(graph)
        for nodes in partition.records(roots):
            yield self._index.stored_record(nodes)
        if copied := partition.copied_blank_count:
            message = f"{counted(copied, 'blank node')} had to be copied into several records"
            notices.note("shared-blank-node", f"{message}, so each has a node of its own")
