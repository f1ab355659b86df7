"""From the folds' measures to scores by level, by horizon and by series."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
import pandas as pd

from hts.execution.checkpoints import Fold
from hts.jobs.backtest.fold import JOINT, MEASURES
from hts.scoring.points import mean_of_present, median_of_present, symmetric_percentage_error
from hts.scoring.samples import coverage
from hts.structure import Hierarchy

COVERAGES = (50, 80, 90, 95)


@dataclass(frozen=True, eq=False)
class Variant:
    """One model under one method. Arrays are (series, horizon, folds)."""

    model: str
    method: str
    measures: dict[str, np.ndarray]
    actual: np.ndarray
    scales: np.ndarray | None
    """(2, series, 1, folds) for MASE and MSSE."""
    joint: np.ndarray | None = None
    """(JOINT, levels + 1, horizon, folds)"""

    def compared_losses(self) -> dict[str, np.ndarray]:
        """The `losses` that models are ranked by."""
        if self.scales is None:
            return {"crps": self.measures["crps"]}
        error = self.measures["mean"] - self.actual
        return {
            "mase": np.abs(error) / self.scales[0],
            "msse": error**2 / self.scales[1],
            "crps": self.measures["crps"],
        }

    def losses(self) -> dict[str, np.ndarray]:
        """Each forecast's contribution to each metric."""
        measures = self.measures
        error = measures["mean"] - self.actual
        losses = self.compared_losses() | {"rmse": error**2, "mae": np.abs(error), "relative_bias": error}
        losses["smape"] = losses["smdape"] = symmetric_percentage_error(self.actual, measures["mean"])
        for level in COVERAGES:
            losses[f"coverage_{level}"] = coverage(measures["rank_low"], measures["rank_high"], level / 100)
        return losses | {name: measures[name] for name in ("pinball", "winkler_90")}


def by_fold(folds: list[Fold], name: str, place: tuple[int, ...] = ()) -> np.ndarray:
    """One of the folds' arrays, or a part of it, with the folds along a new last axis."""
    return np.moveaxis(np.stack([fold.arrays[name][place] for fold in folds]), 0, -1)


def variants(
    folds: list[Fold], models: list[str], methods: list[str], references: Sequence[tuple[str, str]] = ()
) -> Iterator[Variant]:
    """The models, their ensemble, and then the `references`. One at a time, since each is a copy.

    One that is the same as the last, as when a method had nothing to do, shares its `measures`.
    """
    actual, scales = by_fold(folds, "actual"), by_fold(folds, "scales")[:, :, None]

    def variant(model: str, method: str, prefix: str, *place: int) -> Variant:
        measures = dict(zip(MEASURES, by_fold(folds, f"{prefix}measures", place), strict=True))
        return Variant(model, method, measures, actual, scales, by_fold(folds, f"{prefix}joint", place))

    def alike(*places: tuple[int, int]) -> bool:
        pairs = ([fold.arrays[name][place] for place in places] for fold in folds for name in ("measures", "joint"))
        return all(one.tobytes() == other.tobytes() for one, other in pairs)

    last: tuple[tuple[int, int], Variant] | None = None
    for (row, model), (column, method) in product(enumerate([*models, "ensemble"]), enumerate(methods)):
        if last is None or not alike(last[0], (row, column)):
            last = (row, column), variant(model, method, "", row, column)
        yield replace(last[1], model=model, method=method)
    for row, (model, method) in enumerate(references):
        yield variant(model, method, "reference_", row)


def levels_and_overall(hierarchy: Hierarchy) -> dict[str, slice]:
    return hierarchy.level_rows | {"overall": slice(None)}


def score_tables(hierarchy: Hierarchy, scored_variants: Iterable[Variant], score_from: int) -> dict[str, pd.DataFrame]:
    def scored(values: np.ndarray) -> np.ndarray:
        """(..., horizon, folds) with the scored horizons of all folds pooled as one."""
        return values[..., score_from - 1 :, :].reshape(*values.shape[:-2], 1, -1)

    def tables_of(variant: Variant) -> dict[str, pd.DataFrame]:
        joint, losses = variant.joint, variant.losses()
        scores, size = _over_forecasts({name: scored(loss) for name, loss in losses.items()}, scored(variant.actual))
        pooled = None if joint is None else scored(joint)
        own = {name: _finished(name, values, size)[:, 0] for name, values in scores.items()}
        return {
            "scores.csv": _by_level(hierarchy, scores, size, pooled).drop(columns="horizon"),
            "scores_by_horizon.csv": _by_level(hierarchy, *_over_forecasts(losses, variant.actual), joint),
            "scores_by_series.csv": hierarchy.keys.join(pd.DataFrame(own), rsuffix="_"),
        }

    parts, measures = [], None
    for variant in scored_variants:
        if variant.measures is not measures:
            tables, measures = tables_of(variant), variant.measures
        names = {"model": variant.model, "method": variant.method}
        parts.append({name: _labelled(table, names) for name, table in tables.items()})
    return {name: pd.concat([each[name] for each in parts], ignore_index=True) for name in parts[0]}


