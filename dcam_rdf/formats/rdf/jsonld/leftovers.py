"""What JSON-LD may hold beside its records."""

from __future__ import annotations

import json
from collections.abc import Iterator

from dcam_rdf.errors import quoted
from dcam_rdf.formats.opening import OpenSource
from dcam_rdf.io.sources import Source

_KEYWORDS_OF_DATA = {
    *("@base", "@container", "@context", "@graph", "@id", "@included", "@language", "@list"),
    *("@nest", "@prefix", "@protected", "@reverse", "@set", "@type", "@value", "@version"),
    "@vocab",
}


def first_ignored(opened: OpenSource) -> str | None:
    """JSON-LD makes no triples of an index, of a key that is defined as null, or of ``@note``."""
    texts = [opened.reading.document.text()]
    for path in (opened.reading.options.get("contexts") or {}).values():
        texts.append(_text_of(Source.of(path)))
    for text in texts:
        for key, value, is_in_context in _members_of(json.loads(text), is_in_context=False):
            if key.startswith("@") and key not in _KEYWORDS_OF_DATA:
                return f"its {quoted(key)}"
            if is_in_context and value == "@index":
                return "the keys of its index"
            if is_in_context and value is None and key not in ("@language", "@base", "@vocab"):
                return "the keys that its context defines as null"
    return None


def _text_of(source: Source) -> str:
    with source.open() as stream:
        return stream.read().decode("utf-8-sig")


def _members_of(node: object, *, is_in_context: bool) -> Iterator[tuple[str, object, bool]]:
    """Each key with its value, or with each of the values in its array."""
    if isinstance(node, list):
        for one in node:
            yield from _members_of(one, is_in_context=is_in_context)
    elif isinstance(node, dict):
        for key, value in node.items():
            values = value if isinstance(value, list) else [value]
            for one in values:
                yield key, one, is_in_context
            yield from _members_of(value, is_in_context=is_in_context or key == "@context")
