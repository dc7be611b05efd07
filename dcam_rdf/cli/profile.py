from __future__ import annotations

import sys
from collections import Counter
from collections.abc import Callable
from typing import Any

import click

from dcam_rdf.cli import options, profile_options
from dcam_rdf.cli.diagram import diagram_options, write_diagram
from dcam_rdf.cli.streams import STANDARD, write
from dcam_rdf.errors import counted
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


def _opened(read: Callable[..., Profile], given: dict[str, Any]) -> Profile:
    keywords = profile_options.keywords(given, options.load_vocabularies(given["vocabularies"]))
    source = sys.stdin.buffer if given["file"] == STANDARD else given["file"]
    return read(source, encoding=given["encoding"], **keywords)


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
def check(**given: Any) -> int:
    """Report a profile's own faults, with their rows.

    \b
    Example:
      dcam profile check profile.csv --prefix ex=http://example.org/terms/
    """
    found = _opened(read_profile, given)
    counts = Counter(fault.severity for fault in found.faults)
    if options.chosen(given["report"], given["output"], {".json": "json"}, "text") == "json":
        write(reports.as_json(found.faults), given["output"])
    else:
        rows = sum(len(template.statements) for template in found.templates)
        summary = (
            f"{'cannot be used' if counts['violation'] else 'usable'}: "
            f"{counted(len(found.templates), 'description template')}, "
            f"{counted(rows, 'statement template')}, {counted(len(found.faults), 'finding')}"
        )
        write((f"{line}\n" for line in (*found.faults, summary)), given["output"])
    return int(bool(counts["violation"] or (given["strict"] and found.faults)))


@profile.command()
@_options
def shacl(**given: Any) -> None:
    """Export a profile as standard SHACL.

    Whatever SHACL cannot say is named in a warning, and in a comment at the top.

    \b
    Example:
      dcam profile shacl profile.csv -o shapes.ttl
    """
    write([to_shacl(_opened(load_profile, given))], given["output"])


@profile.command()
@diagram_options
@_options
def diagram(**given: Any) -> None:
    """Draw a profile as a UML class diagram.

    \b
    Example:
      dcam profile diagram profile.csv -t dot
    """
    write_diagram(drawings.of_profile(_opened(load_profile, given)), given)
