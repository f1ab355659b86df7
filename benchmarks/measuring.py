"""Wall time and peak memory, each piece of work in a process of its own."""

import os
import resource
import subprocess
import tempfile
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import suppress
from multiprocessing import get_context
from threading import Event
from typing import Any

import psutil

_KB_PER_GB = 1e9 / 1024
_SAMPLING_SECONDS = 0.25


def isolated(work: Callable[..., dict[str, Any]], *arguments: Any) -> dict[str, Any]:
    """What `work` returns, with the peak `GB` of its process."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(_with_memory, work, *arguments).result()


def command(words: Sequence[object], **environment: str) -> dict[str, float]:
    """`GB` is the peak of its largest process, and `summed GB` that of all its processes together."""
    start, finished = time.perf_counter(), Event()
    with tempfile.TemporaryFile("w+") as log, ThreadPoolExecutor(1) as watcher:
        process = subprocess.Popen(list(map(str, words)), env=os.environ | environment, stdout=log, stderr=log)
        summed = watcher.submit(_summed_peak, psutil.Process(process.pid), finished)
        try:
            _, status, usage = os.wait4(process.pid, 0)
        finally:
            finished.set()
        if status:
            log.seek(0)
            raise SystemExit(f"{log.read()}\nThis failed: {' '.join(map(str, words))}")
    seconds, processor = time.perf_counter() - start, usage.ru_utime + usage.ru_stime
    peak = usage.ru_maxrss / _KB_PER_GB
    return {"seconds": seconds, "CPU seconds": processor, "GB": peak, "summed GB": max(peak, summed.result())}


def _summed_peak(process: psutil.Process, finished: Event) -> float:
    peak = 0
    while not finished.wait(_SAMPLING_SECONDS):
        with suppress(psutil.NoSuchProcess):
            peak = max(peak, sum(each.memory_info().rss for each in (process, *process.children(recursive=True))))
    return peak / 1e9


def peak_gb() -> float:
    """Of this process."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / _KB_PER_GB


def _with_memory(work: Callable[..., dict[str, Any]], *arguments: Any) -> dict[str, Any]:
    return work(*arguments) | {"GB": peak_gb()}
