"""Starting pyshacl on a second core while the first reads one large record.

Starting it takes as long as reading 50,000 triples, and is otherwise paid after the reading.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import replace
from typing import Any

from dcam_rdf.collection.executors import LocalExecutor, WorkerDied
from dcam_rdf.validation.validator import Validator


@contextmanager
def with_standby(validator: Validator) -> Iterator[Validator]:
    """The same validator, with its calls to pyshacl made in a process that starts up now."""
    with closing(LocalExecutor(validator.judge, 1)) as executor:
        executor.submit([])

        def judge(patterns: Sequence[Any]) -> Any:
            try:
                return executor.submit(patterns)()
            except WorkerDied:
                return validator.judge(patterns)

        yield replace(validator, judge=judge)
