"""How the command and its workers manage memory. A user's own program is left as it is."""

import atexit
import ctypes
import gc
import platform
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar

Function = TypeVar("Function", bound=Callable[..., Any])

_TRIM_THRESHOLD, _MMAP_THRESHOLD, _ARENA_MAX = -1, -3, -8
"""The numbers of glibc's `mallopt` parameters."""
_MB = 2**20
_OBJECTS_AT_THE_START, _OBJECTS_BETWEEN_SEARCHES = 600_000, 50_000


@cache
def keep_freed_memory(megabytes: int = 384) -> None:
    """Fresh pages from the system can cost more than the sums done on them. Only glibc has these settings."""
    if platform.libc_ver()[0] != "glibc":
        return
    mallopt = ctypes.CDLL(None).mallopt
    mallopt(_MMAP_THRESHOLD, 32 * _MB)
    mallopt(_TRIM_THRESHOLD, megabytes * _MB)
    # With one heap, what one thread frees can serve another.
    mallopt(_ARENA_MAX, 1)


def spare_the_collector() -> None:
    """Imports make a great many objects that never become garbage. Search them late, seldom, and not on the way out."""

    def settle(*_: object) -> None:
        gc.set_threshold(_OBJECTS_BETWEEN_SEARCHES)

    gc.set_threshold(_OBJECTS_AT_THE_START)
    gc.callbacks.append(settle)
    atexit.register(gc.freeze)


def with_stack_room(function: Function) -> Function:
    """Have CPython set aside room for all the calls that this one makes.

    It adds to its stack 16 kB at a time, and gives each piece back to the system on return. Compiling the kernels
    crosses such an edge 100,000 times. A large frame gets a piece of twice its size.
    """
    function.__code__ = function.__code__.replace(co_stacksize=2**15)
    return function
