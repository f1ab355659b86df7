"""`hts forecast`."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from hts.cli.flags import Config, Data, FailOnWarning, Out, exit_if_warned, with_flags
from hts.cli.starting import compute
from hts.options.reading import ReadOptions
from hts.options.requests import ForecastRequest

if TYPE_CHECKING:
    from hts.api.forecast import Forecast

_MOST_ROWS = 8
_FEW_SERIES = 30


@with_flags(ReadOptions, ForecastRequest)
def forecast(
    data: Data, out: Out, config: Config = None, fail_on_warning: FailOnWarning = False, **options: Any
) -> None:
    """Forecast every series, and write a run folder."""
    from hts.execution.checkpoints import checkpoints_for, discard_checkpoints

    _, result = compute("forecast", data, config, options, out, checkpoints=checkpoints_for(out))
    finish_forecast(result, out)
    discard_checkpoints(checkpoints_for(out))
    exit_if_warned(result.notes, fail_on_warning)


def finish_forecast(result: "Forecast", out: Path) -> None:
    from hts.cli.terminal import results, show_notes, show_table
    from hts.data.frequency import Frequency
    from hts.output.parts import stored_as
    from hts.output.wording import series_names

    out = result.save(out)
    show_notes(result.notes)
    data, settings = result.record["data"], result.record["settings"]
    run = result._abridged
    totals = run.tables["report/totals_horizon.parquet"]
    shown = totals[totals["level"].isin(list(data["levels"])[:2])].head(_MOST_ROWS)
    if data["series"] <= _FEW_SERIES and "*" not in [*data["levels"]][-1]:
        shown = totals
    first, last = map(Frequency(data["freq"]).say, totals[["date", "last_date"]].iloc[0])
    console = results()
    console.print(
        f"Forecast {data['series']:,} series from {first} to {last} "
        f"with {', '.join(settings['models'])}, "
        f"reconciled by {settings['reconcile'][0]}.\n"
    )
    names = ["Total", *series_names(shown, run.keys)[1:]]
    show_table(
        [f"{data['name']} in all", "expected", "90% from", "to"],
        zip(names, shown["mean"], shown["q05"], shown["q95"], strict=True),
    )
    if (scenarios := run.tables.get("scenarios.csv")) is not None:
        means = scenarios.query("level == 'total'").groupby("scenario", observed=True)["mean"].sum()
        console.print()
        show_table(
            ["scenario", "expected", "change"], zip(means.index, means, means - totals["mean"].iloc[0], strict=True)
        )
    figures = out / stored_as(result.record, "forecasts.csv")
    console.print(f"\nOpen {out / 'report.html'}. The figures are in {figures}.", soft_wrap=True)
