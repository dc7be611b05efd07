"""Timing whole processes."""

from __future__ import annotations

import os
import statistics
import subprocess
import sys
import time
from itertools import repeat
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
    return Measure(seconds, usage.ru_maxrss / (1 << 20 if sys.platform == "darwin" else 1 << 10))


def turn(command: Command, status: int, seconds: float) -> Measure:
    """The mean of as many runs as fill a few seconds. One short run would meet or miss a machine's
    slow spells by chance, where a long baseline always has its share of them."""
    measures = [once(command, status)]
    while sum(measure.seconds for measure in measures) < seconds:
        measures.append(once(command, status))
    return Measure(*map(statistics.mean, zip(*measures, strict=True)))


def in_turns(
    *commands: Command, runs: int, seconds: float, statuses: tuple[int, ...] = ()
) -> list[Measure]:
    """Each command's median time and peak memory. They take turns, so that a machine whose speed
    drifts treats them alike."""
    expected = statuses or (0,) * len(commands)
    rounds = [list(map(turn, commands, expected, repeat(seconds))) for _ in range(runs)]
    return [
        Measure(*map(statistics.median, zip(*measures, strict=True)))
        for measures in zip(*rounds, strict=True)
    ]
