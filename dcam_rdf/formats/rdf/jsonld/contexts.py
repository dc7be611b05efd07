"""Putting contexts into force (section 4.1). One given by URL comes only from the user's file."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

from dcam_rdf.errors import DcamError, ParseError, shorten
from dcam_rdf.formats.json import syntax
from dcam_rdf.formats.rdf.jsonld import tree
from dcam_rdf.formats.rdf.jsonld.terms import (
    DIRECTIONS,
    INHERITED,
    Context,
    Definitions,
    Term,
    is_absolute,
)
from dcam_rdf.formats.reading import Reading
from dcam_rdf.io.limits import exceeded
from dcam_rdf.io.sources import Source
from dcam_rdf.model.uris import has_scheme, resolve

_SETTINGS: dict[str, tuple[Any, str]] = {
    "@base": (str | None, "a string or null"),
    "@import": (str, "a string"),
    "@language": (str | None, "a string or null"),
    "@propagate": (bool, "true or false"),
    "@protected": (bool, "true or false"),
    "@vocab": (str | None, "a string or null"),
}
_CEILING = 32
_REMEMBERED = 256


class Contexts:
    """The contexts of one document."""

    def __init__(self, reading: Reading) -> None:
        self.prefixes: dict[str, str] = {}
        self.has_scoped = False
        """Whether any term so far has a context of its own."""
        self._reading = reading
        self._files: dict[str, Any] = {}
        self._checked: set[str] = set()
        self._made: dict[object, tuple[Context, object]] = {}
        self._line = 0

    def embedded(self, active: Context, value: Any, line: int) -> Context:
        local = tree.plain(value)
        key = active, repr(local)
        if key not in self._made:
            context = self._make(key, active, (local, self._reading.base), line)
            for name, term in context.terms.items():
                if term.is_prefix and term.uri and has_scheme(term.uri):
                    self.prefixes.setdefault(name, term.uri)
        return self._made[key][0]

    def scoped(self, active: Context, term: Term, line: int, **how: bool) -> Context:
        """With the term's own context, if it has one."""
        if term.scoped is None:
            return active
        key = active, id(term.scoped), *how
        if made := self._made.get(key):
            return made[0]
        return self._make(key, active, term.scoped, line, **how)

    def _make(
        self, key: object, active: Context, local: tuple[Any, str | None], line: int, **how: bool
    ) -> Context:
        self._line = line
        try:
            context = self._applied(active, local[0], local[1], 0, **how)
        except DcamError as error:
            raise error.at(None, line) from None
        if len(self._made) > _REMEMBERED:
            self._made.clear()
        self._made[key] = context, local  # which keeps the id in the key from being used again
        return context

    def _applied(
        self,
        active: Context,
        local: Any,
        url: str | None,
        depth: int,
        *,
        may_override: bool = False,
        propagates: bool = True,
        is_remote: bool = False,
        is_check: bool = False,
    ) -> Context:
        if depth > _CEILING:
            raise exceeded("depth", _CEILING, ceiling=_CEILING)
        self.has_scoped |= is_check
        if isinstance(local, dict):
            propagates = local.get("@propagate", propagates)
        result = active if propagates or active.previous else replace(active, previous=active)
        for part in local if isinstance(local, list) else [local]:
            if part is None:
                if not may_override and any(term.is_protected for term in result.terms.values()):
                    raise ParseError("a @context of null may not clear protected terms")
                result = Context(previous=None if propagates else result.previous)
            elif isinstance(part, str):
                address, remote = self._supplied(part, url)
                if is_check and address in self._checked:  # a term's context may name its own file
                    continue
                self._checked.add(address)
                how = {"may_override": may_override, "is_check": is_check}
                result = self._applied(result, remote, address, depth + 1, is_remote=True, **how)
            elif isinstance(part, dict):
                written = self._with_import(part, url)
                result = self._with_settings(result, written, is_remote)
                check = partial(
                    self._applied, url=url, depth=depth + 1, may_override=True, is_check=True
                )
                definitions = Definitions(
                    result, written, url, may_override, check, self._leave_out
                )
                for name in written:
                    definitions.define(name)
            else:
                raise ParseError("a @context must be an object, a URL, null or an array of those")
        return result

    def _leave_out(self, problem: str) -> None:
        self._reading.notices.repair("left-out", problem, "that is left out", self._line)

    def _with_import(self, written: dict[str, Any], url: str | None) -> dict[str, Any]:
        if not isinstance(written.get("@import"), str):
            return written
        _, imported = self._supplied(written["@import"], url)
        if not isinstance(imported, dict) or "@import" in imported:
            raise ParseError("@import must name a context that is one object, with no @import")
        return imported | written

    def _with_settings(self, active: Context, written: dict[str, Any], is_remote: bool) -> Context:
        for key, (kind, wanted) in _SETTINGS.items():
            if key in written and not isinstance(written[key], kind):
                raise ParseError(f"in the @context, {key} must be {wanted}")
        if written.get("@version", 1.1) != 1.1:
            raise ParseError("in the @context, @version must be the number 1.1")
        if written.get("@direction") not in DIRECTIONS:
            raise ParseError('in the @context, @direction must be "ltr", "rtl" or null')
        result = replace(
            active,
            terms=dict(active.terms),
            language=written.get("@language", active.language),
            direction=written.get("@direction", active.direction),
        )
        if "@base" in written and not is_remote:
            base = written["@base"]
            result.base = None if base is None else self._absolute(base, result)
        if "@vocab" in written:
            name = written["@vocab"]
            name = None if name is None else result.expand(name)
            result.vocabulary = None if name is None else self._absolute(name, result)
        return result

    def _absolute(self, reference: str, context: Context) -> str:
        if is_absolute(reference):
            return reference
        if context.base is None:
            raise ParseError(f"<{shorten(reference)}> is relative, where the @base is null")
        if context.base == INHERITED:
            return str(self._reading.uri(reference, self._line))
        return resolve(reference, context.base)

    def _supplied(self, reference: str, url: str | None) -> tuple[str, Any]:
        """The address of a context, and what the user's file for it holds."""
        paths = self._reading.options.get("contexts") or {}
        address = resolve(reference, url) if url and has_scheme(url) else reference
        if address not in self._files:
            path = paths.get(address) or paths.get(reference)
            if path is None:
                raise ParseError(
                    f"the @context <{shorten(address, 200)}> is remote, and nothing is ever "
                    "fetched; supply it from a file with --context URL=FILE or contexts={url: path}"
                )
            file = Reading(Source.of(path), {"limits": self._reading.limits})
            try:
                file.document.decode(self._reading.notices)
                document = syntax.loads(file.document.text(), file.limits)
            except DcamError as error:
                raise error.at(file.source.name) from None
            is_object = isinstance(document, dict)
            self._files[address] = document.get("@context", document) if is_object else document
        return address, self._files[address]
