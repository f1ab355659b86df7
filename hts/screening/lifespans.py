"""Sites that open late or close, told apart from series that are merely rare."""

from dataclasses import dataclass

import numpy as np

from hts.data.frequency import Frequency
from hts.screening.ordinary import Flank, ebb
from hts.screening.panel import blocks
from hts.structure import Hierarchy

_LOG_CHANCE = np.log(1e-9)
"""A silence less likely than this is no accident, even among many thousands of series."""
_NEAR_DAYS = 182
_FADED = 0.1
"""Of a series' busiest month."""


@dataclass(frozen=True, eq=False)
class Lifespans:
    opened: np.ndarray
    """(bottom,) the first period of each series; 0 unless it opened late."""
    closed: np.ndarray
    """(bottom,) whether it has closed."""
    notes: tuple[str, ...]


def shortest_closure(freq: Frequency) -> int:
    """The periods of silence after which a series is taken to have closed."""
    return round(21 / freq.days) if freq.days <= 1 else 4 if freq.name == "week" else 3


def find_lifespans(values: np.ndarray, hierarchy: Hierarchy, freq: Frequency, counts: bool) -> Lifespans:
    """Judge every series of every level, so that a site of many sparse series is judged as a whole.

    `values` is (series, time), with gaps filled.
    """
    lead = _implausible_silence(values, freq, counts)
    trail = _implausible_silence(values[:, ::-1], freq, counts)
    resting = _out_of_season(values, trail, freq) | _may_return(values, trail, freq, counts)
    lead[resting] = trail[resting] = 0
    lead[_with_the_wave(values, lead, freq, counts)] = 0
    opened = np.zeros(hierarchy.bottom.size, int)
    closed = np.zeros(hierarchy.bottom.size, bool)
    new_sites, closed_sites = [], []
    for level in hierarchy.levels:
        # A series is named only where no series above it already explains the silence.
        late, ended = lead[level.rows][level.group], trail[level.rows][level.group] > 0
        new_sites.append(level.rows.start + np.unique(level.group[(late > 0) & (opened == 0)]))
        closed_sites.append(level.rows.start + np.unique(level.group[ended & ~closed]))
        opened, closed = np.maximum(opened, late), closed | ended

    notes = []
    if len(new := np.concatenate(new_sites)):
        notes.append(f"Opened late, so the zeros before opening are not learned from: {hierarchy.describe_some(new)}.")
    if len(gone := np.concatenate(closed_sites)):
        notes.append(f"Closed, so forecast as zero: {hierarchy.describe_some(gone)}.")
    return Lifespans(np.where(closed, 0, opened), closed, tuple(notes))


