"""What screening reports."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import pandas as pd

from hts.data.frequency import Frequency
from hts.structure import Hierarchy

UNKNOWN, KEPT, JOINED = "treated as unknown", "used as recorded", "joined to its successor"
PROBLEMS = "data_problems.csv"
COLUMNS = ("date", "end", "recorded", "expected", "action")
_MOST_SPANS, _MOST_WARNINGS = 3, 10


@dataclass(frozen=True)
class Finding:
    problem: str
    """Its kind, as `data_problems.csv` names it."""
    series: int
    first: pd.Timestamp
    last: pd.Timestamp
    recorded: float
    expected: float
    """Like `recorded`, a sum over the periods from `first` to `last`."""
    claim: str
    """What is suspected, to follow the series' name."""
    action: str = UNKNOWN
    advice: str = "If the figures are right, pass --as-recorded."


def as_recorded(findings: Sequence[Finding]) -> tuple[Finding, ...]:
    """The same findings, for a run that acts on none."""
    advice = "Leave out --as-recorded to have it mended."
    return tuple(each if each.action == KEPT else replace(each, action=KEPT, advice=advice) for each in findings)


def problems_table(findings: Sequence[Finding], hierarchy: Hierarchy, dates: pd.DatetimeIndex) -> pd.DataFrame:
    """`data_problems.csv`. `dates` gives an empty table its type of date."""
    keys = hierarchy.key_table.iloc[[each.series for each in findings]].reset_index(drop=True)
    problem = pd.DataFrame({"problem": pd.Series([each.problem for each in findings], dtype="string")})
    rows = [(each.first, each.last, each.recorded, round(each.expected, 1), each.action) for each in findings]
    types = dict(zip(COLUMNS, (dates.dtype, dates.dtype, float, float, "string"), strict=True))
    return pd.concat([problem, keys, pd.DataFrame(rows, columns=COLUMNS).astype(types)], axis=1)


def warnings_of(findings: Sequence[Finding], hierarchy: Hierarchy, freq: Frequency) -> list[str]:
    """One for each series and problem, the latest first, since those move a forecast most."""
    groups: dict[tuple[int, str, str], list[Finding]] = {}
    for each in sorted(findings, key=lambda each: each.last, reverse=True):
        groups.setdefault((each.series, each.claim, each.action), []).append(each)
    warnings = [_warning(group, hierarchy, freq) for group in list(groups.values())[:_MOST_WARNINGS]]
    if (more := len(groups) - _MOST_WARNINGS) > 0:
        warnings.append(f"Warning: {more:,} older problems are only in data_problems.csv and `hts check --json`.")
    return warnings


def _warning(group: list[Finding], hierarchy: Hierarchy, freq: Frequency) -> str:
    def span(each: Finding) -> str:
        first, last = freq.write(each.first), freq.write(each.last)
        dates = f"on {first}" if first == last else f"from {first} to {last}"
        return f"{dates} ({_figure(each.recorded)} recorded, about {_figure(each.expected)} expected)"

    latest, more = group[0], len(group) - _MOST_SPANS
    spans = ", ".join(map(span, group[:_MOST_SPANS])) + (f" and {more:,} earlier times" if more > 0 else "")
    return f"Warning: {hierarchy.describe(latest.series)} {latest.claim} {spans}: {latest.action}. {latest.advice}"


def _figure(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 10 else f"{value:.2g}"
