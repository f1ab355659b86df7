"""The five questions that a pack opens with, answered in plain words."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from hts.output.figures.outlook import against_last_year, whole_periods
from hts.output.figures.staffing import pool_table
from hts.output.pack.results import Results
from hts.output.wording import change, counted, figure, frequency_of, percent, period, series_names, signed, span
from hts.screening.finding import PROBLEMS

_MOST_ITEMS = 3
_LONGEST_ITEM = 150
_LITTLE, _NOTHING = 0.005, 0.0005


class Answer(NamedTuple):
    headline: str
    sentences: list[str]
    tone: str = ""
    """`alarmed` if it calls for action, and `unknown` if the week cannot say."""


def answers_of(results: Results) -> dict[str, Answer]:
    """By question."""
    last = "last week's" if results.freq.days <= 7 else "the last"
    return {
        "What to expect": _expected(results),
        f"How {last} forecast did": _reviewed(results),
        "What changed": _changed(results),
        "What needs attention": _attention(results),
        "Where the roster is short": _roster(results),
    }


def outlook_sentence(row: pd.Series) -> str:
    """For a row of `Results.series`."""
    against = "" if np.isnan(row["ratio"]) else f"That is {_against_last_year(row['ratio'])}. "
    return f"{against}It will most likely be between {figure(row['q05'])} and {figure(row['q95'])}."


def miss(expected: float, actual: float) -> str:
    if abs(expected - actual) <= _NOTHING * abs(actual):
        return "on the mark"
    if expected <= 0 or actual <= 0:
        return f"{figure(abs(expected - actual))} too {'high' if expected > actual else 'low'}"
    return f"{abs(expected / actual - 1):.1%} too {'high' if expected > actual else 'low'}"


def _against_last_year(ratio: float) -> str:
    return "the same as last year" if abs(ratio - 1) < _NOTHING else f"{change(ratio)} than last year"


def _expected(results: Results) -> Answer:
    run, freq, total = results.forecast, results.freq, results.series.iloc[0]
    whole, sentences = run.tables["report/totals_horizon.parquet"].iloc[0], [outlook_sentence(total)]
    periods = run.tables["forecasts.csv"].head(run.record["settings"]["horizon"])[whole_periods(run)]
    if results.horizon != results.soon.dates:
        last_year = against_last_year(run).iloc[0]
        comparable = last_year["periods"] == whole_periods(run).sum() and not np.isnan(last_year["ratio"])
        against = f", {_against_last_year(last_year['ratio'])}" if comparable else ""
        sentences.append(f"For {results.horizon}, expect {figure(whole['mean'])} in all{against}.")
    if len(periods) > 1:
        busiest = periods.loc[periods["mean"].idxmax()]
        when = f"{busiest['date']:%A} " * (freq.name == "day") + span(busiest["date"], busiest["date"], freq)
        sentences.append(f"The busiest {freq.noun} is {when}, with {figure(busiest['mean'])}.")
    dates = results.soon.dates if freq.days > 7 else re.sub(r" \d{4}", "", results.soon.dates)
    return Answer(f"{figure(total['mean'])} for {dates}", sentences)


def _reviewed(results: Results) -> Answer:
    if results.review is None or results.reviewed is None:
        why = "No earlier forecast covers these data. The next pack will set this one against what happens."
        return Answer("Too early to say", [why], "unknown")
    rows, freq = results.reviewed[results.reviewed["level"] == "total"], frequency_of(results.review.record)
    if rows.empty:
        return Answer("It cannot be scored", ["What happened on its dates is unknown, wholly or in part."], "unknown")
    expected, actual, (first, last) = rows["mean"].sum(), rows["actual"].sum(), rows["date"].iloc[[0, -1]]
    dates = span(first, last, freq)
    sentences = [f"It expected {figure(expected)} for {dates}, and there were {figure(actual)}."]
    if len(rows) > 1:
        typical = (rows["mean"] - rows["actual"]).abs().mean()
        share = f" ({percent(typical * len(rows) / actual)})" if actual > 0 else ""
        sentences.append(
            f"A typical {freq.noun} was off by {figure(typical)}{share}, and {rows['inside'].sum()} of "
            f"{len(rows):,} fell within the 90% range."
        )
    else:
        sentences.append(f"That is {'within' if rows['inside'].all() else 'outside'} its 90% range.")
    if (results.review.tables[PROBLEMS]["end"] >= first).any():
        sentences.append("Some of what was recorded looks suspect: see the warnings.")
    return Answer(miss(expected, actual).capitalize(), sentences)


def _changed(results: Results) -> Answer:
    if results.changes is None:
        return Answer("Nothing to compare yet", ["No earlier forecast shares a date with this one."], "unknown")
    total, freq = results.series.iloc[0], frequency_of(results.changes.record)
    before, after = total["before"], total["after"]
    first, last = results.changes.record["dates"]
    dates = span(first, last, freq)
    sentences = [f"For {dates}, the forecast went from {figure(before)} to {figure(after)}."]
    if len(moves := results.areas["change"].dropna()) and moves.any():
        area = results.areas.loc[moves.abs().idxmax()]
        sentences.append(f"{area['name']} moved most: {signed(area['change'])}.")
    differences = results.changes.tables["differences.csv"]
    for *_, old, new in differences[differences["name"].str.startswith("revised history")].to_numpy():
        sentences.append(f"Past figures were revised by {signed(float(new) - float(old))} in all.")
    if abs(after - before) <= _LITTLE * abs(before):
        return Answer("Little change", sentences)
    size = f"{abs(after / before - 1):.1%}" if before > 0 else figure(abs(after - before))
    return Answer(f"{'Up' if after > before else 'Down'} {size}", sentences)


def _attention(results: Results) -> Answer:
    """The first of each kind, and then more of the first kind, as far as there is room."""
    found = {"alarm": _alarms(results), "warning": list(map(_gist, results.warnings))}
    counts = [counted(len(items), kind) for kind, items in found.items() if items]
    if results.review and len(strays := results.review.tables["out_of_range.csv"]):
        counts.append(f"{len(strays):,} series off course")
        name, row = series_names(strays.head(1), results.review.keys)[0], strays.iloc[0]
        found["stray"] = [f"{name} has run {row['direction']} its forecasts more often than chance allows."]
    unwatched = ["Alarms were not looked for: the notes say why."] * (results.alarms is None)
    if not counts:
        quiet = "The data raised no warning." if unwatched else "No alarm was raised, and the data raised no warning."
        return Answer("Nothing found" if unwatched else "Nothing", [quiet, *unwatched])
    ranked = sorted(((rank, text) for items in found.values() for rank, text in enumerate(items)), key=lambda x: x[0])
    return Answer(", ".join(counts), [text for _, text in ranked[:_MOST_ITEMS]] + unwatched, "alarmed")


def _alarms(results: Results) -> list[str]:
    if results.alarms is None or results.recent_alarms is None:
        return []
    freq = frequency_of(results.alarms.record)
    return [
        f"{each['name']}: a {each['direction']}, with {figure(each['observed'])} against {figure(each['expected'])} "
        f"expected for {span(each['first'], each['last'], freq)}{', and still on' * each['ongoing']}."
        for each in results.recent_alarms.sort_values(["ongoing", "size"], ascending=False).to_dict("records")
    ]


def _gist(warning: str) -> str:
    """Its first sentence, cut short if need be. The whole of it stands further down."""
    first = re.sub(r" \([^()]* expected\)", "", warning.partition(". ")[0]).removesuffix(".")
    return f"{first}." if len(first) <= _LONGEST_ITEM else first[:_LONGEST_ITEM].rsplit(" ", 1)[0] + " …"


def _roster(results: Results) -> Answer:
    if (run := results.crews) is None:
        why = "With calls by the hour, give job times and a roster, and each pack will judge it."
        return Answer("No roster was given", [why], "unknown")
    (one, many), whole, pools = run.record["crews"]["unit"], pool_table(run).iloc[0], run.tables["pools.csv"]
    hours = run.tables["crews.csv"]["date"]
    freq = frequency_of(run.record["by_the_hour"])
    dates = span(hours.iloc[0], hours.iloc[-1], freq)
    on_time = f"{percent(whole['On time, %'] / 100)} of jobs should be on time."
    if not run.record["crews"]["judged"]:
        hours_of = {name: figure(total) for name, total in pools.filter(like="_hours").sum().items()}
        shifts = f", and the planned shifts give {hours_of['rostered_hours']}" if "rostered_hours" in pools else ""
        verb = "fit the budget" if run.record["crews"].get("target") == "budget" else "are needed"
        lowest = f"In the worst hour, that is {percent(pools['worst_on_time'].min(), 0)}."
        sentences = [f"{hours_of['needed_hours']} {one} hours {verb} for {dates}{shifts}.", on_time, lowest]
        return Answer(f"No roster was given, so {many} were planned", sentences)
    if (short := run.tables["shortfalls.csv"]).empty:
        return Answer("Nowhere", [f"It covers the need in every hour of {dates}.", on_time])
    sentences = [f"It lacks {figure(short['short'].sum())} {one} hours in all for {dates}, and {on_time}"]
    if len(pools) > 1:
        most = pools.loc[[pools["hours_short"].idxmax()]]
        sentences.append(
            f"{series_names(most, run.keys)[0]} is short most often, in {most['hours_short'].sum():,} hours."
        )
    worst = short.sort_values(["on_time", "short"], ascending=[True, False]).head(1)
    where, row = f" in {series_names(worst, run.keys)[0]}" * (len(pools) > 1), worst.iloc[0]
    sentences.append(
        f"The worst hour is {row['date']:%a} {period(row['date'], freq)}{where}: "
        f"{figure(row['short'])} short, with {percent(row['on_time'], 0)} on time."
    )
    somewhere = f", in {(pools['hours_short'] > 0).sum()} of {len(pools):,} pools" * (len(pools) > 1)
    return Answer(f"Short in {short['date'].nunique():,} of {hours.nunique():,} hours{somewhere}", sentences, "alarmed")
