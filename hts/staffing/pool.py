"""One pool's queue: the crews that it needs, and what any crews will deliver."""

from copy import copy
from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from hts.staffing.blending import blend, formula_bias, log_odds
from hts.staffing.duty import Duty
from hts.staffing.erlang import late_shares
from hts.staffing.load import Load, offered_load
from hts.staffing.sampling import spread_evenly
from hts.staffing.simulation import Simulated, simulate
from hts.staffing.workload import Target, Workload

_JOBS = 3_000_000
"""A full simulation has about this many jobs, unless that would take too few paths or repeat them too often."""
_FEWEST_RUNS = 64
_MOST_REPEATS = 2
_TRIALS = (0.15, 1.0)
"""The effort of each simulation that corrects the formula, as a share of a full one."""
_MOST_CHECKS = 8
_NEXT_TO_NONE = 1e-5
_NEAR = 0.025
"""A plan with no hour further than this from its target is topped up by the formula, and not checked again."""


@dataclass(frozen=True, eq=False)
class Service:
    """What some crews deliver."""

    on_time: np.ndarray
    """(priorities, hours)."""
    wait: np.ndarray
    """(priorities, hours) the mean wait in hours, over all jobs."""
    utilisation: np.ndarray
    """(hours,) the share of time on duty that is spent on jobs."""


class Pool:
    def __init__(self, workload: Workload, target: Target, key: int) -> None:
        self.workload, self.target, self.key = workload, target, key
        self.load = offered_load(workload)
        self._late = late_shares(workload, self.load, target)
        self._open = _open_hours(workload, self.load)

    def need(self) -> tuple[np.ndarray, Service]:
        """The fewest crews in each hour that meet the target, and what they deliver.

        Two simulations correct the formula for each hour of the day. Further ones then check every hour, and those that
        fall short get more. A further crew never makes another hour worse, so the rest stay good.
        """
        hour_of_day, allowed = self.workload.hour_of_day, 1 - self.target.share[:, None]
        crews = self._fewest(np.zeros(self.load.jobs.shape))
        for trial, effort in enumerate(_TRIALS, start=1):
            crews = self._fewest(self.bias_with(Duty.hourly(crews), effort, trial))
        for _ in range(_MOST_CHECKS):
            checked, simulated = crews, self._simulate(Duty.hourly(crews))
            late = blend(self._formula(checked), simulated, hour_of_day) * self._open
            bias = log_odds(late) - log_odds(self._formula(checked))
            crews = np.maximum(checked, self._fewest(bias))
            if (late <= allowed + _NEAR).all():
                topped_up = expit(log_odds(self._formula(crews)) + bias) * self._open
                wait = simulated.mean_wait * np.divide(topped_up, late, out=np.ones_like(late), where=late > 0)
                return crews, Service(1 - topped_up, wait, self._utilisation(simulated, crews))
        return crews, self.judge(Duty.hourly(crews))

    def judge(self, duty: Duty, known: tuple[np.ndarray, Service] | None = None) -> Service:
        """Crews that are never fewer than those of a `known` plan meet the target where it does, whatever the noise."""
        simulated = self._simulate(duty)
        on_time = 1 - blend(self._formula(duty.crews) @ duty.widths, simulated, self.workload.hour_of_day) * self._open
        if known is not None and (duty.crews >= known[0][:, None] - 1e-9).all():
            on_time = np.maximum(on_time, np.minimum(known[1].on_time, self.target.share[:, None]))
        return Service(on_time, simulated.mean_wait, self._utilisation(simulated, duty.mean))

    def trade_off(self, needed: np.ndarray, service: Service) -> tuple[np.ndarray, np.ndarray]:
        """Crew hours, and the jobs on time, as the target's odds of being late run from 3 times to a twentieth."""
        bias = log_odds(1 - service.on_time) - log_odds(self._formula(needed))
        plans = [self._fewest(bias + step) if step else needed for step in np.arange(-4, 13) / 4]
        on_time = [(self.load.jobs * expit(-log_odds(self._formula(crews)) - bias)).sum() for crews in plans]
        return np.sum(plans, axis=1), np.array(on_time)

    def least(self, floor: float | None) -> np.ndarray:
        """(hours,) the fewest crews that exceed the load, and that put a share `floor` of each priority on time."""
        if floor is None:
            return (self.load.mean.astype(int) + 1) * self._open.any(axis=0)
        lowered = copy(self)
        lowered.target = Target(self.target.wait, np.full(len(self.target.wait), floor))
        return lowered.need()[0]

    @property
    def plenty(self) -> np.ndarray:
        """(hours,) the crews beyond which next to no job is late."""
        return (self._late.max(axis=0) > _NEXT_TO_NONE).sum(axis=1)

    def late_jobs(self, crews: np.ndarray, bias: np.ndarray | None) -> np.ndarray:
        """(priorities, hours, n) for (hours, n) crews, by the formula with this bias in its log odds."""
        late = self._formula(crews)
        if bias is not None:
            factor = np.exp(bias)[:, :, None]
            late = late * factor / (1 + late * (factor - 1))
        return self.load.jobs[:, :, None] * late

    def late_in(self, service: Service) -> np.ndarray:
        """(priorities,) jobs."""
        return (self.load.jobs * (1 - service.on_time)).sum(axis=1)

    def bias_with(self, duty: Duty, effort: float, trial: int) -> np.ndarray:
        simulated = self._simulate(duty, effort, trial)
        return formula_bias(self._formula(duty.crews) @ duty.widths, simulated, self.workload.hour_of_day)

    def _formula(self, crews: np.ndarray) -> np.ndarray:
        """(priorities, hours, ...) late shares for (hours, ...) crews, straight between whole numbers of them."""
        hours = np.arange(len(crews)).reshape(-1, *[1] * (crews.ndim - 1))
        crews = np.minimum(crews, self._late.shape[2] - 2)
        whole, fraction = crews.astype(int), crews % 1
        return (1 - fraction) * self._late[:, hours, whole] + fraction * self._late[:, hours, whole + 1]

    def _fewest(self, bias: np.ndarray) -> np.ndarray:
        """By the formula with this bias in its log odds. Crews always exceed the load, so no backlog is planned."""
        allowed = expit(log_odds(1 - self.target.share)[:, None] - bias).astype(np.float32)
        enough = (self._late <= allowed[:, :, None]).argmax(axis=2)
        return (np.maximum(enough, self.load.mean.astype(int) + 1) * self._open).max(axis=0)

    def _simulate(self, duty: Duty, effort: float = 1, trial: int = 0) -> Simulated:
        paths, events = self.workload.counts.shape[2], self.load.jobs.sum() + 4 * self.workload.hours
        runs = int(min(effort * max(_JOBS / events, _FEWEST_RUNS), _MOST_REPEATS * paths))
        return simulate(spread_evenly(self.workload, runs), duty, self.target.wait, np.arange(runs), self.key + trial)

    def _utilisation(self, simulated: Simulated, on_duty: np.ndarray) -> np.ndarray:
        busy = np.clip(self.load.mean + simulated.put_off, 0, on_duty)
        return np.divide(busy, on_duty, out=np.full(len(busy), np.nan), where=on_duty > 0)


def _open_hours(workload: Workload, load: Load) -> np.ndarray:
    """(priorities, hours): whether a job may come. None on any path means no, unless jobs are simply rare."""
    seen, member = load.jobs * workload.counts.shape[2], np.eye(24)[workload.hour_of_day]
    usual = (seen @ member / np.maximum(member.sum(axis=0), 1))[:, workload.hour_of_day]
    return (seen > 0) | ((usual > 0) & (usual < 10))
