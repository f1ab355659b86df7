"""What-ifs, from the same random draws as the plain forecast.

Percentages and additions change the plain paths. A temperature acts through the models, which run again with it.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hts.data.scenarios import Scenario
from hts.engine.plan import Plan
from hts.engine.training import Training
from hts.errors import InputError
from hts.models.history import History
from hts.reconciliation.holding import move_paths
from hts.reconciliation.repair import round_systematically

_LEAST_SHARE = 1e-9
"""Series that all expect nothing share an addition equally."""


def scenario_runs(
    plan: Plan, training: Training, scenarios: Sequence[Scenario]
) -> list[tuple[Training, list[Scenario]]]:
    """Each training window to forecast from, and the scenarios that change its paths. The plain one comes first."""
    runs = [(training, [each for each in scenarios if each.temperatures.empty])]
    for each in scenarios:
        if not each.temperatures.empty:
            if not any("weather" in model.uses for model in plan.models):
                place = each.temperatures["row"].iloc[0]
                raise InputError(f"{place}: none of these models reads temperature. Use --models pooled.")
            history, given = _with_temperatures(training.history, each), training.given
            runs.append((replace(training, history=history, given=given and given.under(each.name)), [each]))
    return runs


def under_scenario(scenario: Scenario, history: History, step: int, bottom: np.ndarray) -> np.ndarray:
    """One step's (bottom, paths) with the scenario's changes: (1 + p₁)(1 + p₂)… · paths + additions.

    An addition is shared among the series that it names, by their means. `bottom` itself is returned if nothing
    applies, and is never changed.
    """
    if (rows_at := scenario.on_paths.get(step)) is None:
        return bottom
    rules = scenario.rules.iloc[rows_at]
    named = history.hierarchy.summing[rules["series"].to_numpy()]
    rows = np.unique(named.indices)
    members = np.split(np.searchsorted(rows, named.indices), named.indptr[1:-1])
    paths = bottom[rows].astype(float)
    for within, percent in zip(members, rules["percent"].fillna(0), strict=True):
        paths[within] *= 1 + percent / 100

    if rules["add"].notna().any():
        means = paths.mean(axis=1)
        sizes, wanted = np.abs(means) + _LEAST_SHARE * (np.abs(means).max() or 1), means.copy()
        for within, add in zip(members, rules["add"].fillna(0), strict=True):
            wanted[within] += add * sizes[within] / sizes[within].sum()
        if not history.signed and wanted.min() < -_LEAST_SHARE * sizes.max():
            raise InputError(
                f"{rules['row'][rules['add'].idxmin()]}: this takes away more than is expected on "
                f"{history.freq.say(history.future[step])}. Take away less, or use a percent of -100 to close it."
            )
        move_paths(paths, wanted if history.signed else np.maximum(wanted, 0), history.signed)
    if history.counts:
        round_systematically(paths, np.random.default_rng((*history.key("scenario"), step)))
    changed = bottom.copy()
    changed[rows] = paths
    return changed


def _with_temperatures(history: History, scenario: Scenario) -> History:
    rules, weather, freq = scenario.temperatures, history.weather, history.freq
    if weather is None:
        raise InputError(f"{rules['row'].iloc[0]}: a temperature needs --weather, to learn its effect from.")
    assumed = np.full(weather.lead.shape, np.nan)
    first, last = ((days(history.future) - weather.days[-1]).days - 1 for days in (freq.first_days, freq.last_days))
    for row, series, step, temperature in rules[["row", "series", "step", "temperature"]].itertuples(index=False):
        named = history.hierarchy.members(series)
        sites, days = np.unique(weather.site[named]), slice(first[step], last[step] + 1)
        if np.isin(weather.site, sites).sum() > len(named):
            raise InputError(
                f"{row}: {history.hierarchy.describe(series)} shares its weather with other series, so it cannot have "
                "a temperature of its own. Name only keys that the --weather file has."
            )
        if (np.abs(assumed[sites, days] - temperature) > 0).any():
            raise InputError(f"{row}: '{scenario.name}' already has another temperature for that day. Keep one.")
        assumed[sites, days] = temperature
    weather = replace(weather, assumed=assumed)
    return replace(history, weather=weather, by_day=history.by_day and replace(history.by_day, weather=weather))
