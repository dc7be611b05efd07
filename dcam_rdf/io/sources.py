"""Where bytes come from: a path, memory or a stream, compressed or not. A source can be reread."""

from __future__ import annotations

import io
import os
import re
import stat
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import IO, Any, TypeAlias

from dcam_rdf.errors import FileError, ParseError, expect
from dcam_rdf.io import scratch, windows
from dcam_rdf.io.compression import COMPRESSIONS, decompressed
from dcam_rdf.io.limits import Limits, exceeded
from dcam_rdf.io.origins import Origin, absolute, origin_of_stream
from dcam_rdf.io.paths import same_file

Readable: TypeAlias = str | os.PathLike[str] | IO[bytes] | IO[str]

# A chunk is small enough to stay in the processor's cache between passes.
CHUNK = 1 << 17
# pathlib leaves only one of the two slashes of a URL, and on Windows turns it round.
_WEB_ADDRESS = re.compile(r"(https?|ftps?):[/\\]", re.IGNORECASE)


def split_name(name: str) -> tuple[str, str]:
    """A file's name without its endings, and the ending that tells its format, in lower case."""
    stem, extension = os.path.splitext(name)
    if extension.lower() in COMPRESSIONS:
        stem, extension = os.path.splitext(stem)
    return stem, extension.lower()


def refuse_bytes(given: object) -> None:
    """Bytes might be a path or the data itself, so they are taken for neither."""
    if isinstance(given, bytes | bytearray | memoryview):
        raise TypeError(
            f"expected a path or a file object, not {type(given).__name__}; "
            "read data that is in memory with loads, or wrap it in io.BytesIO"
        )


def file_error(action: str, name: str, error: OSError) -> FileError:
    """The error for a file that the system would not let us "read" or "write"."""
    if action == "read" and _WEB_ADDRESS.match(name):
        message = "this is a URL, and nothing is ever fetched; download it, and give the saved file"
        return FileError(message, source=name)
    cause = f"{error.strerror or error}{windows.likely_cause(error)}"
    return FileError(f"cannot {action}: {cause}", source=name)


@dataclass(frozen=True)
class Source:
    """Some bytes with a name, which can be read any number of times."""

    name: str
    content: bytes | Path | IO[bytes]
    size: int
    """How many bytes are stored, before any decompression."""
    uri: str | None = None
    is_text: bool = False
    """The content was a `str`, so it is UTF-8 whatever it declares."""
    is_found: bool = False
    """It lay in a folder or an archive, so nobody has said that it is metadata."""
    companions: tuple[Source, ...] = ()
    """Further files of the same record."""
    on_read: Callable[[float], object] | None = field(default=None, compare=False)
    """This is called with the share of the file that a pass over it has reached."""
    origin: Origin | None = field(default=None, compare=False)
    """The file on disk that holds it. For a member of an archive, that is the archive."""

    @classmethod
    def of(cls, readable: Readable) -> Source:
        """The source for a path or a file object. A path to a pipe is read at once."""
        if not isinstance(readable, str | os.PathLike):
            refuse_bytes(readable)
            if not hasattr(readable, "read"):
                raise TypeError(f"expected a path or a file object, not {type(readable).__name__}")
            return cls.from_stream(readable)
        name = os.fsdecode(readable)
        try:
            status = os.stat(name)
            if stat.S_ISREG(status.st_mode):
                path = absolute(name)
                origin = Origin(path, status)
                return cls(name, Path(path), status.st_size, _uri_of_file(name), origin=origin)
            with open(name, "rb") as pipe:
                return cls.from_stream(pipe)
        except OSError as error:
            raise file_error("read", name, error) from None

    @classmethod
    def from_data(cls, data: str | bytes, name: str = "<string>") -> Source:
        expect(data, str | bytes | bytearray | memoryview, "data", "a str or bytes")
        content = data.encode(errors="surrogatepass") if isinstance(data, str) else bytes(data)
        return cls(name, content, len(content), is_text=isinstance(data, str))

    @classmethod
    def from_stream(cls, stream: IO[Any], name: str | None = None) -> Source:
        """Take in a stream. Reading takes two passes, so a long one is kept in a temporary file."""
        name = name or _name_of(stream)
        uri = _uri_of_file(name) if os.path.isfile(name) else None
        origin = origin_of_stream(stream)
        is_text = False

        def chunks() -> Iterator[bytes]:
            nonlocal is_text
            while data := stream.read(CHUNK):
                is_text = isinstance(data, str)
                yield data.encode(errors="surrogatepass") if is_text else data

        try:
            content, size = scratch.spooled(chunks())
        except OSError as error:
            raise file_error("read", name, error) from None
        except UnicodeError as error:
            raise ParseError(f"{error}; open the file in binary mode", source=name) from None
        return cls(name, content, size, uri, is_text, origin=origin)

    def in_memory(self) -> Source:
        """A copy that holds the stored bytes, for a worker that may have no way to the file."""
        try:
            if isinstance(self.content, bytes):
                data = self.content
            elif isinstance(self.content, Path):
                data = self.content.read_bytes()
            else:
                self.content.seek(0)
                data = self.content.read()
        except OSError as error:
            raise file_error("read", self.name, error) from None
        return replace(self, content=data, on_read=None)

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        """The decompressed bytes. Faults in reading them become errors of the package."""
        try:
            with ExitStack() as stack:
                stream: IO[bytes]
                if isinstance(self.content, bytes):
                    stream = io.BytesIO(self.content)
                elif isinstance(self.content, Path):
                    stream = stack.enter_context(self.content.open("rb"))
                else:
                    stream = self.content
                yield decompressed(stream)
        except (OSError, EOFError, zlib.error) as error:
            if isinstance(error, OSError) and error.errno:
                raise file_error("read", self.name, error) from None
            message = f"the compressed data is damaged or cut off ({error})"
            raise ParseError(message, source=self.name) from None

    def chunks(self, limits: Limits) -> Iterator[bytes]:
        """The decompressed bytes from their start, in chunks of up to `CHUNK` bytes."""
        allowed = limits.expansion_of(self.size)
        total = 0
        with self.open() as stream:
            while chunk := stream.read(CHUNK):
                total += len(chunk)
                if total > max(allowed, self.size):
                    raise exceeded("decompressed", allowed).at(self.name)
                if self.on_read:
                    self.on_read(position_in(stream) / max(1, self.size))
                yield chunk


def _uri_of_file(name: str) -> str:
    """Links stay as they are spelled, unless a ``..`` after one makes that another file's URI."""
    path = os.path.abspath(name)
    if os.pardir in name and not same_file(path, name):
        path = os.path.realpath(name)
    return Path(path).as_uri()


def _name_of(stream: IO[Any]) -> str:
    name = getattr(stream, "name", None)
    return name if isinstance(name, str) else "<stream>"


def position_in(stream: IO[bytes]) -> int:
    """How far the file underneath has been read, if there is one."""
    try:
        return os.lseek(stream.fileno(), 0, os.SEEK_CUR)
    except (OSError, AttributeError):
        return 0


def cut_after(marker: bytes, chunks: Iterator[bytes]) -> Iterator[bytes]:
    """The same bytes, in chunks that all but the last end with the marker, which is one byte."""
    held: list[bytes] = []
    for chunk in chunks:
        end = chunk.rfind(marker) + 1
        if end:
            yield b"".join([*held, chunk[:end]])
            held = []
        held.append(chunk[end:])
    rest = b"".join(held)
    if rest:
        yield rest
