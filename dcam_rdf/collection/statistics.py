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
from dcam_rdf.errors import DcamWarning, counted, shorten
from dcam_rdf.formats.records import Record
from dcam_rdf.io.scratch import Tally
from dcam_rdf.model import NonLiteralValue, ValueString
from dcam_rdf.model.languages import conventional_case

# These limits bound the memory. The first holds for each property, and for each of the `_KINDS`.
_MOST_VALUES = 1000
_MOST_PROPERTIES = 1000
_LONGEST_LABEL = 200
OTHER_PROPERTIES = "(other properties)"
_KINDS = ("schemes", "languages", "datatypes")


class Counts(NamedTuple):
    """What one record adds to the statistics."""

    descriptions: int
    values: Counter[tuple[str, bool, str | None]]
    """The statements, by their property, whether their value is a literal, and its label."""
    used: dict[str, Counter[str]]
    """The uses of each scheme, language and datatype."""


def _shortened(label: str) -> str:
    """A checksum after the cut keeps long values with the same start apart."""
    if len(label) <= _LONGEST_LABEL:
        return label
    return f"{shorten(label, _LONGEST_LABEL)}{crc32(label.encode()):08x}"


@dataclass(frozen=True)
class CountJob(Job[Counts]):
    """Counts what is in each record."""

    in_full: str | None = None
    """The property whose values are to be listed, and so are not shortened."""

    def do(self, record: Record, notices: list[DcamWarning]) -> Counts:
        description_set = record.description_set
        values: Counter[tuple[str, bool, str | None]] = Counter()
        used: dict[str, Counter[str]] = {kind: Counter() for kind in _KINDS}
        # Many statements may share a value, whose label is then looked for only once.
        label_by_id: dict[int, str | None] = {}
        label: str | None
        for description in description_set.descriptions:
            for statement in description.statements:
                value = statement.value
                if isinstance(value, ValueString):
                    is_literal = True
                    label = value.text
                    _count_string(value, used)
                else:
                    is_literal = False
                    if id(value) not in label_by_id:
                        label_by_id[id(value)] = description_set.label(value)
                    label = label_by_id[id(value)]
                    _count_non_literal(value, used)
                name = str(statement.property)
                if label and name != self.in_full:
                    label = _shortened(label)
                values[name, is_literal, label] += 1
        return Counts(len(description_set), values, used)


def _count_non_literal(value: NonLiteralValue, used: dict[str, Counter[str]]) -> None:
    if value.scheme:
        used["schemes"][str(value.scheme)] += 1
    for string in value.strings:
        _count_string(string, used)


def _count_string(string: ValueString, used: dict[str, Counter[str]]) -> None:
    if string.language:
        used["languages"][conventional_case(string.language)] += 1
    elif string.datatype:
        used["datatypes"][str(string.datatype)] += 1


@dataclass
class _Property:
    """How one property is used in the whole collection."""

    records: int = 0
    literals: int = 0
    non_literals: int = 0
    values: Commonest = field(default_factory=lambda: Commonest(_MOST_VALUES))


class Statistics:
    r"""Which properties a collection uses, and with what values.

    `stats` makes it. Its method `as_dict` gives the figures, and `values` lists all the values of
    one property.

    Args:
        in_full: The URI of a property whose every value is counted, as ``values`` in `stats`.

    Attributes:
        summary: A `Summary`, which tells what became of the records and files.

    Example:
        >>> import dcam_rdf as dcam
        >>> import io
        >>> statistics = dcam.stats(io.StringIO("Title,Type\nEmma,Text\nNana,\n"))
        >>> statistics
        <Statistics of 2 records, 2 descriptions, 3 statements>
        >>> for usage in statistics.as_dict()["properties"]:
        ...     print(usage["property"], usage["percent"])
        http://purl.org/dc/elements/1.1/title 100.0
        http://purl.org/dc/elements/1.1/type 50.0
    """

    summary: Summary

    def __init__(self, in_full: str | None = None) -> None:
        self.summary = Summary()
        self._in_full = in_full
        self._listed = Tally() if in_full else None
        self._records = 0
        self._descriptions = 0
        self._properties: dict[str, _Property] = defaultdict(_Property)
        self._used = {kind: Commonest(_MOST_VALUES) for kind in _KINDS}

    def __repr__(self) -> str:
        totals = [
            counted(self._records, "record"),
            counted(self._descriptions, "description"),
            counted(self._count_statements(), "statement"),
        ]
        return f"<Statistics of {', '.join(totals)}>"

    def _count_statements(self) -> int:
        return sum(usage.literals + usage.non_literals for usage in self._properties.values())

    def add(self, counts: Counts) -> None:
        """Add the ``counts`` of one record. `stats` calls this for each."""
        self._records += 1
        self._descriptions += counts.descriptions
        self._add_values(counts.values)
        for kind, uses in counts.used.items():
            for item, number in uses.items():
                self._used[kind].add(item, number)

    def _add_values(self, values: Counter[tuple[str, bool, str | None]]) -> None:
        names_in_record = set()
        for (name, is_literal, label), number in values.items():
            if self._listed and name == self._in_full and label is not None:
                self._listed.add(label, number)
                label = _shortened(label)
            if name not in self._properties and len(self._properties) >= _MOST_PROPERTIES:
                name = OTHER_PROPERTIES

            usage = self._properties[name]
            if name not in names_in_record:
                names_in_record.add(name)
                usage.records += 1
            if is_literal:
                usage.literals += number
            else:
                usage.non_literals += number
            if label is not None:
                usage.values.add(label, number)

    def values(self) -> Iterator[tuple[str, int]]:
        """List every value of the property that `stats` was given as ``values``.

        Returns:
            An iterator of pairs of a value's label and its exact count, the commonest first.

        Raises:
            ValueError: `stats` was given no such property.
        """
        if self._listed is None:
            raise ValueError("give stats a property as values=")
        return self._listed.commonest()

    def as_dict(self, top: int = 3) -> dict[str, Any]:
        """Give the figures as plain data, the same as the JSON of ``dcam stats``.

        Args:
            top: How many of the commonest values of each property to give.

        Returns:
            A dict with the numbers of "records", "descriptions" and "statements". Its "schemes",
            "languages" and "datatypes" each count the uses of those. Its "properties" is a list,
            the most widely used first, of dicts with these keys:

            - "property" is the URI.
            - "records" and "percent" are the number and the share of the records that use it.
            - "literals" and "non_literals" count its statements by their kind of value.
            - "distinct" is the number of its different values.
            - "commonest" is a list of dicts, each with a "value" and its "count".
            - "exact" is false beyond 2,000 different values. "distinct" is then an estimate, and
              the counts in "commonest" are lower bounds.
        """
        properties = self._properties
        ranked = sorted(properties, key=lambda name: (-properties[name].records, name))
        return {
            "records": self._records,
            "descriptions": self._descriptions,
            "statements": self._count_statements(),
            "properties": [self._property_as_dict(name, top) for name in ranked],
            **{kind: dict(used.counts.most_common()) for kind, used in self._used.items()},
        }

    def _property_as_dict(self, name: str, top: int) -> dict[str, Any]:
        usage = self._properties[name]
        commonest = [
            {"value": label[:_LONGEST_LABEL], "count": number}  # The cut drops any checksum.
            for label, number in usage.values.counts.most_common(top)
        ]
        return {
            "property": name,
            "records": usage.records,
            "percent": round(100 * usage.records / self._records, 1),
            "literals": usage.literals,
            "non_literals": usage.non_literals,
            "distinct": usage.values.distinct,
            "commonest": commonest,
            "exact": usage.values.is_exact,
        }
