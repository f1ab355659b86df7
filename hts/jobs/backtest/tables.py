"""A backtest's tables, from its folds."""

from collections.abc import Iterator
from itertools import chain

import numpy as np
import pandas as pd

from hts.data.demand import Demand, long_frame
from hts.data.lengths import periods_in
from hts.engine.plan import Plan
from hts.execution.checkpoints import Fold
from hts.jobs.backtest.clinic_tables import clinic_tables
from hts.jobs.backtest.comparisons import comparison_tables
from hts.jobs.backtest.fold import final_measure, methods_of, mixed_in
from hts.jobs.backtest.references import OWN, References, own_variant
from hts.jobs.backtest.score_tables import Variant, errors_table, score_tables, totals_scores, variants
from hts.jobs.exhibits import MOST_SERIES, upper_series
from hts.options.forecasting import BacktestOptions
from hts.scoring.points import mean_of_present

_MOST_FOLD_FORECASTS = 400_000


def tabulate(
    demand: Demand, plan: Plan, options: BacktestOptions, references: References, folds: list[Fold], periods: np.ndarray
) -> tuple[dict[str, pd.DataFrame], list[str]]:
    """The tables, and a note for each that could not be made. `periods` is (horizon + 1, folds), the origins first."""
    hierarchy, models, methods = demand.hierarchy, [model.name for model in plan.models], methods_of(plan)
    own = [] if references.own is None else [own_variant(references.own, hierarchy, folds, periods)]

    def every_variant() -> Iterator[Variant]:
        return chain(variants(folds, models, methods, references.scored), own)

    tables, notes = score_tables(hierarchy, every_variant(), options.score_from), []
    scored = range(options.score_from - 1, plan.horizon)
    step = periods_in(options.step or plan.horizon, demand.freq, "--step")
    baseline = next(each for each in every_variant() if f"{each.model}/{each.method}" == references.baseline)
    # The ensemble of one model is that model again, and would only crowd the ranks.
    unranked = {OWN, *["ensemble"] * (len(models + mixed_in(folds)) == 1)}
    # So would a reference that is not the baseline.
    unranked |= {model for model, _ in references.scored} - {baseline.model}
    tables |= comparison_tables(hierarchy, every_variant(), baseline, unranked, scored, step)
    tables |= clinic_tables(hierarchy, tables["scores_by_series.csv"], folds)
    tables |= _fold_exhibits(demand, folds, periods)
    for period in plan.totals:
        if (table := totals_scores(hierarchy, folds, period, methods, options.score_from)) is None:
            notes.append(f"No whole {period} lies within the scored horizons, so none is scored.")
        else:
            tables[f"scores_{period}.csv"] = table
            tables[f"report/usual_{period}.parquet"] = _usual_totals(demand, folds, period, options.score_from)
    if options.save_errors:
        tables["errors.parquet"] = errors_table(hierarchy, every_variant(), demand.dates, periods)
    return tables, notes


def _usual_totals(demand: Demand, folds: list[Fold], period: str, score_from: int) -> pd.DataFrame:
    """Each level's mean of the scored totals, which a report gives their errors as a share of."""
    arrays = [fold.arrays for fold in folds if f"{period}_first" in fold.arrays]
    actual = np.hstack([each[f"{period}_actual"][:, each[f"{period}_first"] >= score_from] for each in arrays])
    by_series, levels = mean_of_present(actual, axis=1), demand.hierarchy.level_rows
    means = [float(mean_of_present(by_series[rows], axis=0)) for rows in levels.values()]
    return pd.DataFrame({"level": list(levels), "actual": means})


def _fold_exhibits(demand: Demand, folds: list[Fold], periods: np.ndarray) -> dict[str, pd.DataFrame]:
    """The ensemble's forecasts under the first method."""
    rows = upper_series(demand.hierarchy, min(MOST_SERIES, _MOST_FOLD_FORECASTS // periods.size))
    columns = {name: np.hstack([final_measure(fold, name)[rows] for fold in folds]) for name in ("mean", "q05", "q95")}
    actual = np.hstack([fold.arrays["actual"][rows] for fold in folds])
    keys, dates = demand.hierarchy.key_table.iloc[rows], demand.dates[periods[1:].T.ravel()]
    return {"report/folds.parquet": long_frame(keys, dates, actual=actual, **columns)}
