"""The members of tar and zip archives, one at a time."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import islice
from typing import IO, TypeAlias

from dcam_rdf.errors import DcamError, ParseError
from dcam_rdf.io.compression import MAGIC, ZIP_MAGIC
from dcam_rdf.io.encodings import marked_encoding
from dcam_rdf.io.limits import Limits, exceeded
from dcam_rdf.io.sources import CHUNK, Source, position_in


class NoText(ParseError):
    """A member that is a link or no text file. That is a fault only if its name promised text."""


# A name, with the content or why it cannot be had.
_Member: TypeAlias = tuple[str, bytes | DcamError]

_TAR_NAME = re.compile(r"\.(tar(\.(gz|bz2|xz))?|tgz|tbz2?|txz)$", re.IGNORECASE)
_BLOCK = 512
_LINK = "this member is only a link, which is not followed"


def is_named(name: str) -> bool:
    return name.lower().endswith(".zip") or bool(_TAR_NAME.search(name))


def kind_of(source: Source) -> str | None:
    with source.open() as stream:
        head = stream.read(_BLOCK)
    if head.startswith((ZIP_MAGIC, b"PK\x05\x06")):
        return "zip"
    return (
        "tar" if head[257:263] in (b"ustar\0", b"ustar ") or _TAR_NAME.search(source.name) else None
    )


def members(
    source: Source, kind: str, limits: Limits, *, is_inner: bool = False
) -> Iterator[tuple[str, bytes | DcamError, float]]:
    """Each member, with the share of the archive that is done. An archive within is opened too."""
    allowed = max(limits.expansion_of(source.size), source.size)
    with source.open() as stream:
        for name, content in (_zip if kind == "zip" else _tar)(stream, allowed):
            done = position_in(stream) / max(1, source.size)
            if not isinstance(content, bytes) or not is_named(name):
                yield name, content, done
            elif is_inner:
                yield name, ParseError("an archive this deep within others is not opened"), done
            else:
                try:
                    inner = Source.from_data(content, name)
                    found = members(inner, kind_of(inner) or "zip", limits, is_inner=True)
                    yield from ((f"{name}/{path}", data, done) for path, data, _ in found)
                except DcamError as error:
                    yield name, ParseError(error.message), done


def _content(name: str, stream: IO[bytes], size: int, allowed: int) -> bytes | DcamError:
    head = stream.read(min(size, CHUNK))
    is_packed = is_named(name) or head.startswith((*MAGIC, ZIP_MAGIC))
    if size > CHUNK and b"\0" in head[:_BLOCK] and not (is_packed or marked_encoding(head)):
        return NoText("the file is not text")  # and need not be read to the end
    if size > allowed and not is_named(name) and head.startswith(b"PK"):
        return NoText("the file is too large to look into")
    if size > allowed:
        return exceeded("decompressed", allowed)
    return head + stream.read() if size > len(head) else head


def _zip(stream: IO[bytes], allowed: int) -> Iterator[_Member]:
    import zipfile

    try:
        archive = zipfile.ZipFile(stream)
    except (zipfile.BadZipFile, NotImplementedError, ValueError) as error:
        raise ParseError(f"the zip archive is damaged or cut off ({error})") from None
    with archive:
        for member in archive.infolist():
            name = member.filename
            if member.is_dir():
                continue
            if member.external_attr >> 28 == 0o12:
                yield name, NoText(_LINK)
                continue
            try:
                with archive.open(member) as content:
                    if name.lower().endswith(".tar"):  # as Project Gutenberg packs its catalogue
                        yield from (
                            (f"{name}/{path}", data) for path, data in _tar(content, allowed)
                        )
                    else:
                        yield name, _content(name, content, member.file_size, allowed)
            except Exception as error:  # each compression method has errors of its own
                yield name, ParseError(f"this member of the archive cannot be read ({error})")


def _tar(stream: IO[bytes], allowed: int) -> Iterator[_Member]:
    import tarfile

    class Header(tarfile.TarInfo):
        """By itself tarfile takes a damaged or missing header for the end of the archive."""

        @classmethod
        def fromtarfile(cls, archive: tarfile.TarFile) -> Header:
            try:
                return super().fromtarfile(archive)
            except tarfile.HeaderError as error:
                if type(error).__name__ == "EOFHeaderError":
                    raise
                raise tarfile.ReadError(str(error)) from None

    try:
        with tarfile.open(fileobj=stream, mode="r|", bufsize=1 << 15, tarinfo=Header) as archive:
            while member := archive.next():
                archive.members.clear()  # type: ignore[attr-defined]  # or it would keep them all
                name = member.name.removeprefix("./")
                content = archive.extractfile(member) if member.isfile() else None
                if content:
                    yield name, _content(name, content, member.size, allowed)
                elif not member.isdir():
                    yield name, NoText(_LINK)
            # Reading on reaches a compressed stream's checksum, and shows a false end.
            rest = iter(lambda: archive.fileobj.read(CHUNK), b"")
            if any(chunk.strip(b"\0") for chunk in islice(rest, 64)):
                raise tarfile.ReadError("there is data after its end")
    except tarfile.TarError as error:
        message = f"the tar archive is damaged or cut off ({error}), so records may be missing"
        raise ParseError(message) from None
