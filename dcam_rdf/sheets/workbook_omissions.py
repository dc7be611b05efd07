"""What a workbook's sheet has that the text of its cells does not, gathered to be reported once."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Container, Sequence
from dataclasses import dataclass, field
from enum import Enum

from dcam_rdf.errors import quoted
from dcam_rdf.notices import Notices
from dcam_rdf.sheets.column_letters import letters_of

# A message names this many rows, and as many examples.
_MOST_NAMED = 5


class Omission(Enum):
    """Each kind, with the words that report it."""

    ERROR = "a cell with an error is left out"
    NO_RESULT = "a formula whose result was not saved is left out"
    DAMAGED = "a cell that cannot be read is left out"
    FORMAT = "the number format is left out, and the stored value is read"
    HIDDEN_PART = "what the number format does not show of a value is left out"
    LONG_NUMBER = "a number has more than the 15 digits that a spreadsheet keeps; retype it as text"
    LINK = "the address of a link is left out"
    COMMENT = "a comment is left out"
    HIDDEN_COLUMN = "the cells are hidden, and are read as if they were not"
    HIDDEN_ROW = "hidden rows are read as if they were not hidden"
    DRAWING = "pictures, charts and text boxes are left out"


# These leave the text of every cell as it is shown.
BESIDE_THE_TEXT = frozenset(
    [Omission.LINK, Omission.COMMENT, Omission.HIDDEN_COLUMN, Omission.HIDDEN_ROW, Omission.DRAWING]
)


@dataclass
class _Occurrences:
    """Where one kind of omission was met in one column."""

    count: int = 0
    first_rows: list[int] = field(default_factory=list)
    examples: list[str] = field(default_factory=list)

    def __str__(self) -> str:
        parts = []
        if self.first_rows:
            noun = "row" if self.count == 1 else "rows"
            rows = f"{noun} {', '.join(map(str, self.first_rows))}"
            further = self.count - len(self.first_rows)
            parts.append(f"{rows} and {further:,} more" if further else rows)
        if self.examples:
            parts.append(", ".join(map(quoted, self.examples)))
        return ": ".join(parts)


class Omissions:
    """Those of one sheet. They are complete once all its rows have been read."""

    def __init__(self) -> None:
        self._found: dict[tuple[Omission, int | None], _Occurrences] = defaultdict(_Occurrences)

    def add(
        self, kind: Omission, column: int | None = None, row: int | None = None, example: str = ""
    ) -> None:
        """Columns and rows count from 1."""
        found = self._found[kind, column]
        found.count += 1
        if row and len(found.first_rows) < _MOST_NAMED:
            found.first_rows.append(row)
        if example and example not in found.examples and len(found.examples) < _MOST_NAMED:
            found.examples.append(example)

    def report(
        self,
        notices: Notices,
        headings: Sequence[str],
        where: str = "",
        *,
        unread_columns: Container[int | None] = (),
        ignore: Container[Omission] = (),
    ) -> None:
        """Give one warning for each kind in each column, and forget them.

        ``where`` starts each message. ``unread_columns`` count from 1.
        """
        for (kind, column), found in self._found.items():
            if kind in ignore or column in unread_columns:
                continue
            place = f"in the column {_column_name(column, headings)}, " if column else ""
            details = f" ({found})" if str(found) else ""
            line = found.first_rows[0] if found.first_rows else None
            notices.note("left-out", f"{where}{place}{kind.value}{details}", line)
        self._found.clear()


def _column_name(column: int, headings: Sequence[str]) -> str:
    """Its heading, with its letter if the heading does not tell it from the others."""
    letter = letters_of(column)
    heading = headings[column - 1] if column <= len(headings) else ""
    if not heading:
        return letter
    return quoted(heading) if headings.count(heading) == 1 else f"{letter}, {quoted(heading)}"
