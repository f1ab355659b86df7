"""Count an incident log. A large one is counted as it is read, so that memory follows the panel's size, not its own.

Rows that agree in the columns that matter, and in their day or hour, become one row with a weight. It keeps real
cells, so dates and labels are then read, and faults located, just as in a table of counts.
"""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import replace
from functools import partial, reduce
from tempfile import SpooledTemporaryFile
from typing import TypeVar

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from hts.data.frequency import HOURS
from hts.options.reading import ReadOptions
from hts.reading.demand.ledger import EXAMPLES
from hts.reading.demand.repeats import fingerprints, identifies
from hts.reading.demand.rows.distinct import further_rows
from hts.reading.demand.rows.sample import Sampler
from hts.reading.files.cells import encode, is_empty, is_text, one_type, whole
from hts.reading.values.dates import split_stamps, typed_if_iso
from hts.reading.values.periods import ends_in_time, parse_formatted
from hts.reading.values.table import Table
from hts.reading.values.time_forms import DAY, HOUR, read_time

_PENDING_ROWS = 2**20
_BUCKETS, _SPOOLED = 64, 2**18
"""A bucket goes to disk once it holds this many bytes."""
_KINDS = 4 * EXAMPLES
Batch = TypeVar("Batch")
Keyed = tuple[np.ndarray, np.ndarray]
"""Each row's code within a batch, and for each code 64 bits that mean the same in every batch."""


