"""Arrays of (series, dates) that lie in a temporary file, and are worked through a few rows at a time."""

import mmap
import os
import shutil
import tempfile
import weakref
from collections.abc import Iterator
from typing import IO

import numpy as np

from hts.errors import InputError

_CELLS_AT_ONCE = 2**18
_ROWS_A_MAPPING = 512
"""The system maps some pages around each one that is read, so scattered rows cost far more than their own size."""


def temporary_file() -> IO[bytes]:
    """It has no name, and so goes with the process, however that ends."""
    return tempfile.TemporaryFile(prefix="hts-")


def require_disk(size: float, what: str) -> None:
    if size > (free := shutil.disk_usage(folder := tempfile.gettempdir()).free):
        raise InputError(
            f"{what} need {size / 1e9:,.1f} GB in {folder}, which has {free / 1e9:,.1f} GB free. "
            "Set TMPDIR to a folder on a larger disk, and check that --structure names no identifier column."
        )


class RowFile:
    """float64 rows, written in any order."""

    def __init__(self, series: int, periods: int) -> None:
        require_disk(8 * series * periods, f"{series:,} series of {periods:,} periods")
        self.file, self.shape = temporary_file(), (series, periods)

    def __setitem__(self, rows: np.ndarray, values: np.ndarray) -> None:
        starts = np.flatnonzero(np.diff(rows, prepend=-2) != 1).tolist()
        values = np.ascontiguousarray(values, float)
        for start, stop in zip(starts, [*starts[1:], len(rows)], strict=False):
            self.file.seek(8 * self.shape[1] * int(rows[start]))
            self.file.write(values[start:stop].data)

    def mapped(self) -> np.memmap:
        """Read-only, once every row is written."""
        self.file.flush()
        values = np.memmap(self.file, float, "r", shape=self.shape)
        vars(values)["descriptor"] = descriptor = os.dup(self.file.fileno())
        weakref.finalize(values, os.close, descriptor)
        self.file.close()
        return values


def is_mapped(values: np.ndarray) -> bool:
    return _whole(values) is not None


def take_rows(values: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """A copy. A file's rows are read through a mapping that is closed again, so its pages do not stay in memory."""
    if (whole := _whole(values)) is None:
        return np.asarray(values[rows])
    taken, offset = np.empty((len(rows), values.shape[1])), values.ctypes.data - whole.ctypes.data
    for start in range(0, len(rows), _ROWS_A_MAPPING):
        some = slice(start, start + _ROWS_A_MAPPING)
        with mmap.mmap(vars(whole)["descriptor"], 0, access=mmap.ACCESS_READ) as pages:
            taken[some] = np.ndarray(values.shape, float, pages, offset, values.strides)[rows[some]]
    return taken


def row_blocks(values: np.ndarray, cells: int = _CELLS_AT_ONCE) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Runs of rows, each with a copy of its values."""
    for rows in np.array_split(np.arange(len(values)), min(1 + values.size // cells, len(values))):
        yield rows, take_rows(values, rows)


def _whole(values: np.ndarray) -> np.ndarray | None:
    """The array over a `RowFile` that this is, or is a view of."""
    while not hasattr(values, "descriptor"):
        if not isinstance(values.base, np.ndarray):
            return None
        values = values.base
    return values
