"""From a table to a panel of demand, accounting for every row."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from hts.data.demand import Demand
from hts.data.frequency import HOURS
from hts.errors import InputError
from hts.options.reading import ReadOptions
from hts.reading import hours, limits, timeline
from hts.reading.absence import absent_but_busy
from hts.reading.ages import band_ages
from hts.reading.cells import TOTAL_WORDS, encode, fold
from hts.reading.columns import Columns, choose_columns, read_days
from hts.reading.filters import apply_filters, filtered_columns
from hts.reading.ledger import Ledger
from hts.reading.melting import COUNT, hour_columns, melt
from hts.reading.repeats import repeated_amounts
from hts.reading.sources import open_table
from hts.reading.table import Table
from hts.reading.totals import Records, find_totals, suspected_totals
from hts.structure import ALL, Formula, Hierarchy, parse_formula
from hts.structure.demography import demographic_columns

_MOST_BREAKDOWN_LABELS = 200


def read_demand(source: Any, options: ReadOptions) -> Demand:
    sources = list(source) if isinstance(source, list | tuple) else [source]
    table = open_table(sources, "demand", options, options.sheet, options.header_row)
    given, hourly = options, options.freq in HOURS
    table, options = _one_row_a_period(table, options)
    formula = parse_formula(options.structure or ("series" if options.wide else None))
    columns = choose_columns(table, options, formula.columns, filtered_columns(table, options))
    ledger, days = Ledger(table), read_days(table, columns.date, timed=hourly)
    ledger.set_aside(np.isnat(days.values), "they have no date")
    # The whole file sets the span and shows which periods were recorded, whatever the filters keep of them.
    if hourly:
        line = hours.hourly_timeline(ledger, days, options)
    else:
        line = timeline.daily_timeline(ledger, days, columns.date[0], options)
    passing = apply_filters(ledger, options)
    timeline.require_rows(ledger)

    rows, records = _records(ledger, columns, line.position, formula, options)
    hierarchy, series = _hierarchy(records, _later_labels(table, columns, passing & line.later), len(line.dates))
    cell = series * len(line.dates) + records.day
    values = np.bincount(cell, records.value, hierarchy.bottom.size * len(line.dates)).reshape(-1, len(line.dates))
    if columns.values:
        _note_repeats_and_blanks(table, rows, cell, records.value)
    if line.twice is not None:
        table.notes += hours.share_repeated_hours(values, line.twice, cell, records.value)
    changes = None
    if hourly and not options.timezone:
        changes = hours.clock_changes(line, days, rows, records.value)
        table.notes += _clock_note(line, changes)
    absent = ~line.recorded if changes is None else ~line.recorded & ~changes
    _mark_missing(table, values, absent, line)
    repeated = repeated_amounts(table, columns, rows, cell, records.value)
    for doubled in (line.twice, changes):
        if doubled is not None:
            repeated[doubled[records.day]] = 0
    at = np.flatnonzero(repeated)
    places = series[at], line.period_of_date[records.day[at]]
    repeats = sparse.csr_array((repeated[at], places), (len(values), len(line.periods))) if len(at) else None
    if line.wanted != line.freq:
        whole = line.period_of_date >= 0
        starts = np.flatnonzero(np.diff(line.period_of_date[whole], prepend=-1))
        values = np.add.reduceat(values[:, whole], starts, axis=1)
        absent = np.logical_and.reduceat(absent[whole], starts)
    if np.isnan(values).all():
        raise InputError(f"Every count in {table.name} is blank or missing. Check --value.")

    notes = [
        *table.notes,
        *hierarchy.shared_children(),
        *timeline.partial_end_note(values.sum(axis=0), line.periods, line.wanted),
    ]
    value = columns.values[0] if columns.values and not options.wide else None
    resolved = replace(given, structure=formula.text, freq=line.wanted.name)
    if options is given:
        resolved = replace(resolved, date=",".join(columns.date), value=value)
    if not hourly:
        resolved = replace(resolved, since=timeline.day_of(given.since), until=timeline.day_of(given.until))
    return Demand(
        hierarchy,
        line.periods.as_unit("ns"),
        values,
        line.wanted,
        value or ("incidents" if options.count_rows else "demand"),
        options.allow_negative,
        tuple(notes),
        resolved,
        table.sources,
        ledger.account(),
        absent=absent,
        repeats=repeats,
        clock_changes=changes if changes is not None and changes.any() else None,
    )


def _one_row_a_period(table: Table, options: ReadOptions) -> tuple[Table, ReadOptions]:
    """With a column for each hour, the table as one row for each, and the options that read that."""
    if options.freq not in HOURS or options.value or options.count_rows:
        return table, options
    across = [hour_columns(part.columns) for part in table.parts]
    if not all(across):
        return table, options
    totals = {name for name in table.columns if fold(name) in TOTAL_WORDS | {"hour", COUNT}}
    date = f"{options.date},hour" if options.date else None
    return melt(table, across, "hour", totals), replace(options, date=date, value=COUNT, wide=())


def _mark_missing(table: Table, values: np.ndarray, absent: np.ndarray, line: timeline.Timeline) -> None:
    missing = absent_but_busy(values.sum(axis=0), ~absent, line.freq) & (line.period_of_date >= 0)
    if missing.any():
        values[:, missing] = np.nan
        table.notes.append(
            f"No row at all on {line.freq.count(int(missing.sum()))} (the first is "
            f"{line.freq.write(line.dates[missing][0])}): taken as missing, not zero. "
            "If there was truly no demand, add a row with a count of 0."
        )


def _clock_note(line: timeline.Timeline, changes: np.ndarray) -> list[str]:
    if not changes.any():
        return []
    return [
        f"The clocks seem to change in {line.freq.count(int(changes.sum()))} (the first is "
        f"{line.freq.write(line.dates[changes][0])}), which say nothing of the usual demand. "
        "Pass --timezone for days of 23 and 25 hours."
    ]


def _records(
    ledger: Ledger, columns: Columns, position: np.ndarray, formula: Formula, options: ReadOptions
) -> tuple[np.ndarray, Records]:
    """The counts that remain once totals are set aside, each with its row in the table."""
    table, rows = ledger.table, np.flatnonzero(ledger.kept)
    labels = {name: table.labels(column, rows) for name, column in columns.keys.items()}
    age = demographic_columns(labels)[1]
    if age and (options.count_rows or options.age_bands):
        labels[age], notes = band_ages(labels[age], age, options.age_bands)
        table.notes += notes
    if not columns.values:
        return rows, Records(position[rows], ledger.weights(rows).astype(float), labels, formula)

    value = np.concatenate([_counts(table, column, rows, options) for column in columns.values])
    labels |= _breakdowns(table, columns, rows)
    repeats = len(columns.values)
    labels = {
        name: pd.Categorical.from_codes(np.tile(each.codes, repeats), each.categories) for name, each in labels.items()
    }
    labels |= {name: pd.Categorical(each).repeat(len(rows)) for name, each in columns.header_keys.items()}
    rows = np.tile(rows, repeats)
    records, details = (
        Records(position[rows], value, labels, formula, tuple(columns.header_keys)),
        np.ones(len(rows), bool),
    )
    if not options.keep_totals:
        totals, notes = find_totals(records)
        details, table.notes = ~totals, table.notes + notes + suspected_totals(records, ~totals)
    ledger.set_aside(np.bincount(rows[details], minlength=len(table)) == 0, "they are totals of other rows")
    kept = {name: labels[name][details] for name in formula.columns}
    return rows[details], Records(records.day[details], value[details], kept, formula)


def _counts(table: Table, column: str, rows: np.ndarray, options: ReadOptions) -> np.ndarray:
    stand_in = None
    if options.suppressed:
        written = ".".join(map(str, options.suppressed))
        stand_in = np.nan if written == "missing" else pd.to_numeric(written, errors="coerce")
        if written != "missing" and not 0 <= stand_in < np.inf:
            raise InputError(f"--suppressed takes missing or a number, not '{written}'.")
    values = table.numbers(column, stand_in, rows)
    if not options.allow_negative and (negative := values < 0).any():
        raise InputError(
            f"{table.place(int(rows[negative.argmax()]))}, column '{column}': "
            f"{values[negative][0]:g} is negative. Correct it, "
            "leave it blank if it means not known, or pass --allow-negative if the values are not demand."
        )
    return values


def _breakdowns(table: Table, columns: Columns, rows: np.ndarray) -> dict[str, pd.Categorical]:
    """Columns outside the structure that hold a few labels. They are summed over, so a total may hide in one."""
    found = {}
    for column in table.columns:
        if column in {
            *columns.date,
            *columns.values,
            *columns.keys,
            *columns.keys.values(),
            *columns.header_keys,
        }:
            continue
        sample = table.sample(column)
        if len(set(sample)) <= _MOST_BREAKDOWN_LABELS and all(column in part.columns for part in table.parts):
            codes, texts = encode(table.raw(column))
            if 1 < len(texts) <= _MOST_BREAKDOWN_LABELS and not all(text[:1].isdigit() for text in texts):
                found[column] = pd.Categorical(texts).take(codes[rows])
    return found


def _later_labels(table: Table, columns: Columns, later: np.ndarray) -> pd.DataFrame:
    """The keys of the rows after --until."""
    rows = np.flatnonzero(later & (not columns.header_keys))
    labels = {name: table.labels(column, rows) for name, column in columns.keys.items()} if len(rows) else {}
    return pd.DataFrame(labels).drop_duplicates().astype(str)


def _hierarchy(records: Records, later: pd.DataFrame, periods: int) -> tuple[Hierarchy, np.ndarray]:
    """The hierarchy of the combinations that occur, and each record's bottom series.

    A new combination of known labels after --until is a series too, all zero so far, as it is in a backtest.
    """
    combination = np.zeros(len(records.day), np.int64)
    for name in records.formula.columns:
        labels = records.labels[name]
        combination = pd.factorize(combination * len(labels.categories) + labels.codes)[0]
    examples = np.zeros(combination.max() + 1, np.int64)
    limits.require_size(len(examples), periods)
    examples[combination] = np.arange(len(combination))
    distinct = pd.DataFrame({name: np.asarray(records.labels[name][examples]) for name in records.formula.columns})
    if (distinct == ALL).any(axis=None):
        raise InputError(f"The label {ALL} marks a total in the results, so it cannot name a series. Rename it.")
    if len(later):
        known = later.isin({name: set(labels) for name, labels in distinct.items()}).all(axis=1)
        distinct = pd.concat([distinct, later[known]], ignore_index=True)
    hierarchy, series = Hierarchy.build(records.formula, distinct)
    return hierarchy, series[combination]


def _note_repeats_and_blanks(table: Table, rows: np.ndarray, cell: np.ndarray, value: np.ndarray) -> None:
    if (repeated := pd.Index(cell).duplicated()).any():
        table.notes.append(
            f"{len(np.unique(rows[repeated])):,} rows have the date and keys of an earlier row, and are added to it "
            f"(the first is {table.place(int(rows[repeated].min()))})."
        )
    if (blank := np.isnan(value)).any():
        table.notes.append(
            f"{blank.sum():,} counts are blank or marked as not known, and are taken as missing, not zero "
            f"(the first is {table.place(int(rows[blank].min()))})."
        )
