"""Keeping together the files of one item of DSpace's Simple Archive Format.

An item is a folder with a ``dublin_core.xml``, and a ``metadata_*.xml`` for each further schema.
They are one record, and so must be one input.
"""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

from dcam_rdf.collection.inputs import InputFile, InputItem
from dcam_rdf.errors import FileError

_MAIN_FILE = "dublin_core.xml"
_ITEM_FILE = re.compile(r"(?P<folder>.*)(?<![^/\\])(dublin_core|metadata_[\w\-]+)\.xml", re.DOTALL)
# The files of an item are held in memory, and one as large as this is no item's.
_TOO_LARGE = 1 << 22


def with_companions(found: Iterable[InputItem]) -> Iterator[InputItem]:
    """The same inputs, with each ``metadata_*.xml`` as a companion of its ``dublin_core.xml``.

    The files of an item are held back until the search leaves their folder.
    """
    held: list[InputFile] = []
    held_folder = ""
    for item in found:
        if not isinstance(item, InputFile):
            yield item
            continue
        name = item.source.name
        item_folder = _item_folder(name)
        if item_folder is None:
            has_left_folder = bool(name) and not name.startswith(held_folder)
        else:
            has_left_folder = item_folder != held_folder
        if held and has_left_folder:
            yield from _as_one_input(held)
            held = []
        if item_folder is not None and item.size < _TOO_LARGE:
            held.append(item)
            held_folder = item_folder
        else:
            yield item
    yield from _as_one_input(held)


def _item_folder(name: str) -> str | None:
    """The folder of a file that is named as an item's are."""
    if not name.endswith(".xml"):
        return None
    match = _ITEM_FILE.fullmatch(name)
    return match["folder"] if match else None


def _as_one_input(files: list[InputFile]) -> Iterator[InputItem]:
    main_files = [file for file in files if os.path.basename(file.source.name) == _MAIN_FILE]
    if len(main_files) != 1 or len(files) == 1:
        yield from files
        return
    (main,) = main_files
    companions = []
    for file in files:
        if file is main:
            continue
        try:
            companions.append(file.source.in_memory())
        except FileError as error:
            yield error
    source = replace(main.source, companions=tuple(companions))
    yield replace(main, source=source, changed=max(file.changed for file in files))
