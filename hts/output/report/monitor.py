"""The monitoring report: what is unusual now, and what has been."""

from hts.jobs.run import Run
from hts.output.report.packing import Section, distinct_series, labels, panel
from hts.output.wording import series_names

_MOST_LISTED = 300


def monitor_section(run: Run) -> Section:
    keys, watched = run.keys, run.tables["report/monitor.parquet"]
    series = labels(distinct_series(watched, keys), keys)
    every = run.tables["alarms.csv"]
    # The first release raised alarms only for rises.
    alarms = every.assign(direction=every.get("direction", "rise")).iloc[::-1].head(_MOST_LISTED)

    position = {tuple(row): index for index, row in enumerate(series)}
    listed = [
        {"name": name, "series": position[tuple(row)], "alarm": alarm}
        for name, row, alarm in zip(
            series_names(alarms, keys), labels(alarms, keys), alarms.to_dict("records"), strict=True
        )
    ]
    columns = ["observed", "sickness", "expected", "lower", "upper", "alarm"]
    data = {
        "series": series,
        "watched": panel(watched, len(series), columns),
        "first": listed[0]["series"] if listed else 0,
    }
    record = run.record["monitor"]
    words = {
        "alarms": listed,
        "alarm_count": len(every),
        "alarm_periods": every["date"].nunique(),
        "latest": record["latest_alarms"] + record.get("latest_falls", 0),
        "watched": record,
    }
    return words, data
