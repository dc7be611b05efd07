"""The one way out: UTF-8, to a file that is replaced only once the new one is whole."""

from __future__ import annotations

import codecs
import errno
import io
import os
import stat
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from importlib import import_module
from typing import IO, Any, TypeAlias, TypeGuard, cast

from dcam_rdf.errors import FormatError
from dcam_rdf.io import windows, work_files
from dcam_rdf.io.compression import COMPRESSIONS
from dcam_rdf.io.encodings import UTF8_BYTE_ORDER_MARK
from dcam_rdf.io.paths import destination
from dcam_rdf.io.sources import file_error

Writable: TypeAlias = str | os.PathLike[str] | IO[Any]
# A function that writes some pieces of output, of which the text is encoded as UTF-8.
Write: TypeAlias = Callable[[Iterable[str | bytes]], None]

_DESCRIPTORS = ("/dev/stdout", "/dev/stderr", "/dev/fd/", "/proc/self/fd/")
_BATCH_SIZE = 1 << 15
_GZIP_LEVEL = 6
_NEW_FILE_MODE = 0o666


def is_path(target: Writable) -> TypeGuard[str | os.PathLike[str]]:
    """Whether the target is a path and not a file object. Anything else is a `TypeError`."""
    if isinstance(target, str | os.PathLike):
        return True
    if not hasattr(target, "write"):
        raise TypeError(f"the output must be a path or a file object, not {type(target).__name__}")
    return False


def is_folder(target: Writable) -> bool:
    """Whether the target is a folder, or is spelled as one with a slash at its end."""
    if not is_path(target):
        return False
    return os.fspath(target).endswith(("/", os.sep)) or os.path.isdir(target)


def is_descriptor(name: str) -> bool:
    """Whether the path names a file that the process has open, such as ``/dev/stdout``."""
    return name.startswith(_DESCRIPTORS)


def kind_of_output(target: Writable | None, by_extension: dict[str, str], default: str) -> str:
    """What a file's name says that it should hold."""
    name = ""
    if target is not None and is_path(target):
        name = os.fspath(target)
    return by_extension.get(_extension(name), default)


def _extension(name: str) -> str:
    _, extension = os.path.splitext(name)
    return extension.lower()


def as_text(pieces: Iterable[str | bytes]) -> Iterator[str]:
    """The pieces for a target that takes only text. A byte-order mark is left out."""
    for piece in pieces:
        if isinstance(piece, str):
            yield piece
        elif piece != UTF8_BYTE_ORDER_MARK:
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
    elif takes_only_text(target):
        yield lambda pieces: target.writelines(as_text(pieces))
    elif isinstance(target, io.TextIOWrapper):
        # As `open` gives it on Windows, it would write a code page and change the line ends.
        target.flush()
        with writing_to(target.buffer) as write:
            yield write
    else:
        with writing_bytes(target) as write:
            yield write
        if hasattr(target, "flush"):
            target.flush()


def takes_only_text(target: Writable) -> bool:
    """Whether the target is a stream that is given text, and does any encoding itself."""
    if type(target) is io.TextIOWrapper:
        return _marks_its_encoding(target)
    return isinstance(target, io.TextIOBase) or bool(getattr(target, "encoding", None))


def _marks_its_encoding(stream: io.TextIOWrapper) -> bool:
    """Whether the stream was opened to start with a byte-order mark, or in UTF-16 or UTF-32."""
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
        with _open_target(name, durable, mark) as file, _compressing(file, name) as stream:
            yield stream
    except BrokenPipeError:
        raise
    except OSError as error:
        raise file_error("write", name, error) from None


def _compressing(file: IO[bytes], name: str) -> AbstractContextManager[IO[bytes]]:
    """A stream into the file, which compresses if the file's name says so."""
    extension = _extension(name)
    if extension not in COMPRESSIONS:
        return nullcontext(file)
    module = import_module(COMPRESSIONS[extension].module)
    if extension == ".gz":
        # With no name and no time in its header, the same content gives the same bytes.
        return cast(IO[bytes], module.GzipFile("", "wb", _GZIP_LEVEL, file, mtime=0))
    return cast(IO[bytes], module.open(file, "wb"))


def _open_target(name: str, durable: bool, mark: str) -> AbstractContextManager[IO[bytes]]:
    """A device or a pipe cannot be replaced, and a descriptor's file is not ours to replace."""
    if is_descriptor(name) or windows.is_device(name):
        return open(name, "ab")
    name = destination(name)
    if not os.path.exists(name):
        return _replacement(name, None, durable, mark)
    old_mode = os.stat(name).st_mode
    if not stat.S_ISREG(old_mode):
        return open(name, "ab")
    # A rename would get round a write protection, so the file must open for writing.
    os.close(os.open(name, os.O_WRONLY))
    return _replacement(name, stat.S_IMODE(old_mode), durable, mark)


@contextmanager
def _replacement(name: str, old_mode: int | None, durable: bool, mark: str) -> Iterator[IO[bytes]]:
    """A temporary file beside the named one, which takes its place and its permissions."""
    final = os.path.realpath(name)
    temporary_name = f"{work_files.PREFIX}{mark}{work_files.new_id()}.tmp"
    temporary = os.path.join(os.path.dirname(final), temporary_name)
    mode = _NEW_FILE_MODE if old_mode is None else old_mode
    try:
        with (
            open(temporary, "xb", opener=lambda path, flags: os.open(path, flags, mode)) as stream,
            work_files.locked(stream),
        ):
            if old_mode is not None:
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
            if size > _BATCH_SIZE:
                _write_all(b"".join(batch), stream)
                batch.clear()
                size = 0

    yield write
    _write_all(b"".join(batch), stream)


def _write_all(data: bytes, stream: IO[bytes]) -> None:
    """An unbuffered stream may take only a part. One that gives no count has taken it all."""
    rest = memoryview(data)
    while rest:
        written = stream.write(rest) or len(rest)
        rest = rest[written:]
