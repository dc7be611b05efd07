"""A profile's own faults. A violation makes it unusable; a warning names what is not enforced."""

from __future__ import annotations

from collections.abc import Sequence

from rdflib import URIRef

from dcam_rdf.errors import quoted
from dcam_rdf.model.namespaces import short_name
from dcam_rdf.profiles.templates import DescriptionTemplate
from dcam_rdf.validation.findings import Finding


class Faults:
    def __init__(self, source: str) -> None:
        self.source = source
        self.found: list[Finding] = []

    def error(self, rule: str, message: str, line: int | None) -> None:
        self.found.append(Finding(rule, "violation", message, self.source, line))

    def warn(self, rule: str, message: str, line: int | None) -> None:
        self.found.append(Finding(rule, "warning", message, self.source, line))

    def not_understood(self, message: str, line: int | None) -> None:
        self.warn("not-understood", f"{message}, so it is not enforced", line)

    def check_bounds(self, what: str, least: object, most: object, line: int | None) -> None:
        if least is not None and most is not None and least > most:  # type: ignore[operator]
            message = f"{what}: the minimum {least} is above the maximum {most}"
            self.error("minimum-above-maximum", message, line)

    def check_references(self, templates: Sequence[DescriptionTemplate], noun: str) -> None:
        ids = [template.id for template in templates]
        for template in templates:
            for statement in template.statements:
                for reference in statement.references:
                    if reference not in ids:
                        message = (
                            f"{statement.place}: the {noun} {quoted(reference)} is not defined"
                        )
                        known = f" (there are {', '.join(ids[:10])})"
                        self.error("dangling-reference", message + known, statement.line)

    def check_shared_properties(self, template: DescriptionTemplate) -> None:
        seen: set[URIRef] = set()
        for statement in template.statements:
            if shared := [uri for uri in statement.properties if uri in seen]:
                message = (
                    f"{statement.place}: an earlier template takes {short_name(shared[0])} too, "
                    "so no statement with it can bind"
                )
                self.warn("overlapping-templates", message, statement.line)
            seen.update(statement.properties)
