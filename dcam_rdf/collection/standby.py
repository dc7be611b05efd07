"""Running pyshacl on a second core while the first reads one large record.

Starting it and judging the usual faults would otherwise be paid for after the reading.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import replace
from typing import Any

from dcam_rdf.collection.executors import LocalExecutor, WorkerDied
from dcam_rdf.validation.validator import Validator
from dcam_rdf.validation.well_formedness import usual_patterns


@contextmanager
def with_standby(validator: Validator) -> Iterator[Validator]:
    """The same validator, with its calls to pyshacl made in a process that starts up now."""
    with closing(LocalExecutor(validator.judge, 1)) as executor:
        usual = usual_patterns()
        verdicts_on_usual = executor.submit(usual)

        def judge(patterns: Sequence[Any]) -> Any:
            try:
                known = dict(zip(usual, verdicts_on_usual(), strict=True))
                if known.keys() >= set(patterns):
                    return [known[pattern] for pattern in patterns]
                return executor.submit(patterns)()
            except WorkerDied:
                return validator.judge(patterns)

        yield replace(validator, judge=judge)
