"""Giving JSON-LD the shape and the terms of a user's frame or context, with PyLD.

A frame leaves out whatever it does not reach, and PyLD does not say what that is. So the result is
read back and compared with the record, and each statement that is missing is a loss.
"""

from __future__ import annotations

import json
import os
import threading
from collections.abc import Mapping
from copy import deepcopy
from dataclasses import dataclass
from typing import Any

from dcam_rdf.errors import DcamError, EmptyError, FormatError, InstallationError, ParseError
from dcam_rdf.formats.json import syntax
from dcam_rdf.formats.opening import OpenSource
from dcam_rdf.formats.reading import Reading
from dcam_rdf.formats.records import Record
from dcam_rdf.formats.serializing import FrameSource
from dcam_rdf.formats.writing import Writing
from dcam_rdf.io.origins import absolute
from dcam_rdf.io.sources import Readable, Source
from dcam_rdf.model import DescriptionSet
from dcam_rdf.model.namespaces import short_name
from dcam_rdf.operations.difference import diff
from dcam_rdf.operations.merging import merge
from dcam_rdf.option_names import option

# The keywords that a frame may have at its top, and a context may not.
_KEYWORDS_OF_A_FRAME = frozenset(
    "@embed @explicit @graph @id @included @omitDefault @requireAll @reverse @type".split()
)
# PyLD keeps caches for the whole process, which two threads must not use at once.
_PYLD_LOCK = threading.Lock()


@dataclass(frozen=True)
class Frame:
    """A frame that is known to be usable. One with nothing but a context only renames."""

    document: dict[str, Any]
    name: str | None
    """The name of its file."""
    context_paths: Mapping[str, str]
    """The file that holds a copy of each remote context."""

    def apply(self, document: dict[str, object], writing: Writing) -> dict[str, object]:
        """The record's JSON-LD in this frame. ``writing`` is told what that has changed."""
        framed = self.framed(document)
        read_back = self._read_back(framed)
        if read_back is None:
            for description in writing.description_set:
                for statement in description.statements:
                    writing.lose(description, statement, "the frame matches nothing")
            return framed
        difference = diff(writing.description_set, read_back)
        for description, statement in difference.removed:
            writing.lose(description, statement, "what the frame leaves out")
        # A value that loses a part counts as removed and as added, so only new properties are told.
        changed = {statement.property for _, statement in difference.removed}
        for _, statement in difference.added:
            if statement.property not in changed:
                name = short_name(statement.property)
                writing.notices.note("frame-default", f"the frame adds a value of {name}")
        return framed

    def framed(self, document: dict[str, object]) -> dict[str, object]:
        jsonld = _pyld()
        options = {"documentLoader": self._supplied_context, "base": None}
        frame = deepcopy(self.document)  # PyLD may change what it is given.
        try:
            with _PYLD_LOCK:
                if frame.keys() == {"@context"}:
                    result: dict[str, object] = jsonld.compact(document, frame, options)
                else:
                    result = jsonld.frame(document, frame, options)
        except RecursionError:
            raise FormatError("the record is nested too deeply for a frame") from None
        except Exception as error:  # PyLD raises Python's own errors too, if a frame is odd.
            raise self._refusal(error) from None
        return result

    def _supplied_context(self, url: str, options: object = None) -> dict[str, object]:
        """PyLD calls this in the place of fetching."""
        if url not in self.context_paths:
            advice = f"put it in the frame itself, or in converting give {option('contexts')}"
            raise FormatError(f"the context <{url}> is remote, and nothing is fetched; {advice}")
        context = _json_in(self.context_paths[url])
        return {"contextUrl": None, "documentUrl": url, "document": context}

    def _refusal(self, error: BaseException) -> DcamError:
        """PyLD wraps the cause in an error for each step that was under way."""
        while error.__cause__ and not isinstance(error, DcamError):
            error = error.__cause__
        if isinstance(error, DcamError):
            return error.at(self.name)
        cause = error.args[0] if error.args else type(error).__name__
        return FormatError(f"the frame cannot be used: {cause}", source=self.name)

    def _read_back(self, framed: dict[str, object]) -> DescriptionSet | None:
        source = Source.from_data(json.dumps(framed))
        opened = OpenSource(source, {"format": "jsonld", "contexts": self.context_paths})
        try:
            sets = [item.description_set for item in opened.items() if isinstance(item, Record)]
        except EmptyError:
            return None
        except DcamError as error:
            problem = f"what the frame gives cannot be read back: {error.message}"
            raise FormatError(problem, source=self.name) from None
        return merge(*sets) if sets else None


def load_frame(given: FrameSource, contexts: Mapping[str, str | os.PathLike[str]]) -> Frame:
    """Read a frame or a context, and try it, so that a bad one is refused before any record."""
    name = None
    document: object
    if isinstance(given, Mapping):
        document = dict(given)
    else:
        source = Source.of(given)
        name = source.name
        document = _json_in(source)
    if not isinstance(document, dict):
        raise FormatError("a frame or a context is one JSON object", source=name)
    if _is_bare_context(document):
        document = {"@context": document}
    context_paths = {url: absolute(os.fspath(path)) for url, path in contexts.items()}
    frame = Frame(deepcopy(document), name, context_paths)
    frame.framed({})
    return frame


def _is_bare_context(document: dict[str, Any]) -> bool:
    """Without a context, a frame can say nothing but by its keywords and by URIs in full."""
    if "@context" in document or not _KEYWORDS_OF_A_FRAME.isdisjoint(document):
        return False
    return not any("://" in key for key in document)


def _json_in(file: Readable | Source) -> object:
    source = file if isinstance(file, Source) else Source.of(file)
    try:
        reading = Reading(source, {})
        reading.document.decode(reading.notices)
        return syntax.loads(reading.document.text(), reading.limits)
    except ParseError as error:
        raise error.at(source.name) from None


def _pyld() -> Any:
    try:
        from pyld import jsonld
    except ImportError:
        message = "a frame needs PyLD: install dcam-rdf with the extra [frame]"
        raise InstallationError(message) from None
    return jsonld
