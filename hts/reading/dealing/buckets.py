"""Columns of numbers, dealt into buckets in one temporary file, each in the fewest bytes that hold it."""

from dataclasses import dataclass

import numpy as np

from hts.data.mapped import require_disk, temporary_file

_ROWS_AT_ONCE = 2**20


@dataclass(frozen=True, eq=False)
class Bucket:
    data: np.ndarray
    runs: list[tuple[int, np.dtype, list[int]]]
    """For each run of rows: how many they are, their form, and what was taken off each column."""

    def columns(self) -> list[np.ndarray]:
        """In the order in which the rows were dealt."""
        forms = {form for _, form, _ in self.runs}
        kinds = [np.result_type(np.int32, *(form[at] for form in forms)) for at in range(len(self.runs[0][2]))]
        columns, row, byte = [np.empty(sum(run[0] for run in self.runs), kind) for kind in kinds], 0, 0
        for rows, form, least in self.runs:
            records = np.frombuffer(self.data, form, rows, byte)
            for at, column in enumerate(columns):
                np.add(records[f"f{at}"], least[at], out=column[row : row + rows], dtype=column.dtype)
            row, byte = row + rows, byte + records.nbytes
        return columns


class Buckets:
    def __init__(self, count: int) -> None:
        self.file, self.rows = temporary_file(), np.zeros(count, int)
        self._pending: list[list[np.ndarray]] = []
        self._written: list[tuple[np.ndarray, np.dtype, list[int]]] = []
        """Where each bucket's run starts in the file, and how the runs are packed."""

    def add(self, bucket: np.ndarray, columns: list[np.ndarray]) -> None:
        self._pending.append([bucket, *columns])
        if sum(len(each[0]) for each in self._pending) >= _ROWS_AT_ONCE // 2:
            self.flush()

    def flush(self) -> None:
        if not self._pending:
            return
        bucket, *columns = (np.concatenate(each) if each[1:] else each[0] for each in zip(*self._pending, strict=True))
        self._pending, packed = [], list(map(narrowed, columns))
        records = np.rec.fromarrays([column for column, _ in packed])
        require_disk(records.nbytes, "The input's further rows")
        order = bucket.argsort(kind="stable")
        starts = bucket.take(order).searchsorted(np.arange(len(self.rows) + 1, dtype=bucket.dtype))
        self._written.append(
            (
                self.file.tell() + starts * records.itemsize,
                np.dtype(records.dtype.descr),
                [least for _, least in packed],
            )
        )
        self.file.write(np.asarray(records).view(np.uint8).reshape(len(order), -1).take(order, axis=0).data)
        self.rows += np.diff(starts)

    def __getitem__(self, bucket: int) -> Bucket:
        sizes = [int(starts[bucket + 1] - starts[bucket]) for starts, _, _ in self._written]
        data, runs, at = np.empty(sum(sizes), np.uint8), [], 0
        for size, (starts, form, least) in zip(sizes, self._written, strict=True):
            if size:
                self.file.seek(starts[bucket])
                self.file.readinto(data[at : (at := at + size)].data)  # type: ignore[attr-defined]
                runs.append((size // form.itemsize, form, least))
        return Bucket(data, runs)


def narrowed(values: np.ndarray) -> tuple[np.ndarray, int]:
    """Whole numbers less the least of them, in the smallest type, and that least. Others stay as they are."""
    least, most = values.min(), values.max()
    if not (-(2**31) < least <= most < 2**31) or (values.dtype.kind == "f" and (values != np.floor(values)).any()):
        return values, 0
    least = 0 if 0 <= least <= most < 2**8 else int(least)
    return (values - least if least else values).astype(np.min_scalar_type(int(most) - least), copy=False), least
