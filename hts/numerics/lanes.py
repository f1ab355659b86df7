"""Building blocks for kernels that advance many recursions side by side.

One recursion waits on itself at every step. With LANES of them in step, each innermost loop compiles to
vector instructions. Lanes are fields of a record, because fixed offsets prove to the compiler that they
do not overlap. A record does not keep its array alive: read the array again after the loop.
"""

import numpy as np
from numba import njit

LANES = 32
FASTMATH = {"contract", "arcp", "nsz", "reassoc"}
"""All but the assumption that values are finite."""

_CACHE_LINE = 64
_LN2 = float(np.log(2))
_SQRT_HALF_BITS = int(np.float64(np.sqrt(0.5)).view(np.int64))


def lane_record(dtype: type, *names: str, **tables: int) -> np.dtype:
    """A record with LANES values for each name, and that many rows of them for each table."""
    rows = dict.fromkeys(names, 1) | tables
    return np.dtype([(name, dtype, (count * LANES,)) for name, count in rows.items()])


def zero_records(count: int, record: np.dtype) -> np.ndarray:
    """They start at the edge of a cache line, since a vector that straddles two is slower to load and store."""
    room = np.zeros(count * record.itemsize + _CACHE_LINE, np.uint8)
    return room[-room.ctypes.data % _CACHE_LINE :][: count * record.itemsize].view(record)


@njit(inline="always")
def exp(x: float) -> float:
    """exp for |x| < 30, to 1e-9. A call to the C library would stop the loop from vectorising."""
    r = x / 256
    y = 1 + r * (1 + r * (1 / 2 + r * (1 / 6 + r * (1 / 24 + r * (1 / 120 + r * (1 / 720 + r / 5040))))))
    for _ in range(8):
        y *= y
    return y


@njit(inline="always")
def exp32(x: np.float32) -> np.float32:
    """exp for |x| < 80 in single precision, which has twice the lanes: e^x = 2^k·e^r with r near 0."""
    single = np.float32
    k = np.floor(x * single(1 / _LN2) + single(0.5))
    r = x - k * single(_LN2)
    y = single(1 / 24) + r * (single(1 / 120) + r * single(1 / 720))
    y = single(1) + r * (single(1) + r * (single(1 / 2) + r * (single(1 / 6) + r * y)))
    return y * np.int32((np.int32(k) + 127) << 23).view(np.float32)


@njit(inline="always")
def log(x: float) -> float:
    """log for x > 0, to 1e-9 of its value: x = 2^k·m with m near 1, and log m = 2 atanh((m - 1)/(m + 1))."""
    bits = np.float64(x).view(np.int64)
    k = (bits - _SQRT_HALF_BITS) >> 52
    m = np.int64(bits - (k << 52)).view(np.float64)
    s = (m - 1) / (m + 1)
    t = s * s
    series = 1 + t * (1 / 3 + t * (1 / 5 + t * (1 / 7 + t * (1 / 9 + t / 11))))
    return float(np.int32(k) * _LN2 + 2 * s * series)
