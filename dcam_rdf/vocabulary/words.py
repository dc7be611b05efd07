"""The words in a rich representation."""

from __future__ import annotations

import html
import re
from html.parser import HTMLParser
from typing import Any

from dcam_rdf.model import RichRepresentation, ValueString

# <![CDATA[a < b]]>, or a section that is never closed
_CDATA_SECTION = re.compile(r"<!\[CDATA\[(?P<text>.*?)(?:\]\]>|\Z)", re.DOTALL)
# These elements part the words on either side of their tags.
_BLOCK_ELEMENTS = frozenset("br dd div dt h1 h2 h3 h4 h5 h6 li p td th tr".split())
_WORDLESS_ELEMENTS = ("script", "style")


def text_in(string: ValueString) -> ValueString | None:
    """The words of a rich representation that is text or markup. Any other string has none."""
    rich = RichRepresentation.from_value_string(string)
    if rich is None:
        return None
    try:
        text = rich.data.decode()
    except UnicodeDecodeError:
        return None
    media_type, _, _ = rich.media_type.lower().partition(";")
    if media_type.endswith(("xml", "html")):
        text = _words_in_markup(text)
    elif media_type != "text/plain":
        return None
    return ValueString(text) if text.strip() else None


def _words_in_markup(markup: str) -> str:
    markup = _CDATA_SECTION.sub(lambda section: html.escape(section["text"]), markup)
    # Any other marked section can make the parser raise an error, so it is made a comment.
    markup = markup.replace("<![", "<!-")
    collector = _TextCollector()
    collector.feed(markup)
    collector.close()
    words = "".join(collector.pieces).split()
    return " ".join(words)


class _TextCollector(HTMLParser):
    """Collects the text between the tags of HTML or XML."""

    def __init__(self) -> None:
        super().__init__()
        self.pieces: list[str] = []

    def set_cdata_mode(self, elem: str, **options: Any) -> None:
        # Newer Pythons ask for this in <title>, <textarea> and others too, whose words are wanted.
        if elem in _WORDLESS_ELEMENTS:
            super().set_cdata_mode(elem, **options)

    def handle_data(self, data: str) -> None:
        is_in_wordless_element = bool(self.cdata_elem)
        if not is_in_wordless_element:
            self.pieces.append(data)

    def handle_starttag(self, tag: str, attrs: object) -> None:
        self.handle_endtag(tag)

    def handle_endtag(self, tag: str) -> None:
        if tag in _BLOCK_ELEMENTS:
            self.pieces.append(" ")
