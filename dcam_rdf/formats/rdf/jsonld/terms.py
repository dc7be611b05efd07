"""What a context says of each term, and how it turns a name into a URI (sections 4.2 and 5.2)."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

from dcam_rdf.errors import ParseError, quoted
from dcam_rdf.io.limits import exceeded
from dcam_rdf.model.uris import has_scheme

KEYWORDS = frozenset(
    """@base @container @context @direction @graph @id @import @included @index @json @language
    @list @nest @none @prefix @propagate @protected @reverse @set @type @value @version
    @vocab""".split()
)
SETTINGS = frozenset(
    "@base @direction @import @language @propagate @protected @version @vocab".split()
)
is_like_keyword = re.compile(r"@[A-Za-z]+").fullmatch
INHERITED = "@inherited"
DIRECTIONS = (None, "ltr", "rtl")

_ENTRIES: dict[str, Any] = {
    "@id": str | None,
    "@reverse": str,
    "@type": str,
    "@container": str | list | None,
    "@context": object,
    "@direction": str | None,
    "@index": str,
    "@language": str | None,
    "@nest": str,
    "@prefix": bool,
    "@protected": bool,
}
_CONTAINERS = [
    {*kind.split(), *more}
    for kind in ("", "@graph", "@id", "@index", "@language", "@type", "@graph @id", "@graph @index")
    for more in ([], ["@set"])
] + [{"@list"}]
_FOR_TYPE = {"@container", "@protected"}
_CHAIN_CEILING = 250  # terms that are defined by other terms are followed by recursion


@dataclass(frozen=True, slots=True)
class Term:
    uri: str | None = None
    is_prefix: bool = False
    is_reverse: bool = False
    type: str | None = None
    container: frozenset[str] = frozenset()
    language: str | None = INHERITED
    direction: str | None = INHERITED
    index: str | None = None
    nest: str | None = None
    scoped: tuple[Any, str | None] | None = None
    """Its own context, and the URL against which that names others."""
    is_protected: bool = field(default=False, compare=False)


UNDEFINED = Term()


@dataclass(eq=False, slots=True)
class Context:
    terms: dict[str, Term] = field(default_factory=dict)
    base: str | None = INHERITED
    vocabulary: str | None = None
    language: str | None = None
    direction: str | None = None
    previous: Context | None = None
    """What holds again in the next node, if this context does not propagate."""
    _meanings: dict[str, str | None] = field(default_factory=dict, init=False)

    def meaning(self, key: str) -> str | None:
        """The keyword or the property that a key stands for, if any."""
        if key not in self._meanings:
            uri = self.expand(key)
            self._meanings[key] = uri if uri in KEYWORDS or has_scheme(uri or "") else None
        return self._meanings[key]

    def expand(self, name: str, *, is_term: bool = True) -> str | None:
        """A URI, blank node or keyword; the name itself if it is relative; None if it is void."""
        if name[:1] == "@" and is_like_keyword(name):
            return name if name in KEYWORDS else None
        if (term := self.terms.get(name)) and (is_term or term.uri in KEYWORDS):
            return term.uri
        prefix, colon, suffix = name.partition(":")
        if prefix and colon:
            if prefix == "_" or suffix[:2] == "//":
                return name
            if (term := self.terms.get(prefix)) and term.is_prefix and term.uri:
                return term.uri + suffix
            if has_scheme(name):
                return name
        return self.vocabulary + name if is_term and self.vocabulary else name


def is_absolute(name: str) -> bool:
    return name[:2] == "_:" or bool(has_scheme(name))


@dataclass
class Definitions:
    """Adds the terms of one JSON object to a context, each after those that it depends on."""

    context: Context
    written: dict[str, Any]
    url: str | None
    may_override: bool
    check_scoped: Callable[[Context, Any], object]
    leave_out: Callable[[str], None]
    _done: set[str] = field(default_factory=set)
    _begun: set[str] = field(default_factory=set)

    def define(self, name: str) -> None:
        if name in self._done or name in SETTINGS or name not in self.written:
            return
        if name in self._begun:
            raise _invalid(name, "is defined by way of itself")
        if len(self._begun) > _CHAIN_CEILING:
            raise exceeded("depth", _CHAIN_CEILING, ceiling=_CHAIN_CEILING)
        self._begun.add(name)
        entries = self._entries(name)
        before = self.context.terms.pop(name, None)
        term = None
        if not _is_reserved(name, entries.get("@id"), entries.get("@reverse")):
            uri = self._uri(name, entries)
            if uri is None or uri in KEYWORDS or is_absolute(uri):
                term = self._term(name, entries, uri)
            else:
                self.leave_out(_about(name, f"stands for {quoted(uri)}, which is no URI"))
        if before and before.is_protected and not self.may_override:
            if term != before:
                raise _invalid(name, "is protected, and may not be defined anew")
            term = before
        self._finish(name)
        if term:
            self.context.terms[name] = term
            if term.scoped:
                self.check_scoped(self.context, term.scoped[0])

    def _finish(self, name: str) -> None:
        self._begun.discard(name)
        self._done.add(name)

    def _expand(self, name: str) -> str:
        self.define(name)
        prefix, colon, suffix = name.partition(":")
        if colon and suffix[:2] != "//":
            self.define(prefix)
        return self.context.expand(name) or ""

    def _entries(self, name: str) -> dict[str, Any]:
        written = self.written[name]
        if name in KEYWORDS or not name:
            is_set = isinstance(written, dict) and written.get("@container", "@set") == "@set"
            if not (name == "@type" and is_set and written and {*written} <= _FOR_TYPE):
                raise _invalid(name, "may not be defined")
        if _is_reserved(name):
            return {}
        entries = written if isinstance(written, dict) else {"@id": written}
        for key, value in entries.items():
            if key not in _ENTRIES:
                raise _invalid(name, f"has the key {quoted(key)}, which no definition may have")
            if not isinstance(value, _ENTRIES[key]):
                raise _invalid(name, f"has the wrong kind of JSON value for its {key}")
        return entries

    def _uri(self, name: str, entries: dict[str, Any]) -> str | None:
        if "@reverse" in entries:
            if "@id" in entries or "@nest" in entries:
                raise _invalid(name, "has @reverse together with @id or @nest")
            if (uri := self._expand(entries["@reverse"])) in KEYWORDS:
                raise _invalid(name, "has a keyword as its @reverse")
            return uri
        if (target := entries.get("@id", name)) is None:
            return None
        if target != name:
            uri = self._expand(target)
            if uri == "@context":
                raise _invalid(name, "may not stand for @context")
            if ":" in name[1:-1] or "/" in name:
                self._finish(name)
                if self._expand(name) != uri:
                    raise _invalid(name, "looks like a URI, but stands for another")
            return uri
        prefix, colon, suffix = name.partition(":")
        if prefix and colon:
            if suffix[:2] == "//":
                return name
            self.define(prefix)
            namespace = self.context.terms.get(prefix, UNDEFINED).uri
            return namespace + suffix if namespace else name
        if name == "@type":
            return name
        if self.context.vocabulary is None:
            raise _invalid(name, "has no @id, and there is no @vocab")
        return self.context.vocabulary + name

    def _term(self, name: str, entries: dict[str, Any], uri: str | None) -> Term:
        may_be_prefix = ":" not in name and "/" not in name
        if "@prefix" in entries and (not may_be_prefix or (entries["@prefix"] and uri in KEYWORDS)):
            raise _invalid(name, "cannot be a @prefix")
        # Only a plain string makes a prefix in JSON-LD 1.1, but contexts written for 1.0 rely on
        # an object doing so too.
        is_namespace = uri is not None and (uri[-1] in ":/?#[]@" or uri[:2] == "_:")
        term = Term(
            uri,
            is_prefix=entries.get("@prefix", may_be_prefix and is_namespace),
            is_reverse="@reverse" in entries,
            is_protected=entries.get("@protected", self.written.get("@protected", False)),
        )
        return (
            term if isinstance(self.written[name], str) else self._with_details(name, entries, term)
        )

    def _with_details(self, name: str, entries: dict[str, Any], term: Term) -> Term:
        kind = self._expand(entries["@type"]) if "@type" in entries else None
        if kind not in (None, "@id", "@json", "@none", "@vocab") and not has_scheme(kind or ""):
            self.leave_out(_about(name, "has a @type that is no absolute URI"))
            kind = None
        written = entries.get("@container") or []
        container = frozenset(map(str, [written] if isinstance(written, str) else written))
        if container not in _CONTAINERS or (term.is_reverse and container - {"@set", "@index"}):
            raise _invalid(name, "has a @container that it may not have")
        if "@type" in container and (kind := kind or "@id") not in ("@id", "@vocab"):
            raise _invalid(name, "is a map of types, so its @type must be @id or @vocab")
        index = entries.get("@index")
        if index is not None and not ("@index" in container and has_scheme(self._expand(index))):
            raise _invalid(name, "has an @index, which needs a property and that @container")
        if entries.get("@direction") not in DIRECTIONS:
            raise _invalid(name, 'has a @direction that is neither "ltr" nor "rtl"')
        if entries.get("@nest") in KEYWORDS - {"@nest"}:
            raise _invalid(name, "has a keyword as its @nest")
        of_strings = {} if "@type" in entries else entries
        return replace(
            term,
            type=kind,
            container=container,
            language=of_strings.get("@language", INHERITED),
            direction=of_strings.get("@direction", INHERITED),
            index=index,
            nest=entries.get("@nest"),
            scoped=(entries["@context"], self.url) if "@context" in entries else None,
        )


def _is_reserved(*names: str | None) -> bool:
    """Whether a name is kept for a keyword of the future, which voids the definition."""
    return any(name and is_like_keyword(name) and name not in KEYWORDS for name in names)


def _about(name: str, fault: str) -> str:
    return f"in the @context, the term {quoted(name)} {fault}"


def _invalid(name: str, fault: str) -> ParseError:
    return ParseError(_about(name, fault))
