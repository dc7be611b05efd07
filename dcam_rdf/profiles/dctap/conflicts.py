"""Rows of one shape that no value of their property can satisfy together."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import combinations

from rdflib import URIRef

from dcam_rdf.model import DescriptionSet, NonLiteralValue, Value, ValueString, languages
from dcam_rdf.model.namespaces import RDF_LANG_STRING, short_name
from dcam_rdf.profiles import constraints as c
from dcam_rdf.profiles.constraints import BLANK, IRI, KINDS, LITERAL, Constraint
from dcam_rdf.profiles.faults import Faults
from dcam_rdf.profiles.templates import StatementTemplate
from dcam_rdf.validation.patterns import PatternTimeoutError

_KINDS_TAKEN: dict[type[Constraint], tuple[str, ...]] = {
    c.Datatype: (LITERAL,),
    c.LanguageIn: (LITERAL,),
    c.Range: (LITERAL,),
    c.Stems: (IRI,),
    c.Pattern: (LITERAL, IRI),
    c.Length: (LITERAL, IRI),
}


def check_conflicts(rows: Sequence[StatementTemplate], faults: Faults) -> None:
    _check_bounds(rows, faults)
    earlier: dict[URIRef, list[StatementTemplate]] = defaultdict(list)
    for row in rows:
        for property in dict.fromkeys(row.properties):
            other = next((other for other in earlier[property] if _conflict(other, row)), None)
            earlier[property].append(row)
            if other:
                noun = c.either(row.only) if row.only and other.only else "value"
                message = (
                    f"{row.place}: no {noun} of {short_name(property)} can satisfy both this row "
                    f"and {other.place}; list the choices in one row, or set match to any"
                )
                faults.warn("conflicting-rows", message, row.line)


def _check_bounds(rows: Sequence[StatementTemplate], faults: Faults) -> None:
    bounds: dict[object, dict[bool, object]] = defaultdict(dict)
    for row in rows:
        for constraint in row.constraints:
            bound = constraint.constraint if isinstance(constraint, c.OnlyFor) else constraint
            if isinstance(bound, c.Length | c.Range):
                pair = bounds[row.properties, row.only, bound.rule]
                pair[bound.is_minimum] = bound.bound
                faults.check_bounds(row.place, pair.get(True), pair.get(False), row.line)


def _conflict(one: StatementTemplate, other: StatementTemplate) -> bool:
    """Only what is certain. Two rows that each ask for some value can each have their own."""
    if one.only and other.only and one.only != other.only:
        return False
    if one.for_one and other.for_one:
        return False
    if one.only == other.only:
        one = replace(one, minimum=1)  # other kinds of node are no way out
    return _can_hold(one) and _can_hold(other) and not _can_hold(one, other)


def _can_hold(*rows: StatementTemplate) -> bool:
    return any(_is_possible(kind, [d for r in rows for d in _demands(r, kind)]) for kind in KINDS)


def _demands(row: StatementTemplate, kind: str) -> Iterator[Constraint]:
    if row.only and row.minimum:
        yield c.NodeKind(row.only)
    if row.references and not row.takes_literals:
        yield c.NodeKind((IRI, BLANK))
    for constraint in row.demands:
        if not isinstance(constraint, c.OnlyFor):
            yield constraint
        elif kind in constraint.kinds:
            yield constraint.constraint


def _is_possible(kind: str, demands: list[Constraint]) -> bool:
    for demand in demands:
        taken = demand.kinds if isinstance(demand, c.NodeKind) else _KINDS_TAKEN.get(type(demand))
        if kind not in (taken or KINDS):
            return False
    if any(_exclude(a, b) and _exclude(b, a) for a, b in combinations(demands, 2)):
        return False
    listed = next((demand for demand in demands if isinstance(demand, c.OneOf)), None)
    if listed is None:
        return True
    values: list[Value] = [NonLiteralValue(uri=uri) for uri in listed.uris if kind == IRI]
    values += (ValueString(text) for text in listed.texts if kind == LITERAL)
    # A list says nothing of a string's language or datatype.
    on_text = [demand for demand in demands if not isinstance(demand, c.Datatype | c.LanguageIn)]
    record = DescriptionSet.from_dict({"rdfs:label": "any record will do"})
    with suppress(PatternTimeoutError):
        return any(all(d.accepts(value, record) for d in on_text) for value in values)
    return True


def _exclude(one: Constraint, other: Constraint) -> bool:
    """Whether nothing that ``one`` lists lies within ``other``."""
    match one, other:
        case c.Stems(), c.Stems():
            return not any(stem.startswith(other.stems) for stem in one.stems)
        case c.LanguageIn(), c.LanguageIn():
            return not any(languages.matches(a, b) for a in one.tags for b in other.tags)
        case c.Datatype(), c.Datatype():
            return set(one.datatypes).isdisjoint(other.datatypes)
        case (c.Datatype(datatypes), c.LanguageIn()) | (c.LanguageIn(), c.Datatype(datatypes)):
            return RDF_LANG_STRING not in datatypes
    return False
