"""Zambon, Azzimonti, Rubattu and Corani's top-down conditioning, for counts in large trees.

The upper series are reconciled among themselves as Gaussians. Each path's value u of a lowest upper series is then
split among its parts by their own distributions given that sum. The parts are halved again and again, with

    P(left = k | left + right = u) ∝ π_left(k) · π_right(u - k),

where a half's π is the convolution of its parts'. Nothing is weighted, so no sample can thin out.
"""

from dataclasses import dataclass

import numpy as np
from numba import njit

from hts.errors import InputError, unknown_name
from hts.reconciliation.base import BottomMap, Evidence, Reconciler
from hts.reconciliation.covariance import shrunk_covariance
from hts.reconciliation.densities import REACH, bandwidth, density_at
from hts.reconciliation.projection import Projection
from hts.reconciliation.repair import make_non_negative, round_systematically
from hts.reconciliation.sampling import Sampler

_WIDEST = 2**20
_DIRECT_PRODUCTS = 2**20


class TopDownConditioning(Reconciler):
    """`level` is the one that is split; None stands for the upper level with the most series."""

    name = "conditioning:top-down"

    def __init__(self, level: str | None) -> None:
        self.level = level

    def fit(self, evidence: Evidence) -> BottomMap:
        if not evidence.counts:
            raise InputError(f"{self.name} needs counts, and draws of them. Use conditioning or mint.")
        return _Splitter(evidence, self._levels(evidence))

    def notes(self, evidence: Evidence) -> list[str]:
        used = self._levels(evidence)
        if unused := [name for name in list(evidence.levels)[:-1] if name not in used]:
            return [
                f"{self.name} splits the level '{used[-1]}', and leaves out the forecasts of levels that are not its "
                f"sums: {', '.join(unused)}. --middle-level chooses another."
            ]
        return []

    def _levels(self, evidence: Evidence) -> list[str]:
        """The levels that are sums of the one that is split, and then that one."""
        sizes = {name: rows.stop - rows.start for name, rows in list(evidence.levels.items())[:-1]}
        if not sizes:
            raise InputError(f"{self.name} needs a level above the bottom. Give a --structure.")
        lowest = self.level or max(reversed(sizes), key=sizes.__getitem__)
        if lowest not in sizes:
            raise unknown_name("--middle-level", lowest, sizes)
        return [*(name for name in sizes if name != lowest and evidence.link(name, lowest) is not None), lowest]


@dataclass(frozen=True, eq=False)
class _Sum:
    """The distribution of the sum of some bottom series."""

    least: int
    mass: np.ndarray
    """The probabilities of `least`, `least` + 1, and so on."""
    halves: "tuple[_Sum, _Sum] | None" = None

    @classmethod
    def of(cls, draws: np.ndarray) -> "_Sum":
        """From their (series, paths) draws, taken as independent."""
        if len(draws) > 1:
            left, right = cls.of(draws[: len(draws) // 2]), cls.of(draws[len(draws) // 2 :])
            return cls(left.least + right.least, _convolved(left.mass, right.mass), (left, right))
        margin = REACH * bandwidth(draws[0], True)
        least, most = int(max(draws.min() - margin, 0)), int(draws.max() + margin)
        if most - least > _WIDEST:
            raise InputError(f"conditioning:top-down cannot tally counts that range over {_WIDEST:,}. Use mint.")
        mass = density_at(draws[0], np.arange(least, most + 1.0), True)
        return cls(least, mass / mass.sum())

    @property
    def mean(self) -> float:
        return self.least + float(self.mass @ np.arange(len(self.mass)))

    def allows(self, totals: np.ndarray) -> np.ndarray:
        return np.pad(self.mass, 1).take(totals - self.least + 1, mode="clip") > 0

    def split(self, totals: np.ndarray, rng: np.random.Generator) -> list[np.ndarray]:
        """Each series' share of the (paths,) `totals`. One that the parts cannot make is dealt by their means."""
        if self.halves is None:
            return [totals]
        left, right = self.halves
        place = _draw_left(left.mass, right.mass, totals - self.least, rng.random(len(totals)))
        share = left.least + place
        if (impossible := place < 0).any():
            share[impossible] = rng.binomial(totals[impossible], min(left.mean / self.mean, 1) if self.mean else 0.5)
        return left.split(share, rng) + right.split(totals - share, rng)


class _Splitter(Sampler):
    def __init__(self, evidence: Evidence, levels: list[str]) -> None:
        super().__init__(counts=True)
        self.upper, self.lowest = evidence.upper, evidence.levels[levels[-1]]
        self.rows = np.concatenate([np.arange(self.upper)[evidence.levels[name]] for name in levels])
        members = evidence.summing[self.lowest]
        self.parts = np.split(members.indices, members.indptr[1:-1])
        self.summing = evidence.summing[self.rows][:, [each[0] for each in self.parts]]

    def sample(self, base: np.ndarray, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The effective sample size of a series that is split is the number of paths that its parts can make."""
        bottom, effective = self.observable(base[self.upper :], rng), np.full(self.upper, np.nan)
        for row, (parts, totals) in enumerate(zip(self.parts, self._totals(base[self.rows], rng), strict=True)):
            whole = _Sum.of(bottom[parts])
            bottom[parts] = whole.split(totals, rng)
            effective[self.lowest.start + row] = whole.allows(totals).sum()
        return bottom, effective, np.zeros(self.upper, bool)

    def _totals(self, upper: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Projecting Gaussian draws under their own covariance conditions them on adding up."""
        covariance = shrunk_covariance(upper - upper.mean(axis=1, keepdims=True))
        totals = Projection(Evidence(self.summing, {}), covariance)(upper)
        if totals.min() < 0:
            make_non_negative(totals, np.array([0, len(totals)]))
        round_systematically(totals, rng)
        return totals.astype(np.int64)


def _convolved(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    if len(left) * len(right) <= _DIRECT_PRODUCTS:
        return np.convolve(left, right)
    length = len(left) + len(right) - 1
    padded = 1 << length.bit_length()
    mass = np.fft.irfft(np.fft.rfft(left, padded) * np.fft.rfft(right, padded))[:length]
    return np.where(mass > 1e-13 * mass.max(), mass, 0)


@njit(cache=True, nogil=True)
def _draw_left(left: np.ndarray, right: np.ndarray, sums: np.ndarray, uniform: np.ndarray) -> np.ndarray:
    """(paths,) k with chance ∝ left[k] · right[sum - k], or -1 where no k has any."""
    drawn, previous, first, cumulated = np.full(len(sums), -1), -1, 0, np.zeros(0)
    for path in np.argsort(sums):
        total = sums[path]
        if not 0 <= total < len(left) + len(right) - 1:
            continue
        if total != previous:
            first, last, previous = max(total - len(right) + 1, 0), min(total, len(left) - 1), total
            cumulated = (left[first : last + 1] * right[total - last : total - first + 1][::-1]).cumsum()
        if cumulated[-1] > 0:
            drawn[path] = first + np.searchsorted(cumulated, (1 - uniform[path]) * cumulated[-1])
    return drawn
