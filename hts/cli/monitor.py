"""`hts monitor`."""

from typing import Annotated, Any

import typer

from hts.cli.flags import ALARM_STATUS, Config, Data, FailOnWarning, Out, exit_if_warned, with_flags
from hts.cli.starting import compute
from hts.options.reading import ReadOptions
from hts.options.requests import MonitorRequest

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
    fail_on_warning: FailOnWarning = False,
    **options: Any,
) -> None:
    """Find where demand is unusually high or low."""
    from hts.cli.terminal import results, show_notes, show_table
    from hts.output.figures.episodes import episode_table, episodes

    demand, result = compute("monitor", data, config, options, out)
    out = result.save(out)
    show_notes(result.notes)

    run = result._computed
    watched, found, console, say = run.record["monitor"], episodes(run), results(), demand.freq.say
    alarmed = watched["latest_alarms"] + watched["latest_falls"]
    console.print(
        f"Watched {demand.hierarchy.size:,} series from {say(watched['first'])} to {say(watched['last'])}. Alarms on "
        f"the last date: {alarmed}. "
        f"In all: {len(result.alarms):,}, on {demand.freq.count(result.alarms['date'].nunique())}.\n"
    )
    if len(latest := found.head(_MOST_ROWS)[::-1]):
        when = episode_table(latest, run)["When"]
        figures = ["direction", "observed", "expected"]
        rows = zip(when, latest["name"], *(latest[name] for name in figures), strict=True)
        show_table(["episode", "series", *figures], rows, labels=3)
        console.print()
    console.print(f"Open {out / 'report.html'}. The alarms are in {out / 'alarms.csv'}.", soft_wrap=True)
    if fail_on_alarm and alarmed:
        raise typer.Exit(ALARM_STATUS)
    exit_if_warned(result.notes, fail_on_warning)
