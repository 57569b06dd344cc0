"""The ``executor`` argument of the API's functions."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ...generators.errors import InputError
from ...validation.execution.cluster import DaskWorkers, client_of
from ...validation.execution.isolation import Isolation, Workers, local
from ...validation.execution.runner import Inline
from .. import arguments


def workers_of(executor: Any) -> Workers:
    """The workers behind a `concurrent.futures` executor or a Dask ``Client``; for None, the caller's thread."""
    if executor is None:
        return Workers(Inline(), 1)
    if (client := client_of(executor)) is not None:
        workers = DaskWorkers(client, arguments.TIMEOUT)
        if executor is not client:
            workers.executor = executor  # it may carry resources or a choice of workers
        return workers
    if not callable(getattr(executor, "submit", None)):
        raise InputError(
            f"executor must be a concurrent.futures executor or a Dask Client, not {type(executor).__name__}"
        )
    return Workers(executor, getattr(executor, "_max_workers", None) or max(os.cpu_count() or 1, 32))


@contextmanager
def isolated(executor: Any, isolation: Isolation) -> Iterator[Workers]:
    """The same workers, each running its tasks in a child process."""
    if executor is None:
        with local(1, isolation) as workers:
            yield workers
        return
    workers = workers_of(executor)
    workers.isolation = isolation
    try:
        yield workers
    finally:
        workers.end()
