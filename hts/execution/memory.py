"""Refuse a job that will not fit in memory, before any of its work is done."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import psutil

from hts.errors import InputError

_GB = 1e9
_GROUPS, _OWN_GROUP = Path("/sys/fs/cgroup"), Path("/proc/self/cgroup")


Needs = dict[str, float]
"""The advice that would lower each part of a job, and that part's bytes."""


class Room(NamedTuple):
    """A worker on a cluster."""

    address: str
    threads: int
    available: float


def require_memory(*stages: Needs, room: Room | None = None) -> None:
    """The stages follow one another, in this process or in that `room`."""
    needs = max(stages, key=lambda each: sum(each.values()))
    total, available = sum(needs.values()) + 0.3 * _GB, room.available if room else available_bytes()
    if total > available:
        advice, place = max(needs, key=needs.__getitem__), f" on the worker {room.address}" if room else ""
        raise InputError(
            f"This job needs about {total / _GB:,.1f} GB of memory{place}, and {available / _GB:,.1f} GB is free. "
            f"The largest part is {needs[advice] / _GB:,.1f} GB: {advice}."
            + (" Or give each worker more, with a higher --memory-limit or fewer --nworkers." if room else "")
        )


def available_bytes() -> float:
    """What this process may come to hold: the machine's free memory, or what is left of a container's limit."""
    own = psutil.Process().memory_info().rss
    return min(
        [psutil.virtual_memory().available + own, *(limit - max(used - own, 0) for limit, used in _group_limits())]
    )


def _group_limits() -> Iterator[tuple[int, int]]:
    """The limit of each control group that holds this process, and the memory in it that cannot be given back."""
    for line in _OWN_GROUP.read_text().splitlines() if _OWN_GROUP.is_file() else ():
        _, controllers, name = line.split(":", 2)
        if controllers and "memory" not in controllers.split(","):
            continue
        root, limit_file, held = (
            (_GROUPS / "memory", "memory.limit_in_bytes", "total_rss")
            if controllers
            else (_GROUPS, "memory.max", "anon")
        )
        for group in (Path(name), *Path(name).parents):
            folder = root / group.relative_to("/")
            if (folder / limit_file).is_file() and (limit := (folder / limit_file).read_text().strip()).isdigit():
                statistics = dict(each.split() for each in (folder / "memory.stat").read_text().splitlines())
                yield int(limit), int(statistics.get(held, 0))
