"""Where samples can run: a pool of processes, or a Dask cluster. Each is an `Executor`."""

import multiprocessing
import os
import signal
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, ProcessPoolExecutor
from contextlib import contextmanager, suppress
from threading import Thread

from aeff_cli import __version__
from aeff_cli.sampling.parcels import OtherVersion
from aeff_cli.sampling.samples import NotRepeated, NoWorkers, Workers

_CONNECTING_SECONDS = 5
_LEAST_WORKERS = 4  # A cluster that grows with its load has to be shown some.


@contextmanager
def pool(jobs: int) -> Iterator[ProcessPoolExecutor]:
    """Its processes end with the block, in the middle of their work if need be."""
    others = set(multiprocessing.active_children())
    context = multiprocessing.get_context("fork" if sys.platform == "linux" else None)
    executor = ProcessPoolExecutor(jobs, context, _serve_parent)
    try:
        with _deaf():
            _start(executor)
        yield executor
    except (BrokenExecutor, NotRepeated):
        hint = "memory may have run out: try fewer --jobs"
        raise NoWorkers("one of the --jobs did not come to its end", hint) from None
    finally:
        with _deaf():
            for worker in set(multiprocessing.active_children()) - others:
                worker.kill()
            executor.shutdown(cancel_futures=True)


def _start(executor: ProcessPoolExecutor) -> None:
    """Forks at once, before there are other threads."""
    try:
        executor.submit(int)
    except OSError as error:
        message = f"cannot start the processes for --jobs: {(error.strerror or '').lower()}"
        raise NoWorkers(message, "try fewer --jobs") from None


@contextmanager
def _deaf() -> Iterator[None]:
    """Puts off a Ctrl-C. A process that is started meanwhile never gets one."""
    if sys.platform == "win32":
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _serve_parent() -> None:
    """A worker leaves Ctrl-C to its parent, and does not outlive one that is killed."""

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    Thread(target=watch, daemon=True).start()


@contextmanager
def cluster(address: str, say: Callable[[str], None]) -> Iterator[Workers]:
    """Dask itself gives the work of a lost worker to another."""
    try:
        import distributed
    except ImportError:
        hint = "install it with: pip install 'aeff[cluster]'"
        raise NoWorkers("--cluster needs Dask, which is not installed", hint) from None
    try:
        client = distributed.Client(address, timeout=_CONNECTING_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError):
        hint = "`dask scheduler` starts one and prints its address, and `dask worker` joins it"
        raise NoWorkers(f"no Dask cluster answers at {address}", hint) from None
    same = f"install aeff {__version__} for its scheduler and for each worker"
    try:
        if not (count := len(client.nthreads())):
            say(f"the cluster has no worker yet: `dask worker {address}` adds one")
        yield Workers(client.get_executor(pure=False), max(count, _LEAST_WORKERS))
    except OtherVersion as other:
        raise NoWorkers(f"a worker of the cluster has aeff {other}", same) from None
    except NotRepeated as seed:
        raise NoWorkers(f"seed {seed} fails on the cluster, but not here", same) from None
    except distributed.KilledWorker:
        hint = "they may have too little memory for this program"
        raise NoWorkers("several workers died while they tried the same seeds", hint) from None
    except (CancelledError, distributed.comm.CommClosedError):
        hint = "start its scheduler again, or use --jobs"
        raise NoWorkers(f"the cluster at {address} has gone away", hint) from None
    finally:
        with suppress(OSError):
            client.close(timeout=_CONNECTING_SECONDS)
