"""The monitoring report: what is high now, and what has been."""

from hts.jobs.run import Run
from hts.output.report.packing import Section, distinct_series, labels, panel
from hts.output.wording import series_names

_MOST_LISTED = 300


def monitor_section(run: Run) -> Section:
    keys, watched = run.record["data"]["keys"], run.tables["report/monitor.parquet"]
    series = labels(distinct_series(watched, keys), keys)
    alarms = run.tables["alarms.csv"].iloc[::-1].head(_MOST_LISTED)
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
    return {"alarms": listed, "alarm_count": len(run.tables["alarms.csv"]), "watched": run.record["monitor"]}, data
