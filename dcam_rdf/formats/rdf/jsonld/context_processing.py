"""Reading a ``@context``: checking it, and putting it into force.

`ContextProcessor` makes the next active context from the one that holds and a ``@context`` (section
4.1), and leaves the terms to `_TermDefiner` (section 4.2). A context that is given by URL comes
only from the user's file.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, NamedTuple

from dcam_rdf.errors import DcamError, ParseError, quoted, shorten
from dcam_rdf.formats.json import syntax
from dcam_rdf.formats.rdf.jsonld import tree
from dcam_rdf.formats.rdf.jsonld.contexts import (
    BLANK_PREFIX,
    INHERITED,
    KEYWORDS,
    UNDEFINED,
    ActiveContext,
    LocalContext,
    TermDefinition,
    inherited_terms,
    is_absolute,
    is_like_keyword,
    unshared_names,
)
from dcam_rdf.formats.reading import Reading
from dcam_rdf.io.limits import exceeded
from dcam_rdf.io.sources import Source
from dcam_rdf.model.namespaces import WELL_KNOWN
from dcam_rdf.model.uris import has_scheme, resolve
from dcam_rdf.option_names import option

# The keys of a context that are not terms.
_SETTINGS = frozenset(
    "@base @direction @import @language @propagate @protected @version @vocab".split()
)
_KINDS_OF_SETTINGS: dict[str, tuple[Any, str]] = {
    "@base": (str | None, "a string or null"),
    "@import": (str, "a string"),
    "@language": (str | None, "a string or null"),
    "@propagate": (bool, "true or false"),
    "@protected": (bool, "true or false"),
    "@vocab": (str | None, "a string or null"),
}
_KINDS_IN_DEFINITION: dict[str, Any] = {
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
# Any of these may have @set beside it. The only other container is @list, by itself.
_CONTAINERS = [
    set(keywords.split())
    for keywords in "|@graph|@id|@index|@language|@type|@graph @id|@graph @index".split("|")
]
_DIRECTIONS = (None, "ltr", "rtl")
_NAMESPACE_ENDINGS = ":/?#[]@"
_VERSION = 1.1

# Contexts within contexts, and terms that are defined by other terms, are followed by recursion.
_DEEPEST_CONTEXT = 32
_LONGEST_CHAIN_OF_TERMS = 250
_MOST_CACHED_CONTEXTS = 256


class _Manner(NamedTuple):
    """How a context is to be put into force."""

    may_override: bool = False
    """Whether it may change protected terms."""
    propagates: bool = True
    """Whether it reaches nested nodes, unless it says otherwise."""
    is_remote: bool = False
    is_check: bool = False
    """Whether it is a term's own context, which is tried out when the term is defined."""
    depth: int = 0


_AS_EMBEDDED = _Manner()
_FOR_PROPERTY = _Manner(may_override=True)
_FOR_TYPE = _Manner(propagates=False)


