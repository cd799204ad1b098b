"""`--cluster`: a Dask cluster as an `Executor`. Dask gives the work of a lost worker to another."""

import logging
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress
from queue import Empty, Queue
from threading import Thread
from typing import Any

from aeff_cli import __version__
from aeff_cli.sampling.serialisation import OtherVersion
from aeff_cli.sampling.workers import NotRepeated, NoWorkers, Workers

_CONNECTING_SECONDS = 5
_LEAST_WORKERS = 4  # A cluster that grows with its load has to be shown some.
_SAME_VERSION = f"install aeff {__version__} for each worker"


@contextmanager
def cluster(address: str, say: Callable[[str], None]) -> Iterator[Workers]:
    try:
        import distributed
    except ImportError:
        hint = "install it with: pip install 'aeff[cluster]'"
        raise NoWorkers("--cluster needs Dask, which is not installed", hint) from None

    def task(*arguments: Any) -> Any:
        """Dask sends a local function as code. A worker that could not load its task would die."""
        from aeff_cli.sampling.serialisation import tally

        return tally(*arguments)

    count: int | None = None

    def count_workers() -> None:
        """Says so each time that there comes to be none, since the run then waits for one."""
        nonlocal count
        before, count = count, len(client.nthreads())
        if not count and before != 0:
            when = "yet" if before is None else "left"
            say(f"the cluster has no worker {when}: `dask worker {address}` adds one")

    with ExitStack() as stack:
        logging.disable()  # Dask logs each loss with a traceback.
        stack.callback(logging.disable, logging.NOTSET)
        client = _connect(distributed.Client, address)
        stack.callback(_close, client)
        try:
            count_workers()
            size = max(count or 0, _LEAST_WORKERS)
            yield Workers(client.get_executor(pure=False), size, task, count_workers)
        except ImportError:
            raise NoWorkers("a worker of the cluster cannot import aeff", _SAME_VERSION) from None
        except OtherVersion as other:
            raise NoWorkers(f"a worker of the cluster has aeff {other}", _SAME_VERSION) from None
        except NotRepeated as seed:
            message = f"seed {seed} fails on the cluster, but not here"
            raise NoWorkers(message, _SAME_VERSION) from None
        except distributed.KilledWorker:
            hint = "they may have too little memory for this program"
            raise NoWorkers("several workers died while they tried the same seeds", hint) from None
        except Exception as error:
            is_lost = isinstance(error, CancelledError | distributed.comm.CommClosedError)
            if not is_lost and client.status == "running":
                raise
            hint = "start its scheduler again, or use --jobs"
            raise NoWorkers(f"the cluster at {address} has gone away", hint) from None


def _connect(make_client: Callable[..., Any], address: str) -> Any:
    """Dask's own time limit does not cover a server that accepts, and then says nothing."""
    answer: Queue[Any] = Queue()

    def connect() -> None:
        try:
            answer.put(make_client(address, timeout=_CONNECTING_SECONDS, set_as_default=False))
        except Exception:  # What it is depends on what else is at the address.
            answer.put(None)

    Thread(target=connect, daemon=True).start()
    with suppress(Empty):
        if client := answer.get(timeout=2 * _CONNECTING_SECONDS):
            return client
    hint = "`dask scheduler` starts one and prints its address, and `dask worker` joins it"
    raise NoWorkers(f"no Dask cluster answers at {address}", hint)


def _close(client: Any) -> None:
    with suppress(OSError):
        client.close(timeout=_CONNECTING_SECONDS)
