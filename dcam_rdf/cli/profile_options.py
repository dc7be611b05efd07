"""The options that say how to read a profile."""

from __future__ import annotations

from typing import TYPE_CHECKING

import click

from dcam_rdf.cli.options import PATH, load_vocabularies, pairs, together, vocabulary

if TYPE_CHECKING:
    from dcam_rdf.profiles.loading import ProfileOptions

options = together(
    click.option(
        "--prefix",
        "prefixes",
        metavar="NAME=URI",
        multiple=True,
        callback=lambda ctx, parameter, given: pairs(given, "NAME=URI"),
        help="Declare a prefix that the profile uses.",
    ),
    click.option(
        "--namespaces", metavar="FILE", type=PATH, help="A table of the profile's prefixes."
    ),
    click.option("--closed", is_flag=True, help="Allow only the properties that a DCTAP names."),
    vocabulary,
)


def keywords(
    prefixes: dict[str, str], namespaces: str | None, closed: bool, vocabularies: tuple[str, ...]
) -> ProfileOptions:
    return {
        "prefixes": {name.removesuffix(":"): uri for name, uri in prefixes.items()},
        "namespaces": namespaces,
        "closed": closed,
        "vocabulary": load_vocabularies(vocabularies),
    }
