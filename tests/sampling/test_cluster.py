"""`--cluster`, on a real Dask cluster that listens on the loopback address alone."""

import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from unittest.mock import patch

import pytest
from distributed import Client, LocalCluster

from aeff_cli.sampling.cluster import cluster as connected
from tests.support import ROOT, aeff

# Its first failing seed is a late one.
PROGRAM = "run assert (oneOf (range 1 40) + oneOf (range 1 40) > 2)"
HOST = "127.0.0.1"


def explore(*flags):
    return aeff("explore", "--sample=100000", *flags, "-", stdin=PROGRAM)


def local_cluster(**options):
    """Even without a dashboard, a scheduler would serve HTTP on a well-known port."""
    options["scheduler_kwargs"] = {"dashboard_address": f"{HOST}:0"}
    return LocalCluster(host=HOST, dashboard_address=None, silence_logs=100, **options)


def until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.002)


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """A scheduler, and by name the processes of its workers, which have two threads each."""
    folder, workers = tmp_path_factory.mktemp("workers"), {}
    with ExitStack() as stack:
        local = stack.enter_context(local_cluster(n_workers=0))
        for name in ("victim", "survivor"):
            command = [sys.executable, "-m", "distributed.cli.dask_worker", local.scheduler_address]
            command += [f"--name={name}", f"--host={HOST}", f"--dashboard-address={HOST}:0"]
            command += [
                "--no-nanny",
                "--no-dashboard",
                "--nthreads=2",
                f"--local-directory={folder}",
            ]
            workers[name] = subprocess.Popen(command, cwd=ROOT, stderr=subprocess.DEVNULL)
            stack.enter_context(workers[name])
            stack.callback(workers[name].kill)
        until(lambda: len(local.scheduler.workers) == len(workers))
        yield local.scheduler, workers


def test_the_verdict_is_the_same_though_a_worker_dies_and_unfit_workers_are_refused(cluster):
    scheduler, workers = cluster
    victim = scheduler.workers[scheduler.aliases["victim"]]

    def kill_midway():
        until(lambda: victim.processing)
        workers["victim"].kill()

    with ThreadPoolExecutor(1) as threads:
        killing = threads.submit(kill_midway)
        result = explore("--cluster", scheduler.address)
        killing.result()
    assert result == explore() and result.code == 3

    with patch("aeff_cli.sampling.samples.__version__", "0.0"):
        result = explore("--cluster", scheduler.address)
    assert result.code == 2 and "a worker of the cluster has aeff" in result.stderr

    with Client(scheduler.address) as client:
        client.run(lambda: sys.modules.update({"aeff_cli.sampling.serialisation": None}))
    result = explore("--cluster", scheduler.address)
    assert result.code == 2 and "cannot import aeff" in result.stderr


def test_it_says_once_that_no_worker_is_left(monkeypatch):
    monkeypatch.setattr("aeff_cli.sampling.workers._PATIENCE_SECONDS", 0.01)
    said = []
    local = local_cluster(n_workers=1, protocol="tcp", processes=False)

    def say(text):
        said.append(text)
        local.scale(1)

    with local, connected(local.scheduler_address, say) as workers:
        local.scale(0)
        until(lambda: not local.scheduler.workers and not local.workers)
        assert workers.result(workers.executor.submit(abs, -1)) == 1
    assert len(said) == 1 and "no worker left" in said[0]


def test_without_the_extra_the_message_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    result = explore("--cluster", "unused")
    assert result.code == 2 and "pip install 'aeff[cluster]'" in result.stderr


@pytest.mark.parametrize("accepts", [False, True], ids=["nothing", "a silent server"])
def test_without_a_cluster_the_message_says_how_to_start_one(accepts):
    with socket.socket() as deaf, patch("aeff_cli.sampling.cluster._CONNECTING_SECONDS", 0.2):
        deaf.bind((HOST, 0))
        if accepts:
            deaf.listen()
        result = explore("--cluster", f"{HOST}:{deaf.getsockname()[1]}")
    assert result.code == 2 and "no Dask cluster answers" in result.stderr
    assert "dask scheduler" in result.stderr
