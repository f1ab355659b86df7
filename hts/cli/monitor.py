"""`hts monitor`."""

from typing import Annotated, Any

import typer

from hts.cli.flags import Config, Data, Out, read_data, with_flags
from hts.options.reading import ReadOptions
from hts.options.requests import MonitorRequest

ALARM_STATUS = 3
_MOST_ROWS = 10


@with_flags(ReadOptions, MonitorRequest)
def monitor(
    data: Data,
    out: Out,
    config: Config = None,
    fail_on_alarm: Annotated[
        bool,
        typer.Option("--fail-on-alarm", help=f"Exit with status {ALARM_STATUS} if the last date has an alarm."),
    ] = False,
    **options: Any,
) -> None:
    """Find where demand is unusually high."""
    import hts
    from hts.cli.terminal import progress_bars, results, show_notes, show_table
    from hts.output.folder import require_replaceable
    from hts.structure import ALL

    require_replaceable(out)
    demand = read_data(data, config, options)
    with progress_bars() as progress:
        result = hts.monitor(demand, progress=progress, **options)
    result.save(out)
    show_notes(result.notes)

    watched, latest, console = result.record["monitor"], result.alarms.tail(_MOST_ROWS), results()
    console.print(
        f"Watched {demand.hierarchy.size:,} series from {watched['first']} to {watched['last']}. Alarms on the "
        f"last date: {watched['latest_alarms']}. "
        f"In all: {len(result.alarms):,}, on {demand.freq.count(watched['alarm_periods'])}.\n"
    )
    if len(latest):
        labels = latest[list(demand.hierarchy.columns)].to_numpy()
        names = [", ".join(label for label in row if label != ALL) or "Total" for row in labels]
        rows = zip(latest["date"].dt.strftime("%Y-%m-%d"), names, latest["observed"], latest["expected"], strict=True)
        show_table(["date", "series", "observed", "expected"], rows, labels=2)
        console.print()
    console.print(f"Open {out / 'report.html'}. The alarms are in {out / 'alarms.csv'}.", soft_wrap=True)
    if fail_on_alarm and watched["latest_alarms"]:
        raise typer.Exit(ALARM_STATUS)
