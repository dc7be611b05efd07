"""Parsing a web page into lxml elements, within the limits."""

from __future__ import annotations

import re

from lxml import etree

from dcam_rdf.errors import ParseError
from dcam_rdf.formats.markup.trees import Element
from dcam_rdf.io.limits import Limits, exceeded
from dcam_rdf.io.lines import line_at
from dcam_rdf.notices import Notices

# These follow HTML's tokenizer, which allows nearly any character anywhere.
_ATTRIBUTE = re.compile(
    rb"""[\t\n\f\r /]*+[^\t\n\f\r />][^\t\n\f\r />=]*+
    (?:[\t\n\f\r ]*+=[\t\n\f\r ]*+(?:"[^"]*+"?|'[^']*+'?|[^\t\n\f\r >]*+)|)""",
    re.VERBOSE,
)
_MARKUP = re.compile(
    rb"""<(?:
        !--(?:-?>|.*?(?:--!?>|\Z))  # A comment.
        | [!?][^>]*+                # A declaration or a processing instruction.
        | (?P<name>[A-Za-z][^\t\n\f\r />]*+) (?P<attributes>(?:%s|(?!))*+)
    )"""
    % _ATTRIBUTE.pattern,
    re.VERBOSE | re.DOTALL,
)
# Within these elements, all is text until their own end tag or the end of the page.
_END_OF_RAW_TEXT = {
    name: re.compile(rb"</%s[\s/>]|\Z" % name, re.IGNORECASE)
    for name in b"iframe noembed noframes script style textarea title xmp".split()
}


def parse_page(page: bytes, limits: Limits, notices: Notices) -> list[Element]:
    """The top elements of a page. There is one as a rule, but a stray ``</html>`` makes two."""
    _check_attribute_counts(page, limits.attributes)
    parser = etree.HTMLParser(encoding="utf-8", no_network=True, huge_tree=True)
    root = etree.fromstring(page or b" ", parser)
    fault = next(iter(parser.error_log.filter_from_fatals()), None)
    if fault is not None and "depth" in fault.message:
        problem = "the page's elements are nested more deeply than its parser can take"
        notices.repair("left-out", problem, "the rest of it is not read", fault.line)
    elif fault is not None:
        raise ParseError(f"the page cannot be read: {fault.message}", line=fault.line)
    if root is None:
        return []
    return [root, *root.itersiblings("*")]


def _check_attribute_counts(page: bytes, limit: int) -> None:
    """Refuse a tag with too many attributes, before libxml2 meets it.

    libxml2 takes quadratic time over a tag's attributes, and cannot be interrupted. An attribute
    takes at least a byte, so no text that is shorter than the limit needs counting.
    """
    position = 0
    while len(page) - position > limit:
        tag = _MARKUP.search(page, position)
        if tag is None:
            return
        position = tag.end()
        name, attributes = tag.groups()
        if not name:
            continue
        if len(attributes) > limit and len(_ATTRIBUTE.findall(attributes)) > limit:
            raise exceeded("attributes", limit, line_at(page, tag.start("attributes")))
        end_of_text = _END_OF_RAW_TEXT.get(name.lower())
        if end_of_text and not page.startswith(b"/>", position):
            position = next(end_of_text.finditer(page, position)).end()
