"""How a message names an option or a command: as its reader would write it.

>>> f"the URI is relative, and no {option('base')} is given"
'the URI is relative, and no base= is given'
>>> with speaking_to(command_line=True):
...     f"the URI is relative, and no {option('base')} is given"
'the URI is relative, and no --base is given'
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

# How Python and the command line spell each. Braces stand for a value that the message gives.
_SPELLINGS = {
    "allow_loss": ("allow_loss=True", "--allow-loss"),
    "background": ("background=", "--background"),
    "base": ("base=", "--base"),
    "columns": ("columns=", "--columns"),
    "contexts": ("contexts={{url: path}}", "--context URL=FILE"),
    "date_order": ("refine(date_order=)", "`dcam refine --date-order`"),
    "describe_columns": ("describe_columns", "`dcam columns`"),
    "dumb_down": ("dumb_down(primary=True)", "dumb-down --primary"),
    "encoding": ("encoding=", "--encoding"),
    "folder": ("a folder as the output", "-o FOLDER/"),
    "format": ('format="{}"', "-f {}"),
    "formats": ("format= can name it", "`dcam formats` lists those that -f takes"),
    "fragment": ("fragment=True", "--fragment"),
    "frame": ("frame=", "--frame"),
    "iter_records": ("iter_records", "`dcam convert`"),
    "jobs": ("jobs={}", "--jobs {}"),
    "limit": ("Limits({}=N)", "--limit {}=N"),
    "merge_graphs": ("merge_graphs=True", "--merge-graphs"),
    "namespaces": ("namespaces=", "--namespaces"),
    "nested": ("nested=True", "--nested"),
    "output_format": ("a format", "-t"),
    "parts": ("parts=True", "--parts"),
    "prefixes": ("prefixes={{name: uri}}", "--prefix NAME=URI"),
    "profile": ("profile=", "--profile"),
    "refine": ("refine", "dcam refine"),
    "report": ('report="{}"', "--report {}"),
    "scheduler": ("scheduler=", "--scheduler"),
    "separate": ("refine(separate=)", "dcam refine --separate PROPERTY"),
    "shapes": ("shapes=", "--shapes"),
    "split": ("split=True", "--split"),
    "split_by": ("split=CLASS", "--split-by"),
    "subject_identifier": ('subject="identifier"', "--subject identifier"),
    "to": ('the format "{}"', "-t {}"),
}
_is_command_line: ContextVar[bool] = ContextVar("is_command_line", default=False)


def option(name: str, value: object = "") -> str:
    """An option or a command, as whoever is to read the message would write it."""
    in_python, in_a_command = _SPELLINGS[name]
    return (in_a_command if is_command_line() else in_python).format(value)


def with_options(template: str) -> str:
    """A text in which each name in braces, as in ``"give {base}"``, stands for its `option`."""
    return template.format_map({name: option(name) for name in _SPELLINGS})


def is_command_line() -> bool:
    return _is_command_line.get()


@contextmanager
def speaking_to(*, command_line: bool) -> Iterator[None]:
    """The command line sets this around its work, and a worker around that of its caller."""
    token = _is_command_line.set(command_line)
    try:
        yield
    finally:
        _is_command_line.reset(token)
