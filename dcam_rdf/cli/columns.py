"""The command ``dcam columns``."""

from __future__ import annotations

import click

from dcam_rdf.api.columns import describe_columns
from dcam_rdf.cli import options
from dcam_rdf.cli.streams import file_named, guard_report, inputs_named, write
from dcam_rdf.io.encodings import UTF8_BYTE_ORDER_MARK


@click.command()
@click.argument("sheet", type=options.PATH)
@options.output
@options.encoding
@options.columns
def columns(sheet: str, output: str | None, encoding: str | None, columns: str | None) -> None:
    """Print how a table's columns are read, as a file for --columns.

    In that file, give each column its property, or - to leave it out without a warning. "holds" is
    text, uri, label (of the value in a uri column), "uri label", text::authority (DSpace), or
    resource, for the column with the URI of the described resource.

    \b
    Example:
      dcam columns export.csv -o columns.csv
      dcam convert export.csv --columns columns.csv -t turtle
    """
    guard_report(output, [sheet], {"columns": columns})
    (source,) = inputs_named([sheet])
    text = describe_columns(source, encoding=encoding, columns=columns)
    is_for_excel = file_named(output) and not text.isascii()
    write([UTF8_BYTE_ORDER_MARK, text] if is_for_excel else [text], output)
