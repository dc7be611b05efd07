r"""Regular expressions from profiles and shapes: Python's, with XML Schema's ``\p{…}``, and a
time limit. The ``regex`` library runs them, and is told what Python means where it differs."""

from __future__ import annotations

import re
import warnings

_SECONDS = 1.0
_SECONDS_AFTER_TIMEOUT = 0.002
_MOST_REPEATS = 200_000

_ESCAPE = r"\\[pPN]\{[^}]*\}|\\."
_SET = r"\[\^?+\]?+(?:\\.|[^\]\\])*+\]"
_COUNT = r"\{(?:\d+,?\d*|,\d*)\}"
_TOKEN = rf"{_ESCAPE}|{_SET}|{_COUNT}|\(\?#[^)]*\)|."

_WORD = r"[\p{L}\p{N}_]"
_AS_IN_PYTHON = {
    r"\w": _WORD,
    r"\W": r"[^\p{L}\p{N}_]",
    r"\s": r"[\s\x1c-\x1f]",
    r"\S": r"[^\s\x1c-\x1f]",
}
_BOUNDARIES = {
    r"\b": f"(?:(?<={_WORD})(?!{_WORD})|(?<!{_WORD})(?={_WORD}))",
    r"\B": f"(?:(?<={_WORD})(?={_WORD})|(?<!{_WORD})(?!{_WORD}))",
}


class PatternTimeout(Exception):
    """A pattern took too long on a text, so whether it matches is not known."""


class Pattern:
    """Once it has timed out, it gets only a moment for each text. Ordinary texts still get their
    answer, and a million bad ones do not cost a million limits."""

    def __init__(self, pattern: str, flags: str) -> None:
        import regex

        self.pattern, self.flags = pattern, flags
        self._seconds = _SECONDS
        options = sum(regex.RegexFlag[flag.upper()] for flag in set(flags) & set("ims"))
        try:
            # Version 1 has sets within sets. Its full case folding would take ss for ß.
            self._compiled = regex.compile(f"(?V1-f){_translated(pattern, flags)}", options)
        except (re.error, regex.error) as error:
            raise ValueError(getattr(error, "msg", error)) from None
        except (OverflowError, RecursionError):
            raise ValueError("it is too large or too deeply nested") from None

    def search(self, text: str) -> bool:
        """Whether it matches anywhere in the text."""
        try:
            return self._compiled.search(text, timeout=self._seconds) is not None
        except (TimeoutError, MemoryError):
            self._seconds = _SECONDS_AFTER_TIMEOUT
            raise PatternTimeout(f"the pattern {self.pattern} ran out of time") from None


def compiled(pattern: str, flags: str = "") -> Pattern:
    """``flags`` are SPARQL's. A pattern that cannot be used is a `ValueError`."""
    if unknown := sorted(set(flags) - set("ismxq")):
        raise ValueError(f"the flag {unknown[0]} is not one of i, s, m, x and q")
    return Pattern(pattern, flags)


def sets_in(pattern: str) -> list[str]:
    """Each ``[…]``, as Python delimits it."""
    return [token for token in re.findall(_TOKEN, pattern, re.DOTALL) if token[0] == "["]


def _translated(pattern: str, flags: str) -> str:
    if "q" in flags:
        return re.escape(pattern)
    if "x" in flags:
        tokens = re.findall(_TOKEN, pattern, re.DOTALL)
        pattern = "".join(token for token in tokens if token not in " \t\n\r")
    # Python judges the syntax, so that no extension of the library gives a slip a meaning.
    plain = re.sub(_ESCAPE, lambda found: r"\w" if _is_property(found[0]) else found[0], pattern)
    with warnings.catch_warnings(action="ignore"):
        inline = re.compile(plain).flags
    comment = r"#[^\n]*|" if inline & re.VERBOSE else ""
    tokens = re.findall(comment + _TOKEN, pattern, re.DOTALL)
    _check_repeats(tokens)
    is_ascii = bool(re.search(r"(?<!\\)\(\?[imsx]*a", pattern))
    return "".join(_token(token, is_ascii) for token in tokens)


def _is_property(token: str) -> bool:
    return token.startswith((r"\p{", r"\P{"))


def _token(token: str, is_ascii: bool) -> str:
    if token == "{":  # or {e} would ask for a fuzzy match
        return r"\{"
    if token[0] == "[":
        start = "[^" if token[1] == "^" else "["
        member = rf"{_ESCAPE}|."
        ranges = re.findall(rf"({member})(?:-({member}))?", token[len(start) : -1], re.DOTALL)
        members = ("-".join(_member(end, is_ascii) for end in ends if end) for ends in ranges)
        return f"{start}{''.join(members)}]"
    if token in _BOUNDARIES and not is_ascii:
        return _BOUNDARIES[token]
    return _member(token, is_ascii) if token[0] == "\\" else token


def _member(token: str, is_ascii: bool) -> str:
    if len(token) == 1:
        return re.escape(token)
    if _is_property(token):  # in XML Schema, IsGreek is the block and not the script
        return token.replace("{Is", "{Block=")
    return token if is_ascii else _AS_IN_PYTHON.get(token, token)


def _check_repeats(tokens: list[str]) -> None:
    """The library writes out each repeat that must match, with no time limit."""
    sizes, last = [0], 0
    for token in tokens:
        if token == "(":
            sizes.append(0)
        elif token == "+" or re.fullmatch(_COUNT, token):
            least = 1 if token == "+" else int(token[1:-1].partition(",")[0] or 0)
            sizes[-1] += last * least
        else:
            last = sizes.pop() if token == ")" and sizes[1:] else 1
            sizes[-1] += last
    if sum(sizes) - len(tokens) > _MOST_REPEATS:
        raise ValueError(f"it demands more than {_MOST_REPEATS:,} repeats")
