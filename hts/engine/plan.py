"""The options of a forecast or backtest, resolved against the data."""

from dataclasses import dataclass, replace
from itertools import accumulate, pairwise, starmap
from typing import Any

import numpy as np
import pandas as pd

from hts.data.context import Context
from hts.data.demand import Demand
from hts.data.frequency import Frequency
from hts.data.lengths import periods_after, periods_in
from hts.data.shifts import Shifts
from hts.engine.summing import requested_cycle
from hts.engine.windows import Window, require_summable, windows_over
from hts.errors import InputError
from hts.models.base import Model
from hts.models.recommended import recommend
from hts.models.registry import resolve_models
from hts.models.spreading import SpreadModel
from hts.options.forecasting import BacktestOptions, ForecastOptions
from hts.options.models import ModelOptions
from hts.options.requests import EngineRequest
from hts.questions import Answer, Question
from hts.reconciliation.base import Reconciler
from hts.reconciliation.cycle import Cycle
from hts.reconciliation.registry import resolve_reconcilers

_DEFAULT_HORIZON = {"day": 84, "week": 12, "month": 12, "quarter": 8}
_LEAST_HISTORY = {"day": 14, "week": 8, "month": 6, "quarter": 6}


def horizon_span(options: ForecastOptions, freq: Frequency) -> int | str:
    return options.horizon or ("28d" if freq.hours else _DEFAULT_HORIZON[freq.name])


def _shorter_horizon(freq: Frequency, periods: int) -> Question:
    """It offers half of the history, in whole weeks where periods are days or hours."""
    weeks = round(periods * freq.days) // 14
    span = f"{weeks} week{'s' * (weeks > 1)}" if freq.days <= 1 else periods // 2
    words = span if isinstance(span, str) else freq.count(span)
    text = f"With {freq.count(periods)} of history, it cannot look so far ahead. How far should it look?"
    return Question(text, (Answer(words, {"horizon": span}),), "horizon")


@dataclass(frozen=True, eq=False)
class Plan:
    horizon: int
    models: list[Model]
    weights: list[float]
    reconcilers: list[Reconciler]
    paths: int
    totals: tuple[str, ...]
    seed: int
    model_options: ModelOptions
    reason: str | None = None
    """Why these models, if the user named none."""
    shifts: Shifts | None = None
    cycle: Cycle | None = None
    """The sums over time that the models are fitted to as well."""
    compared: bool = False
    """Whether the models' scores are to be compared."""
    year_start: int = 1
    anchored: str | None = None
    """A model whose total is to be the same with any structure."""

    @classmethod
    def resolve(
        cls, options: EngineRequest, demand: Demand, covariance: np.ndarray | None = None, shifts: Shifts | None = None
    ) -> "Plan":
        freq, span = demand.freq, horizon_span(options, demand.freq)
        require_summable(options.totals, freq, shifts, options.year_start)
        # All folds are of one length, whichever of them the clocks change in.
        horizon = periods_in(span, freq, "--horizon")
        if not isinstance(options, BacktestOptions):
            horizon = periods_after(demand.dates, span, freq, "--horizon")
        models = resolve_models(options.models)
        reconcilers = resolve_reconcilers(options.reconcile, options, covariance)
        return cls(
            horizon=horizon,
            models=models,
            weights=[1 / len(models) for _ in models],
            reconcilers=reconcilers,
            paths=options.paths,
            totals=tuple(dict.fromkeys(options.totals)),
            seed=options.seed,
            model_options=ModelOptions.of(options),
            shifts=shifts,
            cycle=requested_cycle(options.temporal, freq, horizon, reconcilers),
            compared=isinstance(options, BacktestOptions),
            year_start=options.year_start,
        )

    def with_models_for(self, demand: Demand) -> "Plan":
        """This plan, with the recommended model if it names none. A trial may add another."""
        plan = self
        if not self.models:
            model, reason = recommend(demand.signed)
            plan = replace(self, models=resolve_models((model,)), weights=[1.0], reason=reason)
        if plan.paths < 2 * len(plan.models):
            raise InputError(f"--paths must be at least {2 * len(plan.models)}, to give each model two.")
        return plan

    def windows(self, future: pd.DatetimeIndex, freq: Frequency, also: tuple[str, ...] = ()) -> list[Window]:
        """Those of its totals."""
        return windows_over(future, freq, dict.fromkeys((*self.totals, *also)), self.shifts, self.year_start)

    @property
    def paired(self) -> bool:
        """Whether the models get equally many paths and the same random numbers, so that chance favours none."""
        return self.compared and len(self.models) > 1 and self.reason is None

    def is_spread(self, by_the_hour: bool) -> bool:
        """Whether every fit is directed by the client, so that no worker needs the whole history."""
        return all(isinstance(model, SpreadModel) for model in self.models) and not (self.cycle or by_the_hour)

    @property
    def path_counts(self) -> list[int]:
        """The paths shared out by weight, with at least one for each model."""
        if self.paired:
            return [self.paths // len(self.models)] * len(self.models)
        spare = self.paths - len(self.models)
        return (1 + np.diff(np.round(np.cumsum([0, *self.weights]) * spare))).astype(int).tolist()

    @property
    def path_columns(self) -> list[slice]:
        """Each model's paths among them all."""
        return list(starmap(slice, pairwise(accumulate(self.path_counts, initial=0))))

    def require_history(self, demand: Demand, periods: int, mend: str) -> None:
        freq = demand.freq
        shortest = 2 * freq.season if freq.hours else _LEAST_HISTORY[freq.name]
        if periods < (least := max(shortest, self.horizon)):
            raise InputError(
                f"A horizon of {demand.freq.count(self.horizon)} needs at least {demand.freq.count(least)} "
                f"of history to train on, but there would be {max(periods, 0):,}. {mend}",
                question=_shorter_horizon(freq, periods) if periods >= shortest else None,
            )

    def unused_inputs(self, context: Context) -> list[str]:
        """A note for each input that was given but that none of the models reads."""
        given = {"weather": context.weather, "covariates": context.covariates}
        return [
            f"None of these models uses --{name}; pooled does."
            for name, value in given.items()
            if value is not None and not any(name in model.uses for model in self.models)
        ]

    def settings(self) -> dict[str, Any]:
        return {
            "horizon": self.horizon,
            "models": [model.name for model in self.models],
            "reconcile": [reconciler.name for reconciler in self.reconcilers],
        }

    def ensemble_record(self) -> dict[str, Any]:
        paths = {model.name: count for model, count in zip(self.models, self.path_counts, strict=True)}
        return {"recommended": self.reason is not None, "reason": self.reason, "paths": paths}
