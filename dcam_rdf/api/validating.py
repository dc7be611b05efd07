"""Validating anything, to a `Report` in memory or to a streamed one."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, islice
from typing import TYPE_CHECKING, Any, NamedTuple, TypedDict, Unpack, cast

from dcam_rdf.api.shapes import EngineName, as_list, checked_engine, load_shapes
from dcam_rdf.api.vocabularies import Data, record_of
from dcam_rdf.collection.finding import Inputs
from dcam_rdf.collection.guard import Guard
from dcam_rdf.collection.inputs import InputItem
from dcam_rdf.collection.jobs import ValidateJob
from dcam_rdf.collection.run import Run, RunOptions
from dcam_rdf.collection.summary import Summary
from dcam_rdf.errors import DcamError, DcamWarning, expect
from dcam_rdf.formats.events import DELETED_RECORDS, Deletion
from dcam_rdf.formats.records import Record
from dcam_rdf.io.sources import Readable
from dcam_rdf.io.targets import Writable, kind_of_output, write_to
from dcam_rdf.notices import WarningHandler, warnings_to
from dcam_rdf.validation import reports, shacl_report
from dcam_rdf.validation.digest import Digest
from dcam_rdf.validation.findings import Finding, Report
from dcam_rdf.validation.validator import Check, Validator
from dcam_rdf.vocabulary.vocabularies import Vocabulary, all_said_in

if TYPE_CHECKING:
    from dcam_rdf.profiles.checker import ProfileCheck
    from dcam_rdf.profiles.templates import Profile
    from dcam_rdf.validation.shapes.loaded import Shapes

# These reports list each finding as it comes. The other two are made from a digest at the end.
_LISTING_REPORTS = {
    "text": reports.as_text,
    "json": reports.as_json,
    "turtle": shacl_report.as_turtle,
    "csv": reports.as_csv,
}
REPORTS = [*_LISTING_REPORTS, "html", "summary"]
_EXTENSIONS = {".json": "json", ".ttl": "turtle", ".html": "html", ".htm": "html", ".csv": "csv"}
_NAMES_IN_A_TITLE = 3


class CheckOptions(TypedDict, total=False):
    """The keyword arguments that say what is checked. `validate` explains them."""

    shapes: Shapes | Data | Sequence[Data] | None
    profile: Profile | Readable | None
    lint: bool
    vocabulary: Vocabulary | None
    ignore: Collection[str]
    exhaustive: bool
    background: Data | Sequence[Data] | None
    engine: EngineName | None


class ValidateOptions(CheckOptions, RunOptions, total=False):
    jobs: int | None


def validate(
    data: Inputs,
    *,
    shapes: Shapes | Data | Sequence[Data] | None = None,
    profile: Profile | Readable | None = None,
    lint: bool = False,
    vocabulary: Vocabulary | None = None,
    ignore: Collection[str] = (),
    exhaustive: bool = False,
    jobs: int | None = 1,
    background: Data | Sequence[Data] | None = None,
    engine: EngineName | None = None,
    on_warning: WarningHandler | None = None,
    **options: Unpack[RunOptions],
) -> Report:
    r"""Check that each record is a well-formed description set, and whatever else is asked for.

    A fault in the data is a finding, and not an error. So each repair is a finding, and a record
    that cannot be read is a violation. But if the only input cannot be read at all, that is an
    error, as in `load`. Findings have lines if the data comes from files. All the findings are kept
    in memory, so use `write_report` for a large collection.

    Args:
        data: One input or an iterable of them, of the kinds that `iter_records` lists: a graph, a
            description set, a path and so on.
        shapes: Your own SHACL shapes, as a path, a file object, a graph or a description set, or as
            a sequence of these. The graphs of each are taken together. To read them once for many
            calls, give the `Shapes` of `load_shapes`.
        profile: A `Profile`, or a path or a file object with a DCTAP table or a DSP. Use
            `load_profile` to give it options, or to load it once for many calls.
        lint: If true, misspelt terms, doubtful dates and the like are findings too. None of them is
            a violation.
        vocabulary: A `Vocabulary` of your own terms, which adds to the built-in ones. Lint, the
            shapes, and a profile that is given as a file all see it.
        ignore: The names of the rules whose findings are to be left out, such as "empty-value".
        exhaustive: If true, pyshacl checks the well-formedness of every node, and not only of those
            that could break a rule. That is slower, and gives the same findings.
        jobs: The number of worker processes, as in `convert`.
        background: Classes and code lists that the shapes see together with each record, and that
            are not checked themselves. It is given in the same ways as ``shapes``.
        engine: What runs the shapes, as in `load_shapes`.
        on_warning: A function that gets each `DcamWarning`, as in `load`. Only those about shapes,
            a profile, a columns file and the like come here, as those about the data are findings.
        **options: The reading options, which `load` explains, and ``on_deleted``, ``on_progress``
            and ``scheduler``, which `convert` explains. ``strict`` and ``on_error`` have no effect.

    Returns:
        A `Report`. It ``conforms`` if none of its ``findings`` is a violation, and so also if there
        was no record to check, as in an empty folder.

    Raises:
        FileError: An input does not exist, or a file that an argument names cannot be read.
        ProfileError: The profile or the shapes cannot be used.
        DcamError: A rule in ``ignore`` is unknown, or the workers or the cluster failed. If the
            shapes, the background or the only record cannot be read, the error is as in `load`.
        ValueError: ``engine`` is unknown, ``background`` is given without ``shapes``, or ``jobs``
            is less than 1.
        TypeError: An argument is of the wrong type.

    Example:
        >>> import dcam_rdf as dcam
        >>> import io
        >>> record = dcam.DescriptionSet.from_dict({"dc:creator": "Jane Austen"})
        >>> dcam.validate(record).conforms
        True
        >>> profile = io.StringIO("propertyID,mandatory\ndc:title,true\ndc:creator,false\n")
        >>> report = dcam.validate(record, profile=profile)
        >>> [(finding.severity, finding.rule) for finding in report.findings]
        [('violation', 'missing-statement')]
    """
    with warnings_to(on_warning):
        checks = _Checks(
            shapes=shapes,
            profile=profile,
            lint=lint,
            vocabulary=vocabulary,
            ignore=ignore,
            exhaustive=exhaustive,
            background=background,
            engine=engine,
        )
    options["strict"] = False
    findings: list[Finding] = []
    with warnings_to(on_warning), Run(data, jobs, **options) as run:
        found = run.find_inputs()
        for group in _check_records(run, found, checks):
            findings += group.findings
    if run.summary.passed_over and not run.summary.records:
        message = f"nothing was checked: {run.summary.in_words('found')}"
        findings += checks.validator.findings(DcamWarning(message, rule="no-records"))
    return Report(tuple(findings))


def write_report(
    data: Inputs,
    output: Writable,
    *,
    report: str | None = None,
    fail_fast: bool = False,
    on_warning: WarningHandler | None = None,
    **options: Unpack[ValidateOptions],
) -> Summary:
    """Check records as `validate` does, and write a report, as ``dcam validate`` does.

    The findings are not kept in memory, so a collection of any size can be checked.

    Args:
        data: One input or an iterable of them, of the kinds that `iter_records` lists.
        output: A path or a file object for the report.
        report: The kind of report. "text", "json" and "csv" list the findings, and "turtle" is a
            SHACL validation report. "summary" and "html" group the findings by rule and property.
            By default the extension of the output's name tells the kind, and otherwise it is text.
        fail_fast: If true, the report ends after the first record with a violation.
        on_warning: A function that gets each `DcamWarning`, as in `validate`.
        **options: Any keyword argument of `validate`, such as ``profile``, ``lint`` or ``jobs``.

    Returns:
        A `Summary`, whose ``tally`` counts the findings by severity: "violation", "warning" and
        "info". The data conforms if there is no violation.

    Raises:
        FileError: The report cannot be written, or would replace a file that this call reads.
        DcamError: No record could be used. The errors of `validate` are raised here too.
        ValueError: ``report`` is unknown.

    Example:
        >>> import dcam_rdf as dcam
        >>> import io
        >>> record = dcam.DescriptionSet.from_dict({"dc:title": "Emma", "dc:Date": "1815"})
        >>> output = io.StringIO()
        >>> dcam.write_report(record, output, lint=True).tally
        Counter({'warning': 1})
        >>> print(output.getvalue())
        warning: ... did you mean dc:date? [unknown-term]
        conforms: 1 warning
    """
    kind = report or kind_of_output(output, _EXTENSIONS, "text")
    if kind not in REPORTS:
        raise ValueError(f"report must be one of {', '.join(REPORTS)}")
    guard = Guard(output)
    guard.add_options(options)
    data = guard.watch(data)
    jobs = options.pop("jobs", 1)
    check_options, run_options = _split_options(options)
    with warnings_to(on_warning):
        checks = _Checks(is_for_shacl_report=kind == "turtle", **check_options)
    checks.validator = replace(checks.validator, gives_headings=kind == "html")
    run_options["strict"] = False

    with (
        warnings_to(on_warning),
        guard.listening(),
        Run(data, jobs, guard.is_output, **run_options) as run,
    ):
        found = run.find_inputs()
        groups = _check_records(run, found, checks, lists_properties=kind not in _LISTING_REPORTS)
        groups = _counted(groups, run, fail_fast)
        if kind in _LISTING_REPORTS:
            pieces = _listing_report(groups, kind)
        else:
            pieces = _digest_report(groups, kind, run.finder.names, checks.profile_name, output)
        write_to(output, pieces)
        if not fail_fast:
            run.require_something()

    run.summary.warnings = run.summary.tally["warning"]
    return run.finish()


def _split_options(options: ValidateOptions) -> tuple[CheckOptions, RunOptions]:
    check_options: dict[str, Any] = {}
    run_options: dict[str, Any] = {}
    for name, value in options.items():
        if name in CheckOptions.__annotations__:
            check_options[name] = value
        else:
            run_options[name] = value
    return cast(CheckOptions, check_options), cast(RunOptions, run_options)


class _Checks:
    """All that is to be checked, with the shapes and the profile loaded."""

    def __init__(
        self, *, is_for_shacl_report: bool = True, **options: Unpack[CheckOptions]
    ) -> None:
        vocabulary = options.get("vocabulary")
        expect(vocabulary, Vocabulary | None, "vocabulary", "a Vocabulary")
        ignore = options.get("ignore", ())
        expect(ignore, Iterable, "ignore", "a list of rules")
        ignored = (ignore,) if isinstance(ignore, str) else tuple(ignore)

        checks: list[Check] = []
        self.shapes = _shapes_in(options)
        if self.shapes:
            from dcam_rdf.validation.shapes.check import ShapesCheck

            checks.append(ShapesCheck(self.shapes, is_for_shacl_report))
        profile = options.get("profile")
        self.profile_name: str | None = None
        if profile is not None:
            profile_check = _profile_check(profile, vocabulary)
            self.profile_name = profile_check.profile.name
            checks.append(profile_check)
        if options.get("lint"):
            checks += _lint_checks(vocabulary)
        self.validator = Validator(checks, options.get("exhaustive", False), ignored)

    def findings_about_shapes(self) -> list[Finding] | None:
        """What the user's shapes ask for that cannot be checked. None if all can be."""
        if not (self.shapes and self.shapes._omissions):
            return None
        ignored = self.validator.ignore
        return [finding for finding in self.shapes._omissions if finding.rule not in ignored]


