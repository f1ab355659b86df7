"""Series that jump away from their siblings, as when one site's feed stops or doubles.

Such a spell is hidden from the factors that series share, and goes to a factor of the series' own. One that
lasts is a change of size, which is divided out of the history before it.
"""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hts.data.frequency import Frequency
from hts.models.pooled.cascade import Tier
from hts.models.pooled.counts import Counts
from hts.models.pooled.noise import dispersion
from hts.models.spreading import Spread, runs_of
from hts.numerics.steps import step_levels

_JUMP = np.log(1.3)
_UNUSUAL = 3
"""A jump is also this many standard deviations of the series' ordinary steps from one fortnight to the next."""
_RESIZED = np.log(1.7)
_LEAST_RATE = 2
"""A series with fewer events a period can do its siblings little harm."""
_STEP_COST = 10.0
_LEAST_JITTER = 0.05
"""However large the counts, changes of this size are ordinary."""
_COMPARED_DAYS, _SETTLED_DAYS = 28, 56
_SILENT = 0.05
_LEAST_STEPS = 8
_SERIES_AT_ONCE = 256
_OFTEN = 3
_INFLUENTIAL, _INFLUENTIAL_DAYS = 0.1, 7


@dataclass(frozen=True, eq=False)
class Spells:
    """The series of one tier that have been outlying lately or often."""

    tier: Tier
    rows: np.ndarray
    y: np.ndarray
    """(rows, time) their counts, spells and all."""
    seen: np.ndarray
    """(rows, time) the share of their rates that those counts cover."""


class Outliers(NamedTuple):
    counts: Counts
    """What series may share."""
    spells: list[Spells]
    """From coarse to fine."""
    influential: bool
    """Whether a large series was outlying far and long enough to have bent the shared effects."""


def set_outliers_aside(
    counts: Counts, rate: np.ndarray, tiers: list[Tier], freq: Frequency, spread: Spread
) -> Outliers:
    """The finest culprit is sought first."""
    spells: list[Spells] = []
    expected, influential, recorded = rate * counts.seen, False, counts
    lasting = max(_INFLUENTIAL_DAYS / freq.days, 3)
    for tier in reversed(tiers[1:]):
        # The recorded counts are never changed, so the bottom tier needs no copy of them.
        y = counts.y if counts is recorded and tier.is_bottom else tier.summing @ counts.y
        family = _Family(tier, y, tier.summing @ expected, freq)
        if not (sizes := family.sizes_over_time(spread)):
            continue
        large = family.y.sum(axis=1) > _INFLUENTIAL * family.y.sum()
        influential |= any(
            large[row] and family.far_out(row)[outlying].sum() >= lasting for row, (_, outlying) in sizes.items()
        )
        if counts is recorded:
            counts = replace(counts, y=counts.y.copy(), seen=counts.seen.astype(np.float32))
        for row, (size, outlying) in sizes.items():
            for values, scale in ((counts.y, ~outlying), (counts.seen, size * ~outlying), (expected, size * ~outlying)):
                values[tier.parts_of(row)] *= scale
        if len(rows := np.array([row for row, (_, outlying) in sizes.items() if _may_recur(outlying, freq)], int)):
            covered = family.expected[rows] * np.array([sizes[row][0] for row in rows], np.float32)
            spells.insert(0, Spells(tier, rows, family.y[rows], covered / np.maximum(tier.summing[rows] @ rate, 1e-30)))
    return Outliers(counts, spells, influential)


def _may_recur(outlying: np.ndarray, freq: Frequency) -> bool:
    """Whether a series has been outlying lately or often. One old accident says nothing of its future."""
    spells = np.count_nonzero(np.diff(outlying, prepend=False) & outlying)
    return bool(spells >= _OFTEN or outlying[-max(round(_COMPARED_DAYS / freq.days), 3) :].any())


def _jumps(
    y: np.ndarray, expected: np.ndarray, mean: np.ndarray, freq: Frequency
) -> list[tuple[int, np.ndarray, float]]:
    """For each series that may have jumped: its place, its (time,) log level, and the least move that counts."""
    noise = np.maximum(dispersion(y, expected, np.ones(len(y))), _LEAST_JITTER**2 * mean)
    levels = step_levels(y, expected, noise, _STEP_COST)
    least = np.maximum(_JUMP, _UNUSUAL * _ordinary_step(y, expected, freq))
    jumped = np.flatnonzero(np.abs(np.diff(levels, axis=1)).max(axis=1, initial=0) > 0.8 * least)
    return list(zip(jumped.tolist(), levels[jumped], least[jumped], strict=True))


def _ordinary_step(y: np.ndarray, expected: np.ndarray, freq: Frequency) -> np.ndarray:
    """(series,) the standard deviation of the log rate's steps between fortnights, judged by their median."""
    firsts = np.arange(0, y.shape[1], max(round(14 / freq.days), 1))
    counts, exposure = (np.add.reduceat(each, firsts, axis=1) for each in (y, expected))
    steps = np.abs(np.diff(np.log((counts + 0.5) / (exposure + 0.5)), axis=1))
    return 1.48 * np.median(steps, axis=1) if steps.shape[1] >= _LEAST_STEPS else np.zeros(len(y))


