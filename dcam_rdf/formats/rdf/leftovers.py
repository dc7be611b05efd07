"""What Turtle, its relatives and DC-Text may hold beside their records: comments."""

from __future__ import annotations

import re

from dcam_rdf.formats.opening import OpenSource
from dcam_rdf.io.sources import cut_after

# A number sign begins a comment, unless it is escaped, or is in a URI or a string.
_TOKEN = re.compile(
    rb"(?P<comment>#)|\\.|<[^>\n]*+>"
    rb'|"""(?:[^"\\]++|\\.|"(?!""))*+"""'
    rb"|'''(?:[^'\\]++|\\.|'(?!''))*+'''"
    rb'|(?!""")"(?:[^"\\]++|\\.)*+"'
    rb"|(?!''')'(?:[^'\\]++|\\.)*+'"
    rb"|(?P<open_string>[\"'])",
    re.DOTALL,
)


def first_comment(opened: OpenSource) -> str | None:
    line = 1
    text = b""
    for chunk in cut_after(b"\n", opened.reading.document.chunks()):
        text += chunk
        end = len(text)
        for token in _TOKEN.finditer(text):
            if token.lastgroup == "comment":
                line += text.count(b"\n", 0, token.start())
                return f"the comment on line {line}"
            if token.lastgroup == "open_string":
                # The string goes on in the next chunk.
                end = token.start()
                break
        line += text.count(b"\n", 0, end)
        text = text[end:]
    return "what could not be read" if text else None
