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
    r"""Count the properties, values, schemes and languages of many records, as ``dcam stats`` does.

    Args:
        inputs: One input or an iterable of them, of the kinds that `iter_records` lists.
        jobs: The number of worker processes, as in `convert`.
        values: A property, such as "dc:type", whose every value is to be counted exactly. The
            result's ``values()`` then lists them.
        on_warning: A function that gets each `DcamWarning`, as in `load`.
        **options: The reading options, which `load` explains, and ``on_error``, ``on_deleted``,
            ``on_progress`` and ``scheduler``, which `convert` explains.

    Returns:
        The `Statistics`. Its ``summary`` tells whether any record was skipped.

    Raises:
        FileError: An input does not exist, or the temporary folder is full.
        ModelError: ``values`` is neither a URI nor a prefixed name.
        DcamError: No record could be used, or the workers or the cluster failed. The error of a
            bad record or a wrong option is raised as in `iter_records`.
        ValueError: ``jobs`` is less than 1.
        TypeError: An argument is of the wrong type.

    Example:
        >>> import dcam_rdf as dcam
        >>> import io
        >>> sheet = io.StringIO("Title,Type\nEmma,Text\nNana,Text\nYork,Image\n")
        >>> list(dcam.stats(sheet, values="dc:type").values())
        [('Text', 2), ('Image', 1)]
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
