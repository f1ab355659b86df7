"""Options that tune reconciliation."""

from dataclasses import dataclass

from hts.options.declare import Options


@dataclass(frozen=True)
class ReconcileOptions(Options):
    heading = "Reconciliation"


@dataclass(frozen=True)
class BaseForecastOptions(Options):
    heading = "Base forecasts"
