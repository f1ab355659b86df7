"""The comparison report: what moved between two forecasts, and what differed."""

from hts.jobs.run import Run
from hts.output.report.packing import Section, distinct_series, labels, panel

_DIGEST_SHOWN = 8
_FACTS = {"start": "The data start", "end": "The data end", "series": "Series", "levels": "Series by level"}


def compare_section(run: Run) -> Section:
    keys, drawn = run.keys, run.tables["report/changes.parquet"]
    series = distinct_series(drawn, keys)
    differences = run.tables["differences.csv"].astype(object).fillna("").astype(str)
    data = {
        "series": labels(series, keys),
        "levels": series["level"].tolist(),
        "changes": panel(drawn, len(series), ["before", "after", "q05", "q95"]),
    }
    words = {
        "shown": len(series),
        "levels": list(series["level"].unique()),
        "differences": [_in_words(*row) for row in differences.to_numpy()],
    }
    return words, data


def _in_words(kind: str, name: str, before: str, after: str) -> tuple[str, str, str]:
    if kind == "inputs":
        old, new = (f"contents {digest[:_DIGEST_SHOWN]}" if digest else "not read" for digest in (before, after))
        return f"The file {name}", old, new
    titles = {"data": _FACTS.get(name, name.capitalize()), "settings": f"--{name.replace('_', '-')}"}
    return titles.get(kind, f"The version of {name}"), before or "–", after or "–"
