"""A table of cells, whose columns can be asked for as dates, numbers or labels."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from hts.data.sources import Sources
from hts.errors import InputError, unknown_name
from hts.options.reading import DialectOptions
from hts.reading.files.cells import (
    BLANKS,
    SUPPRESSED,
    CellError,
    as_text,
    encode,
    fold,
    is_empty,
    is_number,
    is_text,
    one_type,
    plain,
    plain_name,
)
from hts.reading.files.formula_guard import unguard
from hts.reading.files.notes import reworded
from hts.reading.files.part import Part
from hts.reading.files.sources import open_parts
from hts.reading.values.clock import parse_times
from hts.reading.values.dates import Days, parse_days
from hts.reading.values.numbers import parse_numbers
from hts.structure import MISSING

_SAMPLE = 500


@dataclass(eq=False)
class Table:
    """One or more parts of one layout. Every fault is raised with its file, row and column."""

    parts: list[Part]
    dialect: DialectOptions
    notes: list[str] = field(default_factory=list)
    overlay: dict[str, pa.ChunkedArray] = field(default_factory=dict)
    """Columns that replace, or add to, those of the parts."""
    keys: dict[str, str] = field(default_factory=dict)
    """The column of each key that a planner's file names. `find` passes over these."""

    @classmethod
    def of(cls, opened: tuple[list[Part], list[str]], dialect: DialectOptions) -> "Table":
        """From what `open_parts` gives."""
        parts, notes = opened
        if not len(table := cls(parts, dialect, notes)):
            raise InputError(f"{table.name if parts else 'The list of files'} has no rows of data. Check the export.")
        return table

    @property
    def name(self) -> str:
        return self.parts[0].name + (f" and {len(self.parts) - 1} more" if len(self.parts) > 1 else "")

    @property
    def sources(self) -> dict[str, str]:
        return Sources((part.name, part.digest) for part in self.parts)

    @property
    def columns(self) -> list[str]:
        own = self.parts[0].columns
        return own + [name for name in self.overlay if name not in own]

    @property
    def written_columns(self) -> list[str]:
        """Without those that a trailing separator leaves, which have neither a name nor a value."""
        unnamed = {f"column {number}" for number in range(1, len(self.columns) + 1)}
        return [name for name in self.columns if name not in unnamed or "".join(self.encoded(name)[1]).strip()]

    @property
    def gathered(self) -> bool:
        return any(part.weights is not None for part in self.parts)

    @cached_property
    def weights(self) -> np.ndarray:
        """How many of the file's rows each row stands for."""
        if not self.gathered:
            return np.broadcast_to(1, len(self))
        return np.concatenate([np.ones(len(p.rows), int) if p.weights is None else p.weights for p in self.parts])

    def __len__(self) -> int:
        return sum(len(part.rows) for part in self.parts)

    def find(self, name: str) -> str | None:
        """The column of that name, whatever its case and spacing."""
        own = [column for column in self.columns if column not in self.keys.values()]
        exact = [column for column in own if column == name]
        found = exact or [column for column in own if plain_name(column) == plain_name(name)]
        if len(found) > 1:
            raise InputError(f"{self.name} has {len(found)} columns named '{name}'. Rename all but one.")
        return found[0] if found else None

    def find_keys(self, keys: tuple[str, ...], *fields: str) -> None:
        """Fill in `keys`. As in results, a key is headed `shift_` where `shift` is one of the file's own `fields`."""
        marked = {fold(name): name for name in self.columns if name not in keys}
        for key in keys:
            is_field = plain_name(key) in map(plain_name, fields) and (key in fields or key not in self.columns)
            if column := marked.get(fold(f"{key}_")) or (None if is_field else self.find(key)):
                self.keys[key] = column

    def require(self, name: str, mend: str = "") -> str:
        if (found := self.find(name)) is None:
            raise InputError(f"{self.name}: {unknown_name('column', name, self.columns[:60])}{mend}")
        return found

    def in_every_part(self, column: str) -> bool:
        return column in self.overlay or all(plain_name(column) in map(plain_name, part.columns) for part in self.parts)

    def place(self, row: int) -> str:
        """Such as `calls.csv, row 12`."""
        for part in self.parts:
            if row < len(part.rows):
                break
            row -= len(part.rows)
        under = f" under '{part.headings[row * len(part.headings) // len(part.rows)]}'" if part.headings else ""
        return f"{part.name}, row {part.rows[row]}{under}"

    def refuse(self, faulty: Any, fault: str) -> None:
        """`faulty` is a mask of the rows."""
        if faulty.any():
            raise InputError(f"{self.place(int(faulty.argmax()))}: {fault}.")

    def raw(self, column: str) -> pa.ChunkedArray:
        return plain(self.stored(column))

    def encoded(self, column: str) -> tuple[np.ndarray, list[str]]:
        """Each row's code, and the text of each code."""
        return encode(self.stored(column))

    def empty_cells(self, column: str) -> np.ndarray:
        return is_empty(self.stored(column))

    def stored(self, column: str) -> pa.ChunkedArray:
        """As `raw`, but text may be held as a dictionary."""
        if column in self.overlay:
            return self.overlay[column]
        pieces = []
        for part in self.parts:
            names = part.columns if column in part.columns else list(map(plain_name, part.columns))
            if column not in names and plain_name(column) not in names:
                raise InputError(f"{part.name} has no column '{column}', as {self.parts[0].name} has. Use one layout.")
            pieces.append(part.cells(names.index(column if column in names else plain_name(column))))
        return one_type(pieces)

    def batches(self) -> Iterator[tuple[int, np.ndarray, "Table"]]:
        """All the rows, streamed or whole, some at a time: their part's number, their own numbers and their cells."""
        start = 0
        for number, part in enumerate(self.parts):
            if part.batches:
                row = part.rows[0] if len(part.rows) else 0
                for columns in filter(lambda columns: len(columns[0]), part.batches()):
                    rows = np.arange(row, row := row + len(columns[0]))
                    yield number, rows, Table([replace(part, rows=rows, cells=columns.__getitem__)], self.dialect)
            elif size := len(part.rows):
                filled = {name: cells.slice(start, size) for name, cells in self.overlay.items()}
                yield number, np.asarray(part.rows), Table([part], self.dialect, overlay=filled)
            start += len(part.rows)

    def empty_rows(self) -> np.ndarray:
        return np.concatenate([part.empty_rows() for part in self.parts])

    def sample(self, column: str) -> list[str]:
        """Some filled cells from all through the column, to guess its kind from."""
        cells = self.overlay[column] if column in self.overlay else self.parts[0].cells(self.columns.index(column))
        for sparse in (False, True):
            cells = cells.filter(~is_empty(cells)) if sparse else cells
            spread = np.unique(np.linspace(0, len(cells) - 1, min(_SAMPLE, len(cells))).astype(int))
            if any(texts := [as_text(cell).strip() for cell in _cells_at(cells, spread)]):
                break
        return [text for text in texts if fold(text) not in BLANKS]

    def is_numeric(self, column: str) -> bool:
        sample = self.sample(column)
        return 2 * sum(bool(is_number(text) or SUPPRESSED.fullmatch(text)) for text in sample) > len(sample)

    def days(self, column: str, cells: pa.ChunkedArray | None = None, *, timed: bool = False) -> Days:
        """`cells` stands in for the column's own, where a date is put together from several."""
        cells = self.raw(column) if cells is None else cells
        # Files that were joined end to end repeat their header.
        if is_text(cells) and pc.any(headers := pc.equal(cells, column)).as_py():
            cells = pc.if_else(headers, "", cells)
        with self._located(column):
            days = parse_days(cells, self.dialect, timed=timed)
        self.remark(column, days.remarks)
        return days

    def dates(self, column: str) -> pd.DatetimeIndex:
        """For inputs in which every row needs a date."""
        days = self.days(column).values
        self._require_dated(column, days)
        return pd.DatetimeIndex(days.astype("datetime64[ns]"))

    def moments(self, column: str) -> pd.DatetimeIndex:
        """As `dates`, with their times of day, and in the zone of --timezone if that is given."""
        days = self.days(column, timed=True)
        self._require_dated(column, days.values)
        if days.times is not None:
            days = replace(days, times=np.where(np.isnat(days.times), np.timedelta64(0, "s"), days.times))
        return days.moments(self.dialect.timezone).as_unit("ns")

    def times(self, column: str, wanted: np.ndarray | None = None) -> np.ndarray:
        """Times of day such as `07:30`, `7 PM` or `7`, as timedelta64[s] since midnight, with NaT for blanks.

        Only the rows of the mask `wanted` are read, if it is given.
        """
        cells = self.raw(column) if wanted is None else pc.if_else(wanted, self.raw(column), None)
        with self._located(column):
            times, remarks = parse_times(cells)
        self.remark(column, remarks)
        return times

    def numbers(
        self,
        column: str,
        suppressed: Any = None,
        rows: np.ndarray | None = None,
        marks: frozenset[str] = frozenset(),
        cells: pa.ChunkedArray | None = None,
    ) -> np.ndarray:
        """float64, with NaN for blanks. Only `rows` are read, if given. `cells` stands in for the column's own."""
        cells = self.raw(column) if cells is None else cells
        cells = cells if rows is None else cells.take(rows)
        with self._located(column, rows):
            values, remarks = parse_numbers(
                cells, self.dialect.decimal, self.parts[0].comma_separated, suppressed, marks
            )
        self.remark(column, remarks)
        return values

    def labels(self, column: str, rows: np.ndarray | None = None) -> pd.Categorical:
        """Text as written. Spellings that differ only in case, spaces or look-alikes take the commonest one."""
        codes, texts = self.encoded(column)
        weights = self.weights if self.gathered else None
        if rows is not None:
            codes, weights = codes.take(rows), None if weights is None else weights[rows]
        codes, written = codes.astype(np.intp), [unguard(text.strip()) or MISSING for text in texts]
        counts, folded = np.bincount(codes, weights, len(texts)).tolist(), list(map(fold, written))
        spellings: dict[str, dict[str, int]] = {}
        for label, key, count in zip(written, folded, counts, strict=True):
            seen = spellings.setdefault(key, {})
            seen[label] = seen.get(label, 0) + count
        chosen = {key: min((-count, label) for label, count in seen.items())[1] for key, seen in spellings.items()}
        if merged := [chosen[key] for key, seen in spellings.items() if sum(map(bool, seen.values())) > 1]:
            listed = ", ".join(f"'{label}'" for label in sorted(merged)[:5])
            self.remark(
                column, [f"spellings that differ only in case, spaces or look-alike characters are merged, as {listed}"]
            )
        labels = pd.Categorical.from_codes(*pd.factorize(np.array([chosen[key] for key in folded], object), sort=True))
        return pd.Categorical.from_codes(labels.codes.take(codes), dtype=labels.dtype, validate=False)

    def _require_dated(self, column: str, days: np.ndarray) -> None:
        dated = (days > np.datetime64("1700")) & (days < np.datetime64("2200"))
        self.refuse(~dated, f"'{column}' is blank or far off. Correct or remove the row")

    def remark(self, column: str, remarks: list[str]) -> None:
        for remark in remarks:
            if (note := f"In '{column}', {remark}.") not in self.notes:
                self.notes.append(reworded(remark, note))

    @contextmanager
    def _located(self, column: str, rows: np.ndarray | None = None) -> Iterator[None]:
        try:
            yield
        except CellError as error:
            row = error.row if rows is None else int(rows[error.row])
            raise InputError(f"{self.place(row)}, column '{column}': {error}.", question=error.question) from None


