"""The rules of a DSP that SHACL Core cannot say, as SHACL-SPARQL constraints."""

from __future__ import annotations

import re
from collections.abc import Iterator

from dcam_rdf.model.namespaces import WELL_KNOWN
from dcam_rdf.profiles.constraints import Shape
from dcam_rdf.profiles.templates import DescriptionTemplate, Profile

_IS_VALUE = "EXISTS {{ ?user ?use {} . FILTER (?use != dcam:memberOf) }}"
_INDENT = "\n" + " " * 12


def _constraint(message: str, *lines: str) -> Shape:
    used = [p for p in ("dc", "dcam", "dcterms", "rdf") if re.search(rf"\b{p}:", " ".join(lines))]
    prefixes = [f"PREFIX {prefix}: <{WELL_KNOWN[prefix]}>" for prefix in used]
    return {"message": message, "select": _INDENT.join(["", *prefixes, *lines])}


def _described(*but: str) -> list[str]:
    """Matches each ``?value`` with a description. A value's strings and scheme are none."""
    parts = ", ".join(("rdf:value", "dcam:memberOf", *but))
    return [
        "  ?value ?p ?o .",
        f"  FILTER (?p NOT IN ({parts})",
        f"    || NOT {_IS_VALUE.format('?value')})",
    ]


def _fits(template: DescriptionTemplate) -> str:
    classes = ", ".join(f"<{uri}>" for uri in template.classes)
    typed = f"EXISTS {{ ?value rdf:type|dc:type|dcterms:type ?c . FILTER (?c IN ({classes})) }}"
    return typed if classes else "1 = 1"


def standalone(is_standalone: bool) -> Shape:
    message = f"the resource must {'not ' * is_standalone}be a value"
    test = "NOT " * (not is_standalone) + _IS_VALUE.format("$this")
    return _constraint(message, f"SELECT $this WHERE {{ FILTER {test} }}")


def of_whole_set(profile: Profile) -> Iterator[Shape]:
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
        tests = [f"< {template.minimum}"] if template.minimum else []
        tests += [] if template.maximum is None else [f"> {template.maximum}"]
        if tests:
            yield _constraint(
                f"the number of descriptions of {template.id} is wrong",
                "SELECT $this WHERE { OPTIONAL {",
                *_described(),
                f"  FILTER ({_fits(template)})",
                "} } GROUP BY $this",
                f"HAVING ({' || '.join(f'COUNT(DISTINCT ?value) {test}' for test in tests)})",
            )
