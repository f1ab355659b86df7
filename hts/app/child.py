"""One long job in a process of its own, so that it can be cancelled. It reports in lines of JSON."""

import json
import os
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil

from hts.errors import InputError
from hts.execution.allocator import keep_freed_memory, spare_the_collector

BACKTEST = "backtest"
"""Its run folder, within the service's."""


def main(kind: str, folder: str, server: str) -> None:
    spare_the_collector()
    keep_freed_memory()
    threading.Thread(target=_end_with, args=[psutil.Process(int(server))], daemon=True).start()
    try:
        _JOBS[kind](Path(folder))
    except (InputError, OSError) as error:
        _report(error=str(error))
    except Exception as error:
        _report(error=f"This is a fault in hts, and not in your data. {type(error).__name__}: {error}")
    else:
        _report(finished=True)


def kill_tree(process: psutil.Process) -> None:
    with suppress(psutil.NoSuchProcess):
        for each in (*process.children(recursive=True), process):
            with suppress(psutil.NoSuchProcess):
                each.kill()


def _week(folder: Path) -> None:
    import hts

    hts.week(folder, progress=_progress)


def _backtest(folder: Path) -> None:
    import hts
    from hts.output.service.folder import Service

    result = hts.backtest(hts.read(folder), progress=_progress)
    if Service(folder).is_made_up():
        result.record["made_up"] = True
    result.save(folder / BACKTEST)


def _example(folder: Path) -> None:
    from hts.api.demo import demo_week

    demo_week(folder, 0, _progress)


def _warm_up(_: Path) -> None:
    from hts.api.demo import compile_kernels

    compile_kernels()


_JOBS = {"week": _week, "backtest": _backtest, "example": _example, "warm up": _warm_up}


def _progress(stage: str, done: int, total: int) -> None:
    _report(stage=stage, done=done, total=total)


def _report(**news: Any) -> None:
    print(json.dumps(news), flush=True)


def _end_with(server: psutil.Process) -> None:
    """Nobody could see or cancel a job whose server was killed."""
    with suppress(psutil.NoSuchProcess):
        while server.is_running() and server.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.1)
    kill_tree(psutil.Process(os.getpid()))


if __name__ == "__main__":
    main(*sys.argv[1:])
