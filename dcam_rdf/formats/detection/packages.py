"""The zip files that are one document: an EPUB, or an office suite's. Each has a metadata part."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from html import unescape
from typing import TYPE_CHECKING

from dcam_rdf.errors import DcamError, FormatError, ParseError
from dcam_rdf.io.limits import Limits, exceeded
from dcam_rdf.io.sources import Source

if TYPE_CHECKING:
    from zipfile import ZipFile

_CONTAINER, _OFFICE = "META-INF/container.xml", "[Content_Types].xml"
_ROOT_FILE = re.compile(rb"""<(?:\w+:)?rootfile\s[^<>]*?full-path\s*=\s*(?:"([^"]+)"|'([^']+)')""")
_CORE = re.compile(r"docProps/core\.xml|.*/core-properties/[^/]*\.psmdcp")


@contextmanager
def _opened(source: Source) -> Iterator[ZipFile]:
    from zipfile import ZipFile

    with source.open() as stream:
        try:
            with ZipFile(stream) as package:
                yield package
        except DcamError:
            raise
        except Exception as error:  # each compression method has errors of its own
            raise ParseError(f"the zip file is damaged or cut off ({error})") from None


def is_package(source: Source) -> bool:
    try:
        with _opened(source) as package:
            return not {"mimetype", _CONTAINER, _OFFICE}.isdisjoint(package.namelist())
    except DcamError:
        return False  # as an archive, it is reported in its turn


def metadata_part(source: Source, limits: Limits) -> Source:
    """A workbook is given back as it is, since its rows are the records."""
    allowed = limits.expansion_of(source.size)

    def content(name: str) -> bytes:
        if package.getinfo(name).file_size > allowed:
            raise exceeded("decompressed", allowed)
        return package.read(name)

    with _opened(source) as package:
        names = package.namelist()
        kind = content("mimetype") if "mimetype" in names else b""
        if "xl/workbook.xml" in map(str.lower, names):
            return source
        if b"opendocument.spreadsheet" in kind or "xl/workbook.bin" in names:
            raise FormatError("this is a spreadsheet; save it as CSV or XLSX to read its rows")
        if _CONTAINER in names and (root := _ROOT_FILE.search(content(_CONTAINER))):
            wanted = [unescape((root[1] or root[2]).decode(errors="replace"))]
            if wanted[0] not in names:
                raise ParseError(f"the EPUB lacks its package document {wanted[0]}")
        else:
            wanted = ["meta.xml"] if kind else list(filter(_CORE.fullmatch, names))
        for name in wanted:
            if name in names:
                data = content(name)
                return Source(f"{source.name}/{name}", data, len(data))
    raise FormatError("this zip file has no metadata part; iter_records reads an archive's files")
