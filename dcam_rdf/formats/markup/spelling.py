"""Spelling text and names in XML and HTML, so that text stays text and reads back the same."""

from __future__ import annotations

import re
from collections.abc import Mapping
from functools import lru_cache
from xml.parsers import expat

from dcam_rdf.formats.markup.namespaces import XML, XMLNS
from dcam_rdf.model.uris import fault_of

DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'
FORBIDDEN = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
INDENT = "  "
_ASCII_NAME = re.compile(r"[A-Za-z_][\w.\-]*", re.ASCII)
_NAME_CHARACTERS = re.compile(r"[\w.\-\u00b7\u0300-\u036f]*")


def escape_text(text: str) -> str:
    escaped = text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    return escaped.replace("\r", "&#xD;")


def escape_attribute(text: str) -> str:
    return escape_text(text).replace('"', "&quot;").replace("\t", "&#x9;").replace("\n", "&#xA;")


def attributes(pairs: Mapping[str, str | None]) -> str:
    """The attributes that have a value, each with a space before it."""
    given = ((name, value) for name, value in pairs.items() if value is not None)
    return "".join(f' {name}="{escape_attribute(value)}"' for name, value in given)


def element(depth: int, tag: str, given: Mapping[str, str | None], lines: str = "") -> str:
    """An element on lines of its own, around the lines of its children."""
    indent = INDENT * depth
    if not lines:
        return f"{indent}<{tag}{attributes(given)}/>\n"
    return f"{indent}<{tag}{attributes(given)}>\n{lines}{indent}</{tag}>\n"


def declarations(prefixes: Mapping[str, str]) -> str:
    """An ``xmlns`` attribute for each prefix, in order, each on a line of its own."""
    lines = []
    for prefix, namespace in sorted(prefixes.items()):
        name = f"xmlns:{prefix}" if prefix else "xmlns"
        lines.append(f'\n    {name}="{escape_attribute(namespace)}"')
    return "".join(lines)


def document_start(root: str, prefixes: Mapping[str, str], *, is_fragment: bool) -> str:
    """A document up to the last of the namespaces that its root declares.

    A fragment has no XML declaration. Unless it has a default namespace of its own, it turns off
    that of the document that it goes into, which would take over every name without a prefix.
    """
    if is_fragment:
        return f"<{root}{declarations({'': '', **prefixes})}"
    return f"{DECLARATION}<{root}{declarations(prefixes)}"


def spellable(text: str) -> tuple[str, str | None]:
    """The text with U+FFFD for each character that XML forbids, and what is lost by that."""
    found = FORBIDDEN.search(text)
    if not found:
        return text, None
    loss = f"the control character U+{ord(found.group()):04X}, which XML forbids"
    return FORBIDDEN.sub("\ufffd", text), loss


def is_name(text: str) -> bool:
    """Whether this is an XML name without a colon."""
    if text.isascii():
        # Most names are identifiers too, and that test is the quicker one.
        return text.isidentifier() or bool(_ASCII_NAME.fullmatch(text))
    # The editions of XML differ on other letters, and expat takes the fewest.
    try:
        expat.ParserCreate().Parse(f"<{text}/>", True)
    except expat.ExpatError:
        return False
    return not re.search(r"[\s:]", text)


@lru_cache(maxsize=4096)
def split_name(uri: str) -> tuple[str, str] | None:
    """A URI as a namespace and the longest XML name that it ends with, if it ends with one."""
    reversed_tail = _NAME_CHARACTERS.match(uri[::-1])
    tail_length = reversed_tail.end() if reversed_tail else 0
    for cut in range(len(uri) - tail_length, len(uri)):
        namespace = uri[:cut]
        local = uri[cut:]
        if is_name(local) and namespace not in (XML, XMLNS) and not fault_of(namespace):
            return namespace, local
    return None
