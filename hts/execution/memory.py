"""Refuse a job that will not fit in memory, before any of its work is done."""

from pathlib import Path

import psutil

from hts.errors import InputError

_GB = 1e9
_CONTAINER_LIMITS = (Path("/sys/fs/cgroup/memory.max"), Path("/sys/fs/cgroup/memory/memory.limit_in_bytes"))


def require_memory(needs: dict[str, float]) -> None:
    """`needs` maps the advice that would lower each part of the job to that part's bytes."""
    total, available = sum(needs.values()) + 0.3 * _GB, available_bytes()
    if total > available:
        advice = max(needs, key=needs.__getitem__)
        raise InputError(
            f"This job needs about {total / _GB:,.1f} GB of memory, and {available / _GB:,.1f} GB is free. "
            f"The largest part is {needs[advice] / _GB:,.1f} GB: {advice}."
        )


def available_bytes() -> float:
    limits = [text for path in _CONTAINER_LIMITS if path.is_file() and (text := path.read_text().strip()).isdigit()]
    return min([psutil.virtual_memory().available + psutil.Process().memory_info().rss, *map(int, limits)])