class ContextProcessor:
    """Makes the active contexts of one document, and caches them, since nodes repeat theirs."""

    def __init__(self, reading: Reading) -> None:
        self.prefixes: dict[str, str] = {}
        self.has_scoped = False
        """Whether any term so far has a context of its own."""
        self._reading = reading
        self._supplied_by_address: dict[str, Any] = {}
        self._seen_addresses: set[str] = set()
        self._guessed_prefixes: set[str] = set()
        self._cache: dict[object, tuple[ActiveContext, LocalContext]] = {}
        self._line = 0

    def embedded(self, active: ActiveContext, value: Any, line: int) -> ActiveContext:
        """The context in an object whose ``@context`` has this value."""
        written = tree.plain(value)
        key = (active, repr(written))
        if key in self._cache:
            context, _ = self._cache[key]
            return context

        local = LocalContext(written, self._reading.base)
        context = self._make(key, active, local, _AS_EMBEDDED, line)
        for name in unshared_names(context.terms, active.terms):
            term = context.terms.get(name, UNDEFINED)
            if term.is_prefix and term.uri and has_scheme(term.uri):
                self.prefixes.setdefault(name, term.uri)
        # The @vocab serves as the empty prefix, where output would otherwise have none for it.
        vocabulary = context.vocabulary
        if vocabulary and has_scheme(vocabulary) and vocabulary not in WELL_KNOWN.values():
            self.prefixes.setdefault("", vocabulary)
        return context

    def for_property(self, active: ActiveContext, term: TermDefinition, line: int) -> ActiveContext:
        """The context in the values of a key."""
        return self._scoped(active, term, _FOR_PROPERTY, line)

    def for_type(self, active: ActiveContext, term: TermDefinition, line: int) -> ActiveContext:
        """The context in a node that has the term as its ``@type``."""
        return self._scoped(active, term, _FOR_TYPE, line)

    def for_map_key(self, active: ActiveContext, term: TermDefinition, line: int) -> ActiveContext:
        """The context in a node that stands under the term in a map of types."""
        return self._scoped(active, term, _AS_EMBEDDED, line)

    def _scoped(
        self, active: ActiveContext, term: TermDefinition, manner: _Manner, line: int
    ) -> ActiveContext:
        if term.scoped is None:
            return active
        key = (active, id(term.scoped), manner)
        if key in self._cache:
            context, _ = self._cache[key]
            return context
        return self._make(key, active, term.scoped, manner, line)

    def _make(
        self, key: object, active: ActiveContext, local: LocalContext, manner: _Manner, line: int
    ) -> ActiveContext:
        self._line = line
        try:
            context = self._applied(active, local, manner)
        except DcamError as error:
            raise error.at(None, line) from None
        if len(self._cache) > _MOST_CACHED_CONTEXTS:
            self._cache.clear()
        # The local context is kept alive, so that no other object gets the id that is in the key.
        self._cache[key] = (context, local)
        return context

    def _applied(
        self, active: ActiveContext, local: LocalContext, manner: _Manner
    ) -> ActiveContext:
        if manner.depth > _DEEPEST_CONTEXT:
            raise exceeded("depth", _DEEPEST_CONTEXT, ceiling=_DEEPEST_CONTEXT)
        if manner.is_check:
            self.has_scoped = True
        if isinstance(local.value, dict) and "@propagate" in local.value:
            manner = manner._replace(propagates=local.value["@propagate"])
        if not manner.propagates and active.previous is None:
            active = replace(active, previous=active)

        parts = local.value if isinstance(local.value, list) else [local.value]
        for part in parts:
            if part is None:
                active = _cleared(active, manner)
            elif isinstance(part, str):
                active = self._with_remote(active, self._supplied(part, local.url), manner)
            elif isinstance(part, dict):
                active = self._with_object(active, part, local.url, manner)
            else:
                raise ParseError("a @context must be an object, a URL, null or an array of those")
        return active

    def _with_remote(
        self, active: ActiveContext, remote: LocalContext, manner: _Manner
    ) -> ActiveContext:
        address = str(remote.url)
        # A term's context may name the file in which the term is defined.
        if manner.is_check and address in self._seen_addresses:
            return active
        self._seen_addresses.add(address)
        as_remote = manner._replace(propagates=True, is_remote=True, depth=manner.depth + 1)
        return self._applied(active, remote, as_remote)

    def _with_object(
        self, active: ActiveContext, written: dict[str, Any], url: str | None, manner: _Manner
    ) -> ActiveContext:
        written = self._with_import(written, url)
        _check_settings(written)
        context = self._with_settings(active, written, manner.is_remote)
        as_check = _Manner(may_override=True, is_check=True, depth=manner.depth + 1)
        check_scoped = partial(self._applied, context, manner=as_check)
        definer = _TermDefiner(
            context,
            written,
            url,
            manner.may_override,
            check_scoped,
            self._leave_out,
            partial(self._guess_prefix, self._line),
        )
        for name in written:
            definer.define(name)
        return context

    def _leave_out(self, problem: str) -> None:
        self._reading.notices.repair("left-out", problem, "that is left out", self._line)

    def _guess_prefix(self, line: int, name: str) -> None:
        if name in self._guessed_prefixes:
            return
        self._guessed_prefixes.add(name)
        problem = f'the term {quoted(name)} is used as a prefix, but lacks "@prefix": true'
        self._reading.notices.repair("guessed", problem, "it is expanded, as in JSON-LD 1.0", line)

    def _with_import(self, written: dict[str, Any], url: str | None) -> dict[str, Any]:
        if not isinstance(written.get("@import"), str):
            return written
        imported = self._supplied(written["@import"], url).value
        if not isinstance(imported, dict) or "@import" in imported:
            raise ParseError("@import must name a context that is one object, with no @import")
        return imported | written

    def _with_settings(
        self, active: ActiveContext, written: dict[str, Any], is_remote: bool
    ) -> ActiveContext:
        context = replace(
            active,
            terms=inherited_terms(active.terms),
            language=written.get("@language", active.language),
            direction=written.get("@direction", active.direction),
        )
        if "@base" in written and not is_remote:
            context.base = self._absolute(written["@base"], context)
        if "@vocab" in written:
            vocabulary = written["@vocab"]
            if vocabulary is not None:
                vocabulary = context.expand(vocabulary)
            context.vocabulary = self._absolute(vocabulary, context)
        return context

    def _absolute(self, reference: str | None, context: ActiveContext) -> str | None:
        if reference is None or is_absolute(reference):
            return reference
        if context.base is None:
            raise ParseError(f"<{shorten(reference)}> is relative, where the @base is null")
        if context.base == INHERITED:
            return str(self._reading.uri(reference, self._line))
        return resolve(reference, context.base)

    def _supplied(self, reference: str, url: str | None) -> LocalContext:
        """A context that is named by URL, from the file that the user gave for it."""
        address = resolve(reference, url) if url and has_scheme(url) else reference
        if address not in self._supplied_by_address:
            paths = self._reading.options.get("contexts") or {}
            path = paths.get(address) or paths.get(reference)
            if path is None:
                raise ParseError(
                    f"the @context <{shorten(address, 200)}> is remote, and nothing is ever "
                    f"fetched; supply it from a file with {option('contexts')}"
                )
            self._supplied_by_address[address] = self._context_in(Source.of(path))
        return LocalContext(self._supplied_by_address[address], address)

    def _context_in(self, source: Source) -> Any:
        file = Reading(source, {"limits": self._reading.limits})
        try:
            file.document.decode(self._reading.notices)
            document = syntax.loads(file.document.text(), file.limits)
        except DcamError as error:
            raise error.at(source.name) from None
        if isinstance(document, dict):
            return document.get("@context", document)
        return document