def totals_scores(
    hierarchy: Hierarchy, folds: list[Fold], period: str, methods: list[str], score_from: int
) -> pd.DataFrame | None:
    """The ensemble's scores on the whole weeks or months within the scored horizons, if there are any."""
    arrays = [fold.arrays for fold in folds if f"{period}_first" in fold.arrays]
    if not any((each[f"{period}_first"] >= score_from).any() for each in arrays):
        return None
    scored = np.concatenate([each[f"{period}_first"] for each in arrays]) >= score_from
    measures, actual = (
        np.concatenate([each[f"{period}_{name}"] for each in arrays], axis=-1)[..., None, scored]
        for name in ("measures", "actual")
    )
    parts = []
    for method, measured in zip(methods, measures, strict=True):
        losses = Variant("ensemble", method, dict(zip(MEASURES, measured, strict=True)), actual, None).losses()
        table = _by_level(hierarchy, *_over_forecasts(losses, actual)).drop(columns="horizon")
        parts.append(_labelled(table, {"model": "ensemble", "method": method}))
    return pd.concat(parts, ignore_index=True)


def errors_table(
    hierarchy: Hierarchy, scored_variants: Iterable[Variant], dates: pd.DatetimeIndex, periods: np.ndarray
) -> pd.DataFrame:
    """`periods` is (horizon + 1, folds) among `dates`: each fold's origin, then those that it forecasts."""
    shape = (hierarchy.size, len(periods) - 1, periods.shape[1])
    keys = hierarchy.keys.iloc[np.arange(shape[0]).repeat(shape[1] * shape[2])].reset_index(drop=True)
    places = (periods[0], np.arange(1, len(periods), dtype=np.int32)[:, None], periods[1:])
    origin, horizon, date = (np.broadcast_to(each, shape).ravel() for each in places)
    frame = keys.assign(origin=dates[origin], horizon=horizon, date=dates[date])
    parts, names = [], []
    for variant in scored_variants:
        names.append((variant.model, variant.method))
        values = {
            "mean": variant.measures["whole_mean"],
            "actual": np.where(variant.measures["mean"] == variant.measures["whole_mean"], variant.actual, np.nan),
            "crps": variant.measures["crps"],
        }
        parts.append(frame.assign(**{name: each.ravel() for name, each in values.items()}))
    models, methods = (
        pd.Categorical(each, list(dict.fromkeys(each))).repeat(len(frame)) for each in zip(*names, strict=True)
    )
    return _labelled(pd.concat(parts, ignore_index=True), {"model": models, "method": methods})


def _over_forecasts(losses: dict[str, np.ndarray], actual: np.ndarray) -> tuple[dict[str, np.ndarray], np.ndarray]:
    """Reduce the last axis: each series' typical loss, and its mean actual value."""
    scores = {
        name: median_of_present(loss) if name == "smdape" else mean_of_present(loss, axis=-1)
        for name, loss in losses.items()
    }
    return scores, mean_of_present(actual, axis=-1)


def _finished(metric: str, mean_loss: np.ndarray, mean_actual: np.ndarray) -> np.ndarray:
    """RMSE and relative bias are functions of a mean, so they pool the series that they cover."""
    if metric == "rmse":
        return np.sqrt(mean_loss)
    if metric == "relative_bias":
        return mean_loss / np.where(mean_actual != 0, mean_actual, np.nan)
    return mean_loss


def _by_level(
    hierarchy: Hierarchy, scores: dict[str, np.ndarray], size: np.ndarray, joint: np.ndarray | None = None
) -> pd.DataFrame:
    """(series, horizon) scores averaged over each level's series, and over all of them.

    `joint` is (JOINT, levels + 1, horizon, forecasts).
    """
    together = {} if joint is None else dict(zip(JOINT, mean_of_present(joint, axis=-1), strict=True))
    levels = levels_and_overall(hierarchy)
    values, counts = [], []
    for index, rows in enumerate(levels.values()):
        mean_actual = mean_of_present(size[rows], axis=0)
        for metric, score in scores.items():
            values.append(_finished(metric, mean_of_present(score[rows], axis=0), mean_actual))
            counts.append(np.count_nonzero(~np.isnan(score[rows]), axis=0))
        for score in together.values():
            values.append(score[index])
            counts.append(np.count_nonzero(~np.isnan(size[rows]), axis=0) * ~np.isnan(score[index]))
    axes = [list(levels), [*scores, *together], range(1, size.shape[1] + 1)]
    table = pd.MultiIndex.from_product(axes, names=["level", "metric", "horizon"]).to_frame(index=False)
    table = table.assign(value=np.concatenate(values), series=np.concatenate(counts))
    return table[["level", "metric", "value", "series", "horizon"]]


def _labelled(table: pd.DataFrame, names: Mapping[str, object]) -> pd.DataFrame:
    return table.assign(**names)[[*names, *table.columns]]
