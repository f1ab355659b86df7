"""Coherent probabilistic forecasts of emergency-service demand.

demand = hts.read("incidents.csv", structure="control/health_board*priority*nature")
hts.forecast(demand, horizon=84, holidays="GB-WLS").summary()
hts.backtest(demand, horizon=84, folds=10, step=42).scores
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from hts.api.backtest import backtest
    from hts.api.forecast import forecast
    from hts.api.monitor import monitor, sickness_availability
    from hts.api.nixtla import from_nixtla, to_nixtla
    from hts.api.reading import read
    from hts.api.reconcile import reconcile
    from hts.errors import InputError
    from hts.models.base import Fit, Model
    from hts.models.boosted import Boosted
    from hts.models.bootstrap import Bootstrap
    from hts.reconciliation.base import Reconciler

__all__ = [
    "Boosted",
    "Bootstrap",
    "Fit",
    "InputError",
    "Model",
    "Reconciler",
    "backtest",
    "forecast",
    "from_nixtla",
    "monitor",
    "read",
    "reconcile",
    "sickness_availability",
    "to_nixtla",
]

# Imported on first use, so that `hts --help` loads no numerical library.
_HOMES = {
    "Boosted": "models.boosted",
    "Bootstrap": "models.bootstrap",
    "Fit": "models.base",
    "InputError": "errors",
    "Model": "models.base",
    "Reconciler": "reconciliation.base",
    "backtest": "api.backtest",
    "forecast": "api.forecast",
    "from_nixtla": "api.nixtla",
    "monitor": "api.monitor",
    "read": "api.reading",
    "reconcile": "api.reconcile",
    "sickness_availability": "api.monitor",
    "to_nixtla": "api.nixtla",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'hts' has no attribute '{name}'")
    return getattr(import_module(f"hts.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
