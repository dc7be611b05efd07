"""Reading a DCTAP table into description templates."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping

from dcam_rdf.errors import ProfileError, quoted
from dcam_rdf.io.rows import column_key
from dcam_rdf.io.small_tables import Table, Workbook
from dcam_rdf.profiles.dctap.rows import RowReader
from dcam_rdf.profiles.dctap.shapes import shape_of
from dcam_rdf.profiles.faults import Faults
from dcam_rdf.profiles.templates import DescriptionTemplate

_SHAPE_COLUMNS = ("shapeID", "shapeLabel", "target", "targetType", "closed", "ignoreProps")
_ROW_COLUMNS = (
    *("propertyID", "propertyLabel", "mandatory", "repeatable", "valueNodeType", "valueDataType"),
    *("valueShape", "valueConstraint", "valueConstraintType", "severity", "match"),
)
_COLUMNS = {column_key(name): name for name in (*_SHAPE_COLUMNS, *_ROW_COLUMNS, "note")}
_COLUMNS |= {"notes": "note", "targetclass": "target", "ignoredproperties": "ignoreProps"}
_SHEET_COLUMNS = {key: name for key, name in _COLUMNS.items() if name not in _ROW_COLUMNS}
_SHEET_COLUMNS |= {"label": "shapeLabel", "comment": "note"}
_DEFAULT_SHAPE = "default"


def namespaces_in(workbook: Workbook) -> dict[str, str] | None:
    """The prefixes of a table with the columns prefix and namespace, if there is one."""
    for key in ("namespace", "uri", "iri", "namespaceuri", "namespaceiri"):
        if table := workbook.table("prefix", key):
            keys = list(map(column_key, table.header.cells))
            rows = (dict(zip(keys, row.cells, strict=False)) for row in table.rows)
            return {
                row.get("prefix", "").rstrip(":"): row[key].strip("<>")
                for row in rows
                if row.get(key)
            }
    return None


def read(
    workbook: Workbook, prefixes: Mapping[str, str], faults: Faults
) -> list[DescriptionTemplate]:
    table = workbook.table("propertyid")
    if table is None:
        hint = "; it is a table for --namespaces" if namespaces_in(workbook) else ""
        raise ProfileError(f"no row has the column propertyID, which DCTAP demands{hint}", line=1)
    for title in list(workbook.sheets_with("propertyid"))[1:]:
        faults.not_understood(
            f"the sheet {quoted(title)} is a second table; only the first is read", 1
        )
    shapes: dict[str, list[RowReader]] = defaultdict(list)
    current = _DEFAULT_SHAPE
    for row in _rows(table, prefixes, faults):
        current = row.cells["shapeID"] or current
        shapes[current].append(row)
    for row in _sheets_of_shapes(workbook, prefixes, faults):
        if (name := row.cells["shapeID"]) in shapes:
            shapes[name].append(row)
        elif name:
            row.not_understood(f"the table of properties has no shape {quoted(name)}")
        else:
            row.not_understood("the row has no shapeID")
    templates = [shape_of(name, rows, set(shapes), faults) for name, rows in shapes.items()]
    faults.check_references(templates, "valueShape")
    referred = {r for t in templates for statement in t.statements for r in statement.references}
    for template in templates[1:]:
        if not template.classes and template.id not in referred:
            message = (
                f"the shape {template.id} has no target and no rdf:type value, and is nobody's "
                "valueShape, so it applies to nothing"
            )
            faults.warn("unused-shape", message, template.line)
    return templates


def _sheets_of_shapes(
    workbook: Workbook, prefixes: Mapping[str, str], faults: Faults
) -> Iterator[RowReader]:
    of_properties = workbook.sheets_with("propertyid")
    for title, table in workbook.sheets_with("shapeid").items():
        if title not in of_properties:
            yield from _rows(table, prefixes, faults, f"sheet {quoted(title)}, ")


def _rows(
    table: Table, prefixes: Mapping[str, str], faults: Faults, sheet: str = ""
) -> Iterator[RowReader]:
    """``sheet`` names a sheet of shapes, whose columns are fewer."""
    headings, line = table.header.cells, table.header.line
    columns, owner = (_SHEET_COLUMNS, "a sheet of shapes") if sheet else (_COLUMNS, "DCTAP")
    names = [columns.get(column_key(heading)) for heading in headings]
    for position, (heading, name) in enumerate(zip(headings, names, strict=True)):
        if name and name in names[:position]:
            faults.warn("duplicate-column", f"the column {heading} stands twice", line)
        elif heading and not name and any(any(row.cells[position:][:1]) for row in table.rows):
            faults.not_understood(f"{owner} has no column {quoted(heading)}", line)
    for row in table.rows:
        if list(map(column_key, row.cells)) == list(map(column_key, headings)):
            continue  # the header again, as at the top of a printed page
        cells = dict.fromkeys(_COLUMNS.values(), "")
        reader = RowReader(row, cells, prefixes, faults, sheet)
        for position, cell in enumerate(row.cells):
            if cell and not any(headings[position:][:1]):
                reader.not_understood(f"the cell {quoted(cell)} is under no column heading")
            elif cell and (name := names[position]):
                if cells[name] and cells[name].lower() != cell.lower():
                    reader.error("contradiction", f"{name} is both {cells[name]} and {cell}")
                cells[name] = cell
        if not cells["propertyID"] and any(cells[column] for column in _ROW_COLUMNS):
            reader.not_understood("the row has no propertyID")
        if any(cells[column] for column in ("propertyID", *_SHAPE_COLUMNS)):
            yield reader
