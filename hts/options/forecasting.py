"""Options of a forecast and of a backtest."""

from dataclasses import dataclass
from typing import Any

from hts.options.declare import Options, option
from hts.options.reconciling import METHODS, OVERRIDES_HELP


@dataclass(frozen=True)
class RunOptions(Options):
    heading = "Randomness and machines"

    seed: int = option(0, "integer", "One seed gives one result.", "N", minimum=0)
    jobs: int | None = option(None, "integer", "Local cores to use; all if omitted.", "N", minimum=1)
    scheduler: str | None = option(None, "text", "Run on the Dask cluster at this address.", "ADDRESS")


@dataclass(frozen=True)
class ForecastOptions(Options):
    heading = "Forecast"

    horizon: int | None = option(
        None,
        "integer",
        "Periods ahead; 84 days, 12 weeks, 12 months or 8 quarters if omitted.",
        "N",
        minimum=1,
    )
    models: tuple[Any, ...] = option(
        (),
        "list",
        "Base models, or 'study' for the Welsh study's four; the recommended set if omitted.",
        "A,B",
    )
    reconcile: tuple[Any, ...] = option(("mint",), "list", f"{METHODS}. Several in a backtest.", "M[,M]")
    paths: int = option(1000, "integer", "Sample paths, shared among the models.", "N", minimum=2)
    totals: tuple[str, ...] = option(
        (), "list", "Also sum each path by week, month or both.", "week,month", choices=("week", "month")
    )


@dataclass(frozen=True)
class PlanningOptions(Options):
    heading = "Planning"

    save_paths: bool = option(False, "switch", "Keep the sample paths, as paths.parquet.")
    service_level: float | None = option(
        None, "number", "The share of periods that capacity must cover.", "P", minimum=0.01, maximum=0.999
    )
    per_unit: float | None = option(
        None, "number", "The demand that one crew or session serves in a period.", "N", minimum=1e-9
    )
    overrides: Any = option(None, "file", OVERRIDES_HELP)


@dataclass(frozen=True)
class BacktestOptions(Options):
    heading = "Backtest"

    folds: int = option(5, "integer", "Forecast origins; the last fold ends on the last date.", "N", minimum=1)
    step: int | None = option(None, "integer", "Periods between origins; the horizon if omitted.", "N", minimum=1)
    score_from: int = option(1, "integer", "The first horizon that counts in scores.csv.", "H", minimum=1)
    window: int | None = option(None, "integer", "Train on the last N periods, not on all.", "N", minimum=1)
    baseline: str | None = option(
        None,
        "text",
        "What skill is measured against; naive, or else the first model, if omitted.",
        "MODEL[/METHOD]",
    )
    save_errors: bool = option(False, "switch", "Keep every forecast error, as errors.parquet.")
