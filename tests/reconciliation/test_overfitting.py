import numpy as np
import pytest

import hts
from tests.panels import crossed, demand_of, service
from tests.reconciliation.problems import PAIR, made_up, reconcile


@pytest.mark.parametrize("method", ["mint-sample", "erm"])
def test_few_periods_for_the_series_are_warned_of(method):
    def warned(notes):
        return any(note.startswith(f"Warning: {method} learns") for note in notes)

    for hierarchy, expected in ((crossed(), True), (PAIR, False)):
        base, actual, fitted = made_up(hierarchy)
        assert warned(reconcile(hierarchy, base, method, actual, fitted).notes) == expected
    assert warned(hts.forecast(service(60), models="naive", reconcile=method, horizon=2, paths=20).notes)


@pytest.mark.parametrize(
    ("method", "horizon", "periods"),
    [("hf:ERM", 7, 7), ("hf:ERM:reg", 7, 7), ("hf:ERM:reg_bu", 7, 7), ("hf:ERM", 30, None), ("erm", 7, None)],
)
def test_a_method_is_judged_by_the_periods_that_it_learns_from(method, horizon, periods):
    demand = demand_of(np.random.default_rng(0).poisson(8, (5, 400)))
    notes = hts.forecast(demand, models="ets", reconcile=method, horizon=horizon, paths=20).notes
    warnings = [note for note in notes if note.startswith(f"Warning: {method} learns 6 weights")]
    assert [f"from {periods} periods" in each for each in warnings] == [True] * bool(periods)
