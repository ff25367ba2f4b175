"""A cluster that cannot do the work gets a plain message. Each is started here, on loopback."""

import threading

import pytest
from distributed import LocalCluster

from exactmarket import enumerate_equilibria
from exactmarket.runtime import cluster


@pytest.fixture
def without_workers():
    place = {"host": "127.0.0.1", "protocol": "tcp", "scheduler_port": 0}
    with LocalCluster(
        n_workers=0, processes=False, dashboard_address="127.0.0.1:0", **place
    ) as ours:
        yield ours


def test_a_scheduler_with_no_workers(without_workers, monkeypatch):
    monkeypatch.setattr(cluster, "PATIENCE", 0.2)
    listed = enumerate_equilibria("several", scheduler=without_workers.scheduler_address)
    assert not listed.complete and len(listed) == 1 and listed.shortfall.endswith("has no workers")


def test_a_scheduler_that_is_lost(without_workers, monkeypatch):
    closing = threading.Thread(target=without_workers.close)
    monkeypatch.setattr(cluster, "PATIENCE", 1000)
    monkeypatch.setattr(cluster, "report", lambda _: closing.ident or closing.start())
    listed = enumerate_equilibria("several", scheduler=without_workers.scheduler_address)
    closing.join()
    assert not listed.complete and listed.shortfall.endswith("was lost")
