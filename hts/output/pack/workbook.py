"""`pack.xlsx`: the answers, and the figures behind them."""

from pathlib import Path

import pandas as pd

from hts.output.figures.accuracy import stray_table
from hts.output.figures.episodes import episode_table, episodes
from hts.output.figures.staffing import short_spells
from hts.output.pack.answers import Answer
from hts.output.pack.results import Results
from hts.output.pack.tables import glance, movement, outcome, track_record, whole_and_areas
from hts.output.wording import ADDING_UP, level
from hts.output.workbook.book import write_book
from hts.output.workbook.crews import crew_sheets
from hts.output.workbook.forecast import forecast_sheets
from hts.output.workbook.hours import hour_sheets
from hts.output.workbook.runs import total_chart
from hts.output.workbook.summary import Summary

MOST_ROWS = 20_000
"""A longer sheet is left out, so that the workbook can be sent by email."""


def write_pack_workbook(results: Results, answers: dict[str, Answer], path: Path) -> None:
    run, tables = results.forecast, _sheets(results)
    notes = [ADDING_UP, "The sheet Notes has every warning and note in full."]
    if too_long := [title for title, table in tables.items() if len(table) > MOST_ROWS]:
        notes.append(f"Too long to send, and so only in the week's run folders: {'; '.join(map(level, too_long))}.")
    summary = Summary(
        results.name,
        " ".join([f"{results.subtitle}.", *results.cautions]),
        total_chart(run),
        glance(results, whole_and_areas(results), results.soon.dates),
        notes,
        {question: " ".join([f"{each.headline}.", *each.sentences]) for question, each in answers.items()},
    )
    kept = {title: table for title, table in tables.items() if 0 < len(table) <= MOST_ROWS}
    write_book(path, summary, kept, results.crews or run)


def _sheets(results: Results) -> dict[str, pd.DataFrame]:
    run, series = results.forecast, results.series

    def labelled(table: pd.DataFrame) -> pd.DataFrame:
        return series[["level", *run.keys]].join(table.iloc[:, 1:])

    soon = glance(results, series).rename(columns={"Expected": f"Expected, {results.soon.dates}"})
    sheets = {"Every series": labelled(soon.assign(**{"Expected over the whole forecast": series["in_all"]}))}
    if results.review:
        sheets |= {"Last forecast": labelled(outcome(series)), "Track record": track_record(results.review)}
        sheets["Off course"] = stray_table(results.review)
    if results.changes:
        sheets["What changed"] = labelled(movement(series))
    if results.alarms:
        sheets["Alarms"] = episode_table(episodes(results.alarms), results.alarms)
    if results.crews:
        if len(results.crews.tables.get("shortfalls.csv", ())):
            sheets["Short spells"] = short_spells(results.crews)
        sheets |= crew_sheets(results.crews)
    sheets |= hour_sheets(run) | forecast_sheets(run)
    return sheets | {"Notes": pd.DataFrame({"Note": results.all_notes or ["Nothing was guessed or set aside."]})}
