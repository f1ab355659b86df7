"""Single-precision arithmetic for kernels that run in lanes, where it doubles the values in each instruction.

Beside a float32, numba takes a plain `1` or `0.5` for double precision. Such kernels use these constants instead.
"""

import numpy as np
from numba import njit

ZERO, HALF, ONE, TWO = np.array([0, 0.5, 1, 2], np.float32)

_LN2 = np.float32(np.log(2))
_FRACTION_BITS = 23
_ATANH_SERIES = tuple(2 / np.arange(9, 0, -2, dtype=np.float32))


@njit(error_model="numpy", fastmath={"contract"}, forceinline=True)
def log_quotient(a: np.float32, b: np.float32, gap: np.float32) -> np.float32:
    """log(a / b) for positive a and b. `gap` is a − b, which the caller knows to more digits when it is small.

    With a = 2ᵏ m and m near b, it is k log 2 + 2 atanh((m − b) / (m + b)).
    """
    apart = np.int32(np.float32(a).view(np.int32) - np.float32(b).view(np.int32) + (1 << _FRACTION_BITS - 1))
    k = np.int32(apart >> _FRACTION_BITS)
    m = np.int32(np.float32(a).view(np.int32) - (k << _FRACTION_BITS)).view(np.float32)
    s, series = (gap if k == 0 else m - b) / (m + b), ZERO
    for coefficient in _ATANH_SERIES:
        series = series * (s * s) + coefficient
    return np.float32(k) * _LN2 + s * series