def _cleared(active: ActiveContext, manner: _Manner) -> ActiveContext:
    """What a ``@context`` of null leaves."""
    must_check = active.may_have_protected and not manner.may_override
    if must_check and any(term.is_protected for term in active.terms.values()):
        raise ParseError("a @context of null may not clear protected terms")
    return ActiveContext(previous=None if manner.propagates else active.previous)


def _check_settings(written: dict[str, Any]) -> None:
    for key, (kind, wanted) in _KINDS_OF_SETTINGS.items():
        if key in written and not isinstance(written[key], kind):
            raise ParseError(f"in the @context, {key} must be {wanted}")
    if written.get("@version", _VERSION) != _VERSION:
        raise ParseError("in the @context, @version must be the number 1.1")
    if written.get("@direction") not in _DIRECTIONS:
        raise ParseError('in the @context, @direction must be "ltr", "rtl" or null')


@dataclass
class _TermDefiner:
    """Adds the terms of one JSON object to a context, each after those that it depends on.

    In ``{"title": "dc:title", "dc": "http://…"}``, the work on ``title`` stops until ``dc`` is
    defined. A term that is asked for while it waits like that is part of a cycle.
    """

    context: ActiveContext
    written: dict[str, Any]
    url: str | None
    may_override: bool
    check_scoped: Callable[[LocalContext], object]
    leave_out: Callable[[str], None]
    guess_prefix: Callable[[str], None]
    _begun: set[str] = field(default_factory=set)
    _done: set[str] = field(default_factory=set)

    def define(self, name: str) -> None:
        if name in self._done or name in _SETTINGS or name not in self.written:
            return
        self._begin(name)
        entries = _definition_as_object(name, self.written[name])
        earlier = self.context.terms.pop(name, None)

        term = None
        if not any(map(_is_reserved, (name, entries.get("@id"), entries.get("@reverse")))):
            uri = self._uri(name, entries)
            term = self._term(name, entries, uri)
        if earlier and earlier.is_protected and not self.may_override:
            if term != earlier:
                raise _term_error(name, "is protected, and may not be defined anew")
            term = earlier

        self._finish(name)
        if term:
            self.context.terms[name] = term
            if term.is_protected:
                self.context.may_have_protected = True
            if term.scoped:
                self.check_scoped(term.scoped)

    def _begin(self, name: str) -> None:
        if name in self._begun:
            raise _term_error(name, "is defined by way of itself")
        if len(self._begun) > _LONGEST_CHAIN_OF_TERMS:
            raise exceeded("depth", _LONGEST_CHAIN_OF_TERMS, ceiling=_LONGEST_CHAIN_OF_TERMS)
        self._begun.add(name)

    def _finish(self, name: str) -> None:
        self._begun.discard(name)
        self._done.add(name)

    def _expand(self, name: str) -> str:
        """Expand a name, once the terms that it may use are defined."""
        self.define(name)
        prefix, colon, suffix = name.partition(":")
        if colon and not suffix.startswith("//"):
            self.define(prefix)
        return self.context.expand(name) or ""

    def _uri(self, name: str, entries: dict[str, Any]) -> str | None:
        """What the term stands for."""
        if "@reverse" in entries:
            if "@id" in entries or "@nest" in entries:
                raise _term_error(name, "has @reverse together with @id or @nest")
            uri = self._expand(entries["@reverse"])
            if uri in KEYWORDS:
                raise _term_error(name, "has a keyword as its @reverse")
            return uri

        target = entries.get("@id", name)
        if target is None:
            return None
        if target == name:
            return self._implied_uri(name)
        uri = self._expand(target)
        if uri == "@context":
            raise _term_error(name, "may not stand for @context")
        looks_like_uri = ":" in name[1:-1] or "/" in name
        if looks_like_uri:
            self._finish(name)  # Otherwise, to expand the name would count as a cycle.
            if self._expand(name) != uri:
                raise _term_error(name, "looks like a URI, but stands for another")
        return uri

    def _implied_uri(self, name: str) -> str:
        """What a term stands for that has only its own name to go by."""
        prefix, colon, suffix = name.partition(":")
        if prefix and colon:
            if suffix.startswith("//"):
                return name
            self.define(prefix)
            namespace = self.context.terms.get(prefix, UNDEFINED).uri
            return namespace + suffix if namespace else name
        if name == "@type":
            return name
        if self.context.vocabulary is None:
            raise _term_error(name, "has no @id, and there is no @vocab")
        return self.context.vocabulary + name

    def _term(self, name: str, entries: dict[str, Any], uri: str | None) -> TermDefinition | None:
        if uri is not None and uri not in KEYWORDS and not is_absolute(uri):
            self.leave_out(_about_term(name, f"stands for {quoted(uri)}, which is no URI"))
            return None
        term = TermDefinition(
            uri,
            is_prefix=_is_prefix(name, entries, uri),
            is_reverse="@reverse" in entries,
            is_protected=entries.get("@protected", self.written.get("@protected", False)),
        )
        if isinstance(self.written[name], str):
            return term
        if term.is_prefix and "@prefix" not in entries:
            term = replace(term, on_use_as_prefix=partial(self.guess_prefix, name))

        value_type = self._value_type(name, entries)
        container = _container(name, entries)
        if "@type" in container:
            value_type = value_type or "@id"
            if value_type not in ("@id", "@vocab"):
                raise _term_error(name, "is a map of types, so its @type must be @id or @vocab")
        self._check_details(name, entries, container)
        string_settings = {} if "@type" in entries else entries
        return replace(
            term,
            type=value_type,
            container=container,
            language=string_settings.get("@language", INHERITED),
            direction=string_settings.get("@direction", INHERITED),
            index=entries.get("@index"),
            nest=entries.get("@nest"),
            scoped=LocalContext(entries["@context"], self.url) if "@context" in entries else None,
        )

    def _value_type(self, name: str, entries: dict[str, Any]) -> str | None:
        if "@type" not in entries:
            return None
        value_type = self._expand(entries["@type"])
        if value_type in ("@id", "@json", "@none", "@vocab") or has_scheme(value_type):
            return value_type
        self.leave_out(_about_term(name, "has a @type that is no absolute URI"))
        return None

    def _check_details(self, name: str, entries: dict[str, Any], container: frozenset[str]) -> None:
        index = entries.get("@index")
        if index is not None and not ("@index" in container and has_scheme(self._expand(index))):
            raise _term_error(name, "has an @index, which needs a property and that @container")
        if entries.get("@direction") not in _DIRECTIONS:
            raise _term_error(name, 'has a @direction that is neither "ltr" nor "rtl"')
        if entries.get("@nest") in KEYWORDS - {"@nest"}:
            raise _term_error(name, "has a keyword as its @nest")


