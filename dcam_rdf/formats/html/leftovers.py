"""What a web page may hold beside its record."""

from __future__ import annotations

from dcam_rdf.formats.opening import OpenSource
from dcam_rdf.formats.records import Record
from dcam_rdf.formats.serializing import serialize


def rest_of_page(opened: OpenSource) -> str | None:
    """A page holds more than its record, unless it is just what we would write for that record."""
    written: list[str | bytes] = []
    for item in opened.items():
        if isinstance(item, Record):
            serialized, _ = serialize(item, opened.format, allow_loss=True)
            written += opened.format.new_joiner().document_of(serialized)
    if "".join(map(str, written)) == opened.reading.document.text():
        return None
    return "the rest of the page"
