"""Find the levels and keys in a labelled summing matrix."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd
from scipy import sparse

from hts.errors import InputError
from hts.structure.formula import MAX_COLUMNS, parse_formula
from hts.structure.hierarchy import Hierarchy


@dataclass(frozen=True, eq=False)
class _Key:
    name: str
    rows: np.ndarray
    """(bottom,) the row of the matrix that holds each bottom series."""
    parent: "_Key | None"


def hierarchy_of(summing: sparse.csr_array, labels: np.ndarray) -> tuple[Hierarchy, np.ndarray]:
    """The hierarchy whose series are the rows of a 0/1 matrix, and each series' row. The total and bottom are rows.

    A level is a set of rows that holds each bottom series once. One that only crosses coarser levels takes their
    keys. Any other gets a key of its own, whose labels are those of its rows.
    """
    singles = np.flatnonzero(np.diff(summing.indptr) == 1)[::-1]
    # Of the rows that hold one bottom series alone, the last is that series, and the others repeat it higher up.
    lowest = singles[np.unique(summing[singles].indices, return_index=True)[1]]
    levels = [*sorted(_levels(summing, labels, lowest), key=_size), lowest]
    keys: list[_Key] = []
    by_columns: dict[frozenset[str], np.ndarray] = {frozenset(): levels[0]}
    for rows in levels[1:]:
        above = [key for key in keys if _size(rows, key.rows) == _size(rows)]
        if frozenset(key.name for key in above) in by_columns or _size(*(key.rows for key in above)) < _size(rows):
            name = "bottom" if rows is lowest else f"key{len(keys) + 1}"
            keys.append(_Key(name, rows, above[-1] if above else None))
            above.append(keys[-1])
        by_columns[frozenset(key.name for key in above)] = rows
    if len(keys) > MAX_COLUMNS:
        raise InputError(f"The summing matrix needs {len(keys)} keys, and {MAX_COLUMNS} is the most. Drop some levels.")

    formula = parse_formula(_crossed(keys, None))
    formula = formula.keeping({each.name for each in formula.groupings if frozenset(each.columns) in by_columns})
    hierarchy, bottom = Hierarchy.build(formula, pd.DataFrame({key.name: labels[key.rows] for key in keys}))
    row_of = np.empty(hierarchy.size, int)
    for level in hierarchy.levels:
        row_of[level.rows.start + level.group[bottom]] = by_columns[frozenset(level.columns)]
    return hierarchy, row_of


def _levels(summing: sparse.csr_array, labels: np.ndarray, bottom: np.ndarray) -> list[np.ndarray]:
    """(bottom,) for each upper level, the row that holds each bottom series.

    Rows that are listed level by level are taken so. Otherwise the largest are placed first.
    """
    upper = np.setdiff1d(np.arange(len(labels)), bottom)
    listed = _first_fit(summing, upper)
    if all(level.min() >= 0 for level in listed) and all(a.max() < b.min() for a, b in pairwise(listed)):
        return listed
    by_size = _first_fit(summing, upper[np.argsort(-np.diff(summing.indptr)[upper], kind="stable")])
    for levels in (by_size, listed):
        if all(level.min() >= 0 for level in levels):
            return levels
    short = next(level for level in by_size if level.min() < 0)
    counts = summing.sum(axis=0)
    named = ", ".join(f"'{label}'" for label in labels[np.unique(short[short >= 0])][:4])
    cause = (
        f"some bottom series lie in {counts.min():.0f} rows and others in {counts.max():.0f}"
        if counts.min() < counts.max()
        else f"no level could be made with {named}"
    )
    raise InputError(
        f"The rows of the summing matrix do not fall into levels that each hold every bottom series once: {cause}. "
        "List the rows level by level, and complete each level. A series that a level does not split is repeated "
        "there, under another label."
    )


def _first_fit(summing: sparse.csr_array, order: Iterable[int]) -> list[np.ndarray]:
    """Each row joins the first level that holds none of its bottom series yet. -1 marks one that a level lacks."""
    levels: list[np.ndarray] = []
    for row in order:
        members = summing.indices[summing.indptr[row] : summing.indptr[row + 1]]
        level = next((each for each in levels if (each[members] < 0).all()), None)
        if level is None:
            levels.append(level := np.full(summing.shape[1], -1))
        level[members] = row
    return levels


def _size(*levels: np.ndarray) -> int:
    """How many series these levels have when they are crossed."""
    return np.unique(levels, axis=1).shape[1] if levels else 1


def _crossed(keys: list[_Key], parent: _Key | None) -> str:
    """The formula of all that is nested under `parent`."""
    terms = []
    for key in (each for each in keys if each.parent is parent):
        nested = _crossed(keys, key)
        terms.append(f"{key.name}/({nested})" if nested else key.name)
    return "*".join(terms)
