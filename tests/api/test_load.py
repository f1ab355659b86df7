from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import hts
from tests.panels import draws_of, service

RELEASED = Path(__file__).parents[1] / "released/789d538/runs"


@pytest.mark.parametrize(
    ("kind", "result", "table"),
    [
        ("forecast", "Forecast", "paths"),
        ("backtest", "Backtest", "errors"),
        ("monitor", "Monitoring", "alarms"),
        ("reconcile", "Reconciled", "adjustments"),
    ],
)
def test_a_released_run_loads_as_its_result(kind, result, table):
    loaded = hts.load(RELEASED / kind)
    assert type(loaded) is getattr(hts, result)
    assert result in repr(loaded)
    assert len(getattr(loaded, table))


def test_a_loaded_forecast_is_the_one_that_was_saved_and_saves_again(tmp_path):
    made = hts.forecast(service(), models="naive", horizon=9, paths=20, save_paths=True, totals="week")
    loaded = hts.load(hts.load(made.save(tmp_path / "first")).save(tmp_path / "second"))
    for table in (hts.Forecast.summary, hts.Forecast.totals):
        pd.testing.assert_frame_equal(table(loaded), table(made), check_dtype=False, check_categorical=False)
    np.testing.assert_array_equal(draws_of(loaded), draws_of(made))


def test_a_folder_that_holds_no_run_is_refused(tmp_path):
    with pytest.raises(hts.InputError, match="not a run folder"):
        hts.load(tmp_path)
