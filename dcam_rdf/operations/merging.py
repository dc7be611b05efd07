"""Merging description sets without mixing their blank nodes."""

from __future__ import annotations

from collections.abc import Iterator

from dcam_rdf.errors import expect
from dcam_rdf.model import Description, DescriptionSet, NonLiteralValue, Statement, unchecked


def merge(*sets: DescriptionSet) -> DescriptionSet:
    """Join description sets into one, and keep their blank nodes apart.

    Each local id gains the number of its set, so ``b1`` in the second set becomes ``r2-b1``.
    ``DescriptionSet([*one, *other])`` would instead make one resource of the two that are called
    ``b1``. Of two sets that define one prefix, the earlier wins.

    Args:
        *sets: The sets to join. To merge a list of them, write ``merge(*records)``.

    Returns:
        One set with all the descriptions, in their order. A single set is returned as it is.

    Raises:
        EmptyError: No set is given.
        TypeError: An argument is not a `DescriptionSet`.

    Example:
        >>> import dcam_rdf as dcam
        >>> one = dcam.DescriptionSet.from_dict({"dc:creator": {"foaf:name": "Jane Austen"}})
        >>> other = dcam.DescriptionSet.from_dict({"dc:creator": {"foaf:name": "George Eliot"}})
        >>> [description.id for description in dcam.merge(one, other)]
        [None, 'r1-b1', None, 'r2-b1']
    """
    for description_set in sets:
        expect(description_set, DescriptionSet, "each set to merge", "a DescriptionSet")
    if len(sets) == 1:
        return sets[0]
    descriptions: list[Description] = []
    prefixes: dict[str, str] = {}
    for number, description_set in enumerate(sets, 1):
        descriptions += _with_prefixed_ids(description_set, f"r{number}-")
        prefixes = {**description_set.prefixes, **prefixes}
    return DescriptionSet(descriptions, prefixes=prefixes)


def _with_prefixed_ids(description_set: DescriptionSet, id_prefix: str) -> Iterator[Description]:
    """The parts are valid already, and to check them again would double the time of a merge."""
    for description in description_set.descriptions:
        statements = [_with_prefixed_ref(given, id_prefix) for given in description.statements]
        local_id = id_prefix + description.id if description.id else None
        yield unchecked.description(statements, description.uri, local_id)


def _with_prefixed_ref(statement: Statement, id_prefix: str) -> Statement:
    value = statement.value
    if not isinstance(value, NonLiteralValue) or value.ref is None:
        return statement
    value = unchecked.non_literal(value.uri, value.scheme, value.strings, id_prefix + value.ref)
    return unchecked.statement(statement.property, value)
