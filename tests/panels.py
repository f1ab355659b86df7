"""Small made-up panels for tests."""

import numpy as np
import pandas as pd

from hts.data.demand import Demand
from hts.data.frequency import Frequency
from hts.engine.plan import Plan
from hts.engine.training import training_at
from hts.options.requests import EngineRequest
from hts.reading.inputs.context import read_context
from hts.structure import Hierarchy, parse_formula

_PANDAS_FREQ = {"day": "D", "week": "W-MON", "month": "MS", "quarter": "QS"}


def hierarchy_of(formula, *rows):
    parsed = parse_formula(formula)
    return Hierarchy.build(parsed, pd.DataFrame(list(rows), columns=list(parsed.columns)))[0]


def crossed(sites=3, kinds=4):
    rows = [(f"r{site % 2}", f"s{site}", f"k{kind}") for site in range(sites) for kind in range(kinds)]
    return hierarchy_of("region/site*kind", *rows)


def demand_of(values, hierarchy=None, freq="day", start="2020-01-06", signed=False):
    """(bottom, time) values; with no hierarchy, the rows are sites s00, s01, ... under one total."""
    values = np.atleast_2d(np.asarray(values, float))
    if hierarchy is None and len(values) == 1:
        hierarchy = hierarchy_of(None)
    elif hierarchy is None:
        hierarchy = hierarchy_of("site", *((f"s{row:02}",) for row in range(len(values))))
    dates = pd.date_range(start, periods=values.shape[1], freq=_PANDAS_FREQ[freq])
    return Demand(hierarchy, dates, values, Frequency(freq), signed=signed)


def service(periods=200, seed=0):
    """Twelve bottom series, from rare to busy, with weekdays and a shared daily shock."""
    rng, hierarchy = np.random.default_rng(seed), crossed()
    size = np.tile([0.05, 0.8, 6, 40], 3) * np.repeat([1, 2, 0.5], 4)
    pattern = np.resize([1.2, 1, 1, 1, 1.1, 0.9, 0.8], periods) * rng.gamma(100, 0.01, periods)
    return demand_of(rng.poisson(np.outer(size, pattern)), hierarchy)


def history_of(demand, horizon=14, **options):
    """What a model sees at the end of `demand`."""
    request = EngineRequest(horizon=horizon, **options)
    context = read_context(request, demand)
    return training_at(demand, context, Plan.resolve(request, demand), range(len(demand.dates))).history


def draws_of(result):
    """(bottom, horizon, paths) from a forecast made with save_paths."""
    horizon, paths = (result.record["settings"][name] for name in ("horizon", "paths"))
    return np.array(result.paths["draws"].tolist()).reshape(-1, horizon, paths)


def column_of(result, name="mean"):
    """(series, horizon) one column of a forecast."""
    return result.summary()[name].to_numpy().reshape(result.record["data"]["series"], -1)


def score_of(result, metric, level="total", model="ensemble", method="mint", table="scores"):
    return result.tables[table].set_index(["model", "method", "level", "metric"])["value"][model, method, level, metric]
