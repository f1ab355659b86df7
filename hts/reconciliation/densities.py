"""A forecast's density, or its probability mass, estimated from its draws."""

import numpy as np
from numba import njit

_CELLS_PER_BANDWIDTH = 4
_MOST_CELLS = 2**16
REACH = 5
"""How many bandwidths a kernel extends."""


@njit(cache=True, nogil=True)
def bandwidth(draws: np.ndarray, counts: bool) -> float:
    """Silverman's 0.9·σ·n^(-1/5); or zero for counts that are dense enough to be tallied."""
    width = 0.9 * draws.std() * len(draws) ** -0.2
    return 0.0 if counts and width < 1 else width


@njit(cache=True, nogil=True)
def density_at(draws: np.ndarray, points: np.ndarray, counts: bool) -> np.ndarray:
    """The density at `points`, up to a factor: a tally, or a Gaussian kernel estimate with the draws' own variance."""
    width, mean = bandwidth(draws, counts), draws.mean()
    if not counts and width <= 1e-7 * abs(mean):
        return (np.abs(points - mean) <= 1e-5 * abs(mean)) * 1.0
    if width == 0:
        start, cell = draws.min() - 1, 1.0
        heights = np.bincount((draws - start).astype(np.int64), minlength=int(draws.max() - start) + 2) * 1.0
    else:
        # The kernel adds its own variance, so the draws are first drawn in toward their mean.
        drawn_in = mean + (draws - mean) * np.sqrt(1 - width**2 / draws.var())
        cell = max(width / _CELLS_PER_BANDWIDTH, np.ptp(drawn_in) / _MOST_CELLS)
        reach = int(REACH * width / cell) + 1
        tally = np.bincount(((drawn_in - drawn_in.min()) / cell + 0.5).astype(np.int64)) * 1.0
        kernel = np.exp(-0.5 * (np.arange(-reach, reach + 1) * cell / width) ** 2)
        kernel[0] = kernel[-1] = 0
        start, heights = drawn_in.min() - reach * cell, np.convolve(tally, kernel)
    density = np.zeros(len(points))
    for i, place in enumerate((points - start) / cell):
        if 0 <= place < len(heights) - 1:
            left = int(place)
            density[i] = heights[left] + (place - left) * (heights[left + 1] - heights[left])
    return density


@njit(cache=True, nogil=True)
def densities_at(draws: np.ndarray, points: np.ndarray, counts: bool) -> np.ndarray:
    """`density_at` for each row."""
    densities = np.empty(points.shape)
    for row in range(len(points)):
        densities[row] = density_at(draws[row], points[row], counts)
    return densities
