"""Statistics as JSON or CSV, and a property's values in each form. A list of values is streamed."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain
from typing import Any

from dcam_rdf.errors import printable
from dcam_rdf.formats.json.syntax import without_controls
from dcam_rdf.formats.tables.listings import listing
from dcam_rdf.model.namespaces import plain_name

# The figures of a property that CSV gives, after its name.
_CSV_FIGURES = ("records", "percent", "literals", "non_literals", "distinct", "exact")


def as_json(counts: object, indent: int | None = 2) -> str:
    return without_controls(json.dumps(counts, ensure_ascii=False, indent=indent))


def as_csv(counts: Mapping[str, Any]) -> Iterator[str]:
    """A row for each property."""
    headings = ["property", *_CSV_FIGURES]
    return listing(chain([headings], map(_csv_row, counts["properties"])))


def _csv_row(property_counts: Mapping[str, Any]) -> list[object]:
    figures = [property_counts[name] for name in _CSV_FIGURES]
    return [plain_name(property_counts["property"]), *figures]


def listed_values(values: Iterable[tuple[str, int]], kind: str) -> Iterator[str]:
    """Values with their counts, as ``"csv"``, as ``"json"``, or else as text."""
    if kind == "csv":
        return listing(chain([("value", "count")], values))
    if kind == "json":
        return _values_as_json(values)
    return _values_as_text(values)


def _values_as_json(values: Iterable[tuple[str, int]]) -> Iterator[str]:
    yield '{"values": ['
    separator = "\n  "
    for value, count in values:
        yield separator + as_json({"value": value, "count": count}, indent=None)
        separator = ",\n  "
    yield "\n]}\n"


def _values_as_text(values: Iterable[tuple[str, int]]) -> Iterator[str]:
    # The commonest value comes first, so its count sets the width of the column.
    width = None
    for value, count in values:
        if width is None:
            width = len(f"{count:,}")
        yield f"{count:>{width},}  {printable(value)}\n"
