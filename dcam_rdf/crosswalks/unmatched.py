"""The list of the texts that were not matched. Filled in, it is a lookup."""

from __future__ import annotations

import os
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress

from dcam_rdf.crosswalks.lookups import HEADINGS, key_of
from dcam_rdf.errors import FileError
from dcam_rdf.io.encodings import BYTE_ORDER_MARK
from dcam_rdf.io.limits import Limits
from dcam_rdf.io.scratch import database
from dcam_rdf.model.uris import uriref
from dcam_rdf.sheets.cells import escaped, line_of
from dcam_rdf.sheets.rows import TextRows
from dcam_rdf.sheets.term_cells import name_of
from dcam_rdf.values.changes import Unmatched

_STORED_AT_ONCE = 5000
# A spreadsheet program may have saved the list with quotation marks, and with another delimiter.
_HEADER_OF_A_LIST = re.compile(r'"?text"?(?P<delimiter>[,;\t])"?uri"?[,;\t]"?label')
# The spellings of one text match alike, so they share a row, under the commonest of them.
_COMMONEST_FIRST = """
    WITH spellings AS (
        SELECT key, property, text, sum(uses) AS uses, max(note) AS note
        FROM texts GROUP BY key, property, text
    ), ranked AS (
        SELECT key, property, text, sum(uses) OVER one_text AS total,
            max(note) OVER one_text AS note,
            row_number() OVER (PARTITION BY key, property ORDER BY uses DESC, text) AS rank
        FROM spellings WINDOW one_text AS (PARTITION BY key, property)
    )
    SELECT text, property, total, note FROM ranked WHERE rank = 1 ORDER BY total DESC, key, property
"""


def refuse_if_filled_in(path: str) -> None:
    """A new list may not take the place of one in which someone has given texts their URIs."""
    if not os.path.isfile(path):
        return
    with suppress(OSError), open(path, encoding="utf-8-sig", errors="replace", newline="") as lines:
        header = _HEADER_OF_A_LIST.match(lines.readline())
        if header is None:
            return
        for row in TextRows(lines, header["delimiter"], Limits().literal):
            uri_and_label = row.cells[1:3]
            if any(uri_and_label):
                problem = (
                    "this list has been filled in, so it is kept; name another for the new one"
                )
                raise FileError(problem, source=path)


class UnmatchedTexts:
    """Counts any number of texts, in the temporary folder."""

    def __init__(self) -> None:
        self._waiting: Counter[Unmatched] = Counter()
        self._database = database(self)
        self._database.execute("CREATE TABLE texts (key, property, text, note, uses)")

    def add(self, texts: Counter[Unmatched]) -> None:
        self._waiting.update(texts)
        if len(self._waiting) >= _STORED_AT_ONCE:
            self._store()

    def _store(self) -> None:
        rows = []
        for (text, property, doubt), uses in self._waiting.items():
            on_one_line = " ".join(text.split())
            rows.append((key_of(text), str(property or ""), on_one_line, doubt or "", uses))
        self._database.executemany("INSERT INTO texts VALUES (?, ?, ?, ?, ?)", rows)
        self._waiting.clear()

    def lines(self) -> Iterator[str]:
        """The file. The byte-order mark tells a spreadsheet program that it is UTF-8."""
        self._store()
        yield BYTE_ORDER_MARK + line_of(HEADINGS, ",")
        for text, property, count, note in self._database.execute(_COMMONEST_FIRST):
            property_name = name_of(uriref(property)) if property else ""
            note_cell = escaped(note) if note else ""
            yield line_of([escaped(text), "", "", property_name, str(count), note_cell], ",")
