"""Trees and tables for a terminal. rich drops the colours in a pipe, and under NO_COLOR."""

from __future__ import annotations

import io
import os
import shutil
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from typing import IO, Any, TypeAlias

from rich.console import Console
from rich.table import Table
from rich.text import Text

from dcam_rdf.counting import percent
from dcam_rdf.errors import counted, printable, shorten
from dcam_rdf.model import DescriptionSet
from dcam_rdf.model.namespaces import short_name
from dcam_rdf.render.tree import Branch, Role, trees
from dcam_rdf.validation.digest import Digest, Problem
from dcam_rdf.validation.findings import NOUNS, verdict
from dcam_rdf.validation.rules import advice_for

# The width of a console that is not a screen. No line is expected to reach it.
_UNLIMITED_WIDTH = 10_000


class _Console(Console):
    """A console that leaves a broken pipe to its caller."""

    def on_broken_pipe(self) -> None:
        # rich would end the process with status 1, which means that there are violations.
        raise BrokenPipeError


def console(file: IO[str]) -> Console:
    """A console that takes no data for markup. Off the screen, it never cuts a line."""
    return _Console(
        file=file,
        markup=False,
        emoji=False,
        highlight=False,
        width=None if file.isatty() else _UNLIMITED_WIDTH,
        color_system=None if os.environ.get("NO_COLOR") else "auto",
    )


def rendered(show: Callable[[Console], None], *, fits_screen: bool = False) -> str:
    """What ``show`` would print on a console, without colours."""
    buffer = io.StringIO()
    out = console(buffer)
    if fits_screen:
        out.width = shutil.get_terminal_size().columns
    show(out)
    return buffer.getvalue()


# Trees

# Pieces of text, each with its style.
_StyledLine: TypeAlias = list[tuple[str, str]]

_STYLE_OF_ROLE: Mapping[Role, str] = {
    "resource": "bold",
    "property": "cyan",
    "text": "green",
    "scheme": "magenta",
    "remark": "dim",
}


def print_tree(description_set: DescriptionSet, out: Console) -> None:
    for root in trees(description_set):
        lines = _tree_lines(root, guide="", indent="")
        if out.color_system:
            styled_lines = (Text.assemble(*line) for line in lines)
            out.print(Text("\n").join(styled_lines), soft_wrap=True)
        else:
            out.file.writelines(map(_without_styles, lines))


def _tree_lines(branch: Branch, guide: str, indent: str) -> Iterator[_StyledLine]:
    """``guide`` goes before the branch's own line, and ``indent`` before all those under it."""
    line = [(guide, "dim")]
    separator = ""
    for text, role in branch.spans:
        line.append((separator + text, _STYLE_OF_ROLE[role]))
        separator = " "
    yield line

    for number, child in enumerate(branch.children, start=1):
        if number < len(branch.children):
            yield from _tree_lines(child, indent + "├─ ", indent + "│  ")
        else:
            yield from _tree_lines(child, indent + "└─ ", indent + "   ")


def _without_styles(line: _StyledLine) -> str:
    return "".join([text for text, _ in line]) + "\n"


# Tables


def print_table(
    headings: Sequence[str],
    rows: Iterable[Sequence[object]],
    out: Console,
    *,
    align_right: Collection[str] = (),
    cut_last_column: bool = False,
) -> None:
    """Print a table, unless it has no rows.

    A column of integers stands to the right, and so does one whose heading is in ``align_right``.
    A cell that is too wide is folded, but ``cut_last_column`` cuts the last one short instead.
    """
    all_rows = list(rows)
    if not all_rows:
        return
    table = Table(box=None, pad_edge=False)
    for heading, first_cell in zip(headings, all_rows[0], strict=True):
        is_figure = isinstance(first_cell, int) or heading in align_right
        table.add_column(heading, justify="right" if is_figure else "left", overflow="fold")
    for row in all_rows:
        cells = [_table_cell(content) for content in row]
        if cut_last_column:
            cells[-1].no_wrap = True
            cells[-1].overflow = "ellipsis"
        table.add_row(*cells)
    _print_without_trailing_spaces(table, out)


