"""Loading the user's SHACL shapes."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Literal, get_args

from dcam_rdf.api.vocabularies import Data, record_of
from dcam_rdf.collection.guard import origins_of
from dcam_rdf.notices import WarningHandler, warnings_to

if TYPE_CHECKING:
    from dcam_rdf.validation.shapes.loaded import Shapes

EngineName = Literal["pyshacl", "fast"]
ENGINES = get_args(EngineName)


def load_shapes(
    sources: Data | Sequence[Data],
    *,
    background: Data | Sequence[Data] | None = None,
    engine: EngineName | None = None,
    on_warning: WarningHandler | None = None,
) -> Shapes:
    """Read, check and compile SHACL shapes, once for any number of calls, threads and workers.

    Whatever the shapes ask for that cannot be checked is a finding in each report that uses them.

    Args:
        sources: A path, a file object, an rdflib graph or a description set, or a sequence of
            these. The graphs of each are taken together.
        background: Classes and code lists that the shapes see together with each record, and that
            are not checked themselves. It is given in the same ways as ``sources``.
        engine: What runs SHACL Core: "fast", which is our own and the default, or "pyshacl". Both
            give the same findings, and both leave SPARQL and the advanced features to pyshacl.
        on_warning: A function that gets each `DcamWarning` about reading the files, as in `load`.

    Returns:
        The `Shapes`, to give to `validate` or `write_report` as ``shapes``.

    Raises:
        ProfileError: The shapes cannot be used.
        DcamError: A source cannot be read, for one of the causes that `load` lists.
        ValueError: There is no source, or ``engine`` is unknown.
        TypeError: A source is of the wrong type.

    Example:
        >>> import dcam_rdf as dcam
        >>> from io import StringIO
        >>> text = '''@prefix sh: <http://www.w3.org/ns/shacl#> .
        ... @prefix dc: <http://purl.org/dc/elements/1.1/> .
        ... [] sh:targetSubjectsOf dc:creator ;
        ...     sh:property [ sh:path dc:title ; sh:minCount 1 ] .'''
        >>> shapes = dcam.load_shapes(StringIO(text))
        >>> record = dcam.DescriptionSet.from_dict({"dc:creator": "Jane Austen"})
        >>> [finding.rule for finding in dcam.validate(record, shapes=shapes).findings]
        ['shacl-min-count']
    """
    from dcam_rdf.validation.shapes.loaded import Shapes

    checked_engine(engine)
    shapes_sources = as_list(sources)
    background_sources = as_list(background)
    if not shapes_sources:
        raise ValueError("no source of shapes is given")
    if any(isinstance(source, Shapes) for source in shapes_sources):
        raise TypeError("loaded Shapes cannot be joined with others; load all their files at once")
    origins = tuple(origins_of(shapes_sources + background_sources))
    with warnings_to(on_warning):
        background_records = [record_of(data) for data in background_sources]
        shapes_records = [record_of(data, lines=True) for data in shapes_sources]
    return Shapes(shapes_records, background_records, engine, origins)


def checked_engine(engine: EngineName | None) -> EngineName | None:
    if engine not in (None, *ENGINES):
        raise ValueError(f"engine must be {' or '.join(ENGINES)}")
    return engine


def as_list(sources: object) -> list[Any]:
    if sources is None:
        return []
    if isinstance(sources, Sequence) and not isinstance(sources, str | bytes | bytearray):
        return list(sources)
    return [sources]
