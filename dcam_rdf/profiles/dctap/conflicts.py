"""Finding rows of one shape that no value of their property can satisfy together.

Every row for a property applies to each of its values. An author who writes one row for "English"
and one for "French" means a choice, but has asked for a value that is both.

For each kind of node, the constraints of two rows are put together and searched for a certain
contradiction. If every kind has one, the rows conflict. What cannot be told counts as possible.
A value that would need a different string for each row is not counted, as no author means that.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import combinations

from rdflib import URIRef

from dcam_rdf.model import DescriptionSet, NonLiteralValue, Value, ValueString, languages
from dcam_rdf.model.namespaces import RDF_LANG_STRING, short_name
from dcam_rdf.profiles.constraints import (
    BLANK,
    IRI,
    KINDS,
    LITERAL,
    Constraint,
    Datatype,
    LanguageIn,
    Length,
    NodeKind,
    OneOf,
    OnlyFor,
    Range,
    Stems,
    TextConstraint,
    either,
)
from dcam_rdf.profiles.faults import Faults
from dcam_rdf.profiles.templates import StatementTemplate
from dcam_rdf.validation.patterns import PatternTimeoutError

_KINDS_TAKEN: dict[type[Constraint], tuple[str, ...]] = {
    Datatype: (LITERAL,),
    LanguageIn: (LITERAL,),
    Range: (LITERAL,),
    Stems: (IRI,),
}


def check_conflicts(rows: Sequence[StatementTemplate], faults: Faults) -> None:
    """Report each row that conflicts with an earlier one."""
    _check_bounds(rows, faults)
    earlier_rows: dict[URIRef, list[StatementTemplate]] = defaultdict(list)
    for row in rows:
        for property in dict.fromkeys(row.properties):
            other = next((other for other in earlier_rows[property] if _conflict(other, row)), None)
            earlier_rows[property].append(row)
            if other:
                noun = either(row.only) if row.only and other.only else "value"
                message = (
                    f"{row.place}: no {noun} of {short_name(property)} can satisfy both this row "
                    f"and {other.place}; list the choices in one row, or set match to any"
                )
                faults.warn("conflicting-rows", message, row.line)


def _check_bounds(rows: Sequence[StatementTemplate], faults: Faults) -> None:
    """Report a least length or number that is above the greatest one for the same values."""
    minimums: dict[object, int | Decimal] = {}
    maximums: dict[object, int | Decimal] = {}
    for row in rows:
        for given in row.constraints:
            constraint = given.constraint if isinstance(given, OnlyFor) else given
            if not isinstance(constraint, Length | Range):
                continue
            key = (row.properties, row.only, constraint.rule)
            if constraint.is_minimum:
                minimums[key] = constraint.bound
            else:
                maximums[key] = constraint.bound
            faults.check_bounds(row.place, minimums.get(key), maximums.get(key), row.line)


def _conflict(one: StatementTemplate, other: StatementTemplate) -> bool:
    """Whether each row can hold alone, but the two certainly cannot hold together."""
    if one.only and other.only and one.only != other.only:
        return False
    if one.for_one and other.for_one:
        # Two rows that each ask for some value can each have their own.
        return False
    if one.only == other.only:
        # Both rows are about the same kinds of node, so a value of another kind is no way out.
        one = replace(one, minimum=1)
    return _can_hold(one) and _can_hold(other) and not _can_hold(one, other)


def _can_hold(*rows: StatementTemplate) -> bool:
    for kind in KINDS:
        demands = [demand for row in rows for demand in _demands(row, kind)]
        if _is_possible(kind, demands):
            return True
    return False


def _demands(row: StatementTemplate, kind: str) -> Iterator[Constraint]:
    """What a row asks of a value that is of one kind of node."""
    if row.only and row.minimum:
        yield NodeKind(row.only)
    if row.references and not row.takes_literals:
        yield NodeKind((IRI, BLANK))
    for constraint in row.demands:
        if not isinstance(constraint, OnlyFor):
            yield constraint
        elif kind in constraint.kinds:
            yield constraint.constraint


def _is_possible(kind: str, demands: list[Constraint]) -> bool:
    """Whether a value of one kind of node might satisfy all the demands."""
    if any(kind not in _kinds_taken(demand) for demand in demands):
        return False
    for one, other in combinations(demands, 2):
        if _lies_outside(one, other) and _lies_outside(other, one):
            return False
    for demand in demands:
        if isinstance(demand, OneOf):
            return _lists_possible_value(demand, kind, demands)
    return True


def _kinds_taken(constraint: Constraint) -> tuple[str, ...]:
    if isinstance(constraint, NodeKind):
        return constraint.kinds
    return _KINDS_TAKEN.get(type(constraint), KINDS)


def _lists_possible_value(picklist: OneOf, kind: str, demands: list[Constraint]) -> bool:
    """Try each of a picklist's values of one kind against the demands."""
    values: list[Value] = []
    if kind == IRI:
        values = [NonLiteralValue(uri=uri) for uri in picklist.uris]
    if kind == LITERAL or picklist.reads_strings:
        values += [ValueString(text) for text in picklist.all_texts]
    record = DescriptionSet.from_dict({"rdfs:label": "any record will do"})
    try:
        for value in values:
            relevant = [demand for demand in demands if _bears_on(demand, value, kind)]
            if all(demand.accepts(value, record) for demand in relevant):
                return True
    except PatternTimeoutError:
        return True
    return False


def _bears_on(demand: Constraint, item: Value, kind: str) -> bool:
    """Whether a demand can be tried on a picklist's item, in a value of one kind of node."""
    is_value_string = isinstance(item, ValueString) and kind != LITERAL
    if is_value_string:
        return isinstance(demand, TextConstraint)
    # A picklist says nothing of a string's language or datatype.
    return not isinstance(demand, Datatype | LanguageIn)


def _lies_outside(one: Constraint, other: Constraint) -> bool:
    """Whether nothing that ``one`` lists lies within ``other``."""
    match one, other:
        case Stems(), Stems():
            return not any(stem.startswith(other.stems) for stem in one.stems)
        case LanguageIn(), LanguageIn():
            return not any(
                languages.matches(tag, wider) for tag in one.tags for wider in other.tags
            )
        case Datatype(), Datatype():
            return set(one.datatypes).isdisjoint(other.datatypes)
        case (Datatype(datatypes), LanguageIn()) | (LanguageIn(), Datatype(datatypes)):
            return RDF_LANG_STRING not in datatypes
    return False
