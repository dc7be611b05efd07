"""Timing whole processes."""

from __future__ import annotations

import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

Command = tuple[object, ...]


class Measure(NamedTuple):
    seconds: float
    megabytes: float


def script(name: str) -> Path:
    return Path(sys.executable).with_name(name)


def once(command: Command, status: int = 0) -> Measure:
    """A run with another exit status ends the benchmark."""
    words = list(map(str, command))
    start = time.perf_counter()
    process = subprocess.Popen(words, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, code, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - start
    process.returncode = os.waitstatus_to_exitcode(code)
    if process.returncode != status:
        sys.exit(f"{' '.join(words)} ended with {process.returncode}, not {status}")
    # macOS gives the peak in bytes, and Linux in kilobytes.
    units_to_a_megabyte = 1 << 20 if sys.platform == "darwin" else 1 << 10
    return Measure(seconds, usage.ru_maxrss / units_to_a_megabyte)


def turn(command: Command, status: int, seconds: float) -> Measure:
    """The mean of as many runs as fill a few seconds. One short run would meet or miss a machine's
    slow spells by chance, where a long baseline always has its share of them."""
    measures = [once(command, status)]
    while sum(measure.seconds for measure in measures) < seconds:
        measures.append(once(command, status))
    return _combined(measures, statistics.mean)


def in_turns(
    *commands: Command, runs: int, seconds: float, statuses: tuple[int, ...] = ()
) -> list[Measure]:
    """Each command's median time and peak memory. They take turns, so that a machine whose speed
    drifts treats them alike."""
    expected = statuses or (0,) * len(commands)
    turns: list[list[Measure]] = [[] for _ in commands]
    for _ in range(runs):
        for command, status, own_turns in zip(commands, expected, turns, strict=True):
            own_turns.append(turn(command, status, seconds))
    return [_combined(own_turns, statistics.median) for own_turns in turns]


def _combined(measures: list[Measure], average: Callable[[list[float]], float]) -> Measure:
    seconds = average([measure.seconds for measure in measures])
    megabytes = average([measure.megabytes for measure in measures])
    return Measure(seconds, megabytes)
