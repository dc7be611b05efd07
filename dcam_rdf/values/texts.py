"""Damage that any text may have taken on its way, and text that is not one value.

There are two kinds of damage that can be undone. Mojibake is UTF-8 that was read as Windows-1252
or Latin-1, and a double escape is a character reference that was left as text. One may hide the
other, so they are undone in steps:

>>> for rule, text in mendings("M&Atilde;&frac14;ller"):
...     print(rule, text)
double-escape MÃ¼ller
mojibake Müller
"""

from __future__ import annotations

import html
import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from html.entities import html5
from typing import NamedTuple

from dcam_rdf.values.verdicts import Fault

# In mojibake each byte has become a character. The first byte of a sequence shows as a letter from
# Â to ð, and each later byte as one of these.
_LATER_BYTE = r"[\x80-\xbf€‚ƒ„…†‡ˆ‰Š‹ŒŽ‘’“”•–—˜™š›œžŸ]"
# This is quick to look for, and all mojibake has it.
_TWO_BYTES = re.compile(f"[Â-ð]{_LATER_BYTE}")

# Sound text has such pairs too, where a word ends in an accented letter and one of these follows.
_AFTER_WORD = r"[”“’‘»«…—–®™\xa0]"
# Each of these three stands after the first letter of a pair, and rules out some sound text.
_NOT_BEFORE_DASH = r"(?<!ÇÃ)(?!(?<=[A-Z]Ã)—)"  # MAÇÃ—VERDE, AMANHÃ—O
_NOT_AT_END_OF_CAPITALS = (  # “IRMÃ”
    rf"(?!(?<=[A-Z“‘][Ã-Å]){_AFTER_WORD}(?![A-Z]{{2}}|[A-Z]\b(?<![’‘]S)))"
)
_NOT_ANGSTROM = r"(?!(?<![^\W\d]Å)(?<=Å)[²³±°¹·–—])"  # 5 Å²

_MISREAD_LATIN = (  # Ã¼ for ü
    f"[Â-Å]{_NOT_BEFORE_DASH}{_NOT_AT_END_OF_CAPITALS}{_NOT_ANGSTROM}{_LATER_BYTE}"
)
_MISREAD_TWO_LETTERS = f"[Æ-ß]{_LATER_BYTE}[Â-ß]{_LATER_BYTE}"  # Ð¶Ð¶ for жж
_MISREAD_THREE_BYTES = f"[à-ï](?!{_AFTER_WORD}{{2}}){_LATER_BYTE}{{2}}"  # â€¦ for …
_MISREAD_FOUR_BYTES = f"ð{_LATER_BYTE}{{3}}"  # ðŸ“š for an emoji
_MOJIBAKE = re.compile(
    f"{_MISREAD_LATIN}|{_MISREAD_TWO_LETTERS}|{_MISREAD_THREE_BYTES}|{_MISREAD_FOUR_BYTES}"
)
_WITHIN_A_WORD = re.compile(f"{_MISREAD_LATIN}[a-z]")

_REFERENCE = re.compile(  # &#252; &#xFC; &uuml;
    r"&(?:#[0-9]{1,7}|#[xX][0-9a-fA-F]{1,6}|[A-Za-z][A-Za-z0-9]{1,30});"
)
# A control character or U+FFFD, such as &#0; would give.
_UNFIT_CHARACTER = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ufffd]")
_MARKUP = re.compile(  # </i>, <br/>, <a href=
    r"</[a-z][\w:\-]*>|<(?:br|hr|p|li) ?/?>|<(?:a|div|img|p|span) [a-z]+=", re.IGNORECASE
)
_START_OF_TAG = re.compile("<[A-Za-z/!?]")
# No accident goes deeper than this, and each step reads the whole text.
_MOST_STEPS = 20

