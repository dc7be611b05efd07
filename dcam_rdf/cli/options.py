"""The options that several commands share, so that each is spelled once."""

from __future__ import annotations

import dataclasses
import logging
import re
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, TypeVar

import click

from dcam_rdf.formats.registry import FORMATS
from dcam_rdf.io.limits import Limits

if TYPE_CHECKING:
    from dcam_rdf.vocabulary.vocabularies import Vocabulary

_F = TypeVar("_F", bound=Callable[..., Any])
_UNITS = {"": 1, "k": 1 << 10, "m": 1 << 20, "g": 1 << 30}
_LIMITS = [field.name for field in dataclasses.fields(Limits)]


def together(*decorators: Callable[[Any], Any]) -> Callable[[_F], _F]:
    def decorate(function: _F) -> _F:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return decorate


def _format_names(ctx: click.Context, parameter: click.Parameter, begun: str) -> list[str]:
    return [name for name in FORMATS if name.startswith(begun)]


def pairs(given: Iterable[str], form: str, *, at_last: bool = False) -> dict[str, str]:
    """``NAME=VALUE`` options as a dict. Only one side can hold an equals sign of its own."""
    found = {}
    for item in given:
        name, equals, value = item.rpartition("=") if at_last else item.partition("=")
        if not equals or not value:
            raise click.BadParameter(f"'{item}' is not of the form {form}")
        found[name] = value
    return found


def _limits(ctx: click.Context, parameter: click.Parameter, given: tuple[str, ...]) -> Limits:
    numbers = {}
    for name, value in pairs(given, "NAME=N").items():
        number = re.fullmatch(r"([0-9]{1,18})([kmg]?)", value.lower())
        if name not in _LIMITS or not number:
            raise click.BadParameter(
                f"give one of {', '.join(_LIMITS)} and a number, as in depth=50000"
            )
        numbers[name] = int(number[1]) * _UNITS[number[2]]
    return Limits(**numbers)


def _quiet_dask(ctx: click.Context, parameter: click.Parameter, address: str | None) -> str | None:
    if address:  # Dask sets up its own log, so only this silences it
        logging.disable()
    return address


PATH = click.Path(readable=False)

inputs = click.argument("inputs", metavar="INPUT...", nargs=-1, required=True, type=PATH)
output = click.option("-o", "--output", metavar="OUT", type=PATH, help="Write to this file.")
encoding = click.option(
    "--encoding", metavar="NAME", help="The input's character encoding, where it does not say."
)
vocabulary = click.option(
    "--vocabulary",
    "vocabularies",
    metavar="FILE",
    multiple=True,
    type=PATH,
    help="An RDF Schema of your own terms, to add to DCMI's.",
)
columns = click.option(
    "--columns",
    metavar="FILE",
    type=PATH,
    help="What a table's columns mean, in the form that `dcam columns` prints.",
)
reading = together(
    click.option(
        "-f",
        "--from",
        "format",
        metavar="FORMAT",
        shell_complete=_format_names,
        help="The input's format. By default its content tells.",
    ),
    click.option("--base", metavar="URI", help="Resolve relative URIs against this."),
    click.option("--strict", is_flag=True, help="Accept no repair; any warning gives status 1."),
    encoding,
    click.option(
        "--subject",
        type=click.Choice(["header", "identifier", "none"]),
        default="header",
        help="A record's URI: the one in its OAI-PMH header or resource column (the default), "
        "the first web address in dc:identifier, or none.",
    ),
    columns,
    click.option(
        "--split",
        is_flag=True,
        callback=lambda ctx, parameter, given: ctx.meta.get("split_by") or given,
        help="Cut each graph into a record for each titled resource that no other leads to.",
    ),
    click.option(
        "--split-by",
        metavar="CLASS",
        multiple=True,
        is_eager=True,
        expose_value=False,
        callback=lambda ctx, parameter, given: ctx.meta.update(split_by=given),
        help="Cut each graph into a record for each instance of this class.",
    ),
    click.option(
        "--context",
        "contexts",
        metavar="URL=FILE",
        multiple=True,
        callback=lambda ctx, parameter, given: pairs(given, "URL=FILE", at_last=True),
        help="Supply a remote JSON-LD context from a file.",
    ),
    click.option(
        "--limit",
        "limits",
        metavar="NAME=N",
        multiple=True,
        callback=_limits,
        help=f"Change a limit: {', '.join(_LIMITS)}.",
    ),
)
collection = together(
    click.option(
        "-j",
        "--jobs",
        metavar="N",
        type=click.IntRange(1),
        help="Worker processes. By default one for each core.",
    ),
    click.option(
        "--scheduler",
        metavar="tcp://HOST:PORT",
        callback=_quiet_dask,
        help="Run on this Dask cluster.",
    ),
    click.option("--fail-fast", is_flag=True, help="Stop at the first bad record."),
)
converting = together(
    inputs,
    click.option(
        "-t",
        "--to",
        metavar="FORMAT",
        shell_complete=_format_names,
        help="The output's format. By default the name given to -o tells; "
        "else RDF becomes DC-Text, and anything else Turtle.",
    ),
    click.option(
        "-o",
        "--output",
        metavar="OUT",
        type=PATH,
        help="Write to this file, or with FOLDER/ one file for each record.",
    ),
    click.option("--allow-loss", is_flag=True, help="Write what the format can hold, and warn."),
    click.option(
        "--parts", is_flag=True, help="With -o FOLDER/, one file for each input or archive."
    ),
    click.option("--resume", is_flag=True, help="With -o FOLDER/, skip the finished files."),
    reading,
    collection,
)


def load_vocabularies(paths: tuple[str, ...]) -> Vocabulary | None:
    if not paths:
        return None
    from dcam_rdf.api.vocabularies import load_vocabulary

    return load_vocabulary(*paths)
