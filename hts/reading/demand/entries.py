"""The counts that the kept rows hold, each with its date and labels, once totals are set aside."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from hts.reading.demand.ages import band_ages
from hts.reading.demand.blanks import read_counts, small_counts_warning
from hts.reading.demand.breakdowns import any_twice, combined, find_breakdowns, summed_over_note
from hts.reading.demand.columns.counts import measure_doubt
from hts.reading.demand.extract import Extract
from hts.reading.demand.ledger import Ledger
from hts.reading.demand.totals import Records, find_totals
from hts.reading.values.labels import slip_warnings
from hts.structure.demography import demographic_columns


def read_entries(
    extract: Extract,
    ledger: Ledger,
    position: np.ndarray,
    totals_in: Callable[[np.ndarray, Records], np.ndarray] | None = None,
) -> tuple[np.ndarray, Records]:
    """Each entry's row in the table, and the entries. `position` is each row's place among the dates.

    Slips and totals show only beside all the other labels, so they are not looked for in a part of a file.
    There, `totals_in` gives the mask of the entries that are totals.
    """
    table, columns, options, formula = extract.table, extract.columns, extract.options, extract.formula
    rows = np.flatnonzero(ledger.kept)
    labels = {name: table.labels(column, rows) for name, column in columns.keys.items()}
    age, weights = demographic_columns(labels)[1], ledger.weights(rows)
    if age and (options.count_rows or options.age_bands):
        labels[age], notes = band_ages(labels[age], age, options.age_bands, weights)
        table.notes += notes
    for name, each in labels.items() if totals_in is None else ():
        table.notes += slip_warnings(name, each, weights, options)
    if not columns.values:
        if not formula.columns:
            table.notes += summed_over_note(find_breakdowns(table, columns, rows), (), position[rows])
        return rows, Records(position[rows], weights.astype(float), labels, formula)

    value = np.concatenate([read_counts(table, column, rows, options) for column in columns.values])
    labels |= find_breakdowns(table, columns, rows)
    times = len(columns.values)
    labels = {
        name: pd.Categorical.from_codes(np.tile(each.codes, times), dtype=each.dtype, validate=False)
        for name, each in labels.items()
    }
    labels |= {name: pd.Categorical(each).repeat(len(rows)) for name, each in columns.header_keys.items()}
    rows = np.tile(rows, times)
    records = Records(position[rows], value, labels, formula)
    kept = np.ones(len(rows), bool)
    if not options.keep_totals:
        totals, notes = (totals_in(rows, records), []) if totals_in else find_totals(records, options)
        kept, table.notes = ~totals, table.notes + notes
    _keep_only(ledger, rows[kept], "they are totals of other rows")
    if options.rename:
        kept &= ~_blank_beside_successor(records, extract.renamed[rows] | bool(columns.header_keys))
        _keep_only(ledger, rows[kept], "they are blanks under the other name")
    if not kept.all():
        labels = {name: each[kept] for name, each in labels.items()}
        rows, records = rows[kept], replace(records, day=records.day[kept], value=value[kept], labels=labels)
    if len(rows):
        _describe(extract, rows, records, whole=totals_in is None)
    return rows, records


def _keep_only(ledger: Ledger, rows: np.ndarray, reason: str) -> None:
    others = np.ones(len(ledger.table), bool)
    others[rows] = False
    ledger.set_aside(others, reason)


def _blank_beside_successor(records: Records, renamed: np.ndarray) -> np.ndarray:
    """A sheet keeps blank cells for a label before it began or after it ended, which must not hide a count."""
    cell, blank = records.groups(list(records.formula.columns)), np.isnan(records.value)
    return blank & (np.bincount(cell, renamed) > 0)[cell] & (np.bincount(cell, ~blank) > 0)[cell]


def _describe(extract: Extract, rows: np.ndarray, records: Records, *, whole: bool) -> None:
    """Notes on what is summed, and on what is not known."""
    table, keys, options = extract.table, records.formula.columns, extract.options
    series = combined(np.zeros(len(rows), int), [records.labels[name] for name in keys])
    cell = series * (records.day.max() + 1) + records.day
    if any_twice(cell):
        table.notes += summed_over_note(records.labels, keys, cell, whole=whole)
        others = [each for name, each in records.labels.items() if name not in keys]
        if (repeated := pd.Index(combined(cell, others)).duplicated()).any():
            table.notes.append(
                f"{len(np.unique(rows[repeated])):,} rows have the date and keys of an earlier row, and are added to "
                f"it (the first is {table.place(int(rows[repeated].min()))})."
            )
            if repeated.mean() > 0.3 and not options.wide:
                table.notes += measure_doubt(table, extract.columns.values[0], options)
    if (blank := np.isnan(records.value)).any():
        table.notes.append(
            f"{blank.sum():,} counts are blank or marked as not known, and are taken as missing, not zero "
            f"(the first is {table.place(int(rows[blank].min()))})."
        )
        if not options.suppressed and not options.running_totals and "unknown-counts" not in options.accept:
            table.notes += small_counts_warning(table, extract.columns, rows, series, records.value, options)
