"""Trees and tables for a terminal. rich drops the colours in a pipe, and under NO_COLOR."""

from __future__ import annotations

import io
import os
import shutil
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import IO, Any

from rich.console import Console
from rich.table import Column, Table
from rich.text import Text

from dcam_rdf.counting import percent
from dcam_rdf.errors import counted, printable, shorten
from dcam_rdf.model import DescriptionSet
from dcam_rdf.model.namespaces import short_name
from dcam_rdf.render.tree import Branch, Role, trees
from dcam_rdf.validation.digest import Digest
from dcam_rdf.validation.findings import NOUNS, verdict
from dcam_rdf.validation.rules import advice_for

_STYLES: Mapping[Role, str] = {
    "resource": "bold",
    "property": "cyan",
    "text": "green",
    "scheme": "magenta",
    "remark": "dim",
}
_COMMONEST = "commonest values"
_FIGURES = ("share", "distinct")  # columns of numbers that are given as text


class _Console(Console):
    def on_broken_pipe(self) -> None:
        raise BrokenPipeError  # rich would end the process with the status for violations


def console(file: IO[str]) -> Console:
    """A console that takes no data for markup. Off the screen, it never cuts a line."""
    return _Console(
        file=file,
        markup=False,
        emoji=False,
        highlight=False,
        width=None if file.isatty() else 10_000,
        color_system=None if os.environ.get("NO_COLOR") else "auto",
    )


def print_tree(description_set: DescriptionSet, out: Console) -> None:
    for root in trees(description_set):
        lines = _lines(root, "", "")
        if out.color_system:
            out.print(Text("\n").join(Text.assemble(*line) for line in lines), soft_wrap=True)
        else:
            out.file.writelines("".join(text for text, _ in line) + "\n" for line in lines)


def _lines(branch: Branch, guide: str, indent: str) -> Iterator[list[tuple[str, str]]]:
    spans = [(" " * bool(n) + text, _STYLES[role]) for n, (text, role) in enumerate(branch.spans)]
    yield [(guide, "dim"), *spans]
    for position, child in enumerate(branch.children, 1):
        fork, rest = ("└─ ", "   ") if position == len(branch.children) else ("├─ ", "│  ")
        yield from _lines(child, indent + fork, indent + rest)


def print_table(headings: Sequence[str], rows: Iterable[Sequence[object]], out: Console) -> None:
    """Columns of numbers stand to the right."""
    listed = list(rows)
    if not listed:
        return
    columns = (
        Column(
            heading,
            justify="right" if isinstance(cell, int) or heading in _FIGURES else "left",
            overflow="fold",
        )
        for heading, cell in zip(headings, listed[0], strict=True)
    )
    table = Table(*columns, box=None, pad_edge=False)
    for row in listed:
        cells = [Text(f"{c:,}" if isinstance(c, int) else printable(str(c))) for c in row]
        if headings[-1] == _COMMONEST:  # as many as the screen has room for
            cells[-1].no_wrap, cells[-1].overflow = True, "ellipsis"
        table.add_row(*cells)
    with out.capture() as captured:
        out.print(table)
    out.file.writelines(f"{line.rstrip()}\n" for line in captured.get().split("\n")[:-1])


def rendered(show: Callable[[Console], None], *, fits_screen: bool = False) -> str:
    """What would be printed, without colours."""
    out = console(text := io.StringIO())
    if fits_screen:
        out.width = shutil.get_terminal_size().columns
    show(out)
    return text.getvalue()


def print_digest(digest: Digest, out: Console) -> None:
    out.print(digest.headline)
    problems, rows = digest.problems(), []
    for p in problems:
        values = "; ".join(f"{shorten(value, 24)} ({count})" for value, count in p.commonest())
        name = short_name(p.property) if p.property else ""
        share = percent(p.records, digest.records) if p.records else "files"
        rows.append((NOUNS[p.severity], p.rule, name, p.records, share, values))
    if problems:
        out.print()
        print_table(("severity", "rule", "property", "records", "share", _COMMONEST), rows, out)
        out.print()
        advice = [(rule, advice_for(rule)) for rule in dict.fromkeys(p.rule for p in problems)]
        print_table(("rule", "how to mend it"), advice, out)
        out.print()
    out.print(verdict(digest.totals))


def print_statistics(statistics: Mapping[str, Any], out: Console) -> None:
    totals = (
        counted(statistics[f"{noun}s"], noun) for noun in ("record", "description", "statement")
    )
    out.print(", ".join(totals), end="\n\n")
    rows = []
    for p in statistics["properties"]:
        least, about = ("", "") if p["exact"] else ("≥", "≈")
        values = (f"{shorten(v['value'], 30)} ({least}{v['count']:,})" for v in p["commonest"])
        name = short_name(p["property"]) if ":" in p["property"] else p["property"]
        share, distinct = percent(p["records"], statistics["records"]), f"{about}{p['distinct']:,}"
        rows.append(
            (
                name,
                p["records"],
                share,
                p["literals"],
                p["non_literals"],
                distinct,
                "; ".join(values),
            )
        )
    headings = (
        "property",
        "records",
        "share",
        "literal",
        "non-literal",
        "distinct",
        _COMMONEST,
    )
    print_table(headings, rows, out)
    for kind in ("schemes", "languages", "datatypes"):
        if uses := statistics[kind]:
            out.print()
            named = ((short_name(item) if ":" in item else item, n) for item, n in uses.items())
            print_table((kind[:-1], "uses"), named, out)
