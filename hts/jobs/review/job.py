"""Stored forecasts against what has happened since."""

from collections.abc import Iterable
from dataclasses import replace

from hts.data.context import Context
from hts.data.demand import Demand
from hts.engine.cleaning import clean_whole
from hts.errors import InputError
from hts.execution.progress import Stopwatch
from hts.jobs.review.outcome import Outcome, outcome_of
from hts.jobs.review.tables import Aligned, tabulate
from hts.jobs.run import Run, demand_record, describe_structure
from hts.jobs.stored import StoredForecast
from hts.reading.inputs.calendar import read_calendar
from hts.screening.finding import PROBLEMS, Finding, judged, problems_table, warnings_of


def run_review(forecasts: Iterable[StoredForecast], demand: Demand) -> Run:
    """`forecasts` are taken one at a time, so only one's paths are ever in memory."""
    stopwatch, say = Stopwatch(), demand.freq.say
    outcomes, unscored, marks, holidays = [], [], dict[str, bool](), None
    with stopwatch.timing("elapsed"):
        for stored in forecasts:
            if outcome := outcome_of(stored, demand):
                outcomes.append(outcome)
                holidays = stored.run.record["settings"]["holidays"] or holidays
                marks |= {mark: True for mark in ("made_up", "look_ahead") if stored.run.record.get(mark)}
            else:
                unscored.append(f"{stored.name} forecasts {say(stored.dates[0])} to {say(stored.dates[-1])}")
        if not outcomes:
            raise InputError(
                f"There is nothing to review: the data run from {say(demand.dates[0])} to "
                f"{say(demand.dates[-1])}, and {unscored[-1]}. Give data that hold some of those dates."
            )
        _require_one_series_of_runs(outcomes)
        aligned = Aligned(outcomes)
        findings = _suspect(demand, holidays, aligned.outcomes)
        tables = tabulate(aligned) | {PROBLEMS: problems_table(findings, demand.hierarchy, demand.dates)}

    outcomes = aligned.outcomes
    notes = warnings_of(findings, demand.hierarchy, demand.freq) + [note for each in outcomes for note in each.notes]
    notes += [f"{each}, which the data do not reach, so it is left out." for each in unscored]
    settings = {"runs": [each.name for each in outcomes], "horizon": max(len(each.dates) for each in outcomes)}
    record = demand_record("review", demand, settings, {}, notes, stopwatch)
    shape = describe_structure(aligned.hierarchy, demand.dates)
    record["data"] |= {name: value for name, value in shape.items() if name not in ("start", "end")}
    return Run(record | marks | {"origins": [demand.freq.write(each.origin) for each in outcomes]}, tables)


def _suspect(demand: Demand, holidays: str | None, outcomes: list[Outcome]) -> list[Finding]:
    """What screening finds among the reviewed dates. They are scored as they stand, as in a backtest."""
    first, last = outcomes[0].dates[0].date(), max(each.dates[-1] for each in outcomes).date()
    found = clean_whole(demand, Context(read_calendar(holidays, None))).findings
    advice = "If it is wrong, correct it or leave it out with --disregard."
    return [
        replace(judged(each), action="scored as recorded", advice=advice)
        for each in found
        if each.last.date() >= first and each.first.date() <= last
    ]


def _require_one_series_of_runs(outcomes: list[Outcome]) -> None:
    by_origin = {each.origin: each for each in outcomes}
    for each in outcomes:
        if (other := by_origin[each.origin]) is not each:
            raise InputError(f"{each.name} and {other.name} were made from the same origin. Review them one by one.")
        if each.hierarchy.formula != outcomes[0].hierarchy.formula:
            raise InputError(f"{each.name} and {outcomes[0].name} have different structures. Review them one by one.")
