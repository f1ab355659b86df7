"""From the folds' measures to scores by level, by horizon and by series."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
import pandas as pd

from hts.execution.checkpoints import Fold
from hts.jobs.backtest.measuring import JOINT, MEASURES
from hts.numerics.features import median_of_present
from hts.scoring.points import mean_of_present, symmetric_percentage_error
from hts.scoring.samples import coverage
from hts.structure import Hierarchy

COVERAGES = (50, 80, 90, 95)


@dataclass(frozen=True, eq=False)
class Variant:
    """One model under one method. Arrays are (series, horizon, folds)."""

    model: str
    method: str
    measure: Callable[[str], np.ndarray]
    """Gives one of the `MEASURES`, which is gathered from the folds only when it is wanted."""
    actual: np.ndarray
    scales: np.ndarray | None
    """(2, series, 1, folds) for MASE and MSSE."""
    joint: np.ndarray | None = None
    """(JOINT, levels + 1, horizon, folds)"""

    def compared_losses(self) -> dict[str, np.ndarray]:
        """The `losses` that models are ranked by."""
        if self.scales is None:
            return {"crps": self.measure("crps")}
        error = self.measure("mean") - self.actual
        return {
            "mase": np.abs(error) / self.scales[0],
            "msse": error**2 / self.scales[1],
            "crps": self.measure("crps"),
        }

    def losses(self) -> Iterator[tuple[str, np.ndarray]]:
        """Each forecast's contribution to each metric. One at a time, since each is as large as the forecasts."""
        yield from self.compared_losses().items()
        mean, low, high = map(self.measure, ("mean", "rank_low", "rank_high"))
        error = mean - self.actual
        yield "rmse", error**2
        yield "mae", np.abs(error)
        yield "relative_bias", error
        yield "smape", (percentages := symmetric_percentage_error(self.actual, mean))
        yield "smdape", percentages
        for level in COVERAGES:
            yield f"coverage_{level}", coverage(low, high, level / 100)
        yield from ((name, self.measure(name)) for name in ("pinball", "winkler_90", "wis"))
        yield "scaled_crps", self.measure("crps")


def by_fold(arrays: Iterable[np.ndarray]) -> np.ndarray:
    """With the folds along a new last axis."""
    return np.moveaxis(np.stack(list(arrays)), 0, -1)


def outcomes(folds: list[Fold]) -> tuple[np.ndarray, np.ndarray]:
    """A `Variant`'s `actual` and `scales`."""
    actual, scales = (by_fold(fold.arrays[name] for fold in folds) for name in ("actual", "scales"))
    return actual, scales[:, :, None]


def variants(
    folds: list[Fold], models: list[str], methods: list[str], references: Sequence[tuple[str, str]] = ()
) -> Iterator[Variant]:
    """The models, their ensemble, and then the `references`.

    One that is the same as the last, as when a method had nothing to do, shares its `measure`.
    """
    actual, scales = outcomes(folds)

    def variant(model: str, method: str, prefix: str, rows: list[int]) -> Variant:
        measures, joint = (
            [fold.arrays[prefix + name][row] for fold, row in zip(folds, rows, strict=True)]
            for name in ("measures", "joint")
        )

        def measure(name: str) -> np.ndarray:
            return by_fold(each[MEASURES.index(name)] for each in measures)

        return Variant(model, method, measure, actual, scales, by_fold(joint))

    last: tuple[list[int], Variant] | None = None
    for (row, model), (column, method) in product(enumerate([*models, "ensemble"]), enumerate(methods)):
        rows = [fold.arrays["variant"][row, column] for fold in folds]
        if last is None or last[0] != rows:
            last = rows, variant(model, method, "", rows)
        yield replace(last[1], model=model, method=method)
    for row, (model, method) in enumerate(references):
        yield variant(model, method, "reference_", [row] * len(folds))


def levels_and_overall(hierarchy: Hierarchy) -> dict[str, slice]:
    return hierarchy.level_rows | {"overall": slice(None)}


