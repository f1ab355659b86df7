"""One pass over the input, which codes its cells and deals its rows, all those of a series to one bucket.

Rows that have the same date, and alike a count, a zero or a blank, are of one kind. What becomes of a row because of
its date depends on its kind alone, so the dates are read once, from the first row of each kind and its weight.
"""

import zlib
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import reduce

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from hts.reading.dealing.buckets import Buckets
from hts.reading.dealing.coding import ROW_BITS, Coding, commonest_spellings
from hts.reading.dealing.sizes import NotInParts
from hts.reading.demand.blanks import suppressed_marks, uncounted_rows
from hts.reading.demand.breakdowns import MOST_IN_A_LONG_FILE, is_breakdown
from hts.reading.demand.extract import Extract
from hts.reading.demand.filters import conditions_by_column
from hts.reading.demand.gathering import Vocabulary, first_of_each, group_codes
from hts.reading.demand.repeats import fingerprints
from hts.reading.files.cells import BLANKS, as_text, flat, fold, is_empty, one_type, plain
from hts.reading.files.formula_guard import unguard
from hts.reading.files.part import Part
from hts.reading.values.labels import renames_by_column, ways_to_split
from hts.reading.values.table import Table
from hts.structure import MISSING
from hts.structure.demography import demographic_columns

_MOST_CELLS, _MOST_KINDS = 2**24, 2**20
_ZERO, _COUNT, _EMPTY, _BLANK, _SUPPRESSED = range(5)


class _Column:
    """A column's distinct cells so far, and a small number that `trait` gives for each."""

    def __init__(self, name: str, trait: Callable[[str], int] | None = None) -> None:
        self.name, self.trait, self.vocabulary = name, trait, Vocabulary()
        self.traits, self.empty, self.rows = np.zeros(0, np.uint16), np.zeros(0, bool), np.zeros(0, int)

    def add(self, cells: pa.ChunkedArray) -> np.ndarray:
        """Each row's code."""
        if not pa.types.is_dictionary(cells.type) or cells.null_count or cells.num_chunks > 1:
            cells = pc.dictionary_encode(flat(plain(cells)), null_encoding="encode")
        coded = cells.chunk(0) if cells.num_chunks == 1 else cells.combine_chunks()
        local = coded.indices.to_numpy().astype(np.intp)
        rows = np.bincount(local)
        distinct, known = pa.chunked_array([coded.dictionary.take(used := np.flatnonzero(rows))]), len(self.rows)
        codes = np.zeros(len(rows), np.int32)
        codes[used] = self.vocabulary.codes(np.arange(len(used)), fingerprints([distinct]), distinct)
        if (size := len(self.vocabulary.keys)) > _MOST_CELLS:
            raise NotInParts(
                f"'{self.name}' has over {_MOST_CELLS:,} different values. Check that it is no identifier, and save "
                "measures as Parquet."
            )
        if size > known:
            new = self.vocabulary.cells[-1]
            self.empty, self.rows = np.r_[self.empty, is_empty(new)], np.pad(self.rows, (0, size - known))
            if self.trait:
                traits = np.array([self.trait(as_text(cell)) for cell in new.to_pylist()], np.uint16)
                self.traits = np.r_[self.traits, traits]
        np.add.at(self.rows, codes[used], rows[used])
        return codes.astype(np.min_scalar_type(size)).take(local)

    @property
    def cells(self) -> pa.Array:
        return one_type(self.vocabulary.cells).combine_chunks()

    @property
    def texts(self) -> list[str]:
        return list(map(as_text, self.cells.to_pylist()))


