"""A sample's mean, quantiles and scores. Counts take few values, so a tally of them is far quicker than a sort."""

from typing import NamedTuple

import numpy as np
from numba import njit

from hts.scoring.samples import crps, quantiles

_TALLIES = 4
"""Neighbouring samples go to different tallies, so that no addition waits for the one before."""
_FEW = 12
"""Up to this many values are quicker to count one after another, in vector steps."""
_WIDEST = 2048
_LARGEST = 2.0**30


class Figures(NamedTuple):
    mean: np.ndarray
    crps: np.ndarray
    below: np.ndarray
    """How many samples lie below the outcome."""
    at_most: np.ndarray
    quantiles: np.ndarray
    """(series, probabilities)"""


def figures_of(paths: np.ndarray, probabilities: np.ndarray, actual: np.ndarray | None = None) -> Figures:
    """For (series, paths). Without the (series,) `actual` outcomes, only the mean and the quantiles are of use."""
    outcomes = np.zeros(len(paths)) if actual is None else actual.astype(float)
    ranks, table = quantiles(np.arange(paths.shape[1]), probabilities), np.empty((len(paths), 4 + len(probabilities)))
    # An outcome ties with a sample in the samples' own precision.
    rounded = outcomes.astype(paths.dtype)
    left, room = np.ones(len(paths), bool), (np.empty(paths.shape[1], np.int32), np.zeros(_WIDEST * _TALLIES, np.int32))
    _tally(np.ascontiguousarray(paths), ranks, outcomes, rounded, table, left, *room)
    if len(ordered := paths[left]):
        ordered.sort(axis=1)
        table[left, 0], table[left, 4:] = ordered.mean(axis=1, dtype=float), ordered[:, ranks]
        if actual is not None:
            counts = [np.count_nonzero(less(ordered, rounded[left, None]), axis=1) for less in (np.less, np.less_equal)]
            table[left, 1:4] = np.column_stack([crps(outcomes[left], ordered), *counts])
    return Figures(table[:, 0], table[:, 1], table[:, 2], table[:, 3], table[:, 4:])


@njit(cache=True, nogil=True)
def _tally(
    paths: np.ndarray,
    ranks: np.ndarray,
    actual: np.ndarray,
    rounded: np.ndarray,
    out: np.ndarray,
    left: np.ndarray,
    whole: np.ndarray,
    tallies: np.ndarray,
) -> None:
    """Fill the rows of `out` whose `paths` are whole and lie close together. The others stay marked as `left`."""
    size, largest = paths.shape[1], paths.dtype.type(_LARGEST)
    for row in range(len(paths)):
        values, low, high, exact = paths[row], np.int32(_LARGEST), np.int32(-_LARGEST), True
        for i in range(size):
            value = whole[i] = np.int32(values[i] if abs(values[i]) < largest else paths.dtype.type(0))
            low, high = min(low, value), max(high, value)
            exact &= paths.dtype.type(value) == values[i]
        if not exact or high - low >= min(_WIDEST, 2 * size):
            continue
        if high - low < _FEW:
            for place in range(high - low + 1):
                wanted, equal = np.int32(low + place), np.int32(0)
                for i in range(size):
                    equal = np.int32(equal + np.int32(whole[i] == wanted))
                tallies[place * _TALLIES] = equal
        else:
            for i in range(size):
                whole[i] = (whole[i] - low) * _TALLIES + i % _TALLIES
            for i in range(size):
                tallies[np.uint32(whole[i])] += 1

        figures, reached, total, score, below, at_most = out[row], 0, 0.0, 0.0, 0, 0
        for place in range(high - low + 1):
            found, error = 0, low + place - actual[row]
            for at in range(place * _TALLIES, (place + 1) * _TALLIES):
                found, tallies[at] = found + tallies[at], 0
            for at in range(len(ranks)):
                figures[4 + at] = low + place if reached <= ranks[at] else figures[4 + at]
            total += found * (low + place)
            score += found * (abs(error) * size - (2 * reached + found - size) * error)
            below += found * (low + place < rounded[row])
            at_most += found * (low + place <= rounded[row])
            reached += found
        figures[0], figures[1], figures[2], figures[3] = total / size, score / size**2, below, at_most
        left[row] = False