def read_table(source: Any, what: str, dialect: DialectOptions | None = None, *, empty: bool = False) -> Table:
    """A supporting input, without its blank rows. `what` names a frame in messages. `empty` lets it have none."""
    dialect = dialect or DialectOptions()
    try:
        parts, notes = open_parts([source], what, dialect)
    except InputError as error:
        if error.question and (
            error.question.option == "header_row" or any("sheet" in each.options for each in error.question.answers)
        ):
            error.question = None  # Those options are the demand's alone.
        raise
    table = Table(parts, dialect, notes) if empty else Table.of((parts, notes), dialect)
    table.parts = [_without_empty_rows(part) for part in table.parts]
    return table


def _without_empty_rows(part: Part) -> Part:
    if not len(part.rows) or not (empty := part.empty_rows()).any():
        return part
    return replace(part, rows=np.array(part.rows)[~empty], cells=lambda index: part.cells(index).filter(~empty))


def _cells_at(cells: pa.ChunkedArray, rows: np.ndarray) -> list[Any]:
    """`rows` are in order. To take them from the whole column, Arrow would first join all of its chunks."""
    starts = np.cumsum([0, *map(len, cells.chunks)])
    by_chunk = zip(cells.chunks, starts, np.split(rows, np.searchsorted(rows, starts[1:])), strict=False)
    return [cell for chunk, start, own in by_chunk for cell in chunk.take(own - start).to_pylist()]
