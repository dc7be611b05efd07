"""Reading a DCTAP table into description templates, one for each shape.

The table of properties is the first one with the column propertyID. A row without a shapeID belongs
to the shape of the row above. A workbook may say more about its shapes on other sheets, which have
the column shapeID and no propertyID.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from rdflib import URIRef

from dcam_rdf.errors import ProfileError, quoted
from dcam_rdf.option_names import option
from dcam_rdf.profiles.constraints import KINDS, LITERAL, Constraint, NodeKind, OnlyFor
from dcam_rdf.profiles.dctap.conflicts import check_conflicts
from dcam_rdf.profiles.dctap.rows import ProfileRow, statement_template
from dcam_rdf.profiles.faults import Faults
from dcam_rdf.profiles.templates import DescriptionTemplate, StatementTemplate, referenced_ids
from dcam_rdf.sheets.rows import column_key
from dcam_rdf.sheets.small_tables import SmallTable, Workbook

_SHAPE_COLUMNS = ("shapeID", "shapeLabel", "target", "targetType", "closed", "ignoreProps")
_STATEMENT_COLUMNS = (
    "propertyID",
    "propertyLabel",
    "mandatory",
    "repeatable",
    "valueNodeType",
    "valueDataType",
    "valueShape",
    "valueConstraint",
    "valueConstraintType",
    "severity",
    "match",
)
# The name of each column, by the key of a heading that stands for it.
_COLUMNS = {
    **{column_key(name): name for name in (*_SHAPE_COLUMNS, *_STATEMENT_COLUMNS, "note")},
    "notes": "note",
    "targetclass": "target",
    "ignoredproperties": "ignoreProps",
}
_SHAPE_SHEET_COLUMNS = {
    **{key: name for key, name in _COLUMNS.items() if name not in _STATEMENT_COLUMNS},
    "label": "shapeLabel",
    "comment": "note",
}
_NAMESPACE_COLUMNS = ("namespace", "uri", "iri", "namespaceuri", "namespaceiri")
_CLASS_TARGET_TYPES = ("", "class", "targetclass", "shtargetclass")
_DEFAULT_SHAPE = "default"


def namespaces_in(workbook: Workbook) -> dict[str, str] | None:
    """The prefixes of a table with the columns prefix and namespace, if there is one."""
    for namespace_key in _NAMESPACE_COLUMNS:
        table = workbook.table("prefix", namespace_key)
        if not table:
            continue
        keys = [column_key(heading) for heading in table.header.cells]
        namespaces = {}
        for row in table.rows:
            cells = dict(zip(keys, row.cells, strict=False))
            if cells.get(namespace_key):
                prefix = cells.get("prefix", "").rstrip(":")
                namespaces[prefix] = cells[namespace_key].strip("<>")
        return namespaces
    return None


def read(
    workbook: Workbook, prefixes: Mapping[str, str], faults: Faults
) -> list[DescriptionTemplate]:
    """The shapes of a DCTAP, in the order of their first rows."""
    rows_of_shape: dict[str, list[ProfileRow]] = defaultdict(list)
    shape_id = _DEFAULT_SHAPE
    for row in _rows(_table_of_properties(workbook, faults), prefixes, faults):
        shape_id = row.cells["shapeID"] or shape_id
        rows_of_shape[shape_id].append(row)
    for row in _rows_of_shape_sheets(workbook, prefixes, faults):
        shape_id = row.cells["shapeID"]
        if shape_id in rows_of_shape:
            rows_of_shape[shape_id].append(row)
        elif shape_id:
            row.not_understood(f"the table of properties has no shape {quoted(shape_id)}")
        else:
            row.not_understood("the row has no shapeID")
    shape_ids = set(rows_of_shape)
    templates = [_shape(name, rows, shape_ids, faults) for name, rows in rows_of_shape.items()]
    faults.check_references(templates, "valueShape")
    _warn_of_unused_shapes(templates, faults)
    return templates


def _warn_of_unused_shapes(templates: list[DescriptionTemplate], faults: Faults) -> None:
    referenced = referenced_ids(templates)
    # The first shape needs no class: it then applies to the roots of a record.
    for template in templates[1:]:
        if not template.classes and template.id not in referenced:
            message = (
                f"the shape {template.id} has no target and no rdf:type value, and is nobody's "
                "valueShape, so it applies to nothing"
            )
            faults.warn("unused-shape", message, template.line)


# From tables to rows.


def _table_of_properties(workbook: Workbook, faults: Faults) -> SmallTable:
    table = workbook.table("propertyid")
    if table is None:
        hint = f"; it is a table for {option('namespaces')}" if namespaces_in(workbook) else ""
        raise ProfileError(f"no row has the column propertyID, which DCTAP demands{hint}", line=1)
    for title in list(workbook.sheets_with("propertyid"))[1:]:
        message = f"the sheet {quoted(title)} is a second table; only the first is read"
        faults.not_understood(message, line=1)
    return table


def _rows_of_shape_sheets(
    workbook: Workbook, prefixes: Mapping[str, str], faults: Faults
) -> Iterator[ProfileRow]:
    sheets_of_properties = workbook.sheets_with("propertyid")
    for title, table in workbook.sheets_with("shapeid").items():
        if title not in sheets_of_properties:
            yield from _rows(table, prefixes, faults, shape_sheet=title)


def _rows(
    table: SmallTable, prefixes: Mapping[str, str], faults: Faults, shape_sheet: str | None = None
) -> Iterator[ProfileRow]:
    """The rows that say something. ``shape_sheet`` is the title of a sheet of shapes."""
    if shape_sheet is None:
        columns = _column_names(table, _COLUMNS, "DCTAP", faults)
        sheet_place = ""
    else:
        columns = _column_names(table, _SHAPE_SHEET_COLUMNS, "a sheet of shapes", faults)
        sheet_place = f"sheet {quoted(shape_sheet)}, "
    headings = table.header.cells
    heading_keys = [column_key(heading) for heading in headings]
    for table_row in table.rows:
        if [column_key(cell) for cell in table_row.cells] == heading_keys:
            continue  # The header stands again, as at the top of a printed page.
        place = f"{sheet_place}row {table_row.number}"
        empty_cells = dict.fromkeys(_COLUMNS.values(), "")
        row = ProfileRow(place, table_row.line, empty_cells, prefixes, faults)
        _fill_cells(row, table_row.cells, headings, columns)
        if not row.cells["propertyID"] and any(row.cells[name] for name in _STATEMENT_COLUMNS):
            row.not_understood("the row has no propertyID")
        if row.cells["propertyID"] or any(row.cells[name] for name in _SHAPE_COLUMNS):
            yield row


def _column_names(
    table: SmallTable, known_columns: Mapping[str, str], kind_of_table: str, faults: Faults
) -> list[str | None]:
    """The name of the column under each heading, or None where the heading is unknown."""
    names: list[str | None] = []
    line = table.header.line
    for position, heading in enumerate(table.header.cells):
        name = known_columns.get(column_key(heading))
        if name and name in names:
            faults.warn("duplicate-column", f"the column {heading} stands twice", line)
        elif heading and not name and any(_is_filled(row.cells, position) for row in table.rows):
            faults.not_understood(f"{kind_of_table} has no column {quoted(heading)}", line)
        names.append(name)
    return names


def _fill_cells(
    row: ProfileRow, cells: Sequence[str], headings: Sequence[str], columns: list[str | None]
) -> None:
    """Put each cell into the row under the name of its column."""
    for position, cell in enumerate(cells):
        if not cell:
            continue
        if not _is_filled(headings, position):
            row.not_understood(f"the cell {quoted(cell)} is under no column heading")
            continue
        name = columns[position]
        if name:
            earlier = row.cells[name]
            if earlier and earlier.lower() != cell.lower():
                row.error("contradiction", f"{name} is both {earlier} and {cell}")
            row.cells[name] = cell


def _is_filled(cells: Sequence[str], position: int) -> bool:
    return position < len(cells) and bool(cells[position])


# From the rows of one shape to its template.


def _shape(
    shape_id: str, rows: list[ProfileRow], shape_ids: set[str], faults: Faults
) -> DescriptionTemplate:
    as_written = [statement_template(row, shape_ids) for row in rows if row.cells["propertyID"]]
    statements = tuple(_as_alternative(statement, as_written) for statement in as_written)
    check_conflicts(statements, faults)
    classes = [uri for row in rows for uri in _target_classes(row)]
    if not classes:
        classes = [uri for statement in statements for uri in statement.classes]
    ignored = [uri for row in rows for uri in row.uris_in("ignoreProps")]
    return DescriptionTemplate(
        shape_id,
        statements,
        line=rows[0].line,
        label=_label(rows),
        classes=tuple(dict.fromkeys(classes)),
        closed=_is_closed(shape_id, rows),
        ignored=tuple(ignored),
    )


def _target_classes(row: ProfileRow) -> tuple[URIRef, ...]:
    target_type = row.cells["targetType"]
    if column_key(target_type) not in _CLASS_TARGET_TYPES:
        row.not_understood(f"the target is of the type {quoted(target_type)}, not a class")
        return ()
    return row.uris_in("target")


def _label(rows: list[ProfileRow]) -> str | None:
    """The shape's first label. Another one may have been meant to start a new shape."""
    labels: list[str] = []
    for row in rows:
        label = row.cells["shapeLabel"]
        if not label or label in labels:
            continue
        if labels and not row.cells["shapeID"]:
            row.warn_of_reading(f"the shapeLabel {label} has no shapeID, so it starts no new shape")
        labels.append(label)
    return labels[0] if labels else None


