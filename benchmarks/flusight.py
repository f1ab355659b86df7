"""The CDC's FluSight contest, from the data as they stood each week. docs/leaderboards.md has the rules."""

from pathlib import Path
from typing import Any

import pandas as pd

import hts
from benchmarks import datasets
from benchmarks.printing import show
from hts.scoring.samples import weighted_interval_score

TARGET = ["origin", "location", "horizon"]
LAST_HORIZON = 3


def read(folder: Path, name: str) -> pd.DataFrame:
    return pd.read_csv(folder / f"flusight/{name}.csv.gz", dtype={"location": str})


def season_of(origin: str) -> str:
    year = int(origin[:4]) - (origin[5:] < "08")
    return f"{year}-{(year + 1) % 100}"


def submission(vintage: pd.DataFrame, origin: str, **options: Any) -> pd.DataFrame:
    """The hub's rows for one week."""
    demand = hts.read(vintage[["date", "location", "value"]], structure="location", week_ending=True)
    horizon = (pd.Timestamp(origin) - demand.dates[-1]).days // 7 + LAST_HORIZON
    forecast = hts.forecast(demand, horizon=horizon, jobs=1, **options)
    return forecast.to_hubverse("wk inc flu hosp", reference_date=origin, total="US")


def scored(rows: pd.DataFrame, final: pd.DataFrame) -> pd.DataFrame:
    """The WIS of each target of the hub's `rows`, and whether its 95% range held."""
    rows = rows.rename(columns={"reference_date": "origin", "target_end_date": "date"})
    quantiles = rows.pivot(index=[*TARGET, "date"], columns="output_type_id", values="value")
    targets = quantiles.index.to_frame(index=False).merge(final, how="left", on=["location", "date"])
    actual = targets["value"].to_numpy()
    held = (quantiles[0.025].to_numpy() <= actual) & (actual <= quantiles[0.975].to_numpy())
    return targets[TARGET].assign(ours=weighted_interval_score(actual, quantiles.to_numpy()), held=held).dropna()


def table(folder: str | Path, season: str | None = None, **options: Any) -> pd.DataFrame:
    """Mean WIS beside each entrant's, on the targets that both have. `options` are those of `hts.forecast`."""
    vintages, final, entrants = (read(Path(folder), name) for name in ("vintages", "final", "entrants"))
    weeks = [(origin, rows) for origin, rows in vintages.groupby("origin") if season in (None, season_of(origin))]
    ours = scored(pd.concat(submission(rows, origin, **options) for origin, rows in weeks), final)
    both = entrants.dropna(subset="wis").merge(ours, on=TARGET)
    both = pd.concat([both.assign(season=both["origin"].map(season_of)), both.assign(season="all")])
    means = both.groupby(["model", "season"])[["wis", "ours", "held"]].mean()
    means.insert(2, "ratio", means["ours"] / means["wis"])
    return means.rename(columns={"wis": "theirs", "held": "our 95% coverage"})


def main() -> None:
    parser = datasets.parser(__doc__)
    parser.add_argument("--models", help="ours to run, such as pooled; the default if omitted")
    parser.add_argument("--season", help="one season alone, such as 2023-24")
    given = parser.parse_args()
    show("Mean WIS", table(given.data, given.season, models=given.models))


if __name__ == "__main__":
    main()
