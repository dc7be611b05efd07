"""A collection at a glance, in bounded memory."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple
from zlib import crc32

from dcam_rdf.collection.jobs import Job
from dcam_rdf.collection.summary import Summary
from dcam_rdf.counting import Commonest
from dcam_rdf.errors import DcamWarning, shorten
from dcam_rdf.formats.records import Record
from dcam_rdf.io.scratch import Tally
from dcam_rdf.model import ValueString
from dcam_rdf.model.languages import conventional_case

_KEPT = 1000  # distinct values counted for each property, scheme and so on
_PROPERTIES = 1000
_LONGEST = 200
OTHER_PROPERTIES = "(other properties)"
_KINDS = ("schemes", "languages", "datatypes")


class Counts(NamedTuple):
    """One record's share."""

    descriptions: int
    values: Counter[tuple[str, bool, str | None]]  # property, whether a literal, label
    used: dict[str, Counter[str]]


def _shortened(label: str) -> str:
    """A checksum after the cut keeps long values with the same start apart."""
    if len(label) <= _LONGEST:
        return label
    return f"{shorten(label, _LONGEST)}{crc32(label.encode()):08x}"


@dataclass(frozen=True)
class CountJob(Job[Counts]):
    in_full: str | None = None
    """The property whose values are to be listed."""

    def _key(self, name: str, label: str) -> str:
        return label if name == self.in_full else _shortened(label)

    def do(self, record: Record, notices: list[DcamWarning]) -> Counts:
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
                name = str(statement.property)
                values[name, is_literal, label and self._key(name, label)] += 1
                for string in strings:
                    if string.language:
                        used["languages"][conventional_case(string.language)] += 1
                    elif string.datatype:
                        used["datatypes"][str(string.datatype)] += 1
        return Counts(len(description_set), values, used)


@dataclass
class _Property:
    records: int = 0
    literals: int = 0
    non_literals: int = 0
    values: Commonest = field(default_factory=lambda: Commonest(_KEPT))


class Statistics:
    """The result of `stats`."""

    summary: Summary

    def __init__(self, in_full: str | None = None) -> None:
        self.summary = Summary()
        self._in_full, self._listed = in_full, Tally() if in_full else None
        self._records = self._descriptions = 0
        self._properties: dict[str, _Property] = defaultdict(_Property)
        self._used = {kind: Commonest(_KEPT) for kind in _KINDS}

    def add(self, counts: Counts) -> None:
        self._records += 1
        self._descriptions += counts.descriptions
        seen = set()
        for (name, is_literal, label), number in counts.values.items():
            if self._listed and name == self._in_full and label is not None:
                self._listed.add(label, number)
                label = _shortened(label)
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

    def values(self) -> Iterator[tuple[str, int]]:
        """Each value of the property given as ``values``, with its count, the commonest first."""
        if self._listed is None:
            raise ValueError("give stats a property as values=")
        return self._listed.commonest()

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
                    "percent": round(100 * p.records / self._records, 1),
                    "literals": p.literals,
                    "non_literals": p.non_literals,
                    "distinct": p.values.distinct,
                    "commonest": [
                        {"value": v[:_LONGEST], "count": n}
                        for v, n in p.values.counts.most_common(top)
                    ],
                    "exact": p.values.is_exact,
                }
                for name, p in ranked
            ],
            **{kind: dict(used.counts.most_common()) for kind, used in self._used.items()},
        }
