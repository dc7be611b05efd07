"""The rules of a DSP that SHACL Core cannot say, as SHACL-SPARQL constraints."""

from __future__ import annotations

import re
from collections.abc import Iterator

from dcam_rdf.model.namespaces import WELL_KNOWN
from dcam_rdf.profiles.constraints import Shape
from dcam_rdf.profiles.templates import DescriptionTemplate, Profile

_PREFIXES = ("dc", "dcam", "dcterms", "rdf")
_NEW_LINE = "\n" + " " * 12


def standalone(is_standalone: bool) -> Shape:
    """The constraint that a resource is no statement's value, or else that it is one."""
    if is_standalone:
        message = "the resource must not be a value"
        is_at_fault = _is_value("$this")
    else:
        message = "the resource must be a value"
        is_at_fault = f"NOT {_is_value('$this')}"
    return _constraint(message, f"SELECT $this WHERE {{ FILTER {is_at_fault} }}")


def of_whole_set(profile: Profile) -> Iterator[Shape]:
    """The constraints on how descriptions bind to templates, and on how many bind to each."""
    yield _constraint(
        "each description must bind to exactly one description template",
        "SELECT DISTINCT $this ?value WHERE {",
        *_described("rdf:type"),
        "  FILTER (1 != 0",
        *(f"    + IF({_fits(template)}, 1, 0)" for template in profile.templates),
        "  )",
        "}",
    )
    for template in profile.templates:
        wrong_counts = []
        if template.minimum:
            wrong_counts.append(f"COUNT(DISTINCT ?value) < {template.minimum}")
        if template.maximum is not None:
            wrong_counts.append(f"COUNT(DISTINCT ?value) > {template.maximum}")
        if wrong_counts:
            yield _constraint(
                f"the number of descriptions of {template.id} is wrong",
                "SELECT $this WHERE { OPTIONAL {",
                *_described(),
                f"  FILTER ({_fits(template)})",
                "} } GROUP BY $this",
                f"HAVING ({' || '.join(wrong_counts)})",
            )


def _constraint(message: str, *lines: str) -> Shape:
    """A constraint whose query, of these lines, selects what is at fault."""
    query = " ".join(lines)
    declarations = [
        f"PREFIX {prefix}: <{WELL_KNOWN[prefix]}>"
        for prefix in _PREFIXES
        if re.search(rf"\b{prefix}:", query)
    ]
    return {"message": message, "select": _NEW_LINE.join(["", *declarations, *lines])}


def _is_value(variable: str) -> str:
    """An expression that is true if the variable is the value of some statement."""
    return f"EXISTS {{ ?user ?use {variable} . FILTER (?use != dcam:memberOf) }}"


def _described(*also_ignored: str) -> list[str]:
    """Lines that match each ``?value`` with a description.

    A value's strings and scheme make no description, and nor do the properties ``also_ignored``.
    """
    ignored = ", ".join(("rdf:value", "dcam:memberOf", *also_ignored))
    return [
        "  ?value ?p ?o .",
        f"  FILTER (?p NOT IN ({ignored})",
        f"    || NOT {_is_value('?value')})",
    ]


def _fits(template: DescriptionTemplate) -> str:
    """An expression that is true if the template takes ``?value``."""
    if not template.classes:
        return "1 = 1"
    classes = ", ".join(f"<{uri}>" for uri in template.classes)
    return f"EXISTS {{ ?value rdf:type|dc:type|dcterms:type ?c . FILTER (?c IN ({classes})) }}"
