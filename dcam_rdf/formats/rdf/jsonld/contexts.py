"""Active contexts, which say what the keys and names at one point of a document stand for.

An `ActiveContext` holds a `TermDefinition` for each term, and expands names (section 5.2).
`context_processing` makes one from a ``@context``.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, MutableMapping
from dataclasses import dataclass, field
from itertools import chain
from typing import Any, NamedTuple, TypeAlias

from dcam_rdf.model.uris import has_scheme

KEYWORDS = frozenset(
    """@base @container @context @direction @graph @id @import @included @index @json @language
    @list @nest @none @prefix @propagate @protected @reverse @set @type @value @version
    @vocab""".split()
)
is_like_keyword = re.compile(r"@[A-Za-z]+").fullmatch
# The value of a setting that is not given. It differs from None, which turns the setting off.
INHERITED = "@inherited"
BLANK_PREFIX = "_:"

# A context copies so many terms from the one around it. If there are more, it shares them.
_MOST_COPIED_TERMS = 128


class LocalContext(NamedTuple):
    """The value of a ``@context``, and the URL against which it names other contexts."""

    value: Any
    url: str | None


@dataclass(frozen=True, slots=True)
class TermDefinition:
    """What a context says of one term."""

    uri: str | None = None
    is_prefix: bool = False
    is_reverse: bool = False
    type: str | None = None
    container: frozenset[str] = frozenset()
    language: str | None = INHERITED
    direction: str | None = INHERITED
    index: str | None = None
    nest: str | None = None
    scoped: LocalContext | None = None
    """The term's own context, which holds in its values, or in a node that has it as a type."""
    is_protected: bool = field(default=False, compare=False)
    on_use_as_prefix: Callable[[], None] | None = field(default=None, compare=False)
    """It gives the warning for a term that only JSON-LD 1.0 takes for a prefix."""


UNDEFINED = TermDefinition()
_Terms: TypeAlias = MutableMapping[str, TermDefinition]


class _LayeredTerms(_Terms):
    """A context's own terms, over layers that it shares with the contexts around it.

    To copy a large context for each node that adds a term would take quadratic time.
    """

    def __init__(
        self,
        own: dict[str, TermDefinition | None],
        shared: tuple[Mapping[str, TermDefinition | None], ...],
    ) -> None:
        self.own = own
        """None hides a shared term whose definition has been taken away."""
        self.shared = shared
        self.layers = (own, *shared)

    def __getitem__(self, name: str) -> TermDefinition:
        term = next((layer[name] for layer in self.layers if name in layer), None)
        if term is None:
            raise KeyError(name)
        return term

    def __setitem__(self, name: str, term: TermDefinition) -> None:
        self.own[name] = term

    def __delitem__(self, name: str) -> None:
        self.own[name] = None

    def __iter__(self) -> Iterator[str]:
        names = dict.fromkeys(chain.from_iterable(reversed(self.layers)))
        return (name for name in names if name in self)

    def __len__(self) -> int:
        return sum(1 for _ in self)


def inherited_terms(terms: _Terms) -> _Terms:
    """The same terms, for an inner context to change."""
    if not isinstance(terms, _LayeredTerms):
        return dict(terms) if len(terms) <= _MOST_COPIED_TERMS else _LayeredTerms({}, (terms,))
    if len(terms.own) <= _MOST_COPIED_TERMS:
        return _LayeredTerms(dict(terms.own), terms.shared)
    return _LayeredTerms({}, terms.layers)


def unshared_names(inner: _Terms, outer: _Terms) -> Iterable[str]:
    """The names in an inner context, less the layers that it shares with an outer one."""
    if not isinstance(inner, _LayeredTerms):
        return inner
    outer_layers = outer.layers if isinstance(outer, _LayeredTerms) else (outer,)
    shared_ids = set(map(id, outer_layers))
    unshared = [layer for layer in reversed(inner.layers) if id(layer) not in shared_ids]
    return chain.from_iterable(unshared)


@dataclass(eq=False, slots=True)
class ActiveContext:
    """The terms and settings that hold at one point of a document."""

    terms: _Terms = field(default_factory=dict)
    base: str | None = INHERITED
    vocabulary: str | None = None
    language: str | None = None
    direction: str | None = None
    previous: ActiveContext | None = None
    """What holds again in the next node, if this context does not propagate."""
    may_have_protected: bool = False
    """False if no term is protected, which saves looking through them all."""
    _meanings: dict[str, str | None] = field(default_factory=dict, init=False)

    def meaning(self, key: str) -> str | None:
        """The keyword or the property that a key stands for, if any."""
        if key not in self._meanings:
            uri = self.expand(key)
            is_meaningful = uri in KEYWORDS or has_scheme(uri or "")
            self._meanings[key] = uri if is_meaningful else None
        return self._meanings[key]

    def expand(self, name: str, *, is_term: bool = True) -> str | None:
        """The URI, blank node or keyword that a name stands for, or None if it stands for nothing.

        A relative name comes back as it is. Keys and types may be terms, but an ``@id`` may not.
        """
        if name[:1] == "@" and is_like_keyword(name):
            return name if name in KEYWORDS else None
        term = self.terms.get(name)
        if term and (is_term or term.uri in KEYWORDS):
            return term.uri

        prefix, colon, suffix = name.partition(":")
        if prefix and colon:
            if prefix == "_" or suffix.startswith("//"):
                return name
            term = self.terms.get(prefix)
            if term and term.is_prefix and term.uri:
                if term.on_use_as_prefix:
                    term.on_use_as_prefix()
                return term.uri + suffix
            if has_scheme(name):
                return name
        if is_term and self.vocabulary:
            return self.vocabulary + name
        return name


def is_absolute(name: str) -> bool:
    """Whether a name needs no base, since it is a blank node or has a scheme."""
    return name.startswith(BLANK_PREFIX) or bool(has_scheme(name))
