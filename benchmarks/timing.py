"""Timing whole processes."""

from __future__ import annotations

import os
import statistics
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple


class Measure(NamedTuple):
    seconds: float
    megabytes: float


def script(name: str) -> Path:
    return Path(sys.executable).with_name(name)


def _once(command: list[str], status: int) -> Measure:
    start = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, code, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - start
    process.returncode = os.waitstatus_to_exitcode(code)
    if process.returncode != status:
        sys.exit(f"{' '.join(command)} ended with {process.returncode}, not {status}")
    return Measure(seconds, usage.ru_maxrss / (1 << 20 if sys.platform == "darwin" else 1 << 10))


def measure(*command: object, runs: int, status: int = 0) -> Measure:
    """The median time and peak memory. A run with another exit status ends the benchmark."""
    found = [_once(list(map(str, command)), status) for _ in range(runs)]
    return Measure(*map(statistics.median, zip(*found, strict=True)))
