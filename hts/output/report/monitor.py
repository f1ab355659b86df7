"""The monitoring report: what is unusual now, and what has been."""

from hts.jobs.run import Run
from hts.output.figures.episodes import episode_table, episodes
from hts.output.report.packing import Section, distinct_series, labels, panel

_MOST_LISTED = 300


def monitor_section(run: Run) -> Section:
    watched, found = run.tables["report/monitor.parquet"], episodes(run)
    series, listed = labels(distinct_series(watched, run.keys), run.keys), found.head(_MOST_LISTED)
    columns = ["observed", "sickness", "expected", "lower", "upper", "alarm"]
    places = listed["series"].tolist()
    data = {"series": series, "watched": panel(watched, len(series), columns), "first": places[0] if places else 0}
    words = {
        "episodes": episode_table(listed, run),
        "places": places,
        "episode_count": len(found),
        "alarm_periods": run.tables["alarms.csv"]["date"].nunique(),
        "latest": found["name"][found["ongoing"]].tolist(),
        "watched": run.record["monitor"],
    }
    return words, data
