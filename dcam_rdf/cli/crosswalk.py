"""The command ``dcam crosswalk``."""

from __future__ import annotations

from functools import partial
from typing import Unpack

import click

from dcam_rdf.api.crosswalking import load_crosswalk
from dcam_rdf.cli import options
from dcam_rdf.cli.help import CommandWithHeadings
from dcam_rdf.cli.running import Converting, check_one_on_standard_output, run_conversion
from dcam_rdf.collection.summary import Summary
from dcam_rdf.crosswalks import applying


@click.command(cls=CommandWithHeadings, own_heading="Crosswalk")
@click.option(
    "--table", metavar="FILE", required=True, type=options.PATH, help="The table: CSV, TSV or XLSX."
)
@click.option(
    "--unmatched",
    metavar="FILE.csv",
    type=options.PATH,
    help="List the texts that were not matched here. Filled in, the list is a lookup.",
)
@options.changes
@options.converting
def crosswalk(
    table: str, unmatched: str | None, changes: str | None, **converting: Unpack[Converting]
) -> int:
    """Give flat strings a property, a scheme and a URI.

    The table has a row for each thing to do, under any of these headings:

    \b
      from       the property whose statements the row takes
      property   their new property, or - to drop them
      separator  what a text is split at
      language   the language of text that has none
      scheme     a vocabulary, such as dcterms:LCSH, or a datatype
      holds      uri, for text that is a value URI
      lookup     files to look the text up in, with | between them
      value      the text to add if the record has no such statement

    A lookup is a SKOS vocabulary in any RDF format, or a table with the headings text, uri and
    label. Matching is exact, apart from case, spaces and a last full stop.

    \b
    Example:
      dcam crosswalk pages/ --table table.csv --unmatched todo.csv -o out.ttl
    """
    check_one_on_standard_output(converting["output"], changes=changes, unmatched=unmatched)
    loaded = load_crosswalk(table)

    def in_words(summary: Summary) -> list[str]:
        return list(applying.summary_lines(loaded, summary.tally, is_whole=not summary.resumed))

    transform = partial(applying.crosswalk, table=loaded)
    return run_conversion(
        converting, "crosswalked", transform, in_words, changes=changes, unmatched=unmatched
    )
