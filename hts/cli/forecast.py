"""`hts forecast`."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from hts.cli.flags import Config, Data, Out, read_data, with_flags
from hts.options.reading import ReadOptions
from hts.options.requests import ForecastRequest

if TYPE_CHECKING:
    from hts.api.forecast import Forecast

_MOST_ROWS = 8


@with_flags(ReadOptions, ForecastRequest)
def forecast(data: Data, out: Out, config: Config = None, **options: Any) -> None:
    """Forecast every series, and write a run folder."""
    import hts
    from hts.cli.terminal import progress_bars
    from hts.output.folder import require_replaceable

    require_replaceable(out)
    demand = read_data(data, config, options)
    with progress_bars() as progress:
        result = hts.forecast(demand, progress=progress, **options)
    finish_forecast(result, out)


def finish_forecast(result: "Forecast", out: Path) -> None:
    from hts.cli.terminal import results, show_notes, show_table

    result.save(out)
    show_notes(result.notes)
    data, settings = result.record["data"], result.record["settings"]
    totals = result.totals("horizon")
    shown = totals[totals["level"].isin(list(data["levels"])[:2])].head(_MOST_ROWS)
    console = results()
    console.print(
        f"Forecast {data['series']:,} series from {totals['date'].iloc[0]:%Y-%m-%d} to "
        f"{totals['last_date'].iloc[0]:%Y-%m-%d} with {', '.join(settings['models'])}, "
        f"reconciled by {settings['reconcile'][0]}.\n"
    )
    names = ["Total", *(shown[data["keys"][0]].iloc[1:] if data["keys"] else [])]
    show_table(
        [f"{data['name']} in all", "expected", "90% from", "to"],
        zip(names, shown["mean"], shown["q05"], shown["q95"], strict=True),
    )
    console.print(f"\nOpen {out / 'report.html'}. The figures are in {out / 'forecasts.csv'}.", soft_wrap=True)
