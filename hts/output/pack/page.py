"""`pack.html`: the answers, the whole service, and then each area."""

from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hts.errors import is_warning
from hts.jobs.run import Run
from hts.output.crew_wording import assumptions, target_sentence
from hts.output.figures.accuracy import stray_table
from hts.output.figures.outlook import (
    BAND,
    MOST_PLACES,
    asked_totals,
    capacity_tables,
    scenario_changes,
    totals_of,
)
from hts.output.figures.staffing import all_pools_by_hour, first_week_of_shifts, pool_table, short_spells
from hts.output.figures.workforce import extra_table, month_table, rota_tables
from hts.output.pack.answers import Answer
from hts.output.pack.plot import plot
from hts.output.pack.results import Results
from hts.output.pack.series import MOST_ROWS, ahead, alarms_in, area_section, demand_plot, hours_plot
from hts.output.pack.tables import glance, movement, outcome, track_record, whole_and_areas
from hts.output.report.compare import differences_in_words
from hts.output.report.template import render
from hts.output.report.why import rules_of
from hts.output.wording import frequency_of, span

_TEMPLATE = Path(__file__).parent / "assets/pack.html"
_MOST_RULES = 50
_WEEK_HOURS = 168


def draw_pack(results: Results, answers: dict[str, Answer]) -> str:
    run, rows = results.forecast, whole_and_areas(results)
    levels = run.record["data"]["levels"]
    return render(
        _TEMPLATE,
        run.record,
        [],
        name=results.name,
        subtitle=results.subtitle,
        banners=results.cautions,
        answers=answers,
        soon=results.soon.dates,
        chart=demand_plot(results, 0),
        hours=hours_plot(run),
        glance=glance(results, rows) if len(rows) > 1 else None,
        ahead=ahead(results, 0),
        asked={name: totals_of(run, table) for name, table in asked_totals(run).items() if name != "week"},
        what_ifs=_what_ifs(run),
        overrides=rules_of(run, "overrides")[:_MOST_RULES],
        capacity=capacity_tables(run),
        review=results.review and _review(results, results.review),
        changes=results.changes and _changes(results, results.changes),
        alarms=alarms_in(results, 0),
        warnings=results.warnings,
        crews=results.crews and _crews(results.crews),
        areas=[area_section(results, series) for series in results.areas.index],
        area_count=levels[results.areas["level"].iloc[0]] if len(results.areas) else 0,
        own_notes=[note for note in results.notes if not is_warning(note)],
        notes=[note for note in results.all_notes if not is_warning(note) and note not in results.notes],
    )


def _what_ifs(run: Run) -> pd.DataFrame | None:
    if (scenarios := scenario_changes(run)) is None:
        return None
    headings = {"scenario": "Scenario", **BAND, "change": "Against the plain forecast"}
    return scenarios.loc[scenarios["level"] == "total", list(headings)].rename(columns=headings)


def _review(results: Results, review: Run) -> dict[str, Any]:
    strays, rows = stray_table(review), whole_and_areas(results)
    return {
        "record": track_record(review),
        "areas": outcome(rows) if len(rows) > 1 else None,
        "strays": strays.head(MOST_ROWS),
        "stray_count": len(strays),
    }


def _changes(results: Results, changes: Run) -> dict[str, Any]:
    differences, (first, last) = changes.tables["differences.csv"], changes.record["dates"]
    # A new extract and a later end are every week's news, and the clocks or the calendar change the horizon's length.
    is_news = differences["kind"].isin(["settings", "versions"]) & ~differences["name"].isin(["until", "horizon"])
    return {
        "dates": span(first, last, frequency_of(changes.record)),
        "areas": movement(whole_and_areas(results)),
        "differences": pd.DataFrame(
            differences_in_words(differences[is_news], changes), columns=["Setting", "Before", "Now"]
        ),
    }


def _crews(run: Run) -> dict[str, Any]:
    week = all_pools_by_hour(run).head(_WEEK_HOURS).set_index("Date")
    lines = {(name, style): week[name] for name, style in zip(week, ("needed", "expected", "actual"), strict=False)}
    judged, has_shifts = run.record["crews"]["judged"], "shifts.csv" in run.tables
    return {
        "many": run.record["crews"]["unit"][1],
        "rostered": has_shifts,
        "target": target_sentence(run.record),
        "assumptions": assumptions(run.record),
        "chart": plot(frequency_of(run.record["by_the_hour"]), lines),
        "pools": pool_table(run),
        "spells": short_spells(run) if judged and len(run.tables["shortfalls.csv"]) else None,
        "rotas": {} if judged or not has_shifts else dict(islice(_rotas(run).items(), MOST_PLACES)),
        "extras": extra_table(run) if np.any(run.tables.get("shifts.csv", {}).get("extra", 0)) else None,
        "staff": month_table(run) if "workforce.csv" in run.tables else None,
    }


def _rotas(run: Run) -> dict[str, pd.DataFrame]:
    """By title: each pool's week that repeats, or else the first week's shifts."""
    if len(run.tables.get("rota.csv", ())):
        return {f"The weekly rota: {pool}": table for pool, table in rota_tables(run).items()}
    return {"The first week's shifts": first_week_of_shifts(run)} if len(run.tables["shifts.csv"]) else {}
