"""The counts that the kept rows hold, each with its date and labels, once totals are set aside."""

from dataclasses import replace

import numpy as np
import pandas as pd

from hts.errors import InputError
from hts.options.reading import ReadOptions
from hts.reading.demand.ages import band_ages
from hts.reading.demand.blanks import small_counts_warning, suppressed_marks
from hts.reading.demand.breakdowns import any_twice, combined, find_breakdowns, summed_over_note
from hts.reading.demand.extract import Extract
from hts.reading.demand.ledger import Ledger
from hts.reading.demand.totals import Records, find_totals
from hts.reading.values.labels import slip_warnings
from hts.reading.values.table import Table
from hts.structure.demography import demographic_columns


def read_entries(extract: Extract, ledger: Ledger, position: np.ndarray) -> tuple[np.ndarray, Records]:
    """Each entry's row in the table, and the entries. `position` is each row's place among the dates."""
    table, columns, options, formula = extract.table, extract.columns, extract.options, extract.formula
    rows = np.flatnonzero(ledger.kept)
    labels = {name: table.labels(column, rows) for name, column in columns.keys.items()}
    age, weights = demographic_columns(labels)[1], ledger.weights(rows)
    if age and (options.count_rows or options.age_bands):
        labels[age], notes = band_ages(labels[age], age, options.age_bands, weights)
        table.notes += notes
    for name, each in labels.items():
        table.notes += slip_warnings(name, each, weights)
    if not columns.values:
        if not formula.columns:
            table.notes += summed_over_note(find_breakdowns(table, columns, rows), (), position[rows])
        return rows, Records(position[rows], weights.astype(float), labels, formula)

    value = np.concatenate([_counts(table, column, rows, options) for column in columns.values])
    labels |= find_breakdowns(table, columns, rows)
    times = len(columns.values)
    labels = {
        name: pd.Categorical.from_codes(np.tile(each.codes, times), each.categories) for name, each in labels.items()
    }
    labels |= {name: pd.Categorical(each).repeat(len(rows)) for name, each in columns.header_keys.items()}
    rows = np.tile(rows, times)
    records = Records(position[rows], value, labels, formula)
    kept = np.ones(len(rows), bool)
    if not options.keep_totals:
        totals, notes = find_totals(records)
        kept, table.notes = ~totals, table.notes + notes
    _keep_only(ledger, rows[kept], "they are totals of other rows")
    if options.rename:
        kept &= ~_blank_beside_successor(records, extract.renamed[rows] | bool(columns.header_keys))
        _keep_only(ledger, rows[kept], "they are blanks under the other name")
    if not kept.all():
        labels = {name: each[kept] for name, each in labels.items()}
        rows, records = rows[kept], replace(records, day=records.day[kept], value=value[kept], labels=labels)
    _describe(extract, rows, records)
    return rows, records


def _keep_only(ledger: Ledger, rows: np.ndarray, reason: str) -> None:
    others = np.ones(len(ledger.table), bool)
    others[rows] = False
    ledger.set_aside(others, reason)


def _counts(table: Table, column: str, rows: np.ndarray, options: ReadOptions) -> np.ndarray:
    stand_in = None
    if options.suppressed:
        written = ".".join(map(str, options.suppressed))
        stand_in = np.nan if written == "missing" else pd.to_numeric(written, errors="coerce")
        if written != "missing" and not 0 <= stand_in < np.inf:
            raise InputError(f"--suppressed takes missing or a number, not '{written}'.")
    elif options.suppressed_marks:
        raise InputError("--suppressed-marks needs --suppressed N, the number to read in their place.")
    values = table.numbers(column, stand_in, rows, suppressed_marks(options))
    if not options.allow_negative and (negative := values < 0).any():
        raise InputError(
            f"{table.place(int(rows[negative.argmax()]))}, column '{column}': "
            f"{values[negative][0]:g} is negative. Correct it, "
            "leave it blank if it means not known, or pass --allow-negative if the values are not demand."
        )
    return values


def _blank_beside_successor(records: Records, renamed: np.ndarray) -> np.ndarray:
    """A sheet keeps blank cells for a label before it began or after it ended, which must not hide a count."""
    cell, blank = records.groups(list(records.formula.columns)), np.isnan(records.value)
    return blank & (np.bincount(cell, renamed) > 0)[cell] & (np.bincount(cell, ~blank) > 0)[cell]


def _describe(extract: Extract, rows: np.ndarray, records: Records) -> None:
    """Notes on what is summed, and on what is not known."""
    table, keys = extract.table, records.formula.columns
    series = combined(np.zeros(len(rows), int), [records.labels[name] for name in keys])
    cell = series * (records.day.max() + 1) + records.day
    if any_twice(cell):
        table.notes += summed_over_note(records.labels, keys, cell)
        others = [each for name, each in records.labels.items() if name not in keys]
        if (repeated := pd.Index(combined(cell, others)).duplicated()).any():
            table.notes.append(
                f"{len(np.unique(rows[repeated])):,} rows have the date and keys of an earlier row, and are added to "
                f"it (the first is {table.place(int(rows[repeated].min()))})."
            )
    if (blank := np.isnan(records.value)).any():
        table.notes.append(
            f"{blank.sum():,} counts are blank or marked as not known, and are taken as missing, not zero "
            f"(the first is {table.place(int(rows[blank].min()))})."
        )
        if not extract.options.suppressed:
            table.notes += small_counts_warning(table, extract.columns, rows, series, records.value)
