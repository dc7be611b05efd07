"""The command ``dcam infer``."""

from __future__ import annotations

from functools import partial
from typing import Unpack

import click

from dcam_rdf.cli import options
from dcam_rdf.cli.help import CommandWithHeadings
from dcam_rdf.cli.running import Converting, each_count_or, run_conversion
from dcam_rdf.vocabulary import inference


@click.command(cls=CommandWithHeadings, own_heading="Vocabulary")
@options.vocabulary
@options.converting
def infer(vocabularies: tuple[str, ...], **converting: Unpack[Converting]) -> int:
    """Add the statements that follow from the vocabulary.

    It applies sub-property, sub-class, domain and range, and draws nothing from the advisory
    rangeIncludes and domainIncludes.

    \b
    Example:
      dcam infer record.ttl --vocabulary local-terms.ttl -t turtle
    """
    transform = partial(inference.infer, vocabulary=options.load_vocabularies(vocabularies))
    return run_conversion(converting, "read", transform, each_count_or("nothing to add"))
