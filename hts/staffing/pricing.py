"""Solve a `Programme` for a target or a budget, by putting a price on a late job.

At the right price, the plan with the least cost + price × late jobs is all but the best, and single crews mend the
rest. A small programme is then solved exactly.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from hts.staffing.covering import cheapest_cover
from hts.staffing.programme import Programme

_MOST_PRICES = {True: 30, False: 6}
"""By whether the programme is separable, when a price costs next to nothing to try."""
_CLOSE = {True: 1e-4, False: 0.01}
_HIGHEST_PRICE = 1e7
"""As a multiple of the mean cost of an hour."""
_LARGEST_BATCH = 0.05


@dataclass(frozen=True, eq=False)
class Solution:
    crews: np.ndarray
    """(choices,)."""
    prices: np.ndarray
    """(priorities,) of a late job."""
    values: tuple[tuple[np.ndarray, float], ...] = ()
    """Each of the prices that were tried, and the least cost + price × late jobs there."""
    proved: float = 0
    """A cost that branch and bound showed no plan to be below."""

    def gap(self, programme: Programme, allowed: np.ndarray) -> float:
        """The most by which the cost can exceed the least possible, as a share, by Lagrange's bound."""
        cost = programme.cost @ self.crews
        bound = max([self.proved, *(value - prices @ allowed for prices, value in self.values)])
        return max(cost / bound - 1, 0) if bound > 0 else np.nan if cost else 0.0


def cheapest(programme: Programme, allowed: np.ndarray, start: Solution | None = None) -> Solution:
    """The least cost with no more than `allowed` late jobs of each priority. `start` solved a similar programme."""
    found = _search(programme, lambda each, crews: np.log(each.late_jobs(crews) / allowed + 1e-9), start)
    return fitted(programme, allowed, found)


def cheapest_if_small(programme: Programme, allowed: np.ndarray, found: Solution) -> Solution:
    """`found`, or else the exact best if the programme is small."""
    if not programme.is_small:
        return found
    crews, proved = programme.cheapest_exactly(allowed)
    better = crews is not None and programme.cost @ crews < programme.cost @ found.crews
    return replace(found, crews=crews if better and crews is not None else found.crews, proved=proved)


def fitted(programme: Programme, allowed: np.ndarray, start: Solution) -> Solution:
    """Crews are added where they gain most until the target is met, and then taken off while it stays so."""

    def meets(crews: np.ndarray) -> bool:
        return bool((programme.late_jobs(crews) <= allowed).all())

    def gain(crews: np.ndarray) -> np.ndarray:
        gains = -((programme.late_jobs(crews) > allowed) / allowed) @ programme.changes(crews, 1) / programme.cost
        return np.where(gains > 0, gains, np.nan)

    def saving(crews: np.ndarray) -> np.ndarray:
        losses, room = programme.changes(crews, -1), allowed - programme.late_jobs(crews)
        free = _can_lose(programme, crews) & (losses <= room[:, None]).all(axis=0)
        return np.where(free, -(start.prices @ losses) / programme.cost, np.nan)

    crews = _walk(start.crews, 1, gain, lambda crews: not meets(crews))
    crews = _walk(crews, -1, saving, lambda crews: meets(crews) and programme.spare(crews).min() >= 0)
    return replace(start, crews=crews, proved=0)


def fewest_hours(programme: Programme) -> np.ndarray:
    """The cheapest crews that give every stretch its `least`."""
    if programme.is_separable:
        return programme.least
    each = np.arange(len(programme.cost))
    return cheapest_cover(programme.covers, programme.least, programme.cost, 0 * each, each).crews


def best_within(
    programme: Programme, uses: np.ndarray, limits: np.ndarray, fewest: np.ndarray, start: Solution | None = None
) -> Solution:
    """The fewest late jobs with `uses` x ≤ `limits`, for one priority. The `fewest` crews must be within them."""
    hours, base = programme.span @ programme.covers, (programme.span @ programme.least) * (1 - 1e-6)

    def excess(each: Programme, crews: np.ndarray) -> np.ndarray:
        """The hours beyond the least grow as about the fourth root of the price."""
        if each is programme and (most := (uses @ crews / limits).max()):
            used, limit = hours @ crews, hours @ crews / most
        else:
            used, limit = each.span @ (each.covers @ crews), limits[0]
        return np.array([4 * np.log(max(limit - base, 1e-9) / max(used - base, 1e-9))]).clip(-5, 5)

    def is_over(crews: np.ndarray) -> bool:
        return bool((uses @ crews > limits).any())

    def saving(crews: np.ndarray) -> np.ndarray:
        free = _can_lose(programme, crews) & is_over(crews)
        return np.where(free, -programme.changes(crews, -1)[0] / programme.cost, np.nan)

    found = _search(programme, excess, start)
    crews = _walk(found.crews, -1, saving, lambda crews: is_over(crews) and programme.spare(crews).min() >= 0)
    return replace(found, crews=spent(programme, uses, limits, fewest if is_over(crews) else crews))


