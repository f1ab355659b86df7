"""Accuracy by the hour: the published Welsh benchmark, and a month ahead in other services."""

from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks import datasets
from benchmarks.hourly_data import PROBABILITIES, bottom_paths, read_service, weekly_quantiles
from benchmarks.printing import show
from hts.data.demand import Demand
from hts.engine.hours import summed_by_day
from hts.scoring.samples import coverage, crps, pinball, quantiles, rank_interval

_PUBLISHED = {
    "Their best, a Poisson GAM with temperature forecasts": 1.188,
    "Their hour-of-week quantiles over 52 weeks": 1.217,
    "Their ETS": 1.435,
    "Their Prophet": 1.447,
    "Their TBATS": 1.536,
}
"""Rostami-Tabar, Browell and Svetunkov, Probabilistic forecasting of hourly emergency department arrivals."""
_LEADS = 49
_ORIGINS, _DAYS = 12, 28
_SHIFT_START, _SHIFT_HOURS = 6, 8


def two_days_ahead(demand: Demand, holidays: str, origins: pd.DatetimeIndex) -> pd.DataFrame:
    """The mean pinball loss and coverage of the total, over the 49 hours from each origin on."""
    total, rows = demand.values.sum(axis=0, keepdims=True), []
    for origin in demand.dates.get_indexer(origins):
        paths = np.sort(bottom_paths(demand, origin, _LEADS, holidays=holidays, jobs=1).sum(axis=0))
        actual, peer = total[0, origin : origin + _LEADS], weekly_quantiles(total, demand, origin, _LEADS)[0]
        losses = [pinball(actual, each, PROBABILITIES) for each in (quantiles(paths, PROBABILITIES), peer)]
        rows.append(pd.DataFrame({"default": losses[0], "quantiles": losses[1], "coverage": _held(actual, paths)}))
    return pd.concat(rows).rename_axis("lead")


def published(folder: Path) -> None:
    origins = pd.date_range("2018-03-01", "2019-02-26", freq="12h")
    scores = two_days_ahead(*read_service(folder, "Welsh department"), origins).mean()
    ours = {"hts, the default": scores["default"], "Hour-of-week quantiles, reproduced": scores["quantiles"]}
    table = pd.DataFrame({"pinball": ours | _PUBLISHED, "90% coverage": {"hts, the default": scores["coverage"]}})
    show(f"Arrivals at a Welsh emergency department, {len(origins)} origins", table)


def month_ahead(demand: Demand, holidays: str, origins: int = _ORIGINS) -> dict[str, float]:
    """From midnights 28 days apart, the last of them 28 days before the end."""
    horizon, days, sums = 24 * _DAYS, summed_by_day(demand)[0], []
    total = demand.values.sum(axis=0, keepdims=True)
    for back in range(1, origins + 1):
        day = len(days.dates) - back * _DAYS
        origin = demand.dates.get_indexer(days.dates[[day]])[0]
        bottom, ahead = bottom_paths(demand, origin, horizon, holidays=holidays), slice(origin, origin + horizon)
        paths, actual = bottom.sum(axis=0), total[0, ahead]
        by_day, by_shift = _in_blocks(actual, paths, 0, 24), _in_blocks(actual, paths, _SHIFT_START, _SHIFT_HOURS)
        daily = bottom_paths(days, day, _DAYS, holidays=holidays).sum(axis=0)
        scores = {
            "total": _loss(actual, paths),
            "total, peer": pinball(actual, weekly_quantiles(total, demand, origin, horizon)[0], PROBABILITIES),
            "bottom": _loss(demand.values[:, ahead], bottom),
            "bottom, peer": pinball(
                demand.values[:, ahead], weekly_quantiles(demand.values, demand, origin, horizon), PROBABILITIES
            ),
            "days": crps(by_day[0], np.sort(by_day[1])),
            "days, peer": crps(by_day[0], np.sort(daily)),
            "90%, hours": _held(actual, paths),
            "90%, shifts": _held(*by_shift),
            "90%, days": _held(*by_day),
            "90%, bottom": _held(demand.values[:, ahead], bottom),
        }
        sums.append({name: np.nanmean(values) for name, values in scores.items()})
    means = pd.DataFrame(sums).mean()
    ratios = {name: means[name] / means[f"{name}, peer"] for name in ("total", "bottom", "days")}
    return ratios | means.filter(like="90%").to_dict()


def services(folder: Path) -> None:
    names = ("New York", "Rio", "Montgomery", "Dublin", "Welsh department")
    table = pd.DataFrame({name: month_ahead(*read_service(folder, name)) for name in names}).T
    show("1 to 28 days ahead: loss over that of 52-week quantiles (days: of a daily run), and coverage", table)


def _loss(actual: np.ndarray, paths: np.ndarray) -> np.ndarray:
    return pinball(actual, quantiles(np.sort(paths), PROBABILITIES), PROBABILITIES)


def _held(actual: np.ndarray, paths: np.ndarray) -> np.ndarray:
    return coverage(*rank_interval(actual, paths), 0.9)


def _in_blocks(actual: np.ndarray, paths: np.ndarray, start: int, hours: int) -> tuple[np.ndarray, np.ndarray]:
    whole = slice(start, start + (len(actual) - start) // hours * hours)
    return actual[whole].reshape(-1, hours).sum(axis=1), paths[whole].reshape(-1, hours, paths.shape[1]).sum(axis=1)


def main() -> None:
    parts = {"published": published, "services": services}
    given = datasets.arguments(__doc__, tuple(parts))
    for name in given.only:
        parts[name](given.data)


if __name__ == "__main__":
    main()
