import json
import socket
from dataclasses import replace

import psutil
import pytest

from qfa_kernel.cli.main import main
from qfa_kernel.errors import QfaError
from qfa_kernel.execution import cluster as cluster_module
from qfa_kernel.execution.cluster import Cluster
from qfa_kernel.execution.work import Work
from qfa_kernel.spectra.options import level_grid
from qfa_kernel.study.power_study import PowerStudy
from qfa_kernel.study.session import Session
from tests.samples import FEW_LEVELS, write_prices

distributed = pytest.importorskip("distributed")


@pytest.fixture(scope="module")
def local(tmp_path_factory):
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",  # None would still serve HTTP, on a fixed port
        local_directory=str(tmp_path_factory.mktemp("dask")),
    ) as running:
        yield running


def test_a_batch_gives_the_pools_results(local, tmp_path, monkeypatch, capsys):
    prices = write_prices(tmp_path / "prices.csv", columns=("Close A", "Close B"))
    command = ["--approach", "direct", "--runs", "40", "--levels", "0.1,0.5,0.9", "--json"]
    results = []
    for place in (["--scheduler", local.scheduler_address], ["--workers", "1"]):
        monkeypatch.setenv("QFA_CACHE_DIR", str(tmp_path / place[0]))
        assert main(["batch", str(prices), *command, *place]) == 0
        results.append(json.loads(capsys.readouterr().out))
    assert results[0] == results[1]
    assert all(row["overall_p"] for row in results[0]["rows"])


def test_a_refusal_on_a_worker_keeps_its_message(local):
    with Cluster(local.scheduler_address) as cluster, pytest.raises(QfaError, match="0 and 1"):
        Work(cluster).call(level_grid, 2, 3, 1)


def test_workers_of_another_version_are_refused(local, monkeypatch):
    monkeypatch.setattr(cluster_module, "__version__", "99")
    with pytest.raises(QfaError, match="same version"):
        Cluster(local.scheduler_address)


def test_a_lost_worker_changes_nothing(local, pool):
    study = PowerStudy(n=200, runs=200, spectrum=FEW_LEVELS)
    victims = [psutil.Process(next(iter(local.workers.values())).pid)]

    def kill_one(progress):
        if progress.done >= 20 and victims:
            victims.pop().kill()

    with Cluster(local.scheduler_address) as cluster:
        work = replace(Work(cluster, cluster.workers), progress=kill_one)
        assert Session().run(study, work) == Session().run(study, Work(pool, 2))
    assert not victims


def test_an_address_where_no_scheduler_listens(monkeypatch):
    monkeypatch.setattr(cluster_module, "_CONNECT_SECONDS", 0.5)
    with socket.socket() as reserved, pytest.raises(QfaError, match="No Dask scheduler"):
        reserved.bind(("127.0.0.1", 0))
        Cluster(f"tcp://127.0.0.1:{reserved.getsockname()[1]}")
