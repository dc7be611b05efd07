"""Counting more different things than memory should hold."""

from __future__ import annotations

import heapq
from collections import Counter
from hashlib import blake2b

# A sample of this size gives the estimate of distinct items a standard error of about 3%.
_SAMPLE_SIZE = 1024
_HASH_BYTES = 8
_POSSIBLE_HASHES = 1 << (8 * _HASH_BYTES)


class Commonest:
    """Counts that forget the rarest items when there are too many, leaving lower bounds.

    When there are more than twice ``kept`` items, only the ``kept`` commonest stay. The number of
    distinct items can still be estimated, from the smallest of their hashes. Hashes are spread
    evenly, so if the smallest thousand fill a tenth of the range, there are about ten thousand.
    """

    def __init__(self, kept: int) -> None:
        self.counts: Counter[str] = Counter()
        self.is_exact = True
        self._items_to_keep = kept
        self._earlier_hashes: list[int] = []
        """The smallest hashes at the time when items were last forgotten."""

    def add(self, item: str, number: int = 1) -> None:
        self.counts[item] += number
        if len(self.counts) > 2 * self._items_to_keep:
            self._forget_rarest()

    def _forget_rarest(self) -> None:
        self._earlier_hashes = self._smallest_hashes()
        self.is_exact = False
        commonest = self.counts.most_common(self._items_to_keep)
        self.counts = Counter(dict(commonest))

    def _smallest_hashes(self) -> list[int]:
        """The smallest hashes of all the items ever added, in rising order."""
        hashes = set(map(_stable_hash, self.counts))
        hashes.update(self._earlier_hashes)
        return heapq.nsmallest(_SAMPLE_SIZE, hashes)

    @property
    def distinct(self) -> int:
        """The number of different items. Unless `is_exact`, it is an estimate."""
        if self.is_exact:
            return len(self.counts)
        sample = self._smallest_hashes()
        if len(sample) < _SAMPLE_SIZE:
            return len(sample)
        return (_SAMPLE_SIZE - 1) * _POSSIBLE_HASHES // sample[-1]


def _stable_hash(item: str) -> int:
    """A hash that is the same in every process, which that of `hash` is not."""
    data = item.encode(errors="surrogatepass")
    return int.from_bytes(blake2b(data, digest_size=_HASH_BYTES).digest())


def percent(part: int, whole: int) -> str:
    """Rounded, but 0% only for none and 100% only for all."""
    is_under_half_a_percent = 200 * part < whole
    if part > 0 and is_under_half_a_percent:
        return "<1%"
    rounded = round(100 * part / (whole or 1))
    highest_allowed = 100 if part == whole else 99
    return f"{min(rounded, highest_allowed)}%"