class Dealer:
    def __init__(self, head: Extract, buckets: int) -> None:
        """`buckets` is a power of two."""
        table, columns, self.head = head.table, head.columns, head
        self.buckets, self.origins = Buckets(buckets), list[tuple[str, str]]()
        own = list(dict.fromkeys(table.parts[0].columns))
        age = demographic_columns(columns.keys)[1] if head.options.age_bands else None
        self.keys = [column for name, column in columns.keys.items() if column in own and name != age]
        if not self.keys:
            raise NotInParts("Its rows are dealt out by their keys, and --structure names none of its columns.")
        self.labelled = [name for name in own if name in {*columns.date, *head.named}]
        others = [name for name in own if name not in {*self.labelled, *columns.values} and table.in_every_part(name)]
        if "*" in "".join(head.options.wide) and (unfilled := [name for name in others if not table.sample(name)]):
            raise NotInParts(f"'{unfilled[0]}' starts with blanks alone. List the columns of --wide by name.")
        self.identifiers = [name for name in others if len(table.encoded(name)[1]) > MOST_IN_A_LONG_FILE]
        """Columns that serve only to tell a row from its copy."""
        self.numeric = [name for name in columns.values if _is_numeric(table.stored(name))]
        traits = {name: self._hash_of(name) for name in self.keys} | dict.fromkeys(columns.values, self._count_kind)
        coded = [
            name
            for name in (*self.labelled, *others, *columns.values)
            if name not in {*self.identifiers, *self.numeric}
        ]
        self.coded = {name: _Column(name, traits.get(name)) for name in coded}
        self.names = [name for name in own if name in {*coded, *self.numeric, *self.identifiers[:1]}]
        self.dealt = [name for name in self.names if name not in columns.date]
        """The columns that follow origin, row and kind in a bucket. A row's kind gives its date."""
        self._kinds, self._weights, self._firsts = Vocabulary(), np.zeros(0, int), list[list[np.ndarray]]()

    def deal(self) -> Iterator[int]:
        """Gives the size of each batch as it goes."""
        for part in self.head.table.parts:
            first, headings = len(self.origins), [f" under '{each}'" for each in part.headings] or [""]
            self.origins += [(part.name, under) for under in headings]
            source, melt = part.melted_from or (part, lambda rows: rows)
            for _, _, unmelted in Table([source], self.head.options).batches():
                if len(batch := Table([melt(unmelted.parts[0])], self.head.options)):
                    self._add(
                        batch, np.arange(first, len(self.origins), dtype=np.int32).repeat(len(batch) // len(headings))
                    )
                    yield len(batch)
            self.head.table.notes += part.notes
        self.buckets.flush()

    def _add(self, batch: Table, origin: np.ndarray) -> None:
        codes = {name: column.add(batch.stored(name)) for name, column in self.coded.items()}
        codes |= {name: _numbers(batch, name) for name in self.numeric}
        if self.identifiers:
            codes[self.identifiers[0]] = fingerprints(list(map(batch.raw, self.identifiers))).view(np.int64)
        empty = [self.coded[name].empty[codes[name]] for name in self.labelled if self.coded[name].empty.any()]
        doubtful = empty and self.head.options.blanks != "unknown"
        if doubtful and (lacking := reduce(np.logical_or, empty) & ~batch.empty_rows()).any():
            raise NotInParts(
                f"{batch.place(int(lacking.argmax()))} has a blank date or label, which could mean the same as above. "
                "Write them in every row, or pass --blanks unknown."
            )
        row = np.asarray(batch.parts[0].rows)
        bucket = reduce(np.add, [self.coded[name].traits.take(codes[name]) for name in self.keys])
        bucket &= len(self.buckets.rows) - 1
        kind = self._kind(batch, codes, [origin, row])
        self.buckets.add(bucket, [origin, row, kind, *(codes[name] for name in self.dealt)])

    def _kind(self, batch: Table, codes: dict[str, np.ndarray], place: list[np.ndarray]) -> np.ndarray:
        columns, uncounted = self.head.columns, np.zeros(len(batch), bool)
        counts = [self._count_kinds(name, codes[name]) for name in columns.values]
        features = [*(codes[name] for name in columns.date), reduce(np.logical_or, [each == _COUNT for each in counts])]
        if any(each.max() > _COUNT for each in counts):
            empty, blank, suppressed = (sum(each == kind for each in counts) for kind in (_EMPTY, _BLANK, _SUPPRESSED))
            listed = "" in suppressed_marks(self.head.options)
            uncounted = uncounted_rows(batch, np.asarray(blank + empty * (not listed) == len(counts)))
            features += map(np.asarray, (empty, blank, suppressed, uncounted))
            features += [self.coded[name].empty[codes[name]] for name in self.labelled]
        group = group_codes([each.view(np.uint8) if each.dtype == bool else each for each in features])
        rows = np.bincount(group)
        first, known = first_of_each(group)[used := np.flatnonzero(rows)], len(self._weights)
        keys = fingerprints([pa.chunked_array([each[first].astype(np.int32)]) for each in features])
        kinds = np.zeros(len(rows), np.int32)
        kinds[used] = self._kinds.codes(np.arange(len(used)), keys, pa.chunked_array([first]))
        if len(self._kinds.keys) > _MOST_KINDS:
            raise NotInParts(f"It has over {_MOST_KINDS:,} different times. Export counts by the hour or the day.")
        new = first[kinds[used] >= known]
        self._firsts.append([each[new] for each in (*place, uncounted, *(codes[name] for name in self.names))])
        self._weights = np.pad(self._weights, (0, len(new)))
        self._weights[kinds[used]] += rows[used]
        return kinds.astype(np.min_scalar_type(len(self._weights))).take(group)

    def _hash_of(self, column: str) -> Callable[[str], int]:
        """Alike for all the spellings of a label, and for all the labels that --rename names."""
        renamed = self._renamed(column)
        return lambda text: (
            0 if (label := _folded(text)) in renamed else zlib.crc32(f"{label}{column}".encode()) % 2**16
        )

    def _renamed(self, column: str) -> set[str]:
        renames = renames_by_column(self.head.options.rename).items()
        changes = [change for given, each in renames if self.head.table.find(given) == column for change in each]
        return {_folded(label) for change in changes for pair in ways_to_split(change) for label in pair}

    def _count_kind(self, text: str) -> int:
        if (folded := fold(text)) not in BLANKS:
            return _ZERO if folded == "0" else _COUNT
        return _EMPTY if not text.strip() else _SUPPRESSED if folded in suppressed_marks(self.head.options) else _BLANK

    def _count_kinds(self, name: str, cells: np.ndarray) -> np.ndarray:
        if name in self.coded:
            return self.coded[name].traits.take(cells)
        counted = (cells != 0).view(np.uint8)
        return counted + np.isnan(cells) if cells.dtype.kind == "f" else counted

    def first_rows(self) -> tuple[np.ndarray, dict[str, np.ndarray], dict[str, np.ndarray]]:
        """Of each kind: its first row's place and codes, and what else a `Part` says of it."""
        origin, row, uncounted, *codes = map(np.concatenate, zip(*self._firsts, strict=True))
        places = origin.astype(int) << ROW_BITS | row
        return places, dict(zip(self.names, codes, strict=True)), {"weights": self._weights, "uncounted": uncounted}

    def breakdowns(self) -> list[str]:
        """The columns of a few labels outside the structure."""
        columns, lookup = self.head.columns, self.head.lookup
        used = {*columns.date, *columns.values, *columns.keys, *columns.keys.values()}
        texts = {name: each.texts for name, each in self.coded.items() if len(each.rows) <= MOST_IN_A_LONG_FILE}
        if lookup:
            texts |= {name: lookup.table.encoded(name)[1] for name in lookup.added if name in self.head.table.overlay}
        return [name for name, each in texts.items() if name not in used and is_breakdown(each, MOST_IN_A_LONG_FILE)]

    def coding(self) -> Coding:
        head, table = self.head, self.head.table
        cells, shown = {}, {}
        for name in {*self.labelled, *head.columns.values, *self.breakdowns()} & set(self.coded):
            column, named = self.coded[name], self._renamed(name)
            cells[name], shown[name] = column.cells, np.full(len(column.rows), len(column.rows) <= MOST_IN_A_LONG_FILE)
            if named:
                labels = commonest_spellings(table, name, pa.chunked_array([cells[name]]), column.rows)
                cells[name] = pa.array(np.asarray(labels), pa.string())
            for (_, given), wanted in conditions_by_column(head.options).items():
                named |= set(map(_folded, wanted)) if table.find(given) == name else set()
            if named:
                shown[name] |= pd.Index(map(_folded, column.texts)).isin(named)
        first = table.parts[0]
        part = Part(
            table.name, "", self.names, range(0), [].__getitem__, first.comma_separated, headings=first.headings
        )
        lookup = head.lookup and replace(head.lookup, table=_portable(head.lookup.table))
        nothing = np.zeros(0, bool)
        extract = replace(head, table=Table([part], head.options), lookup=lookup, renamed=nothing, unmatched=nothing)
        return Coding(extract, self.origins, cells, shown)


def _folded(text: str) -> str:
    return fold(unguard(text.strip())) or MISSING


def _is_numeric(cells: pa.ChunkedArray) -> bool:
    return bool(pa.types.is_integer(cells.type) or pa.types.is_floating(cells.type))


def _numbers(batch: Table, name: str) -> np.ndarray:
    if not _is_numeric(cells := batch.raw(name)):
        raise NotInParts(f"'{name}' holds numbers at first, and then other things. Save it as CSV or Parquet.")
    whole = pa.types.is_signed_integer(cells.type) and not cells.null_count
    return np.asarray(cells.cast(pa.int64() if whole else pa.float64(), safe=False).to_numpy())


def _portable(table: Table) -> Table:
    """With its cells in hand, and not in a file that a worker may not have."""
    cells = [[part.cells(at) for at in range(len(part.columns))] for part in table.parts]
    parts = [replace(part, cells=own.__getitem__) for part, own in zip(table.parts, cells, strict=True)]
    return Table(parts, table.dialect)
