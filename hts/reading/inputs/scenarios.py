"""A file of scenarios, matched to the forecast's series and dates."""

from typing import Any

import numpy as np
import pandas as pd

from hts.data.context import Context
from hts.data.demand import Demand
from hts.data.scenarios import Scenario, Scenarios
from hts.data.spans import Periods
from hts.errors import InputError
from hts.reading.inputs.keyed import read_names, required_column
from hts.reading.inputs.rules import LARGEST, by_step, outside_note, read_rules, written_with_plus
from hts.reading.values.table import read_table
from hts.structure import MISSING

_CHANGES = ("percent", "add", "temperature")
_MOST_SCENARIOS = 1000


def read_scenarios(
    source: Any, demand: Demand, context: Context, dates: pd.DatetimeIndex, standing: bool = False
) -> Scenarios:
    """As overrides are, except that a row may reach beyond the forecast, and one with no date covers all of it.

    A file that is `standing` serves week after week, so it is no fault if rows lie outside this forecast.
    """
    if source is None or not len(table := read_table(source, "scenario", demand.options, empty=True)):
        return Scenarios()
    table.find_keys(demand.hierarchy.columns, "scenario", "date", "end", *_CHANGES, "job_minutes")
    names = read_names(table, required_column(table, "scenario"))
    if (count := len(set(names))) > _MOST_SCENARIOS:
        raise InputError(f"{table.name} has {count:,} scenarios, over the limit of {_MOST_SCENARIOS:,}. Split it.")
    rules = read_rules(table, demand.hierarchy, Periods.of(dates, demand.freq), (*_CHANGES, "job_minutes"), "scenario")
    inside = rules["stop"] > rules["start"]
    table.refuse(names == MISSING, "its scenario has no name")
    changes, longer = rules[list(_CHANGES)].notna().sum(axis=1), rules["job_minutes"].notna()
    fault = "give one of percent, add and temperature, or job_minutes, and put another change in a row of its own"
    table.refuse((changes > 1) | ((changes == 0) & ~longer), fault)
    table.refuse((rules["percent"] < -100) & (not demand.signed), "it would make demand negative")
    fault = "a temperature is the day's mean itself and not a change, so write it without a plus"
    table.refuse(written_with_plus(table, "temperature"), fault)
    if context.weather is None:
        table.refuse(rules["temperature"].notna(), "a temperature needs --weather, to learn its effect from")
    span = f"{demand.freq.say(dates[0])} to {demand.freq.say(dates[-1])}"
    if standing and not inside.any():
        return Scenarios((), tuple(table.sources.items()), tuple(outside_note(rules, span)))
    if not inside.any():
        raise InputError(f"No row of {table.name} falls within the forecast, {span}. Correct its dates.")
    notes = [*table.notes, *_unseen_temperatures(rules[inside], context)]
    if longer.any():
        notes.append(f"The job_minutes in {table.name} leave demand as it is, and act only on crews.")
    if standing:
        notes += outside_note(rules, span)
    elif not inside.all():
        notes.append(
            f"Warning: {(~inside).sum():,} of the scenarios' rows lie outside the forecast, {span}, and change nothing "
            f"(the first is {rules['row'][~inside].iloc[0]})."
        )
    rules = by_step(rules.assign(scenario=names)[inside])
    growth = (1 + rules["percent"] / 100).groupby([rules["scenario"], rules["series"], rules["step"]]).cumprod()
    if len(beyond := rules["row"][growth > 1 + LARGEST["percent"] / 100]):
        raise InputError(f"{beyond.iloc[0]}: the percentages compound beyond the limit of {LARGEST['percent']:,}.")
    if (shared := rules["whole_days"] & rules["add"].notna()).any():
        # The forecast may hold only a part of its first and last days.
        freq, margin = demand.freq, pd.Timedelta(days=2)
        periods_in = freq.first_days(freq.starts(dates[0] - margin, dates[-1] + margin)).value_counts()
        rules.loc[shared, "add"] /= periods_in[freq.first_days(dates)[rules["step"][shared]]].to_numpy()
        notes.append(f"In {table.name}, an addition with no time of day is for each day, and is spread evenly over it.")
    each = tuple(Scenario(str(name), part) for name, part in rules.groupby("scenario", sort=False))
    return Scenarios(each, tuple(table.sources.items()), tuple(notes))


def _unseen_temperatures(rules: pd.DataFrame, context: Context) -> list[str]:
    if context.weather is None:
        return []
    low, high = np.nanmin(context.weather.observed[:, 0]), np.nanmax(context.weather.observed[:, 0])
    unseen = rules[(rules["temperature"] < low) | (rules["temperature"] > high)]
    return [
        f"Warning: {row}: a daily mean of {temperature:g} lies outside the weather's record, {low:.1f} to {high:.1f}, "
        "so its effect is extrapolated."
        for row, temperature in unseen[["row", "temperature"]].head(1).itertuples(index=False)
    ]
