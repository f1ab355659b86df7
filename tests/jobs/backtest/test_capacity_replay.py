import hts
from tests.panels import column_of, demand_of, service


def test_days_short_are_those_on_which_a_forecasts_own_capacity_was_exceeded():
    demand, options = service(), {"models": "glm", "horizon": 28, "service_level": 0.6, "per_unit": 5, "paths": 200}
    replay = hts.backtest(demand, folds=1, **options).tables["capacity_replay"]
    forecast = hts.forecast(demand_of(demand.values[:, :-28], demand.hierarchy), **options)
    units = forecast.capacity["units"].to_numpy().reshape(column_of(forecast).shape)
    short = (demand.hierarchy.aggregate(demand.values[:, -28:]) > 5 * units).sum(axis=1)
    assert list(replay["short"]) == list(short) and short.any()
    assert list(replay["delivered"]) == list(1 - short / 28)
