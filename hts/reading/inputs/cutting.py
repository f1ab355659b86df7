"""Cut a further input as the demand was cut: by its renames, lookup and filters, and by a training window."""

import numpy as np
import pandas as pd

from hts.data.demand import Demand
from hts.options.reading import ReadOptions
from hts.reading.demand import filters
from hts.reading.demand.lookup import Lookup
from hts.reading.files.cells import fold
from hts.reading.values.labels import rename_columns, renames_by_column
from hts.reading.values.table import Table, read_table


def relabel(table: Table, options: ReadOptions) -> None:
    """As the demand's labels were, wherever the table has the same ones."""
    renames = renames_by_column(options.rename)
    _rename(table, renames)
    if options.lookup is not None:
        lookup = read_table(options.lookup, "lookup", table.dialect)
        if 0 < sum(table.find(name) is not None for name in lookup.written_columns) < len(lookup.written_columns):
            Lookup.of(lookup, table, wide=False).join(table)
            _rename(table, renames)


def _rename(table: Table, renames: dict[str, list[str]]) -> None:
    for column in [name for name in renames if table.find(name)]:
        labels = set(map(fold, table.labels(table.require(column)).categories))
        changes = [each for each in renames.pop(column) if fold(each.partition("=")[0]) in labels]
        rename_columns(table, {column: changes})


def passing_rows(table: Table, options: ReadOptions) -> np.ndarray:
    """A mask of the rows that pass --where and --exclude. A filter on a column that the table lacks gets a note."""
    for flag, given in filters.conditions_by_column(options):
        if not table.find(given):
            table.notes.append(f"{table.name} has no column {given}, so it is taken as already cut by {flag}.")
    return filters.passing_rows(table, options)


def in_window(clock: pd.DatetimeIndex, demand: Demand, window: range) -> np.ndarray:
    """A mask of the local times that a fit to those periods may see. Only --since or --window sets an earliest."""
    last = demand.dates[window.stop - 1]
    first, stop = (each.tz_localize(None) for each in (demand.dates[window.start], demand.freq.following(last, 1)[0]))
    return (clock < stop) & ((clock >= first) | (not window.start and demand.options.since is None))
