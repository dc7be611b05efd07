from __future__ import annotations

import sys
from collections import Counter
from collections.abc import Callable
from typing import TypedDict, Unpack

import click

from dcam_rdf.cli import options, profile_options
from dcam_rdf.cli.diagram import diagram_options, write_diagram
from dcam_rdf.cli.streams import STANDARD, write
from dcam_rdf.errors import counted
from dcam_rdf.io.targets import kind_of_output
from dcam_rdf.profiles.export import to_shacl
from dcam_rdf.profiles.loading import load_profile, read_profile
from dcam_rdf.profiles.templates import Profile
from dcam_rdf.render import drawings
from dcam_rdf.validation import reports

_options = options.together(
    click.argument("file", type=options.PATH),
    options.output,
    profile_options.options,
    options.encoding,
)


class _Reading(TypedDict):
    file: str
    prefixes: dict[str, str]
    namespaces: str | None
    closed: bool
    vocabularies: tuple[str, ...]
    encoding: str | None


def _opened(read: Callable[..., Profile], given: _Reading) -> Profile:
    keywords = profile_options.keywords(
        given["prefixes"], given["namespaces"], given["closed"], given["vocabularies"]
    )
    source = sys.stdin.buffer if given["file"] == STANDARD else given["file"]
    return read(source, **keywords | {"encoding": given["encoding"]})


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
@_options
def check(report: str | None, strict: bool, output: str | None, **given: Unpack[_Reading]) -> int:
    """Report a profile's own faults, with their rows.

    \b
    Example:
      dcam profile check profile.csv --prefix ex=http://example.org/terms/
    """
    found = _opened(read_profile, given)
    counts = Counter(fault.severity for fault in found.faults)
    if (report or kind_of_output(output, {".json": "json"}, "text")) == "json":
        write(reports.as_json(found.faults), output)
    else:
        rows = sum(len(template.statements) for template in found.templates)
        summary = (
            f"{'cannot be used' if counts['violation'] else 'usable'}: "
            f"{counted(len(found.templates), 'description template')}, "
            f"{counted(rows, 'statement template')}, {counted(len(found.faults), 'finding')}"
        )
        write((f"{line}\n" for line in (*found.faults, summary)), output)
    return int(bool(counts["violation"] or (strict and found.faults)))


@profile.command()
@_options
def shacl(output: str | None, **given: Unpack[_Reading]) -> None:
    """Export a profile as standard SHACL.

    Whatever SHACL cannot say is named in a warning, and in a comment at the top.

    \b
    Example:
      dcam profile shacl profile.csv -o shapes.ttl
    """
    write([to_shacl(_opened(load_profile, given))], output)


@profile.command()
@diagram_options
@_options
def diagram(to: str | None, output: str | None, **given: Unpack[_Reading]) -> None:
    """Draw a profile as a UML class diagram.

    \b
    Example:
      dcam profile diagram profile.csv -t dot
    """
    write_diagram(drawings.of_profile(_opened(load_profile, given)), to, output)
