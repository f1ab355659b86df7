"""Why the pooled model expects what it does, in the data's own units.

Its effects multiply, so each amount is what one kind of effect adds on top of those listed before it.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from hts.models.history import History
from hts.models.pooled.effects import Effects, SiteEffect
from hts.models.pooled.regression import families

_COMPONENTS = {
    families.YEARLY: "season",
    families.LENGTH: "period length",
    families.WEEKDAY: "weekday",
    families.WEEKDAY_LATELY: "weekday",
    families.WEEKDAY_BY_SEASON: "weekday",
    families.MONTHLY: "day of month",
    families.HOLIDAY: "holidays",
    families.NEAR_HOLIDAY: "holidays",
    families.WEATHER: "weather",
    families.COVARIATE: "covariates",
}


@dataclass(frozen=True, eq=False)
class Components:
    effects: Effects
    mean: np.ndarray
    """(bottom, horizon) before site terms, and as if no series were shut."""
    open: np.ndarray
    """(bottom, horizon)"""
    constant: np.ndarray
    """The bottom series that have never moved, on which no effect acts."""
    summing: sparse.csr_array
    """(series, bottom), in the data's units."""

    def __call__(self, rows: np.ndarray) -> dict[str, np.ndarray]:
        summing, underlying = self.summing[rows], self.mean.astype(float)
        for _, ratio in self._calendar_ratios():
            underlying /= ratio
        level = np.broadcast_to(underlying[:, :1], underlying.shape)
        amounts = {"level": summing @ level, "trend": summing @ (underlying - level)}
        expected = underlying
        for name, ratio in self._ratios():
            amounts[name] = amounts.get(name, 0) + summing @ (expected * (ratio - 1))
            expected = expected * ratio
        return amounts

    def _ratios(self) -> Iterator[tuple[str, np.ndarray]]:
        """Each component's (bottom, horizon) multiple."""
        yield from self._calendar_ratios()
        for effect in self.effects.of_sites:
            yield component_of(effect.terms.family), self._moving(_mean_ratio(effect))
        yield "closed", self.open.astype(float)

    def _calendar_ratios(self) -> Iterator[tuple[str, np.ndarray]]:
        design = self.effects.design
        kinds = np.array([component_of(family) for family in design.calendar.families], str)
        ahead = design.calendar.values[design.periods :]
        for name in dict.fromkeys([*_COMPONENTS.values(), *kinds]):
            offset = design.lengths[design.periods :] if name == _COMPONENTS[families.LENGTH] else np.ones(1)
            if (terms := kinds == name).any() or (offset != 1).any():
                yield name, self._moving(offset * np.exp(self.effects.of_calendar[:, terms] @ ahead[:, terms].T))

    def _moving(self, ratio: np.ndarray) -> np.ndarray:
        ratio[self.constant] = 1
        return ratio


def component_of(family: families.Family) -> str:
    return _COMPONENTS.get(family, family.name)


def _mean_ratio(effect: SiteEffect) -> np.ndarray:
    """(bottom, horizon), averaged over the terms' scenarios."""
    horizon, scenarios = effect.terms.future.shape[2:]
    return np.column_stack([np.exp(effect.ahead(step, scenarios)).mean(axis=1) for step in range(horizon)])


def effect_tables(effects: Effects, history: History) -> dict[str, pd.DataFrame]:
    """The total's effects on the log scale: term by term, and with each holiday's several terms taken together."""
    design = effects.design
    kinds = np.array([component_of(family) for family in design.families[len(design.baseline.names) :]], str)
    tables = {"effects": effects.table().assign(component=kinds)}
    if len(terms := np.flatnonzero(kinds == _COMPONENTS[families.HOLIDAY])):
        values = design.calendar.values[:, terms]
        typical = (
            pd.DataFrame(values).groupby(_occasions(values, np.array(design.calendar.names)[terms], history)).mean()
        )
        x, covariance = typical.to_numpy(), effects.total_covariance[np.ix_(terms, terms)]
        columns = {
            "holiday": typical.index,
            "estimate": x @ effects.total[terms],
            "std_error": np.sqrt(np.einsum("hi,ij,hj->h", x, covariance, x)),
        }
        tables["holidays"] = pd.DataFrame(columns, index=pd.Index([0] * len(x), dtype=int, name="series"))
    return tables


def _occasions(values: np.ndarray, names: np.ndarray, history: History) -> pd.Series:
    """One name for each period that has (periods, terms) `values`: its public holiday's, or else its rarest term's."""
    on, timeline, holidays = values != 0, history.timeline, history.holidays
    rarity = np.where(
        np.char.endswith(names, " on a working day") | (names == "festive weekend"), 1e-9, 1 / on.sum(axis=0)
    )
    occasions = pd.Series(names[(on * rarity).argmax(axis=1)], dtype=object)
    period = history.freq.first_days(timeline).searchsorted(holidays.index, side="right") - 1
    occasions.update(holidays.groupby(period).first())
    return occasions.where(on.any(axis=1))
