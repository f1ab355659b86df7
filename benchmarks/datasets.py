"""The real data sets, from a folder laid out as docs/benchmarks.md describes."""

import argparse
import warnings
from pathlib import Path
from typing import Any

import pandas as pd

import hts
from hts.data.demand import Demand

WALES = "control/health_board*priority*nature"
WELSH_LEVELS = {"total": "total", "control": "control", "control/health_board": "board", WALES: "bottom"}
LAST_ORIGIN = "2019-05-08"
STUDY_FOLDS: dict[str, Any] = {"horizon": 84, "folds": 10, "step": 42, "score_from": 43}
_CONTROL_AREAS = {"North": ["BC"], "Central & West": ["HD", "POW", "SB"], "South & East": ["AB", "CTM", "CV"]}


def arguments(description: str | None, parts: tuple[str, ...] = ()) -> argparse.Namespace:
    return parser(description, parts).parse_args()


def parser(description: str | None, parts: tuple[str, ...] = ()) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("data", type=Path, help="the folder of data sets")
    if parts:
        parser.add_argument("--only", nargs="+", choices=parts, default=parts, help="the parts to run")
    return parser


def wales(folder: Path, **options: Any) -> tuple[Demand, pd.DataFrame]:
    """The Welsh demand and calendar, from `wales/` or from the two files of the authors' repository."""
    if (prepared := folder / "wales").joinpath("incidents.csv.gz").is_file():
        return hts.read(prepared / "incidents.csv.gz", structure=WALES, **options), pd.read_csv(
            prepared / "calendar.csv"
        )
    import rdata

    # The file's tsibble classes are only labels on a plain data frame.
    warnings.filterwarnings("ignore", "Missing constructor for R class")

    def found(name: str) -> Path:
        if (path := next(folder.rglob(name), None)) is None:
            raise SystemExit(f"{folder} holds neither wales/incidents.csv.gz nor {name}.")
        return path

    def as_dates(days: Any, attributes: Any) -> pd.DatetimeIndex:
        return pd.to_datetime(days, unit="D")

    rows = rdata.read_rds(
        found("incidents_tsbl.rds"), constructor_dict={**rdata.conversion.DEFAULT_CLASS_MAP, "Date": as_dates}
    )
    rows = rows.rename(columns={"lhb_code": "health_board", "category": "priority", "nature_of_incident": "nature"})
    areas = {board: area for area, boards in _CONTROL_AREAS.items() for board in boards}
    rows["control"] = rows["health_board"].astype(str).map(areas)
    days = pd.read_excel(found("holiday_rugby.xlsx"), engine="calamine").set_index("date")
    calendar = days[["public_holiday", "school_holiday"]].notna()
    calendar["christmas_day"] = (days.index.month == 12) & (days.index.day == 25)
    calendar["new_years_day"] = days.index.dayofyear == 1
    return hts.read(rows, structure=WALES, value="incidents", **options), calendar.astype(int).reset_index()


def london(folder: Path, **options: Any) -> tuple[Demand, pd.DataFrame]:
    """Daily deaths by age, and the mean temperature."""
    path = folder / "london/lndn_obs.csv"
    return hts.read(path, wide="all*", structure="age", **options), pd.read_csv(path)[["date", "tmean"]]


def puerto_rico(folder: Path, **options: Any) -> tuple[Demand, pd.DataFrame]:
    """Daily deaths by sex and age, and the temperature."""
    demand = hts.read(folder / "puerto_rico/deaths.csv", structure="sex*age", **options)
    return demand, pd.read_csv(folder / "puerto_rico/weather.csv")


def scotland(folder: Path) -> Demand:
    """Weekly A&E attendances by board and site."""
    path = folder / "scotland/weekly_ae.csv.gz"
    return hts.read(path, structure="HBT/TreatmentLocation", since="2015-06-01", until="2019-12-31")


def tourism(folder: Path) -> Demand:
    return hts.read(folder / "tourism/quarterly.csv.gz", structure="State/Region*Purpose")


def prison(folder: Path) -> Demand:
    return hts.read(folder / "prison/population.csv", structure="state*gender*legal")
