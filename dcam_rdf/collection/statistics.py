"""A collection at a glance, in bounded memory."""

from __future__ import annotations

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from dcam_rdf.collection.jobs import ReadJob
from dcam_rdf.collection.summary import Summary
from dcam_rdf.errors import DcamWarning, shorten
from dcam_rdf.formats.records import Record
from dcam_rdf.model import ValueString
from dcam_rdf.model.languages import conventional_case

_KEPT = 1000  # distinct values counted for each property, scheme and so on
_PROPERTIES = 1000
OTHER_PROPERTIES = "(other properties)"
_KINDS = ("schemes", "languages", "datatypes")


class Counts(NamedTuple):
    """One record's share."""

    descriptions: int
    values: Counter[tuple[str, bool, str | None]]  # property, whether a literal, label
    used: dict[str, Counter[str]]
    notices: tuple[DcamWarning, ...]


class CountJob(ReadJob):
    def __call__(self, record: Record) -> Counts:
        description_set = record.description_set
        values: Counter[tuple[str, bool, str | None]] = Counter()
        used: dict[str, Counter[str]] = {kind: Counter() for kind in _KINDS}
        labels: dict[int | str, str | None] = {}
        for description in description_set.descriptions:
            for statement in description.statements:
                value = statement.value
                if isinstance(value, ValueString):
                    strings, label = (value,), value.text
                else:
                    if (key := id(value)) not in labels:
                        labels[key] = description_set.label(value)
                    strings, label = value.strings, labels[key]  # type: ignore[assignment]
                    if value.scheme:
                        used["schemes"][str(value.scheme)] += 1
                is_literal = isinstance(value, ValueString)
                values[str(statement.property), is_literal, label and shorten(label, 200)] += 1
                for string in strings:
                    if string.language:
                        used["languages"][conventional_case(string.language)] += 1
                    elif string.datatype:
                        used["datatypes"][str(string.datatype)] += 1
        return Counts(len(description_set), values, used, record.notices)


@dataclass
class _Commonest:
    """Counts that forget the rarest items when there are too many, leaving lower bounds."""

    counts: Counter[str] = field(default_factory=Counter)
    is_exact: bool = True

    def add(self, item: str, number: int) -> None:
        self.counts[item] += number
        if len(self.counts) > 2 * _KEPT:
            self.counts, self.is_exact = Counter(dict(self.counts.most_common(_KEPT))), False


@dataclass
class _Property:
    records: int = 0
    literals: int = 0
    non_literals: int = 0
    values: _Commonest = field(default_factory=_Commonest)


class Statistics:
    """The result of `stats`."""

    summary: Summary

    def __init__(self) -> None:
        self.summary = Summary()
        self._records = self._descriptions = 0
        self._properties: dict[str, _Property] = defaultdict(_Property)
        self._used = {kind: _Commonest() for kind in _KINDS}

    def add(self, counts: Counts) -> None:
        self._records += 1
        self._descriptions += counts.descriptions
        seen = set()
        for (name, is_literal, label), number in counts.values.items():
            if name not in self._properties and len(self._properties) >= _PROPERTIES:
                name = OTHER_PROPERTIES
            entry = self._properties[name]
            entry.records += name not in seen
            seen.add(name)
            entry.literals += number * is_literal
            entry.non_literals += number * (not is_literal)
            if label is not None:
                entry.values.add(label, number)
        for kind, found in counts.used.items():
            for item, number in found.items():
                self._used[kind].add(item, number)

    def as_dict(self, top: int = 3) -> dict[str, Any]:
        """What ``dcam stats`` gives as JSON, with the ``top`` commonest values of each property."""
        ranked = sorted(self._properties.items(), key=lambda item: (-item[1].records, item[0]))
        return {
            "records": self._records,
            "descriptions": self._descriptions,
            "statements": sum(p.literals + p.non_literals for _, p in ranked),
            "properties": [
                {
                    "property": name,
                    "records": p.records,
                    "literals": p.literals,
                    "non_literals": p.non_literals,
                    "commonest": [
                        {"value": v, "count": n} for v, n in p.values.counts.most_common(top)
                    ],
                    "exact": p.values.is_exact,
                }
                for name, p in ranked
            ],
            **{kind: dict(used.counts.most_common()) for kind, used in self._used.items()},
        }
