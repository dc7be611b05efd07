"""A profile's own faults. A violation makes it unusable; a warning names what is not enforced."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal

from rdflib import URIRef

from dcam_rdf.errors import quoted
from dcam_rdf.model.namespaces import short_name
from dcam_rdf.profiles.templates import DescriptionTemplate
from dcam_rdf.validation.findings import Finding

_MOST_IDS_LISTED = 10


class Faults:
    """Gathers the faults that a reader finds in one profile."""

    def __init__(self, source: str) -> None:
        self.source = source
        self.found: list[Finding] = []

    def error(self, rule: str, message: str, line: int | None) -> None:
        self.found.append(Finding(rule, "violation", message, self.source, line))

    def warn(self, rule: str, message: str, line: int | None) -> None:
        self.found.append(Finding(rule, "warning", message, self.source, line))

    def not_understood(self, message: str, line: int | None) -> None:
        self.warn("not-understood", f"{message}, so it is not enforced", line)

    def check_bounds(
        self,
        place: str,
        minimum: int | Decimal | None,
        maximum: int | Decimal | None,
        line: int | None,
    ) -> None:
        """Report a minimum that is above its maximum."""
        if minimum is not None and maximum is not None and minimum > maximum:
            message = f"{place}: the minimum {minimum} is above the maximum {maximum}"
            self.error("minimum-above-maximum", message, line)

    def check_references(self, templates: Sequence[DescriptionTemplate], noun: str) -> None:
        """Report each reference to no template. ``noun`` is what the message calls one."""
        ids = [template.id for template in templates]
        listed = ", ".join(ids[:_MOST_IDS_LISTED])
        rows = [row for template in templates for row in template.statements]
        for row in rows:
            for reference in row.references:
                if reference not in ids:
                    message = (
                        f"{row.place}: the {noun} {quoted(reference)} is not defined "
                        f"(there are {listed})"
                    )
                    self.error("dangling-reference", message, row.line)

    def check_shared_properties(self, template: DescriptionTemplate) -> None:
        """Warn of a property that two statement templates of a DSP both take."""
        seen: set[URIRef] = set()
        for statement in template.statements:
            shared = [uri for uri in statement.properties if uri in seen]
            if shared:
                message = (
                    f"{statement.place}: an earlier template takes {short_name(shared[0])} too, "
                    "so no statement with it can bind"
                )
                self.warn("overlapping-templates", message, statement.line)
            seen.update(statement.properties)