def _shapes_in(options: CheckOptions) -> Shapes | None:
    """The shapes of a call, which see its background and its vocabulary."""
    engine = checked_engine(options.get("engine"))
    sources = as_list(options.get("shapes"))
    background = as_list(options.get("background"))
    if not sources:
        if background:
            raise ValueError("background is seen only by shapes, and none are given")
        return None

    from dcam_rdf.validation.shapes.loaded import Shapes

    shapes = sources[0]
    if len(sources) > 1 or not isinstance(shapes, Shapes):
        shapes = load_shapes(sources, background=background, engine=engine)
        background = []
    more_background = list(map(record_of, background))
    if vocabulary := options.get("vocabulary"):
        more_background += map(Record, all_said_in(vocabulary))
    return shapes._with(more_background, engine)


def _profile_check(profile: Profile | Readable, vocabulary: Vocabulary | None) -> ProfileCheck:
    from dcam_rdf.profiles.checker import ProfileCheck
    from dcam_rdf.profiles.loading import load_profile
    from dcam_rdf.profiles.templates import Profile

    if not isinstance(profile, Profile):
        profile = load_profile(profile, vocabulary=vocabulary)
    return ProfileCheck(profile)


def _lint_checks(vocabulary: Vocabulary | None) -> list[Check]:
    from dcam_rdf.validation.lint import Lint
    from dcam_rdf.validation.value_notes import ValueNotes

    return [Lint(vocabulary), ValueNotes(vocabulary)]