def _definition_as_object(name: str, written: Any) -> dict[str, Any]:
    """The entries of a definition, checked. A string or null is short for an ``@id``."""
    if not name or (name in KEYWORDS and not _declares_types_a_set(name, written)):
        raise _term_error(name, "may not be defined")
    if _is_reserved(name):
        return {}
    entries = written if isinstance(written, dict) else {"@id": written}
    for key, value in entries.items():
        if key not in _KINDS_IN_DEFINITION:
            raise _term_error(name, f"has the key {quoted(key)}, which no definition may have")
        if not isinstance(value, _KINDS_IN_DEFINITION[key]):
            raise _term_error(name, f"has the wrong kind of JSON value for its {key}")
    return entries


def _declares_types_a_set(name: str, written: Any) -> bool:
    """Whether this is the only definition that a keyword may have."""
    if name != "@type" or not isinstance(written, dict) or not written:
        return False
    is_set = written.get("@container", "@set") == "@set"
    return is_set and written.keys() <= {"@container", "@protected"}


def _is_prefix(name: str, entries: dict[str, Any], uri: str | None) -> bool:
    may_be_prefix = ":" not in name and "/" not in name
    if "@prefix" in entries:
        is_prefix: bool = entries["@prefix"]
        if not may_be_prefix or (is_prefix and uri in KEYWORDS):
            raise _term_error(name, "cannot be a @prefix")
        return is_prefix
    # Only a plain string makes a prefix in JSON-LD 1.1, but contexts written for 1.0 rely on an
    # object doing so too.
    if uri is None or not may_be_prefix:
        return False
    return uri[-1] in _NAMESPACE_ENDINGS or uri.startswith(BLANK_PREFIX)


def _container(name: str, entries: dict[str, Any]) -> frozenset[str]:
    written = entries.get("@container") or []
    keywords = [written] if isinstance(written, str) else written
    container = frozenset(map(str, keywords))
    if "@reverse" in entries:
        is_allowed = container <= {"@set", "@index"}
    else:
        is_allowed = container == {"@list"} or container - {"@set"} in _CONTAINERS
    if not is_allowed:
        raise _term_error(name, "has a @container that it may not have")
    return container


def _is_reserved(name: str | None) -> bool:
    """Whether a name is kept for a keyword of the future. A definition that uses it is ignored."""
    return name is not None and bool(is_like_keyword(name)) and name not in KEYWORDS


def _about_term(name: str, fault: str) -> str:
    return f"in the @context, the term {quoted(name)} {fault}"


def _term_error(name: str, fault: str) -> ParseError:
    return ParseError(_about_term(name, fault))
