import numpy as np
import pandas as pd

import hts
from tests.models.temperature.admissions import made_up
from tests.panels import column_of


def test_a_backtest_uses_only_weather_known_at_its_origin_unless_marked():
    demand, options, _ = made_up(200)
    origin, later = demand.dates[-8], dict(options)
    later["weather"] = options["weather"].assign(tmean=lambda rows: rows["tmean"] + 9 * (rows["date"] > origin))
    later["weather_forecasts"] = options["weather_forecasts"].assign(
        tmean=lambda rows: rows["tmean"] - 9 * (rows["issued"] > origin)
    )
    plain, changed = (hts.backtest(demand, folds=1, **each) for each in (options, later))
    pd.testing.assert_frame_equal(plain.scores, changed.scores, check_exact=True)
    peeking = hts.backtest(demand, folds=1, future_weather="observed", **later)
    assert (plain.record["look_ahead"], peeking.record["look_ahead"]) == (False, True)
    assert any(note.startswith("Look-ahead") for note in peeking.notes)


def test_short_gaps_are_interpolated_with_a_note():
    demand, options, _ = made_up()
    result = hts.forecast(demand, **options | {"weather": options["weather"].drop(index=[100, 101])})
    assert "Short gaps in the weather were interpolated, the first on 2020-04-03." in result.notes
    np.testing.assert_allclose(column_of(result), column_of(hts.forecast(demand, **options)), rtol=0.01)
