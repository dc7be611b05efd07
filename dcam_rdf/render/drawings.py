"""What to draw for a description set, and for a profile."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from dcam_rdf.errors import shorten
from dcam_rdf.model import DescriptionSet, NonLiteralValue, Statement
from dcam_rdf.model.index import ResourceKey
from dcam_rdf.model.namespaces import short_name
from dcam_rdf.model.sets import index_of
from dcam_rdf.model.values import cite
from dcam_rdf.operations.canonical import canonical
from dcam_rdf.profiles import constraints
from dcam_rdf.profiles.dsp import constraints as dsp
from dcam_rdf.profiles.templates import (
    DescriptionTemplate,
    Profile,
    StatementTemplate,
    multiplicity,
)
from dcam_rdf.render.diagrams import Arrow, Box, Diagram


def of_description_set(description_set: DescriptionSet) -> Diagram:
    """A box for each description, with its literals and bare URIs as rows.

    Any other value is an arrow: to its description, or to a round box with its strings and scheme.
    """
    return _SetDrawing(canonical(description_set)).draw()


class _SetDrawing:
    """Draws a set that has one description for each resource."""

    def __init__(self, description_set: DescriptionSet) -> None:
        self._set = description_set
        self._key_of = index_of(description_set).key
        self._diagram = Diagram()
        self._box_numbers: dict[ResourceKey, int] = {}
        self._values_drawn: set[ResourceKey] = set()

    def draw(self) -> Diagram:
        # The descriptions get their boxes first, since an arrow may point to a later one.
        for description in self._set:
            box = Box(self._name(description.uri))
            self._box_numbers[self._key_of(description)] = self._diagram.add(box)
        for description in self._set:
            start = self._box_numbers[self._key_of(description)]
            for statement in description.statements:
                self._draw_statement(statement, start)
        return self._diagram

    def _draw_statement(self, statement: Statement, start: int) -> None:
        """Add a row to the box with the number ``start``, or an arrow from it."""
        label = self._name(statement.property)
        value = statement.value
        rows = self._diagram.boxes[start].rows
        if not isinstance(value, NonLiteralValue):
            rows.append(f"{label} {cite(value, self._set.prefixes)}")
        elif self._is_bare_uri(value):
            rows.append(f"{label} {self._name(value.uri)}")
        else:
            end = self._draw_value(value)
            self._diagram.arrows.append(Arrow(start, end, label))

    def _is_bare_uri(self, value: NonLiteralValue) -> bool:
        if not value.uri or value.strings or value.scheme:
            return False
        return self._key_of(value) not in self._box_numbers

    def _draw_value(self, value: NonLiteralValue) -> int:
        """Put the value's strings and scheme in its box, once, and return the box's number."""
        key = self._key_of(value)
        if key in self._values_drawn:
            return self._box_numbers[key]
        self._values_drawn.add(key)

        rows = [cite(string, self._set.prefixes) for string in value.strings]
        if value.scheme:
            rows.append(f"in {self._name(value.scheme)}")
        if key not in self._box_numbers:
            is_named_by_string = bool(value.strings) and not value.uri
            title = rows.pop(0) if is_named_by_string else self._name(value.uri)
            self._box_numbers[key] = self._diagram.add(Box(title, is_value=True))
        number = self._box_numbers[key]
        self._diagram.boxes[number].rows.extend(rows)
        return number

    def _name(self, uri: str | None) -> str:
        if not uri:
            return "(no URI)"
        return shorten(short_name(uri, self._set.prefixes))


def of_profile(profile: Profile) -> Diagram:
    """A UML class diagram, with a class for each description template.

    A statement template is an association to each template that it refers to, or else an attribute.
    """
    diagram = Diagram(is_uml=True)
    box_numbers = {template.id: number for number, template in enumerate(profile.templates)}
    for template in profile.templates:
        box = Box(_class_title(template, profile))
        start = diagram.add(box)
        for statement in template.statements:
            label = _property_label(statement, profile)
            if not statement.references:
                types = _attribute_types(statement, profile)
                box.rows.append(f"{label} : {types} [{statement.multiplicity}]")
            for reference in statement.references:
                end = box_numbers[reference]
                diagram.arrows.append(Arrow(start, end, label, _arrow_multiplicity(statement)))
    return diagram


def _class_title(template: DescriptionTemplate, profile: Profile) -> str:
    """For example, ``Book [1] «bibo:Book»``."""
    title = template.label or template.id
    if template.minimum or template.maximum is not None:
        title += f" [{multiplicity(template.minimum, template.maximum)}]"
    if template.classes:
        title += f" «{short_name(template.classes[0], profile.prefixes)}»"
    return title


def _property_label(statement: StatementTemplate, profile: Profile) -> str:
    if statement.takes_refinements:
        return f"{_alternatives(statement.properties[:1], profile)} or narrower"
    return _alternatives(statement.properties, profile)


def _arrow_multiplicity(statement: StatementTemplate) -> str:
    # With a choice of templates, no single one of them is mandatory.
    if len(statement.references) > 1:
        return multiplicity(0, statement.maximum)
    return statement.multiplicity


def _attribute_types(statement: StatementTemplate, profile: Profile) -> str:
    """The classes, datatypes and schemes that a value may have, or else its kinds of node."""
    if types := list(_allowed_types(statement)):
        return _alternatives(types, profile)
    kinds = list(statement.kinds)
    if not kinds:
        return "any"
    if kinds == [constraints.IRI, constraints.BLANK]:
        return "non-literal"
    return " | ".join(kinds)


def _allowed_types(statement: StatementTemplate) -> Iterator[str]:
    yield from statement.classes
    for demand in statement.demands:
        constraint = demand.constraint if isinstance(demand, constraints.OnlyFor) else demand
        if isinstance(constraint, constraints.Datatype):
            yield from constraint.datatypes
        elif isinstance(constraint, dsp.SyntaxScheme | dsp.VocabularyScheme):
            yield from constraint.allowed


def _alternatives(uris: Iterable[str], profile: Profile) -> str:
    return " | ".join(short_name(uri, profile.prefixes) for uri in uris)
