"""What makes two backtests the same job, so that one may take up the other's folds."""

from importlib.metadata import version

import cloudpickle
import joblib
import numpy as np

from hts.data.demand import Demand
from hts.engine.plan import Plan
from hts.jobs.inputs import Inputs
from hts.options.requests import BacktestRequest


def fingerprint(demand: Demand, request: BacktestRequest, inputs: Inputs, plan: Plan, windows: list[range]) -> str:
    """Changes with anything that could change a fold's result."""
    deciding = request.settings() | plan.settings() | {"jobs": None, "scheduler": None}
    parts = (
        np.ascontiguousarray(demand.values),
        demand.dates.to_numpy(),
        demand.hierarchy.bottom_keys.astype(str).to_csv(),
        repr((demand.freq, demand.signed, deciding, inputs.sources, windows)),
        # A user's own model is known by its settings too, not by its name alone.
        [cloudpickle.dumps(each) for each in [*plan.models, *plan.reconcilers]],
        version("hts-ems"),
    )
    return joblib.hash([joblib.hash(part) for part in parts], hash_name="sha1")
