"""Reading an input as one description set, for the commands that need no more."""

from __future__ import annotations

from dcam_rdf.cli.display import Display
from dcam_rdf.cli.streams import say
from dcam_rdf.collection.jobs import ReadJob
from dcam_rdf.errors import EmptyError
from dcam_rdf.formats.reading import ReadOptions
from dcam_rdf.model import DescriptionSet
from dcam_rdf.operations.merging import merge


def read_whole(name: str, reading: ReadOptions) -> tuple[DescriptionSet, int]:
    """All the input's records, merged, and the exit status so far. A bad record ends the run."""
    with Display(fail_fast=True) as display, display.run([name], reading) as run:
        sets = [
            result.product.description_set for result in run.results(run.find_inputs(), ReadJob())
        ]
    status = display.finish(run.finish(), None, strict=reading["strict"])
    if not sets:
        raise EmptyError("there is no record", source=name)
    if sets[1:]:
        say(f"{name}: its {len(sets):,} records are taken together, as one description set")
    return merge(*sets), status
