"""What to draw for a description set, and for a profile."""

from __future__ import annotations

from collections.abc import Iterator

from dcam_rdf.errors import shorten
from dcam_rdf.model import DescriptionSet, NonLiteralValue
from dcam_rdf.model.index import ResourceKey
from dcam_rdf.model.namespaces import short_name
from dcam_rdf.model.sets import index_of
from dcam_rdf.model.values import cite
from dcam_rdf.operations.canonical import canonical
from dcam_rdf.profiles import constraints
from dcam_rdf.profiles.dsp import constraints as dsp
from dcam_rdf.profiles.templates import Profile, StatementTemplate, multiplicity
from dcam_rdf.render.diagrams import Arrow, Box, Diagram


def of_description_set(description_set: DescriptionSet) -> Diagram:
    """A box for each description, with its literals and bare URIs as rows. Other values are
    arrows: to a description, or to a round box with their strings and scheme."""
    record, diagram = canonical(description_set), Diagram()

    def name(uri: str | None) -> str:
        return shorten(short_name(uri, record.prefixes)) if uri else "(no URI)"

    boxes: dict[ResourceKey, int] = {
        index_of(record).key(d): diagram.add(Box(name(d.uri))) for d in record
    }
    spelled: set[ResourceKey] = set()
    for description in record:
        start = boxes[index_of(record).key(description)]
        for statement in description.statements:
            value, label = statement.value, name(statement.property)
            if not isinstance(value, NonLiteralValue):
                diagram.boxes[start].rows.append(f"{label} {cite(value, record.prefixes)}")
                continue
            key = index_of(record).key(value)
            parts = [
                cite(string, record.prefixes) for string in value.strings if key not in spelled
            ]
            parts += [f"in {name(value.scheme)}"] if value.scheme and key not in spelled else []
            if key not in boxes and value.uri and not parts:
                diagram.boxes[start].rows.append(f"{label} {name(value.uri)}")
                continue
            if key not in boxes:
                title = parts.pop(0) if value.strings and not value.uri else name(value.uri)
                boxes[key] = diagram.add(Box(title, is_value=True))
            spelled.add(key)
            diagram.boxes[boxes[key]].rows += parts
            diagram.arrows.append(Arrow(start, boxes[key], label))
    return diagram


def of_profile(profile: Profile) -> Diagram:
    """UML: a class for each template, an association for each reference, and an attribute for
    every other statement template."""
    diagram = Diagram(is_uml=True)
    position = {template.id: number for number, template in enumerate(profile.templates)}

    def name(uri: str) -> str:
        return short_name(uri, profile.prefixes)

    for template in profile.templates:
        title = template.label or template.id
        if template.minimum or template.maximum is not None:
            title += f" [{multiplicity(template.minimum, template.maximum)}]"
        box = Box(title + "".join(f" «{name(uri)}»" for uri in template.classes[:1]))
        start = diagram.add(box)
        for row in template.statements:
            shown = row.properties[:1] if row.takes_refinements else row.properties
            label = " | ".join(map(name, shown)) + " or narrower" * row.takes_refinements
            # With a choice of templates, no single one of them is mandatory.
            count = multiplicity(0, row.maximum) if row.references[1:] else row.multiplicity
            diagram.arrows += (Arrow(start, position[to], label, count) for to in row.references)
            if not row.references:
                types = [name(uri) for uri in _types(row)] or _kinds(row)
                box.rows.append(f"{label} : {' | '.join(types)} [{row.multiplicity}]")
    return diagram


def _types(row: StatementTemplate) -> Iterator[str]:
    yield from row.classes
    for given in row.demands:
        constraint = given.constraint if isinstance(given, constraints.OnlyFor) else given
        if isinstance(constraint, constraints.Datatype):
            yield from constraint.datatypes
        elif isinstance(constraint, dsp.SyntaxScheme | dsp.VocabularyScheme):
            yield from constraint.allowed


def _kinds(row: StatementTemplate) -> list[str]:
    kinds = list(row.kinds)
    return ["non-literal"] if kinds == [constraints.IRI, constraints.BLANK] else kinds or ["any"]
