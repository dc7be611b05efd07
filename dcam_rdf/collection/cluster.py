"""Running batches on a Dask cluster. The batches carry their bytes, so no disk need be shared."""

from __future__ import annotations

import pickle
import time
import warnings
from collections.abc import Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from functools import partial
from typing import Any

import cloudpickle

from dcam_rdf.collection.executors import PendingBatch, WorkerDiedError
from dcam_rdf.collection.inputs import InputItem
from dcam_rdf.collection.processing import BatchFunction, Outcome
from dcam_rdf.errors import DcamError

_PATIENCE = 60  # seconds that a cluster may be without any worker, or its scheduler silent


def _run(*parcels: bytes) -> list[Outcome] | Exception:
    task, batch = map(pickle.loads, parcels)
    try:
        outcomes: list[Outcome] = task(batch)
    except Exception as error:  # it is raised at home, and not taken for the cluster's failure
        return error
    return outcomes


class ClusterExecutor:
    def __init__(self, task: BatchFunction, address: str) -> None:
        try:
            import distributed
        except ImportError:
            message = "--scheduler needs Dask: install dcam-rdf with the extra [dask]"
            raise DcamError(message) from None
        self._task, self._address, self._dask = cloudpickle.dumps(task), address, distributed
        try:
            self._client = distributed.Client(address, timeout=10, set_as_default=False)
        except (OSError, ValueError) as error:
            raise DcamError(f"cannot reach the scheduler {address}: {error}") from None
        try:
            self.width = max(1, self._threads())
        except Exception as error:
            self.close()
            raise self._failure(error) from None

    def _threads(self) -> int:
        """A scheduler whose machine has gone closes no connection, and only stops answering."""
        return sum(self._client.nthreads(callback_timeout=_PATIENCE).values())

    def submit(self, batch: Sequence[InputItem]) -> PendingBatch:
        # Packed by hand, or Dask would search the batch for tasks of its own.
        parcels = self._task, pickle.dumps(batch)
        try:
            with warnings.catch_warnings(action="ignore"):  # that a large file makes a large task
                return partial(self._result, self._client.submit(_run, *parcels, pure=False))
        except Exception as error:
            raise self._failure(error) from None

    def _result(self, future: Any) -> list[Outcome]:
        if isinstance(reply := self._reply(future), Exception):
            raise reply
        return reply

    def _reply(self, future: Any) -> list[Outcome] | Exception:
        last_seen = time.monotonic()
        try:
            while time.monotonic() - last_seen < _PATIENCE:
                try:
                    reply: list[Outcome] | Exception = future.result(timeout=5)
                    return reply
                except TimeoutError:
                    if self._threads():
                        last_seen = time.monotonic()
        except self._dask.KilledWorker:
            raise WorkerDiedError from None
        except Exception as error:  # a lost scheduler, or a worker without this package
            raise self._failure(error) from None
        raise DcamError(f"the cluster at {self._address} has had no worker for {_PATIENCE} seconds")

    def _failure(self, error: Exception) -> DcamError:
        if isinstance(error, CancelledError | OSError) or self._client.status != "running":
            return DcamError(f"the scheduler {self._address} was lost, so the run is unfinished")
        return DcamError(f"the cluster at {self._address} failed: {type(error).__name__}: {error}")

    def close(self) -> None:
        with suppress(Exception):  # the scheduler may be gone
            self._client.close(timeout=2)