def score_tables(hierarchy: Hierarchy, scored_variants: Iterable[Variant], score_from: int) -> dict[str, pd.DataFrame]:
    def scored(values: np.ndarray) -> np.ndarray:
        """(..., horizon, folds) with the scored horizons of all folds pooled as one."""
        return values[..., score_from - 1 :, :].reshape(*values.shape[:-2], 1, -1)

    def tables_of(variant: Variant) -> dict[str, pd.DataFrame]:
        joint, scores, by_horizon = variant.joint, {}, {}
        for name, loss in variant.losses():
            scores[name], by_horizon[name] = _typical(name, scored(loss)), _typical(name, loss)
        size = _sizes(scored(variant.actual))
        pooled = None if joint is None else scored(joint)
        own = {name: _finished(name, values, size)[:, 0] for name, values in scores.items()}
        return {
            "scores.csv": _by_level(hierarchy, scores, size, pooled).drop(columns="horizon"),
            "scores_by_horizon.csv": _by_level(hierarchy, by_horizon, _sizes(variant.actual), joint),
            "scores_by_series.csv": hierarchy.key_table.join(pd.DataFrame(own)),
        }

    parts, measure = [], None
    for variant in scored_variants:
        if variant.measure is not measure:
            tables, measure = tables_of(variant), variant.measure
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
        losses = Variant(
            "ensemble", method, dict(zip(MEASURES, measured, strict=True)).__getitem__, actual, None
        ).losses()
        scores = {name: _typical(name, loss) for name, loss in losses}
        table = _by_level(hierarchy, scores, _sizes(actual)).drop(columns="horizon")
        parts.append(_labelled(table, {"model": "ensemble", "method": method}))
    return pd.concat(parts, ignore_index=True)


def errors_table(
    hierarchy: Hierarchy, scored_variants: Iterable[Variant], dates: pd.DatetimeIndex, periods: np.ndarray
) -> pd.DataFrame:
    """`periods` is (horizon + 1, folds) among `dates`: each fold's origin, then those that it forecasts."""
    shape = (hierarchy.size, len(periods) - 1, periods.shape[1])
    keys = hierarchy.key_table.iloc[np.arange(shape[0]).repeat(shape[1] * shape[2])].reset_index(drop=True)
    places = (periods[0], np.arange(1, len(periods), dtype=np.int32)[:, None], periods[1:])
    origin, horizon, date = (np.broadcast_to(each, shape).ravel() for each in places)
    frame = keys.assign(origin=dates[origin], horizon=horizon, date=dates[date])
    parts, names = [], []
    for variant in scored_variants:
        names.append((variant.model, variant.method))
        values = {"mean": variant.measure("mean"), "actual": variant.actual, "crps": variant.measure("crps")}
        parts.append(frame.assign(**{name: each.ravel() for name, each in values.items()}))
    models, methods = (
        pd.Categorical(each, list(dict.fromkeys(each))).repeat(len(frame)) for each in zip(*names, strict=True)
    )
    return _labelled(pd.concat(parts, ignore_index=True), {"model": models, "method": methods})


def _typical(metric: str, loss: np.ndarray) -> np.ndarray:
    """Over the last axis."""
    return median_of_present(loss) if metric == "smdape" else mean_of_present(loss, axis=-1)


def _sizes(actual: np.ndarray) -> np.ndarray:
    """(2, ...) the mean over the last axis, and the mean absolute value."""
    return np.array([mean_of_present(actual, axis=-1), mean_of_present(np.abs(actual), axis=-1)])


def _finished(metric: str, mean_loss: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """RMSE, relative bias and scaled CRPS are functions of a mean, so they pool the series that they cover."""
    if metric == "rmse":
        return np.sqrt(mean_loss)
    if metric in ("relative_bias", "scaled_crps"):
        size = sizes[int(metric == "scaled_crps")]
        return mean_loss / np.where(size != 0, size, np.nan)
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
        sizes = np.array([mean_of_present(each[rows], axis=0) for each in size])
        for metric, score in scores.items():
            values.append(_finished(metric, mean_of_present(score[rows], axis=0), sizes))
            counts.append(np.count_nonzero(~np.isnan(score[rows]), axis=0))
        for score in together.values():
            values.append(score[index])
            counts.append(np.count_nonzero(~np.isnan(size[0, rows]), axis=0) * ~np.isnan(score[index]))
    axes = [list(levels), [*scores, *together], range(1, size.shape[-1] + 1)]
    table = pd.MultiIndex.from_product(axes, names=["level", "metric", "horizon"]).to_frame(index=False)
    table = table.assign(value=np.concatenate(values), series=np.concatenate(counts))
    return table[["level", "metric", "value", "series", "horizon"]]


def _labelled(table: pd.DataFrame, names: Mapping[str, object]) -> pd.DataFrame:
    return table.assign(**names)[[*names, *table.columns]]
