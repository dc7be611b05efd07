"""The layout of ``--help`` for a command with many options: they stand under headings."""

from __future__ import annotations

from typing import Any

import click

# The options that commands share. Any other option is its command's own, and is listed first.
_SHARED_OPTIONS = {
    "Reading": """--from --base --strict --encoding --subject --columns --split --split-by
        --merge-graphs --context --limit""".split(),
    "Output": """--to --report --output --allow-loss --nested --fragment --frame --parts --changes
        --keep-columns""".split(),
    "Running": "--resume --jobs --scheduler --fail-fast --help".split(),
}


class CommandWithHeadings(click.Command):
    """A command whose help groups its options. Its own options stand under `own_heading`."""

    def __init__(self, *args: Any, own_heading: str = "Options", **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.own_heading = own_heading

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        headings = [self.own_heading, *_SHARED_OPTIONS]
        rows_under: dict[str, list[tuple[str, str]]] = {heading: [] for heading in headings}
        for parameter in self.get_params(ctx):
            row = parameter.get_help_record(ctx)
            if row and isinstance(parameter, click.Option):
                rows_under[self._heading_of(parameter)].append(row)
        for heading, rows in rows_under.items():
            if rows:
                with formatter.section(heading):
                    formatter.write_dl(rows, col_max=24)

    def _heading_of(self, parameter: click.Parameter) -> str:
        for heading, flags in _SHARED_OPTIONS.items():
            if any(flag in flags for flag in parameter.opts):
                return heading
        return self.own_heading
