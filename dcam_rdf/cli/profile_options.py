"""The options that say how to read a profile."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from dcam_rdf.cli.options import PATH, pairs, together, vocabulary

if TYPE_CHECKING:
    from dcam_rdf.profiles.loading import ProfileOptions
    from dcam_rdf.profiles.templates import Profile
    from dcam_rdf.vocabulary.vocabularies import Vocabulary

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


def keywords(given: dict[str, Any], terms: Vocabulary | None) -> ProfileOptions:
    return {
        "prefixes": {name.removesuffix(":"): uri for name, uri in given["prefixes"].items()},
        "namespaces": given["namespaces"],
        "closed": given["closed"],
        "vocabulary": terms,
    }


def load(path: str | None, given: dict[str, Any], terms: Vocabulary | None) -> Profile | None:
    if path is None:
        if given["prefixes"] or given["namespaces"] or given["closed"]:
            raise click.UsageError("--prefix, --namespaces and --closed need --profile")
        return None
    from dcam_rdf.profiles.loading import load_profile

    return load_profile(path, **keywords(given, terms))
