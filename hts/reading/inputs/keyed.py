"""Tables whose rows name series by their keys: base forecasts, their history, overrides and covariances."""

import re
from difflib import get_close_matches
from typing import Any

import numpy as np
import pandas as pd

from hts.errors import InputError
from hts.reading.files.cells import fold, plain_name, words
from hts.reading.files.date_forms import read_date
from hts.reading.values.labels import find_slips
from hts.reading.values.table import Table, read_table
from hts.structure import ALL, MISSING, Hierarchy

_OTHER_NAMES = {"end": "until to finish through last ends ending stop", "date": "start from"}


def required_column(table: Table, *names: str) -> str:
    """The first of `names` that the table has."""
    for name in names:
        if found := table.find(name):
            return found
    raise InputError(f"{table.name} has no column {' or '.join(names)}. Add it, or rename the one that holds it.")


def check_other_columns(table: Table, used: list[str], hierarchy: Hierarchy | None = None) -> None:
    """Columns of remarks are noted. One that seems meant as an absent key or field would change what rows say."""
    absent = [name for name in used if not (name in table.keys or table.find(name))]
    known = {*table.keys.values(), *map(table.find, [*used, "note", "level"])}
    others = [name for name in table.written_columns if name not in known]
    for name in others:
        if meant := next((each for each in absent if _seems_meant_as(table, name, each, hierarchy)), None):
            raise InputError(
                f"{table.name}: Unknown column '{name}'. Did you mean '{meant}'? Rename it so; or, if it only holds "
                f"remarks, as 'remarks'. Choose from: {', '.join(used)}."
            )
    if others:
        table.notes.append(f"These columns of {table.name} are not used: {', '.join(others)}.")


def _seems_meant_as(table: Table, column: str, field: str, hierarchy: Hierarchy | None) -> bool:
    """By its spelling. Where an absent key or end would widen a row of the `hierarchy`, also by what it holds."""
    name, meant, said = plain_name(column), plain_name(field), words(column)
    if get_close_matches(name, [meant], cutoff=0.7) or sorted(name) == sorted(meant) or said == words(field) != []:
        return True
    if hierarchy is None:
        return False
    cells = table.sample(column)
    if field in hierarchy.columns:
        labels = set(map(fold, hierarchy.keys[field].cat.categories))
        holds_labels = 2 * sum(fold(cell) in labels for cell in cells) > len(cells)
        # Where a site is named, its region is only a remark.
        implied = any(field in parents and child in table.keys for parents, child in hierarchy.formula.nestings)
        return not implied and (holds_labels or said in ([meant, each] for each in ("name", "code", "id")))
    if field in _OTHER_NAMES:
        rest = set(said) - {"date", "day", "time"}
        return bool(rest) and rest <= {field, *_OTHER_NAMES[field].split()} and any(map(read_date, cells))
    alike = meant in said or (len(name) > 2 and meant.startswith(name)) or (field == "percent" and "%" in name)
    return alike and any(re.match(r"\W?\d", cell) for cell in cells)


def read_names(table: Table, column: str) -> np.ndarray:
    """Of the planner's own making, such as scenarios'. One that looks like a slip, or a sum, gets a warning."""
    names = table.labels(column)
    for slip, meant in list(find_slips(names).items())[:1]:
        table.notes.append(f"Warning: {table.name} has '{slip}' beside '{meant}'. If they are one, spell them alike.")
    if len(names) > 1 and re.fullmatch(r"(?:grand )?totals?|sum", fold(names[-1])) and (names == names[-1]).sum() == 1:
        table.notes.append(
            f"Warning: {table.place(len(names) - 1)} is read as a {column} named '{names[-1]}'. If it only sums the "
            "rows above, remove it."
        )
    return np.asarray(names, object)


def keys_of(table: Table, columns: tuple[str, ...]) -> pd.DataFrame:
    labels = {name: table.labels(required_column(table, name)) for name in columns}
    return pd.DataFrame(labels, index=range(len(table)))


