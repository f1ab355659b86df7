""" "About this data": profiles, strengths, and a regression's effects in plain words."""

from typing import Any

import numpy as np
import pandas as pd

from hts.jobs.run import Run
from hts.models.design import WEEKDAYS
from hts.output.report.packing import Section, iso, labels, packed
from hts.output.wording import change

_MOST_EFFECTS = 40
_TEMPERATURES = {
    "temperature": "When it is warmer by one typical swing",
    "heat": "On hot days, for each further third of a typical swing",
    "temperature before": "After a week that was warmer by one typical swing",
}


def about_section(run: Run) -> Section:
    keys, tables = run.keys, run.tables
    if "report/series.parquet" not in tables:
        return {"described": 0}, {"holidays": {}}
    series, profiles, holidays = (tables[f"report/{name}.parquet"] for name in ("series", "profiles", "holidays"))
    data = {
        "holidays": dict(zip(iso(holidays["date"]), holidays["name"], strict=True)),
        "about": {
            "series": labels(series, keys),
            "strengths": packed(series[["trend_strength", "seasonal_strength"]].to_numpy()),
            "groups": list(profiles.columns),
            "profiles": packed(profiles.to_numpy()),
        },
    }
    return {"effects": _effects(run), "described": len(series)}, data


def _effects(run: Run) -> list[dict[str, Any]]:
    """For each regression model that was run, its effects on the whole service."""
    found = []
    for model in ("pooled", "glm", "tsglm"):
        if (table := run.tables.get(f"{model}_effects.csv")) is not None:
            total = table[
                (table["level"] == "total") & ~table["term"].astype(str).str.match(r"intercept|(spline|sin|cos|lag)_\d")
            ]
            if (holidays := run.tables.get(f"{model}_holidays.csv")) is not None:
                # Several terms share each holiday, and only their sum means anything.
                total = pd.concat(
                    [total[total["component"] != "holidays"], holidays.rename(columns={"holiday": "term"})]
                )
            against = "an average day" if model == "pooled" else "a Sunday"
            found.append(
                {"model": model, "rows": [_multiplying(row, against) for row in total.head(_MOST_EFFECTS).itertuples()]}
            )
    if (table := run.tables.get("temperature_coefficients.csv")) is not None:
        found.append({"model": "temperature", "rows": _on_root_scale(table, run.keys)})
    if (table := run.tables.get("stepwise_terms.csv")) is not None:
        counts = table[table["term"] != "intercept"]["term"].astype(str).value_counts()
        rows = [
            {"when": term, "effect": f"chosen for {count} series", "range": "see stepwise_terms.csv", "certain": True}
            for term, count in counts.items()
        ]
        found.append({"model": "stepwise", "rows": rows[:_MOST_EFFECTS]})
    return [each for each in found if each["rows"]]


def _multiplying(row: Any, against: str) -> dict[str, Any]:
    term = str(row.term)
    when = _TEMPERATURES.get(term) or term[0].upper() + term[1:].replace("_", " ")
    if term in (*WEEKDAYS, "Sunday"):
        when = f"On a {term}, against {against}"
    low, middle, high = np.exp(np.clip(row.estimate + 1.96 * row.std_error * np.array([-1, 0, 1]), -30, 7))
    return {
        "when": when,
        "effect": change(middle),
        "range": f"{change(low)} to {change(high)}",
        "certain": not low <= 1 <= high,
    }


def _on_root_scale(table: pd.DataFrame, keys: list[str]) -> list[dict[str, Any]]:
    """The temperature model's calendar and weather terms, for as many hospitals as fit."""
    said = {"tmean": "Each degree warmer today", "tmin_last_week": "Each degree milder on the night a week before"}
    said |= {"school_holiday": "In school holidays", **{name: f"On a {name}, against a Sunday" for name in WEEKDAYS}}
    rows = []
    for _, row in table[table["term"].isin(said)].head(_MOST_EFFECTS).iterrows():
        place = "".join(f"{row[key]}: " for key in keys if key in row)
        direction = "higher" if row["estimate"] > 0 else "lower"
        rows.append(
            {
                "when": place + said[row["term"]],
                "effect": f"{direction}, by {abs(row['estimate']):.3f} in a group's square root",
                "range": f"{row['lower']:+.3f} to {row['upper']:+.3f}",
                "certain": not row["lower"] <= 0 <= row["upper"],
            }
        )
    return rows
