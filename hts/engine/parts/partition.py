"""Divide the bottom series into parts. The division depends on the job alone, never on the machine."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from hts.structure import Formula, Hierarchy, Level
from hts.structure.formula import Grouping

_FEW_PARTS = 16
"""Labels are batched only where there would be more parts than this."""
_REST = "(others)"


class _Branch(NamedTuple):
    labels: tuple[str, ...]
    """Of the keys that lead to it. The last may name a batch."""
    rows: np.ndarray


class _Limits(NamedTuple):
    """In bottom series."""

    least: int
    most: int
    family: int

    @classmethod
    def of(cls, whole: Hierarchy, most_series: int) -> "_Limits":
        most, share = max(most_series * whole.bottom.size // whole.size, 1), whole.bottom.size // _FEW_PARTS
        return cls(max(min(most // 4, share), 1), most, min(most, 2 * share))


class _Key(NamedTuple):
    labels: pd.Categorical
    """(bottom,)"""
    across: np.ndarray
    """(bottom,) its series in the finest level that sums over this key."""

    @classmethod
    def of(cls, whole: Hierarchy, key: str) -> "_Key":
        summed = max((level for level in whole.levels if key not in level.columns), key=lambda level: level.size)
        return cls(whole.keys[key].array[whole.bottom.rows], summed.group)


@dataclass(frozen=True, eq=False)
class Partition:
    key: str
    whole: Hierarchy
    top: Hierarchy
    """Its bottom series are the parts."""
    part: np.ndarray
    """(bottom,) the part that holds each."""

    @classmethod
    def of(cls, whole: Hierarchy, key: str, most_series: int) -> "Partition":
        """A part is a label of `key`, a batch of small labels, or a piece of a label of more than `most_series`."""
        nested_in = min((level.columns for level in whole.levels if key in level.columns), key=len)
        leading = [*(column for column in nested_in if column != key), key]
        chain = [*leading, *(column for column in whole.columns if column not in leading)]
        limits = _Limits.of(whole, most_series)
        keys = [_Key.of(whole, column) for column in chain]
        branches = list(_branches(_Branch((), np.arange(whole.bottom.size)), keys, len(leading), limits))

        depth = max(len(each.labels) for each in branches)
        labels = [[*each.labels, *[_REST] * (depth - len(each.labels))] for each in branches]
        nested = (Grouping("/".join(chain[:stop]), tuple(chain[:stop])) for stop in range(1, depth + 1))
        top, numbers = Hierarchy.build(
            Formula((*Formula().groupings, *nested)), pd.DataFrame(labels, None, chain[:depth])
        )
        part = np.empty(whole.bottom.size, np.int32)
        for number, each in zip(numbers, branches, strict=True):
            part[each.rows] = number
        return cls(key, whole, top, part)

    @property
    def count(self) -> int:
        return self.top.bottom.size

    @cached_property
    def rows(self) -> list[np.ndarray]:
        """Each part's bottom series."""
        return np.split(np.argsort(self.part, kind="stable"), np.bincount(self.part).cumsum()[:-1])

    def name(self, part: int) -> str:
        labels = self.top.keys.iloc[self.top.bottom.rows.start + part, 1:]
        return ", ".join(f"{column}={label}" for column, label in labels.items() if label != _REST)

    @cached_property
    def crosses(self) -> np.ndarray:
        """(series,) whether it reaches into several parts."""
        return np.concatenate([self._crosses_in(level) for level in self.whole.levels])

    def _crosses_in(self, level: Level) -> np.ndarray:
        one_part = np.empty(level.size, self.part.dtype)
        one_part[level.group] = self.part
        return np.bincount(level.group, self.part != one_part[level.group]) > 0

    @cached_property
    def crossing(self) -> "Crossing":
        return Crossing.of(self.whole, self.crosses)


@dataclass(frozen=True, eq=False)
class Crossing:
    """The least hierarchy that has every series which crosses parts. Its bottom series are called cells."""

    hierarchy: Hierarchy
    cell: np.ndarray
    """(the whole's bottom,) the cell that holds each."""
    series: np.ndarray
    """(series,) each one's number in the whole; -1 if it crosses no parts, and is here only to complete a level."""

    @classmethod
    def of(cls, whole: Hierarchy, crosses: np.ndarray) -> "Crossing":
        levels = [level for level in whole.levels if crosses[level.rows].any()]
        columns = tuple(column for column in whole.columns if any(column in level.columns for level in levels))
        labels = pd.DataFrame(index=range(whole.bottom.size))
        for column in columns:
            kept = np.any([crosses[each.rows][each.group] for each in levels if column in each.columns], axis=0)
            own = whole.keys[column].array[whole.bottom.rows]
            labels[column] = own.set_categories(own.categories.union([_REST]))
            labels.loc[~kept, column] = _REST
        groupings = {frozenset(level.columns): Grouping(level.name, level.columns) for level in levels}
        bottom = groupings.pop(frozenset(columns), Grouping("*".join(columns), columns))
        hierarchy, cell = Hierarchy.build(Formula((*groupings.values(), bottom)), labels)
        cell = np.resize(cell, whole.bottom.size)

        series, by_name = np.full(hierarchy.size, -1), {level.name: level for level in hierarchy.levels}
        for level in levels:
            own, theirs = by_name[level.name], level.rows.start + level.group
            series[own.rows.start + own.group[cell[crosses[theirs]]]] = theirs[crosses[theirs]]
        return cls(hierarchy, cell, series)


def _branches(parent: _Branch, keys: list[_Key], leading: int, limits: _Limits) -> Iterator[_Branch]:
    """The `leading` keys are split whatever their size, unless it is small."""
    key = keys[depth := len(parent.labels)]
    codes, child, sizes = np.unique(key.labels.codes[parent.rows], return_inverse=True, return_counts=True)
    batch = _batches(child, key.across[parent.rows], sizes, limits)[child]
    order = np.argsort(batch, kind="stable")
    for within in np.split(order, np.flatnonzero(np.diff(batch[order])) + 1):
        held = np.unique(child[within])
        name, last = key.labels.categories[codes[held[[0, -1]]]]
        if len(held) > 1:
            name += f" to {last}" if held[-1] - held[0] < len(held) else f" and {len(held) - 1:,} more"
        branch = _Branch((*parent.labels, name), parent.rows[within])
        if batch[within[0]] < 0 and (len(within) > limits.most or depth + 1 < leading):
            yield from _branches(branch, keys, leading, limits)
        else:
            yield branch


def _batches(label: np.ndarray, across: np.ndarray, sizes: np.ndarray, limits: _Limits) -> np.ndarray:
    """(labels,) the batch of each small one, and a negative number of its own for each other.

    A family of labels that share series only among themselves, like one country's regions, stays together if it can.
    """
    from scipy.sparse.csgraph import connected_components

    nodes = len(sizes) + across.max() + 1
    links = sparse.coo_array((np.ones(len(label), bool), (label, len(sizes) + across)), (nodes, nodes))
    family = connected_components(links, directed=False)[1][: len(sizes)]
    together = (np.bincount(family, sizes) <= limits.family)[family] & (family.max() > 0)
    small = sizes * (together | (sizes < limits.least))
    order, before = np.argsort(family, kind="stable"), np.empty_like(sizes)
    before[order] = small[order].cumsum() - small[order]
    of_family = np.bincount(family, small).astype(int)
    before = np.where(together, (of_family.cumsum() - of_family)[family], before)
    return np.where(small, before // limits.least, -1 - np.arange(len(sizes)))
