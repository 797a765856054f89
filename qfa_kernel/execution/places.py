"""Where a script's or a command's work runs."""

from collections.abc import Iterator
from contextlib import contextmanager

from qfa_kernel.execution.cluster import Cluster
from qfa_kernel.execution.pool import WorkerPool
from qfa_kernel.execution.work import Work


@contextmanager
def open_work(workers: int | None = None, scheduler: str | None = None) -> Iterator[Work]:
    if scheduler is None:
        with WorkerPool(workers) as pool:
            yield Work(pool, pool.workers)
    else:
        # Reading and writing files must stay on this computer.
        with Cluster(scheduler) as cluster, WorkerPool(1) as errands:
            yield Work(cluster, cluster.workers, errands=errands)
