"""Mending XML that is not well-formed, where the meaning is plain. Every line stays where it is."""

from __future__ import annotations

import re
from collections.abc import Container, Mapping
from html.entities import html5

from dcam_rdf.errors import MalformedXmlError
from dcam_rdf.formats.markup.namespaces import KNOWN_PREFIXES
from dcam_rdf.formats.markup.scanning import NAME
from dcam_rdf.notices import Notices

RULE = "damaged-markup"
_OWN_ENTITIES = ("amp", "lt", "gt", "quot", "apos")
_SECTION = rb"<!\[CDATA\[.*?(?:\]\]>|\Z)|<!--.*?(?:-->|\Z)|<\?(?!xml\s).*?(?:\?>|\Z)"
_SUSPECT = re.compile(
    rb"%s|&#(?:[0-9]++|x[0-9A-Fa-f]++);|&(?P<entity>%s);|(?P<bare>&|<(?=[\s0-9=<>.\-])|\]\]>)"
    rb"|(?P<declaration>(?:\xef\xbb\xbf)?<\?xml\s[^<>]*?\?>)" % (_SECTION, NAME),
    re.DOTALL,
)
_PREFIX = re.compile(rb"(?:^<|\s(?=[\w.:\-]++\s*+=))([A-Za-z_][\w.\-]*+):")
_ESCAPED = {b"&": b"&amp;", b"<": b"&lt;", b"]]>": b"]]&gt;"}


def mended(data: bytes, line: int, entities: Container[str], notices: Notices) -> bytes:
    """``entities`` are those that the document declares."""
    counted = 0

    def replacement(match: re.Match[bytes]) -> bytes:
        nonlocal line, counted
        name = (match["entity"] or b"").decode()
        if match["bare"]:
            new, problem, remedy = _ESCAPED[match[0]], f"a bare {match[0].decode()}", "read as text"
        elif match["declaration"]:
            new = b"\n" * match[0].count(b"\n")
            problem, remedy = "a declaration within the document", "passed over"
        elif f"{name};" in html5 and name not in _OWN_ENTITIES and name not in entities:
            new = "".join(f"&#{ord(character)};" for character in html5[f"{name};"]).encode()
            problem, remedy = f"the undeclared entity &{name};", "read as in HTML"
        else:
            return match[0]
        line, counted = line + data.count(b"\n", counted, match.start()), match.start()
        notices.repair(RULE, f"XML does not allow {problem}", remedy, line)
        return new

    return _SUSPECT.sub(replacement, data)


def prefix_in(tag: bytes, declared: Container[str]) -> str | None:
    """The first prefix of a start tag that is not declared."""
    prefixes = (match[1].decode() for match in _PREFIX.finditer(tag))
    unbound = (p for p in prefixes if p not in ("xml", "xmlns") and p not in declared)
    return next((p for p in unbound if not re.search(rf"xmlns:{p}\s*=".encode(), tag)), None)


def declaration(
    prefix: str, line: int | None, notices: Notices, known: Mapping[str, str] = KNOWN_PREFIXES
) -> bytes:
    """The attribute that declares a well-known prefix, which the document forgot to."""
    namespace = known[prefix]
    problem = f"no xmlns declares the prefix {prefix}"
    notices.repair("undeclared-prefix", problem, f"read as <{namespace}>", line)
    return f' xmlns:{prefix}="{namespace}"'.encode()


def unbound(prefix: str | None, line: int, column: int) -> MalformedXmlError:
    cause = f"unbound prefix: no xmlns declares {prefix or 'it'}"
    return MalformedXmlError(f"not well-formed XML: {cause}", line=line, column=column)
