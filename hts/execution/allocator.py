"""Have a process use its freed memory again. Fresh pages from the system can cost more than the sums done on them."""

import ctypes
import platform
from functools import cache

_TRIM_THRESHOLD, _MMAP_THRESHOLD, _ARENA_MAX = -1, -3, -8
"""The numbers of glibc's `mallopt` parameters."""
_MB = 2**20


@cache
def keep_freed_memory() -> None:
    """For the command and its workers, never a user's own program. Only glibc has these settings."""
    if platform.libc_ver()[0] != "glibc":
        return
    mallopt = ctypes.CDLL(None).mallopt
    mallopt(_MMAP_THRESHOLD, 32 * _MB)
    mallopt(_TRIM_THRESHOLD, 128 * _MB)
    # With one heap, what one thread frees can serve another.
    mallopt(_ARENA_MAX, 1)
