"""Running every check on a record."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from difflib import get_close_matches

from dcam_rdf.errors import DcamError, DcamWarning, EmptyError
from dcam_rdf.formats.records import Record
from dcam_rdf.mapping.from_rdf import WARNED_RULES
from dcam_rdf.validation import rules, well_formedness
from dcam_rdf.validation.findings import Finding, from_error, from_notice
from dcam_rdf.validation.places import Places

Check = Callable[[Places], Iterable[Finding]]


@dataclass(frozen=True)
class Validator:
    """Well-formedness, and then any further checks: shapes, a profile, lint."""

    checks: Sequence[Check] = ()
    exhaustive: bool = False
    ignore: Collection[str] = ()

    def __post_init__(self) -> None:
        for rule in self.ignore:
            if rule == "unreadable":
                raise DcamError("a record that cannot be read cannot be ignored")
            if rule not in rules.ADVICE and not rule.startswith(rules.OWN_SHAPES_PREFIX):
                close = "".join(
                    f"; did you mean {r}?" for r in get_close_matches(rule, rules.ADVICE, 1)
                )
                raise DcamError(f"there is no rule '{rule}' to ignore{close}")

    def findings(self, item: Record | DcamWarning | DcamError) -> list[Finding]:
        if isinstance(item, EmptyError):
            found = well_formedness.empty_findings(item.source, item.line)
        elif isinstance(item, DcamError):
            found = [from_error(item)]
        elif isinstance(item, DcamWarning):
            found = [] if item.rule in WARNED_RULES else [from_notice(item)]
        else:
            found = self._of_record(item)
        return [finding for finding in found if finding.rule not in self.ignore]

    def _of_record(self, record: Record) -> list[Finding]:
        places = Places(record)
        # The mapper's warnings say again what the shapes find.
        notices = (notice for notice in record.notices if notice.rule not in WARNED_RULES)
        found = [from_notice(notice, record.identifier or None) for notice in notices]
        if self.exhaustive:
            faults = well_formedness.exhaustive_findings(places)
        else:
            faults = well_formedness.screened_findings(places)
        found += sorted(faults, key=str)
        for check in self.checks:
            found += check(places)
        return sorted(found, key=lambda finding: finding.line or 0)
