import numpy as np
import pytest

from hts.models.within_day.model import fit_within_day
from hts.models.within_day.shocks import Shock
from tests.hours import SHAPE, hours_of, steady_hours
from tests.panels import history_of


@pytest.mark.parametrize("sizes", [(80, 12), (30, 30, 30, 30)])
@pytest.mark.parametrize(("common", "own"), [(0, 0), (0.15, 0), (0, 0.15), (0.1, 0.2)])
def test_shared_shocks_are_told_from_each_areas_own(sizes, common, own):
    rng, hours = np.random.default_rng(0), 24 * 300
    logs = [Shock(size**2, 0.8, 1).following(np.zeros(n), hours, rng).T for size, n in ((common, 1), (own, len(sizes)))]
    counts = rng.poisson(np.outer(sizes, np.resize(SHAPE, hours)) * np.exp(logs[0] + logs[1]))
    tiers = fit_within_day(history_of(hours_of(counts), as_recorded=True)).tiers
    assert [tier.shock.variance for tier in tiers] == pytest.approx(
        [common**2, own**2], rel=0.25, abs=0.003 + 0.1 * own**2
    )


def test_hours_that_are_never_known_are_named_in_a_note():
    demand = steady_hours()
    demand.values[1, demand.dates.hour < 6] = np.nan
    assert fit_within_day(history_of(demand)).notes[0].endswith("forecast as zero: site=s1.")
