"""Validating anything, to a `Report` in memory or to a streamed one."""

from __future__ import annotations

import os
from collections.abc import Collection, Iterable, Iterator
from itertools import chain, islice
from typing import TYPE_CHECKING, Literal, Unpack, get_args

from dcam_rdf.api.inputs import Inputs
from dcam_rdf.api.run import Run, RunOptions
from dcam_rdf.api.vocabularies import Data, record_of
from dcam_rdf.collection.jobs import ValidateJob
from dcam_rdf.collection.summary import Summary
from dcam_rdf.collection.work import Done
from dcam_rdf.errors import DcamWarning, expect
from dcam_rdf.formats.records import Record
from dcam_rdf.io.sources import Readable
from dcam_rdf.io.targets import Writable, check_spare, is_path, kind_of_output, write_to
from dcam_rdf.validation import reports
from dcam_rdf.validation.digest import Digest
from dcam_rdf.validation.findings import Finding, Report
from dcam_rdf.validation.validator import Check, Validator
from dcam_rdf.vocabulary.vocabularies import Vocabulary, all_said_in

if TYPE_CHECKING:
    from dcam_rdf.profiles.templates import Profile
    from dcam_rdf.validation.shapes.check import OwnShapes

# Some findings, with the properties of their record, or with None if they belong to no record.
_Found = tuple[list[Finding], list[str] | None]
EngineName = Literal["pyshacl", "fast"]
ENGINES = get_args(EngineName)
_STREAMED = {
    "text": reports.as_text,
    "json": reports.as_json,
    "turtle": reports.as_shacl,
    "csv": reports.as_csv,
}
REPORTS = [*_STREAMED, "html", "summary"]
_EXTENSIONS = {".json": "json", ".ttl": "turtle", ".html": "html", ".htm": "html", ".csv": "csv"}


class ValidateOptions(RunOptions, total=False):
    shapes: Data | list[Data] | None
    profile: Profile | Readable | None
    lint: bool
    vocabulary: Vocabulary | None
    ignore: Collection[str]
    exhaustive: bool
    jobs: int | None
    background: Data | list[Data] | None
    engine: EngineName | None


def validate(
    data: Inputs,
    *,
    shapes: Data | list[Data] | None = None,
    profile: Profile | Readable | None = None,
    lint: bool = False,
    vocabulary: Vocabulary | None = None,
    ignore: Collection[str] = (),
    exhaustive: bool = False,
    jobs: int | None = 1,
    background: Data | list[Data] | None = None,
    engine: EngineName | None = None,
    **options: Unpack[RunOptions],
) -> Report:
    """Check that data is a well-formed description set, and whatever else is asked for.

    ``data`` is a graph, a description set, a record, a file object, the path of a file, folder or
    archive, or any iterable of these. Findings in files have lines. ``shapes`` are the user's own
    SHACL, which also sees ``background``; ``engine`` is "pyshacl" or "fast". ``profile`` is a DSP
    or DCTAP, and ``ignore`` names rules. ``exhaustive`` has pyshacl look at every node. The other
    options are those of `convert`; repairs and bad records are findings, so ``strict`` has nothing
    to refuse.
    """
    with _Validation(
        data,
        None,
        shapes=shapes,
        profile=profile,
        lint=lint,
        vocabulary=vocabulary,
        ignore=ignore,
        exhaustive=exhaustive,
        jobs=jobs,
        background=background,
        engine=engine,
        **options,
    ) as run:
        return Report(tuple(finding for found, _ in run.findings() for finding in found))


def write_report(
    data: Inputs,
    output: Writable,
    *,
    report: str | None = None,
    fail_fast: bool = False,
    **options: Unpack[ValidateOptions],
) -> Summary:
    """Validate as `validate` does, and write the report as it grows, in flat memory.

    ``report`` is "text", "json", "turtle", "csv", "html" or "summary"; by default the output's name
    tells. ``fail_fast`` ends it after the first record with a violation. The summary's ``tally``
    counts the findings by severity.
    """
    kind = report or kind_of_output(output, _EXTENSIONS, "text")
    if kind not in REPORTS:
        raise ValueError(f"report must be one of {', '.join(REPORTS)}")
    path = os.fspath(output) if is_path(output) else None
    with _Validation(data, path, **options) as run:
        check_spare(path, run.paths)
        counts = run.summary.tally

        def groups() -> Iterator[_Found]:
            for found, properties in run.findings(with_properties=kind not in _STREAMED):
                counts.update(finding.severity for finding in found)
                yield found, properties
                if fail_fast and counts["violation"]:
                    return
            if not run.summary.has_gaps:
                run.require_something()

        if kind in _STREAMED:
            rest = (finding for found, _ in groups() for finding in found)
            first = list(islice(rest, 1))  # no report is begun for input that cannot be read
            write_to(output, _STREAMED[kind](chain(first, rest)))
        else:
            write_to(output, _rendered(_digest_of(groups()), kind, run.names, output))
        if not fail_fast:
            run.require_something()
    run.summary.warnings = counts["warning"]
    return run.finish()


