"""In a job in parts: make a part's paths share out those that the top gave it. docs/algorithms.md has the method."""

import zlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from hts.engine.stages.stream import Draw, Stream, Task
from hts.numerics.rows import scale_by_group, sum_by_group
from hts.reconciliation.repair import round_systematically

Paths = Mapping[str, np.ndarray]
"""By method, (horizon, ..., paths)."""
_SHARING = zlib.crc32(b"sharing")
_BUSY = 3.0
"""A count whose draw and whose mean say equally much of its rate. With it, small Poisson counts stay nearly so."""
_TINY, _NEGLIGIBLE = 1e-30, 1e-9


@dataclass(frozen=True, eq=False)
class Given:
    """What a part is told of the rest."""

    totals: Paths
    """Of this part."""
    crossing: Paths
    """Of the series that cross the parts, from a forecast of their own."""
    cells: np.ndarray
    """Where among those, counting from the end, are the cells that this part has a share of."""
    levels: Sequence[tuple[np.ndarray, np.ndarray]]
    """For each level that crosses parts, the finest first: each cell's series, and this part's shares of those."""
    cell: np.ndarray
    """(bottom,) each series' place among `cells`."""
    sizes: np.ndarray
    """(bottom,) their recent means."""
    by_scenario: Mapping[str, Paths] = field(default_factory=dict)
    """Its totals under the scenarios that have weather of their own."""

    def under(self, scenario: str) -> "Given":
        return replace(self, totals=self.by_scenario[scenario])


@dataclass(frozen=True, eq=False)
class Sharing:
    given: Given
    columns: slice
    """This model's paths among the ensemble's."""

    def __call__(self, upstream: Stream, task: Task) -> Iterator[Draw]:
        for draw in upstream(task):
            if draw.coherent:
                with task.stopwatch.timing("share"):
                    # Methods may have one array among them.
                    draw = draw._replace(paths=np.array(draw.paths, copy=len(task.methods) > 1 or None))
                    self._share(draw, task)
            yield draw

    def _share(self, draw: Draw, task: Task) -> None:
        given, history, paths = self.given, task.history, draw.paths
        total = given.totals[draw.method][draw.step, self.columns].astype(float)
        common = given.crossing[draw.method][draw.step, given.cells, self.columns].astype(float)
        means = paths.mean(axis=1)
        alike = np.flatnonzero((means != 0) & (paths[:, 0] == paths[:, -1]) & np.isclose(paths[:, 0], means))
        constant = alike[np.ptp(paths[alike], axis=1) == 0]
        # A part so quiet that it drew nothing on any path must still place the top's events.
        means = means + _NEGLIGIBLE * given.sizes
        held, paths[constant], means[constant] = paths[constant, :1], 0, 0

        drawn = sum_by_group(paths, given.cell, len(given.cells))
        cells, total = drawn.copy(), total[None] - held.sum(dtype=float)
        for group, shares in given.levels:
            own, whole = (sum_by_group(each, group, len(shares)) for each in (cells, common))
            shift_to(cells, group, correlated(own, whole, shares))
        if history.signed:
            shift_to(cells, np.zeros(len(cells), int), total)
            shift_to(paths, given.cell, cells)
        else:
            k = _BUSY if history.counts else 1e-6 * float(means.max())
            cells, total = np.maximum(cells, 0), np.maximum(total, 0)
            scale_to(
                cells, np.bincount(given.cell, means), np.zeros(len(cells), int), cells.sum(axis=0)[None], total, k
            )
            scale_to(paths, means, given.cell, drawn, cells, k)
        if history.counts:
            round_systematically(paths, np.random.default_rng((*task.simulation.key, _SHARING, draw.step)))
        paths[constant] = held


def correlated(own: np.ndarray, whole: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """A part's (series, paths), with the same means and variances, which now move with the `whole` series' paths.

    Given their totals, the part deviates by σ·(r·z + √(1 − r²)·u), where the whole deviates by √V·z.
    For 1/w such parts to add up to V, they need not r but ρ, where ρ² = (V·w²/σ² − w) / (1 − w).
    """
    e, d, w = _given_total(own), _given_total(whole), shares[:, None]
    own_variance, variance = (np.mean(each**2, axis=1, keepdims=True) + _TINY for each in (e, d))
    sigma, z = np.sqrt(own_variance), d / np.sqrt(variance)
    r = np.mean(e * z, axis=1, keepdims=True) / sigma
    u = (e / sigma - r * z) / np.sqrt(np.maximum(1 - r**2, _NEGLIGIBLE))
    rho = np.sqrt(np.clip((variance * w**2 / own_variance - w) / np.maximum(1 - w, _TINY), 0, 1))
    return np.where((w < 1) & (rho > np.abs(r)), own - e + sigma * (rho * z + np.sqrt(1 - rho**2) * u), own)


def _given_total(cells: np.ndarray) -> np.ndarray:
    """The residuals of each cell's regression on the sum of them all, across paths."""
    centred = cells - cells.mean(axis=1, keepdims=True)
    total = centred.sum(axis=0)
    return centred - np.outer(
        centred @ total / (total @ total + _NEGLIGIBLE * np.vdot(centred, centred) + _TINY), total
    )


def scale_to(
    paths: np.ndarray, means: np.ndarray, group: np.ndarray, sums: np.ndarray, wanted: np.ndarray, k: float
) -> None:
    """Bring each group's (groups, paths) `sums` to `wanted`, in place. An excess is scaled away.

    A busy series' draw n shows its rate on that path, but a rare one's is mostly chance. So, with mean λ, share
    p = λ/Σλ and weight c = λ/(λ + k), a series takes of a shortfall the unbiased share

        c·n/Σn + p·(1 − c − Σ c·(n/Σn − p)).
    """
    p, c = means / np.maximum(np.bincount(group, means), _TINY)[group], means / (means + k + _TINY)
    shortfall, drew, sums = np.maximum(wanted - sums, 0), sums > 0, np.where(sums > 0, sums, 1)
    weighted = paths * c.astype(paths.dtype)[:, None]
    surprise = drew * (sum_by_group(weighted, group, len(sums)) / sums - np.bincount(group, c * p)[:, None])

    def of_group(values: np.ndarray, factor: np.ndarray) -> np.ndarray:
        spread = values.astype(paths.dtype).take(group, axis=0)
        return np.multiply(spread, factor.astype(paths.dtype)[:, None], out=spread)

    scale_by_group(paths, group, np.minimum(wanted / sums, 1).astype(paths.dtype))
    scale_by_group(weighted, group, (shortfall / sums).astype(paths.dtype))
    paths += weighted
    paths += of_group(shortfall * (1 - surprise), p)
    paths -= of_group(shortfall * drew, p * c)
    np.maximum(paths, np.zeros_like(paths[0]), out=paths)


def shift_to(paths: np.ndarray, group: np.ndarray, wanted: np.ndarray) -> None:
    """The same by adding, which suits small changes and values that may be negative. Rows share by their variances."""
    variance = paths.var(axis=1)
    share = variance / np.maximum(np.bincount(group, variance), _TINY)[group]
    paths += share[:, None] * (wanted - sum_by_group(paths, group, len(wanted)))[group]
