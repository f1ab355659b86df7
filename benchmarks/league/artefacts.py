"""What an average hides, from every origin of the league: a total that moves with the structure, and false holidays."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

import hts
from benchmarks import datasets
from benchmarks.league.services import LEAGUE, Service
from benchmarks.printing import show

_FEW_PATHS = 100
"""Enough, since paths are matched to the model's means."""
_TOURISM_ORIGINS = 8


def moves(with_structure: hts.Demand, **options: object) -> dict[str, float]:
    """How far the total is from that of a forecast of the total alone, in percent."""
    alone = hts.read(pd.Series(with_structure.values.sum(axis=0), with_structure.dates, name="count"))
    found, wanted = (
        hts.forecast(each, paths=_FEW_PATHS, jobs=1, **options).summary().query("level == 'total'")["mean"].to_numpy()
        for each in (with_structure, alone)
    )
    return {"horizon": 100 * abs(found.sum() / wanted.sum() - 1), "period": 100 * np.abs(found / wanted - 1).max()}


def structure(folder: Path) -> None:
    rows = {
        each.name: [
            moves(each.demand(window), horizon=each.horizon, holidays=each.holidays)
            for window, _ in each.folds(each.table(folder))
        ]
        for each in LEAGUE
        if each.key
    }
    trips = datasets.tourism(folder)
    windows = [trips.part(slice(0, -8 - back)) for back in range(_TOURISM_ORIGINS)]
    rows["Tourism"] = [moves(each, horizon=8) for each in windows]
    worst = pd.DataFrame({name: pd.DataFrame(each).max() for name, each in rows.items()}).T
    show("The total's largest move with the structure, in percent: over the horizon, and in one period", worst)


def marked(service: Service, folder: Path) -> Iterator[dict[str, object]]:
    """For each marked date's next return: its excess over the same weekday nearby, as a share of that in the past."""
    table = service.table(folder)
    log = np.log(table.sum(axis=1))
    excess = log - pd.concat([log.shift(7 * weeks) for weeks in (-2, -1, 1, 2)], axis=1).median(axis=1)
    for window, _ in service.folds(table):
        alone = hts.read(window.sum(axis=1).rename("count"))
        for note in hts.forecast(alone, horizon=1, holidays=service.holidays, paths=_FEW_PATHS, jobs=1).notes:
            if found := re.match(r"pooled: (.+) has stood out", note):
                days = excess[_days_named(found[1], excess.index)]
                past, later = days[window.index[0] : window.index[-1]], days[days.index > window.index[-1]]
                if len(later):
                    yield {"date": (service.name, found[1], later.index[0].year), "kept": later.iloc[0] / past.mean()}


def _days_named(name: str, days: pd.DatetimeIndex) -> np.ndarray:
    if "Easter" not in name:
        return np.asarray(days.strftime("%d %B").str.lstrip("0") == name)
    offset = 0 if name == "Easter Sunday" else int(name.split()[0]) * (-1 if "before" in name else 1)
    easters = pd.date_range(f"{days[0].year}-01-01", f"{days[-1].year}-12-31", freq=pd.offsets.Easter())
    return days.isin(easters + pd.Timedelta(days=offset))


def holidays(folder: Path) -> None:
    rows = pd.DataFrame([row for each in LEAGUE if each.days == 1 for row in marked(each, folder)])
    show("The share of its effect that each marked date kept in the next year", rows.groupby("date").mean())


if __name__ == "__main__":
    parts = {"structure": structure, "holidays": holidays}
    given = datasets.arguments(__doc__, tuple(parts))
    for part in given.only:
        parts[part](given.data)
