"""Options of a forecast and of a backtest."""

from typing import Any

from hts.errors import InputError
from hts.options.declare import File, Items, Names, Option, Options, Plain, flag
from hts.options.lengths import Length, Month, MonthOfYear, Periods
from hts.options.reconciling import METHODS, OVERRIDES_HELP


class MachineOptions(Options):
    heading = "Randomness and machines"

    jobs: Plain[int | None] = Option(None, "integer", "Local cores to use; all if omitted.", "N", minimum=1)
    scheduler: Plain[str | None] = Option(None, "text", "Run on the Dask cluster at this address.", "ADDRESS")
    worker_wait: Plain[float] = Option(
        300, "number", "Give up after this long with no Dask worker.", "SECONDS", minimum=1
    )


class RunOptions(MachineOptions):
    seed: Plain[int] = Option(0, "integer", "One seed gives one result.", "N", minimum=0)


class PartOptions(Options):
    heading = RunOptions.heading

    split_by: Plain[str | None] = Option(
        None, "text", "Work through a large job one label of this key at a time, in flat memory.", "KEY"
    )


class ForecastOptions(Options):
    heading = "Forecast"

    horizon: Length = Periods(
        None,
        "text",
        "Periods ahead, or a span such as 48h, 28d, 12w or 18m (months). If omitted: 28 days of hours, 84 days, "
        "12 weeks, 12 months or 8 quarters.",
        "N",
    )
    models: Items = Option(
        (),
        "list",
        "Base models, or 'study' for the Welsh study's four; the recommended set if omitted.",
        "A,B",
    )
    reconcile: Items = Option(("mint",), "list", f"{METHODS}. Several in a backtest.", "M[,M]")
    paths: Plain[int] = Option(1000, "integer", "Sample paths, shared among the models.", "N", minimum=2)
    totals: Names = Option(
        (),
        "list",
        "Also sum each path by day, week, month, quarter, year or shift; the last needs --shifts.",
        "day,week",
        choices=("day", "week", "month", "quarter", "year", "shift"),
    )
    year_start: Month = MonthOfYear(
        1, "text", "The first month of the financial year and of its quarters, such as April.", "MONTH"
    )


class Share(Option[float | None, float | None]):
    """A target for a share, which chance puts out of reach if it is all."""

    def checked(self, given: float | None) -> float | None:
        if isinstance(given, int | float) and self.maximum is not None and given > self.maximum:
            raise InputError(
                f"{flag(self.name)} takes at most {self.maximum}, not {given!r}. A target of every job or period is "
                "unreachable, since chance can exceed any capacity. Give a share, such as 0.9 for 90%."
            )
        return super().checked(given)


class CapacityOptions(Options):
    heading = "Planning"

    service_level: Plain[float | None] = Share(
        None,
        "number",
        "The share of periods that capacity must cover; or, with --job-minutes, of jobs on time (0.9).",
        "P",
        minimum=0.01,
        maximum=0.999,
    )
    per_unit: Plain[float | None] = Option(
        None, "number", "The demand that one crew or session serves in a period.", "N", minimum=1e-9
    )

    def require_service_level(self) -> None:
        if self.per_unit is not None and self.service_level is None:
            raise InputError("--per-unit needs --service-level, such as --service-level 0.9.")


class PlanningOptions(CapacityOptions):
    save_paths: Plain[bool] = Option(False, "switch", "Keep the sample paths, as paths.parquet.")
    parquet: Plain[bool] = Option(False, "switch", "Write the long tables as folders of Parquet parts, not as CSV.")
    overrides: File = Option(None, "file", OVERRIDES_HELP)
    scenario: File = Option(
        None, "file", "What-ifs: scenario, keys, date, end, percent, add, temperature or job_minutes."
    )
    all_components: Plain[bool] = Option(False, "switch", "List every series in components.csv, even in a large job.")


class BacktestOptions(Options):
    heading = "Backtest"

    folds: Plain[int] = Option(5, "integer", "Forecast origins; the last fold ends on the last date.", "N", minimum=1)
    step: Length = Periods(None, "text", "Periods between origins, or a span such as 7d; the horizon if omitted.", "N")
    score_from: Plain[int] = Option(1, "integer", "The first horizon that counts in scores.csv.", "H", minimum=1)
    window: Length = Periods(None, "text", "Train on the last N periods, or a span such as 52w, not on all.", "N")
    baseline: Plain[Any] = Option(
        None,
        "source",
        "What skill is measured against: any model, or a file of your own past forecasts. If omitted, the six-week "
        "average, or last year's month or quarter.",
        "MODEL[/METHOD]|FILE",
    )
    save_errors: Plain[bool] = Option(False, "switch", "Keep every forecast error, as errors.parquet.")