def restate(bottom: np.ndarray, lifespans: Lifespans, freq: Frequency, counts: bool) -> np.ndarray:
    """(bottom, time) as if today's sites, and no others, had always been open.

    A new site's first weeks are repeated backwards, which keeps their pattern and their noise.
    """
    restated = bottom.copy()
    restated[lifespans.closed] = 0
    new = np.flatnonzero(lifespans.opened)
    opened, time = lifespans.opened[new, None], np.arange(bottom.shape[1])
    life = len(time) - opened
    cycles = np.minimum(life // freq.season, 8 if freq.name == "day" else 1)
    span = np.where(cycles > 0, cycles * freq.season, life)
    repeated = np.take_along_axis(bottom[new], opened + (time - opened) % span, axis=1)
    if counts:
        # A few periods show no spread of their own; counts have at least Poisson noise.
        noisy = np.random.default_rng(0).poisson(repeated)
        repeated = np.where(life < 7, noisy, repeated)
    restated[new] = np.where(time < opened, repeated, bottom[new])
    return restated


def steadier(recorded: np.ndarray, restated: np.ndarray, freq: Frequency) -> np.ndarray:
    """For each total, whichever history has the smaller steps.

    A total moves with a site that brings its own demand, but not with one that takes it from a neighbour.
    """
    width = max(1, min(round(28 / freq.days), recorded.shape[1] // 4))
    edges = np.arange(recorded.shape[1], -1, -width)[::-1]

    def steps(values: np.ndarray) -> np.ndarray:
        return (np.diff(np.add.reduceat(values, edges[:-1], axis=1)) ** 2).sum(axis=1)

    return np.where((steps(restated) <= steps(recorded))[:, None], restated, recorded)


def _implausible_silence(values: np.ndarray, freq: Frequency, counts: bool) -> np.ndarray:
    """(series,) the length of the opening run of zeros where chance cannot explain it, and otherwise 0."""
    found = np.zeros(len(values), int)
    for rows in blocks(values):
        silence = (values[rows] != 0).argmax(axis=1)
        suspects = np.flatnonzero(silence >= shortest_closure(freq))
        suspects, run = rows.start + suspects, silence[suspects]
        sudden = _log_chance(values[suspects] if counts else values[suspects] != 0, run, freq) < _LOG_CHANCE
        suspects, run = suspects[sudden], run[sudden]
        # Seasonal and bursty series fall silent within their lives too.
        found[suspects] = np.where(run > 2 * _longest_gap(values[suspects] != 0), run, 0)
    return found


def _log_chance(events: np.ndarray, run: np.ndarray, freq: Frequency) -> np.ndarray:
    """If events fell evenly over the opening `run` and the time near it, all N miss it by (near / (near + run))^N."""
    periods = events.shape[1]
    near = np.minimum(periods - run, _near(freq))
    return events.sum(axis=1, where=np.arange(periods) < (run + near)[:, None]) * np.log(near / (near + run))


def _longest_gap(active: np.ndarray) -> np.ndarray:
    """(series,) between two active periods."""
    time = np.arange(active.shape[1])
    last_active = np.maximum.accumulate(np.where(active, time, -1), axis=1)
    gap_before = time[1:] - last_active[:, :-1] - 1
    return np.where(active[:, 1:] & (last_active[:, :-1] >= 0), gap_before, 0).max(axis=1, initial=0)


def _out_of_season(values: np.ndarray, silence: np.ndarray, freq: Frequency) -> np.ndarray:
    """(series,) whether a `silence` at the end is under a year old, and came at this time last year or after fading."""
    year, month, periods = round(freq.per_year), max(round(28 / freq.days), 1), values.shape[1]
    seasonal = np.zeros(len(values), bool)
    for row in np.flatnonzero((silence > 0) & (silence < year)):
        stop = periods - silence[row]
        life = values[row, max(stop - year, 0) : stop]
        peak = np.convolve(life, np.ones(month), "valid").max()
        last = life[-max(month // 2, 1) :]
        faded = (last.sum() + 2 * np.sqrt(last.sum()) + 1) / len(last) < _FADED * peak / month
        a_year_ago = values[row, max(periods - year - month, 0) : max(periods - year, 0)]
        seasonal[row] = faded or (len(a_year_ago) > 0 and a_year_ago.mean() < _FADED * peak / month)
    return seasonal


def _with_the_wave(values: np.ndarray, silence: np.ndarray, freq: Frequency, counts: bool) -> np.ndarray:
    """(series,) whether a `silence` at the start is ordinary, since its siblings were quiet then too."""
    ordinary = np.zeros(len(values), bool)
    for row in np.flatnonzero(silence * counts):
        during, near = np.arange(silence[row]), np.arange(silence[row], values.shape[1])[: _near(freq)]
        exposure = len(during) * ebb(values[row], values[0] - values[row], during, near, freq.per_year)
        ordinary[row] = values[row, near].sum() * np.log(len(near) / (len(near) + exposure)) >= _LOG_CHANCE
    return ordinary


def _may_return(values: np.ndarray, silence: np.ndarray, freq: Frequency, counts: bool) -> np.ndarray:
    """(series,) whether a `silence` at the end is under a year old, and is like the series or its siblings."""
    ordinary, least = np.zeros(len(values), bool), shortest_closure(freq)
    for row in np.flatnonzero((silence > 0) & (silence < freq.per_year)):
        life = range((values[row] != 0).argmax(), values.shape[1] - silence[row])
        one_burst = life.start >= least > len(life)
        ordinary[row] = one_burst or (counts and _ebbed_away(values, int(row), life, freq))
    return ordinary


def _ebbed_away(values: np.ndarray, series: int, life: range, freq: Frequency) -> bool:
    """Whether its own swings, the season or its siblings' wave explain the silence after its `life`."""
    y, during, cycle = values[series], np.arange(life.stop, values.shape[1]), freq.season if freq.days <= 1 else 1
    last = np.array(life[::-1][: _near(freq)])
    means = np.bincount(last % cycle, y[last], cycle) / np.maximum(np.bincount(last % cycle, None, cycle), 1)
    # A sparse series' weekdays are too noisy to tell apart.
    flank = Flank.of(y, last, means / means.mean() if means.mean() > 1 else np.ones(cycle))
    kept = ebb(y, values[0] - y, during, flank.periods[flank.near], freq.per_year)
    return flank.log_chance_of_silence(len(during) * kept) >= _LOG_CHANCE


def _near(freq: Frequency) -> int:
    return max(round(_NEAR_DAYS / freq.days), 8)
