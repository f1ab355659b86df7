"""What the buckets gave, and their labels as the whole file spells them."""

import pickle
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd
import pyarrow as pa

from hts.data.mapped import temporary_file
from hts.reading.dealing.coding import commonest_spellings
from hts.reading.dealing.task import Bulk, Read, Tallies
from hts.reading.demand.extract import Extract
from hts.reading.files.cells import fold
from hts.reading.values.labels import slip_warnings

Spellings = dict[str, pd.Series]
"""For each key, its labels by their folded form."""


class Results:
    """The bulk of them waits on disk, since no series has its place until all are known."""

    def __init__(self, results: Iterable[tuple[Read, Bulk]]) -> None:
        self.file, self.reads = temporary_file(), list[Read]()
        for read, bulk in results:
            self.reads.append(read)
            pickle.dump(bulk, self.file, pickle.HIGHEST_PROTOCOL)
        self.counted = [read.counted for read in self.reads if read.counted]

    def bulks(self) -> Iterator[Bulk]:
        self.file.seek(0)
        return (pickle.load(self.file) for _ in self.reads)

    def spellings(self, head: Extract) -> Spellings:
        """Notes on them, and on slips, go to the table of the `head`."""
        return _spellings(head, [read.tallies for read in self.reads], slips=True)

    def later_labels(self, head: Extract) -> pd.DataFrame:
        if not (reads := [read for read in self.reads if len(read.later)]):
            return pd.DataFrame()
        quiet = replace(head, table=replace(head.table, notes=[]))
        spellings = _spellings(quiet, [read.later_tallies for read in reads], slips=False)
        return pd.DataFrame(respelt([read.later for read in reads], spellings)).astype(str)


def respelt(tables: list[pa.Table], spellings: Spellings) -> dict[str, pd.Categorical]:
    """Each bucket chose the spellings that are commonest in its own rows."""
    labels, columns = pa.concat_tables(tables), {}
    for name in labels.column_names:
        coded = labels[name].combine_chunks().dictionary_encode()
        texts = coded.dictionary.to_numpy(zero_copy_only=False)
        if name in spellings:
            others = ~pd.Index(texts).isin(spellings[name])
            texts[others] = [spellings[name].get(fold(text), text) for text in texts[others]]
        columns[name] = pd.Categorical(texts).take(coded.indices.to_numpy())
    return columns


def by_bucket(values: np.ndarray, sizes: list[int]) -> list[np.ndarray]:
    return [values[start:stop] for start, stop in pairwise(np.cumsum([0, *sizes]))]


def _spellings(head: Extract, tallies: list[Tallies], *, slips: bool) -> Spellings:
    spellings = {}
    for key, column in head.columns.keys.items():
        cells, rows = zip(*(each[key] for each in tallies), strict=True)
        labels = commonest_spellings(head.table, column, pa.chunked_array(cells), weights := np.concatenate(rows))
        if slips:
            head.table.notes += slip_warnings(key, labels, weights, head.options)
        spellings[key] = pd.Series(labels.categories, labels.categories.map(fold))
    return spellings
