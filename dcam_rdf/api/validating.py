"""The functions that draw on several layers: validating anything, and loading a vocabulary."""

from __future__ import annotations

import os
from collections.abc import Collection, Iterator
from typing import TYPE_CHECKING, Unpack

from rdflib import Graph

from dcam_rdf.api.records import run_here
from dcam_rdf.collection.entries import PassedOver
from dcam_rdf.collection.jobs import ValidateJob
from dcam_rdf.collection.work import Done
from dcam_rdf.errors import DcamError, EmptyError
from dcam_rdf.formats.load import load
from dcam_rdf.formats.reading import ReadOptions, check_options
from dcam_rdf.formats.records import Record
from dcam_rdf.io.sources import Readable
from dcam_rdf.mapping.graphs import from_graph, map_graph
from dcam_rdf.mapping.merging import merge
from dcam_rdf.model import DescriptionSet
from dcam_rdf.notices import Notices
from dcam_rdf.validation.findings import Finding, Report
from dcam_rdf.validation.validator import Check, Validator
from dcam_rdf.vocabulary.vocabularies import Vocabulary

if TYPE_CHECKING:
    from dcam_rdf.profiles.templates import Profile

Data = Graph | DescriptionSet | Readable


def validate(
    data: Data | Record,
    *,
    shapes: Data | list[Data] | None = None,
    profile: Profile | Readable | None = None,
    lint: bool = False,
    vocabulary: Vocabulary | None = None,
    ignore: Collection[str] = (),
    exhaustive: bool = False,
    **options: Unpack[ReadOptions],
) -> Report:
    """Check that data is a well-formed description set, and whatever else is asked for.

    ``data`` is a graph, a description set, a record, a file object, or the path of a file, folder
    or archive. Findings in files have lines. ``shapes`` are the user's own SHACL, ``profile`` is a
    DSP or DCTAP, and ``ignore`` names rules. ``exhaustive`` has pyshacl look at every node. The
    other options are those of `load`; repairs are findings, so ``strict`` has nothing to refuse.
    """
    if profile is not None:
        from dcam_rdf.profiles import loading, templates

        if not isinstance(profile, templates.Profile):
            profile = loading.load_profile(profile, vocabulary=vocabulary)
    listed = [] if shapes is None else shapes if isinstance(shapes, list) else [shapes]
    validator = validator_for(listed, profile, lint, vocabulary, ignore, exhaustive)
    return Report(tuple(_findings(data, validator, options)))


def validator_for(
    shapes: Collection[Data],
    profile: Profile | None,
    lint: bool,
    vocabulary: Vocabulary | None,
    ignore: Collection[str],
    exhaustive: bool,
) -> Validator:
    checks: list[Check] = []
    if shapes:
        from dcam_rdf.validation.own_shapes import OwnShapes

        names = [os.fspath(one) for one in shapes if isinstance(one, str | os.PathLike)]
        checks.append(
            OwnShapes(merge(list(map(_description_set, shapes))), ", ".join(names) or None)
        )
    if profile:
        from dcam_rdf.profiles.checker import ProfileCheck

        checks.append(ProfileCheck(profile))
    if lint:
        from dcam_rdf.validation.lint import Lint

        checks.append(Lint(vocabulary))
    return Validator(checks, exhaustive, (ignore,) if isinstance(ignore, str) else tuple(ignore))


def _findings(data: Data | Record, validator: Validator, options: ReadOptions) -> Iterator[Finding]:
    check_options(options)
    if isinstance(data, Graph):
        notices = Notices()
        try:
            record = Record(map_graph(data, notices), notices=tuple(notices.drain()))
        except EmptyError as error:
            yield from validator.findings(error)
        else:
            yield from validator.findings(record)
    elif isinstance(data, DescriptionSet | Record):
        yield from validator.findings(data if isinstance(data, Record) else Record(data))
    else:
        for outcome in run_here([data], ValidateJob(validator), {**options, "strict": False}):
            if isinstance(outcome, Done):
                yield from outcome.result.findings
            elif not isinstance(outcome, PassedOver):
                yield from validator.findings(outcome)


def _description_set(data: Data) -> DescriptionSet:
    if isinstance(data, DescriptionSet):
        return data
    return from_graph(data) if isinstance(data, Graph) else load(data)


def load_vocabulary(*sources: Data) -> Vocabulary:
    """The terms that RDF Schemas declare. As ``vocabulary=``, they add to the built-in ones."""
    vocabulary = Vocabulary()
    for source in sources:
        terms = Vocabulary.from_description_set(_description_set(source))
        if not terms:
            name = os.fspath(source) if isinstance(source, str | os.PathLike) else None
            raise DcamError("this declares no property, class or encoding scheme", source=name)
        vocabulary |= terms
    return vocabulary