def best_if_small(programme: Programme, uses: np.ndarray, limits: np.ndarray, found: Solution) -> Solution:
    """`found`, or else the exact best if the programme is small."""
    crews = programme.best_exactly(uses, limits) if programme.is_small else None
    if crews is None or (uses @ crews > limits).any():
        return found
    plans = found.crews, spent(programme, uses, limits, crews)
    return replace(found, crews=min(plans, key=lambda each: programme.late_jobs(each)[0]))


def spent(programme: Programme, uses: np.ndarray, limits: np.ndarray, crews: np.ndarray) -> np.ndarray:
    """With crews added where they gain most, until no more fit. Hours that gain nothing are shared in proportion."""

    def gain(more: np.ndarray) -> np.ndarray:
        fits = (uses <= (limits - uses @ more)[:, None]).all(axis=0)
        gains = -programme.changes(more, 1)[0] / programme.cost
        return np.where(fits, gains + 1e-12 * (crews + 0.5) / (more + 1), np.nan)

    if crews.any() and -programme.changes(crews, 1).min() < 1e-6:
        crews = (crews / (uses @ crews / limits).max()).astype(int)
    return _walk(crews, 1, gain, lambda more: bool((uses @ more <= limits).all()))


def _search(
    programme: Programme, excess: Callable[[Programme, np.ndarray], np.ndarray], start: Solution | None
) -> Solution:
    """`excess` is, for each priority, about the log of the factor by which its price should rise."""
    separable, rate = programme.is_separable, programme.untied.cost.sum() / programme.span.sum()
    if start is None and not separable:
        start = _search(programme.untied, excess, None)
        guess = programme.untied.spare(start.crews)
    else:
        guess = programme.least * 0 if start is None else programme.spare(start.crews).clip(0)
    prices = np.full(len(programme.late), 10 * rate) if start is None else start.prices
    tried, values, pace, before = [], [], 1.0, 0.0
    for _ in range(_MOST_PRICES[separable]):
        crews, value = programme.at_prices(prices, guess)
        over, guess = excess(programme, crews), programme.spare(crews)
        tried.append((abs(worst := over.max()), crews, prices))
        values.append((prices, value))
        if abs(worst) < _CLOSE[separable] or (worst > 0 and prices.max() >= _HIGHEST_PRICE * rate):
            break
        pace *= 0.5 if worst * before < 0 else 1.5 if abs(worst) > abs(before) / 2 > 0 else 1
        # The price of a priority with room to spare falls behind the others'.
        prices, before = prices * np.exp(np.clip(pace * worst, -3, 3) + np.maximum(over - worst, -2)), worst
        prices = np.minimum(prices, _HIGHEST_PRICE * rate)
    _, crews, prices = min(reversed(tried), key=lambda each: each[0])
    return Solution(crews, prices, tuple(values))


def _can_lose(programme: Programme, crews: np.ndarray) -> np.ndarray:
    return (crews > 0) & ((programme.spare(crews) <= 0) @ programme.covers == 0)


def _walk(
    crews: np.ndarray, by: int, merit: Callable[[np.ndarray], np.ndarray], is_sound: Callable[[np.ndarray], bool]
) -> np.ndarray:
    """Move the choice of most merit `by` one crew until all merits are NaN; several at once, if that `is_sound`."""
    batch, largest = 1, max(int(_LARGEST_BATCH * len(crews)), 1)
    while len(best := np.flatnonzero(~np.isnan(merits := merit(crews)))):
        best = best[np.argsort(-merits[best], kind="stable")[:batch]]
        moved = crews + by * np.bincount(best, minlength=len(crews))
        if len(best) == 1 or is_sound(moved):
            crews, batch = moved, min(2 * batch, largest)
        else:
            batch = len(best) // 2
    return crews
