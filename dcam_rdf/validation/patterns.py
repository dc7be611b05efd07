r"""Running regular expressions with a time limit, and reading those of profiles.

A profile's pattern is in Python's syntax, with XML Schema's ``\p{…}`` added.
Python's ``re`` has neither that nor a time limit, so the ``regex`` library runs it. That library
reads some patterns differently, so each is translated into what keeps Python's meaning:

================ ==================== =====================================================
the pattern has  the library gets     because to the library
================ ==================== =====================================================
``\w``           ``[\p{L}\p{N}_]``    a combining accent is part of a word, and ² is not
``{e}``          ``\{e}``             it asks for a fuzzy match
``[a&&b]``       ``[a\&\&b]``         it is the intersection of two sets
``\p{IsGreek}``  ``\p{Block=Greek}``  it is the script, where XML Schema means the block
================ ==================== =====================================================
"""

from __future__ import annotations

import re
import time
from collections.abc import Callable
from functools import partial

# How long a pattern may take on one text.
_SECONDS = 1.0
_SECONDS_AFTER_TIMEOUT = 0.002
_SECONDS_OF_HURRY = 60
_MOST_REPEATS = 200_000

_SPARQL_FLAGS = frozenset("ismxq")
# The library has these under the same letters. The translation sees to the other two.
_LIBRARY_FLAGS = frozenset("ims")
# Version 1 has sets within sets. Its full case folding is turned off, as it would take ss for ß.
_LIBRARY_MODE = "(?V1-f)"
# What the flag x removes.
WHITESPACE = frozenset(" \t\n\r")

# The tokens of a pattern.
_ESCAPE = r"\\[pPN]\{[^}]*\}|\\."
_SET = r"\[\^?+\]?+(?:\\.|[^\]\\])*+\]"
_COUNT = r"\{(?:\d+,?\d*|,\d*)\}"
_COMMENT = r"\(\?#[^)]*\)"
_TOKEN = rf"{_ESCAPE}|{_SET}|{_COUNT}|{_COMMENT}|."
# After (?x), a comment may also run from # to the end of its line.
_VERBOSE_TOKEN = rf"#[^\n]*|{_TOKEN}"
# Within a set: one member, or the two ends of a range.
_MEMBER_OR_RANGE = rf"({_ESCAPE}|.)(?:-({_ESCAPE}|.))?"
# A group such as (?a), after which \w, \s and \b mean to the library what they mean to Python.
_ASCII_FLAG = r"(?<!\\)\(\?[imsx]*a"
# The groups that begin a pattern, when one of them is such as (?x).
_VERBOSE_FLAG = rf"(?:\(\?[a-z]+\)|{_COMMENT})*\(\?[a-z]*x[a-z]*\)"
# Python warns of these in a set, where it may one day give them a meaning.
_SET_OPERATORS = frozenset("[-&~|")

# What Python means by each of these escapes, in the library's terms.
_WORD = r"[\p{L}\p{N}_]"
_CHARACTER_CLASSES = {
    r"\w": _WORD,
    r"\W": r"[^\p{L}\p{N}_]",
    r"\s": r"[\s\x1c-\x1f]",
    r"\S": r"[^\s\x1c-\x1f]",
}
_BOUNDARIES = {
    r"\b": f"(?:(?<={_WORD})(?!{_WORD})|(?<!{_WORD})(?={_WORD}))",
    r"\B": f"(?:(?<={_WORD})(?={_WORD})|(?<!{_WORD})(?!{_WORD}))",
}


class PatternTimeoutError(Exception):
    """A pattern took too long on a text, so whether it matches is not known."""


class TimedPattern:
    """A compiled pattern with a time limit. ``translate`` puts it in the library's syntax.

    For a minute after it has timed out, it gets only a moment for each text. Ordinary texts still
    get their answer, and a million bad ones do not cost a million limits.
    """

    def __init__(self, pattern: str, flags: str, translate: Callable[[str, str], str]) -> None:
        import regex

        if unknown_flags := set(flags) - _SPARQL_FLAGS:
            raise ValueError(f"the flag {min(unknown_flags)} is not one of i, s, m, x and q")
        self.pattern = pattern
        self.flags = flags
        self._hurries_until = 0.0
        options = sum(regex.RegexFlag[flag.upper()] for flag in _LIBRARY_FLAGS.intersection(flags))
        try:
            self._compiled = regex.compile(_LIBRARY_MODE + translate(pattern, flags), options)
        except (re.error, regex.error) as error:
            raise ValueError(getattr(error, "msg", error)) from None
        except (OverflowError, RecursionError):
            raise ValueError("it is too large or too deeply nested") from None

    def search(self, text: str) -> bool:
        """Whether the pattern matches anywhere in the text."""
        is_hurried = self._hurries_until and time.time() < self._hurries_until
        seconds = _SECONDS_AFTER_TIMEOUT if is_hurried else _SECONDS
        try:
            # If other threads ran meanwhile, their time would count against the limit.
            match = self._compiled.search(text, concurrent=False, timeout=seconds)
        except (TimeoutError, MemoryError):
            self._hurries_until = time.time() + _SECONDS_OF_HURRY
            raise PatternTimeoutError(f"the pattern {self.pattern} ran out of time") from None
        return match is not None


