"""Files of dated numbers that may differ by site."""

from typing import Any

import numpy as np
import pandas as pd

from hts.data.sites import SiteValues
from hts.errors import InputError
from hts.options.reading import DialectOptions
from hts.reading.files.cells import fold
from hts.reading.values.table import Table, read_table
from hts.structure import Hierarchy


def read_site_values(
    source: Any, what: str, hierarchy: Hierarchy, dialect: DialectOptions, only: tuple[str, ...] = ()
) -> SiteValues:
    """`date`, any of the structure's key columns, and numbers: all of them, or `only` those that it has."""
    table = read_table(source, what, dialect)
    table.find_keys(hierarchy.columns, "date", "ds", *only)
    date = date_column(table)
    keys, site, site_of_row = match_sites(table, hierarchy)
    rest = [name for name in table.columns if name not in {date, *table.keys.values()}]
    names = [name for name in only if table.find(name)] if only else [name for name in rest if table.is_numeric(name)]
    if not names or (only and only[0] not in names):
        raise InputError(f"{table.name} has no column {only[0] if only else 'of numbers'}. Add it, or rename one.")
    if not only and (ignored := len(rest) - len(names)):
        table.notes.append(f"{ignored} columns of {table.name} hold neither numbers nor keys, and are not used.")
    day, dates = pd.factorize(table.dates(date), sort=True)
    values = np.full((len(keys), len(names), len(dates)), np.nan)
    used = require_single_rows(table, site_of_row, day)
    values[site_of_row[used], :, day[used]] = np.column_stack([table.numbers(table.require(name)) for name in names])[
        used
    ]
    return SiteValues(
        table.name,
        tuple(names),
        keys,
        site,
        pd.DatetimeIndex(dates),
        values,
        tuple(table.notes),
        table.sources,
    )


def date_column(table: Table) -> str:
    return table.find("ds") or table.require("date", " Name the column of dates 'date'.")


def match_sites(
    table: Table, hierarchy: Hierarchy, mend: str = "Add them, or remove its key columns to use one set for all."
) -> tuple[pd.DataFrame, np.ndarray, np.ndarray]:
    """The sites that the table's key columns tell apart, each bottom series' site, and each row's or -1."""
    if not (columns := list(table.keys)):
        return pd.DataFrame(index=range(1)), np.zeros(hierarchy.bottom.size, int), np.zeros(len(table), int)
    site, sites = pd.MultiIndex.from_frame(hierarchy.bottom_keys[columns].astype(str)).factorize()
    keys = sites.to_frame(index=False, name=columns)
    rows = pd.MultiIndex.from_arrays([table.labels(table.keys[name]).rename_categories(fold) for name in columns])
    site_of_row = pd.MultiIndex.from_frame(keys.map(fold)).get_indexer(rows)
    if len(lacking := np.setdiff1d(site, site_of_row)):
        named = ", ".join(f"{name}={label}" for name, label in keys.iloc[lacking[0]].items())
        raise InputError(f"{table.name} has no rows for {named}. {mend}")
    if unmatched := int((site_of_row < 0).sum()):
        table.notes.append(f"{unmatched:,} rows of {table.name} are for sites that the demand lacks, and are not used.")
    return keys, site, site_of_row


def require_single_rows(table: Table, site_of_row: np.ndarray, *rest: np.ndarray) -> np.ndarray:
    """A mask of the rows that have a site, no two of which may agree in all of `rest` too."""
    used = site_of_row >= 0
    if (twice := pd.MultiIndex.from_arrays([site_of_row, *rest]).duplicated() & used).any():
        raise InputError(
            f"{table.place(int(twice.argmax()))} repeats the date of an earlier row. Keep one, or name the column that "
            "tells them apart as it is named in --structure."
        )
    return used
