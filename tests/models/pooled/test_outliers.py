"""One site's accident, left as recorded, against the forecast from the clean data."""

from dataclasses import replace
from functools import cache
from itertools import starmap

import numpy as np
import pytest
from scipy.signal import lfilter

from hts.models.pooled.cascade import cascade
from hts.models.pooled.counts import Counts
from hts.models.pooled.outliers import set_outliers_aside
from tests.models.known_service import paths_of
from tests.panels import crossed, demand_of, history_of

PERIODS = 600
SIZES = np.outer([3, 2, 2.5], [0.2, 60]).ravel()


@cache
def clean():
    rng = np.random.default_rng(0)
    shared = np.exp(lfilter([0.02], [1, -0.8], rng.normal(size=PERIODS))) * np.resize(
        [1.1, 1, 1, 1, 1, 0.9, 1], PERIODS
    )
    return history_of(demand_of(rng.poisson(np.outer(SIZES, shared)), crossed(3, 2)))


def scaled(span, *factors):
    """The clean history with each of the first sites' counts multiplied over `span`."""
    history = clean()
    bottom = history.values[-6:].copy()
    for site, factor in enumerate(factors):
        bottom[2 * site : 2 * site + 2, span] = np.round(factor * bottom[2 * site : 2 * site + 2, span])
    return replace(history, values=history.hierarchy.aggregate(bottom))


@cache
def clean_figures():
    return figures(clean())


def figures(history):
    """Each site's mean, and the width of its 90% range."""
    sites = paths_of(history)[-6:].reshape(3, 2, history.horizon, -1).sum(axis=1)
    return sites.mean(axis=(1, 2)), np.ptp(np.quantile(sites, [0.05, 0.95], axis=2), axis=0).mean(axis=1)


@pytest.mark.parametrize(
    ("span", "factor", "own"),
    [
        (slice(-3, None), 0, (0, 1.03)),
        (slice(-7, None), 0, (0, 0.3)),
        (slice(-380, -350), 0, (0.97, 1.03)),
        (slice(-50, -49), 100, (0.97, 1.03)),
        (slice(-20, None), 2, (1.7, 2.1)),
        (slice(-200, None), 2, (1.9, 2.1)),
    ],
    ids=["3 silent days", "7 silent days", "a month's gap", "a wild value", "doubled lately", "doubled for good"],
)
def test_an_accident_stays_with_its_own_site(span, factor, own):
    """Over ten seeds, siblings' widths move by under 3% in every case but one, and a late doubling gives 1.80 to 2.17.

    A lasting doubling widens them by 9 to 14%. Doubled counts have twice Poisson's dispersion, some of which is
    taken for shocks that sites share: with Poisson counts at the doubled rate, it is 2 to 11% over six seeds.
    """
    mean, width = np.divide(figures(scaled(span, factor)), clean_figures())
    np.testing.assert_allclose(mean[1:], 1, atol=0.015)
    np.testing.assert_allclose(width[1:], 1, atol=0.15 if (span.start, factor) == (-200, 2) else 0.1)
    assert own[0] <= mean[0] <= own[1]


@pytest.mark.parametrize("factors", [(1,), (0.5, 0.6, 0.55), (0.5, 1.75)], ids=["clean", "pandemic", "boundary change"])
def test_what_siblings_share_or_hand_over_is_not_set_aside(factors):
    history = scaled(slice(-30, None), *factors)
    tiers = cascade(history.hierarchy)
    counts, spells, _ = set_outliers_aside(
        Counts.of(history, tiers), np.outer(SIZES, np.ones(PERIODS)), tiers, history.freq, starmap
    )
    assert not spells
    assert (counts.seen == 1).all()
