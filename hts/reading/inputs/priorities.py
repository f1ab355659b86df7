"""A file of priorities: one key's labels, the most urgent first, each with an optional target of its own."""

from typing import Any

import numpy as np
import pandas as pd

from hts.data.staffing import Priorities
from hts.errors import InputError
from hts.options.reading import DialectOptions
from hts.reading.inputs.keyed import check_other_columns
from hts.reading.inputs.sites import match_sites
from hts.reading.values.amounts import read_minutes, read_shares
from hts.reading.values.table import read_table
from hts.structure import Hierarchy


def read_priorities(
    source: Any, hierarchy: Hierarchy, dialect: DialectOptions, wait_minutes: float, service_level: float
) -> Priorities:
    """`wait_minutes` and `service_level` fill the blanks. With no `source`, they are the one priority's."""
    if source is None:
        rank = np.zeros(hierarchy.bottom.size, int)
        return Priorities(None, ("",), rank, np.array([wait_minutes]), np.array([service_level]))
    table = read_table(source, "priorities", dialect)
    table.find_keys(hierarchy.columns, "wait_minutes", "service_level")
    if len(table.keys) != 1:
        raise InputError(
            f"{table.name} must have one key column, which holds the priority, and --structure must name it too. "
            f"The structure's keys are: {', '.join(hierarchy.columns) or 'none'}."
        )
    check_other_columns(table, [*hierarchy.columns, "wait_minutes", "service_level"])
    wait, level = (
        np.nan_to_num(read(table, found), nan=default) if (found := table.find(name)) else np.full(len(table), default)
        for name, read, default in (
            ("wait_minutes", read_minutes, wait_minutes),
            ("service_level", read_shares, service_level),
        )
    )
    table.refuse((wait < 0) | (wait > 24 * 60), "wait_minutes must be from 0 to 1,440. Correct it")
    table.refuse(
        (level < 0.01) | (level > 0.999), "service_level must be from 0.01 to 0.999. Write 90% as 0.9, or with its sign"
    )

    keys, site, site_of_row = match_sites(table, hierarchy, "Add one, at its place in the order.")
    used = site_of_row >= 0
    table.refuse(pd.Index(site_of_row).duplicated() & used, "an earlier row has this label. Keep one")
    order, column = site_of_row[used], keys.columns[0]
    labels, rank = tuple(keys[column].iloc[order]), np.argsort(order)[site]
    return Priorities(column, labels, rank, wait[used], level[used], table.sources, tuple(table.notes))
