"""Catching another library's warnings in one thread only.

`warnings.catch_warnings` swaps the filters of the whole process. Other threads lose their warnings
meanwhile, and two such blocks that overlap leave the wrong filters behind. So a module whose
warnings we need is given a ``warn`` of ours instead. That keeps what it is told within a `caught`
block of the same thread, and at all other times passes it on unchanged.
"""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import ModuleType
from typing import Any

_caught: ContextVar[list[Warning | str] | None] = ContextVar("caught", default=None)


def make_catchable(module: ModuleType) -> None:
    """Let `caught` catch the warnings that this module gives."""
    names = vars(module)
    if names.get("warn") is warnings.warn:
        names["warn"] = _warn
    if names.get("warnings") is warnings:
        names["warnings"] = _WarningsModule()


@contextmanager
def caught() -> Iterator[list[Warning | str]]:
    """Collect what the catchable modules warn of in this thread, whatever the filters say."""
    messages: list[Warning | str] = []
    token = _caught.set(messages)
    try:
        yield messages
    finally:
        _caught.reset(token)


def _warn(
    message: Any, category: Any = None, stacklevel: int = 1, *more: Any, **options: Any
) -> None:
    messages = _caught.get()
    if messages is None:
        warnings.warn(message, category, stacklevel + 1, *more, **options)
    else:
        messages.append(message)


class _WarningsModule:
    """The `warnings` module, with our ``warn`` in the place of its own."""

    warn = staticmethod(_warn)

    def __getattr__(self, name: str) -> Any:
        return getattr(warnings, name)
