"""A page as lxml elements, within the limits."""

from __future__ import annotations

import re

from lxml import etree

from dcam_rdf.errors import ParseError
from dcam_rdf.formats.markup.trees import Element
from dcam_rdf.io.limits import Limits, exceeded

# As HTML's tokenizer has them, which allows nearly any character anywhere.
_ATTRIBUTE = re.compile(
    rb"""[\t\n\f\r /]*+[^\t\n\f\r />][^\t\n\f\r />=]*+
    (?:[\t\n\f\r ]*+=[\t\n\f\r ]*+(?:"[^"]*+"?|'[^']*+'?|[^\t\n\f\r >]*+)|)""",
    re.VERBOSE,
)
_MARKUP = re.compile(
    rb"<(?:!--(?:-?>|.*?(?:--!?>|\Z))|[!?][^>]*+|([A-Za-z][^\t\n\f\r />]*+)((?:%s|(?!))*+))"
    % _ATTRIBUTE.pattern,
    re.VERBOSE | re.DOTALL,
)
_TEXT_ENDS = {
    name: re.compile(rb"</%s[\s/>]|\Z" % name, re.IGNORECASE)
    for name in b"iframe noembed noframes script style textarea title xmp".split()
}


def parsed(page: bytes, limits: Limits) -> list[Element]:
    """The top elements. A stray ``</html>`` makes two."""
    _check_attributes(page, limits.attributes)
    parser = etree.HTMLParser(encoding="utf-8", no_network=True, huge_tree=True)
    root = etree.fromstring(page or b" ", parser)
    for fault in parser.error_log.filter_from_fatals():
        raise ParseError(f"the page cannot be read: {fault.message}", line=fault.line)
    return [] if root is None else [root, *root.itersiblings("*")]


def _check_attributes(page: bytes, limit: int) -> None:
    """libxml2 takes quadratic time over a tag's attributes, and cannot be interrupted."""
    position = 0
    while len(page) - position > limit and (tag := _MARKUP.search(page, position)):
        start, position = tag.start(2), tag.end()
        if not tag[1]:
            continue
        if position - start > limit and len(_ATTRIBUTE.findall(tag[2])) > limit:
            raise exceeded("attributes", limit, page.count(b"\n", 0, start) + 1)
        text_end = _TEXT_ENDS.get(tag[1].lower())
        if text_end and not page.startswith(b"/>", position):
            position = next(text_end.finditer(page, position)).end()
