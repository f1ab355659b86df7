"""Every series of a structure, and the sparse matrix that sums the bottom ones into the rest."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import sparse

from hts.structure.formula import Formula

ALL = "(all)"
MISSING = "(missing)"
KEY_PREFIX = "key:"


def key_column(key: str) -> str:
    """The column that holds a key in a table of results, where its bare name could be that of another column."""
    return KEY_PREFIX + key


def only_used_labels(keys: pd.DataFrame) -> pd.DataFrame:
    """Some rows of a large hierarchy's keys, without the weight of all its labels."""
    return pd.DataFrame({name: column.array.remove_unused_categories() for name, column in keys.items()})


@dataclass(frozen=True, eq=False)
class Level:
    name: str
    columns: tuple[str, ...]
    rows: slice
    """Where its series stand among all series."""
    group: np.ndarray
    """(bottom,) which of its series, counted from 0, holds each bottom series."""

    @property
    def size(self) -> int:
        return self.rows.stop - self.rows.start


@dataclass(frozen=True, eq=False)
class Hierarchy:
    """Series stand level by level, the total first and the bottom last, sorted by label within a level."""

    formula: Formula
    levels: tuple[Level, ...]
    keys: pd.DataFrame
    """One row per series: `level` and the key columns, as categories. `(all)` marks a summed key."""
    total: str = "the total"
    """What messages call its first series."""

    @classmethod
    def build(cls, formula: Formula, labels: pd.DataFrame) -> tuple["Hierarchy", np.ndarray]:
        """The hierarchy of the combinations that occur in `labels`, and each row's bottom series."""
        distinct = {column: pd.factorize(labels[column], use_na_sentinel=False) for column in formula.columns}
        texts = {column: list(map(str, found)) for column, (_, found) in distinct.items()}
        names = {column: sorted(each) for column, each in texts.items()}
        codes = {column: pd.Index(names[column]).get_indexer(texts[column])[distinct[column][0]] for column in names}
        bottom_of_row, first_rows = _number_groups(list(codes.values()), max(len(labels), 1))
        bottom_codes = {column: code[first_rows] for column, code in codes.items()}

        levels, start = [], 0
        key_codes: dict[str, list[np.ndarray]] = {column: [] for column in names}
        for name, columns, _ in formula.groupings:
            group, members = _number_groups([bottom_codes[column] for column in columns], len(first_rows))
            levels.append(Level(name, columns, slice(start, start + len(members)), group))
            start += len(members)
            for column, parts in key_codes.items():
                kept = column in columns
                parts.append(bottom_codes[column][members] + 1 if kept else np.zeros(len(members), int))

        level_codes = np.repeat(np.arange(len(levels)), [level.size for level in levels])
        keys = {"level": pd.Categorical.from_codes(level_codes, [level.name for level in levels])}
        for column, parts in key_codes.items():
            keys[column] = pd.Categorical.from_codes(np.concatenate(parts), [ALL, *names[column]])
        return cls(formula, tuple(levels), pd.DataFrame(keys)), bottom_of_row

    @property
    def columns(self) -> tuple[str, ...]:
        return self.formula.columns

    @property
    def key_table(self) -> pd.DataFrame:
        """`keys`, as the first columns of a table of results."""
        return self.keys.rename(columns={key: key_column(key) for key in self.columns})

    @property
    def size(self) -> int:
        return len(self.keys)

    @property
    def bottom(self) -> Level:
        return self.levels[-1]

    @property
    def bottom_keys(self) -> pd.DataFrame:
        return self.keys.iloc[self.bottom.rows, 1:].reset_index(drop=True)

    @cached_property
    def summing(self) -> sparse.csr_array:
        """S, of shape (series, bottom). Its last rows are the identity."""
        rows = np.concatenate([level.rows.start + level.group for level in self.levels])
        columns = np.tile(np.arange(self.bottom.size), len(self.levels))
        ones = np.ones(len(rows), np.float32)
        return sparse.csr_array((ones, (rows, columns)), shape=(self.size, self.bottom.size))

    @cached_property
    def parts(self) -> sparse.csr_array:
        """(upper series, series) for each, its parts in the smallest later level that splits it further.

        Summing these from the last row to the first takes a fraction of the additions of S.
        """
        wholes, parts = [np.zeros(0, int)], [np.zeros(0, int)]
        for at, level in enumerate(self.levels[:-1]):
            finer = [each for each in self.levels[at + 1 :] if set(level.columns) <= set(each.columns)]
            nearest = min(finer, key=lambda each: each.size)
            members = np.unique(nearest.group, return_index=True)[1]
            wholes.append(level.rows.start + level.group[members])
            parts.append(np.arange(nearest.rows.start, nearest.rows.stop))
        links = np.concatenate(wholes), np.concatenate(parts)
        return sparse.csr_array((np.ones(len(links[0]), bool), links), shape=(self.bottom.rows.start, self.size))

    @cached_property
    def site_level(self) -> Level:
        """The foot of the formula's first nested chain, above the bottom: the health boards in Wales.

        Each of its series holds a contiguous run of bottom series.
        """
        site = self.levels[0]
        for depth, level in enumerate(self.levels[1:-1], start=1):
            if level.columns != self.columns[:depth]:
                break
            site = level
        return site

    @property
    def site_starts(self) -> np.ndarray:
        """Each site's first bottom series, then the number of bottom series."""
        return np.searchsorted(self.site_level.group, np.arange(self.site_level.size + 1))

    @property
    def level_rows(self) -> dict[str, slice]:
        return {level.name: level.rows for level in self.levels}

    def just_above(self, level: Level) -> list[Level]:
        """The levels that sum over some of its keys, with no other level between. The finest come first."""
        above = [each for each in self.levels if set(each.columns) < set(level.columns)]
        kept = [set(each.columns) for each in above]
        nearest = [each for each, own in zip(above, kept, strict=True) if not any(own < other for other in kept)]
        return sorted(nearest, key=lambda each: each.size)[::-1]

    def members(self, series: int) -> np.ndarray:
        """The bottom series that it sums."""
        return self.summing.indices[self.summing.indptr[series] : self.summing.indptr[series + 1]]

    def over(self, bottom: np.ndarray) -> tuple["Hierarchy", np.ndarray]:
        """The hierarchy of these ascending bottom series alone, and the number that each of its series has here."""
        levels, held, start = [], [], 0
        for level in self.levels:
            own, group = np.unique(level.group[bottom], return_inverse=True)
            levels.append(Level(level.name, level.columns, slice(start, start := start + len(own)), group))
            held.append(level.rows.start + own)
        series = np.concatenate(held)
        return Hierarchy(self.formula, tuple(levels), only_used_labels(self.keys.iloc[series])), series

    def aggregate(self, bottom: np.ndarray) -> np.ndarray:
        """(bottom, ...) to (series, ...)."""
        return (self.summing @ bottom.reshape(len(bottom), -1)).reshape(self.size, *bottom.shape[1:])

    def describe(self, series: int) -> str:
        """A series as messages name it, such as `control=North, priority=RED`."""
        row = self.keys.iloc[series]
        named = [f"{column}={row[column]}" for column in self.columns if row[column] != ALL]
        return ", ".join(named) or self.total

    def describe_some(self, series: np.ndarray, most: int = 3) -> str:
        rest = f"; and {len(series) - most:,} more" if len(series) > most else ""
        return "; ".join(self.describe(row) for row in series[:most]) + rest

    def shared_children(self) -> list[str]:
        """A note for each nested column with labels under more than one parent."""
        notes = []
        for parents, child in self.formula.nestings:
            pairs = self.bottom_keys[[*parents, child]].drop_duplicates()
            shared = pairs[child][pairs[child].duplicated()].unique().tolist()
            if shared:
                listed = ", ".join(f"'{label}'" for label in shared[:5])
                rest = f" and {len(shared) - 5:,} more" if len(shared) > 5 else ""
                notes.append(
                    f"In '{child}', {listed}{rest} stand under more than one {'/'.join(parents)}; "
                    "each is a separate series under each parent."
                )
        return notes


def _number_groups(codes: list[np.ndarray], length: int) -> tuple[np.ndarray, np.ndarray]:
    """Each row's rank among the distinct combinations of `codes`, and a first row for each rank."""
    group, first = np.zeros(length, np.int64), np.zeros(1, np.int64)
    for code in codes:
        # Renumbering after each column keeps the product small however many labels there are.
        _, first, group = np.unique(group * (code.max() + 1) + code, return_index=True, return_inverse=True)
    return group, first
