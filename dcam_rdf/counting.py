"""Counting more different things than memory should hold."""

from __future__ import annotations

import heapq
from collections import Counter
from hashlib import blake2b

_SAMPLE = 1024  # which gives a standard error of about 3%


class Commonest:
    """Counts that forget the rarest items when there are too many, leaving lower bounds."""

    def __init__(self, kept: int) -> None:
        self.counts: Counter[str] = Counter()
        self.is_exact = True
        self._kept = kept
        self._lowest: list[int] = []  # the least hashes of the items that have been forgotten

    def add(self, item: str, number: int = 1) -> None:
        self.counts[item] += number
        if len(self.counts) > 2 * self._kept:
            self._lowest, self.is_exact = self._sample(), False
            self.counts = Counter(dict(self.counts.most_common(self._kept)))

    def _sample(self) -> list[int]:
        data = (item.encode(errors="surrogatepass") for item in self.counts)
        hashes = {int.from_bytes(blake2b(one, digest_size=8).digest()) for one in data}
        return heapq.nsmallest(_SAMPLE, hashes.union(self._lowest))

    @property
    def distinct(self) -> int:
        """Unless `is_exact`, an estimate from how close the least hashes lie together."""
        if self.is_exact:
            return len(self.counts)
        lowest = self._sample()
        return len(lowest) if len(lowest) < _SAMPLE else ((_SAMPLE - 1) << 64) // lowest[-1]


def percent(part: int, whole: int) -> str:
    """Rounded, but 0% only for none and 100% only for all."""
    if 0 < 200 * part < whole:
        return "<1%"
    return f"{min(round(100 * part / (whole or 1)), 100 if part == whole else 99)}%"
