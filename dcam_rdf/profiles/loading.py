"""Loading a profile of either kind."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import TypedDict, Unpack

from dcam_rdf.errors import DcamError, DcamWarning, ProfileError, TableError, counted
from dcam_rdf.formats.opening import check_keywords
from dcam_rdf.formats.reading import Reading
from dcam_rdf.io.origins import Origin
from dcam_rdf.io.sources import Readable, Source
from dcam_rdf.model.namespaces import WELL_KNOWN
from dcam_rdf.notices import WarningHandler, warn, warnings_to
from dcam_rdf.profiles.dctap import reader as dctap
from dcam_rdf.profiles.dsp import reader as dsp
from dcam_rdf.profiles.faults import Faults
from dcam_rdf.profiles.templates import Profile
from dcam_rdf.sheets.small_tables import Workbook
from dcam_rdf.validation.findings import from_notice
from dcam_rdf.vocabulary.vocabularies import Vocabulary, known_terms


class ProfileOptions(TypedDict, total=False):
    """The keywords of `load_profile`, which explains them."""

    prefixes: Mapping[str, str] | None
    namespaces: Readable | None
    closed: bool
    vocabulary: Vocabulary | None
    encoding: str | None


def read_profile(source: Readable, **options: Unpack[ProfileOptions]) -> Profile:
    """A profile with its faults, which may make it unusable."""
    check_keywords(options, ProfileOptions)
    reading = Reading(Source.of(source), {"encoding": options.get("encoding")})
    name = reading.source.name
    faults = Faults(name)
    given_namespaces = options.get("namespaces")
    namespaces = None if given_namespaces is None else Source.of(given_namespaces)
    prefixes = _read_namespaces(namespaces)
    prefixes.update(options.get("prefixes") or {})
    with _errors_located_in(name):
        is_dsp = reading.document.head.lstrip().startswith("<")
        if is_dsp:
            templates = dsp.read(reading, faults, known_terms(options.get("vocabulary")))
        else:
            workbook = Workbook(reading.document, reading.notices)
            # The caller's prefixes win over those of the workbook.
            prefixes = (dctap.namespaces_in(workbook) or {}) | prefixes
            templates = dctap.read(workbook, {**WELL_KNOWN, **prefixes}, faults)
    if not templates:
        faults.error("empty-profile", "the profile has no template, so it checks nothing", line=1)
    findings = [from_notice(notice) for notice in (*reading.notices, *reading.file_notices)]
    findings += faults.found
    findings.sort(key=lambda finding: finding.line or 0)
    return Profile(
        name,
        tuple(templates),
        is_dsp=is_dsp,
        closed=is_dsp or options.get("closed", False),
        prefixes=prefixes,
        faults=tuple(findings),
        _origins=_origins_of([reading.source, namespaces], options.get("vocabulary")),
    )


def _origins_of(sources: list[Source | None], vocabulary: Vocabulary | None) -> tuple[Origin, ...]:
    origins = [source.origin for source in sources if source and source.origin]
    return (*origins, *getattr(vocabulary, "_origins", ()))


@contextmanager
def _errors_located_in(name: str) -> Iterator[None]:
    """Give an error the name of its file. A table that cannot be read is a `ProfileError`."""
    try:
        yield
    except TableError as error:
        raise ProfileError(error.message, source=name, line=error.line) from None
    except DcamError as error:
        raise error.at(name) from None


def _read_namespaces(source: Source | None) -> dict[str, str]:
    """The prefixes in a table of namespaces, if one is given."""
    if source is None:
        return {}
    reading = Reading(source, {})
    with _errors_located_in(reading.source.name):
        table = dctap.namespaces_in(Workbook(reading.document, reading.notices))
        if table is None:
            raise ProfileError("a namespaces table has the columns prefix and namespace", line=1)
    warn(reading.notices)
    return table


def load_profile(
    source: Readable, *, on_warning: WarningHandler | None = None, **options: Unpack[ProfileOptions]
) -> Profile:
    """Read an application profile, to check records against it with `validate`.

    The profile is either a DCTAP table (CSV, TSV or XLSX), which has a row for each property, or a
    Description Set Profile (DSP) in XML. The content tells which. Whatever in it cannot be enforced
    gives a `DcamWarning`, and is listed in the profile's ``faults``.

    Args:
        source: A path or a file object.
        on_warning: A function that gets each `DcamWarning`, as in `load`.
        **options: Any of the following keywords.
            prefixes: A dict from prefix to namespace, for the names in a DCTAP table. It adds to
                the well-known prefixes, and wins over every other source of them.
            namespaces: A table of more prefixes, with the columns ``prefix`` and ``namespace``, as
                a path or a file object. It wins over such a sheet in the profile's own workbook.
            closed: Whether every DCTAP shape refuses the properties that it does not list. It is
                false by default. A DSP is always closed.
            vocabulary: A `Vocabulary` with your own terms, so that a DSP knows their
                sub-properties and sub-classes.
            encoding: The character encoding of the file. By default it is detected.

    Returns:
        The `Profile`. Load it once to check many records.

    Raises:
        ProfileError: The file is no profile, or has a fault that makes it unusable, such as a
            ``valueShape`` that is not defined. ``dcam profile check`` lists all its faults.
        FileError: A file cannot be read.
        ParseError: The XML is not well-formed, or the bytes do not fit the encoding.
        FormatError: ``encoding`` is not a known one.
        TypeError: A keyword is unknown, or ``source`` is neither a path nor a file object.

    Example:
        >>> import dcam_rdf as dcam
        >>> from io import StringIO
        >>> table = StringIO('''propertyID,mandatory
        ... dc:title,TRUE
        ... dc:date,TRUE''')
        >>> profile = dcam.load_profile(table)
        >>> record = dcam.DescriptionSet.from_dict({"dc:title": "Emma"})
        >>> print(dcam.validate(record, profile=profile))
        violation: dc:date: found no value, but the profile wants at least 1 (<stream>, row 3) ...
        does not conform: 1 violation
    """
    with warnings_to(on_warning):
        profile = read_profile(source, **options)
        _report_faults(profile)
    return profile


def _report_faults(profile: Profile) -> None:
    """Raise the first fault that makes the profile unusable, or else warn of each."""
    errors = [fault for fault in profile.faults if fault.severity == "violation"]
    if errors:
        message = errors[0].message
        if len(errors) > 1:
            message += f" (`dcam profile check` lists all {counted(len(errors), 'fault')})"
        raise ProfileError(message, source=profile.name, line=errors[0].line)
    warn(
        DcamWarning(fault.message, rule=fault.rule, source=fault.source, line=fault.line)
        for fault in profile.faults
    )
