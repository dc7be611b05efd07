"""The limits that keep hostile or broken input from exhausting the machine."""

from __future__ import annotations

from dataclasses import dataclass

from dcam_rdf.errors import LimitError

_LEAST_EXPANSION = 256 << 20
_EXPANSION_RATIO = 200
_LEAST_TAGS = 5_000_000
_TAGS_TO_A_BYTE = 10
_REFUSALS = {
    "entities": "XML entity expansion exceeds the limit of {:,} characters",
    "depth": "nesting depth exceeds the limit of {:,} levels",
    "literal": "a literal exceeds the size limit of {:,} characters",
    "decompressed": "the decompressed size exceeds the limit of {:,} bytes",
    "attributes": "a tag exceeds the limit of {:,} attributes",
    "tags": "the workbook's cells, even if empty, exceed the limit of {:,} XML tags",
}


@dataclass(frozen=True, kw_only=True)
class Limits:
    """How much input may ask for. Each default lies well above real data."""

    entities: int = 50_000_000
    """Characters that the entities of one XML document may expand to."""
    depth: int = 10_000
    """Levels of nested elements, brackets or JSON objects."""
    literal: int = 10_000_000
    """Characters in one literal."""
    decompressed: int | None = None
    """Bytes that one file may expand to. None is 256 MiB or 200 times its size, if more."""
    attributes: int = 10_000
    """Attributes in one tag of an HTML page."""
    tags: int | None = None
    """XML tags in one workbook. None is 5,000,000 or 10 for each of its bytes, if more."""

    def expansion_of(self, compressed_size: int) -> int:
        """The most bytes that a file of this size may expand to."""
        if self.decompressed is None:
            return max(_LEAST_EXPANSION, _EXPANSION_RATIO * compressed_size)
        return self.decompressed

    def tags_of(self, workbook_size: int) -> int:
        """The most XML tags that a workbook of this size may have."""
        if self.tags is None:
            return max(_LEAST_TAGS, _TAGS_TO_A_BYTE * workbook_size)
        return self.tags


def exceeded(
    name: str, limit: int, line: int | None = None, *, ceiling: int | None = None
) -> LimitError:
    """The refusal for one limit. A ``ceiling`` is what the parser underneath can bear."""
    if ceiling is not None and ceiling <= limit:
        refusal = _REFUSALS[name].format(ceiling)
        return LimitError(f"{refusal}, the most that this format's parser can take", line=line)
    refusal = _REFUSALS[name].format(limit)
    return LimitError(f"{refusal}; raise it with --limit {name}=N or Limits({name}=N)", line=line)
