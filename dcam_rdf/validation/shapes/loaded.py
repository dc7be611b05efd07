"""The user's shapes and their background, read and made ready once."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from copy import copy
from typing import TYPE_CHECKING, Any

from dcam_rdf.errors import ProfileError, counted
from dcam_rdf.formats.records import Record
from dcam_rdf.mapping.to_rdf import to_triples, triples_with_lines
from dcam_rdf.mapping.triples import LightTriple
from dcam_rdf.validation.findings import Finding
from dcam_rdf.validation.shapes import features, syntax
from dcam_rdf.validation.shapes.describing import BlankDescriber
from dcam_rdf.validation.shapes.explaining import Demands
from dcam_rdf.validation.shapes.fast_engine import FastEngine
from dcam_rdf.validation.shapes.focus import Recursion, Targets
from dcam_rdf.validation.shapes.graphs import IndexedGraph, scoped
from dcam_rdf.validation.shapes.model import FileLine, ShapesGraph

if TYPE_CHECKING:
    from dcam_rdf.validation.shapes.reference_engine import ReferenceEngine


class Shapes:
    r"""SHACL shapes and their background, which are read, checked and compiled already.

    `load_shapes` makes them, and `validate` and `write_report` take them as ``shapes``. They cannot
    be changed, so any number of calls, threads and workers may share them.

    Attributes:
        name: The names of their files, or "the shapes" if they came from none.

    Example:
        >>> import dcam_rdf as dcam
        >>> from io import StringIO
        >>> text = "[] a <http://www.w3.org/ns/shacl#NodeShape> ."
        >>> dcam.load_shapes(StringIO(text))
        <Shapes: 1 shape from <stream>>
    """

    name: str

    def __init__(
        self,
        _shapes: Sequence[Record],
        _background: Sequence[Record],
        _engine: str | None,
        _origins: tuple[object, ...],
    ) -> None:
        self._files = [record.file for record in _shapes if record.file]
        self.name = ", ".join(dict.fromkeys(self._files)) or "the shapes"
        self._engine = _engine
        # The files of the shapes and the background, which no output may replace.
        self._origins = _origins
        triples = IndexedGraph[FileLine]()
        prefixes: dict[str, str] = {}
        self._warnings_of_files: list[Finding] = []
        for number, record in enumerate(_shapes):
            prefixes = {**record.description_set.prefixes, **prefixes}
            own_triples = list(scoped(_with_positions(record), f"shape{number}"))
            self._warnings_of_files += features.warn_if_no_shapes(own_triples, record.file)
            triples.add(own_triples)
        features.refuse_fetching(triples)
        self._ready = ReadyShapes(self.name, triples, prefixes, _engine == "pyshacl")
        self._background: IndexedGraph[None] | None = None
        self._background_count = 0
        self._add_background(_background)

    def _add_background(self, records: Sequence[Record]) -> None:
        """Lay more over the background, which others may share and which is left as it is."""
        if records:
            self._background = IndexedGraph(self._background)
            for record in records:
                scope = f"known{self._background_count}"
                self._background.add(scoped(_without_origins(record), scope))
                self._background_count += 1
            self._files = self._files + [record.file for record in records if record.file]
        unmet = features.omissions(self._ready.shapes, self._background, self._files)
        # These are the warnings that hold for every record.
        self._omissions = [*self._warnings_of_files, *unmet, *self._ready.syntax_warnings]

    def _with(self, background: Sequence[Record], engine: str | None) -> Shapes:
        """The same shapes, with what one call adds to them."""
        other = copy(self)
        other._engine = engine or self._engine
        if background:
            other._add_background(background)
        return other

    def __repr__(self) -> str:
        return f"<Shapes: {counted(len(self._ready.shapes.shapes), 'shape')} from {self.name}>"


class ReadyShapes:
    """All that is made from the triples of the shapes. Only the triples travel to a worker."""

    def __init__(
        self,
        name: str,
        triples: IndexedGraph[FileLine],
        prefixes: dict[str, str],
        wants_pyshacl: bool = False,
    ) -> None:
        self._arguments = name, triples, prefixes
        self.name = name
        self.shapes = ShapesGraph(triples, prefixes)
        self.syntax_warnings = syntax.check(self.shapes)
        all_shapes = self.shapes.shapes.values()
        self.faults = syntax.FaultyShapes(self.shapes)
        self.recursion = Recursion(all_shapes)
        self.targets = Targets(self.shapes)
        self.demands = Demands(self.shapes)
        self.describer = BlankDescriber(triples)

        self.goes_beyond_core = features.goes_beyond_core(triples)
        self._reference_engine: ReferenceEngine | None = None
        needs_pyshacl = self.goes_beyond_core or wants_pyshacl
        beyond_core = self.reference_engine().beyond_core if needs_pyshacl else ()
        self.fast_engine = FastEngine(all_shapes, self.recursion, beyond_core)

    def reference_engine(self) -> ReferenceEngine:
        """It is made when it is first asked for, since pyshacl is slow to import."""
        from dcam_rdf.validation.shapes.reference_engine import ReferenceEngine

        if self._reference_engine is None:
            try:
                self._reference_engine = ReferenceEngine(self.shapes, self.recursion)
            except ProfileError as error:
                raise error.at(self.name) from None
        return self._reference_engine

    def __reduce__(self) -> tuple[Any, ...]:
        return ReadyShapes, self._arguments


def _with_positions(record: Record) -> Iterator[LightTriple[FileLine]]:
    for subject, predicate, term, line in triples_with_lines(record.description_set, record.lines):
        yield subject, predicate, term, FileLine(record.file, int(line) or None)


def _without_origins(record: Record) -> Iterator[LightTriple[None]]:
    for subject, predicate, term, _ in to_triples(record.description_set):
        yield subject, predicate, term, None