def _digest_of(groups: Iterable[_Found]) -> Digest:
    digest = Digest()
    for found, properties in groups:
        if properties is not None:
            digest.add_record(found, properties)
        else:
            for finding in found:
                digest.add(finding)
    return digest


def _rendered(digest: Digest, kind: str, names: list[str], output: Writable) -> Iterable[str]:
    if kind == "html":
        from dcam_rdf.render.report_page import page

        return page(digest, ", ".join(names[:3]) + ", …" * (len(names) > 3))
    from dcam_rdf.render import terminal

    is_screen = getattr(output, "isatty", bool)()
    return [
        terminal.rendered(lambda out: terminal.print_digest(digest, out), fits_screen=is_screen)
    ]


class _Validation(Run):
    def __init__(
        self,
        data: Inputs,
        output: str | None,
        /,
        *,
        shapes: Data | list[Data] | None = None,
        profile: Profile | Readable | None = None,
        lint: bool = False,
        vocabulary: Vocabulary | None = None,
        ignore: Collection[str] = (),
        exhaustive: bool = False,
        jobs: int | None = 1,
        background: Data | list[Data] | None = None,
        engine: EngineName | None = None,
        **options: Unpack[RunOptions],
    ) -> None:
        expect(vocabulary, Vocabulary | None, "vocabulary", "a Vocabulary")
        expect(ignore, Iterable, "ignore", "a list of rules")
        ignored = (ignore,) if isinstance(ignore, str) else tuple(ignore)
        self._shapes = _own_shapes(shapes, background, vocabulary, engine)
        checks: list[Check] = [self._shapes] if self._shapes else []
        checks += _checks(profile, lint, vocabulary)
        self._validator = Validator(checks, exhaustive, ignored)
        options["strict"] = False
        super().__init__(data, jobs, output, **options)
        self.summary.could_be_faster = bool(self._shapes and self._shapes.could_be_faster)

    def findings(self, *, with_properties: bool = False) -> Iterator[_Found]:
        """Those of each record, and of each warning or error that belongs to none."""
        omissions = self._shapes.omissions if self._shapes else []
        for outcome in self.outcomes(ValidateJob(self._validator, with_properties)):
            if omissions:  # not before the input has proved readable
                yield [one for one in omissions if one.rule not in self._validator.ignore], None
                omissions = []
            if isinstance(outcome, Done):
                yield outcome.result
            elif isinstance(outcome, DcamWarning):
                self.summary.warnings += 1
                yield self._validator.findings(outcome), None
            else:  # a record that cannot be read is one that does not conform
                yield self._validator.findings(outcome), None if outcome.ends_file else []


def _own_shapes(
    shapes: Data | list[Data] | None,
    background: Data | list[Data] | None,
    vocabulary: Vocabulary | None,
    engine: EngineName | None,
) -> OwnShapes | None:
    if engine not in (None, *ENGINES):
        raise ValueError(f"engine must be {' or '.join(ENGINES)}")
    if not _listed(shapes):
        if _listed(background):
            raise ValueError("background is seen only by shapes, and none are given")
        return None
    from dcam_rdf.validation.shapes.check import OwnShapes

    known = [record_of(one) for one in _listed(background)]
    known += map(Record, all_said_in(vocabulary) if vocabulary else ())
    return OwnShapes([record_of(one, lines=True) for one in _listed(shapes)], known, engine)


def _listed(data: Data | list[Data] | None) -> list[Data]:
    return [] if data is None else list(data) if isinstance(data, list | tuple) else [data]


def _checks(
    profile: Profile | Readable | None, lint: bool, vocabulary: Vocabulary | None
) -> Iterator[Check]:
    if profile is not None:
        from dcam_rdf.profiles import checker, loading, templates

        if not isinstance(profile, templates.Profile):
            profile = loading.load_profile(profile, vocabulary=vocabulary)
        yield checker.ProfileCheck(profile)
    if lint:
        from dcam_rdf.validation.lint import Lint
        from dcam_rdf.validation.value_notes import ValueNotes

        yield Lint(vocabulary)
        yield ValueNotes(vocabulary)
