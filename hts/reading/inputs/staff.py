"""The staff in post: one number, or a file of the pool's keys and `in_post`."""

import numpy as np
import pandas as pd

from hts.data.demand import Demand
from hts.data.staffing import Staff
from hts.errors import InputError
from hts.options.staffing import StaffOptions
from hts.reading.inputs.keyed import check_other_columns, required_column
from hts.reading.inputs.roster import pools_of
from hts.reading.values.table import read_table
from hts.structure import Level

_HEADINGS = ("in_post", "wte", "fte", "staff")


def read_staff(options: StaffOptions, demand: Demand, level: Level) -> Staff:
    terms, hierarchy = (options.crew_size, options.contract_hours, options.absence), demand.hierarchy
    if options.in_post is None or isinstance(options.in_post, float):
        shared = options.in_post is not None and level.size > 1
        note = "--in-post is one number, so it is shared among the pools as their hours are. A file gives each its own."
        return Staff(*terms, options.in_post, notes=(note,) * shared)
    table = read_table(options.in_post, "staff in post", demand.options)
    table.find_keys(hierarchy.columns, *_HEADINGS)
    column = required_column(table, *_HEADINGS)
    check_other_columns(table, [*hierarchy.columns, column])
    pool, staff = pools_of(table, hierarchy, level), table.numbers(column)
    table.refuse(~(staff >= 0), "give its whole-time equivalents, or 0 if it has none")
    table.refuse(pd.Index(pool).duplicated(), "an earlier row is for the same pool. Add their staff up in one row")
    if len(lacking := np.setdiff1d(np.arange(level.size), pool)):
        raise InputError(
            f"{table.name} has no row for {hierarchy.describe_some(level.rows.start + lacking)}. Add its staff, or 0."
        )
    return Staff(*terms, staff[np.argsort(pool)], table.sources, tuple(table.notes))
