"""Reading a DCTAP table into description templates."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace

from dcam_rdf.errors import ProfileError, quoted
from dcam_rdf.io.rows import Table, Workbook, column_key
from dcam_rdf.profiles.constraints import KINDS, LITERAL, Length, NodeKind, OnlyFor, Range
from dcam_rdf.profiles.dctap.rows import RowReader, words
from dcam_rdf.profiles.faults import Faults
from dcam_rdf.profiles.templates import DescriptionTemplate, StatementTemplate

_SHAPE_COLUMNS = ("shapeID", "shapeLabel", "target")
_ROW_COLUMNS = (
    *("propertyID", "propertyLabel", "mandatory", "repeatable", "valueNodeType", "valueDataType"),
    *("valueShape", "valueConstraint", "valueConstraintType", "severity"),
)
_COLUMNS = {column_key(name): name for name in (*_SHAPE_COLUMNS, *_ROW_COLUMNS, "note")}
_COLUMNS |= {"notes": "note", "targetclass": "target"}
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
    for title in workbook.other_sheets_with("propertyid"):
        faults.not_understood(
            f"the sheet {quoted(title)} is a second table; only the first is read", 1
        )
    shapes: dict[str, list[RowReader]] = defaultdict(list)
    current = _DEFAULT_SHAPE
    for row in _rows(table, prefixes, faults):
        current = row.cells["shapeID"] or current
        shapes[current].append(row)
    templates = [_shape(name, rows, set(shapes), faults) for name, rows in shapes.items()]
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


def _rows(table: Table, prefixes: Mapping[str, str], faults: Faults) -> Iterator[RowReader]:
    headings = table.header.cells
    names = [_COLUMNS.get(column_key(heading)) for heading in headings]
    for position, (heading, name) in enumerate(zip(headings, names, strict=True)):
        if name and name in names[:position]:
            faults.warn("duplicate-column", f"the column {heading} stands twice", table.header.line)
        elif heading and not name and any(any(row.cells[position:][:1]) for row in table.rows):
            faults.not_understood(f"DCTAP has no column {quoted(heading)}", table.header.line)
    for row in table.rows:
        if list(map(column_key, row.cells)) == list(map(column_key, headings)):
            continue  # the header again, as at the top of a printed page
        cells = dict.fromkeys(_COLUMNS.values(), "")
        reader = RowReader(row, cells, prefixes, faults)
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


def _shape(
    name: str, rows: list[RowReader], shape_ids: set[str], faults: Faults
) -> DescriptionTemplate:
    statements = tuple(row.template(shape_ids) for row in rows if row.cells["propertyID"])
    targets = [uri for row in rows for uri in row.uris(words(row.cells["target"]), "target")]
    labels = {row.cells["shapeLabel"]: row for row in reversed(rows) if row.cells["shapeLabel"]}
    ordered = sorted(labels, key=lambda label: labels[label].line)
    for later in ordered[1:]:
        if not (row := labels[later]).cells["shapeID"]:
            message = (
                f"{row.place}: the shapeLabel {later} has no shapeID, so it starts no new shape"
            )
            faults.warn("not-understood", message, row.line)
    bounds: dict[object, dict[bool, object]] = defaultdict(dict)
    for statement in statements:
        for constraint in statement.constraints:
            bound = constraint.constraint if isinstance(constraint, OnlyFor) else constraint
            if isinstance(bound, Length | Range):
                pair = bounds[statement.properties, bound.rule]
                pair[bound.is_minimum] = bound.bound
                faults.check_bounds(
                    statement.place, pair.get(True), pair.get(False), statement.line
                )
    classes = targets or [uri for statement in statements for uri in statement.classes]
    label = ordered[0] if ordered else None
    statements = tuple(_as_alternative(statement, statements) for statement in statements)
    return DescriptionTemplate(name, statements, rows[0].line, label, tuple(dict.fromkeys(classes)))


def _as_alternative(
    row: StatementTemplate, rows: tuple[StatementTemplate, ...]
) -> StatementTemplate:
    """Rows that give one property different node types are alternatives, as in DCTAP's cookbook."""
    twins = [other for other in rows if other.properties == row.properties and other.kinds]
    kinds = [kind for twin in twins for kind in twin.kinds]
    if not row.kinds or len(twins) < 2 or len(set(kinds)) < len(kinds):
        return row
    allowed = [NodeKind(tuple(kind for kind in KINDS if kind in kinds))] if row is twins[0] else []
    own = [OnlyFor(row.kinds, constraint) for constraint in row.constraints[1:]]
    return replace(row, constraints=(*allowed, *own), takes_literals=LITERAL in kinds)
