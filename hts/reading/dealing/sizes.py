"""How large an input is, before any of it is read."""

import zlib
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from hts.errors import InputError
from hts.reading.files.finding import File, find_files

LARGE_CELLS = 10**7
_SAMPLED_BYTES = 2**16
_WIDEST_LONG_TABLE = 24
_BYTES_A_COUNT, _BYTES_A_CELL = 160, 8


class NotInParts(InputError):
    """Something in the input can be judged only with all of its rows at hand. The message gives that, and the mend."""


class Size(NamedTuple):
    cells: float = 0
    counts: float = 0
    """Its rows, or its cells if it is wide."""
    text: float = 0
    """Its bytes, unpacked."""

    @property
    def is_large(self) -> bool:
        return self.cells >= LARGE_CELLS

    @property
    def memory(self) -> float:
        """The bytes that it takes to read it whole."""
        return _BYTES_A_COUNT * self.counts + _BYTES_A_CELL * self.cells + 2 * self.text


def likely_size(sources: list[Any]) -> Size:
    """Of the files that can be streamed. A frame is in memory already, and a pipe can be read only once."""
    paths = [each for each in sources if isinstance(each, str | PathLike)]
    stored = [each for each in paths if Path(each).is_file() or Path(each).is_dir() or "#" in str(each)]
    if len(stored) < len(sources):
        return Size()
    return Size(*map(sum, zip(*(_size_of(file) for each in stored for file in find_files(each, [])), strict=True)))


def _size_of(file: File) -> Size:
    if file.start == b"PAR1" and not file.packed:
        from pyarrow import ArrowException, parquet

        try:
            layout = parquet.read_metadata(file.path)
        except (ArrowException, OSError):
            return Size()
        return _table(layout.num_rows, layout.num_columns, 0)
    head = next(file.blocks(_SAMPLED_BYTES), b"")
    if not head or head.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"PAR1")):
        return Size()
    text = file.size * (len(head) / len(zlib.compress(head)) if file.packed else 1)
    lines = max(head.count(b"\n"), head.count(b"\r"), 1)
    return _table(lines * text / len(head), 1 + max(map(head.count, b",;\t|")) / lines, text)


def _table(rows: float, columns: float, text: float) -> Size:
    return Size(rows * columns, rows * (columns if columns > _WIDEST_LONG_TABLE else 1), text)
