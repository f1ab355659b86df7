import json
import os
import signal
import socket
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from distributed import Client, get_task_stream

import hts
from hts.engine.spans import SHORT_SPANS
from hts.execution.build import build
from tests.panels import demand_of, service

OPTIONS = {"models": "study", "horizon": 14, "paths": 80, "totals": "week"}


@pytest.fixture
def cluster(tmp_path):
    def start(*arguments):
        command = [Path(sys.executable).parent / "dask", *arguments, "--host", "127.0.0.1", "--no-dashboard"]
        listen = ["--dashboard-address", "127.0.0.1:0"]
        processes.append(subprocess.Popen(command + listen, cwd=tmp_path, env=same_code, stderr=subprocess.DEVNULL))

    def add_worker():
        start("worker", "--scheduler-file", about, "--nthreads", "1", "--no-nanny")

    same_code = os.environ | {"PYTHONPATH": str(Path(hts.__file__).parents[1])}
    processes, about = [], tmp_path / "scheduler.json"
    try:
        start("scheduler", "--port", "0", "--scheduler-file", about)
        for _ in range(2):
            add_worker()
        with Client(scheduler_file=str(about), set_as_default=False, timeout=60) as client:
            client.wait_for_workers(2, timeout=60)
            yield json.loads(about.read_text())["address"], processes[1:], client, add_worker
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_cluster_gives_the_local_result_also_when_a_worker_is_killed(cluster):
    address, workers, client, _ = cluster

    def tasks_done():
        return client.run(lambda dask_worker: dask_worker.state.executed_count)

    remote = hts.forecast(service(), scheduler=address, **OPTIONS)
    local = hts.forecast(service(), **OPTIONS)
    pd.testing.assert_frame_equal(remote.summary(), local.summary(), check_exact=True)
    pd.testing.assert_frame_equal(remote.totals(), local.totals(), check_exact=True)
    assert min(tasks_done().values()) > 0

    long = {"horizon": 90, "paths": 41, "totals": ["week", "month"]}
    with get_task_stream(client) as stream:
        remote = hts.forecast(service(), scheduler=address, **long)
    assert len(stream.data) > SHORT_SPANS
    for name, table in hts.forecast(service(), **long).tables.items():
        pd.testing.assert_frame_equal(remote.tables[name], table, check_exact=True)

    def limit_memory(limit, dask_worker):
        dask_worker.memory_manager.memory_limit = limit

    small = min(client.nthreads())
    client.run(limit_memory, 10**9, workers=[small])
    with pytest.raises(hts.InputError, match=f"of memory on the worker {small}, and 1.0 GB is free.*--memory-limit"):
        hts.forecast(service(), scheduler=address, horizon=7, paths=10**7)

    class Mean(hts.Model):
        def fit(self, history):
            mean = history.values.mean(axis=1, keepdims=True)
            return hts.Fit(history.residuals(mean), hts.Bootstrap(mean.repeat(7, axis=1), history.residuals(mean)))

    class Bottom(hts.Reconciler):
        def fit(self, evidence):
            return lambda base: base[evidence.upper :]

    own = {"models": [Mean(), "pooled"], "reconcile": [Bottom()], "horizon": 7, "folds": 2, "paths": 40}
    remote, local = hts.backtest(service(), scheduler=address, **own), hts.backtest(service(), **own)
    pd.testing.assert_frame_equal(remote.scores, local.scores, check_exact=True)

    def kill_one(stage, done, total):
        if done == 1:
            workers[0].kill()

    remote = hts.backtest(service(), folds=8, scheduler=address, progress=kill_one, **OPTIONS)
    pd.testing.assert_frame_equal(remote.scores, hts.backtest(service(), folds=8, **OPTIONS).scores, check_exact=True)
    assert workers[0].poll() is not None


def test_parts_give_the_local_result_when_a_worker_is_lost_and_another_joins(cluster, tmp_path, monkeypatch):
    address, workers, _, add_worker = cluster

    def replace_both(stage, done, total):
        if (stage, done) == ("Parts", 1):
            for worker in workers:
                worker.kill()
            add_worker()

    demand, options = demand_of(np.random.default_rng(0).poisson(5, (10, 60))), {"split_by": "site", "paths": 20}
    monkeypatch.setattr("hts.jobs.forecast.job._MOST_HELD", 0)
    remote = hts.forecast(demand, scheduler=address, progress=replace_both, horizon=7, **options)
    local = hts.forecast(demand, horizon=7, **options)
    written = [
        (each.save(tmp_path / name) / "forecasts.csv").read_bytes() for name, each in (("a", remote), ("b", local))
    ]
    assert written[0] == written[1]
    assert all(worker.poll() is not None for worker in workers)


def test_an_unreachable_scheduler_is_a_clear_error(monkeypatch):
    monkeypatch.setattr("hts.execution.cluster._CONNECT_SECONDS", 1)
    with socket.socket() as ours_but_not_listening:
        ours_but_not_listening.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours_but_not_listening.getsockname()[1]}"
        with pytest.raises(hts.InputError, match=f"No Dask scheduler answers at {address}"):
            hts.forecast(service(), scheduler=address, **OPTIONS)


def test_another_build_is_refused_a_late_worker_is_used_and_none_is_given_up_on(cluster, caplog, tmp_path):
    address, workers, client, add_worker = cluster
    job = {"scheduler": address, "models": "naive", "horizon": 7, "paths": 20}

    def set_source(digest):
        from hts.execution.build import build

        build()["source"] = digest

    client.run(set_source, "0123456789ab", workers=list(client.nthreads())[:1])
    with pytest.raises(hts.InputError, match="has another build of hts: source 0123456789ab"):
        hts.forecast(service(), **job)
    client.run(set_source, build()["source"])

    def replace_the_workers(stage, done, total):
        if done == 0 and workers[0].poll() is None:
            for worker in workers:
                worker.kill()
                worker.wait()
            add_worker()

    late = hts.forecast(service(), progress=replace_the_workers, **job)
    pd.testing.assert_frame_equal(late.summary(), hts.forecast(service(), **job | {"scheduler": None}).summary())

    def kill_the_last(stage, done, total):
        if done == 1:
            os.kill(*client.run(os.getpid).values(), signal.SIGKILL)

    with pytest.raises(ConnectionError, match="no worker for 1 s"):
        hts.backtest(service(), folds=3, checkpoints=tmp_path / "folds", progress=kill_the_last, worker_wait=1, **job)
    assert "lost its last worker" in caplog.text
    assert len(list((tmp_path / "folds").iterdir())) == 1
