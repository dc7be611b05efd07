"""Boxes and arrows, as Mermaid, Graphviz DOT or SVG.

In both languages a box is named by its number, as ``n0``, ``n1`` and so on. So data is only ever in
a label, where it is escaped.
"""

from __future__ import annotations

import html
import re
import shutil
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass, field

from dcam_rdf.errors import DcamError, printable


@dataclass
class Box:
    """A title, with lines of text under it."""

    title: str
    rows: list[str] = field(default_factory=list)
    is_value: bool = False
    """Whether it stands for a value that has no description. Such a box has round corners."""


@dataclass
class Arrow:
    """An arrow between two boxes, which it gives by their numbers."""

    start: int
    end: int
    label: str
    multiplicity: str | None = None
    """What UML writes at the head of an association, such as ``1..*``."""


@dataclass
class Diagram:
    """Boxes and arrows. The number of a box is its position in ``boxes``."""

    boxes: list[Box] = field(default_factory=list)
    arrows: list[Arrow] = field(default_factory=list)
    is_uml: bool = False

    def add(self, box: Box) -> int:
        """Add a box, and return its number."""
        self.boxes.append(box)
        return len(self.boxes) - 1

    def render(self, format: str) -> str:
        """The diagram as ``"mermaid"``, ``"dot"`` or ``"svg"``."""
        if format == "mermaid":
            lines = _mermaid_class_diagram(self) if self.is_uml else _mermaid_flowchart(self)
            return "".join(lines)
        dot = "".join(_dot_graph(self))
        return _draw_svg(dot) if format == "svg" else dot


# Mermaid

# The characters that Mermaid takes as plain text in each place, as a regular expression's set.
_PLAIN_IN_QUOTES = r"\w .,/@^:\-"
_PLAIN_IN_ATTRIBUTE = r"\w .,/:\[\]*|\-"
_PLAIN_IN_ASSOCIATION = r"\w .,/\-"

# Where even those characters mean something.
_SPECIAL_BY_CONTEXT = "|".join(
    [
        r":(?=fa-|//)",  # The colon of an icon, as in fa:fa-book, or of a web address.
        r"(?<![^\W_])_|_(?![^\W_])",  # An underscore at the edge of a word, which is emphasis.
        r"^[\d\-]",  # A digit or a hyphen at the start, which could begin a Markdown list.
        r"(?<=www)\.",  # The dot of "www.", which could begin a link.
    ]
)
_WORD_JOINER = "\u2060"


def _escape_mermaid(text: str, plain_characters: str = _PLAIN_IN_QUOTES) -> str:
    """Make an entity code of each character that could be taken for syntax, Markdown or HTML."""
    # Mermaid typesets what stands between "$$" even as codes, so an invisible character parts them.
    text = printable(text).replace("$", "$" + _WORD_JOINER)
    special = f"[^{plain_characters}]|{_SPECIAL_BY_CONTEXT}"
    return re.sub(special, lambda match: f"#{ord(match.group())};", text)


def _mermaid_flowchart(diagram: Diagram) -> Iterator[str]:
    yield "flowchart LR\n"
    for number, box in enumerate(diagram.boxes):
        title = _escape_mermaid(box.title)
        rows = "".join(f"<br/>{_escape_mermaid(row)}" for row in box.rows)
        if box.is_value:
            yield f'    n{number}("{title}{rows}")\n'
        else:
            yield f'    n{number}["<b>{title}</b>{rows}"]\n'
    for arrow in diagram.arrows:
        yield f'    n{arrow.start} -->|"{_escape_mermaid(arrow.label)}"| n{arrow.end}\n'


def _mermaid_class_diagram(diagram: Diagram) -> Iterator[str]:
    yield "classDiagram\n    direction LR\n"
    for number, box in enumerate(diagram.boxes):
        yield f'    class n{number}["{_escape_mermaid(box.title)}"] {{\n'
        for row in box.rows:
            yield f"        {_escape_mermaid(row, _PLAIN_IN_ATTRIBUTE)}\n"
        yield "    }\n"
    for arrow in diagram.arrows:
        label = _escape_mermaid(arrow.label, _PLAIN_IN_ASSOCIATION)
        yield f'    n{arrow.start} --> "{arrow.multiplicity}" n{arrow.end} : {label}\n'


# Graphviz

_END_OF_ROW = '<br align="left"/>'


def _escape_dot(text: str) -> str:
    """Escape text for an HTML-like label."""
    escaped = html.escape(printable(text))
    # Graphviz also expands escapes such as \N in a label.
    escaped = escaped.replace("\\", "\\\\")
    return escaped.replace("]", "&#93;")


def _dot_graph(diagram: Diagram) -> Iterator[str]:
    yield "digraph {\n    rankdir=LR\n"
    yield '    node [shape=plain, fontname="Helvetica", fontsize=11]\n'
    yield '    edge [fontname="Helvetica", fontsize=10, arrowhead=vee]\n'
    for number, box in enumerate(diagram.boxes):
        yield f"    n{number} [label=<{_dot_table(box)}>]\n"
    for arrow in diagram.arrows:
        attributes = f"label=<{_escape_dot(arrow.label)}>"
        if arrow.multiplicity:
            attributes += f', headlabel="{arrow.multiplicity}", labeldistance=2'
        yield f"    n{arrow.start} -> n{arrow.end} [{attributes}]\n"
    yield "}\n"


def _dot_table(box: Box) -> str:
    title = _escape_dot(box.title)
    rows = "".join(_escape_dot(row) + _END_OF_ROW for row in box.rows)
    if box.is_value:
        cell = f"<td>{title}{_END_OF_ROW}{rows}</td>"
        return f'<table style="rounded" cellborder="0"><tr>{cell}</tr></table>'

    contents = f'<tr><td bgcolor="#e8eef5"><b>{title}</b></td></tr>'
    if rows:
        contents += f'<tr><td align="left">{rows}</td></tr>'
    return f'<table border="0" cellborder="1" cellspacing="0" cellpadding="5">{contents}</table>'


def _draw_svg(dot: str) -> str:
    program = shutil.which("dot")
    if program is None:
        raise DcamError("SVG needs Graphviz, whose dot is not installed; -t dot or mermaid do not")
    command = [program, "-Tsvg"]
    process = subprocess.run(command, input=dot.encode(), capture_output=True, check=False)
    if process.returncode != 0:
        raise DcamError(f"Graphviz failed: {process.stderr.decode(errors='replace').strip()}")
    return process.stdout.decode()
