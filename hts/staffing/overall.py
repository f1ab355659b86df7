"""Plans that are judged on all of their jobs together: for a target over the whole horizon, or for a budget.

The formula says what each further crew gains, and simulations of the plan so far correct it.
"""

from dataclasses import dataclass, replace

import numpy as np

from hts.numerics.features import grouping
from hts.staffing.choices import Choices, to_roster
from hts.staffing.duty import Duty
from hts.staffing.pool import Pool, Service
from hts.staffing.pricing import Solution, cheapest, cheapest_if_small, fitted
from hts.staffing.programme import Programme, made_convex

TRIALS = (0.1, 0.2)
"""The effort of each simulation that corrects the formula, as a share of a full one."""
_MOST_CHECKS = 8
_MARGIN = 0.004
"""A plan aims at this share fewer late jobs than are allowed, so that its check seldom finds too many."""
_LOOSE = 0.03
"""One whose check finds this share fewer than are allowed is made cheaper."""


@dataclass(frozen=True, eq=False)
class Planner:
    """One pool, with what has been learnt of its formula."""

    pool: Pool
    choices: Choices
    least: np.ndarray
    """(hours,) the fewest that may be on duty."""
    floor: float | None = None
    """The share on time that those give in every hour."""
    bias: np.ndarray | None = None
    """(priorities, hours) in the formula's log odds of being late."""

    @property
    def allowed(self) -> np.ndarray:
        """(priorities,) the late jobs that the target allows."""
        return (1 - self.pool.target.share) * self.pool.load.jobs.sum(axis=1) + 1e-9

    def programme(self) -> Programme:
        choices, pool = self.choices, self.pool
        covers, stretch = choices.stretches
        least = np.zeros(covers.shape[0], int)
        np.maximum.at(least, stretch, to_roster(self.least, choices.available)[:, None])
        steps = np.arange(max((to_roster(pool.plenty, choices.available)[:, None] - least[stretch]).max(), 1) + 1)
        late = np.zeros((len(pool.target.share), len(least), len(steps)))
        for own, width in zip(stretch.T, choices.widths, strict=False):
            on_duty = (least[own, None] + steps) * choices.available
            late += [width * grouping(own, len(least)) @ each for each in pool.late_jobs(on_duty, self.bias)]
        return Programme(covers, choices.cost, np.bincount(stretch.ravel(), choices.widths), least, made_convex(late))

    def corrected(self, crews: np.ndarray, trial: int) -> "Planner":
        """By a simulation of these crews. The plan answers each correction, so only half of a later one is taken."""
        bias = self.pool.bias_with(self.choices.on_duty(crews), TRIALS[trial], trial + 1)
        return replace(self, bias=bias if self.bias is None else (self.bias + bias) / 2)

    def judge(self, duty: Duty) -> Service:
        """Crews that are never fewer than `least` keep to the floor, whatever the noise in one hour."""
        service = self.pool.judge(duty)
        if self.floor is None or (duty.whole < self.least).any():
            return service
        return replace(service, on_time=np.maximum(service.on_time, self.floor))

    def hourly(self) -> "Planner":
        return replace(self, choices=Choices.hourly(len(self.least)))


def cheapest_overall(planner: Planner) -> tuple[Planner, np.ndarray, Service, float]:
    """The corrected planner, the crews of each choice, what they deliver, and the gap to the least possible cost.

    A full simulation checks the plan. If the formula was out, the late jobs that it may have move by as much.
    """
    allowed, found = planner.allowed, None
    for trial in range(len(TRIALS)):
        found = cheapest(planner.programme(), allowed, found)
        planner = planner.corrected(found.crews, trial)
    programme, aim = planner.programme(), allowed * (1 - _MARGIN)
    found = cheapest_if_small(programme, aim, cheapest(programme, aim, found))
    met: list[tuple[Solution, Service, np.ndarray]] = []
    for check in range(1, _MOST_CHECKS + 1):
        service = planner.judge(planner.choices.on_duty(found.crews))
        late = planner.pool.late_in(service)
        if (late <= allowed).all():
            met.append((found, service, aim))
            if check > 1 or (late > allowed * (1 - _LOOSE)).any():
                break
        elif met and check > 2:
            break
        aim = (programme.late_jobs(found.crews) + 1e-9) * allowed * (1 - _MARGIN) ** check**2 / (late + 1e-9)
        checked, found = found, cheapest_if_small(programme, aim, fitted(programme, aim, found))
        if met and np.array_equal(found.crews, checked.crews):
            break
    else:
        found = checked
    found, service, aim = min(met or [(found, service, aim)], key=lambda each: programme.cost @ each[0].crews)
    return planner, found.crews, service, found.gap(programme, aim)


def needed_near(planner: Planner, on_duty: Duty, service: Service) -> np.ndarray:
    """(hours,) the whole crews on duty, with the fewest more that meet the target, and less any that it can spare."""
    pool, programme, crews = planner.pool, planner.hourly().programme(), np.maximum(on_duty.whole, planner.least)
    late, formula = pool.late_in(service), pool.late_jobs(on_duty.crews, planner.bias).sum(axis=1) @ on_duty.widths
    # The formula is scaled to what these crews were found to deliver, unless too few jobs were late to tell.
    allowed = planner.allowed * np.where(2 * late > planner.allowed, (formula + 1e-9) / (late + 1e-9), 1)
    met = late <= planner.allowed
    allowed = np.where(met, np.maximum(allowed, programme.late_jobs(crews) * (1 + 1e-9)), allowed)
    return fitted(programme, allowed, Solution(crews, 1 / planner.allowed)).crews


def frontier(planner: Planner, service: Service) -> tuple[np.ndarray, np.ndarray]:
    """Crew hours, and the jobs on time, as the odds of being late run from 3 times the plan's to a twentieth."""
    programme, jobs = Programme.joined([planner.hourly().programme()]), planner.pool.load.jobs.sum()
    gains = -np.diff(programme.late[0]).ravel()
    late = programme.late[0, :, 0].sum() - np.r_[0, np.sort(gains[gains > 0])[::-1].cumsum()]
    own = planner.pool.late_in(service).sum()
    odds = own / max(jobs - own, 1e-9) * np.exp(-np.arange(-4, 13) / 4)
    added = np.searchsorted(-late, -jobs * odds / (1 + odds)).clip(max=len(late) - 1)
    return programme.least.sum() + added, jobs - late[added]
