"""Coherent probabilistic forecasts of emergency-service demand.

demand = hts.read("incidents.csv", structure="control/health_board*priority*nature")
hts.forecast(demand, horizon=84, holidays="GB-WLS").summary()
hts.backtest(demand, horizon=84, folds=10, step=42).scores
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from hts.kernel_cache import provide_kernel_cache

if TYPE_CHECKING:
    # isort: off
    from hts.api.backtest import Backtest as Backtest, backtest as backtest
    from hts.api.compare import Comparison as Comparison, compare as compare
    from hts.api.crews import Crews as Crews, crews as crews
    from hts.api.forecast import Forecast as Forecast, forecast as forecast
    from hts.api.load import load as load
    from hts.api.monitor import (
        Monitoring as Monitoring,
        monitor as monitor,
        sickness_availability as sickness_availability,
    )
    from hts.api.nixtla import from_nixtla as from_nixtla, to_nixtla as to_nixtla
    from hts.api.reading import read as read
    from hts.api.reconcile import Reconciled as Reconciled, reconcile as reconcile
    from hts.api.review import Review as Review, review as review
    from hts.api.summing import from_summing as from_summing
    from hts.api.week import Week as Week, week as week
    from hts.data.demand import Demand as Demand
    from hts.errors import InputError as InputError
    from hts.models.base import Fit as Fit, Model as Model, Shocks as Shocks
    from hts.models.boosted.model import Boosted as Boosted
    from hts.models.bootstrap import Bootstrap as Bootstrap
    from hts.models.history import History as History
    from hts.reconciliation.base import Evidence as Evidence, Reconciler as Reconciler

__version__ = "0.2.0"

provide_kernel_cache()

# Imported on first use, so that `hts --help` loads no numerical library.
_EXPORTS = {
    "api.backtest": ["Backtest", "backtest"],
    "api.compare": ["Comparison", "compare"],
    "api.crews": ["Crews", "crews"],
    "api.forecast": ["Forecast", "forecast"],
    "api.load": ["load"],
    "api.monitor": ["Monitoring", "monitor", "sickness_availability"],
    "api.nixtla": ["from_nixtla", "to_nixtla"],
    "api.reading": ["read"],
    "api.reconcile": ["Reconciled", "reconcile"],
    "api.review": ["Review", "review"],
    "api.summing": ["from_summing"],
    "api.week": ["Week", "week"],
    "data.demand": ["Demand"],
    "errors": ["InputError"],
    "models.base": ["Fit", "Model", "Shocks"],
    "models.boosted.model": ["Boosted"],
    "models.bootstrap": ["Bootstrap"],
    "models.history": ["History"],
    "reconciliation.base": ["Evidence", "Reconciler"],
}
_HOMES = {name: home for home, names in _EXPORTS.items() for name in names}


def _load(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'hts' has no attribute '{name}'")
    return getattr(import_module(f"hts.{_HOMES[name]}"), name)


if not TYPE_CHECKING:
    # Hidden from type checkers, which read the imports above and would otherwise accept any name.
    __getattr__, __all__ = _load, sorted(_HOMES)


def __dir__() -> list[str]:
    return sorted(_HOMES)
