"""What screening reports: a table of all that it found, and warnings and questions about what matters."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace

import pandas as pd

from hts.data.frequency import Frequency
from hts.options.reading import ReadOptions
from hts.questions import Answer, Question
from hts.structure import ALL, Hierarchy

UNKNOWN, KEPT, JOINED = "treated as unknown", "used as recorded", "joined to its successor"
PROBLEMS = "data_problems.csv"
FINDINGS = "findings"
"""The table in which a finished fold or part keeps them."""
_MOST_SPANS, _MOST_WARNINGS = 3, 10
_LEAST_EFFECT = 0.0025
_AS_RECORDED = Answer("The figures are right: from now on, use all figures as recorded", {"as_recorded": True})
_ASKED = {
    "silence": "Were the records lost?",
    "closure": "Has it closed?",
    "no rows": "Were the records lost?",
    "incomplete": "Are more records still to come?",
    "impossible value": "Is that a mistake?",
    "loaded twice": "Is that a mistake?",
    "partial feed": "Were records lost?",
    "backlog": "Were they entered late?",
    "renamed": "Are the two the same?",
}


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
    effect: float = math.nan
    """The share of the series' recent level by which the recorded figures move it; NaN where no forecast is made."""
    share: float = 1.0
    """The series' share of the total."""
    current: bool = True
    """Whether it is new, or among the dates that are scored, and so is warned of however small."""
    rename: str = ""
    """The `--rename` that confirms it."""
    vouched: bool = False
    """Whether the user has said that the figures are right."""


def as_recorded(findings: Sequence[Finding]) -> tuple[Finding, ...]:
    """The same findings, for a run that acts on none."""
    advice = "Leave out --as-recorded to have it mended."
    kept = (each if each.action == KEPT else replace(each, action=KEPT, advice=advice) for each in findings)
    return tuple(replace(each, vouched=True) for each in kept)


def judged(finding: Finding) -> Finding:
    """The same, where its dates are scored or watched, and not forecast from."""
    return replace(finding, effect=math.nan, current=True)


def findings_table(findings: Sequence[Finding]) -> pd.DataFrame:
    return pd.DataFrame(map(asdict, findings))


def findings_in(table: pd.DataFrame) -> list[Finding]:
    return [Finding(**row) for row in table.to_dict("records")]


def problems_table(findings: Sequence[Finding], hierarchy: Hierarchy, dates: pd.DatetimeIndex) -> pd.DataFrame:
    """`data_problems.csv`. `dates` gives an empty table its type of date."""
    keys = hierarchy.key_table.iloc[[each.series for each in findings]].reset_index(drop=True)
    problem = pd.DataFrame({"problem": pd.Series([each.problem for each in findings], dtype="string")})
    types = {"date": dates.dtype, "end": dates.dtype, "recorded": float, "expected": float, "action": "string"}
    rows = [(each.first, each.last, each.recorded, round(each.expected, 1), each.action) for each in findings]
    effects = pd.Series([round(each.effect, 5) for each in findings], dtype=float, name="effect")
    return pd.concat([problem, keys, pd.DataFrame(rows, columns=list(types)).astype(types), effects], axis=1)


def warnings_of(findings: Sequence[Finding], hierarchy: Hierarchy, freq: Frequency) -> list[str]:
    """One for each series and problem that matters, and one line for the rest. That is a warning if any matters."""
    groups = _mattering(findings)
    notes = [_warning(group, hierarchy, freq) for group in groups[:_MOST_WARNINGS]]
    if rest := len(findings) - sum(map(len, groups[:_MOST_WARNINGS])):
        problems = f"{rest:,} {'more ' * bool(notes)}{'problem' if rest == 1 else 'problems'} in the data"
        listed = f"{'is' if rest == 1 else 'are'} only in {PROBLEMS} and `hts check --json`."
        slight = f"{problems}, too old and slight to move a series' recent level by {_LEAST_EFFECT:.2%}, {listed}"
        notes.append(f"Warning: {problems}, of less effect, {listed}" if len(groups) > _MOST_WARNINGS else slight)
    return notes


