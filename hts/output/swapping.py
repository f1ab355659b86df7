"""Put a new folder in place of an old one, so that a failure or a kill at any moment loses neither."""

import ctypes
import os
import secrets
import shutil
import socket
import sys
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import psutil

_MARK = ".hts-"
_HOST = f"{zlib.crc32(socket.gethostname().encode()):08x}"
_ABANDONED_SECONDS = 24 * 3600
_AT_FDCWD, _RENAME_EXCHANGE = -100, 2


def is_scratch(name: str) -> bool:
    return name.startswith(_MARK)


def stays_put(out: Path) -> bool:
    """A shell's own folder and a mounted volume must keep their identity, so only their contents are replaced."""
    return out.is_dir() and (Path.cwd().is_relative_to(out) or os.path.ismount(out))


@contextmanager
def scratch_for(out: Path, inside: bool) -> Iterator[Path]:
    """An empty folder on the same disk as `out`. Its name says whose it is, so that `recover` can judge it."""
    # A folder from mkdtemp is its owner's alone, and on Windows so is all that is made in it, even once moved.
    scratch = (out if inside else out.parent) / f"{_prefix(out)}{_HOST}-{os.getpid()}-{secrets.token_hex(4)}"
    scratch.mkdir(parents=True)
    try:
        yield scratch
    finally:
        _undo(scratch, out)


def swap(scratch: Path, out: Path) -> None:
    """Put `scratch/new` at `out`. If this fails, `scratch_for` puts the old contents back."""
    new, old = scratch / "new", scratch / "old"
    if scratch.parent == out:
        old.mkdir()
        _move_contents(out, old)
        (scratch / "emptied").touch()
        _move_contents(new, out)
        old.rename(scratch / "replaced")
    elif not out.exists():
        new.rename(out)
    elif not _exchanged(new, out):
        out.rename(old)
        new.rename(out)


def swap_back(scratch: Path, out: Path, existed: bool) -> None:
    """Undo a `swap` from a scratch folder outside `out`."""
    if not existed:
        out.rename(scratch / "new")
        return
    if (scratch / "old").exists():
        (scratch / "old").rename(scratch / "new")
    swap(scratch, out)


def recover(out: Path) -> None:
    """Put back what a killed run had moved aside, and clear its scratch away."""
    for place in (out.parent, out):
        for scratch in place.glob(f"{_prefix(out)}*") if place.is_dir() else ():
            if _abandoned(scratch):
                _undo(scratch, out)


def keep_beside(scratch: Path, out: Path) -> Path:
    """Keep `scratch/new` under the first free name after that of `out`."""
    put_back(scratch, out)
    names = (out.with_name(f"{out.name}-new{number if number > 1 else ''}") for number in range(1, sys.maxsize))
    return Path(shutil.move(scratch / "new", next(name for name in names if not name.exists())))


def _prefix(out: Path) -> str:
    return f"{_MARK}{zlib.crc32(os.fsencode(out.name)):08x}-"


def _abandoned(scratch: Path) -> bool:
    host, process = scratch.name.split("-")[2:4]
    if host == _HOST:
        return not psutil.pid_exists(int(process))
    # A container's next start has another host name, and a run that was half swapped cannot wait a day.
    age = time.time() - scratch.stat().st_mtime
    return age > (60 if (scratch / "old").exists() else _ABANDONED_SECONDS)


def _undo(scratch: Path, out: Path) -> None:
    put_back(scratch, out)
    shutil.rmtree(scratch, ignore_errors=True)


def put_back(scratch: Path, out: Path) -> None:
    """Restore whatever an unfinished `swap` had moved aside."""
    old, emptied = scratch / "old", scratch / "emptied"
    if not old.exists():
        return
    if scratch.parent == out:
        if emptied.exists():
            _move_contents(out, scratch / "new")
            emptied.unlink()
        _move_contents(old, out)
        old.rmdir()
    elif not out.exists():
        old.rename(out)


def _move_contents(source: Path, target: Path) -> None:
    for path in sorted(source.iterdir()):
        if not is_scratch(path.name):
            path.rename(target / path.name)


def _exchanged(first: Path, second: Path) -> bool:
    """Linux can exchange two folders in one step, on most file systems."""
    rename = getattr(ctypes.CDLL(None), "renameat2", None) if sys.platform == "linux" else None
    return bool(rename) and rename(_AT_FDCWD, bytes(first), _AT_FDCWD, bytes(second), _RENAME_EXCHANGE) == 0  # type: ignore[misc]
