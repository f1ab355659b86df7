"""What a backtest's models are measured against. A reference is scored like them, and stays out of their mixture."""

from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from hts.data.demand import Demand
from hts.data.past_forecasts import PastForecasts
from hts.engine.plan import Plan
from hts.errors import InputError, unknown_name
from hts.execution.checkpoints import Fold
from hts.jobs.backtest.fold import methods_of
from hts.jobs.backtest.measuring import MEASURES
from hts.jobs.backtest.score_tables import Variant, outcomes
from hts.models.base import Model
from hts.models.registry import resolve_models
from hts.reading.inputs.past_forecasts import read_past_forecasts
from hts.structure import Hierarchy

OWN = "own-forecasts"
"""The model name of a file of past forecasts."""


@dataclass(frozen=True, eq=False)
class References:
    baseline: str
    """`MODEL/METHOD`, which skill is measured against."""
    plans: list[Plan]
    """One for each reference model that is not among the backtest's own."""
    own: PastForecasts | None

    @property
    def scored(self) -> list[tuple[str, str]]:
        """The model and method of each row of a fold's `reference_` arrays."""
        return [(plan.models[0].name, method) for plan in self.plans for method in methods_of(plan)]

    @property
    def notes(self) -> list[str]:
        if self.own is None:
            return []
        return [
            *self.own.notes,
            f"{self.own.name} is scored as {OWN}, on the series and dates that it has; skill.csv compares on those "
            "alone. It has no ranges, so its CRPS is its absolute error, and MASE is the fairer comparison.",
        ]


def read_own_forecasts(given: Any, demand: Demand, tested: list[range]) -> PastForecasts | None:
    """The file or frame that `--baseline` gives, if it does not name a model. `tested` are the folds' periods."""
    named_file = isinstance(given, str) and (bool(Path(given).suffix) or Path(given).is_file())
    if not (named_file or isinstance(given, PathLike) or hasattr(given, "columns")):
        return None
    own = read_past_forecasts(given, demand)
    if all(np.isnan(own.standing(demand.hierarchy, periods)).all() for periods in tested):
        first, last = (demand.freq.say(demand.dates[at]) for at in (tested[0][0], tested[-1][-1]))
        raise InputError(
            f"{own.name} has no forecast for the folds, {first} to {last}, that was made by their origins. "
            "Add some, or move the folds with --until, --folds and --step."
        )
    return own


def choose_references(
    given: Any, own: PastForecasts | None, plan: Plan, demand: Demand, least_history: int
) -> References:
    """The simple rule for such data is always scored, and is the baseline unless another is `given`.

    It is the six-week average, or the same month or quarter last year. A bare model is unreconciled.
    """
    rule = "last-year" if demand.freq.days > 7 and least_history > demand.freq.season + 1 else "moving-average"
    wanted: list[tuple[Any, str]] = [(rule, "base")]
    if given is not None and own is None:
        model, _, method = given.partition("/") if isinstance(given, str) else (given, "", "")
        wanted.append((model, method or "base"))

    reconcilers = {each.name: each for each in plan.reconcilers}
    scored = {"ensemble", *(model.name for model in plan.models)}
    plans: dict[str, Plan] = {}
    for item, method in wanted:
        if method not in ("base", *reconcilers):
            raise unknown_name("--baseline method", method, ["base", *reconcilers])
        if (name := item if isinstance(item, str) else None) not in scored:
            name = (reference := _one_model(item)).name
        if name not in scored:
            methods = [reconcilers[method]] if method in reconcilers else []
            plans[reference.name] = replace(plan, models=[reference], weights=[1.0], reconcilers=methods, totals=())
    return References(f"{OWN}/base" if own else f"{name}/{method}", list(plans.values()), own)


def _one_model(item: Any) -> Model:
    try:
        models = resolve_models((item,))
    except InputError as error:
        raise InputError(f"--baseline takes a model or a file of past forecasts. {error}") from None
    if len(models) > 1:
        raise InputError(f"--baseline takes one model, and '{item}' is several. Name one of them.")
    return models[0]


def own_variant(own: PastForecasts, hierarchy: Hierarchy, folds: list[Fold], periods: np.ndarray) -> Variant:
    """`periods` is (horizon + 1, folds), the origins first."""
    mean = np.dstack([own.standing(hierarchy, range(fold[1], fold[-1] + 1)) for fold in periods.T])
    actual, scales = outcomes(folds)
    # These forecasts may hold a site that the models never saw, so a total needs every one of its parts.
    actual = np.where(np.isnan(mean), np.nan, hierarchy.aggregate(actual[hierarchy.bottom.rows]))
    measures = dict.fromkeys(MEASURES, np.full(mean.shape, np.nan)) | {"mean": mean, "crps": np.abs(mean - actual)}
    return Variant(OWN, "base", measures.__getitem__, actual, scales)