def _is_closed(shape_id: str, rows: list[ProfileRow]) -> bool:
    last_closed = None
    last_open = None
    for row in rows:
        is_closed = row.boolean("closed")
        if is_closed:
            last_closed = row
        elif is_closed is False:
            last_open = row
    if last_closed and last_open:
        last_open.error("contradiction", f"{last_closed.place} says that {shape_id} is closed")
    return last_closed is not None


def _as_alternative(row: StatementTemplate, rows: list[StatementTemplate]) -> StatementTemplate:
    """Rows that give one property different node types are alternatives, as in DCTAP's cookbook.

    With one row for a creator that is a literal and one for a creator that is an IRI, each row
    checks and counts only the values of its own kind. The first row also refuses the kinds that
    no row allows. Any other row is returned as it is.
    """
    alternatives = [
        other
        for other in rows
        if other.properties == row.properties and other.kinds and not other.matches_any
    ]
    groups_of_kinds = {alternative.kinds for alternative in alternatives}
    allowed_kinds = [kind for group in groups_of_kinds for kind in group]
    groups_overlap = len(set(allowed_kinds)) < len(allowed_kinds)
    if row not in alternatives or len(groups_of_kinds) == 1 or groups_overlap:
        return row
    constraints: list[Constraint] = []
    if row is alternatives[0]:
        constraints.append(NodeKind(tuple(kind for kind in KINDS if kind in allowed_kinds)))
    # The row's own first constraint is its kind of node, which ``only`` stands for here.
    constraints += [OnlyFor(row.kinds, constraint) for constraint in row.constraints[1:]]
    return replace(
        row, constraints=tuple(constraints), only=row.kinds, takes_literals=LITERAL in allowed_kinds
    )
