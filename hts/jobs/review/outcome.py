"""One stored forecast beside what has happened since."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from hts.data.demand import Demand
from hts.engine.windows import windows_over
from hts.errors import InputError
from hts.jobs.actuals import SCALES, TRAINING, actuals, training_summary, unknown_notes
from hts.jobs.backtest.measuring import MEASURES, measure
from hts.jobs.stored import StoredForecast, positions
from hts.questions import quoted
from hts.reading.inputs.keyed import respell
from hts.scoring.ranges import implied_correlation, rank_bounds
from hts.scoring.samples import QUANTILES, pinball, weighted_interval_score, winkler
from hts.structure import Hierarchy

SHOWN = ("mean", "q05", "q95")
_WEEKS, _HORIZON = "report/totals_week.parquet", "report/totals_horizon.parquet"


@dataclass(frozen=True, eq=False)
class Outcome:
    """Arrays are (series, dates), as far as the data reach."""

    name: str
    origin: pd.Timestamp
    method: str
    hierarchy: Hierarchy
    dates: pd.DatetimeIndex
    actual: np.ndarray
    measures: dict[str, np.ndarray]
    scales: np.ndarray
    """(2, series) for MASE and MSSE."""
    correlation: np.ndarray
    """(series,) how far its paths moved together from one period to another."""
    week_starts: pd.DatetimeIndex
    weeks: dict[str, np.ndarray]
    """`SHOWN` and `actual` for each whole week, or for each period if those are no shorter."""
    notes: list[str]


def outcome_of(stored: StoredForecast, demand: Demand) -> Outcome | None:
    """None if `demand` holds none of the forecast's dates."""
    _require_alike(stored, demand)
    at = demand.dates.get_indexer(stored.dates)
    if not (at >= 0).any():
        if demand.dates[0] < stored.dates[-1] and demand.dates[-1] > stored.dates[0]:
            raise InputError(f"The periods of {stored.name} start on other days than the data's. Check --week-start.")
        return None
    hierarchy, at = stored.hierarchy, at[: np.flatnonzero(at >= 0)[-1] + 1]
    summing = _summing_onto(hierarchy, demand.hierarchy)
    scales, unseen = _from_training(stored, demand, summing)
    following = np.where(at >= 0, demand.values[:, at], np.nan)
    actual = np.where(at >= 0, actuals(summing, following, unseen), np.nan)
    measures = _measures(stored, actual)
    week_starts, weeks = _weeks(stored, actual)
    widths, whole = (stored.column("q95", each) - stored.column("q05", each) for each in ("forecasts.csv", _HORIZON))
    return Outcome(
        name=stored.name,
        origin=stored.origin,
        method=stored.run.record["settings"]["reconcile"][0],
        hierarchy=hierarchy,
        dates=stored.dates[: len(at)],
        actual=actual,
        measures=measures,
        scales=scales,
        correlation=implied_correlation(widths, whole[:, 0]),
        week_starts=week_starts,
        weeks=weeks,
        notes=_notes(stored, demand.hierarchy, summing, measures["q05"])
        + unknown_notes(demand.hierarchy, following, unseen),
    )


def _from_training(stored: StoredForecast, demand: Demand, summing: sparse.csr_array) -> tuple[np.ndarray, np.ndarray]:
    """The (2, series) scales, and which of the data's bottom series the forecast leaves out as never known."""
    kept = trained = stored.run.tables.get(TRAINING)
    if trained is None:
        window = (demand.dates >= stored.start) & (demand.dates <= stored.origin)
        trained = training_summary(summing, demand.values[:, window], demand.freq.season)
    unseen, bottom = trained["unseen"].to_numpy(), stored.hierarchy.bottom.rows
    # The data may lack what an earlier release was trained on, and an override may have put a site back.
    if kept is None or stored.run.record["settings"].get("overrides"):
        unseen = unseen & ~stored.column("mean").any(axis=1)
    return trained[SCALES].to_numpy().T, unseen[bottom] @ summing[bottom] > 0


