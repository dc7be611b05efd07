"""The table of what a transform changed, for a spreadsheet."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext

from dcam_rdf.formats.records import Record, position_of
from dcam_rdf.formats.tables.listings import listed, listing
from dcam_rdf.io.targets import Writable, is_path, replacing, write_to
from dcam_rdf.model.namespaces import plain_name
from dcam_rdf.values.changes import Change

_HEADINGS = ("record", "line", "property", "rule", "before", "after", "scheme", "file")


def rows_of(record: Record, changes: list[Change]) -> str:
    rows = []
    for statement, rule, before, after, scheme in changes:
        file, line = position_of((record.lines or {}).get(id(statement)), record)
        where = record.source, line, plain_name(statement.property)
        rows.append(listed([*where, rule, before, after, scheme and plain_name(scheme), file]))
    return "".join(rows)


@contextmanager
def change_list(target: Writable) -> Iterator[Callable[[str], object]]:
    """Takes rows as they come. A file is put in place only if the block ends well."""
    with replacing(target) if is_path(target) else nullcontext(target) as stream:
        write_to(stream, listing([_HEADINGS]))
        yield lambda rows: write_to(stream, [rows])
