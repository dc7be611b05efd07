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


def file_and_line(source: str | None, line: int | None) -> str:
    """For example, ``maps.csv:3``. What is unknown is left out."""
    return ":".join(str(part) for part in (source, line) if part)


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
    """The base class of the package's errors, so that one ``except`` catches them all.

    Its kinds are `ModelError`, `ParseError`, `FormatError`, `FileError`, `LossError` and
    `ProfileError`. A mistake in the call itself is usually Python's own `TypeError` or
    `ValueError`. ``str(error)`` has the form ``file:line:column: message``.

    The first four attributes are also the arguments of the constructor.

    Attributes:
        message: What is wrong, without the position.
        source: The name of the file, or None if it is not known.
        line: The line, counted from 1, or None.
        column: The column, counted from 1, or None.
        ends_file: Whether the rest of a file of many records went unread, so that nobody knows how
            many are missing.

    Example:
        >>> import dcam_rdf as dcam
        >>> try:
        ...     dcam.loads("<urn:example:book> <urn:example:title> Emma .", format="turtle")
        ... except dcam.DcamError as error:
        ...     print(error.line, error.column, error.message)
        1 40 Emma is not a valid RDF object
    """

    ends_file = False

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
        """What the error means in a run over many records: "skipped" or "the rest is not read"."""
        return "the rest is not read" if self.ends_file else "skipped"

    def at(self, source: str | None, line: int | None = None) -> DcamError:
        """Fill in the ``source`` and the ``line`` where the error lacks them, and return it."""
        self.source = self.source or source
        self.line = self.line or line
        return self

    def __str__(self) -> str:
        return located(self.message, self.source, self.line, self.column)


class ModelError(DcamError, ValueError):
    """The DCMI Abstract Model forbids something, or cannot hold it.

    Examples are a relative URI, a string with both a language and a datatype, and a triple term of
    RDF 1.2. It is a `ValueError` too, and has the attributes of `DcamError`.

    Example:
        >>> import dcam_rdf as dcam
        >>> try:
        ...     dcam.Statement("title", "Emma")
        ... except dcam.ModelError as error:
        ...     print(error)
        a property must be a valid absolute URI, or a prefixed name such as dcterms:title
    """


class EmptyError(ModelError):
    """The input has no statement, or none would be left in the result.

    It is a kind of `ModelError`, since a description set cannot be empty.

    Example:
        >>> import dcam_rdf as dcam
        >>> try:
        ...     dcam.loads("# Only a comment.", format="turtle")
        ... except dcam.EmptyError as error:
        ...     print(error.message)
        there is no triple, and a description set has at least one statement
    """


class ParseError(DcamError):
    """The input breaks the rules of its syntax or of its character encoding.

    The attributes of `DcamError` say where. `StrictError` and `LimitError` are kinds of it.

    Example:
        >>> import dcam_rdf as dcam
        >>> try:
        ...     dcam.loads("<urn:example:book> <urn:example:title> Emma .", format="turtle")
        ... except dcam.ParseError as error:
        ...     print(error)
        <string>:1:40: Emma is not a valid RDF object
    """


class MalformedXmlError(ParseError):
    """XML that is not well-formed."""


class StrictError(ParseError):
    """The input needs a repair, and was read with ``strict=True``.

    It is a kind of `ParseError`. Without ``strict``, the repair is made with a `DcamWarning`.

    Example:
        >>> import dcam_rdf as dcam
        >>> text = '<http://example.org/a b> <http://purl.org/dc/terms/title> "Emma" .'
        >>> try:
        ...     dcam.loads(text, format="turtle", strict=True)
        ... except dcam.StrictError as error:
        ...     print(error.message)
        <http://example.org/a b> is not a valid URI ... (strict reading makes no repairs)
    """


