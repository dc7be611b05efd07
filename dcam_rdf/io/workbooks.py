"""The cells of an XLSX workbook. All that we need of openpyxl and its internals is here."""

from __future__ import annotations

import datetime
import io
import re
import warnings
import zipfile
from collections import defaultdict
from typing import Any

from dcam_rdf.errors import DcamError, InstallationError, TableError
from dcam_rdf.io.limits import Limits, exceeded
from dcam_rdf.io.sources import Source


def sheets(source: Source, limits: Limits) -> dict[str, dict[int, list[str]]]:
    """Each visible sheet by its title: the cells of each row that has any, by its number."""
    try:
        import openpyxl
    except ImportError as error:
        raise InstallationError.of("openpyxl", error) from None

    content = io.BytesIO(b"".join(source.chunks(limits)))
    try:
        allowed = limits.expansion_of(source.size)
        with zipfile.ZipFile(content) as archive:
            if sum(member.file_size for member in archive.infolist()) > allowed:
                raise exceeded("decompressed", allowed)
        with warnings.catch_warnings(action="ignore"):  # of styles and validations it passes over
            results, formulas = (
                openpyxl.load_workbook(content, data_only=only) for only in (True, False)
            )
        visible = (sheet for sheet in results.worksheets if sheet.sheet_state == "visible")
        return {sheet.title: _sheet_rows(sheet, formulas[sheet.title]) for sheet in visible}
    except DcamError:
        raise
    except Exception as error:  # openpyxl passes on whatever a damaged part raises
        raise TableError(f"this is not a workbook in XLSX format ({error})") from None


def _sheet_rows(results: Any, formulas: Any) -> dict[int, list[str]]:
    """A merged cell counts for each of its rows. A formula with no stored result stands as text."""
    cells = {(c.row, c.column): c.value for c in formulas._cells.values() if c.value is not None}
    cells |= {
        (c.row, c.column): c.value
        for c in results._cells.values()
        if c.value is not None or c.data_type == "str"
    }
    last = max((row for row, _ in cells), default=0)
    for merged in results.merged_cells.ranges:
        if (value := cells.get((merged.min_row, merged.min_col))) is not None:
            cells |= {
                (row, merged.min_col): value
                for row in range(merged.min_row, min(merged.max_row, last) + 1)
            }
    rows: dict[int, list[str]] = defaultdict(list)
    for (row, column), value in sorted(cells.items()):
        rows[row] += [""] * (column - 1 - len(rows[row])) + [_text(value)]
    return rows


def _text(cell: object) -> str:
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    if isinstance(cell, datetime.datetime):
        return cell.isoformat().removesuffix("T00:00:00")
    return "" if cell is None else re.sub(r"^=(TRUE|FALSE)\(\)$", r"\1", str(cell).strip())
