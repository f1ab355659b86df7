"""Our reconcilers beside other libraries', on the same base forecasts: how far apart they are, and their times."""

import time
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from hierarchicalforecast.methods import ERM, MinTrace, TopDown

from benchmarks.printing import show
from hts.data.demand import Demand
from hts.reconciliation.base import Evidence, Reconciler
from hts.reconciliation.conditioning import Conditioning
from hts.reconciliation.cycle import Cycle, block_sums
from hts.reconciliation.erm import Erm
from hts.reconciliation.methods import Mint, Ols, WlsStructural, WlsVariance
from hts.reconciliation.proportions import SplitDown
from hts.reconciliation.temporal import cell_covariance, cell_evidence, cell_map
from hts.reconciliation.top_down_conditioning import TopDownConditioning

_PATHS = 5000


def _beside(ours: Callable[[], Any], theirs: Callable[[], Any], apart: Callable[..., float]) -> list[float]:
    """Each is run once first, so that no time goes on compiling."""
    results, seconds = [], []
    for work in (ours, theirs):
        with warnings.catch_warnings(action="ignore"):
            work()
            start = time.perf_counter()
            results.append(np.asarray(work(), float))
        seconds.append(time.perf_counter() - start)
    return [*seconds, apart(*results)]


def _relative(ours: np.ndarray, theirs: np.ndarray) -> float:
    return float(np.abs(ours - theirs).max() / np.abs(theirs).max())


def _in_deviations(ours: np.ndarray, theirs: np.ndarray) -> float:
    """The largest difference in a series' mean or standard deviation, in standard deviations."""
    gaps = np.abs([ours.mean(axis=1) - theirs.mean(axis=1), ours.std(axis=1) - theirs.std(axis=1)])
    return float((gaps / theirs.std(axis=1)).max())


def _apply(reconciler: Reconciler, evidence: Evidence, base: np.ndarray) -> np.ndarray:
    return reconciler.fit(evidence)(base)


def across_time(demand: Demand) -> dict[str, list[float]]:
    """The total's last year, from each sum's value a year before, with the errors of that rule as residuals."""
    import jax
    from forecopy.lsrec import terec

    jax.config.update("jax_enable_x64", True)
    cycle, total = Cycle.of((2, 4, 13, 26, 52), ""), demand.values.sum(axis=0)[None, -4 * 52 :]
    sums = {order: block_sums(total, order).reshape(1, 4, -1).swapaxes(1, 2) for order in cycle.orders}
    errors = {order: np.diff(each, axis=2) for order, each in sums.items()}
    base = cycle.join({order: each[..., -1:] * (1 + 0.001 * order) for order, each in sums.items()})
    alone = Evidence(demand.hierarchy.summing[[0]][:, [0]], {"total": slice(0, 1)})
    evidence = cell_evidence(alone, cycle, cycle.join(errors))
    residuals = np.concatenate([each[0].T.ravel() for each in errors.values()])

    def ours(reconciler: Reconciler) -> np.ndarray:
        return cell_map(alone, cycle, cell_covariance(reconciler, evidence, cycle))(base)[:, 0]

    def forecopy(name: str) -> np.ndarray:
        return np.asarray(terec(base[:, 0], agg_order=list(cycle.orders), comb=name, res=residuals)).ravel()[-52:]

    def nixtla(name: str) -> np.ndarray:
        return MinTrace(name).fit_predict(evidence.summing.toarray().astype(float), base)["mean"][-52:, 0]

    pairs = [(Ols(), nixtla, "ols"), (WlsStructural(), nixtla, "wls_struct")]
    pairs += zip(
        (Ols(), WlsStructural(), WlsVariance(), Mint()), [forecopy] * 4, ("ols", "str", "wlsv", "shr"), strict=True
    )
    return {
        f"Temporal {reconciler.name}, {'forecopy' if peer is forecopy else 'hierarchicalforecast'}": _beside(
            partial(ours, reconciler), partial(peer, name), _relative
        )
        for reconciler, peer, name in pairs
    }


