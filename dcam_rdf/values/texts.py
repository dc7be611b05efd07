"""Damage that any text may have taken on its way, and text that is not one value."""

from __future__ import annotations

import html
import re
from collections.abc import Iterator
from html.entities import html5

from dcam_rdf.values.verdicts import Fault

# UTF-8 read as Windows-1252 or Latin-1: the first byte of a character, and those that follow it.
_NEXT = r"[\x80-\xbf€‚ƒ„…†‡ˆ‰Š‹ŒŽ‘’“”•–—˜™š›œžŸ]"
_CLOSING = r"[”“’‘»«…—–®™\xa0]"
_PAIR = re.compile(f"[Â-ð]{_NEXT}")  # quick to look for, and in all that was misread
_MISREAD = re.compile(
    rf"""[Â-Å]
        (?<!ÇÃ)(?!(?<=[A-Z]Ã)—)  # but not MAÇÃ–VERDE or AMANHÃ—O
        (?!(?<=[A-Z“‘][Ã-Å]){_CLOSING}(?![A-Z]{{2}}|[A-Z]\b(?<![’‘]S)))  # nor “IRMÃ”
        (?!(?<![^\W\d]Å)(?<=Å)[²³±°¹·–—])  # nor 5 Å²
        {_NEXT}
    |[Æ-ß]{_NEXT}[Â-ß]{_NEXT}|[à-ï](?!{_CLOSING}{{2}}){_NEXT}{{2}}|ð{_NEXT}{{3}}""",
    re.VERBOSE,
)
_REFERENCE = re.compile(r"&(?:#[0-9]{1,7}|#[xX][0-9a-fA-F]{1,6}|[A-Za-z][A-Za-z0-9]{1,30});")
_MOST_STEPS = 20  # no accident goes deeper, and each step reads the whole text
_UNFIT = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ufffd]")
_TAG = re.compile(r"(?i)</[a-z][\w:\-]*>|<(?:br|hr|p|li) ?/?>|<(?:a|div|img|p|span) [a-z]+=")
_PLACEHOLDERS = frozenset(
    """n/a n.a. #n/a n.d. s.d. undated none null undefined unknown [unknown] tbd xxx xxxx
    ? ?? ??? - -- --- 0000 0000-00-00 0001-01-01 9999""".split()
) | {"not available", "not applicable"}
_BRACKETED = r"\((?:[^()]|\([^()]*\))*\)|\[[^\[\]]*\]"
_QUOTED = r'“[^“”]*”|"(?<!\w")[^"]*"(?!\w)'
_ADDRESS_START = r"(?:https?://|doi:|10\.[0-9]{4,9}/)"
_ADDRESS = rf"{_ADDRESS_START}(?:[^\s;|]|[;|](?![\s;|]|$|{_ADDRESS_START}))+"
_PIECE = re.compile(rf"(?:{_BRACKETED}|{_QUOTED}|{_REFERENCE.pattern}|{_ADDRESS}|[^;|])+")
_PARAMETER = re.compile(r"; ?[\w\-]+ ?=")  # of a media type, or of a DCMI period, point or box


def may_be_damaged(text: str) -> bool:
    """Nearly all text is spared any further look."""
    return "&" in text or "<" in text or not text.isascii()


def mendings(text: str) -> list[tuple[str, str]]:
    """Each step that mends the text, as a rule and its result, until none is left."""
    steps: list[tuple[str, str]] = []
    while len(steps) <= _MOST_STEPS:
        if (mended := _unescaped(text)) != text:
            steps.append(("double-escape", text := mended))
        elif (mended := _decoded(text)) != text:
            steps.append(("mojibake", text := mended))
        else:
            return steps
    return []


def faults(text: str) -> Iterator[Fault]:
    steps = mendings(text)
    rules, right = {rule for rule, _ in steps}, steps[-1][1] if steps else None
    has_markup = "<" in text and _TAG.search(text)
    if "mojibake" in rules:
        yield Fault("mojibake", "is UTF-8 that was read in another encoding", right)
    if "\ufffd" in text:
        yield Fault("replacement-character", "holds U+FFFD, where a character has been lost")
    if has_markup:
        yield Fault("markup", "holds markup, which is shown as it stands")
    elif references := _references(text):
        problem = f"holds {references[0]} as text, and so was escaped twice"
        yield Fault("double-escape", problem, right if "double-escape" in rules else None)


def _references(text: str) -> list[str]:
    found = _REFERENCE.findall(text) if "&" in text else []
    return [reference for reference in found if reference[1] == "#" or reference[1:] in html5]


def _unescaped(text: str) -> str:
    """Within markup a reference belongs, and beside a bare & or < it may be the subject."""
    references = _references(text)
    if not references or len(references) != text.count("&") or _TAG.search(text):
        return text
    characters = list(map(html.unescape, references))
    if (
        ("<" in text and "<" in characters)
        or not all(characters)
        or _UNFIT.search("".join(characters))
    ):
        return text
    return html.unescape(text)


def _decoded(text: str) -> str:
    """The whole text, or else those words of it that were misread."""
    if text.isascii() or not (_PAIR.search(text) and _MISREAD.search(text)):
        return text
    if (whole := _by_ftfy(text, in_parts=False)) != text:
        return whole
    words = text.split(" ")
    return " ".join(_by_ftfy(w, in_parts=True) if _MISREAD.search(w) else w for w in words)


def _by_ftfy(text: str, *, in_parts: bool) -> str:
    import ftfy

    guesses = dict.fromkeys(
        ("restore_byte_a0", "replace_lossy_sequences", "fix_c1_controls"), False
    )
    mended = ftfy.fix_encoding(text, None, decode_inconsistent_utf8=in_parts, **guesses)
    return mended if len(mended) < len(text) else text


def is_placeholder(text: str) -> bool:
    return len(text) < 20 and text.strip().lower() in _PLACEHOLDERS


def pieces(text: str) -> list[str]:
    """The text cut at each ; and | that is not in brackets, quotes, a reference or an address."""
    if not (";" in text or "|" in text) or _PARAMETER.search(text) or _TAG.search(text):
        return [text]
    found = _PIECE.findall(text)
    return [text] if found == [text] else [*filter(None, map(str.strip, found))] or [text]
