"""Workers on a Dask cluster."""

import logging
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress

from ...generators.errors import InputError
from .isolation import Isolation, Workers


@contextmanager
def cluster(address: str, isolation: Isolation) -> Iterator[Workers]:
    """The workers of the Dask scheduler at this address."""
    try:
        from distributed import Client, KilledWorker
    except ImportError as error:
        raise InputError("--scheduler needs Dask: install drawcheck with its dask extra") from error
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)  # its tracebacks add nothing to ours
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from error
    with client:
        try:
            client.wait_for_workers(1, timeout=60)
        except Exception as error:
            raise InputError(f"the Dask scheduler at {address} has no workers") from error
        try:
            client.run(Isolation)  # unpickling it is the test
        except Exception as error:
            raise InputError(f"the workers at {address} cannot import drawcheck: {error}") from error
        try:
            yield Workers(client.get_executor(pure=False), sum(client.nthreads().values()), isolation)
        except (CancelledError, KilledWorker) as error:
            raise InputError(f"lost the Dask cluster at {address}: {error!r}") from error
        finally:
            with suppress(Exception):
                client.run(isolation.end)
