"""Boxes and arrows, as Mermaid, Graphviz DOT or SVG."""

from __future__ import annotations

import html
import re
import shutil
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass, field

from dcam_rdf.errors import DcamError, printable

# What Mermaid takes as plain text in an attribute of a class.
_MEMBER = r"\w .,/:\[\]*|\-"


@dataclass
class Box:
    title: str
    rows: list[str] = field(default_factory=list)
    is_value: bool = False
    """Drawn with round corners: a value that has no description."""


@dataclass
class Arrow:
    start: int
    end: int
    label: str
    multiplicity: str | None = None


@dataclass
class Diagram:
    """Arrows give their ends as positions in ``boxes``, so no data is ever used as a name."""

    boxes: list[Box] = field(default_factory=list)
    arrows: list[Arrow] = field(default_factory=list)
    is_uml: bool = False

    def add(self, box: Box) -> int:
        self.boxes.append(box)
        return len(self.boxes) - 1

    def render(self, format: str) -> str:
        if format == "mermaid":
            return "".join(_class_diagram(self) if self.is_uml else _flowchart(self))
        dot = "".join(_dot(self))
        return _svg(dot) if format == "svg" else dot


def _mermaid(text: str, plain: str = r"\w .,/@^:\-") -> str:
    """Every character that Mermaid could take for syntax, Markdown or HTML, as an entity code."""
    # Mermaid also reads "fa:fa-" as an icon, and "_" at the edge of a word as emphasis.
    # It typesets what stands between "$$" even as codes, so an invisible joiner parts them.
    special = rf"[^{plain}]|:(?=fa-|//)|(?<![^\W_])_|_(?![^\W_])|^[\d\-]|(?<=www)\."
    return re.sub(
        special, lambda match: f"#{ord(match[0])};", printable(text).replace("$", "$\u2060")
    )


def _flowchart(diagram: Diagram) -> Iterator[str]:
    yield "flowchart LR\n"
    for number, box in enumerate(diagram.boxes):
        title = _mermaid(box.title) if box.is_value else f"<b>{_mermaid(box.title)}</b>"
        label = "<br/>".join([title, *map(_mermaid, box.rows)])
        yield f'    n{number}("{label}")\n' if box.is_value else f'    n{number}["{label}"]\n'
    for arrow in diagram.arrows:
        yield f'    n{arrow.start} -->|"{_mermaid(arrow.label)}"| n{arrow.end}\n'


def _class_diagram(diagram: Diagram) -> Iterator[str]:
    yield "classDiagram\n    direction LR\n"
    for number, box in enumerate(diagram.boxes):
        yield f'    class n{number}["{_mermaid(box.title)}"] {{\n'
        yield from (f"        {_mermaid(row, _MEMBER)}\n" for row in box.rows)
        yield "    }\n"
    for arrow in diagram.arrows:
        label = _mermaid(arrow.label, r"\w .,/\-")
        yield f'    n{arrow.start} --> "{arrow.multiplicity}" n{arrow.end} : {label}\n'


def _dot(diagram: Diagram) -> Iterator[str]:
    def text(data: str) -> str:  # Graphviz also expands escapes such as \N in a label
        return html.escape(printable(data)).replace("\\", "\\\\").replace("]", "&#93;")

    yield "digraph {\n    rankdir=LR\n"
    yield '    node [shape=plain, fontname="Helvetica", fontsize=11]\n'
    yield '    edge [fontname="Helvetica", fontsize=10, arrowhead=vee]\n'
    for number, box in enumerate(diagram.boxes):
        rows = "".join(f'{text(row)}<br align="left"/>' for row in box.rows)
        if box.is_value:
            cell = f'<td>{text(box.title)}<br align="left"/>{rows}</td>'
            label = f'<table style="rounded" cellborder="0"><tr>{cell}</tr></table>'
        else:
            head = f'<tr><td bgcolor="#e8eef5"><b>{text(box.title)}</b></td></tr>'
            body = rows and f'<tr><td align="left">{rows}</td></tr>'
            frame = 'border="0" cellborder="1" cellspacing="0" cellpadding="5"'
            label = f"<table {frame}>{head}{body}</table>"
        yield f"    n{number} [label=<{label}>]\n"
    for arrow in diagram.arrows:
        end = f', headlabel="{arrow.multiplicity}", labeldistance=2' if arrow.multiplicity else ""
        yield f"    n{arrow.start} -> n{arrow.end} [label=<{text(arrow.label)}>{end}]\n"
    yield "}\n"


def _svg(dot: str) -> str:
    program = shutil.which("dot")
    if program is None:
        raise DcamError("SVG needs Graphviz, whose dot is not installed; -t dot or mermaid do not")
    run = subprocess.run([program, "-Tsvg"], input=dot.encode(), capture_output=True, check=False)
    if run.returncode:
        raise DcamError(f"Graphviz failed: {run.stderr.decode(errors='replace').strip()}")
    return run.stdout.decode()
