"""The comparison report: what moved between two forecasts, and what differed."""

from itertools import islice
from typing import Any

import pandas as pd

from hts.data.frequency import Frequency
from hts.jobs.run import Run
from hts.output.figures.crew_changes import changes_by_hour, changes_by_pool
from hts.output.report.packing import Section, distinct_series, labels, panel
from hts.output.wording import frequency_of, period, up_to, without_offsets

_DIGEST_SHOWN = 8
_MOST_POOLS = 30
_FACTS = {"start": "The data start", "end": "The data end", "series": "Series", "levels": "Series by level"}


def compare_section(run: Run) -> Section:
    keys, drawn = run.keys, run.tables["report/changes.parquet"]
    series = distinct_series(drawn, keys)
    data = {
        "series": labels(series, keys),
        "levels": series["level"].tolist(),
        "changes": panel(drawn, len(series), ["before", "after", "q05", "q95"]),
    }
    words = {
        "shown": len(series),
        "levels": list(series["level"].unique()),
        "differences": differences_in_words(run.tables["differences.csv"], run),
        "crews": _crews(run) if "crew_changes" in run.record else None,
    }
    return words, data


def _crews(run: Run) -> dict[str, Any]:
    by_hour = dict(islice(changes_by_hour(run).items(), _MOST_POOLS))
    whole = run.tables["crew_changes_by_pool.csv"].iloc[0].to_dict()
    return run.record["crew_changes"] | {"whole": whole, "pools": changes_by_pool(run), "by_hour": by_hour}


def differences_in_words(differences: pd.DataFrame, run: Run) -> list[tuple[str, str, str]]:
    rows = differences.astype(object).fillna("").astype(str).to_numpy()
    return [_in_words(frequency_of(run.record), *row) for row in rows]


def _in_words(freq: Frequency, kind: str, name: str, before: str, after: str) -> tuple[str, str, str]:
    if kind == "data" and name in ("start", "end"):
        word = period if name == "start" else up_to
        before, after = word(before, freq), word(after, freq)
    if kind == "inputs":
        old, new = (f"contents {digest[:_DIGEST_SHOWN]}" if digest else "not read" for digest in (before, after))
        return f"The file {name}", old, new
    titles = {"data": _FACTS.get(name, name.capitalize()), "settings": f"--{name.replace('_', '-')}"}
    return titles.get(kind, f"The version of {name}"), without_offsets(before) or "–", without_offsets(after) or "–"
