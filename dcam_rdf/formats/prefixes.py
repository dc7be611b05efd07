"""Abbreviating URIs in output, with the input's prefixes and the well-known ones."""

from __future__ import annotations

import re
from collections.abc import Container, Iterator, Mapping
from functools import lru_cache
from itertools import count

from dcam_rdf.model.namespaces import WELL_KNOWN
from dcam_rdf.model.uris import fault_of, split

# A form of prefix and of local name that Turtle, XML, JSON-LD and DC-Text all accept.
_PREFIX = re.compile(r"(?!xml)[a-z][\w\-]*", re.ASCII | re.IGNORECASE)
LOCAL_NAME = re.compile(r"[A-Za-z_](?:[\w.\-]*[\w\-])?", re.ASCII)


@lru_cache(maxsize=64)
def _prefix_table(own: tuple[tuple[str, str], ...], allows_empty: bool) -> dict[str, str]:
    """The prefix of each namespace.

    The input's named prefixes come first, then its empty prefix, and then the well-known ones.
    """
    named = [(prefix, namespace) for prefix, namespace in own if _PREFIX.fullmatch(prefix)]
    empty = [(prefix, namespace) for prefix, namespace in own if allows_empty and not prefix]
    table: dict[str, str] = {}
    taken = set()
    for prefix, namespace in (*named, *empty, *WELL_KNOWN.items()):
        if prefix not in taken and not fault_of(namespace):
            taken.add(prefix)
            table.setdefault(namespace, prefix)
    return table


class Names(dict[str, str]):
    """Each URI as it is written, worked out when it is first looked up.

    A URI is abbreviated if its namespace has a prefix and the rest matches ``local_name``. Any
    other is put into the template ``full``. The input's and the well-known prefixes are not used
    if they are in ``avoid``, and the empty prefix only if the format ``allows_empty``. ``used``
    gathers the prefixes that the output must declare.
    """

    def __init__(
        self,
        prefixes: Mapping[str, str],
        *,
        local_name: re.Pattern[str] = LOCAL_NAME,
        full: str = "<{}>",
        avoid: Container[str] = (),
        allows_empty: bool = False,
    ) -> None:
        table = _prefix_table(tuple(prefixes.items()), allows_empty)
        if avoid:
            self._prefix_of = {
                namespace: prefix for namespace, prefix in table.items() if prefix not in avoid
            }
        else:
            self._prefix_of = table.copy()
        taken = {prefix.lower() for prefix in prefixes}
        self._spare_prefixes = (f"ns{n}" for n in count(1) if f"ns{n}" not in taken)
        self._local_name = local_name
        self._full = full
        self.used: dict[str, str] = {}

    def prefix(self, namespace: str) -> str:
        """The prefix of a namespace, made up if it has none."""
        if namespace not in self._prefix_of:
            self._prefix_of[namespace] = next(self._spare_prefixes)
        prefix = self._prefix_of[namespace]
        self.used[prefix] = namespace
        return prefix

    def __missing__(self, uri: str) -> str:
        text = str(uri)
        namespace, local = split(text)
        if namespace in self._prefix_of and self._local_name.fullmatch(local):
            name = f"{self.prefix(namespace)}:{local}"
        else:
            name = self._full.format(text)
        self[uri] = name
        return name


def prefix_lines(prefixes: Mapping[str, str]) -> Iterator[str]:
    """Declarations as Turtle and DC-Text spell them, with an empty line after them."""
    for prefix in sorted(prefixes):
        yield f"@prefix {prefix}: <{prefixes[prefix]}> .\n"
    if prefixes:
        yield "\n"