@dataclass(frozen=True, eq=False)
class _Family:
    """A tier's (series, time) counts, and what the effects lead one to expect."""

    tier: Tier
    y: np.ndarray
    expected: np.ndarray
    freq: Frequency

    def sizes_over_time(self, spread: Spread) -> dict[int, tuple[np.ndarray, np.ndarray]]:
        """For each series that ever jumped: its (time,) size relative to its latest, and where it was outlying."""
        mean = self.y.sum(axis=1) / np.maximum(np.count_nonzero(self.expected, axis=1), 1)
        blocks = runs_of(np.flatnonzero(mean >= _LEAST_RATE), _SERIES_AT_ONCE)
        found: dict[int, tuple[np.ndarray, np.ndarray]] = {}
        tasks = ((self.y[rows], self.expected[rows], mean[rows], self.freq) for rows in blocks)
        for rows, jumps in zip(blocks, spread(_jumps, tasks), strict=True):
            found |= {rows[at]: self._follow(rows[at], level, least) for at, level, least in jumps}
        return {row: (size, outlying) for row, (size, outlying) in found.items() if outlying.any() or np.ptp(size) > 0}

    def far_out(self, row: int) -> np.ndarray:
        """(time,) where a count is further from what is expected than the effects' baseline would absorb."""
        return np.abs(np.log((self.y[row] + 0.5) / (self.expected[row] + 0.5))) > _RESIZED

    def _follow(self, row: int, level: np.ndarray, least: float) -> tuple[np.ndarray, np.ndarray]:
        """Compare each stretch of one level with the end of the last stretch that could be trusted."""
        compared, settled = max(round(_COMPARED_DAYS / self.freq.days), 3), max(_SETTLED_DAYS / self.freq.days, 6)
        size, outlying = np.ones(len(level)), np.zeros(len(level), bool)
        before = np.zeros(0, int)
        for start, stop in pairwise([0, *np.flatnonzero(np.diff(level)) + 1, len(level)]):
            known = start + np.flatnonzero(self.expected[row, start:stop])
            jump = self._jump_alone(row, before, known[:compared], least) if len(before) and len(known) else 1.0
            if jump != 1 and (jump < _SILENT or stop - before[-1] <= settled):
                outlying[start:stop] = True
            elif self.y[row, known[-compared:]].any():
                # A volatile series jumps and then drifts back, which must not pass for a change of size.
                steady = len(before) == compared and len(known) >= compared
                size[start:] *= jump if steady and abs(np.log(jump)) > _RESIZED else 1
                before = known[-compared:]
        return size / size[-1], outlying

    def _jump_alone(self, row: int, before: np.ndarray, after: np.ndarray, least: float) -> float:
        """The factor by which a series left its siblings under every parent, or 1 if it did not."""
        own = self._move(row, before, after)
        if abs(own) < least or self._is_seasonal(row, before, after, own):
            return 1.0
        jumps = []
        for parents, parent in zip(self.tier.parents, self.tier.parent_of, strict=True):
            siblings = parents.indices[parents.indptr[parent[row]] : parents.indptr[parent[row] + 1]]
            if len(siblings := siblings[siblings != row]):
                jumps.append(self._jump_from(siblings, row, before, after, own))
                if abs(jumps[-1]) < least:
                    return 1.0
        return float(np.exp(min(jumps, key=abs, default=0)))

    def _jump_from(self, siblings: np.ndarray, row: int, before: np.ndarray, after: np.ndarray, own: float) -> float:
        """The log of the series' move over its calm siblings', or 0 if they shared it or took up the difference."""
        then, now = (
            [each[siblings[:, None], days].sum(axis=1) for each in (self.y, self.expected)] for days in (before, after)
        )
        found, usual = now[0] * (then[1] > 0), now[1] * then[0] / np.maximum(then[1], 1e-30)
        gained = (
            self.y[row, after].sum() * (1 - np.exp(-own))
            if own > 0
            else self._usual(row, before, after) * np.expm1(own)
        )
        handed_over = (usual.sum() - found.sum()) / gained > 0.5
        moved = np.sign(own) * np.log((found + 0.5) / (usual + 0.5))
        calm = moved < np.maximum(min(abs(own) / 3, _JUMP), 3 / np.sqrt(usual + 0.5))
        # Where others moved too it may be one event. Only a silence is then judged without a vote of its own.
        voters = usual.sum() + (0 if own < np.log(_SILENT) or calm.all() else self._usual(row, before, after))
        if handed_over or usual[calm].sum() <= voters / 2:
            return 0.0
        jump = own - np.log((found[calm].sum() + 0.5) / (usual[calm].sum() + 0.5))
        standard_error = np.sqrt(1 / usual[calm].sum() + 1 / then[0][calm].sum())
        return jump if np.sign(own) * jump > max(abs(own) / 2, 3 * standard_error) else 0.0

    def _is_seasonal(self, row: int, before: np.ndarray, after: np.ndarray, own: float) -> bool:
        """Whether it moved much the same way a year earlier or later."""
        year = round(364 / self.freq.days)
        shifts = [shift for shift in (-year, year) if before[0] + shift >= 0 and after[-1] + shift < self.y.shape[1]]
        return any(self._move(row, before + shift, after + shift) / own > 0.5 for shift in shifts)

    def _move(self, row: int, before: np.ndarray, after: np.ndarray) -> float:
        """The log of the count over what the earlier level leads one to expect; 0 if that is unknown."""
        usual = self._usual(row, before, after)
        return float(np.log(self.y[row, after].sum() / usual + 0.01)) if usual > 0 else 0.0

    def _usual(self, row: int, before: np.ndarray, after: np.ndarray) -> float:
        then, now = self.expected[row, before].sum(), self.expected[row, after].sum()
        return float(self.y[row, before].sum() * now / then) if then > 0 else 0.0
