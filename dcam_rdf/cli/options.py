"""The options that several commands share, so that each is spelled once."""

from __future__ import annotations

import dataclasses
import functools
import logging
import re
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, TypeVar

import click

from dcam_rdf.formats.registry import FORMATS
from dcam_rdf.io.limits import Limits

if TYPE_CHECKING:
    from dcam_rdf.profiles.loading import ProfileOptions
    from dcam_rdf.vocabulary.vocabularies import Vocabulary

_Command = TypeVar("_Command", bound=Callable[..., Any])
_AMOUNT = re.compile(r"(?P<number>[0-9]{1,18})(?P<unit>[kmg]?)")
_UNITS = {"": 1, "k": 1 << 10, "m": 1 << 20, "g": 1 << 30}
_LIMITS = [field.name for field in dataclasses.fields(Limits)]


def together(*decorators: Callable[[Any], Any]) -> Callable[[_Command], _Command]:
    """Several decorators as one. They apply as if they were written above each other."""

    def decorate(command: _Command) -> _Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


def _complete_format(ctx: click.Context, parameter: click.Parameter, begun: str) -> list[str]:
    return [name for name in FORMATS if name.startswith(begun)]


def _pairs(given: Iterable[str], form: str, *, names_hold_equals: bool = False) -> dict[str, str]:
    """``NAME=VALUE`` options as a dict. Only one side can hold an equals sign of its own."""
    pairs = {}
    for text in given:
        name, equals, value = text.rpartition("=") if names_hold_equals else text.partition("=")
        if not equals or not value:
            raise click.BadParameter(f"'{text}' is not of the form {form}")
        pairs[name] = value
    return pairs


def _parse_contexts(
    ctx: click.Context, parameter: click.Parameter, given: tuple[str, ...]
) -> dict[str, str]:
    return _pairs(given, "URL=FILE", names_hold_equals=True)


def _parse_prefixes(
    ctx: click.Context, parameter: click.Parameter, given: tuple[str, ...]
) -> dict[str, str]:
    return _pairs(given, "NAME=URI")


def _parse_limits(ctx: click.Context, parameter: click.Parameter, given: tuple[str, ...]) -> Limits:
    numbers = {}
    for name, text in _pairs(given, "NAME=N").items():
        amount = _AMOUNT.fullmatch(text.lower())
        if name not in _LIMITS or not amount:
            message = f"give one of {', '.join(_LIMITS)} and a number, as in depth=50000"
            raise click.BadParameter(message)
        numbers[name] = int(amount["number"]) * _UNITS[amount["unit"]]
    return Limits(**numbers)


def _quiet_dask(ctx: click.Context, parameter: click.Parameter, address: str | None) -> str | None:
    if address:
        logging.disable()  # Dask sets up its own log, so only this silences it.
    return address


def _with_one_split_option(command: Callable[..., Any]) -> Callable[..., Any]:
    """Give a command ``--split`` and ``--split-by`` as the one option that the library has."""

    @functools.wraps(command)
    def with_split(*, split: bool, split_by: tuple[str, ...], **others: Any) -> Any:
        return command(split=split_by or split, **others)

    return with_split


PATH = click.Path(readable=False)

inputs = click.argument("inputs", metavar="INPUT...", nargs=-1, required=True, type=PATH)
output = click.option("-o", "--output", metavar="OUT", type=PATH, help="Write to this file.")
encoding = click.option(
    "--encoding", metavar="NAME", help="The input's character encoding, whatever it declares."
)
vocabulary = click.option(
    "--vocabulary",
    "vocabularies",
    metavar="FILE",
    multiple=True,
    type=PATH,
    help="An RDF Schema of your own terms, to add to DCMI's.",
)
changes = click.option("--changes", metavar="FILE.csv", type=PATH, help="List every change here.")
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
        shell_complete=_complete_format,
        help="The input's format. By default its content tells.",
    ),
    click.option("--base", metavar="URI", help="Resolve relative URIs against this."),
    click.option("--strict", is_flag=True, help="Accept no repair; any warning gives status 1."),
    encoding,
    click.option(
        "--subject",
        type=click.Choice(["header", "identifier", "none"]),
        default="header",
        help="The URI that a record describes, which is the subject of its triples: the one in "
        "its OAI-PMH header or resource column (the default), the first web address in "
        "dc:identifier, or none.",
    ),
    columns,
    click.option(
        "--split",
        is_flag=True,
        help="Cut each graph into a record for each titled resource that no other leads to.",
    ),
    click.option(
        "--split-by",
        metavar="CLASS",
        multiple=True,
        help="Cut each graph into a record for each instance of this class.",
    ),
    click.option("--merge-graphs", is_flag=True, help="Take all the graphs of a file as one."),
    click.option(
        "--context",
        "contexts",
        metavar="URL=FILE",
        multiple=True,
        callback=_parse_contexts,
        help="Supply a remote JSON-LD context from a file.",
    ),
    click.option(
        "--limit",
        "limits",
        metavar="NAME=N",
        multiple=True,
        callback=_parse_limits,
        help=f"Change a limit: {', '.join(_LIMITS)}.",
    ),
    _with_one_split_option,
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
        shell_complete=_complete_format,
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
        "--nested",
        is_flag=True,
        help="In RDF/XML and JSON-LD, write each description where it is first used.",
    ),
    click.option(
        "--fragment",
        is_flag=True,
        help="Write XML without its declaration, or only HTML's meta and link elements.",
    ),
    click.option(
        "--frame", metavar="FILE", type=PATH, help="Shape JSON-LD by this frame or context."
    ),
    click.option(
        "--parts", is_flag=True, help="With -o FOLDER/, one file for each input or archive."
    ),
    click.option("--resume", is_flag=True, help="With -o FOLDER/, skip the finished files."),
    reading,
    collection,
)
profile_reading = together(
    click.option(
        "--prefix",
        "prefixes",
        metavar="NAME=URI",
        multiple=True,
        callback=_parse_prefixes,
        help="Declare a prefix that the profile uses.",
    ),
    click.option(
        "--namespaces", metavar="FILE", type=PATH, help="A table of the profile's prefixes."
    ),
    click.option("--closed", is_flag=True, help="Allow only the properties that a DCTAP names."),
    vocabulary,
)


def profile_keywords(
    prefixes: dict[str, str], namespaces: str | None, closed: bool, vocabularies: tuple[str, ...]
) -> ProfileOptions:
    """The keywords of `load_profile`, from what `profile_reading` gives a command."""
    return {
        "prefixes": {name.removesuffix(":"): uri for name, uri in prefixes.items()},
        "namespaces": namespaces,
        "closed": closed,
        "vocabulary": load_vocabularies(vocabularies),
    }


def load_vocabularies(paths: tuple[str, ...]) -> Vocabulary | None:
    if not paths:
        return None
    from dcam_rdf.api.vocabularies import load_vocabulary

    return load_vocabulary(*paths)