def _table_cell(content: object) -> Text:
    if isinstance(content, int):
        return Text(f"{content:,}")
    return Text(printable(str(content)))


def _print_without_trailing_spaces(table: Table, out: Console) -> None:
    with out.capture() as captured:
        out.print(table)
    *lines, _ = captured.get().split("\n")
    out.file.writelines(f"{line.rstrip()}\n" for line in lines)


# The digest of a validation

_PROBLEM_HEADINGS = ("severity", "rule", "property", "records", "share", "commonest values")
_LONGEST_PROBLEM_VALUE = 24


def print_digest(digest: Digest, out: Console) -> None:
    """Print the headline, the problems, advice on each of their rules, and the verdict."""
    out.print(digest.headline)
    problems = digest.problems()
    if problems:
        out.print()
        rows = [_problem_row(problem, digest.records) for problem in problems]
        print_table(_PROBLEM_HEADINGS, rows, out, align_right=["share"], cut_last_column=True)
        out.print()
        advice = {problem.rule: advice_for(problem.rule) for problem in problems}
        print_table(("rule", "how to mend it"), advice.items(), out)
        out.print()
    out.print(verdict(digest.totals))


def _problem_row(problem: Problem, all_records: int) -> Sequence[object]:
    name = short_name(problem.property) if problem.property else ""
    share = percent(problem.records, all_records) if problem.records else "files"
    values = "; ".join(
        f"{shorten(value, _LONGEST_PROBLEM_VALUE)} ({count})"
        for value, count in problem.commonest()
    )
    if problem.topic:
        values = problem.topic
    return NOUNS[problem.severity], problem.rule, name, problem.records, share, values


# Statistics

_PROPERTY_HEADINGS = (
    "property",
    "records",
    "share",
    "literal",
    "non-literal",
    "distinct",
    "commonest values",
)
_LONGEST_PROPERTY_VALUE = 30
# The other tables: the key of each in the statistics, and the heading of its first column.
_TABLES_OF_USES = {"schemes": "scheme", "languages": "language", "datatypes": "datatype"}


def print_statistics(statistics: Mapping[str, Any], out: Console) -> None:
    """Print statistics, which are given in the form that their JSON has."""
    totals = [
        counted(statistics["records"], "record"),
        counted(statistics["descriptions"], "description"),
        counted(statistics["statements"], "statement"),
    ]
    out.print(", ".join(totals), end="\n\n")

    rows = [_property_row(counts, statistics["records"]) for counts in statistics["properties"]]
    figures = ["share", "distinct"]
    print_table(_PROPERTY_HEADINGS, rows, out, align_right=figures, cut_last_column=True)

    for key, heading in _TABLES_OF_USES.items():
        uses = [(_shorten_if_uri(name), count) for name, count in statistics[key].items()]
        if uses:
            out.print()
            print_table((heading, "uses"), uses, out)


def _property_row(counts: Mapping[str, Any], all_records: int) -> Sequence[object]:
    # Once rare values have been forgotten, counts are lower bounds and "distinct" is an estimate.
    at_least = "" if counts["exact"] else "≥"
    about = "" if counts["exact"] else "≈"
    values = "; ".join(
        f"{shorten(entry['value'], _LONGEST_PROPERTY_VALUE)} ({at_least}{entry['count']:,})"
        for entry in counts["commonest"]
    )
    return (
        _shorten_if_uri(counts["property"]),
        counts["records"],
        percent(counts["records"], all_records),
        counts["literals"],
        counts["non_literals"],
        f"{about}{counts['distinct']:,}",
        values,
    )


def _shorten_if_uri(name: str) -> str:
    return short_name(name) if ":" in name else name
