"""Counting what many records hold."""

from __future__ import annotations

from typing import Unpack

from dcam_rdf.collection.finding import Inputs
from dcam_rdf.collection.run import Run, RunOptions
from dcam_rdf.collection.statistics import CountJob, Statistics
from dcam_rdf.model.prefixes import as_property
from dcam_rdf.notices import WarningHandler, warnings_to


def stats(
    inputs: Inputs,
    *,
    jobs: int | None = 1,
    values: str | None = None,
    on_warning: WarningHandler | None = None,
    **options: Unpack[RunOptions],
) -> Statistics:
    """Count the properties, schemes, languages and values of any number of records.

    ``values`` is a property whose every value is to be counted. The inputs and the other options
    are those of `convert`.
    """
    with warnings_to(on_warning):
        listed_property = (
            None if values is None else str(as_property(values, role="the property to list"))
        )
        statistics = Statistics(listed_property)
        with Run(inputs, jobs, **options) as run:
            found = run.find_inputs()
            for result in run.results(found, CountJob(listed_property)):
                statistics.add(result.product)
            run.require_something()
        statistics.summary = run.finish()
    return statistics
