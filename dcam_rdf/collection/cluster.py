"""Running batches on a Dask cluster. The batches carry their bytes, so no disk need be shared."""

from __future__ import annotations

import pickle
import threading
import time
from collections.abc import Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from functools import partial
from typing import Any
from uuid import uuid4

import cloudpickle

from dcam_rdf import library_warnings
from dcam_rdf.collection.executors import PendingBatch, WorkerDiedError
from dcam_rdf.collection.inputs import InputItem
from dcam_rdf.collection.processing import BatchFunction
from dcam_rdf.collection.replies import reply_to
from dcam_rdf.errors import DcamError
from dcam_rdf.option_names import option

# A cluster may be without any worker, or its scheduler silent, for this many seconds.
_PATIENCE = 60
_SECONDS_TO_CONNECT = 10
_SECONDS_BETWEEN_CHECKS = 5
_SECONDS_TO_CLOSE = 2
# A function beyond this many bytes, as one with a large lookup is, is sent only once.
_LARGE_FUNCTION = 1 << 20


# Each thread of a worker keeps the function of the last run that it worked for.
_last_run = threading.local()


def _run(run_id: str, pickled_function: bytes, pickled_batch: bytes) -> bytes:
    """Run a batch on a worker. Its errors go in the reply, lest they pass for the cluster's."""
    if getattr(_last_run, "id", None) != run_id:
        _last_run.function = pickle.loads(pickled_function)
        _last_run.id = run_id
    return reply_to(pickle.loads(pickled_batch), _last_run.function)


class ClusterExecutor:
    """Runs each batch as one task of Dask, which starts and replaces the workers itself."""

    def __init__(self, task: BatchFunction, address: str) -> None:
        try:
            import distributed
        except ImportError:
            message = f"{option('scheduler')} needs Dask: install dcam-rdf with the extra [dask]"
            raise DcamError(message) from None
        library_warnings.make_catchable(distributed.client)
        self._run_id = uuid4().hex
        self._pickled_function: Any = cloudpickle.dumps(task)
        self._address = address
        self._dask = distributed
        try:
            self._client = distributed.Client(
                address, timeout=_SECONDS_TO_CONNECT, set_as_default=False
            )
        except (OSError, ValueError) as error:
            raise DcamError(f"cannot reach the scheduler {address}: {error}") from None
        try:
            self.width = max(1, self._count_threads())
            if len(self._pickled_function) > _LARGE_FUNCTION:
                self._pickled_function = self._on_every_worker(self._pickled_function)
        except Exception as error:
            self.close()
            raise self._failure(error) from None

    def _on_every_worker(self, content: bytes) -> Any:
        """A future that tasks can take in place of some bytes.

        It is the result of a task, and not scattered, so that Dask makes it anew if it is lost.
        """
        with library_warnings.caught():
            future = self._client.submit(bytes, content, pure=False)
        with suppress(TimeoutError):  # The cluster may have no worker yet.
            self._dask.wait(future, timeout=_PATIENCE)
            self._client.replicate(future)
        return future

    def _count_threads(self) -> int:
        """The number of threads that the cluster's workers have."""
        # A scheduler whose machine has gone closes no connection, and only stops answering.
        return sum(self._client.nthreads(callback_timeout=_PATIENCE).values())

    def submit(self, batch: Sequence[InputItem]) -> PendingBatch:
        # Dask would search a batch that was not pickled for tasks of its own.
        pickled_batch = pickle.dumps(batch)
        try:
            # Dask warns of the large task that a large file makes.
            with library_warnings.caught():
                future = self._client.submit(
                    _run, self._run_id, self._pickled_function, pickled_batch, pure=False
                )
        except Exception as error:
            raise self._failure(error) from None
        return partial(self._wait_for_reply, future)

    def _wait_for_reply(self, future: Any) -> bytes:
        """Wait for as long as the cluster has a worker, however slow the batch may be."""
        worker_last_seen = time.monotonic()
        try:
            while time.monotonic() - worker_last_seen < _PATIENCE:
                try:
                    reply: bytes = future.result(timeout=_SECONDS_BETWEEN_CHECKS)
                    return reply
                except TimeoutError:
                    if self._count_threads():
                        worker_last_seen = time.monotonic()
        except self._dask.KilledWorker:
            raise WorkerDiedError from None
        except Exception as error:  # The scheduler is lost, or a worker lacks this package.
            raise self._failure(error) from None
        raise DcamError(f"the cluster at {self._address} has had no worker for {_PATIENCE} seconds")

    def _failure(self, error: Exception) -> DcamError:
        if isinstance(error, CancelledError | OSError) or self._client.status != "running":
            return DcamError(f"the scheduler {self._address} was lost, so the run is unfinished")
        return DcamError(f"the cluster at {self._address} failed: {type(error).__name__}: {error}")

    def close(self) -> None:
        with suppress(Exception):  # The scheduler may be gone.
            self._client.close(timeout=_SECONDS_TO_CLOSE)
