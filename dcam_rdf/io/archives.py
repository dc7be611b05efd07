"""The members of tar and zip archives, one at a time."""

from __future__ import annotations

import re
import stat
from collections.abc import Iterator
from itertools import islice
from typing import IO, TYPE_CHECKING, TypeAlias

from dcam_rdf.errors import DcamError, ParseError
from dcam_rdf.io.compression import MAGIC, ZIP_MAGIC
from dcam_rdf.io.encodings import marked_encoding
from dcam_rdf.io.limits import Limits, exceeded
from dcam_rdf.io.sources import CHUNK, Source, position_in

if TYPE_CHECKING:
    import tarfile
    import zipfile

# A member's name, with its content or the reason why that cannot be had.
_Member: TypeAlias = tuple[str, bytes | DcamError]

_EMPTY_ZIP_MAGIC = b"PK\x05\x06"
_TAR_NAME = re.compile(r"\.(tar(\.(gz|bz2|xz))?|tgz|tbz2?|txz)$", re.IGNORECASE)
_TAR_BLOCK = 512
_TAR_MAGICS = (b"ustar\0", b"ustar ")
_TAR_MAGIC_OFFSET = 257
_TAR_BUFFER = 1 << 15
_MOST_CHUNKS_AFTER_THE_END = 64
_LINK = "this member is only a link, which is not followed"


class NoTextError(ParseError):
    """A member that is a link or no text file. That is a fault only if its name promised text."""


def is_named(name: str) -> bool:
    """Whether this is the name of an archive."""
    return name.lower().endswith(".zip") or bool(_TAR_NAME.search(name))


def kind_of(source: Source) -> str | None:
    """Which kind of archive the source is: "zip", "tar" or None."""
    with source.open() as stream:
        head = stream.read(_TAR_BLOCK)
    if head.startswith((ZIP_MAGIC, _EMPTY_ZIP_MAGIC)):
        return "zip"
    if head.startswith(_TAR_MAGICS, _TAR_MAGIC_OFFSET) or _TAR_NAME.search(source.name):
        return "tar"
    return None


def members(
    source: Source, kind: str, limits: Limits, *, is_inner: bool = False
) -> Iterator[tuple[str, bytes | DcamError, float]]:
    """Each member's name and content, with the share of the archive that is done.

    A member that cannot be read has an error in place of its content. An archive within the
    archive is opened too, but not one within that.
    """
    most_bytes = max(limits.expansion_of(source.size), source.size)
    read_members = _zip_members if kind == "zip" else _tar_members
    with source.open() as stream:
        for name, content in read_members(stream, most_bytes):
            done = position_in(stream) / max(1, source.size)
            if not isinstance(content, bytes) or not is_named(name):
                yield name, content, done
            elif is_inner:
                yield name, ParseError("an archive this deep within others is not opened"), done
            else:
                for inner_name, inner_content in _inner_members(name, content, limits):
                    yield inner_name, inner_content, done


def _inner_members(name: str, data: bytes, limits: Limits) -> Iterator[_Member]:
    """The members of an archive that is itself a member."""
    try:
        archive = Source.from_data(data, name)
        kind = kind_of(archive) or "zip"
        for path, content, _ in members(archive, kind, limits, is_inner=True):
            yield f"{name}/{path}", content
    except DcamError as error:
        yield name, ParseError(error.message)


def _content(name: str, stream: IO[bytes], size: int, most_bytes: int) -> bytes | DcamError:
    """A member's bytes. A large member is not read to its end if its start shows it is no text."""
    head = stream.read(min(size, CHUNK))
    is_packed = is_named(name) or head.startswith((*MAGIC, ZIP_MAGIC))
    if size > CHUNK and not is_packed and _is_binary(head):
        return NoTextError("the file is not text")
    if size > most_bytes:
        if head.startswith(b"PK") and not is_named(name):
            return NoTextError("the file is too large to look into")
        return exceeded("decompressed", most_bytes)
    if size > len(head):
        return head + stream.read()
    return head


def _is_binary(head: bytes) -> bool:
    """Whether it has an early zero byte, and is not UTF-16 or UTF-32."""
    return b"\0" in head[:_TAR_BLOCK] and not marked_encoding(head)


def _zip_members(stream: IO[bytes], most_bytes: int) -> Iterator[_Member]:
    import zipfile

    try:
        archive = zipfile.ZipFile(stream)
    except (zipfile.BadZipFile, NotImplementedError, ValueError) as error:
        raise ParseError(f"the zip archive is damaged or cut off ({error})") from None
    with archive:
        for member in archive.infolist():
            if member.is_dir():
                continue
            if _is_link(member):
                yield member.filename, NoTextError(_LINK)
            else:
                yield from _unzipped(archive, member, most_bytes)


def _is_link(member: zipfile.ZipInfo) -> bool:
    unix_mode = member.external_attr >> 16
    return stat.S_ISLNK(unix_mode)


def _unzipped(
    archive: zipfile.ZipFile, member: zipfile.ZipInfo, most_bytes: int
) -> Iterator[_Member]:
    """The member itself, or its own members if it is a tar archive."""
    name = member.filename
    try:
        with archive.open(member) as stream:
            # Project Gutenberg packs its catalogue as a tar archive within a zip archive.
            if name.lower().endswith(".tar"):
                for path, content in _tar_members(stream, most_bytes):
                    yield f"{name}/{path}", content
            else:
                yield name, _content(name, stream, member.file_size, most_bytes)
    except Exception as error:  # Each compression method has errors of its own.
        yield name, ParseError(f"this member of the archive cannot be read ({error})")


def _tar_members(stream: IO[bytes], most_bytes: int) -> Iterator[_Member]:
    import tarfile

    header = _strict_tar_header()
    try:
        with tarfile.open(
            fileobj=stream, mode="r|", bufsize=_TAR_BUFFER, tarinfo=header
        ) as archive:
            while member := archive.next():
                # The archive would otherwise keep the header of every member in memory.
                archive.members.clear()  # type: ignore[attr-defined]
                name = member.name.removeprefix("./")
                content = archive.extractfile(member) if member.isfile() else None
                if content:
                    yield name, _content(name, content, member.size, most_bytes)
                elif not member.isdir():
                    yield name, NoTextError(_LINK)
            if _has_data_after_its_end(archive):
                raise tarfile.ReadError("there is data after its end")
    except tarfile.TarError as error:
        message = f"the tar archive is damaged or cut off ({error}), so records may be missing"
        raise ParseError(message) from None


def _strict_tar_header() -> type[tarfile.TarInfo]:
    """A class of headers that raises an error for one that is damaged or missing.

    By itself tarfile takes such a header for the end of the archive.
    """
    import tarfile

    class StrictHeader(tarfile.TarInfo):
        """A header for which only a block of zeros ends the archive."""

        @classmethod
        def fromtarfile(cls, archive: tarfile.TarFile) -> StrictHeader:
            try:
                return super().fromtarfile(archive)
            except tarfile.HeaderError as error:
                if type(error).__name__ == "EOFHeaderError":
                    raise
                raise tarfile.ReadError(str(error)) from None

    return StrictHeader


def _has_data_after_its_end(archive: tarfile.TarFile) -> bool:
    """Reading on shows a false end, and also reaches the checksum of a compressed stream."""
    rest = iter(lambda: archive.fileobj.read(CHUNK), b"")
    return any(chunk.strip(b"\0") for chunk in islice(rest, _MOST_CHUNKS_AFTER_THE_END))
