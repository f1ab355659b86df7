"""What makes two backtests the same job, so that one may take up the other's folds."""

import inspect
from contextlib import suppress

import cloudpickle
import joblib
import numpy as np

from hts.data.demand import Demand
from hts.engine.plan import Plan
from hts.execution.build import build
from hts.jobs.inputs import Inputs
from hts.options.requests import BacktestRequest

_PLACEMENT = ("jobs", "scheduler", "worker_wait")
"""The only options that cannot change a result."""


def fingerprint(demand: Demand, request: BacktestRequest, inputs: Inputs, plan: Plan, windows: list[range]) -> str:
    """Of every option, the inputs' contents and the code, so that no new option can be forgotten."""
    settings = request.settings() | plan.settings() | dict.fromkeys(_PLACEMENT)
    parts = (
        repr((demand.settings, settings, demand.sources, inputs.sources, windows, build())),
        # A `Demand` may have been changed since it was read.
        np.ascontiguousarray(demand.values),
        demand.dates.asi8,
        demand.hierarchy.keys.astype(str).to_csv(),
        repr((demand.freq, demand.signed)),
        [_identity(each) for each in (*plan.models, *plan.reconcilers)],
    )
    return joblib.hash([joblib.hash(part) for part in parts], hash_name="sha1")


def _identity(plug_in: object) -> tuple[bytes, str]:
    """A user's own model is known by its settings and its module's source, not by its name alone."""
    source = ""
    # A class from a script or a notebook is pickled with its code.
    if (module := inspect.getmodule(plug_in)) and module.__name__ != "__main__":
        with suppress(OSError, TypeError):
            source = inspect.getsource(module)
    return cloudpickle.dumps(plug_in), source
