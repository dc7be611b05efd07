"""The command ``dcam upgrade``."""

from __future__ import annotations

from functools import partial
from typing import Unpack

import click

from dcam_rdf.cli import options
from dcam_rdf.cli.help import CommandWithHeadings
from dcam_rdf.cli.running import Converting, each_count_or, run_conversion
from dcam_rdf.vocabulary import upgrading


@click.command(cls=CommandWithHeadings, own_heading="Vocabulary")
@options.vocabulary
@options.converting
def upgrade(vocabularies: tuple[str, ...], **converting: Unpack[Converting]) -> int:
    """Turn RDF from before 2008 into today's model.

    A node typed with a scheme becomes a typed string or a value with memberOf. rdf:Bag, Seq and
    Alt become repeated statements. Old Dublin Core namespaces become current.

    \b
    Example:
      dcam upgrade old.rdf -o new.ttl
    """
    transform = partial(upgrading.upgrade, vocabulary=options.load_vocabularies(vocabularies))
    return run_conversion(converting, "read", transform, each_count_or("nothing to change"))
