"""Rows that repeat an earlier row in every column, as rows loaded twice do."""

import re

import numpy as np
import pandas as pd
import pyarrow as pa

from hts.reading.demand.breakdowns import any_twice
from hts.reading.demand.columns.choosing import Columns
from hts.reading.demand.totals import Records
from hts.reading.files.cells import flat, is_text, words
from hts.reading.values.table import Table

ID_WORDS = {"id", "no", "ref", "reference", "number", "key", "uuid", "guid"}
_MOSTLY = 0.7
_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)
_FIRST_BYTES = np.array([2 ** (8 * count) - 1 for count in range(9)], np.uint64)


def repeated_amounts(
    table: Table, columns: Columns, rows: np.ndarray, cell: np.ndarray, records: Records
) -> np.ndarray:
    """How much of each record is repeated. It comes from one of the table's `rows`, and goes to a `cell`."""
    amount = records.value
    if not columns.values:
        if table.parts[0].repeats is None:
            return _overlap(table, rows, cell, amount)
        repeats = np.concatenate([part.repeats for part in table.parts if part.repeats is not None])
        share = (repeats / table.weights)[rows]
    elif not (share := repeated_entries(table, rows, cell, records)).any():
        return np.zeros(len(rows))
    return np.nan_to_num(amount) * share * are_records(np.average(share, weights=table.weights[rows]))


def repeated_entries(table: Table, rows: np.ndarray, cell: np.ndarray, records: Records) -> np.ndarray:
    """In a table of counts, a mask of the records whose row repeats an earlier one."""
    if not any_twice(cell) or not any_twice(cell := records.groups(list(records.labels))):
        return np.zeros(len(rows), bool)
    suspects, repeats = np.unique(rows[pd.Index(cell).duplicated(keep=False)]), np.zeros(len(table), bool)
    compared = [table.raw(name).take(suspects) for name in table.columns if table.in_every_part(name)]
    repeats[suspects] = pd.Index(fingerprints(compared)).duplicated()
    return np.asarray(repeats[rows])


def are_records(repeated_share: float) -> bool:
    """Where most rows have a twin, a row is no record of its own."""
    return bool(repeated_share <= _MOSTLY)


def fingerprints(columns: list[pa.ChunkedArray]) -> np.ndarray:
    """64 bits for each row, which differ between rows that differ, but for a chance of about one in 10^19."""
    state = np.zeros(len(columns[0]), np.uint64)
    for column in columns:
        if not is_text(column) and not pa.types.is_timestamp(column.type) and column.type != pa.int32():
            column = flat(column).cast(pa.string())
        start = 0
        for chunk in filter(len, column.chunks):
            here = state[start : start + len(chunk)]
            if is_text(column):
                _stir_text(here, chunk.fill_null("") if chunk.null_count else chunk)
            else:
                here[:] = _stirred(here, chunk.cast(pa.int64()).fill_null(0).to_numpy().view(np.uint64))
            start += len(chunk)
    return state


def _stirred(state: np.ndarray, word: np.ndarray) -> np.ndarray:
    mixed = state ^ word
    mixed *= _MULTIPLIER
    mixed ^= mixed >> np.uint64(32)
    return mixed


def _stir_text(state: np.ndarray, texts: pa.Array) -> None:
    """Eight bytes at a time. Neither Arrow nor pandas hashes text without first making Python strings of it."""
    _, offsets, data = texts.buffers()
    edges = np.frombuffer(offsets, np.int64 if pa.types.is_large_string(texts.type) else np.int32)
    edges = edges[texts.offset : texts.offset + len(texts) + 1].astype(np.intp)
    padded = b"".join([memoryview(data or b"")[edges[0] : edges[-1]], bytes(8)])
    word_at = np.ndarray(len(padded) - 7, np.uint64, padded, strides=(1,))
    at, left = edges[:-1] - edges[0], np.diff(edges)
    state[:] = _stirred(state + _MULTIPLIER, left.astype(np.uint64))
    if not np.ptp(left) and (length := left[0]):
        # Texts of one length, as timestamps are, lie at even steps.
        for start in range(0, length, 8):
            state[:] = _stirred(state, word_at[start::length][: len(state)] & _FIRST_BYTES[min(length - start, 8)])
        return
    while (shortest := left.min()) > 0:
        state[:] = _stirred(state, word_at[at] if shortest >= 8 else word_at[at] & _FIRST_BYTES[np.minimum(left, 8)])
        at, left = at + 8, left - 8
    rows = np.flatnonzero(left > 0)
    while len(rows):
        state[rows] = _stirred(state[rows], word_at[at[rows]] & _FIRST_BYTES[np.minimum(left[rows], 8)])
        at[rows] += 8
        left[rows] -= 8
        rows = rows[left[rows] > 0]


def identifies(table: Table, used: set[str]) -> bool:
    """Whether two incidents would differ in some column: a time to the minute, or an identifier."""
    for name in table.columns:
        sample = table.sample(name)
        minute = r"^\d?\d(\d\d)$|" * ("time" in words(name)) + r"(?:\d:|^\d{10})(\d\d)"
        if len({match.groups() for text in sample if (match := re.search(minute, text))}) > min(6, len(sample) // 4):
            return True
        least = 0.3 if ID_WORDS & set(words(name)) else 0.9
        if name not in used and len(set(sample)) > least * len(sample):
            return True
    return False


def _overlap(table: Table, rows: np.ndarray, cell: np.ndarray, amount: np.ndarray) -> np.ndarray:
    """Without identities, a file repeats the earlier ones if the cells that they share nearly all have equal counts."""
    repeated = np.zeros(len(rows))
    if len(table.parts) == 1:
        return repeated
    part = np.searchsorted(np.cumsum([len(each.rows) for each in table.parts]), rows, side="right")
    code, cells = pd.factorize(cell)
    earlier = np.zeros(len(cells))
    for index in range(len(table.parts)):
        here = part == index
        counts = np.bincount(code[here], amount[here], len(cells))
        telling = (np.minimum(counts, earlier) > 0) & (np.maximum(counts, earlier) > 1)
        if telling.sum() >= 3 and (counts == earlier)[telling].mean() >= _MOSTLY:
            repeated[here] = amount[here] * np.minimum(earlier[code[here]] / counts[code[here]], 1)
        earlier = np.maximum(earlier, counts)
    return repeated
