"""Open the executor that the options ask for."""

from collections.abc import Iterator
from contextlib import contextmanager

from joblib import cpu_count
from threadpoolctl import threadpool_limits

from hts.execution.cluster import connect
from hts.execution.executor import Executor
from hts.execution.local import LocalExecutor
from hts.options.forecasting import MachineOptions


@contextmanager
def open_executor(options: MachineOptions) -> Iterator[Executor]:
    """Tasks are the only parallelism: numerical libraries get one thread each.

    That avoids oversubscription, and keeps results the same on any number of cores.
    """
    with threadpool_limits(1):
        if options.scheduler is not None:
            with connect(options.scheduler, options.worker_wait) as cluster:
                yield cluster
        else:
            local = LocalExecutor(min(options.jobs or cpu_count(), cpu_count()))
            try:
                yield local
            finally:
                local.close()
