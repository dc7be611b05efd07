"""Reading those children of ``rdf:RDF`` whose pieces are all plain, straight from their text.

Most RDF/XML that programs write is plain, and is read here much faster than by expat and the
grammar. The triples and their lines are the same. Nothing is repaired or reported here: at
the first doubt the reading stops, and the whole child is left to them.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from operator import length_hint

from rdflib import URIRef

from dcam_rdf.formats.rdf.rdfxml.plain.pieces import Scope, pieces_in
from dcam_rdf.formats.rdf.rdfxml.plain.shapes import NotPlain
from dcam_rdf.io.limits import Limits
from dcam_rdf.mapping.triples import LightNode, LightTriple
from dcam_rdf.model.namespaces import RDF_TYPE

_START_TAG = re.compile("<(?!/)")
_SHORT = 300  # a longer piece seldom comes again
_LONGEST = 1 << 20


class PlainChildren:
    """Takes the text that follows the start tag of ``rdf:RDF``, or the end of one of its children,
    on the given line. The text has no CR, and no character that XML forbids."""

    def __init__(self, scope: Scope, blanks: Iterator[str], line: int, limits: Limits) -> None:
        self._pieces, self._blanks, self._line = pieces_in(scope), blanks, line
        self._end_of_root = f"</{scope.name}>"
        self._longest = min(_LONGEST, limits.literal)
        self._deepest = limits.depth - 2  # the root and an innermost element are never in `_names`
        self.has_stopped = self._deepest < 0
        self._ahead = ""  # what has been taken but not yet walked
        # The child that is being read: its text and triples so far, and its open elements.
        self._texts: list[str] = []
        self._triples: list[LightTriple[int]] = []
        self._names: list[str] = []
        self._subjects: list[LightNode | None] = [None]  # None where a node is due, not a property
        self._awaited: tuple[LightNode, URIRef, int] | None = (
            None  # a triple that lacks only that node
        )

    @property
    def rest(self) -> str:
        """The text that has given no triples."""
        return "".join(self._texts)

    def read(self, text: str) -> tuple[str, list[LightTriple[int]]]:
        """The text and the triples of the children that are now whole."""
        self._texts.append(text)
        pieces = self._whole_pieces(text)
        pieces_done, triples_done = self._walk(pieces)
        if not pieces_done:
            return "", []
        unfinished = "<".join(["", *pieces[pieces_done:]]) + self._ahead
        text, triples = self.rest.removesuffix(unfinished), self._triples[:triples_done]
        self._texts, self._triples = [unfinished], self._triples[triples_done:]
        return text, triples

    def _whole_pieces(self, text: str) -> list[str]:
        inside, end_of_root, after = (self._ahead + text).partition(self._end_of_root)
        space, *pieces = _START_TAG.split(inside)
        if self.has_stopped or space.strip() or len(inside) > self._longest:
            self.has_stopped = True
            return []
        self._line += space.count("\n")
        if end_of_root:
            self._ahead, self.has_stopped = end_of_root + after, True
        elif pieces:
            self._ahead = f"<{pieces.pop()}"  # it may go on in the next text
        return pieces

    def _walk(self, pieces: list[str]) -> tuple[int, int]:
        """Gives the number of pieces, and of triples, up to the end of the last whole child."""
        names, subjects, awaited, line = self._names, self._subjects, self._awaited, self._line
        as_node, as_property, as_short_property = self._pieces
        blanks, add = self._blanks, self._triples.append
        subject, unread, done = subjects[-1], iter(pieces), (0, 0)
        try:
            for piece in unread:
                if subject:
                    meaning = (
                        as_short_property(piece) if len(piece) < _SHORT else as_property(piece)
                    )
                    predicate, term, (opened, closed, line_ends) = meaning
                    if term is None:
                        awaited, subject = (subject, predicate, line), None
                    elif opened:
                        owner, subject = subject, next(blanks)
                        add((owner, predicate, subject, line))
                    else:
                        add((subject, predicate, term, line))
                else:
                    node, kind, (opened, closed, line_ends) = as_node(piece)
                    node = node or next(blanks)
                    if awaited:
                        add((awaited[0], awaited[1], node, awaited[2]))
                    elif names:
                        raise NotPlain  # a second node in one property
                    if kind:
                        add((node, RDF_TYPE, kind, line))
                    awaited, subject = None, node if opened else None
                line += line_ends
                if opened:
                    names.append(opened)
                    subjects.append(subject)
                    if len(names) > self._deepest:
                        raise NotPlain
                elif closed or not names:
                    depth = len(names) - len(closed)
                    if names[depth:] != closed:
                        raise NotPlain
                    del names[depth:], subjects[depth + 1 :]
                    subject = subjects[depth]
                    if not depth:
                        done = len(pieces) - length_hint(unread), len(self._triples)
        except NotPlain:
            self.has_stopped = True
        self._awaited, self._line = awaited, line
        return done
