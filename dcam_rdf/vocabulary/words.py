"""The words in a rich representation."""

from __future__ import annotations

import html
import re
from html.parser import HTMLParser
from typing import Any

from dcam_rdf.model import ValueString

_CDATA = re.compile(r"<!\[CDATA\[(.*?)(?:\]\]>|\Z)", re.DOTALL)


def text_in(string: ValueString) -> ValueString | None:
    """The words of a rich representation that is text or markup."""
    for rich in string.rich_representations:
        kind = rich.media_type.partition(";")[0].lower()
        try:
            text = rich.data.decode()
        except UnicodeDecodeError:
            return None
        if kind.endswith(("xml", "html")):
            text = _Words(text).text
        elif kind != "text/plain":
            return None
        return ValueString(text) if text.strip() else None
    return None


class _Words(HTMLParser):
    _BLOCKS = frozenset("br dd div dt h1 h2 h3 h4 h5 h6 li p td th tr".split())

    def __init__(self, markup: str) -> None:
        super().__init__()
        self._pieces: list[str] = []
        markup = _CDATA.sub(lambda section: html.escape(section[1]), markup)
        self.feed(markup.replace("<![", "<!-"))  # other marked sections can make the parser raise
        self.close()
        self.text = " ".join("".join(self._pieces).split())

    def set_cdata_mode(self, elem: str, **options: Any) -> None:
        # Newer Pythons ask for this in <title>, <textarea> and others too, whose words we want.
        if elem in ("script", "style"):
            super().set_cdata_mode(elem, **options)

    def handle_data(self, data: str) -> None:
        if not self.cdata_elem:  # within <script> or <style>
            self._pieces.append(data)

    def handle_starttag(self, tag: str, attrs: object) -> None:
        self.handle_endtag(tag)

    def handle_endtag(self, tag: str) -> None:
        if tag in self._BLOCKS:
            self._pieces.append(" ")