def questions_of(
    findings: Sequence[Finding], hierarchy: Hierarchy, freq: Frequency, options: ReadOptions
) -> tuple[Question, ...]:
    """One for each warning shown, unless the user has already answered that the figures are right."""
    questions = []
    for group in _mattering(findings)[:_MOST_WARNINGS]:
        if not group[0].vouched:
            said = _suspicion(group, hierarchy, freq)
            text = f"{said[0].upper()}{said[1:]}. {_ASKED[group[0].problem]}"
            answers = _answers(group, hierarchy, freq, options)
            questions.append(Question(text, answers, warning=_warning(group, hierarchy, freq)))
    return tuple(questions)


def _mattering(findings: Sequence[Finding]) -> list[list[Finding]]:
    """By series and problem, the latest first in each. Those that move the most demand lead."""
    groups: dict[tuple[int, str, str], list[Finding]] = {}
    for each in sorted(findings, key=lambda each: each.last, reverse=True):
        groups.setdefault((each.series, each.claim, each.action), []).append(each)
    matter = [
        group for group in groups.values() if any(each.current for each in group) or _effect(group) >= _LEAST_EFFECT
    ]
    return sorted(matter, key=lambda group: -group[0].share * (1 if math.isnan(_effect(group)) else _effect(group)))


def _effect(group: list[Finding]) -> float:
    return sum(each.effect for each in group)


def _suspicion(group: list[Finding], hierarchy: Hierarchy, freq: Frequency) -> str:
    def span(each: Finding) -> str:
        first, last = freq.say(each.first), freq.say(each.last)
        dates = f"{'in' if freq.days > 7 else 'on'} {first}" if first == last else f"from {first} to {last}"
        return f"{dates} ({_figure(each.recorded)} recorded, about {_figure(each.expected)} expected)"

    more = len(group) - _MOST_SPANS
    spans = ", ".join(map(span, group[:_MOST_SPANS])) + (f" and {more:,} earlier times" if more > 0 else "")
    return f"{hierarchy.describe(group[0].series)} {group[0].claim} {spans}"


def _warning(group: list[Finding], hierarchy: Hierarchy, freq: Frequency) -> str:
    return f"Warning: {_suspicion(group, hierarchy, freq)}: {group[0].action}. {_at_stake(group)}{group[0].advice}"


def _at_stake(group: list[Finding]) -> str:
    latest, effect = group[0], _effect(group)
    if math.isnan(effect):
        return ""
    if latest.problem in ("closure", "renamed"):
        return f"It had {_percent(latest.share)} of all demand. "
    total = f", and the total's by {_percent(effect * latest.share)}" if latest.series else ""
    return f"The recorded figures shift its recent level by {_percent(effect)}{total}. "


def _answers(group: list[Finding], hierarchy: Hierarchy, freq: Frequency, options: ReadOptions) -> tuple[Answer, ...]:
    """Each of them ends the question."""
    latest = group[0]
    if latest.rename:
        return Answer("They are the same: join them", {"rename": [*options.rename, latest.rename]}), _AS_RECORDED
    labels = {column: str(hierarchy.keys[column].array[latest.series]) for column in hierarchy.columns}
    keys = {f"{column}_" if column in ("date", "end") else column: label for column, label in labels.items()}
    rows = tuple({**keys, "date": freq.write(each.first), "end": freq.write(each.last)} for each in group)
    if latest.problem != "closure":
        unknown = Answer("Yes: treat those dates as unknown", disregard=rows)
        # Dates with no row have no figures to vouch for.
        return (unknown,) if latest.problem == "no rows" else (unknown, _AS_RECORDED)
    lost = Answer("No, its records were lost: treat those dates as unknown", disregard=rows)
    exclude = [*options.exclude, *(f"{column}={label}" for column, label in labels.items() if label != ALL)]
    # Conditions on two columns would narrow one another.
    if latest.series and len({condition.partition("=")[0] for condition in exclude}) == 1:
        return Answer("It has closed: leave it out, with its history", {"exclude": exclude}), lost
    return lost, _AS_RECORDED


def _percent(share: float) -> str:
    return f"about {_figure(100 * share)}%" if share >= 0.001 else "under 0.1%"


def _figure(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 10 else f"{value:.2g}"