class LimitError(ParseError):
    """The input goes beyond one of the `Limits`.

    It is a kind of `ParseError`. Its message names the limit, and says whether you can raise it.

    Example:
        >>> import dcam_rdf as dcam
        >>> text = '<http://example.org/book> <http://purl.org/dc/terms/title> "Middlemarch" .'
        >>> try:
        ...     dcam.loads(text, format="turtle", limits=dcam.Limits(literal=5))
        ... except dcam.LimitError as error:
        ...     print(error.message)
        a literal exceeds the size limit of 5 characters; raise it with Limits(literal=N)
    """


class TableError(ParseError):
    """A CSV file or workbook whose rows cannot be told."""


class InstallationError(DcamError):
    """A library that we need is missing, or is not a version that we can use."""

    @classmethod
    def of(cls, library: str, cause: Exception) -> InstallationError:
        return cls(f"{library} is missing or of the wrong version ({cause}); reinstall dcam-rdf")


class FormatError(DcamError):
    """A format is unknown, cannot be recognised, or cannot do what was asked.

    It is also raised for an unknown ``encoding``, and when `load` is given a file of several
    records. It has the attributes of `DcamError`.

    Example:
        >>> import dcam_rdf as dcam
        >>> try:
        ...     dcam.dumps(dcam.DescriptionSet.from_dict({"dc:title": "Emma"}), "marc")
        ... except dcam.FormatError as error:
        ...     print(error)
        unknown format 'marc'; use one of turtle, ...
    """


class FileError(DcamError):
    """A file cannot be opened, read or written, or the temporary folder is full.

    It has the attributes of `DcamError`. It is not an `OSError`.

    Example:
        >>> import dcam_rdf as dcam
        >>> try:
        ...     dcam.load("missing.ttl")
        ... except dcam.FileError as error:
        ...     print(error)
        missing.ttl: cannot read: No such file or directory
    """


class ProfileError(DcamError):
    """An application profile or a file of SHACL shapes cannot be used.

    The attributes of `DcamError` point into the profile or the shapes. Data that breaks a profile's
    rules raises nothing: it gives a `Finding`.

    Example:
        >>> import dcam_rdf as dcam
        >>> from io import StringIO
        >>> try:
        ...     dcam.load_profile(StringIO("property,mandatory"))
        ... except dcam.ProfileError as error:
        ...     print(error.line, error.message)
        1 no row has the column propertyID, which DCTAP demands
    """


class LossError(DcamError):
    """A format cannot hold all of a description set, and so the set is not written.

    Choose a richer format, or pass ``allow_loss=True`` to write what fits. ``str(error)`` lists the
    first twenty losses. The other attributes are those of `DcamError`.

    Attributes:
        losses: A tuple with a line of text for each part that would be lost.

    Example:
        >>> import dcam_rdf as dcam
        >>> record = dcam.DescriptionSet.from_dict({"dc:title": "Emma", "dcterms:audience": "all"})
        >>> try:
        ...     dcam.dumps(record, "oai_dc")
        ... except dcam.LossError as error:
        ...     print(error.losses[0])
        dcterms:audience "all": the whole statement, as its property is not one of the fifteen ...
    """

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
    """A notice that something was repaired, guessed or left out.

    It goes through Python's `warnings` module, unless the call has an ``on_warning`` function,
    which `load` explains. ``str(warning)`` has the form ``file:line: message``.

    Each attribute is also an argument of the constructor.

    Attributes:
        message: What happened, without the position.
        rule: The name of its kind, such as "invalid-uri". Programs should go by this, and not by
            the words of the message.
        source: The name of the file, or None if it is not known.
        line: The line where it first happened, or None.
        count: How often it happened.

    Example:
        >>> import dcam_rdf as dcam
        >>> repairs = []
        >>> text = '<http://example.org/a b> <http://purl.org/dc/terms/title> "Emma" .'
        >>> record = dcam.loads(text, format="turtle", on_warning=repairs.append)
        >>> [(repair.rule, repair.line, repair.count) for repair in repairs]
        [('invalid-uri', 1, 1)]
    """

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
