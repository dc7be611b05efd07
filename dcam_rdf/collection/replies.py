"""What a worker sends back for a batch: its outcomes, and any error that then ended it.

An error of the user's, from a transform, should reach the caller as it would without workers. But
`pickle` drops its traceback and its cause, refuses one that holds a lock, and calls its class with
arguments that it may not take. So such an error is taken apart here, and put together again.
"""

from __future__ import annotations

import io
import pickle
import sys
import traceback
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache
from types import FrameType, TracebackType
from typing import Any, TypeAlias

from dcam_rdf.collection.inputs import InputItem
from dcam_rdf.collection.processing import BatchFunction, Outcome

# The file, the line and the function of each frame, from the outermost.
_Frames: TypeAlias = list[tuple[str, int, str]]


def reply_to(batch: Sequence[InputItem], function: BatchFunction) -> bytes:
    """Run a batch, in a worker."""
    outcomes: list[Outcome] = []
    try:
        for outcome in function(batch):
            outcomes.append(outcome)
    except (Exception, SystemExit) as error:
        return _pickled(outcomes, error)
    return _pickled(outcomes, None)


def unpickling(pickled_function: bytes) -> BatchFunction:
    """The function, unpickled at its first call, so that a failure to do so is a reply too."""

    @cache
    def function() -> BatchFunction:
        unpickled: BatchFunction = pickle.loads(pickled_function)
        return unpickled

    return lambda batch: function()(batch)


def outcomes_in(reply: bytes) -> Iterator[Outcome]:
    """A batch's outcomes, in the main process. An error that ended it is raised in its turn."""
    outcomes, error = pickle.loads(reply)
    yield from outcomes
    if error is not None:
        raise error


def _pickled(outcomes: list[Outcome], error: BaseException | None) -> bytes:
    stream = io.BytesIO()
    _ReplyPickler(stream, pickle.HIGHEST_PROTOCOL).dump((outcomes, error))
    return stream.getvalue()


class _ReplyPickler(pickle.Pickler):
    def reducer_override(self, thing: Any) -> Any:
        if not isinstance(thing, BaseException) or type(thing).__module__.startswith("dcam_rdf."):
            return NotImplemented
        frames = [
            (_file_of(frame), line, frame.f_code.co_name)
            for frame, line in traceback.walk_tb(thing.__traceback__)
        ]
        words = "".join(traceback.format_exception_only(thing)).strip()
        links = {
            "__cause__": thing.__cause__,
            "__context__": thing.__context__,
            "__suppress_context__": thing.__suppress_context__,
        }
        # The links are set afterwards, as state, since they may lead back to the error.
        return _rebuilt, (_essence_of(thing), words, frames), links, None, None, _set_links


def _file_of(frame: FrameType) -> str:
    """A function that `cloudpickle` has brought to the worker knows only its module's file."""
    name = frame.f_code.co_filename
    return frame.f_globals.get("__file__", name) if name == "<dynamic-code>" else name


def _essence_of(error: BaseException) -> bytes:
    """The error pickled whole if it comes back the same, and else as much of it as can be."""
    import cloudpickle  # Unlike `pickle`, it takes a class from a script or a notebook.

    def travels(thing: object) -> bool:
        try:
            copy = pickle.loads(cloudpickle.dumps(thing))
            return thing is not error or (type(copy), str(copy)) == (type(error), str(error))
        except Exception:
            return False

    essence: object = error
    if not travels(error):
        arguments = tuple(one if travels(one) else repr(one) for one in error.args)
        attributes = {name: value for name, value in vars(error).items() if travels(value)}
        essence = (type(error), arguments, attributes) if travels(type(error)) else None
    pickled: bytes = cloudpickle.dumps(essence)
    return pickled


def _rebuilt(essence: bytes, words: str, frames: _Frames) -> BaseException:
    error: BaseException = RuntimeError(words)
    with suppress(Exception):  # Its class may be one that only the worker has.
        error = _from_essence(pickle.loads(essence))
    if words not in "".join(traceback.format_exception_only(error)):
        error.add_note(f"In the worker, this was: {words}")
    return error.with_traceback(_traceback_through(frames))


def _from_essence(essence: Any) -> BaseException:
    if isinstance(essence, BaseException):
        return essence
    kind, arguments, attributes = essence
    error: BaseException = kind.__new__(kind)
    error.args = arguments
    vars(error).update(attributes)
    return error


def _set_links(error: BaseException, links: dict[str, object]) -> None:
    for name, value in links.items():
        setattr(error, name, value)


def _traceback_through(frames: _Frames) -> TracebackType | None:
    """A traceback with these places. A frame can only be had by running code that claims them."""
    inner = None
    for file, line, function in reversed(frames):
        code = compile("get_frame()", file, "eval").replace(co_name=function)
        frame = eval(code, {"get_frame": sys._getframe})
        inner = TracebackType(inner, frame, -1, line)
    return inner
