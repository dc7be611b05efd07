"""The one way out: UTF-8, to a file that is replaced only once the new one is whole."""

from __future__ import annotations

import codecs
import errno
import io
import os
import stat
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from importlib import import_module
from typing import IO, Any, TypeAlias, TypeGuard

from dcam_rdf.errors import FileError, FormatError
from dcam_rdf.io import windows
from dcam_rdf.io.compression import COMPRESSIONS
from dcam_rdf.io.paths import same_file
from dcam_rdf.io.sources import file_error

Writable: TypeAlias = str | os.PathLike[str] | IO[Any]
# A function that writes some pieces of output, of which the text is encoded as UTF-8.
Write: TypeAlias = Callable[[Iterable[str | bytes]], None]

_DESCRIPTORS = ("/dev/stdout", "/dev/stderr", "/dev/fd/", "/proc/self/fd/")
_BATCH = 1 << 15


def is_path(target: Writable) -> TypeGuard[str | os.PathLike[str]]:
    if isinstance(target, str | os.PathLike):
        return True
    if not hasattr(target, "write"):
        raise TypeError(f"the output must be a path or a file object, not {type(target).__name__}")
    return False


def is_folder(target: Writable) -> bool:
    return is_path(target) and (os.fspath(target).endswith(("/", os.sep)) or os.path.isdir(target))


def check_spare(path: str | None, needed: Iterable[str]) -> None:
    """A report or a list must not take the place of the data that it is about."""
    if path is None or (os.path.exists(path) and not os.path.isfile(path)):
        return
    if any(same_file(path, one) or os.path.abspath(path) == os.path.abspath(one) for one in needed):
        raise FileError("this would take the place of a file that is needed", source=path)


def kind_of_output(target: Writable | None, by_extension: dict[str, str], default: str) -> str:
    """What a file's name says that it should hold."""
    name = os.fspath(target) if target is not None and is_path(target) else ""
    return by_extension.get(os.path.splitext(name)[1].lower(), default)


def as_text(pieces: Iterable[str | bytes]) -> Iterator[str]:
    """For where no bytes can go. A byte-order mark is no part of the text."""
    for piece in pieces:
        if isinstance(piece, str):
            yield piece
        elif piece != codecs.BOM_UTF8:
            raise FormatError("this format is not text; dump it to a path or a binary file object")


def write_to(target: Writable, pieces: Iterable[str | bytes]) -> None:
    with writing_to(target) as write:
        write(pieces)


@contextmanager
def writing_to(target: Writable) -> Iterator[Write]:
    """A function that writes to the target. A file is replaced only if the block ends well."""
    if isinstance(target, str | os.PathLike):
        with replacing(target) as stream, writing_bytes(stream) as write:
            yield write
    elif type(target) is io.TextIOWrapper and not _marks_its_encoding(target):
        # As `open` gives it on Windows, it would write a code page and change the line ends.
        target.flush()
        with writing_to(target.buffer) as write:
            yield write
    elif isinstance(target, io.TextIOBase) or getattr(target, "encoding", None):
        yield lambda pieces: target.writelines(as_text(pieces))
    else:
        with writing_bytes(target) as write:
            yield write
        if hasattr(target, "flush"):
            target.flush()


def _marks_its_encoding(stream: io.TextIOWrapper) -> bool:
    return codecs.lookup(stream.encoding).name.startswith(("utf-8-sig", "utf-16", "utf-32"))


@contextmanager
def replacing(
    path: str | os.PathLike[str], *, durable: bool = True, mark: str = ""
) -> Iterator[IO[bytes]]:
    """A stream whose content takes the file's place if the block ends without an exception.

    The file is compressed if its name says so. ``durable`` waits for the disk before the rename.
    ``mark`` goes into the name of the temporary file, for those who may have to clear it away.
    """
    name = os.fspath(path)
    try:
        with _replaced(name, durable, mark) as stream, ExitStack() as stack:
            suffix = os.path.splitext(name)[1].lower()
            if suffix == ".gz":  # without a name or a time, so that every run gives the same bytes
                gzip = import_module("gzip")
                stream = stack.enter_context(gzip.GzipFile("", "wb", 6, stream, mtime=0))
            elif suffix in COMPRESSIONS:
                module = import_module(COMPRESSIONS[suffix][0])
                stream = stack.enter_context(module.open(stream, "wb"))
            yield stream
    except BrokenPipeError:
        raise
    except OSError as error:
        raise file_error("write", name, error) from None


@contextmanager
def _replaced(name: str, durable: bool, mark: str) -> Iterator[IO[bytes]]:
    is_stream = name.startswith(_DESCRIPTORS) or windows.is_device(name)
    old = os.stat(name) if not is_stream and os.path.exists(name) else None
    # A device or a pipe cannot be replaced, and a descriptor's file is not ours to replace.
    if is_stream or (old and not stat.S_ISREG(old.st_mode)):
        with open(name, "ab") as stream:
            yield stream
        return
    if old:
        os.close(os.open(name, os.O_WRONLY))  # a rename would get round a write protection
    final = os.path.realpath(name)
    temporary = os.path.join(os.path.dirname(final), f".dcam-{mark}{os.urandom(8).hex()}.tmp")
    mode = stat.S_IMODE(old.st_mode) if old else 0o666
    try:
        with open(temporary, "xb", opener=lambda path, flags: os.open(path, flags, mode)) as stream:
            if old:
                with _where_supported():
                    os.chmod(temporary, mode)
            yield stream
            if durable:
                stream.flush()
                with _where_supported():
                    os.fsync(stream.fileno())
        windows.replace(temporary, final)
    except BaseException:
        with suppress(OSError):
            os.unlink(temporary)
        raise


@contextmanager
def _where_supported() -> Iterator[None]:
    """Memory sticks and network drives may have no permissions, and no way to wait for the disk."""
    try:
        yield
    except OSError as error:
        if error.errno not in (errno.ENOTSUP, errno.EINVAL, errno.EPERM):
            raise


@contextmanager
def writing_bytes(stream: IO[bytes]) -> Iterator[Write]:
    """A function that writes to a binary stream, in batches. An exception drops the last batch."""
    batch: list[bytes] = []
    size = 0

    def write(pieces: Iterable[str | bytes]) -> None:
        nonlocal size
        for piece in pieces:
            size += len(piece)
            if isinstance(piece, str):
                # Only a file name can hold a lone surrogate, where its bytes are not UTF-8.
                piece = piece.encode("utf-8", "backslashreplace")
            batch.append(piece)
            if size > _BATCH:
                _write(b"".join(batch), stream)
                batch.clear()
                size = 0

    yield write
    _write(b"".join(batch), stream)


def _write(data: bytes, stream: IO[bytes]) -> None:
    rest = memoryview(data)
    while rest:  # an unbuffered stream may take only a part
        rest = rest[stream.write(rest) or len(rest) :]
