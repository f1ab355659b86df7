"""Why the pooled model expects what it does, in the data's own units.

Its effects multiply, so each amount is what one kind of effect adds on top of those listed before it.
"""

from collections.abc import Collection, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from hts.models.history import History
from hts.models.pooled.cascade import share_down
from hts.models.pooled.effects import Effects, SiteEffect
from hts.models.pooled.factors import Factor
from hts.models.pooled.regression import families

_COMPONENTS = {
    families.YEARLY: "season",
    families.YEARLY_DETAIL: "season",
    families.LENGTH: "period length",
    families.WEEKDAY: "weekday",
    families.WEEKDAY_LATELY: "weekday",
    families.WEEKDAY_BY_SEASON: "weekday",
    families.MONTHLY: "day of month",
    families.HOLIDAY: "holidays",
    families.NEAR_HOLIDAY: "holidays",
    families.MARKED: "holidays",
    families.WEATHER: "weather",
    families.COVARIATE: "covariates",
}


@dataclass(frozen=True, eq=False)
class Components:
    effects: Effects
    factors: list[Factor]
    open: np.ndarray
    """(bottom, horizon)"""
    constant: np.ndarray
    """The bottom series that have never moved, on which no effect acts."""
    their_values: np.ndarray
    """(constant, 1)"""
    summing: sparse.csr_array
    """(series, bottom), in the data's units."""

    def mean(self, without: Collection[str] = ()) -> np.ndarray:
        """(bottom, horizon) `without` some of the calendar's components, before site terms, and with no series shut."""
        design = self.effects.design
        acting = np.array([component_of(family) not in without for family in design.calendar.families], bool)
        lengths = design.lengths[design.periods :] ** (_COMPONENTS[families.LENGTH] not in without)
        mean = self.effects.rates(design.calendar.values[design.periods :] * acting, lengths).astype(float)
        share_down(mean, ((each.tier, np.exp(each.dynamics.forecast), each.give) for each in self.factors))
        mean[self.constant] = self.their_values
        return mean

    def __call__(self, rows: np.ndarray) -> dict[str, np.ndarray]:
        design, summing = self.effects.design, self.summing[rows]
        present = {*design.calendar.families, *[families.LENGTH] * bool(np.ptp(design.lengths))}
        kinds = list(dict.fromkeys(name for family, name in _COMPONENTS.items() if family in present))
        mean = self.mean(without=kinds)
        so_far = summing @ mean
        amounts = {"level": so_far[:, :1].repeat(so_far.shape[1], axis=1), "trend": so_far - so_far[:, :1]}
        for done, name in enumerate(kinds, 1):
            mean = self.mean(without=kinds[done:])
            amounts[name] = summing @ mean - so_far
            so_far = so_far + amounts[name]
        for name, days in design.marked.items():
            if (ahead := days[design.periods :]).any():
                amounts[name], amounts["holidays"] = amounts["holidays"] * ahead, amounts["holidays"] * ~ahead
        for name, ratio in self._later_ratios():
            amounts[name] = summing @ (mean * (ratio - 1))
            mean *= ratio
        return amounts

    def _later_ratios(self) -> Iterator[tuple[str, np.ndarray]]:
        """The (bottom, horizon) multiples that act on each bottom series alone."""
        for effect in self.effects.of_sites:
            ratio = _mean_ratio(effect)
            ratio[self.constant] = 1
            yield component_of(effect.terms.family), ratio
        yield "closed", self.open.astype(float)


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
