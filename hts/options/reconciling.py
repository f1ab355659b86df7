"""Options of reconciliation."""

from dataclasses import dataclass
from typing import Any

from hts.options.declare import Options, option

METHODS = (
    "mint, mint-sample, mint-factor, ols, wls-struct, wls-var, bottom-up, top-down, middle-out, erm or own-covariance"
)
OVERRIDES_HELP = "Means to hold: keys, date, and a value or a percent."


@dataclass(frozen=True)
class ReconcileOptions(Options):
    heading = "Single reconciliation methods"

    middle_level: str | None = option(
        None, "text", "middle-out: the level to keep; the first below the total if omitted.", "LEVEL"
    )
    factors: int = option(3, "integer", "mint-factor: the common factors to keep unshrunk.", "N", minimum=1)
    covariance: Any = option(None, "file", "own-covariance: key columns, then a column for each row.")


@dataclass(frozen=True)
class BaseForecastOptions(Options):
    heading = "Base forecasts"

    structure: str | None = option(None, "text", "Column names: / nests and * crosses.", "FORMULA")
    history: Any = option(None, "file", "Keys, date, actual and fitted, for every series.")
    reconcile: tuple[Any, ...] = option(("mint",), "list", f"{METHODS}.", "M")
    overrides: Any = option(None, "file", OVERRIDES_HELP)
    allow_negative: bool = option(False, "switch", "Leave negative results as they are.")
    seed: int = option(0, "integer", "For rounding paths to whole numbers.", "N", minimum=0)
