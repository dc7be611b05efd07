"""Trees and tables for a terminal. rich drops the colours in a pipe, and under NO_COLOR."""

from __future__ import annotations

import io
import os
import shutil
import textwrap
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from typing import IO, Any, TypeAlias

from rich.cells import cell_len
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

_COLUMN_GAP = 2
# A column that is cut short says too little in fewer characters than this.
_NARROWEST_CUT_COLUMN = 10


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
    No word is broken. A cell that is too wide is folded between its words, but ``cut_last_column``
    cuts the last one short instead, or puts it under its row if there is no room beside it. If the
    columns do not fit even so, each row is printed as a paragraph.
    """
    all_rows = list(rows)
    if not all_rows:
        return
    figures = {
        heading
        for heading, first_cell in zip(headings, all_rows[0], strict=True)
        if isinstance(first_cell, int) or heading in align_right
    }
    cells = [[_table_cell(content) for content in row] for row in all_rows]
    lines = _table_lines(headings, cells, figures, out, cut_last_column)
    if not lines and cut_last_column:
        lines = _lines_with_last_column_beneath(headings, cells, figures, out)
    if not lines:
        lines = _paragraph_lines(headings, cells, out.width)
    out.file.writelines(f"{line.rstrip()}\n" for line in lines)


def _table_lines(
    headings: Sequence[str],
    rows: list[list[Text]],
    figures: Collection[str],
    out: Console,
    cut_last_column: bool,
) -> list[str]:
    """The lines of a table, or none if it does not fit."""
    widths = _column_widths(headings, rows, out.width, cut_last_column)
    if widths is None:
        return []
    table = Table(box=None, pad_edge=False)
    for heading, width in zip(headings, widths, strict=True):
        is_figure = heading in figures
        table.add_column(
            heading, justify="right" if is_figure else "left", overflow="fold", width=width
        )
    for row in rows:
        if cut_last_column:
            row[-1].no_wrap = True
            row[-1].overflow = "ellipsis"
        table.add_row(*row)
    with out.capture() as captured:
        out.print(table)
    *lines, _ = captured.get().split("\n")
    return lines


def _lines_with_last_column_beneath(
    headings: Sequence[str], rows: list[list[Text]], figures: Collection[str], out: Console
) -> list[str]:
    """Each row's last cell gets a line of its own. There are none if the rest needs folding."""
    table_lines = _table_lines(headings[:-1], [row[:-1] for row in rows], figures, out, False)
    if len(table_lines[1:]) != len(rows):
        return []
    heading_line, *row_lines = table_lines
    lines = [heading_line]
    for row_line, row in zip(row_lines, rows, strict=True):
        lines.append(row_line)
        if row[-1]:
            lines += _folded(f"{headings[-1]}: {row[-1].plain}", out.width, indent="  ")
    return lines


def _column_widths(
    headings: Sequence[str], rows: list[list[Text]], line_width: int, cut_last_column: bool
) -> list[int] | None:
    """Widths that fit in a line and break no word, or None if there are no such widths."""
    widths = []
    narrowest = []
    for number, heading in enumerate(headings):
        texts = [heading, *(row[number].plain for row in rows)]
        widths.append(max(map(cell_len, texts)))
        narrowest.append(
            max((cell_len(word) for text in texts for word in text.split()), default=0)
        )
    if cut_last_column:
        narrowest[-1] = min(widths[-1], _NARROWEST_CUT_COLUMN)

    room = line_width - _COLUMN_GAP * (len(headings) - 1)
    if sum(narrowest) > room:
        return None
    for _ in range(sum(widths) - room):
        spare = [width - least for width, least in zip(widths, narrowest, strict=True)]
        widths[spare.index(max(spare))] -= 1
    return widths


def _paragraph_lines(headings: Sequence[str], rows: list[list[Text]], width: int) -> list[str]:
    """Each cell after its heading, with as many cells to a line as fit."""
    lines: list[str] = []
    for row in rows:
        lines += _folded(f"{headings[0]}: {row[0].plain}", width, indent="")
        for heading, cell in zip(headings[1:], row[1:], strict=True):
            if not cell:
                continue
            item = f"{heading}: {cell.plain}"
            if cell_len(f"{lines[-1]}  {item}") <= width:
                lines[-1] += f"  {item}"
            else:
                lines += _folded(item, width, indent="  ")
    return lines


def _folded(text: str, width: int, indent: str) -> list[str]:
    return textwrap.wrap(
        text,
        width,
        initial_indent=indent,
        subsequent_indent="    ",
        break_long_words=False,
        break_on_hyphens=False,
    )


def _table_cell(content: object) -> Text:
    if isinstance(content, int):
        return Text(f"{content:,}")
    return Text(printable(str(content)))


# The digest of a validation

_PROBLEM_HEADINGS = ("severity", "rule", "property", "records", "share", "commonest values")
_LONGEST_PROBLEM_VALUE = 24


def print_digest(digest: Digest, out: Console) -> None:
    """Print the headline, the problems, the profile's words on them, advice, and the verdict."""
    out.print(digest.headline)
    if digest.deleted:
        out.print(f"{counted(digest.deleted, 'deleted record')}, which the other reports name")
    problems = digest.problems()
    if problems:
        out.print()
        rows = [_problem_row(problem, digest.records) for problem in problems]
        figures = ["records", "share"]
        print_table(_PROBLEM_HEADINGS, rows, out, align_right=figures, cut_last_column=True)
        out.print()
        _print_profile_words(problems, out)
        advice = {problem.rule: advice_for(problem.rule) for problem in problems}
        print_table(("rule", "how to mend it"), advice.items(), out)
        out.print()
    out.print(verdict(digest.totals))


def _print_profile_words(problems: list[Problem], out: Console) -> None:
    rows = [
        (short_name(problem.property), problem.words.in_one_line())
        for problem in problems
        if problem.property and problem.words.in_one_line()
    ]
    if rows:
        print_table(("property", "what the profile says"), dict.fromkeys(rows), out)
        out.print()


def _problem_row(problem: Problem, all_records: int) -> Sequence[object]:
    name = short_name(problem.property) if problem.property else ""
    values = "; ".join(
        f"{shorten(value, _LONGEST_PROBLEM_VALUE)} ({count})"
        for value, count in problem.commonest()
    )
    if problem.topic:
        values = problem.topic
    # Findings about whole files belong to no record.
    records = problem.records or "-"
    share = percent(problem.records, all_records) if problem.records else "-"
    return NOUNS[problem.severity], problem.rule, name, records, share, values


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