def respell(keys: pd.DataFrame, hierarchy: Hierarchy) -> pd.DataFrame:
    """Labels as the hierarchy spells them, where they differ only in case or spaces."""
    spelled = {}
    for name in keys:
        known = {fold(label): label for label in hierarchy.keys[name].cat.categories}
        spelled[name] = keys[name].map({label: known.get(fold(label), label) for label in keys[name].unique()})
    return keys.assign(**spelled)


def series_of(table: Table, keys: pd.DataFrame, hierarchy: Hierarchy) -> np.ndarray:
    """Each row's series, matched by its `keys`. One that the structure lacks is an error."""
    if not hierarchy.columns:
        return np.zeros(len(keys), int)
    known = pd.MultiIndex.from_frame(hierarchy.keys[list(hierarchy.columns)])
    series = known.get_indexer(pd.MultiIndex.from_frame(respell(keys, hierarchy)))
    if len(extra := np.flatnonzero(series < 0)):
        named = ", ".join(f"{name}={label}" for name, label in keys.iloc[extra[0]].items())
        raise InputError(
            f"{table.place(int(extra[0]))}: the structure {hierarchy.formula.text} has no "
            f"series {named}. Check the labels, write {ALL} for a key that is summed over, or remove the row."
        )
    return series


def require_every_series(table: Table, series: np.ndarray, hierarchy: Hierarchy) -> None:
    if len(missing := np.setdiff1d(np.arange(hierarchy.size), series)):
        raise InputError(
            f"{table.name} lacks {len(missing):,} series of the structure: {hierarchy.describe_some(missing)}. "
            f"Add them, with {ALL} for a key that is summed over."
        )


def read_covariance(source: Any, hierarchy: Hierarchy) -> tuple[np.ndarray, dict[str, str]]:
    """Key columns, then one column of numbers for each row, in the order of the rows. Also gives its digest."""
    table = read_table(source, "covariance")
    series = series_of(table, keys_of(table, hierarchy.columns), hierarchy)
    require_every_series(table, series, hierarchy)
    labelling = {table.find(name) for name in ("level", *hierarchy.columns)}
    columns = [name for name in table.written_columns if name not in labelling]
    if not len(columns) == len(series) == hierarchy.size:
        raise InputError(
            f"{table.name} has {len(series):,} rows and {len(columns):,} columns beside its keys, but needs one of "
            f"each for all {hierarchy.size:,} series."
        )
    matrix = np.empty((hierarchy.size, hierarchy.size))
    matrix[np.ix_(series, series)] = np.column_stack([table.numbers(name) for name in columns])
    if np.isnan(matrix).any():
        raise InputError(f"{table.name} has blank cells. Fill in the whole covariance matrix.")
    return matrix, table.sources


def named_series(table: Table, hierarchy: Hierarchy, *columns: str, unused: Any = False) -> np.ndarray:
    """Each row's series, in a planner's list of dates and further `columns`. A blank or absent key is summed over."""
    check_other_columns(table, [*hierarchy.columns, "date", "end", *columns], hierarchy)
    keys = pd.DataFrame(ALL, index=range(len(table)), columns=list(hierarchy.columns))
    for name, column in table.keys.items():
        labels = np.where(unused, ALL, np.asarray(table.labels(column), object))
        if MISSING not in hierarchy.keys[name].cat.categories:
            labels[labels == MISSING] = ALL
        elif (labels == MISSING).any():
            raise InputError(
                f"{table.name}: a blank {name} could mean {ALL} or the series {MISSING}. Write {ALL}, or "
                "name a series above it."
            )
        keys[name] = labels
    keys = _with_parents(respell(keys, hierarchy), hierarchy)
    return series_of(table, keys, hierarchy)


def _with_parents(keys: pd.DataFrame, hierarchy: Hierarchy) -> pd.DataFrame:
    """Fill in a nested label's parents, where it has only one line of them."""
    for parents, child in reversed(hierarchy.formula.nestings):
        lines = hierarchy.bottom_keys[[*parents, child]].astype(str).drop_duplicates()
        only = lines.drop_duplicates(child, keep=False).set_index(child)
        for parent in parents:
            keys[parent] = keys[parent].where(keys[parent] != ALL, keys[child].map(only[parent]).fillna(ALL))
    return keys
