import pytest

import hts
from tests.panels import crossed, service
from tests.reconciliation.problems import PAIR, made_up, reconcile


@pytest.mark.parametrize("method", ["mint-sample", "erm"])
def test_few_periods_for_the_series_are_warned_of(method):
    def warned(notes):
        return any(note.startswith(f"Warning: {method} learns") for note in notes)

    for hierarchy, expected in ((crossed(), True), (PAIR, False)):
        base, actual, fitted = made_up(hierarchy)
        assert warned(reconcile(hierarchy, base, method, actual, fitted).notes) == expected
    assert warned(hts.forecast(service(60), models="naive", reconcile=method, horizon=2, paths=20).notes)
