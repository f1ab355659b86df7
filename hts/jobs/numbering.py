"""A part's tables give their series by number, so that they can be put in the whole job's order, under its keys."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from hts.structure import KEY_PREFIX, Hierarchy

_LEVEL_AND_KEYS, _KEYS, _UNNAMED = "#level", "#keys", "#"
"""The column of numbers says by its name what it stands for."""


def numbered(table: pd.DataFrame, hierarchy: Hierarchy, series: np.ndarray) -> pd.DataFrame:
    """With these numbers for the hierarchy's `series`, and without the rows of those that are -1.

    A table with no keys has equally many rows for each series.
    """
    keys = [name for name in table if name == "level" or name.startswith(KEY_PREFIX)]
    if not keys:
        own = np.arange(hierarchy.size).repeat(len(table) // hierarchy.size)
    else:
        codes = np.array([table[name].array.codes for name in keys])
        starts = np.flatnonzero(np.append(len(table) > 0, (codes[:, 1:] != codes[:, :-1]).any(axis=0)))
        known = zip(*(column.array.codes.tolist() for _, column in hierarchy.key_table[keys].items()), strict=True)
        number = dict(zip(known, range(hierarchy.size), strict=True))
        own = np.array([number[tuple(each)] for each in codes[:, starts].T.tolist()], int)
        own = own.repeat(np.diff(starts, append=len(table)))
    name, at = (_LEVEL_AND_KEYS if "level" in keys else _KEYS, [*table].index(keys[0])) if keys else (_UNNAMED, 0)
    table = table.drop(columns=keys)
    table.insert(at, name, series[own])
    return table[series[own] >= 0]


def series_of(table: pd.DataFrame) -> np.ndarray:
    """Of a `numbered` table."""
    return table[_numbers(table)].to_numpy()


def keyed(table: pd.DataFrame, keys: pd.DataFrame, first: int = 0) -> pd.DataFrame:
    """Undoes `numbered`, with the rows of a `key_table` from series `first`."""
    name, rows = _numbers(table), series_of(table) - first
    keys, at = keys.iloc[:, {_LEVEL_AND_KEYS: 0, _KEYS: 1, _UNNAMED: keys.shape[1]}[name] :], [*table].index(name)
    columns = [(each, table[each].array) for each in table]
    columns[at : at + 1] = [(each, keys[each].array.take(rows)) for each in keys]
    return pd.DataFrame(dict(columns), copy=False)


def models_tables(
    tables: Mapping[str, pd.DataFrame], hierarchy: Hierarchy, series: np.ndarray, part: str
) -> dict[str, pd.DataFrame]:
    """A table that is not by series says which `part` it is of."""
    return {
        name: numbered(table, hierarchy, series) if "level" in table else table.assign(part=part)
        for name, table in tables.items()
    }


def joined_tables(by_part: Iterable[Mapping[str, pd.DataFrame]], whole: Hierarchy) -> dict[str, pd.DataFrame]:
    """Of `models_tables`."""
    pieces: dict[str, list[pd.DataFrame]] = {}
    for tables in by_part:
        for name, table in tables.items():
            pieces.setdefault(name, []).append(table)
    joined = {
        name: pd.concat([each for each in own if len(each)] or own, ignore_index=True) for name, own in pieces.items()
    }
    return {
        name: keyed(table.sort_values(_LEVEL_AND_KEYS, kind="stable"), whole.key_table)
        if _LEVEL_AND_KEYS in table
        else table
        for name, table in joined.items()
    }


def _numbers(table: pd.DataFrame) -> str:
    return next(name for name in (_LEVEL_AND_KEYS, _KEYS, _UNNAMED) if name in table)