def _require_alike(stored: StoredForecast, demand: Demand) -> None:
    if stored.freq != demand.freq or stored.dates.tz != demand.dates.tz:
        raise InputError(
            f"{stored.name} is by {stored.freq.noun} and the data are by {demand.freq.noun}, or they are dated in "
            "different ways. Read the data with the run's --freq, --week-ending and --timezone."
        )
    if lacking := [key for key in stored.hierarchy.columns if key not in demand.hierarchy.columns]:
        raise InputError(
            f"The data have no key '{lacking[0]}', which {stored.name} has. "
            f"Read them with --structure {quoted(stored.hierarchy.formula.text or '')} to match it."
        )


def _summing_onto(forecast: Hierarchy, data: Hierarchy) -> sparse.csr_array:
    """(the forecast's series, the data's bottom). A series that is new in the data still counts in its parents."""
    keys = respell(data.bottom_keys[list(forecast.columns)].astype(str), forecast)
    blocks = []
    for level in forecast.levels:
        group = positions(forecast.keys.iloc[level.rows], keys[list(level.columns)])
        members = np.flatnonzero(group >= 0)
        blocks.append(sparse.csr_array((np.ones(len(members)), (group[members], members)), (level.size, len(keys))))
    return sparse.csr_array(sparse.vstack(blocks))


def _measures(stored: StoredForecast, actual: np.ndarray) -> dict[str, np.ndarray]:
    """A backtest's own `MEASURES` where the paths were saved, and what the quantiles allow otherwise."""
    steps = range(actual.shape[1])
    if (draws := stored.draws()) is not None:
        by_step = [measure(actual[:, step].copy(), stored.hierarchy.aggregate(draws[:, step])) for step in steps]
        measures = dict(zip(MEASURES, np.stack(by_step, axis=-1, dtype=float), strict=True))
        return measures | {"mean": stored.column("mean")[:, steps]}
    mean, lower, upper = (stored.column(name)[:, steps] for name in SHOWN)
    predicted = np.stack([stored.column(name)[:, steps] for name in QUANTILES], axis=-1)
    probabilities = np.array(list(QUANTILES.values()))
    rank_low, rank_high = rank_bounds(actual, predicted, probabilities)
    hub = stored.hub_quantiles()
    return {
        "mean": mean,
        "crps": np.full(actual.shape, np.nan),
        "rank_low": rank_low,
        "rank_high": rank_high,
        "pinball": pinball(actual, predicted, probabilities),
        "winkler_90": winkler(actual, lower, upper, 0.9),
        "q05": lower,
        "q95": upper,
        "wis": np.full(actual.shape, np.nan) if hub is None else weighted_interval_score(actual, hub[:, steps]),
    }


def _weeks(stored: StoredForecast, actual: np.ndarray) -> tuple[pd.DatetimeIndex, dict[str, np.ndarray]]:
    arrived = actual.shape[1]
    if _WEEKS not in stored.run.tables:
        return stored.dates[:arrived], {name: stored.column(name)[:, :arrived] for name in SHOWN} | {"actual": actual}
    windows = windows_over(stored.dates, stored.freq, ["week"])
    whole = [at for at, window in enumerate(windows) if window.whole and window.steps.stop <= arrived]
    sums = np.add.reduceat(actual, [each.steps.start for each in windows if each.steps.start < arrived], axis=1)
    weeks = {name: stored.column(name, _WEEKS)[:, whole] for name in SHOWN} | {"actual": sums[:, whole]}
    return stored.dates[[windows[at].steps.start for at in whole]], weeks


def _notes(stored: StoredForecast, data: Hierarchy, summing: sparse.csr_array, lower: np.ndarray) -> list[str]:
    hierarchy, notes = stored.hierarchy, []
    bottom = summing[hierarchy.bottom.rows]
    if not bottom.nnz:
        raise InputError(f"The data hold none of the series of {stored.name}. Check --data and its labels.")
    if len(lost := np.flatnonzero((summing.sum(axis=1) == 0) & (lower > 0).any(axis=1))):
        notes.append(
            f"Warning: the data have no rows for {len(lost):,} series that were expected to have some, and they are "
            f"scored as zero: {hierarchy.describe_some(lost)}. If a label has changed, join the two with --rename."
        )
    if len(new := np.flatnonzero(bottom.sum(axis=0) == 0)):
        named = data.describe_some(data.bottom.rows.start + new)
        notes.append(f"{len(new):,} series are new since {stored.name}, and count in the levels above them: {named}.")
    if stored.run.record["settings"].get("overrides"):
        notes.append(f"{stored.name} is scored as it was published, with its overrides.")
    return notes
