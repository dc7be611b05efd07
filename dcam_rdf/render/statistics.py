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

_COLUMNS = ("records", "percent", "literals", "non_literals", "distinct", "exact")


def as_json(counts: object, indent: int | None = 2) -> str:
    return without_controls(json.dumps(counts, ensure_ascii=False, indent=indent))


def as_csv(counts: Mapping[str, Any]) -> Iterator[str]:
    rows = (
        [plain_name(p["property"]), *(p[name] for name in _COLUMNS)] for p in counts["properties"]
    )
    return listing(chain([["property", *_COLUMNS]], rows))


def listed_values(values: Iterable[tuple[str, int]], kind: str) -> Iterator[str]:
    if kind == "csv":
        yield from listing(chain([("value", "count")], values))
    elif kind == "json":
        yield '{"values": ['
        for position, (value, count) in enumerate(values):
            yield f"{',' * bool(position)}\n  {as_json({'value': value, 'count': count}, None)}"
        yield "\n]}\n"
    else:
        width = 0
        for value, count in values:
            width = width or len(f"{count:,}")
            yield f"{count:>{width},}  {printable(value)}\n"
