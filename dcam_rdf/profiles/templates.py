"""The profile model that DSP and DCTAP share."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from rdflib import URIRef

from dcam_rdf.io.origins import Origin
from dcam_rdf.profiles.constraints import AllOf, Constraint, NodeKind
from dcam_rdf.validation.findings import Finding, Severity


@dataclass(frozen=True, eq=False)
class StatementTemplate:
    """A DSP statement template, or a row of a DCTAP table. The code calls either one a row."""

    properties: tuple[URIRef, ...]
    """The properties that it takes. After a ``SubPropertyOf`` come all its known refinements."""
    place: str
    """How a finding names it, such as "row 4"."""
    line: int | None = None
    minimum: int = 0
    maximum: int | None = None
    constraints: tuple[Constraint, ...] = ()
    """What every value must satisfy, the kind of node first."""
    for_one: Constraint | None = None
    """What at least one of the values must satisfy, in a row for ``rdf:type`` or one that matches
    any. The row counts only those that do."""
    references: tuple[str, ...] = ()
    """The description templates of which a value must fit one."""
    takes_literals: bool = False
    """Whether a literal is let through although there are references."""
    forbids_description: bool = False
    """Whether a value must have no description of its own."""
    takes_refinements: bool = False
    """Whether its properties come from a ``SubPropertyOf``."""
    severity: Severity = "violation"
    label: str | None = None
    note: str | None = None
    only: tuple[str, ...] = ()
    """For one of several alternative rows: the kinds of node that it checks and counts."""
    classes: tuple[URIRef, ...] = ()
    """The classes that an ``rdf:type`` row names."""

    @property
    def matches_any(self) -> bool:
        """Whether the whole row need hold for only one value."""
        return isinstance(self.for_one, AllOf)

    @property
    def demands(self) -> tuple[Constraint, ...]:
        """What each value that the row counts must satisfy."""
        if isinstance(self.for_one, AllOf):
            return self.for_one.constraints
        if self.for_one:
            return (*self.constraints, self.for_one)
        return self.constraints

    @property
    def kinds(self) -> tuple[str, ...]:
        """The kinds of node that it allows, if it says."""
        if self.only:
            return self.only
        for constraint in self.demands:
            if isinstance(constraint, NodeKind):
                return constraint.kinds
        return ()

    @property
    def multiplicity(self) -> str:
        return multiplicity(self.minimum, self.maximum)


@dataclass(frozen=True, eq=False)
class DescriptionTemplate:
    """A DSP description template, or a DCTAP shape."""

    id: str
    statements: tuple[StatementTemplate, ...]
    line: int | None = None
    label: str | None = None
    classes: tuple[URIRef, ...] = ()
    """The classes whose instances it applies to. A DSP adds their known sub-classes."""
    minimum: int = 0
    maximum: int | None = None
    standalone: bool | None = None
    """True if the resource must not be a value, False if it must be one, None if it may be."""
    closed: bool = False
    """Whether it refuses other properties, even if the profile as a whole does not."""
    ignored: tuple[URIRef, ...] = ()
    """Further properties that it lets pass when it is closed."""

    @property
    def needs_statements(self) -> bool:
        """Whether one of its rows is mandatory."""
        return any(template.minimum for template in self.statements)


@dataclass(frozen=True, eq=False)
class Profile:
    """An application profile: your own rules for records, such as "every book has one title".

    `load_profile` makes one, and `validate` and `to_shacl` take it. Load it once to check many
    records. Threads may share it. Once one of its patterns has run out of time, that pattern gets
    only a moment for each later text, in every call that uses this profile.

    Attributes:
        name: The name of its source, by which findings cite it.
        templates: Its DCTAP shapes or DSP description templates, in the library's own form.
        is_dsp: Whether it is a DSP, in which each description and each statement must fit exactly
            one template.
        closed: Whether every template refuses the properties that it does not list. A DSP does.
        prefixes: The prefixes that it was given, beside the well-known ones.
        faults: A `Finding` for each fault of the profile itself, such as a cell that was not
            understood and so is not enforced.

    Example:
        >>> import dcam_rdf as dcam
        >>> from io import StringIO
        >>> table = StringIO('''propertyID,mandatory
        ... dc:title,maybe''')
        >>> profile = dcam.load_profile(table, on_warning=lambda warning: None)
        >>> [fault.message for fault in profile.faults]
        ['row 2: mandatory is "maybe", neither true nor false, so it is not enforced']
    """

    name: str
    templates: tuple[DescriptionTemplate, ...] = field(repr=False)
    is_dsp: bool = field(default=False, repr=False)
    closed: bool = False
    prefixes: Mapping[str, str] = field(default_factory=dict, repr=False)
    faults: tuple[Finding, ...] = field(default=(), repr=False)
    _origins: tuple[Origin, ...] = field(default=(), repr=False, compare=False, kw_only=True)
    """The files that it was loaded from, which no output may replace."""


def referenced_ids(templates: Iterable[DescriptionTemplate]) -> set[str]:
    """The ids that the rows of these templates name as the templates of their values."""
    return {
        name for template in templates for row in template.statements for name in row.references
    }


def multiplicity(minimum: int, maximum: int | None) -> str:
    """The bounds of a count as UML writes them, such as ``1``, ``0..1`` or ``1..*``."""
    if minimum == maximum:
        return str(minimum)
    if maximum is None:
        return f"{minimum}..*"
    return f"{minimum}..{maximum}"
