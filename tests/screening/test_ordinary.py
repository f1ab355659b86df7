import numpy as np
import pytest

from benchmarks import waves
from hts.api.check import check
from hts.screening.ordinary import Flank, ebb
from tests.panels import demand_of
from tests.screening.extracts import found, screened


def wandering(rng, level, q, periods, paths, steps=20):
    """(paths, periods) each period's mean of dλ = √(q·λ)·dW, by its exact transitions."""
    now, step, means = np.full(paths, float(level)), q / (2 * steps), np.zeros((paths, periods))
    for tick in range(periods * steps):
        before, now = now, rng.gamma(rng.poisson(now / step), step)
        means[:, tick // steps] += (before + now) / (2 * steps)
    return means


@pytest.mark.parametrize(("level", "q", "periods"), [(1, 0.1, 3), (1, 0.1, 30), (3, 2, 10)])
def test_the_chance_of_silence_is_that_of_a_wandering_level(level, q, periods):
    simulated = np.exp(-wandering(np.random.default_rng(0), level, q, periods, 5000).sum(axis=1)).mean()
    # So many events near it that the level itself is known.
    flank = Flank(np.arange(9), np.full(9, level), np.full(9, 1e6), 1.001, np.sqrt(2 / q))
    assert flank.log_chance_of_silence(periods) == pytest.approx(np.log(simulated), rel=0.05)


def test_a_flank_measures_bursts_and_wandering_apart():
    rng, periods = np.random.default_rng(0), np.arange(2000)
    steady, bursty, moving = (
        Flank.of(rng.poisson(rate, 2000), periods, np.ones(7))
        for rate in (50, rng.gamma(50 / 4, 4, 2000), wandering(rng, 5000, 0.5, 2000, 1, steps=2)[0])
    )
    assert steady.memory == bursty.memory == np.inf
    assert [steady.dispersion, bursty.dispersion, moving.dispersion] == pytest.approx([1, 5, 1], rel=0.15)
    assert moving.memory == pytest.approx(2, rel=0.25)


def test_the_ebb_is_the_lower_of_the_siblings_and_the_seasons():
    flat, near, during = np.full(30, 1e6), np.arange(20, 23), np.arange(23, 26)
    falling, seasonal = np.where(np.arange(30) < 23, 1e6, 4e5), flat.copy()
    seasonal[during - 12] = 1e5
    kept = [ebb(own, rest, during, near, 12) for own, rest in ((flat, flat), (flat, falling), (seasonal, falling))]
    assert kept == pytest.approx([1, 0.4, 0.1], rel=0.01)


@pytest.mark.parametrize("made_up", [waves.admissions, waves.occupied_beds])
def test_fading_waves_are_left_alone(made_up):
    values = made_up(np.random.default_rng(11))
    for origin in (110, 125, 140, 170, 480, 500, 530):
        checked = check(demand_of(values[:, :origin]))
        assert checked.problems.empty, origin
        assert not [note for note in checked.demand.notes if note.startswith("Closed")], origin


def test_a_feed_that_is_lost_at_the_height_of_a_wave_is_still_found():
    values = waves.admissions(np.random.default_rng(11))
    site, peak = np.unravel_index(values[:, 365:].argmax(), (24, 535))
    values[site, 365 + peak - 3 :] = 0
    assert found(screened(values[:, : 365 + peak])) == [("silence", site + 1, 362 + peak, 364 + peak)]