class _FindingGroup(NamedTuple):
    """The findings of one record, or some that belong to no record."""

    findings: list[Finding]
    properties: list[str] | None
    """Those that the record uses, if they were asked for. None if there is no record."""


def _check_records(
    run: Run, found: Iterable[InputItem], checks: _Checks, *, lists_properties: bool = False
) -> Iterator[_FindingGroup]:
    """Read each record and check it. Warnings and bad records become findings too."""
    job = ValidateJob(checks.validator, lists_properties)
    about_shapes = checks.findings_about_shapes()
    for outcome in run.outcomes(found, job):
        # These wait for the first outcome, since no report is begun for input that cannot be read.
        if about_shapes is not None:
            yield _FindingGroup(about_shapes, None)
            about_shapes = None

        if isinstance(outcome, DcamWarning) and outcome.rule == DELETED_RECORDS:
            continue  # It only counts the deletions, and each of those is a finding.
        if isinstance(outcome, DcamWarning | Deletion):
            run.summary.warnings += 1
            yield _FindingGroup(checks.validator.findings(outcome), None)
        elif isinstance(outcome, DcamError):
            # A record that cannot be read is a record that does not conform.
            properties: list[str] | None = None if outcome.ends_file else []
            yield _FindingGroup(checks.validator.findings(outcome), properties)
        else:
            yield _FindingGroup(outcome.product.findings, outcome.product.properties)


