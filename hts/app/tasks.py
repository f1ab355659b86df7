"""The jobs that are running, at most one for each service. They outlive the page that started them."""

import json
import os
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil

from hts.app.child import kill_tree
from hts.errors import InputError

_UNFINISHED = ".running"
"""Left in a service's folder by a server that was killed during a job."""
_STOPPED = "The last run stopped before it finished, as when the app is closed or memory runs out. Nothing was changed."


class Task:
    def __init__(self, kind: str, folder: Path, returns_to: str = "") -> None:
        self.kind, self.returns_to, self.cancelled = kind, returns_to, False
        self.news: dict[str, Any] = {"stage": "Starting", "done": 0, "total": 0}
        # -P: a file in the current folder must never be imported in place of a library.
        command = [sys.executable, "-P", "-m", "hts.app.child", kind, str(folder), str(os.getpid())]
        self._process = psutil.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, text=True)
        self._marker = None if kind == "warm up" else folder / _UNFINISHED
        if self._marker:
            self._marker.touch()
        self._reader = threading.Thread(target=self._follow, daemon=True)
        self._reader.start()

    @property
    def running(self) -> bool:
        return self._reader.is_alive()

    @property
    def failure(self) -> str | None:
        if self.running or self.news.get("finished"):
            return None
        return "The run was cancelled. Nothing was changed." if self.cancelled else self.news.get("error", _STOPPED)

    def cancel(self) -> None:
        self.cancelled = True
        kill_tree(self._process)
        self._reader.join()

    def _follow(self) -> None:
        for line in self._process.stdout:
            with suppress(ValueError, TypeError):  # A library may print too.
                self.news = self.news | json.loads(line)
            if self.news.keys() & {"finished", "error"}:
                break
        if self._marker:
            self._marker.unlink(missing_ok=True)
        threading.Thread(target=self._process.communicate, daemon=True).start()


class Tasks:
    def __init__(self) -> None:
        self._latest: dict[Path, Task] = {}
        self._warming: Task | None = None

    def of(self, folder: Path) -> Task | None:
        return self._latest.get(folder)

    def running(self, folder: Path) -> Task | None:
        return task if (task := self.of(folder)) and task.running else None

    def failure(self, folder: Path) -> str | None:
        if task := self.of(folder):
            return task.failure
        return _STOPPED if (folder / _UNFINISHED).exists() else None

    def forget(self, folder: Path) -> None:
        """Once the planner has changed something, how the last job ended is no longer news."""
        self.require_idle(folder)
        self._latest.pop(folder, None)
        (folder / _UNFINISHED).unlink(missing_ok=True)

    def require_idle(self, folder: Path) -> None:
        if self.running(folder):
            raise InputError("This service is running. Wait for it to finish, or cancel it, and then try again.")

    def start(self, kind: str, folder: Path, returns_to: str = "") -> None:
        """`returns_to` is the page to show afterwards, if that is not the pack."""
        self.require_idle(folder)
        if self._warming:
            self._warming.cancel()  # What it has compiled is kept.
        self._latest[folder] = Task(kind, folder, returns_to)

    def warm_up(self) -> None:
        """Compile the kernels, once, while the planner looks at the data."""
        if self._warming is None and not self._latest:
            self._warming = Task("warm up", Path())

    def stop(self) -> None:
        for task in filter(None, (self._warming, *self._latest.values())):
            task.cancel()
