"""The rows of one DCTAP shape as a description template."""

from __future__ import annotations

from dataclasses import replace

from rdflib import URIRef

from dcam_rdf.errors import quoted
from dcam_rdf.io.rows import column_key
from dcam_rdf.profiles.constraints import KINDS, LITERAL, NodeKind, OnlyFor
from dcam_rdf.profiles.dctap.conflicts import check_conflicts
from dcam_rdf.profiles.dctap.rows import RowReader, words
from dcam_rdf.profiles.faults import Faults
from dcam_rdf.profiles.templates import DescriptionTemplate, StatementTemplate


def shape_of(
    name: str, rows: list[RowReader], shape_ids: set[str], faults: Faults
) -> DescriptionTemplate:
    statements = tuple(row.template(shape_ids) for row in rows if row.cells["propertyID"])
    statements = tuple(_as_alternative(statement, statements) for statement in statements)
    check_conflicts(statements, faults)
    targets = [uri for row in rows for uri in _targets(row)]
    classes = targets or [uri for statement in statements for uri in statement.classes]
    ignored = [uri for r in rows for uri in r.uris(words(r.cells["ignoreProps"]), "ignoreProps")]
    return DescriptionTemplate(
        name,
        statements,
        rows[0].line,
        _label(rows, faults),
        tuple(dict.fromkeys(classes)),
        closed=_is_closed(name, rows),
        ignored=tuple(ignored),
    )


def _targets(row: RowReader) -> tuple[URIRef, ...]:
    kind = row.cells["targetType"]
    if column_key(kind) not in ("", "class", "targetclass", "shtargetclass"):
        row.not_understood(f"the target is of the type {quoted(kind)}, not a class")
        return ()
    return row.uris(words(row.cells["target"]), "target")


def _label(rows: list[RowReader], faults: Faults) -> str | None:
    labels: dict[str, RowReader] = {}
    for row in rows:
        if row.cells["shapeLabel"]:
            labels.setdefault(row.cells["shapeLabel"], row)
    for later, row in list(labels.items())[1:]:
        if not row.cells["shapeID"]:
            message = (
                f"{row.place}: the shapeLabel {later} has no shapeID, so it starts no new shape"
            )
            faults.warn("not-understood", message, row.line)
    return next(iter(labels), None)


def _is_closed(name: str, rows: list[RowReader]) -> bool:
    said = {row.boolean("closed"): row for row in rows}
    if True in said and False in said:
        said[False].error("contradiction", f"{said[True].place} says that {name} is closed")
    return True in said


def _as_alternative(
    row: StatementTemplate, rows: tuple[StatementTemplate, ...]
) -> StatementTemplate:
    """Rows that give one property different node types are alternatives, as in DCTAP's cookbook."""
    twins = [r for r in rows if r.properties == row.properties and r.kinds and not r.matches_any]
    groups = {twin.kinds for twin in twins}
    kinds = [kind for group in groups for kind in group]
    if row not in twins or len(groups) < 2 or len(set(kinds)) < len(kinds):
        return row
    allowed = [NodeKind(tuple(kind for kind in KINDS if kind in kinds))] if row is twins[0] else []
    own = [OnlyFor(row.kinds, constraint) for constraint in row.constraints[1:]]
    return replace(
        row, constraints=(*allowed, *own), only=row.kinds, takes_literals=LITERAL in kinds
    )