def _counted(groups: Iterable[_FindingGroup], run: Run, fail_fast: bool) -> Iterator[_FindingGroup]:
    """The same groups, with their findings counted by severity in the run's summary."""
    tally = run.summary.tally
    for group in groups:
        tally.update(finding.severity for finding in group.findings)
        yield group
        if fail_fast and tally["violation"]:
            return
    # Where nothing was found at all, the report must not be ended as if all conformed.
    if not run.summary.has_gaps:
        run.require_something()


def _listing_report(groups: Iterable[_FindingGroup], kind: str) -> Iterable[str]:
    findings = chain.from_iterable(group.findings for group in groups)
    # Asking for the first finding now raises the error for input that cannot be read.
    first = list(islice(findings, 1))
    return _LISTING_REPORTS[kind](chain(first, findings))


def _digest_report(
    groups: Iterable[_FindingGroup],
    kind: str,
    input_names: list[str],
    profile_name: str | None,
    output: Writable,
) -> Iterable[str]:
    digest = Digest()
    for group in groups:
        if group.properties is not None:
            digest.add_record(group.findings, group.properties)
        else:
            for finding in group.findings:
                digest.add(finding)

    if kind == "html":
        from dcam_rdf.render.report_page import page

        title = ", ".join(input_names[:_NAMES_IN_A_TITLE])
        if len(input_names) > _NAMES_IN_A_TITLE:
            title += ", …"
        return page(digest, title, profile_name)

    from dcam_rdf.render import terminal

    is_screen = hasattr(output, "isatty") and output.isatty()
    return [
        terminal.rendered(lambda out: terminal.print_digest(digest, out), fits_screen=is_screen)
    ]
