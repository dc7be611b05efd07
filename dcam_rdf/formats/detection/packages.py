"""The zip files that are one document: an EPUB, or an office suite's. Each has a metadata part."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from html import unescape
from typing import TYPE_CHECKING

from dcam_rdf.errors import DcamError, FormatError, ParseError
from dcam_rdf.io.limits import Limits, exceeded
from dcam_rdf.io.sources import Source
from dcam_rdf.option_names import option

if TYPE_CHECKING:
    from zipfile import ZipFile

_EPUB_CONTAINER = "META-INF/container.xml"
_RELATIONSHIPS = "_rels/.rels"
# Each kind of package has one of these members, and a plain archive has none.
_MARKS_OF_A_PACKAGE = frozenset(
    ["mimetype", _EPUB_CONTAINER, "[Content_Types].xml", _RELATIONSHIPS]
)
# The element that gives the path of an EPUB's package document, in either kind of quotes.
_ROOT_FILE = re.compile(rb"""<(?:\w+:)?rootfile\s[^<>]*?full-path\s*=\s*(?:"([^"]+)"|'([^']+)')""")
# The path of the core properties in Office Open XML, as Office and as .NET write it.
_CORE_PROPERTIES = re.compile(r"docProps/core\.xml|.*/core-properties/[^/]*\.psmdcp")
# The relationship that leads to the main part in Office Open XML, and the path that it gives.
_MAIN_RELATIONSHIP = re.compile(r"""<[^<>]*/officeDocument["'][^<>]*>""")
_TARGET = re.compile(r"""\sTarget\s*=\s*["'](?:\./)?([^"']*)""")
_USUAL_WORKBOOK = "xl/workbook.xml"
# A workbook's main part has this root element, within so many bytes of its start.
_WORKBOOK_ROOT = re.compile(rb"<(?:[\w.-]+:)?workbook[\s>]")
_OPENING_BYTES = 4096

_SPREADSHEET_ADVICE = "this is a spreadsheet; save it as CSV or XLSX to read its rows"
_UNREADABLE_SPREADSHEETS = (".xls", ".xlsb", ".ods", ".fods", ".numbers")
_WORKBOOKS = (".xlsx", ".xlsm")


class OldOfficeFileError(FormatError):
    """A file in Office's binary container, which is also what a password makes of a workbook."""


def spreadsheet_advice(name: str, error: FormatError | None = None) -> str | None:
    """How to get at the rows of a file that was passed over, if it is a spreadsheet."""
    # macOS and Excel keep files of their own beside a document, under names that start so.
    if os.path.basename(name).startswith(("._", "~$")):
        return None
    if name.lower().endswith(_UNREADABLE_SPREADSHEETS):
        return _SPREADSHEET_ADVICE
    if isinstance(error, OldOfficeFileError) and name.lower().endswith(_WORKBOOKS):
        return error.message
    return None


@contextmanager
def _opened(source: Source) -> Iterator[ZipFile]:
    from zipfile import ZipFile

    with source.open() as stream:
        try:
            with ZipFile(stream) as package:
                yield package
        except DcamError:
            raise
        except Exception as error:  # Each compression method has errors of its own.
            raise ParseError(f"the zip file is damaged or cut off ({error})") from None


def is_package(source: Source) -> bool:
    """Whether a zip file is one document, and not an archive of many."""
    try:
        with _opened(source) as package:
            return not _MARKS_OF_A_PACKAGE.isdisjoint(package.namelist())
    except DcamError:
        return False  # The damage is reported when the file is opened as an archive.


def metadata_part(source: Source, limits: Limits) -> Source:
    """The member that holds a package's metadata, or a whole workbook, whose rows are records."""
    size_limit = limits.expansion_of(source.size)
    with _opened(source) as package:
        names = package.namelist()
        media_type = _read(package, "mimetype", size_limit) if "mimetype" in names else b""
        main_part = _main_part(package, size_limit)
        if b"opendocument.spreadsheet" in media_type or main_part.lower().endswith(".bin"):
            raise FormatError(_SPREADSHEET_ADVICE)
        if main_part and _is_workbook(package, main_part):
            return source

        name = _epub_part(package, size_limit) or _office_part(names, media_type)
        if name:
            data = _read(package, name, size_limit)
            return Source(f"{source.name}/{name}", data, len(data))
    advice = f"{option('iter_records')} reads an archive's files"
    raise FormatError(f"this zip file has no metadata part; {advice}")


def _main_part(package: ZipFile, size_limit: int) -> str:
    """The member that is the main part in Office Open XML. It is empty for any other package."""
    from dcam_rdf.sheets.workbook_parts import part_key

    members = {part_key(name): name for name in package.namelist()}
    if _RELATIONSHIPS in members:
        listing = _without_zero_bytes(_read(package, members[_RELATIONSHIPS], size_limit))
        relationship = _MAIN_RELATIONSHIP.search(listing.decode(errors="replace"))
        target = _TARGET.search(relationship[0]) if relationship else None
        member = members.get(part_key(unescape(target[1]))) if target else None
        if member:
            return member
    return members.get(_USUAL_WORKBOOK) or members.get("xl/workbook.bin", "")


def _is_workbook(package: ZipFile, main_part: str) -> bool:
    """A part with the usual name counts even if it is damaged, so that the damage is reported."""
    if main_part.lower() == _USUAL_WORKBOOK:
        return True
    with package.open(main_part) as stream:
        return bool(_WORKBOOK_ROOT.search(_without_zero_bytes(stream.read(_OPENING_BYTES))))


def _without_zero_bytes(markup: bytes) -> bytes:
    """After this, ASCII markup in UTF-16 reads as it does in UTF-8."""
    return markup.replace(b"\0", b"")


def _epub_part(package: ZipFile, size_limit: int) -> str | None:
    """The name of the package document, if this is an EPUB."""
    names = package.namelist()
    if _EPUB_CONTAINER not in names:
        return None
    root_file = _ROOT_FILE.search(_read(package, _EPUB_CONTAINER, size_limit))
    if root_file is None:
        return None
    double_quoted, single_quoted = root_file.groups()
    path = double_quoted or single_quoted
    name = unescape(path.decode(errors="replace"))
    if name not in names:
        raise ParseError(f"the EPUB lacks its package document {name}")
    return name


def _office_part(names: list[str], media_type: bytes) -> str | None:
    """The metadata part of OpenDocument, which states its media type, or of Office Open XML."""
    if media_type:
        return "meta.xml" if "meta.xml" in names else None
    return next(filter(_CORE_PROPERTIES.fullmatch, names), None)


def _read(package: ZipFile, name: str, size_limit: int) -> bytes:
    if package.getinfo(name).file_size > size_limit:
        raise exceeded("decompressed", size_limit)
    return package.read(name)
