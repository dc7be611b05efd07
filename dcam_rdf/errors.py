"""The package's errors and its warning category. A position is data, apart from the message."""

from __future__ import annotations

import re
from collections.abc import Sequence
from types import UnionType

# Control characters, line separators, bidirectional overrides and lone surrogates.
_UNPRINTABLE = re.compile(
    r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
)


def printable(text: str) -> str:
    """Spell out the characters with which data could steer a terminal."""
    return _UNPRINTABLE.sub(_escape_sequence, text)


def _escape_sequence(match: re.Match[str]) -> str:
    return ascii(match[0]).strip("'")


def shorten(text: str, width: int = 80) -> str:
    """Cut a piece of data to a length that suits a message."""
    return str(text) if len(text) <= width else f"{text[: width - 1]}…"


def quoted(text: str) -> str:
    """A piece of data as a message cites it."""
    return f'"{shorten(text)}"'


def counted(number: int, noun: str) -> str:
    """A number with its noun: "1 record", "3,067 records"."""
    ending = "" if number == 1 else "s"
    return f"{number:,} {noun}{ending}"


def expect(value: object, kind: type | UnionType, name: str, wanted: str) -> None:
    """Refuse an argument of the wrong type."""
    if not isinstance(value, kind):
        raise TypeError(f"{name} must be {wanted}, not {type(value).__name__}")


def expect_function(function: object, name: str) -> None:
    """Refuse an argument that is neither a function nor None."""
    if function is not None and not callable(function):
        raise TypeError(f"{name} must be a function, not {type(function).__name__}")


def located(message: str, source: str | None, line: int | None, column: int | None = None) -> str:
    """``file:line:column: message``, the form that editors can jump to."""
    if line:
        position = f"{source or '<input>'}:{line}"
        if column:
            position += f":{column}"
        return printable(f"{position}: {message}")
    if source:
        return printable(f"{source}: {message}")
    return printable(message)


class DcamError(Exception):
    """The base of every error. ``source``, ``line`` and ``column`` are None where unknown."""

    ends_file = False
    """The rest of a file of many records went unread, so nobody knows how many are missing."""

    def __init__(
        self,
        message: str,
        *,
        source: str | None = None,
        line: int | None = None,
        column: int | None = None,
    ) -> None:
        super().__init__(message)
        self.message = message
        self.source = source
        self.line = line
        self.column = column

    @property
    def outcome(self) -> str:
        """What it means for a run over many records."""
        return "the rest is not read" if self.ends_file else "skipped"

    def at(self, source: str | None, line: int | None = None) -> DcamError:
        """Fill in the parts of the position that the raiser could not know."""
        self.source = self.source or source
        self.line = self.line or line
        return self

    def __str__(self) -> str:
        return located(self.message, self.source, self.line, self.column)


class ModelError(DcamError, ValueError):
    """Something that the abstract model forbids or cannot hold."""


class EmptyError(ModelError):
    """Input without a single statement."""


class ParseError(DcamError):
    """Input that breaks the rules of its syntax or its character encoding."""


class MalformedXmlError(ParseError):
    """XML that is not well-formed."""


class StrictError(ParseError):
    """Input that needs a repair, read with ``strict=True``."""


class LimitError(ParseError):
    """Input beyond one of the `Limits`."""


class TableError(ParseError):
    """A CSV file or workbook whose rows cannot be told."""


class InstallationError(DcamError):
    """A library that we need is missing, or is not a version that we can use."""

    @classmethod
    def of(cls, library: str, cause: Exception) -> InstallationError:
        return cls(f"{library} is missing or of the wrong version ({cause}); reinstall dcam-rdf")


class FormatError(DcamError):
    """A format that is unknown, not recognised, or unable to do what was asked."""


class FileError(DcamError):
    """A file that cannot be opened, read or written."""


class ProfileError(DcamError):
    """An application profile or shapes file that cannot be used."""


class LossError(DcamError):
    """A format cannot hold all of a description set. ``losses`` names each part."""

    _MAX_LISTED = 20

    def __init__(
        self, message: str, *, losses: Sequence[str] = (), source: str | None = None
    ) -> None:
        super().__init__(message, source=source)
        self.losses = tuple(losses)

    def __str__(self) -> str:
        listed = [printable(loss) for loss in self.losses[: self._MAX_LISTED]]
        unlisted_count = len(self.losses) - len(listed)
        if unlisted_count:
            listed.append(f"and {unlisted_count:,} more")
        return "\n  - ".join([super().__str__(), *listed])


class DcamWarning(UserWarning):
    """Something repaired, guessed or left out. ``count`` says how often it happened."""

    # The thing that it is about, if the message also cites what differs from record to record.
    # `notices.topic_of` reads it. Pickles of earlier releases lack it, and so have this default.
    _topic: str | None = None

    def __init__(
        self,
        message: str,
        *,
        rule: str = "notice",
        source: str | None = None,
        line: int | None = None,
        count: int = 1,
    ) -> None:
        super().__init__(message)
        self.message = message
        self.rule = rule
        self.source = source
        self.line = line
        self.count = count

    @property
    def text(self) -> str:
        """The message with its count, without the position."""
        return self.message if self.count == 1 else f"{self.message} ({self.count:,} times)"

    def __str__(self) -> str:
        return located(self.text, self.source, self.line)
