"""`--jobs`: the standard library's pool, made to leave no process behind."""

import multiprocessing
import os
import signal
import sys
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from contextlib import contextmanager
from threading import Thread

from aeff_cli.sampling.workers import NotRepeated, NoWorkers
from aeff_cli.wording import reason


@contextmanager
def pool(jobs: int) -> Iterator[ProcessPoolExecutor]:
    """Its processes end with the block, in the middle of their work if need be."""
    others = set(multiprocessing.active_children())
    context = multiprocessing.get_context("fork" if sys.platform == "linux" else None)
    executor = ProcessPoolExecutor(jobs, context, _serve_parent)
    try:
        with _deferring_ctrl_c():
            _start(executor)
        yield executor
    except (BrokenExecutor, NotRepeated):
        hint = "memory may have run out: try fewer --jobs"
        raise NoWorkers("one of the --jobs did not come to its end", hint) from None
    finally:
        with _deferring_ctrl_c():
            for worker in set(multiprocessing.active_children()) - others:
                worker.kill()
            executor.shutdown(cancel_futures=True)


def _start(executor: ProcessPoolExecutor) -> None:
    """Forks at once, before there are other threads."""
    try:
        executor.submit(int)
    except OSError as error:
        message = f"cannot start the processes for --jobs: {reason(error)}"
        raise NoWorkers(message, "try fewer --jobs") from None


@contextmanager
def _deferring_ctrl_c() -> Iterator[None]:
    """A process that is started meanwhile never gets one."""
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
