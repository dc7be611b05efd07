from __future__ import annotations

from functools import partial
from typing import Any

import click

from dcam_rdf.cli import options
from dcam_rdf.cli.conversion import run_conversion
from dcam_rdf.vocabulary import upgrading


@click.command()
@options.vocabulary
@options.converting
def upgrade(inputs: tuple[str, ...], vocabularies: tuple[str, ...], **given: Any) -> int:
    """Turn RDF from before 2008 into today's model.

    A node typed with a scheme becomes a typed string or a value with memberOf. rdf:Bag, Seq and
    Alt become repeated statements. Old Dublin Core namespaces become current.

    \b
    Example:
      dcam upgrade old.rdf -o new.ttl
    """
    transform = partial(upgrading.upgrade, vocabulary=options.load_vocabularies(vocabularies))
    return run_conversion(inputs, given, "read", transform, "nothing to change")
