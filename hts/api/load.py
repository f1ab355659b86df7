"""`hts.load`."""

from pathlib import Path
from typing import Any

import hts
from hts.errors import InputError
from hts.output.folder import load_run

_RESULTS = {
    "forecast": "Forecast",
    "crews": "Crews",
    "backtest": "Backtest",
    "monitor": "Monitoring",
    "reconcile": "Reconciled",
    "review": "Review",
    "compare": "Comparison",
}


def load(folder: str | Path) -> Any:
    """The result that wrote a run folder: a `Forecast`, a `Backtest` and so on, with all of its tables."""
    run = load_run(Path(folder), wanted=lambda _: True)
    if (kind := run.record["kind"]) not in _RESULTS:
        raise InputError(f"{folder} holds a '{kind}' run, from a newer hts. Upgrade hts to open it.")
    return getattr(hts, _RESULTS[kind])(run)
