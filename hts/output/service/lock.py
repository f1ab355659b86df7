"""One run at a time in a service folder. The system frees the lock however the run ends, so none is ever stale."""

import errno
import os
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from hts.execution.progress import Progress

_PATIENCE_SECONDS, _POLL_SECONDS = 3600, 0.1
_HELD = (errno.EAGAIN, errno.EACCES)


@contextmanager
def locked(folder: Path, progress: Progress) -> Iterator[None]:
    """Waits for another run to end. That one may well leave nothing to do."""
    deadline, waited = time.monotonic() + _PATIENCE_SECONDS, False
    while (handle := _take(folder)) is None:
        if time.monotonic() > deadline:
            raise TimeoutError(f"Another hts week has been at work in {folder} for an hour. Let it finish, or end it.")
        if not waited:
            progress("Waiting", 0, 1)
        waited = True
        time.sleep(_POLL_SECONDS)
    try:
        if waited:
            progress("Waiting", 1, 1)
        yield
    finally:
        os.close(handle)


def _take(folder: Path) -> int | None:
    """None if it is held. The folder itself is locked, except on Windows and network disks, which lock only files."""
    if sys.platform != "win32":
        try:
            return _lock(os.open(folder, os.O_RDONLY))
        except OSError:
            pass
    return _lock(os.open(folder / ".lock", os.O_RDWR | os.O_CREAT, 0o666))


def _lock(handle: int) -> int | None:
    with ExitStack() as stack:
        stack.callback(os.close, handle)
        try:
            if sys.platform == "win32":
                import msvcrt

                msvcrt.locking(handle, msvcrt.LK_NBLCK, 1)
            else:
                import fcntl

                fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            if error.errno in _HELD:
                return None
            raise
        stack.pop_all()
    return handle
