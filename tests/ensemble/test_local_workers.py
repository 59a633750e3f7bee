"""The cluster that a sweep starts by itself. Only this test's own processes are looked at."""

import subprocess
import sys
import threading
import time

import psutil
import pytest

from parcelbin.ensemble import cluster


@pytest.fixture
def started(monkeypatch):
    """The processes that keep the workers."""
    found, start = [], cluster._start_workers
    monkeypatch.setattr(
        cluster, "_start_workers", lambda *given: found.append(start(*given)) or found[-1]
    )
    return found


def listening(process):
    return {one.laddr[:2] for one in process.net_connections() if one.status == "LISTEN"}


def test_it_listens_on_loopback_alone(started):
    before = listening(psutil.Process())
    with cluster.connected(None, 2) as client:
        client.wait_for_workers(2, timeout=120)
        nannies = psutil.Process(started[0].pid)
        of_scheduler = listening(psutil.Process()) - before
        of_workers = set().union(*map(listening, (nannies, *nannies.children(recursive=True))))
    for addresses in (of_scheduler, of_workers):
        assert {host for host, _ in addresses} == {"127.0.0.1"}


def test_it_ends_with_an_error_when_its_workers_have_gone(started):
    def sweep():
        with cluster.connected(None, 1) as client:
            ended = cluster.outcomes(client, time.sleep, [600], lambda seconds: (seconds,))
            threading.Timer(0.5, started[0].kill).start()
            list(ended)

    with pytest.raises(ConnectionError, match="workers have gone"):
        sweep()


def test_workers_that_cannot_start_give_the_same_error(monkeypatch):
    monkeypatch.setattr(
        cluster, "_start_workers", lambda *_: subprocess.Popen([sys.executable, "-c", "exit(3)"])
    )
    with pytest.raises(ConnectionError, match="status 3"), cluster.connected(None, 1):
        pass
