r"""The patterns of ``sh:pattern``, which are XPath's, translated for the ``regex`` library.

============== ========================================================================
in XPath       means
============== ========================================================================
``$``          the very end of the text, and not the place before a last line end
``.``          anything but a line feed or a carriage return
``\w``         anything but punctuation (``_`` too), separators and control characters
``\i``, ``\c`` what may start an XML name, and what may stand in one
``[A-Z-[IO]]`` one set without another
============== ========================================================================

Many shapes were written for pyshacl, and use what only Python has, such as ``(?!x)`` or ``\b``.
Such a pattern is read as Python's throughout, as `validation.patterns` does it.

The library elementpath has a translator too. It leaves ``\w`` and ``\s`` with Python's meaning, and
takes longer to import than a small record takes to check, so only the tests use it.
"""

from __future__ import annotations

import re

from dcam_rdf.validation import patterns

_NAME_START = (
    r":A-Z_a-z\xC0-\xD6\xD8-\xF6\xF8-\u02FF\u0370-\u037D\u037F-\u1FFF\u200C\u200D\u2070-\u218F"
    r"\u2C00-\u2FEF\u3001-\uD7FF\uF900-\uFDCF\uFDF0-\uFFFD\U00010000-\U000EFFFF"
)
_NAME = _NAME_START + r"\-.0-9\xB7\u0300-\u036F\u203F\u2040"
_CLASSES = {
    r"\w": r"[^\p{P}\p{Z}\p{C}]",
    r"\W": r"[\p{P}\p{Z}\p{C}]",
    r"\s": r"[ \t\n\r]",
    r"\S": r"[^ \t\n\r]",
    r"\d": r"\p{Nd}",
    r"\D": r"\P{Nd}",
    r"\i": f"[{_NAME_START}]",
    r"\I": f"[^{_NAME_START}]",
    r"\c": f"[{_NAME}]",
    r"\C": f"[^{_NAME}]",
}

# XPath's grammar. A set is a chain of groups, each of which is taken away from the one before it.
_CLASS = r"\\[pP]\{[A-Za-z0-9-]+\}|\\[wWsSdDiIcC]"
_CHARACTER = r"\\[-nrt\\|.?*+(){}\[\]^$]|[^\[\]\\]"
_GROUP = rf"\[(?:{_CLASS}|{_CHARACTER})+"
_SET = rf"(?:{_GROUP}-)*{_GROUP}\]+"
_TOKEN = re.compile(
    rf"{_SET}|{_CLASS}|\\[1-9][0-9]?|\(\?:|\{{[0-9]+(?:,[0-9]*)?\}}|(?![{{}}]|\(\?)(?:{_CHARACTER})"
)
_GROUP_IN_SET = re.compile(rf"\[(\^?)((?:{_CLASS}|{_CHARACTER})+?)(?:-(?=\[)|\])")
_MEMBER_OR_RANGE = re.compile(rf"({_CLASS}|{_CHARACTER})(?:-({_CLASS}|{_CHARACTER}))?")
# Java takes the hyphen of [\w-.] as itself, and Python does not take it at all.
_CLASS_AND_HYPHEN = re.compile(r"(\\[wWsSdD])-|\\.", re.DOTALL)


class _NotXPathError(Exception):
    """The pattern has something that XPath does not."""


def compiled(pattern: str, flags: str = "") -> patterns.TimedPattern:
    """Compile a pattern with SPARQL's flags. One that cannot be used is a `ValueError`."""
    return patterns.TimedPattern(pattern, flags, _translate)


def _translate(pattern: str, flags: str) -> str:
    if "q" not in flags:
        try:
            return _translate_xpath(pattern, flags)
        except _NotXPathError:
            pattern = _CLASS_AND_HYPHEN.sub(_with_plain_hyphen, pattern)
    return patterns.translate_python(pattern, flags)


def _with_plain_hyphen(escape: re.Match[str]) -> str:
    return rf"{escape[1]}\-" if escape[1] else escape[0]


def _translate_xpath(pattern: str, flags: str) -> str:
    tokens = _TOKEN.findall(pattern)
    if "".join(tokens) != pattern:
        raise _NotXPathError
    if "x" in flags:
        tokens = [token for token in tokens if token not in patterns.WHITESPACE]
    # Python judges how the tokens are put together, with a letter for each set, class and anchor.
    is_atom = re.compile(rf"[\[^$]|{_CLASS}").match
    re.compile("".join("a" if is_atom(token) else token for token in tokens))
    patterns.refuse_too_many_repeats(["(" if token == "(?:" else token for token in tokens])
    return "".join(_translate_token(token, flags) for token in tokens)


def _translate_token(token: str, flags: str) -> str:
    if token == "." and "s" not in flags:
        return r"[^\n\r]"
    if token == "$":
        return "(?:$)" if "m" in flags else r"(?:\Z)"
    if token == "^":
        return r"(?:^(?<!\n\Z))"  # With the flag m, a last line end starts no line.
    if token.startswith("["):
        return _translate_set(token)
    if re.fullmatch(_CLASS, token):
        # The flag i does not make \p{Lu} match a small letter.
        return f"(?-i:{_translate_member(token)})"
    return token


def _translate_set(token: str) -> str:
    groups = _GROUP_IN_SET.findall(token)
    if not re.fullmatch(rf"(?:{_GROUP}-)*{_GROUP}\]{{{len(groups)}}}", token):
        raise _NotXPathError
    translated = ""
    for negation, members in reversed(groups):
        parts = [_translate_range(*ends) for ends in _MEMBER_OR_RANGE.findall(members)]
        group = f"[{negation}{''.join(parts)}]"
        translated = f"[{group}--{translated}]" if translated else group
    return translated


def _translate_range(first: str, last: str) -> str:
    if not last:
        return _translate_member(first)
    if re.fullmatch(_CLASS, first) or re.fullmatch(_CLASS, last):
        raise _NotXPathError
    return f"{_translate_member(first)}-{_translate_member(last)}"


def _translate_member(member: str) -> str:
    if len(member) == 1:
        return re.escape(member)
    return _CLASSES.get(member) or member.replace("{Is", "{Block=")
