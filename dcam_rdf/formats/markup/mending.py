"""Mending XML that is not well-formed, where the meaning is plain. Every line stays where it is."""

from __future__ import annotations

import re
from collections.abc import Container, Mapping
from html.entities import html5

from dcam_rdf.errors import MalformedXmlError
from dcam_rdf.formats.markup.namespaces import KNOWN_PREFIXES
from dcam_rdf.formats.markup.scanning import NAME
from dcam_rdf.io.encodings import UTF8_BYTE_ORDER_MARK
from dcam_rdf.io.lines import LineCounter, count_line_ends
from dcam_rdf.notices import Notices

RULE = "damaged-markup"
_PREDEFINED_ENTITIES = ("amp", "lt", "gt", "quot", "apos")

# These two are matched only so that nothing within them is taken for damage.
_SECTION = rb"<!\[CDATA\[.*?(?:\]\]>|\Z)|<!--.*?(?:-->|\Z)|<\?(?!xml\s).*?(?:\?>|\Z)"
_CHARACTER_REFERENCE = rb"&#(?:[0-9]++|x[0-9A-Fa-f]++);"

_ENTITY_REFERENCE = rb"&(?P<entity>%s);" % NAME
_BARE_MARK = rb"(?P<bare>&|<(?=[\s0-9=<>.\-])|\]\]>)"
_DECLARATION = rb"(?P<declaration>(?:%s)?<\?xml\s[^<>]*?\?>)" % UTF8_BYTE_ORDER_MARK
_SUSPECT = re.compile(
    b"|".join([_SECTION, _CHARACTER_REFERENCE, _ENTITY_REFERENCE, _BARE_MARK, _DECLARATION]),
    re.DOTALL,
)
_ESCAPED = {b"&": b"&amp;", b"<": b"&lt;", b"]]>": b"]]&gt;"}
# The prefix of the element's name, or of an attribute's, in a start tag.
_PREFIX = re.compile(rb"(?:^<|\s(?=[\w.:\-]++\s*+=))(?P<prefix>[A-Za-z_][\w.\-]*+):")


def mended(data: bytes, line: int, entities: Container[str], notices: Notices) -> bytes:
    """Escape bare marks, drop XML declarations, and read undeclared entities as HTML does.

    The text starts on ``line``, and ``entities`` are those that its document declares.
    """
    lines = LineCounter(data, line)

    def report(match: re.Match[bytes], problem: str, remedy: str) -> None:
        notices.repair(RULE, f"XML does not allow {problem}", remedy, lines.line_at(match.start()))

    def replacement(match: re.Match[bytes]) -> bytes:
        found = match.group()
        if match["bare"]:
            report(match, f"a bare {found.decode()}", "read as text")
            return _ESCAPED[found]
        if match["declaration"]:
            report(match, "a declaration within the document", "passed over")
            return b"\n" * count_line_ends(found)
        if not match["entity"]:
            return found
        name = match["entity"].decode()
        if name in _PREDEFINED_ENTITIES or name in entities or f"{name};" not in html5:
            return found
        report(match, f"the undeclared entity &{name};", "read as in HTML")
        return "".join(f"&#{ord(character)};" for character in html5[f"{name};"]).encode()

    return _SUSPECT.sub(replacement, data)


def undeclared_prefix_in(tag: bytes, declared: Container[str]) -> str | None:
    """The first prefix in a start tag that is declared neither around the tag nor in it."""
    for match in _PREFIX.finditer(tag):
        prefix = match["prefix"].decode()
        if prefix in ("xml", "xmlns") or prefix in declared:
            continue
        if not re.search(rf"xmlns:{prefix}\s*=".encode(), tag):
            return prefix
    return None


def declaration(
    prefix: str, line: int | None, notices: Notices, known: Mapping[str, str] = KNOWN_PREFIXES
) -> bytes:
    """The attribute that declares a well-known prefix, for a document that forgot to."""
    namespace = known[prefix]
    problem = f"no xmlns declares the prefix {prefix}"
    notices.repair("undeclared-prefix", problem, f"read as <{namespace}>", line)
    return f' xmlns:{prefix}="{namespace}"'.encode()


def unbound_error(prefix: str | None, line: int, column: int) -> MalformedXmlError:
    cause = f"unbound prefix: no xmlns declares {prefix or 'it'}"
    return MalformedXmlError(f"not well-formed XML: {cause}", line=line, column=column)
