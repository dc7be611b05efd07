"""Running batches elsewhere. Local processes and a Dask cluster share one interface."""

from __future__ import annotations

import multiprocessing
import pickle
import queue
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent import futures
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import partial
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from typing import Protocol, TypeAlias

from dcam_rdf.collection.inputs import InputItem
from dcam_rdf.collection.processing import BatchFunction, Outcome, collect_garbage_rarely
from dcam_rdf.errors import DcamError

_ENDINGS = {signal.SIGINT, signal.SIGTERM}
_GLANCE = 0.2  # seconds
_NO_START = (
    "a worker could not start. It imports the main script anew, so a script that uses jobs must "
    'do its work under `if __name__ == "__main__":`'
)
PendingBatch: TypeAlias = Callable[[], list[Outcome]]


class WorkerDiedError(Exception):
    """The worker ended while it had the batch."""


class Executor(Protocol):
    @property
    def width(self) -> int:
        """How many batches can run at once."""

    def submit(self, batch: Sequence[InputItem]) -> PendingBatch:
        """Start a batch. Calling the result waits for it, and may raise `WorkerDiedError`."""

    def close(self) -> None:
        """Stop at once, whatever is still running."""


class LocalExecutor:
    """A thread for each process, and a pipe to each.

    With a pipe of its own, a worker's death is always seen as the end of that pipe. The standard
    pool shares one queue, and hangs when a worker is killed while writing to it.
    """

    def __init__(self, task: BatchFunction, width: int) -> None:
        self._task, self.width = task, width
        self._lock, self._is_closed = threading.Lock(), False
        self._workers: dict[Connection, BaseProcess] = {}
        self._untaught: dict[Connection, tuple[BaseProcess, bytes]] = {}
        self._idle: queue.SimpleQueue[Connection] = queue.SimpleQueue()
        self._threads = ThreadPoolExecutor(width)
        # Forking is quick, but safe only while this process has no other thread.
        method = "fork" if sys.platform == "linux" and threading.active_count() == 1 else "spawn"
        for _ in range(width):
            self._start(method)

    def _start(self, method: str) -> None:
        ours, theirs = multiprocessing.Pipe()
        inherited = [*self._workers, ours] if method == "fork" else []
        task, packed = (self._task, b"") if method == "fork" else (None, _packed(self._task))
        context = multiprocessing.get_context(method)
        process = context.Process(target=_serve, args=(theirs, inherited, task), daemon=True)  # type: ignore[attr-defined]
        if not self._is_closed:
            with _interrupts_held():
                process.start()
                self._workers[ours] = process
            if packed:
                self._untaught[ours] = process, packed
        theirs.close()
        self._idle.put(ours)

    def submit(self, batch: Sequence[InputItem]) -> PendingBatch:
        return partial(_result, self._threads.submit(self._run, batch))

    def _teach(self, pipe: Connection, process: BaseProcess, packed: bytes) -> None:
        """Give a spawned worker its task, once it has shown that it runs."""
        # On Windows the pipe of a worker that died before it took hold of it never ends.
        wait([pipe, process.sentinel])
        with suppress(EOFError, OSError):
            if pipe.poll():
                pipe.recv()
                pipe.send(packed)
                return
        process.join()
        if process.exitcode == 1:  # as after an exception
            pipe.close()
            self._idle.put(pipe)  # or the next batch would wait for one for ever
            raise DcamError(_NO_START)
        raise EOFError

    def _run(self, batch: Sequence[InputItem]) -> list[Outcome]:
        pipe = self._idle.get()
        try:
            if untaught := self._untaught.pop(pipe, None):
                self._teach(pipe, *untaught)
            pipe.send(batch)
            reply: list[Outcome] | Exception = pipe.recv()
        except (EOFError, OSError):
            with self._lock:
                self._stop(pipe)
                self._start("spawn")
            raise WorkerDiedError from None
        self._idle.put(pipe)
        if isinstance(reply, Exception):
            raise reply
        return reply

    def _stop(self, pipe: Connection) -> None:
        if process := self._workers.pop(pipe, None):
            process.kill()
            process.join()

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
            for pipe in list(self._workers):
                self._stop(pipe)
        self._threads.shutdown(cancel_futures=True)


def _result(future: Future[list[Outcome]]) -> list[Outcome]:
    """On Windows, Ctrl-C is heard only between two waits."""
    while not futures.wait([future], _GLANCE).done:
        pass
    return future.result()


def _packed(task: BatchFunction) -> bytes:
    """Unlike `pickle`, this takes a user's lambda, or a function from a notebook."""
    import cloudpickle

    packed: bytes = cloudpickle.dumps(task)
    return packed


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """A new worker must not take a signal before it has handlers of its own."""
    if sys.platform == "win32":
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, _ENDINGS)
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _serve(pipe: Connection, inherited: list[Connection], work: BatchFunction | None) -> None:
    """Work until the pipe ends, as it does when the parent is gone. Ctrl-C is the parent's."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    if sys.platform != "win32":
        signal.pthread_sigmask(signal.SIG_UNBLOCK, _ENDINGS)
    for other in inherited:
        other.close()
    collect_garbage_rarely()
    try:
        if work is None:
            pipe.send(None)
            packed = pipe.recv()
        while True:
            batch = pipe.recv()
            try:
                work = work or pickle.loads(packed)
                reply: list[Outcome] | Exception = work(batch)
            except Exception as error:  # raised in the parent, just as it would be on one core
                reply = error
            pipe.send(reply)
    except (EOFError, OSError):
        return
