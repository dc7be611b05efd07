"""Reading those children of ``rdf:RDF`` whose tags are all plain, straight from their text.

Most RDF/XML that programs write is plain, and is read here in half the time that expat and the
grammar take. The triples and their lines are the same. Nothing is repaired or reported here: at
the first doubt the reading stops, and the whole child is left to them.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from operator import length_hint

from rdflib import URIRef

from dcam_rdf.formats.limits import Limits
from dcam_rdf.formats.rdf.rdfxml_tags import NODE_FOLLOWS, SHORT, NotPlain, Scope, tags_in
from dcam_rdf.model.namespaces import RDF_TYPE
from dcam_rdf.model.triples import Node, Triple

_START_TAG = re.compile("<(?!/)")
_LONGEST = 1 << 20


class PlainChildren:
    """Takes the text that follows the start tag of ``rdf:RDF``, or the end of one of its children,
    on the given line."""

    def __init__(self, scope: Scope, blanks: Iterator[str], line: int, limits: Limits) -> None:
        self._tags, self._blanks, self._line = tags_in(scope), blanks, line
        self._end_of_root = f"</{scope.name}>"
        self._longest = min(_LONGEST, limits.literal)
        self._deepest = limits.depth - 2  # the root and an innermost element are not among `_open`
        self.has_stopped = self._deepest < 0
        self._ahead = ""  # the last piece, which may go on in the next text
        # The child that is being read: its text and triples so far, and its open elements.
        self._texts: list[str] = []
        self._triples: list[Triple[int]] = []
        self._open: list[str] = []
        self._subjects: list[Node | None] = [None]  # None where a node is due, not a property
        self._awaited: tuple[Node, URIRef, int] | None = None  # a triple that lacks only that node

    @property
    def rest(self) -> str:
        """The text that has given no triples."""
        return "".join(self._texts)

    def read(self, text: str) -> tuple[str, list[Triple[int]]]:
        """The text and the triples of the children that are now whole."""
        self._texts.append(text)
        inside, *end_of_root = (self._ahead + text).partition(self._end_of_root)
        before, *pieces = _START_TAG.split(inside)
        if self.has_stopped or before.strip() or len(inside) > self._longest:
            self.has_stopped = True
            return "", []
        self._line += before.count("\n")
        self.has_stopped = any(end_of_root)
        self._ahead = (
            f"<{pieces.pop()}" if pieces and not self.has_stopped else "".join(end_of_root)
        )
        left, whole = self._walk(pieces)
        if left == len(pieces):
            return "", []
        text = self.rest
        end = len(text) - len(self._ahead) - left - sum(map(len, pieces[len(pieces) - left :]))
        triples = self._triples[:whole]
        self._texts, self._triples = [text[end:]], self._triples[whole:]
        return text[:end], triples

    def _walk(self, pieces: list[str]) -> tuple[int, int]:
        """Gives how many pieces follow the last whole child, and how many triples do not."""
        open, subjects, awaited, line = self._open, self._subjects, self._awaited, self._line
        tags, blanks, add = self._tags, self._blanks, self._triples.append
        as_node, as_property, as_known = tags.node, tags.property, tags.known_property
        subject, unread, whole = subjects[-1], iter(pieces), (len(pieces), 0)
        try:
            for piece in unread:
                if subject:
                    meaning = as_known(piece) if len(piece) < SHORT else as_property(piece)
                    predicate, term, (opened, closed, line_ends) = meaning
                    if term is NODE_FOLLOWS:
                        awaited, subject = (subject, predicate, line), None
                    elif opened:
                        add((subject, predicate, subject := next(blanks), line))
                    else:
                        add((subject, predicate, term, line))
                else:
                    node, kind, (opened, closed, line_ends) = as_node(piece)
                    node = node or next(blanks)
                    if awaited:
                        add((awaited[0], awaited[1], node, awaited[2]))
                    elif open:
                        raise NotPlain  # a second node in one property
                    if kind:
                        add((node, RDF_TYPE, kind, line))
                    awaited, subject = None, node if opened else None
                line += line_ends
                if opened:
                    open.append(opened)
                    subjects.append(subject)
                    if len(open) > self._deepest:
                        raise NotPlain
                elif closed or not open:
                    depth = len(open) - len(closed)
                    if open[depth:] != closed:
                        raise NotPlain
                    del open[depth:], subjects[depth + 1 :]
                    subject = subjects[depth]
                    if not depth:
                        whole = length_hint(unread), len(self._triples)
        except NotPlain:
            self.has_stopped = True
        self._awaited, self._line = awaited, line
        return whole