def compiled(pattern: str, flags: str = "") -> TimedPattern:
    """Compile a pattern in Python's syntax, with SPARQL's flags. A bad one is a `ValueError`."""
    return TimedPattern(pattern, flags, translate_python)


def sets_in(pattern: str) -> list[str]:
    """Each ``[…]`` of a pattern, as Python delimits it."""
    return [token for token in _tokens_of(pattern) if token.startswith("[")]


def _tokens_of(pattern: str, *, is_verbose: bool = False) -> list[str]:
    return re.findall(_VERBOSE_TOKEN if is_verbose else _TOKEN, pattern, re.DOTALL)


def _is_unicode_property(token: str) -> bool:
    return token.startswith((r"\p{", r"\P{"))


def translate_python(pattern: str, flags: str) -> str:
    """What the library is to get for a pattern in Python's syntax."""
    if "q" in flags:
        return re.escape(pattern)
    if "x" in flags:
        pattern = "".join(token for token in _tokens_of(pattern) if token not in WHITESPACE)

    tokens = _tokens_of(pattern, is_verbose=re.match(_VERBOSE_FLAG, pattern) is not None)
    # Python judges the syntax, so that no extension of the library gives a slip a meaning.
    re.compile("".join(map(_token_for_python, tokens)))
    refuse_too_many_repeats(tokens)
    is_ascii = re.search(_ASCII_FLAG, pattern) is not None
    return "".join(_translate_token(token, is_ascii) for token in tokens)


def _token_for_python(token: str) -> str:
    """A token with the same syntax that Python knows, and of which it gives no warning."""
    if token == "[":
        raise re.error("unterminated character set")
    if token.startswith("["):
        return _rewrite_set(token, _member_for_python)
    return r"\w" if _is_unicode_property(token) else token


def _member_for_python(member: str) -> str:
    if member in _SET_OPERATORS:
        return re.escape(member)
    return r"\w" if _is_unicode_property(member) else member


def _translate_token(token: str, is_ascii: bool) -> str:
    if token == "{":
        return r"\{"
    if token.startswith("["):
        return _rewrite_set(token, partial(_translate_member, is_ascii=is_ascii))
    if token in _BOUNDARIES and not is_ascii:
        return _BOUNDARIES[token]
    if token.startswith("\\"):
        return _translate_member(token, is_ascii)
    return token


def _rewrite_set(token: str, rewrite: Callable[[str], str]) -> str:
    """The set with each member, and each end of a range, rewritten."""
    opening = "[^" if token.startswith("[^") else "["
    contents = token[len(opening) : -1]
    parts = [opening]
    for member, end_of_range in re.findall(_MEMBER_OR_RANGE, contents, re.DOTALL):
        parts.append(rewrite(member))
        if end_of_range:
            parts.append("-" + rewrite(end_of_range))
    parts.append("]")
    return "".join(parts)


def _translate_member(member: str, is_ascii: bool) -> str:
    """Translate what can be a member of a set: one character, or an escape."""
    if len(member) == 1:
        return re.escape(member)
    if _is_unicode_property(member):
        return member.replace("{Is", "{Block=")
    if is_ascii:
        return member
    return _CHARACTER_CLASSES.get(member, member)


def refuse_too_many_repeats(tokens: list[str]) -> None:
    """Refuse a pattern that would be too large once its repeats were written out.

    The library writes out each repeat that must match as it compiles, with no time limit. Counts
    multiply when they are nested: ``(a{999}){999}`` comes to about a million tokens.
    """
    # The size so far of the whole pattern, and then of each group that is open.
    sizes = [0]
    # The size of the token or the group to which a count here would apply.
    last_size = 0
    for token in tokens:
        if token == "(":
            sizes.append(0)
        elif token == "+" or re.fullmatch(_COUNT, token):
            sizes[-1] += last_size * _least_repeats(token)
        elif token == ")" and len(sizes) > 1:
            last_size = sizes.pop()
            sizes[-1] += last_size
        else:
            last_size = 1
            sizes[-1] += last_size
    if sum(sizes) - len(tokens) > _MOST_REPEATS:
        raise ValueError(f"it demands more than {_MOST_REPEATS:,} repeats")


def _least_repeats(quantifier: str) -> int:
    """How many repeats ``+``, or a count such as ``{2,5}``, demands."""
    if quantifier == "+":
        return 1
    least, _, _ = quantifier.strip("{}").partition(",")
    return int(least) if least else 0
