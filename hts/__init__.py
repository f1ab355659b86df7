"""Coherent probabilistic forecasts of emergency-service demand.

demand = hts.read("incidents.csv", structure="control/health_board*priority*nature")
hts.forecast(demand, horizon=84, holidays="GB-WLS").summary()
hts.backtest(demand, horizon=84, folds=10, step=42).scores
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from hts.kernel_cache import provide_kernel_cache

if TYPE_CHECKING:
    from hts.api.backtest import Backtest, backtest
    from hts.api.compare import Comparison, compare
    from hts.api.crews import Crews, crews
    from hts.api.forecast import Forecast, forecast
    from hts.api.load import load
    from hts.api.monitor import Monitoring, monitor, sickness_availability
    from hts.api.nixtla import from_nixtla, to_nixtla
    from hts.api.reading import read
    from hts.api.reconcile import Reconciled, reconcile
    from hts.api.review import Review, review
    from hts.data.demand import Demand
    from hts.errors import InputError
    from hts.models.base import Fit, Model, Shocks
    from hts.models.boosted import Boosted
    from hts.models.bootstrap import Bootstrap
    from hts.models.history import History
    from hts.reconciliation.base import Evidence, Reconciler

__version__ = "0.2.0"

provide_kernel_cache()

__all__ = [
    "Backtest",
    "Boosted",
    "Bootstrap",
    "Comparison",
    "Crews",
    "Demand",
    "Evidence",
    "Fit",
    "Forecast",
    "History",
    "InputError",
    "Model",
    "Monitoring",
    "Reconciled",
    "Reconciler",
    "Review",
    "Shocks",
    "backtest",
    "compare",
    "crews",
    "forecast",
    "from_nixtla",
    "load",
    "monitor",
    "read",
    "reconcile",
    "review",
    "sickness_availability",
    "to_nixtla",
]

# Imported on first use, so that `hts --help` loads no numerical library.
_HOMES = {
    "Backtest": "api.backtest",
    "Boosted": "models.boosted",
    "Bootstrap": "models.bootstrap",
    "Comparison": "api.compare",
    "Crews": "api.crews",
    "Demand": "data.demand",
    "Evidence": "reconciliation.base",
    "Fit": "models.base",
    "Forecast": "api.forecast",
    "History": "models.history",
    "InputError": "errors",
    "Model": "models.base",
    "Monitoring": "api.monitor",
    "Reconciled": "api.reconcile",
    "Reconciler": "reconciliation.base",
    "Review": "api.review",
    "Shocks": "models.base",
    "backtest": "api.backtest",
    "compare": "api.compare",
    "crews": "api.crews",
    "forecast": "api.forecast",
    "from_nixtla": "api.nixtla",
    "load": "api.load",
    "monitor": "api.monitor",
    "read": "api.reading",
    "reconcile": "api.reconcile",
    "review": "api.review",
    "sickness_availability": "api.monitor",
    "to_nixtla": "api.nixtla",
}


def _load(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'hts' has no attribute '{name}'")
    return getattr(import_module(f"hts.{_HOMES[name]}"), name)


if not TYPE_CHECKING:
    # Hidden from type checkers, which would otherwise accept any name.
    __getattr__ = _load


def __dir__() -> list[str]:
    return __all__
