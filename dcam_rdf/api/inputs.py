"""What may be given as input: files, folders, archives and records, singly or in any iterable."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sized
from typing import TypeAlias

from rdflib import Graph

from dcam_rdf.collection.entries import Input
from dcam_rdf.errors import EmptyError
from dcam_rdf.formats.records import Record
from dcam_rdf.io.sources import Readable, Source
from dcam_rdf.mapping.graphs import map_graph
from dcam_rdf.model import DescriptionSet
from dcam_rdf.notices import Notices

One: TypeAlias = Readable | Source | Record | DescriptionSet | Graph
Inputs: TypeAlias = One | Iterable[One]


def each_of(given: Inputs) -> Iterable[One]:
    """Some kinds of input are iterable themselves, and are one input all the same."""
    kinds = str, bytes, os.PathLike, DescriptionSet, Graph, Mapping
    is_one = isinstance(given, kinds) or hasattr(given, "read") or not isinstance(given, Iterable)
    return [given] if is_one else given  # type: ignore[return-value, list-item]


def inputs_of(given: Inputs, *, strict: bool) -> Iterable[Input]:
    """A list, unless an iterator is given, which is not read ahead."""
    several = each_of(given)
    inputs = (_input(one, strict) for one in several)
    return list(inputs) if isinstance(several, Sized) else inputs


def _input(given: One, strict: bool) -> Input:
    if isinstance(given, Source | Record):
        return given
    if isinstance(given, str | os.PathLike):
        return os.fsdecode(given)
    if isinstance(given, DescriptionSet):
        return Record(given)
    if isinstance(given, Graph):
        notices = Notices(strict=strict)
        try:
            return Record(map_graph(given, notices), notices=tuple(notices.drain()))
        except EmptyError as error:
            return error
    if not hasattr(given, "read"):
        wanted = "a path, a file object, a Record, a DescriptionSet or an rdflib Graph"
        raise TypeError(f"an input must be {wanted}, not {type(given).__name__}")
    return Source.from_stream(given)