def conditioning(tree: Demand) -> dict[str, list[float]]:
    """Independent Poisson forecasts, at each series' recent mean. The upper ones are 1% higher."""
    from bayesreconpy.reconc_buis import reconc_buis
    from bayesreconpy.reconc_td_cond import reconc_td_cond

    hierarchy, rng = tree.hierarchy, np.random.default_rng(0)
    evidence = Evidence(hierarchy.summing, hierarchy.level_rows, counts=True)
    upper, aggregating = evidence.upper, hierarchy.summing[: evidence.upper].toarray().astype(int)
    rates = hierarchy.aggregate(tree.values[:, -365:].mean(axis=1) + 0.1)
    rates[:upper] *= 1.01
    base, fresh = rng.poisson(rates[:, None], (2, len(rates), _PATHS))

    def importance(base: np.ndarray, seed: int) -> np.ndarray:
        drawn = reconc_buis(aggregating, list(base), "samples", "discrete", suppress_warnings=True, seed=seed)
        return drawn["bottom_reconciled_samples"]

    def top_down(base: np.ndarray, seed: int) -> np.ndarray:
        gaussian = {"mu": base[:upper].mean(axis=1), "Sigma": np.diag(base[:upper].var(axis=1))}
        bottom = dict(enumerate(base[upper:]))
        drawn = reconc_td_cond(aggregating, bottom, gaussian, "samples", None, _PATHS, "samples", True, seed=seed)
        return drawn["bottom_reconciled"]["samples"]

    def apart(*bottoms: np.ndarray) -> float:
        return _in_deviations(*map(hierarchy.aggregate, bottoms))

    rows = {}
    for ours, theirs in ((Conditioning(), importance), (TopDownConditioning(None), top_down)):
        row = _beside(partial(_apply, ours, evidence, base), partial(theirs, base, 0), apart)
        rows[f"{ours.name}, bayesreconpy"] = [*row, apart(theirs(fresh, 1), theirs(base, 0))]
    return rows


def across_series(tree: Demand) -> dict[str, list[float]]:
    """Paths make thousands of columns. Last week's values stand for fitted ones."""
    hierarchy, rng = tree.hierarchy, np.random.default_rng(0)
    noisy = (hierarchy.aggregate(tree.values) + 1) * rng.gamma(100, 0.01, (hierarchy.size, len(tree.dates)))
    actual, summing = hierarchy.aggregate(tree.values)[:, 7:], hierarchy.summing.toarray().astype(float)
    residuals = actual - noisy[:, :-7]
    residuals -= residuals.mean(axis=1, keepdims=True) - 1e-3
    evidence, base = Evidence(hierarchy.summing, hierarchy.level_rows, residuals, actual), noisy[:, 7:]
    given = {"S": summing, "y_hat": base, "y_insample": actual, "y_hat_insample": actual - residuals}
    tags = {name: np.arange(hierarchy.size)[rows] for name, rows in hierarchy.level_rows.items()}

    def nixtla(reconciler: Any) -> np.ndarray:
        return reconciler.fit_predict(tags=tags, **given)["mean"][evidence.upper :]

    pairs = [
        (SplitDown("top-down", "total", "forecast-proportions"), TopDown("forecast_proportions")),
        (Mint(), MinTrace("mint_shrink")),
        (Erm(), ERM("closed")),
    ]
    return {
        f"{ours.name}, hierarchicalforecast": _beside(
            partial(_apply, ours, evidence, base), partial(nixtla, theirs), _relative
        )
        for ours, theirs in pairs
    }


def compare_with_peers(tree: Demand, weekly: Demand) -> None:
    rows = across_series(tree) | conditioning(tree) | across_time(weekly)
    table = pd.DataFrame(rows.values(), rows.keys())
    table.columns = ["our seconds", "their seconds", "largest difference", "theirs from itself, on fresh draws"]
    show(f"Beside other libraries: Wales as {tree.hierarchy.formula.text}, and UK A&E attendances", table)
