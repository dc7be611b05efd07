"""Running batches in other processes. Local workers and a Dask cluster share one interface.

A local worker is a process with a pipe of its own. This is its life.

Started
    It is forked where that is safe, as forking is quick. Otherwise it is spawned.
Given its function
    A forked worker inherits the function. A spawned one sends a greeting to show that it runs, and
    is answered with the pickled function, just before its first batch.
Working
    A thread of the parent takes an idle worker, sends it a batch, and waits for the reply (see
    `replies`). The worker is then idle again.
Lost and replaced
    When a worker dies, its pipe ends. The thread spawns a new worker and raises `WorkerDiedError`,
    and the caller decides what becomes of the batch. A worker that fails before its greeting is
    not replaced, since the next would fail too.

The standard pool will not do: its workers share one queue, and it hangs when one of them is killed
while writing to it.
"""

from __future__ import annotations

import multiprocessing
import queue
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent import futures
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import cached_property, partial
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from typing import Literal, Protocol, TypeAlias

from dcam_rdf.collection.inputs import InputItem
from dcam_rdf.collection.processing import BatchFunction, collect_garbage_rarely
from dcam_rdf.collection.replies import reply_to, unpickling
from dcam_rdf.errors import DcamError
from dcam_rdf.notices import forget_handlers

_STOP_SIGNALS = {signal.SIGINT, signal.SIGTERM}
_SECONDS_PER_WAIT = 0.2
_EXIT_CODE_AFTER_EXCEPTION = 1
_NO_START = (
    "a worker could not start. It imports the main script anew, so a script that uses jobs must "
    'do its work under `if __name__ == "__main__":`'
)
PendingBatch: TypeAlias = Callable[[], bytes]


class WorkerDiedError(Exception):
    """The worker ended while it had the batch."""


class Executor(Protocol):
    """Somewhere to run batches."""

    @property
    def width(self) -> int:
        """How many batches can run at once."""

    def submit(self, batch: Sequence[InputItem]) -> PendingBatch:
        """Start a batch. Calling the result waits for the reply, or raises `WorkerDiedError`."""

    def close(self) -> None:
        """Stop at once, whatever is still running."""


class LocalExecutor:
    """Runs batches in ``width`` worker processes, each known by the parent's end of its pipe."""

    def __init__(self, task: BatchFunction, width: int) -> None:
        self.width = width
        self._function = task
        self._is_closed = False
        # The lock keeps a worker from being replaced while the executor closes.
        self._lock = threading.Lock()
        self._workers: dict[Connection, BaseProcess] = {}
        self._awaiting_function: dict[Connection, tuple[BaseProcess, bytes]] = {}
        self._idle: queue.SimpleQueue[Connection] = queue.SimpleQueue()
        self._threads = ThreadPoolExecutor(width)

        # Forking is safe only on Linux, and only while this process has no other thread.
        may_fork = sys.platform == "linux" and _is_only_thread()
        for _ in range(width):
            self._start_worker("fork" if may_fork else "spawn")

    def submit(self, batch: Sequence[InputItem]) -> PendingBatch:
        future = self._threads.submit(self._run_batch, batch)
        return partial(_wait_for_result, future)

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
            for pipe in list(self._workers):
                self._stop_worker(pipe)
        self._threads.shutdown(cancel_futures=True)

    def _start_worker(self, method: Literal["fork", "spawn"]) -> None:
        pipe, workers_end = multiprocessing.Pipe()
        process: BaseProcess
        if method == "fork":
            pickled_function = None
            inherited_pipes = [*self._workers, pipe]
            process = multiprocessing.get_context("fork").Process(
                target=_serve, args=(workers_end, inherited_pipes, self._function), daemon=True
            )
        else:
            pickled_function = self._pickled_function
            process = multiprocessing.get_context("spawn").Process(
                target=_serve, args=(workers_end, [], None), daemon=True
            )

        # Once the executor is closed, a thread that still waits for a worker gets an ended pipe.
        if not self._is_closed:
            with _stop_signals_held():
                process.start()
                self._workers[pipe] = process
            if pickled_function:
                self._awaiting_function[pipe] = (process, pickled_function)
        workers_end.close()
        self._idle.put(pipe)

    @cached_property
    def _pickled_function(self) -> bytes:
        """Unlike `pickle`, `cloudpickle` takes a user's lambda, or a function from a notebook."""
        import cloudpickle

        pickled: bytes = cloudpickle.dumps(self._function)
        return pickled

    def _run_batch(self, batch: Sequence[InputItem]) -> bytes:
        """Have an idle worker run a batch. This is called in one of the threads."""
        pipe = self._idle.get()
        try:
            if pipe in self._awaiting_function:
                self._send_function(pipe)
            pipe.send(batch)
            reply = pipe.recv_bytes()
        except (EOFError, OSError):
            self._replace_worker(pipe)
            raise WorkerDiedError from None
        self._idle.put(pipe)
        return reply

    def _send_function(self, pipe: Connection) -> None:
        """Answer a spawned worker's greeting. If the worker was killed, raise `EOFError`."""
        process, pickled_function = self._awaiting_function.pop(pipe)
        # On Windows the pipe of a worker that died before it took hold of it never ends.
        wait([pipe, process.sentinel])
        with suppress(EOFError, OSError):
            if pipe.poll():
                pipe.recv()
                pipe.send_bytes(pickled_function)
                return

        process.join()
        if process.exitcode == _EXIT_CODE_AFTER_EXCEPTION:
            pipe.close()
            self._idle.put(pipe)  # Otherwise the next batch would wait for a worker for ever.
            raise DcamError(_NO_START)
        raise EOFError

    def _replace_worker(self, pipe: Connection) -> None:
        with self._lock:
            self._stop_worker(pipe)
            self._start_worker("spawn")  # The threads are running, so forking is not safe.

    def _stop_worker(self, pipe: Connection) -> None:
        if process := self._workers.pop(pipe, None):
            process.kill()
            process.join()


def _is_only_thread() -> bool:
    """`threading` does not count the threads that a server written in C starts, but frames do."""
    return threading.active_count() == 1 and len(sys._current_frames()) == 1


def _wait_for_result(future: Future[bytes]) -> bytes:
    """Wait in short spells, since on Windows Ctrl-C is heard only between two waits."""
    while not futures.wait([future], _SECONDS_PER_WAIT).done:
        pass
    return future.result()


@contextmanager
def _stop_signals_held() -> Iterator[None]:
    """A new worker must not take a signal before it has handlers of its own."""
    if sys.platform == "win32":
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, _STOP_SIGNALS)
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _serve(
    pipe: Connection, inherited_pipes: list[Connection], function: BatchFunction | None
) -> None:
    """A worker's main loop. It runs until the pipe ends, as it does when the parent is gone."""
    _set_worker_signals()
    # A pipe cannot end while a forked worker holds a copy of the parent's end.
    for inherited in inherited_pipes:
        inherited.close()
    forget_handlers()
    collect_garbage_rarely()

    with suppress(EOFError, OSError):
        if function is None:
            pipe.send(None)  # This is the greeting.
            function = unpickling(pipe.recv_bytes())
        while True:
            pipe.send_bytes(reply_to(pipe.recv(), function))


def _set_worker_signals() -> None:
    """Leave Ctrl-C to the parent, and let in the signals that were held during the start."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    if sys.platform != "win32":
        signal.pthread_sigmask(signal.SIG_UNBLOCK, _STOP_SIGNALS)
