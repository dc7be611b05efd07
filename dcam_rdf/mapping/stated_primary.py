"""Whether a stated primary description is the one that a reader would find by the rule.

``--split`` states that of every record. To build each record's objects for the whole rule would
make a run to JSON Lines 1.4 times as slow, so the commonest case is told from the compact twins.
"""

from __future__ import annotations

from collections.abc import Sequence

from dcam_rdf.mapping.compact import AnyDescription, descriptions_of, statements_of
from dcam_rdf.mapping.triples import is_literal
from dcam_rdf.model import DescriptionSet
from dcam_rdf.model.namespaces import TITLES
from dcam_rdf.model.primary import SIGNS_OF_STANDING_FOR_ANOTHER, choose_primary
from dcam_rdf.model.sets import index_of, is_canonical


def rule_finds_stated_primary(description_set: DescriptionSet, position: int) -> bool:
    descriptions = descriptions_of(description_set)
    if len(descriptions) == 1:
        return True
    if is_canonical(description_set) and _is_plainly_primary(descriptions[position], descriptions):
        return True
    described = list(index_of(description_set).described.values())
    return choose_primary(described, description_set.description_of) is description_set.primary


def _is_plainly_primary(main: AnyDescription, descriptions: Sequence[AnyDescription]) -> bool:
    """Whether it leads to all the others, stands for none, and is the largest that has a title."""
    unreached = {other.uri or other.id: other for other in descriptions if other is not main}
    sizes_of_titled = {}
    reached = [main]
    # The list is a queue, which grows during the loop.
    for description in reached:
        properties = []
        for (property, value), _ in statements_of(description):
            properties.append(property)
            if is_literal(value):
                continue
            if description is main and {property, value.uri} & SIGNS_OF_STANDING_FOR_ANOTHER:
                return False
            name = value.uri or value.ref
            if name and name in unreached:
                reached.append(unreached.pop(name))
        if not TITLES.isdisjoint(properties):
            sizes_of_titled[id(description)] = len(properties)
    main_size = sizes_of_titled.pop(id(main), 0)
    return not unreached and main_size > max(sizes_of_titled.values(), default=0)