def gather(table: Table, date: list[str], named: set[str], options: ReadOptions, sampler: Sampler) -> Table:
    """All the rows of a `table`, streamed or whole, in the date's and the `named` columns."""
    names = list(dict.fromkeys([*date, *filter(named.__contains__, table.columns)]))
    keys: dict[str, Callable[[pa.ChunkedArray], Keyed]] = dict.fromkeys(names, _exact)
    timed = ends_in_time(table, date, options)
    if len(date) - timed == 1:
        keys[date[0]] = partial(_moments, options=options, hourly=options.freq in HOURS and not timed)
    if timed:
        keys[date[-1]] = _hours if options.freq in HOURS else lambda cells: _exact(cells.is_null())
    further, seen = further_rows(table, date, options) if options.count_distinct else None, 0
    compared = (
        list(filter(table.in_every_part, table.columns)) if further is None and identifies(table, set(names)) else []
    )
    vocabularies, tally = {name: Vocabulary() for name in names}, _Tally(len(names) + 1)

    def keyed() -> Iterator[tuple[int, np.ndarray, Table, dict[str, Keyed]]]:
        for number, rows, batch in table.batches():
            yield number, rows, batch, {name: keys[name](batch.raw(name)) for name in names}

    with ExitStack() as stack:
        twins = _Twins(stack, len(names) + 1) if compared else None
        for number, rows, batch, found in _ahead(stack.enter_context(ThreadPoolExecutor(1)), keyed()):
            labels = [vocabularies[name].codes(*found[name], batch.raw(name)) for name in names]
            codes = [_KINDS * number + _kinds(batch, labels), *labels]
            if further is not None:
                codes[0] += 2 * further[seen : (seen := seen + len(rows))]
            tally.add(codes, rows)
            if not sampler.whole:
                sampler.add(batch, _date_hashes([found[name] for name in date[: len(date) - timed]]))
            if twins:
                # The codes of labels already stand for their text.
                exact = [pa.chunked_array([labels[at]]) for at, name in enumerate(names) if keys[name] is _exact]
                others = [batch.raw(name) for name in compared if keys.get(name) is not _exact]
                twins.add(fingerprints([*exact, *others]), codes)
        tally.settle()
        tally.count_repeats(twins.repeats() if twins else [])

    cells = [pa.chunked_array([one_type(vocabularies[name].cells).combine_chunks()]) for name in names]
    edges, parts = np.searchsorted(tally.codes[0] // _KINDS, np.arange(len(table.parts) + 1)), []
    for part, own in zip(table.parts, map(slice, edges[:-1], edges[1:]), strict=True):
        columns = [each.take(code[own]) for each, code in zip(cells, tally.codes[1:], strict=True)]
        counted = replace(part, columns=names, rows=tally.rows[own], cells=columns.__getitem__, batches=None)
        repeats, empty = tally.repeats[own] if twins else None, tally.codes[0][own] % 2 == 1
        counted = replace(counted, further=None if further is None else tally.codes[0][own] % 4 >= 2)
        parts.append(replace(counted, weights=tally.weights[own], repeats=repeats, empty=empty))
    notes = [*table.notes, *(note for part in parts for note in part.notes)]
    return Table(parts, table.dialect, list(dict.fromkeys(notes)))


def _kinds(batch: Table, labels: list[np.ndarray]) -> np.ndarray:
    """Odd for an empty row; 2 is added for a further one. In a whole log the first few alike stay apart, to cite."""
    earlier = 0 if batch.parts[0].batches else pd.Series(group := group_codes(labels)).groupby(group).cumcount()
    return np.asarray(4 * np.minimum(earlier, EXAMPLES - 1) + batch.empty_rows(), np.int32)


def _date_hashes(columns: list[Keyed]) -> np.ndarray:
    hashes = [fingerprints([pa.chunked_array([keys.view("datetime64[s]")])])[codes] for codes, keys in columns]
    return reduce(np.add, hashes)


def _ahead(worker: ThreadPoolExecutor, batches: Iterator[Batch]) -> Iterator[Batch]:
    """The next batch is parsed while this one is counted."""
    coming = worker.submit(next, batches, None)
    while batch := coming.result():
        coming = worker.submit(next, batches, None)
        yield batch


class Vocabulary:
    """One column's distinct keys so far, and a cell for each."""

    def __init__(self) -> None:
        self.keys = pd.Index([], np.uint64)
        self.cells: list[pa.ChunkedArray] = []

    def codes(self, local: np.ndarray, keys: np.ndarray, cells: pa.ChunkedArray) -> np.ndarray:
        codes = self.keys.get_indexer(keys)
        if len(new := np.flatnonzero(codes < 0)):
            new = new[~pd.Index(keys[new]).duplicated()]
            self.keys = self.keys.append(pd.Index(keys[new]))
            self.cells.append(cells.take(first_of_each(local)[new]))
            codes = self.keys.get_indexer(keys)
        return codes.astype(np.int32)[local]


class _Tally:
    """For each combination of codes: its first row, how many rows it has, and how many of them are repeats."""

    def __init__(self, width: int) -> None:
        self.codes = [np.empty(0, np.int32)] * width
        self.rows, self.weights, self.repeats = np.empty(0, int), np.empty(0, int), np.empty(0, int)
        self._pending: list[tuple[list[np.ndarray], np.ndarray]] = []

    def add(self, codes: list[np.ndarray], rows: np.ndarray) -> None:
        self._pending.append((codes, rows))
        if sum(len(rows) for _, rows in self._pending) > max(_PENDING_ROWS, len(self.rows) // 2):
            self.settle()

    def settle(self) -> None:
        """Merge in what has been added. Combinations stay in the order in which they first occur."""
        codes = [np.concatenate(each) for each in zip(self.codes, *(codes for codes, _ in self._pending), strict=True)]
        rows, self._pending = np.concatenate([self.rows, *(rows for _, rows in self._pending)]), []
        # Reading takes the most memory here, so the old arrays are let go first.
        known, self.codes, self.rows = len(self.rows), codes, rows
        group = group_codes(codes)
        weights = np.bincount(group[known:], minlength=group.max() + 1)
        weights[group[:known]] += self.weights
        first = np.sort(first_of_each(group)[weights > 0])
        self.codes, self.rows, self.weights = [each[first] for each in codes], rows[first], weights[group[first]]

    def count_repeats(self, repeated: Iterable[list[np.ndarray]]) -> None:
        group = group_codes([np.concatenate(each) for each in zip(self.codes, *repeated, strict=True)])
        self.repeats = np.bincount(group[len(self.rows) :], minlength=group.max() + 1)[group[: len(self.rows)]]


def group_codes(codes: list[np.ndarray]) -> np.ndarray:
    """A number for each combination. They are renumbered, which is slow, only if most would go unused."""
    group = np.zeros(len(codes[0]), int)
    for each in codes:
        group *= each.max() + 1
        group += each
        if group.max() > 2 * len(group):
            group = pd.factorize(group)[0]
    return group


def first_of_each(codes: np.ndarray) -> np.ndarray:
    first = np.zeros(codes.max() + 1, int)
    first[codes[::-1]] = np.arange(len(codes))[::-1]
    return first


class _Twins:
    """Every row's fingerprint and codes, dealt into temporary files that are each small enough to search."""

    def __init__(self, stack: ExitStack, width: int) -> None:
        self.files = [stack.enter_context(SpooledTemporaryFile(_SPOOLED, prefix="hts-")) for _ in range(_BUCKETS)]  # noqa: SIM115
        self.width = width

    def add(self, prints: np.ndarray, codes: list[np.ndarray]) -> None:
        bucket = prints.astype(np.uint8) % _BUCKETS
        records = np.column_stack([prints.view(np.int32).reshape(-1, 2), *codes])
        dealt = np.split(records.take(bucket.argsort(kind="stable"), axis=0), np.bincount(bucket).cumsum()[:-1])
        for file, each in zip(self.files, dealt, strict=False):
            file.write(each.tobytes())

    def repeats(self) -> Iterator[list[np.ndarray]]:
        """The codes of the rows whose fingerprint has occurred before."""
        for file in self.files:
            file.seek(0)
            records = np.frombuffer(file.read(), np.int32).reshape(-1, 2 + self.width)
            again = pd.Index(records[:, :2].copy().view(np.uint64).ravel()).duplicated()
            yield list(records[again, 2:].T.copy())


def _exact(cells: pa.ChunkedArray) -> Keyed:
    codes, texts = encode(cells)
    return codes, fingerprints([pa.chunked_array([texts], pa.string())])


def _slots(seconds: np.ndarray, length: int) -> np.ndarray:
    """Times exactly at a slot's start stay apart from the rest of it, so that piles at midnight still show."""
    slot = seconds // length
    return 2 * slot + (seconds > slot * length)


def _hours(cells: pa.ChunkedArray) -> Keyed:
    """For a column of times. Bare numbers keep their length, which shows whether they hold minutes."""
    codes, texts = encode(cells)
    slots = []
    for text in map(whole, texts):
        digits = 4 if len(text) > 4 else 2
        if text.isdecimal() and len(text) > 2:
            impossible = max(text[-digits::2]) > "5"
            slots.append(f"{text[:-digits]} {digits} {int(text[-digits:]) > 0} {impossible}")
        else:
            seconds = None if text.isdecimal() else read_time(text)
            slots.append(text if seconds is None else f"{seconds // HOUR} {seconds % HOUR > 0}")
    return codes, fingerprints([pa.chunked_array([slots], pa.string())])


def _moments(cells: pa.ChunkedArray, options: ReadOptions, hourly: bool) -> Keyed:
    zone, length = options.timezone, HOUR if hourly else DAY
    if options.date_format:
        codes, texts = encode(cells)
        stamps = pa.chunked_array([parse_formatted([text.strip() for text in texts], options.date_format)]).take(codes)
    else:
        stamps = typed_if_iso(cells, zoned=zone is not None, timed=hourly)
    if pa.types.is_timestamp(stamps.type):
        index = pd.DatetimeIndex(stamps.to_pandas(coerce_temporal_nanoseconds=False))
        index = index.tz_convert(zone) if index.tz and zone else index
        ticks = np.timedelta64(1, "s") // np.timedelta64(1, index.unit)
        clock = index.tz_localize(None).asi8 // ticks
        # The offset tells apart the two hours when the clocks go back.
        offset = (clock - index.asi8 // ticks) // 900 if index.tz and hourly else 0
        keys = 256 * _slots(clock, length) + offset
        if stamps.null_count:
            keys = np.where(index.isna(), fingerprints([cells]).view(np.int64) * ~is_empty(cells) | 2**62, keys)
    elif is_text(cells) and pc.any(pc.match_substring(cells, ":")).as_py():
        day, time, written_zone = (pc.struct_field(parts, at) for parts in [split_stamps(cells)] for at in range(3))
        codes, texts = encode(pc.replace_substring_regex(time, r"[.,]\d+", ""))
        seconds = np.array(
            [-3 * DAY if not text else -DAY if (each := read_time(text)) is None else each for text in texts]
        )
        # Which local period holds a time from another zone is settled only by its quarter of an hour.
        length = 900 if zone and not is_empty(written_zone).all() else length
        slots = pa.chunked_array([(1000 * _slots(seconds, length) + length // 900)[codes]])
        keys = fingerprints([day, written_zone, slots]).view(np.int64)
    else:
        return _exact(cells)
    codes, distinct = pd.factorize(keys)
    return codes, distinct.view(np.uint64)
