"""Keeping together the files of one item of DSpace's Simple Archive Format."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from dcam_rdf.errors import FileError
from dcam_rdf.io.sources import Source

if TYPE_CHECKING:
    from dcam_rdf.collection.entries import Entry, Found

_MAIN = "dublin_core.xml"
_MEMBER = re.compile(r"(.*)(?<![^/\\])(?:dublin_core|metadata_[\w\-]+)\.xml", re.DOTALL)
_LARGEST = 1 << 22


def with_items(entries: Iterable[Found]) -> Iterator[Found]:
    """``metadata_*.xml`` become companions of the ``dublin_core.xml`` in their folder."""
    held: list[tuple[Entry, Source]] = []
    folder = ""
    for found in entries:
        source = getattr(found, "source", None)
        name = source.name if isinstance(source, Source) else ""
        match = _MEMBER.fullmatch(name) if name.endswith(".xml") else None
        has_left = match[1] != folder if match else name and not name.startswith(folder)
        if held and has_left:
            yield from _joined(held)
            held = []
        if match and isinstance(source, Source) and source.size < _LARGEST:
            held.append((found, source))  # type: ignore[arg-type]
            folder = match[1]
        else:
            yield found
    yield from _joined(held)


def _joined(held: list[tuple[Entry, Source]]) -> Iterator[Found]:
    mains = [pair for pair in held if os.path.basename(pair[1].name) == _MAIN]
    if len(mains) != 1 or len(held) == 1:
        yield from (entry for entry, _ in held)
        return
    (entry, main), others = mains[0], []
    for _, source in held:
        if source is not main:
            try:
                others.append(source.in_memory())
            except FileError as error:
                yield error
    changed = max(one.changed for one, _ in held)
    yield replace(entry, source=replace(main, companions=tuple(others)), changed=changed)
