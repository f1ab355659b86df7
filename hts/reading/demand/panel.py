"""From a table to a panel of demand, accounting for every row."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from hts.data.absence import SummedGaps, absent_but_busy
from hts.data.demand import Demand, ReadFrom
from hts.data.frequency import HOURS
from hts.errors import InputError
from hts.options.reading import ReadOptions
from hts.questions import Answer, Question, quoted
from hts.reading.demand import hours, timeline
from hts.reading.demand.blanks import set_aside_empty
from hts.reading.demand.breakdowns import combined
from hts.reading.demand.columns.choosing import Columns
from hts.reading.demand.entries import read_entries
from hts.reading.demand.extract import Extract, open_extract
from hts.reading.demand.filters import apply_filters
from hts.reading.demand.judging import Judged, judge_counts, judge_log, judge_values, largest_series
from hts.reading.demand.ledger import Ledger
from hts.reading.demand.repeats import repeated_amounts
from hts.reading.demand.rows.longer_periods import one_value_a_period
from hts.reading.demand.rows.running_totals import share_with_missing, take_differences
from hts.reading.demand.totals import Records
from hts.reading.files import limits
from hts.reading.values.dates import Days
from hts.reading.values.periods import read_days
from hts.reading.values.table import Table
from hts.structure import ALL, Formula, Hierarchy


class Panel(NamedTuple):
    """Demand, and how it was arrived at."""

    demand: Demand | None
    """None for one extract of several, if the filters keep no row of it."""
    extract: Extract
    ledger: Ledger
    line: timeline.Timeline
    cells: np.ndarray
    """Each entry's place in (bottom series, the file's own periods), flattened."""


def read_demand(source: Any, given: ReadOptions) -> Demand:
    demand = read_panel(source, given).demand
    assert demand is not None
    return demand


def read_panel(source: Any, given: ReadOptions) -> Panel:
    extract = open_extract(source, given)
    table, columns, options = extract.table, extract.columns, extract.options
    ledger = Ledger(table)
    days, line = date_rows(ledger, columns, options)
    dated, passing = ledger.kept.copy(), apply_filters(ledger, options, columns.header_keys)
    if options.one_of_several and not ledger.kept.any():
        return Panel(None, extract, ledger, line, np.zeros(0, int))
    timeline.require_rows(ledger)

    rows, records = read_entries(extract, ledger, line.position)
    extract.require_matched(dated, ledger.kept)
    distinct, combination = combinations(records, records.formula.columns, len(line.dates))
    hierarchy, series = hierarchy_of(records.formula, distinct, later_labels(table, columns, passing & line.later))
    series = series[combination]
    cell = series * len(line.dates) + records.day
    values = np.bincount(cell, records.value, hierarchy.bottom.size * len(line.dates)).reshape(-1, len(line.dates))
    if line.twice is not None:
        table.notes += hours.share_repeated_hours(values, line.twice, cell, records.value)
    changes = find_clock_changes(extract, line, days, rows, records.value)
    judged = judge_log(extract) if options.count_rows else judge_counts(extract, rows, records, line)
    if columns.values:
        table.notes += judge_values(*largest_series(values, np.arange(len(values))), hierarchy, line, options)
    absent = ~line.recorded if changes is None else ~line.recorded & ~changes
    if options.running_totals:
        skipped = absent_but_busy(values.sum(axis=0), ~absent, line.freq)
        table.notes += share_with_missing(values, skipped)
        absent = absent & ~skipped
    values, absent, summed_gaps = in_periods(values, absent, line, table.notes)
    repeated = np.zeros(len(rows)) if options.count_distinct else repeated_amounts(table, columns, rows, cell, records)
    at = np.flatnonzero(repeated)
    repeats = repeats_by_period(series[at], records.day[at], repeated[at], len(values), line, changes)
    if np.isnan(values).all() and not (options.one_of_several and options.running_totals):
        raise nothing_known(table.name, judged.proposal.structure if not np.isnan(records.value).all() else None)
    demand = described(source, given, extract, line, judged, hierarchy, values)
    demand = replace(
        demand, account=ledger.account(), absent=absent, repeats=repeats, clock_changes=changes, summed_gaps=summed_gaps
    )
    return Panel(demand, extract, ledger, line, cell)


def date_rows(ledger: Ledger, columns: Columns, options: ReadOptions) -> tuple[Days, timeline.Timeline]:
    """The whole file sets the span and shows which periods were recorded, whatever the filters keep of them."""
    table, hourly = ledger.table, options.freq in HOURS
    days = read_days(
        table, columns.date, options, timed=hourly or options.running_totals or options.values_per == "day"
    )
    if options.count_distinct:
        further = np.concatenate([part.further for part in table.parts if part.further is not None])
        ledger.set_aside(further, f"they repeat the '{options.count_distinct}' of an earlier row", asked=True)
    set_aside_empty(ledger, columns, days, options)
    if options.values_per:
        days = one_value_a_period(ledger, columns, days, options)
    if options.running_totals:
        take_differences(ledger, columns, days, options)
    if hourly:
        return days, hours.hourly_timeline(ledger, days, options)
    return days, timeline.daily_timeline(ledger, days, columns.date[0], options)


def described(
    source: Any,
    given: ReadOptions,
    extract: Extract,
    line: timeline.Timeline,
    judged: Judged,
    hierarchy: Hierarchy,
    values: np.ndarray,
) -> Demand:
    """The `values`, with what they are of and how they were read."""
    columns, options = extract.columns, extract.options
    value = columns.values[0] if columns.values and not options.wide else None
    return Demand(
        hierarchy,
        line.periods.as_unit("ns"),
        values,
        line.wanted,
        (value if options is given else given.value) or judged.counted,
        options.allow_negative,
        tuple(dict.fromkeys([*extract.table.notes, *hierarchy.shared_children()])),
        _resolved(given, extract, line, value),
        extract.sources,
        read_from=ReadFrom((source if isinstance(source, list | tuple) else [source]) if given.freq in HOURS else ()),
        row=judged.row,
        proposal=judged.proposal,
    )


def repeats_by_period(
    series: np.ndarray,
    day: np.ndarray,
    amount: np.ndarray,
    bottom: int,
    line: timeline.Timeline,
    changes: np.ndarray | None,
) -> sparse.csr_array | None:
    """From the repeated entries. In an hour that the clocks repeat, rows may be alike without being copies."""
    real = amount != 0
    for doubled in (line.twice, changes):
        if doubled is not None:
            real &= ~doubled[day]
    places = series[real], line.period_of_date[day[real]]
    return sparse.csr_array((amount[real], places), (bottom, len(line.periods))) if real.any() else None


def nothing_known(name: str, structure: str | None) -> InputError:
    """`structure` would keep apart the rows that have counts from those that have none."""
    if structure is None:
        return InputError(f"Every count in {name} is blank or missing. Check --value.")
    fault = f"Every date of {name} has a row whose count is not known, so no sum of them is."
    answer = Answer("Yes, keep the series apart", {"structure": structure})
    return InputError(
        f"{fault} To keep the series apart, pass --structure {quoted(structure)}.",
        question=Question(f"{fault} Should each series be forecast apart?", (answer,)),
    )


def in_periods(
    values: np.ndarray, absent: np.ndarray, line: timeline.Timeline, notes: list[str], totals: np.ndarray | None = None
) -> tuple[np.ndarray, np.ndarray, SummedGaps | None]:
    """`values` and `absent` in the periods that are wanted, once each date with no row is judged zero or missing.

    If these are only some of the series, that is judged by the `totals` of all.
    """
    totals = values.sum(axis=0) if totals is None else totals
    summed_gaps = _summed_gaps(values, totals, absent, line)
    _mark_missing(notes, values, totals, absent, line)
    if line.wanted == line.freq:
        return values, absent, summed_gaps
    return (
        timeline.sums_by(line.period_of_date, values),
        timeline.sums_by(line.period_of_date, ~absent) == 0,
        summed_gaps,
    )


def _summed_gaps(
    values: np.ndarray, totals: np.ndarray, absent: np.ndarray, line: timeline.Timeline
) -> SummedGaps | None:
    whole, period = line.period_of_date >= 0, line.period_of_date
    if line.wanted == line.freq or line.wanted.hours or not len(gappy := np.unique(period[absent & whole])):
        return None
    held = np.isin(period, gappy)
    sums = np.add.reduceat(values[:, held], period[held].searchsorted(gappy), axis=1)
    return SummedGaps(line.freq, totals[whole], absent[whole], period[whole], gappy, sums)


def _resolved(given: ReadOptions, extract: Extract, line: timeline.Timeline, value: str | None) -> ReadOptions:
    """With what was guessed filled in, so that they read the same file the same way."""
    resolved = replace(given, structure=extract.formula.text, freq=line.wanted.name)
    if extract.options is given:
        resolved = replace(resolved, date=",".join(extract.columns.date), value=value)
    return resolved


def _mark_missing(
    notes: list[str], values: np.ndarray, totals: np.ndarray, absent: np.ndarray, line: timeline.Timeline
) -> None:
    # The rows of a period that the data only touch were set aside, and are no written zeros.
    whole = line.period_of_date >= 0
    missing = absent_but_busy(np.where(whole, totals, np.nan), ~absent, line.freq) & whole
    if missing.any():
        values[:, missing] = np.nan
        notes.append(
            f"No row at all on {line.freq.count(int(missing.sum()))} (the first is "
            f"{line.freq.say(line.dates[missing][0])}): taken as missing, not zero, unless --holidays shows that "
            "the service was shut. If there was truly no demand, add a row with a count of 0."
        )


def find_clock_changes(
    extract: Extract, line: timeline.Timeline, days: Days, rows: np.ndarray, amounts: np.ndarray
) -> np.ndarray | None:
    """As `Demand.clock_changes`, with a note."""
    if not line.freq.hours or extract.options.timezone:
        return None
    if not (changes := hours.clock_changes(line, days, rows, amounts)).any():
        return None
    extract.table.notes.append(
        f"The clocks seem to change in {line.freq.count(int(changes.sum()))} (the first is "
        f"{line.freq.say(line.dates[changes][0])}), which say nothing of the usual demand. "
        "Pass --timezone for days of 23 and 25 hours."
    )
    return changes


def later_labels(table: Table, columns: Columns, later: np.ndarray) -> pd.DataFrame:
    """The keys of the rows after --until."""
    rows = np.flatnonzero(later & (not columns.header_keys))
    labels = {name: table.labels(column, rows) for name, column in columns.keys.items()} if len(rows) else {}
    return pd.DataFrame(labels).drop_duplicates().astype(str)


def combinations(records: Records, names: Sequence[str], periods: int) -> tuple[pd.DataFrame, np.ndarray]:
    """Those of the labels in these columns, in the order in which they first occur, and each record's."""
    combination = combined(np.zeros(len(records.day), int), [records.labels[name] for name in names])
    examples = np.zeros(combination.max() + 1, np.int64)
    limits.require_size(len(examples), periods)
    examples[combination] = np.arange(len(combination))
    return pd.DataFrame({name: np.asarray(records.labels[name][examples]) for name in names}), combination


def hierarchy_of(formula: Formula, distinct: pd.DataFrame, later: pd.DataFrame) -> tuple[Hierarchy, np.ndarray]:
    """The hierarchy of the `distinct` combinations, and the bottom series of each.

    A new combination of known labels after --until is a series too, all zero so far, as it is in a backtest.
    """
    if (distinct == ALL).any(axis=None):
        raise InputError(f"The label {ALL} marks a total in the results, so it cannot name a series. Rename it.")
    if len(later):
        known = later.isin({name: set(labels) for name, labels in distinct.items()}).all(axis=1)
        distinct = pd.concat([distinct, later[known]], ignore_index=True)
    return Hierarchy.build(formula, distinct)
