"""The command ``dcam profile``."""

from __future__ import annotations

import sys
from collections.abc import Callable
from typing import TypedDict, Unpack

import click

from dcam_rdf.cli import options
from dcam_rdf.cli.diagram import diagram_options, write_diagram
from dcam_rdf.cli.streams import STANDARD, guard_report, write
from dcam_rdf.errors import counted
from dcam_rdf.io.targets import kind_of_output
from dcam_rdf.profiles.export import to_shacl
from dcam_rdf.profiles.loading import load_profile, read_profile
from dcam_rdf.profiles.templates import Profile
from dcam_rdf.render import drawings
from dcam_rdf.validation import reports

_profile_and_output = options.together(
    click.argument("file", type=options.PATH),
    options.output,
    options.profile_reading,
    options.encoding,
)


class _ProfileArguments(TypedDict):
    file: str
    prefixes: dict[str, str]
    namespaces: str | None
    closed: bool
    vocabularies: tuple[str, ...]
    encoding: str | None


def _profile_from(
    read: Callable[..., Profile], given: _ProfileArguments, output: str | None
) -> Profile:
    side_files = {"namespaces": given["namespaces"], "vocabulary": given["vocabularies"]}
    guard_report(output, [given["file"]], side_files)
    keywords = options.profile_keywords(
        given["prefixes"], given["namespaces"], given["closed"], given["vocabularies"]
    )
    source = sys.stdin.buffer if given["file"] == STANDARD else given["file"]
    keywords["encoding"] = given["encoding"]
    return read(source, **keywords)


@click.group()
def profile() -> None:
    """Check, export or draw an application profile.

    A profile is a DCTAP table (CSV, TSV, XLSX) or a Description Set Profile (XML). To check
    records against one, use `dcam validate --profile`.

    \b
    Example:
      dcam profile check profile.csv
    """


@profile.command()
@click.option("--report", type=click.Choice(["text", "json"]), help="The kind of report.")
@click.option("--strict", is_flag=True, help="Any warning gives status 1.")
@_profile_and_output
def check(
    report: str | None, strict: bool, output: str | None, **given: Unpack[_ProfileArguments]
) -> int:
    """Report a profile's own faults, with their rows.

    \b
    Example:
      dcam profile check profile.csv --prefix ex=http://example.org/terms/
    """
    checked = _profile_from(read_profile, given, output)
    is_usable = all(fault.severity != "violation" for fault in checked.faults)
    kind = report or kind_of_output(output, {".json": "json"}, "text")
    if kind == "json":
        write(reports.as_json(checked.faults), output)
    else:
        lines = [*checked.faults, _summary(checked, is_usable)]
        write((f"{line}\n" for line in lines), output)
    if not is_usable or (strict and checked.faults):
        return 1
    return 0


def _summary(checked: Profile, is_usable: bool) -> str:
    statements = sum(len(template.statements) for template in checked.templates)
    counts = [
        counted(len(checked.templates), "description template"),
        counted(statements, "statement template"),
        counted(len(checked.faults), "finding"),
    ]
    verdict = "usable" if is_usable else "cannot be used"
    return f"{verdict}: {', '.join(counts)}"


@profile.command()
@_profile_and_output
def shacl(output: str | None, **given: Unpack[_ProfileArguments]) -> None:
    """Export a profile as standard SHACL.

    Whatever SHACL cannot say is named in a warning, and in a comment at the top.

    \b
    Example:
      dcam profile shacl profile.csv -o shapes.ttl
    """
    write([to_shacl(_profile_from(load_profile, given, output))], output)


@profile.command()
@diagram_options
@_profile_and_output
def diagram(to: str | None, output: str | None, **given: Unpack[_ProfileArguments]) -> None:
    """Draw a profile as a UML class diagram.

    \b
    Example:
      dcam profile diagram profile.csv -t dot
    """
    write_diagram(drawings.of_profile(_profile_from(load_profile, given, output)), to, output)
