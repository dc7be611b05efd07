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
def _prefix_table(own: tuple[tuple[str, str], ...]) -> dict[str, str]:
    """The prefix of each namespace. The input's own prefixes win over the well-known ones."""
    table: dict[str, str] = {}
    taken = set()
    for prefix, namespace in (*own, *WELL_KNOWN.items()):
        if _PREFIX.fullmatch(prefix) and prefix not in taken and not fault_of(namespace):
            taken.add(prefix)
            table.setdefault(namespace, prefix)
    return table


class Names(dict[str, str]):
    """Each URI as it is written, worked out when it is first looked up.

    A URI is abbreviated if its namespace has a prefix and the rest matches ``local_name``. Any
    other is put into the template ``full``. The input's and the well-known prefixes are not used
    if they are in ``avoid``. ``used`` gathers the prefixes that the output must declare.
    """

    def __init__(
        self,
        prefixes: Mapping[str, str],
        *,
        local_name: re.Pattern[str] = LOCAL_NAME,
        full: str = "<{}>",
        avoid: Container[str] = (),
    ) -> None:
        table = _prefix_table(tuple(prefixes.items()))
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

    def bind(self, prefix: str, namespace: str) -> None:
        """Offer a prefix that the format allows or needs, unless the namespace has one."""
        self._prefix_of.setdefault(namespace, prefix)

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