_PLACEHOLDERS = frozenset(
    """n/a n.a. #n/a n.d. s.d. undated none null undefined unknown [unknown] tbd xxx xxxx
    ? ?? ??? - -- --- 0000 0000-00-00 0001-01-01 9999""".split()
) | {"not available", "not applicable"}
_LONGEST_PLACEHOLDER = 19  # In characters, with any spaces around it.

# A list is cut at each ; and |, except within a reference or one of these three.
_BRACKETED = r"\((?:[^()]|\([^()]*\))*\)|\[[^\[\]]*\]"  # (frogs; newts (young)), [frogs; newts]
_QUOTED = r'“[^“”]*”|"(?<!\w")[^"]*"(?!\w)'  # "frogs; newts", but not the inches in 4"; 5"
_ADDRESS_START = r"(?:https?://|doi:|10\.[0-9]{4,9}/)"
_ADDRESS = (  # http://example.org/a;b
    rf"{_ADDRESS_START}(?:[^\s;|]|[;|](?![\s;|]|$|{_ADDRESS_START}))+"
)
_PIECE = re.compile(rf"(?:{_BRACKETED}|{_QUOTED}|{_REFERENCE.pattern}|{_ADDRESS}|[^;|])+")
# The "; charset=" of a media type, or the "; end=" of a DCMI period, shows that it is no list.
_PARAMETER = re.compile(r"; ?[\w\-]+ ?=")


# The characters that XML counts as white space.
PADDING = " \t\r\n"
_RUN_OF_SPACE = re.compile(r"[ \t\r\n]{2,}")
_ENDS_OF_SENTENCES = (".", "?", "!")


class Mending(NamedTuple):
    """One step in mending a text."""

    rule: str
    text: str
    """The text after this step."""


def may_be_damaged(text: str) -> bool:
    """A quick test, which spares nearly all text the work of `mendings` and `faults`."""
    return "&" in text or "<" in text or not text.isascii()


def mendings(text: str, ignored: Collection[str] = ()) -> list[Mending]:
    """The steps that mend the text. There are none if it is sound, or if it needs too many.

    The rules that are ``ignored`` take no step.
    """
    steps: list[Mending] = []
    while len(steps) <= _MOST_STEPS:
        step = _next_mending(text, ignored)
        if step is None:
            return steps
        steps.append(step)
        text = step.text
    return []


def _next_mending(text: str, ignored: Collection[str]) -> Mending | None:
    unescaped = _unescaped(text)
    if unescaped != text and "double-escape" not in ignored:
        return Mending("double-escape", unescaped)
    decoded = _decoded(text)
    if decoded != text and "mojibake" not in ignored:
        return Mending("mojibake", decoded)
    return None


def faults(text: str) -> Iterator[Fault]:
    """The damage in a text, whether or not it can be mended."""
    steps = mendings(text)
    mending_rules = {step.rule for step in steps}
    mended = steps[-1].text if steps else None
    if "mojibake" in mending_rules:
        yield Fault("mojibake", "is UTF-8 that was read in another encoding", mended)
    if "\ufffd" in text:
        yield Fault("replacement-character", "holds U+FFFD, where a character has been lost")
    if "<" in text and _MARKUP.search(text):
        yield Fault("markup", "holds markup, which is shown as it stands")
        return
    references = _references(text)
    if references:
        problem = f"holds {references[0]} as text, and so was escaped twice"
        yield Fault("double-escape", problem, mended if "double-escape" in mending_rules else None)


def _references(text: str) -> list[str]:
    """The character references that have a number, or a name that HTML knows."""
    if "&" not in text:
        return []
    return [
        reference
        for reference in _REFERENCE.findall(text)
        if reference.startswith("&#") or reference.removeprefix("&") in html5
    ]


