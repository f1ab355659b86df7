"""Where the data cast doubt on the default, try another model within the training window, and mix it in if it helps.

With CRPS A for the default, B for the other, and D = ∫(F − G)² between their distributions, its share w scores

    (1 − w)·A + w·B − w(1 − w)·D,    which is least at w = ½ + (A − B) / 2D.
"""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from hts.engine.origin import forecast_origin
from hts.engine.paths import PathStream
from hts.engine.plan import Plan
from hts.engine.training import Training
from hts.execution.executor import Executor
from hts.models.history import History
from hts.models.recommended import challenger
from hts.models.registry import resolve_models
from hts.options.reconciling import ReconcileOptions
from hts.reconciliation.registry import resolve_reconcilers
from hts.scoring.samples import crps
from hts.structure import Formula, Hierarchy

_ORIGINS, _LEAST_ORIGINS = 8, 3
_STEP = {"day": 8, "week": 6, "month": 5, "quarter": 1}
"""Periods between origins, which so fall at different points of the cycle."""
_LEAST_TRAINING = {"day": 56, "week": 52, "month": 36, "quarter": 12}
_PATHS = 100
_MOST_SERIES = 5_000
_PRIOR_SD = 0.3
"""Of the best share, about a half. It draws a share that the origins disagree on towards that."""
_LEAST_GAIN = 0.02
_MOST_SHARE = 0.9


def after_trial(executor: Executor, plan: Plan, history: History) -> tuple[Plan, list[str]]:
    """The plan to forecast with, and a note of any trial. Models that the user named are left alone."""
    # Only `pooled` reads the weather and covariates, and a scenario on them must move every path.
    exempt = history.signed or history.hours or history.weather or history.covariates or plan.cycle
    if plan.reason is None or exempt or plan.paths < 4 or not (rival := challenger(history)):
        return plan, []
    freq, horizon = history.freq, min(plan.horizon, history.periods // 4)
    origins = [history.periods - horizon - back * _STEP[freq.name] for back in range(_ORIGINS)]
    origins = [origin for origin in origins if origin >= _LEAST_TRAINING[freq.name]]
    if len(origins) < _LEAST_ORIGINS:
        return plan, []
    if history.hierarchy.size > _MOST_SERIES:
        advice = f"Compare them with hts backtest --models pooled,{rival.model}."
        return plan, [f"{rival.sign}, but there are too many series to try {rival.model} beside pooled. {advice}"]

    models = [*plan.models, *resolve_models((rival.model,))]
    mint = resolve_reconcilers(("mint",), ReconcileOptions(), None)
    both = replace(plan, horizon=horizon, models=models, weights=[0.5, 0.5], reconcilers=mint, paths=2 * _PATHS)
    scores = np.array([_scores_from(executor, both, history, origin) for origin in origins])
    share, gain = best_share(scores)
    # Naming a structure must not move the total: `ets` must serve the total alone too, and keep to that.
    if anchored := rival.model == "ets" and history.hierarchy.size > 1 and gain >= _LEAST_GAIN:
        total = replace(history.select(np.arange(1)), hierarchy=Hierarchy.build(Formula(), pd.DataFrame())[0])
        share, of_total = best_share(np.array([_scores_from(executor, both, total, origin) for origin in origins]))
        gain = min(of_total, _gain_at(share, scores))
    tried = f"{rival.sign}, so {rival.model} was tried beside pooled from {len(origins)} earlier origins."
    if gain < _LEAST_GAIN:
        reason = f"{tried} It was no clear help, so the forecast is pooled's alone."
        return replace(plan, reason=reason), [reason]
    reason = f"{tried} It gives {share:.0%} of the paths, which lowered the error (CRPS) there by {gain:.0%}."
    return replace(
        plan, models=models, weights=[1 - share, share], reason=reason, anchored=rival.model if anchored else None
    ), [reason]


def best_share(scores: np.ndarray) -> tuple[float, float]:
    """From (origins, 3) A, B and D: the other model's share, and the part of A that it saves."""
    own, other, distance = scores.sum(axis=0)
    if not (own > 0 and distance > 0):
        return 0.0, 0.0
    lead = (own - other) / (2 * distance)
    # By the jackknife, since one origin at a wave's peak can outweigh all the others.
    others = scores.sum(axis=0) - scores
    variance = (len(scores) - 1) * np.var((others[:, 0] - others[:, 1]) / (2 * others[:, 2].clip(1e-9 * distance)))
    share = float(np.clip(round(0.5 + lead * _PRIOR_SD**2 / (_PRIOR_SD**2 + variance), 1), 0, _MOST_SHARE))
    return share, _gain_at(share, scores)


def _gain_at(share: float, scores: np.ndarray) -> float:
    own, other, distance = scores.sum(axis=0)
    return float((share * (own - other) + share * (1 - share) * distance) / own)


def _scores_from(executor: Executor, plan: Plan, history: History, origin: int) -> np.ndarray:
    """A, B and D, summed over every series and period that followed."""
    ahead = slice(origin, origin + plan.horizon)
    earlier = replace(
        history,
        values=history.values[:, :origin].copy(),
        observed=history.observed[:, :origin].copy(),
        dates=history.dates[:origin],
        future=history.dates[ahead],
        calendar=history.calendar.iloc[: ahead.stop],
        calendar_after={},
    )
    actual = np.where(history.observed[:, ahead], history.values[:, ahead], np.nan).astype(float)
    outcome = forecast_origin(executor, plan, Training(earlier, (), ()), ["mint"], partial(_score_span, actual))
    return np.concatenate(outcome.spans).sum(axis=0)


def _score_span(actual: np.ndarray, stream: PathStream) -> np.ndarray:
    """(steps, 3)"""
    rows = []
    for step, _, paths in stream:
        parts = (*stream.columns.values(), slice(None))
        own, other, even = (np.nansum(crps(actual[:, step].copy(), np.sort(paths[:, each]))) for each in parts)
        rows.append([own, other, 2 * (own + other) - 4 * even])
    return np.array(rows)
