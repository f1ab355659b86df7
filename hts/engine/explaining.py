"""Split a forecast's means into named amounts that add up to them, whatever the models."""

from collections.abc import Mapping

import numpy as np

from hts.engine.member import Member
from hts.errors import InputError
from hts.models.history import History

Amounts = dict[str, np.ndarray]
"""By component, each of shape (series, periods)."""
_RECENT_DAYS = 28
_TIME_OF_DAY = "time of day"


def stated_components(member: Member, history: History, rows: np.ndarray) -> Amounts:
    """What a model says of these series, if anything."""
    simulation = member.simulation
    horizon = (history.by_day if simulation.by_day and history.by_day else history).horizon
    source, start = simulation.source[rows], 0
    amounts: Amounts = {}
    for size, components in simulation.components:
        within = np.flatnonzero((source >= start) & (source < start + size))
        for name, values in components(source[within] - start).items() if components and len(within) else ():
            if np.shape(values) != (len(within), horizon) or not np.isfinite(values).all():
                raise InputError(
                    f"The model {simulation.name} gave its component '{name}' with shape {np.shape(values)}. "
                    f"It must be finite, and (rows, horizon): here {(len(within), horizon)}."
                )
            amounts.setdefault(name, np.zeros((len(rows), horizon)))[within] = values
        start += size
    return _spread_over_days(amounts, history) if amounts and simulation.by_day else amounts


def explain(
    history: History, rows: np.ndarray, stated: Mapping[str, Amounts], means: Amounts, paths: Mapping[str, int]
) -> Amounts:
    """Amounts that add up to the mixture's mean. `means` are each model's after reconciliation, and `paths` its share.

    The models that state components are averaged among themselves, so that a mixture does not dilute their effects.
    """

    def averaged(values: Mapping[str, np.ndarray | float]) -> np.ndarray:
        return sum(paths[name] * each for name, each in values.items()) / np.sum([paths[name] for name in values])

    mixture = averaged(means)
    stating = {name: _completed(history, amounts, means[name]) for name, amounts in stated.items() if amounts}
    if not stating:
        level = np.broadcast_to(_recent_level(history, rows)[:, None], mixture.shape)
        return {"level": level, "model": mixture - level}
    components = dict.fromkeys(component for amounts in stating.values() for component in amounts)
    amounts = {each: averaged({name: own.get(each, 0.0) for name, own in stating.items()}) for each in components}
    return amounts | {"other models": mixture - averaged({name: means[name] for name in stating})}


def _spread_over_days(daily: Amounts, history: History) -> Amounts:
    """Each day's amounts, evenly over its periods. The time of day is to make up the rest."""
    assert history.hours
    clock, ahead = history.hours.ahead, slice(history.hours.seen, history.hours.seen + history.horizon)
    amounts = {name: values[:, clock.day[ahead]] * clock.length[ahead] / clock.slots for name, values in daily.items()}
    return amounts | {_TIME_OF_DAY: np.zeros((1, 1))}


def _completed(history: History, stated: Amounts, mean: np.ndarray) -> Amounts:
    """A model's amounts, with what became of them on the way to its reconciled `mean`."""
    rest = mean - sum(stated.values())
    if not history.hours or _TIME_OF_DAY not in stated:
        return stated | {"reconciliation": stated.get("reconciliation", 0) + rest}
    # The time of day cancels over a whole day, so what is left of one is not its doing.
    days, seen = history.hours.ahead.day, history.hours.seen
    day = days[seen : seen + history.horizon]
    periods = np.bincount(day)
    whole = periods == np.bincount(days)[: len(periods)]
    left = (np.add.reduceat(rest, np.searchsorted(day, np.arange(len(periods))), axis=1) / periods * whole)[:, day]
    return stated | {_TIME_OF_DAY: stated[_TIME_OF_DAY] + rest - left, "reconciliation": left}


def _recent_level(history: History, rows: np.ndarray) -> np.ndarray:
    """(series,) the mean of the last four weeks, or of the last four periods if those are longer."""
    seen = history.by_day or history
    recent = seen.values[rows, -max(round(_RECENT_DAYS / seen.freq.days), 4) :]
    return recent.mean(axis=1, dtype=float) * history.freq.days / seen.freq.days