def _unescaped(text: str) -> str:
    """The text with characters in the place of its references, unless those may be meant."""
    references = _references(text)
    if not references:
        return text
    # Within markup a reference belongs. Beside a bare & or <, it may be what the text is about.
    has_bare_ampersand = text.count("&") != len(references)
    if has_bare_ampersand or _MARKUP.search(text):
        return text
    characters = [html.unescape(reference) for reference in references]
    if "<" in text and "<" in characters:
        return text
    if not {"<", ">"}.isdisjoint(characters) and _START_OF_TAG.search(html.unescape(text)):
        return text  # No mend makes markup, which a platform may then run or swallow.
    # For some numbers that stand for no character, `html.unescape` gives nothing at all.
    if "" in characters or _UNFIT_CHARACTER.search("".join(characters)):
        return text
    return html.unescape(text)


def _decoded(text: str) -> str:
    """The text with its mojibake undone, as a whole or else word by word."""
    if text.isascii() or not _TWO_BYTES.search(text) or not _MOJIBAKE.search(text):
        return text
    whole = _decoded_by_ftfy(text, in_parts=False)
    if whole != text:
        return whole
    words = [
        _decoded_by_ftfy(word, in_parts=True) if _MOJIBAKE.search(word) else word
        for word in text.split(" ")
    ]
    return " ".join(words)


def _decoded_by_ftfy(text: str, *, in_parts: bool) -> str:
    import ftfy

    # The options that are turned off would guess at bytes which have been lost.
    decoded = ftfy.fix_encoding(
        text,
        None,
        decode_inconsistent_utf8=in_parts,
        restore_byte_a0=False,
        replace_lossy_sequences=False,
        fix_c1_controls=False,
    )
    if in_parts and decoded == text and _WITHIN_A_WORD.search(text):
        # ftfy wants more signs of damage than one letter, as in Ã…rhus.
        with suppress(UnicodeError):
            decoded = text.encode("sloppy-windows-1252").decode()
    # Undoing mojibake makes one character of several, so any other change is no mending.
    return decoded if len(decoded) < len(text) else text


def has_stray_space(text: str) -> bool:
    """A quick test, which spares nearly all text the work of `without_stray_spaces`."""
    if "  " in text or "\t" in text or text != text.strip(PADDING):
        return True
    return "\n" in text and (" \n" in text or "\n " in text or " \r" in text)


def without_stray_spaces(text: str, *, is_prose: bool) -> str:
    r"""The text with no white space around it, and one space in the place of several.

    Prose keeps its lines, and a typist's two spaces after a sentence. In other text a line end with
    spaces beside it is a file's layout, but one without may start a subtitle or a further value.

    >>> without_stray_spaces(" Mill  pond,\n      Whitby", is_prose=False)
    'Mill pond, Whitby'
    """
    trimmed = text.strip(PADDING)
    if not trimmed or "<pre" in trimmed:
        return text

    def mended(run: re.Match[str]) -> str:
        line_ends = run[0].replace(" ", "").replace("\t", "")
        if line_ends:
            return line_ends if is_prose or line_ends == run[0] else " "
        follows_sentence = trimmed.endswith(_ENDS_OF_SENTENCES, 0, run.start())
        return run[0] if is_prose and follows_sentence and run[0] == "  " else " "

    return _RUN_OF_SPACE.sub(mended, trimmed)


def is_placeholder(text: str) -> bool:
    """Whether it stands in for a missing value, as "N/A" does."""
    return len(text) <= _LONGEST_PLACEHOLDER and text.strip().lower() in _PLACEHOLDERS


def pieces(text: str) -> list[str]:
    """The values in a list. A text that is no list is its own one piece.

    >>> pieces("Frogs; Newts (smooth; crested) | Toads;")
    ['Frogs', 'Newts (smooth; crested)', 'Toads']
    """
    if ";" not in text and "|" not in text:
        return [text]
    if _PARAMETER.search(text) or _MARKUP.search(text):
        return [text]
    found = _PIECE.findall(text)
    if found == [text]:
        return [text]
    stripped = [piece.strip() for piece in found if not piece.isspace()]
    return stripped or [text]
