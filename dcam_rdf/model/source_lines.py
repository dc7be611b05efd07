"""The line of input on which each statement and value string of a record stood."""

from __future__ import annotations


class SourceLines:
    """The lines of one record. They are kept beside its set, which holds no positions.

    Two statements on different lines may be equal, so a statement is looked up by its identity and
    not by its value. An identity is unique only while its object lives, so each object is kept
    alive here.

    What else only the reader has seen is kept here for lint: a label such as ISSN that the name of
    a value's field gave it, and the cells of a sheet that it has trimmed.
    """

    # This default serves the many records that have no label.
    _labels: dict[tuple[str, str], str] | None = None
    padded_cells: tuple[tuple[str, str], ...] = ()
    """The property and the text of each."""

    def __init__(self) -> None:
        self._objects: list[object] = []
        self._lines: list[int] = []
        # Most records have no finding, so no line is ever asked for. This is filled in when one is.
        self._line_by_identity: dict[int, int] = {}
        self._filled_in = 0

    def add(self, statement_or_string: object, line: int) -> None:
        self._objects.append(statement_or_string)
        self._lines.append(line)

    def line_of(self, statement_or_string: object) -> int | None:
        if self._filled_in < len(self._objects):
            identities = map(id, self._objects[self._filled_in :])
            lines = self._lines[self._filled_in :]
            self._line_by_identity.update(zip(identities, lines, strict=True))
            self._filled_in = len(self._objects)
        return self._line_by_identity.get(id(statement_or_string))

    def add_label(self, property: str, text: str, label: str) -> None:
        if self._labels is None:
            self._labels = {}
        self._labels[property, text] = label

    def label_of(self, property: str, text: str) -> str | None:
        return self._labels.get((property, text)) if self._labels else None

    def __getstate__(self) -> dict[str, object]:
        # The copies of the objects will have other identities.
        return {**vars(self), "_line_by_identity": {}, "_filled_in": 0}
