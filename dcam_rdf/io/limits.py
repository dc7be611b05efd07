"""The limits that keep hostile or broken input from exhausting the machine."""

from __future__ import annotations

from dataclasses import dataclass

from dcam_rdf.errors import LimitError
from dcam_rdf.option_names import option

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
    """The bounds that keep hostile or broken input from exhausting the machine.

    Pass it as ``limits=`` to a function that reads. Input beyond a limit gives a `LimitError`. Each
    default lies well above real data, and each attribute is a keyword of the constructor.

    Some parsers have a ceiling of their own, which no limit can raise. JSON and JSON-LD, for
    example, may nest only 250 levels deep.

    Attributes:
        entities: The characters that the entities of one XML document may expand to.
        depth: The levels of nested elements, brackets or JSON objects.
        literal: The characters in one literal.
        decompressed: The bytes that one compressed file, archive member or workbook may expand to.
            None means 256 MiB, or 200 times its size if that is more.
        attributes: The attributes in one tag of an HTML page.
        tags: The XML tags in one workbook. None means 5,000,000, or 10 for each byte of the file if
            that is more.

    Example:
        >>> import dcam_rdf as dcam
        >>> text = '<http://example.org/book> <http://purl.org/dc/terms/title> "Emma" .'
        >>> dcam.loads(text, limits=dcam.Limits(literal=1000, depth=20)).text("dcterms:title")
        'Emma'
    """

    entities: int = 50_000_000
    depth: int = 10_000
    literal: int = 10_000_000
    decompressed: int | None = None
    attributes: int = 10_000
    tags: int | None = None

    def expansion_of(self, compressed_size: int) -> int:
        """Give the most bytes that a file of ``compressed_size`` bytes may expand to."""
        if self.decompressed is None:
            return max(_LEAST_EXPANSION, _EXPANSION_RATIO * compressed_size)
        return self.decompressed

    def tags_of(self, workbook_size: int) -> int:
        """Give the most XML tags that a workbook of ``workbook_size`` bytes may have."""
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
    return LimitError(f"{refusal}; raise it with {option('limit', name)}", line=line)
