"""Each model and method against a baseline, and against each other."""

import numpy as np
import pandas as pd

from hts.errors import unknown_name
from hts.execution.checkpoints import Fold
from hts.jobs.backtest.score_tables import levels_and_overall, variants
from hts.scoring.points import mean_of_present
from hts.structure import Hierarchy

_METRICS = ("crps", "mase", "msse")


def choose_baseline(given: str | None, models: list[str], methods: list[str]) -> str:
    """`MODEL/METHOD`. A bare model is unreconciled; with none, it is naive if that was run, or the first."""
    model = given or ("naive" if "naive" in models else models[0])
    baseline = model if "/" in model else f"{model}/base"
    known = [f"{model}/{method}" for model in [*models, "ensemble"] for method in methods]
    if baseline not in known:
        raise unknown_name("--baseline", model, known)
    return baseline


def comparison_tables(
    hierarchy: Hierarchy,
    folds: list[Fold],
    names: tuple[list[str], list[str]],
    baseline: str,
    scored: range,
    step: int,
) -> dict[str, pd.DataFrame]:
    """`skill.csv` and `ranks.csv`. `names` are the models and methods, and `scored` the steps that count."""
    from hts.scoring.comparison import mean_ranks, paired_test

    losses = {}
    for variant in variants(folds, *names):
        each = variant.losses()
        by_fold = [mean_of_present(each[metric][:, scored.start :], axis=1) for metric in _METRICS]
        losses[variant.model, variant.method] = np.array(by_fold)
    model, _, method = baseline.rpartition("/")
    reference, overlap = losses[model, method], (len(scored) - 1) // step
    # The ensemble of one model is that model again, and would only crowd the ranks.
    ranked = [key for key in losses if key[0] != "ensemble" or len(names[0]) > 1]

    skill, ranks = [], []
    for level, rows in levels_and_overall(hierarchy).items():
        for index, metric in enumerate(_METRICS):
            theirs = mean_of_present(reference[index, rows], axis=0)
            known = ~np.isnan(theirs)
            if not known.any():
                continue
            for key, loss in losses.items():
                differences = (mean_of_present(loss[index, rows], axis=0) - theirs)[known]
                gain = -differences.sum() / theirs[known].sum() if theirs[known].any() else np.nan
                skill.append(
                    (
                        *key,
                        level,
                        metric,
                        baseline,
                        gain,
                        differences.mean(),
                        *paired_test(differences, overlap),
                    )
                )
            scores = np.array([mean_of_present(losses[key][index, rows], axis=1) for key in ranked])
            scores = scores[:, ~np.isnan(scores).any(axis=0)]
            mean, half = mean_ranks(scores)
            for key, rank in zip(ranked, mean, strict=True):
                ranks.append(
                    (
                        *key,
                        level,
                        metric,
                        rank,
                        rank - half,
                        rank + half,
                        rank - mean.min() > 2 * half,
                        scores.shape[1],
                    )
                )
    first = ["model", "method", "level", "metric"]
    return {
        "skill.csv": pd.DataFrame(skill, columns=[*first, "baseline", "skill", "difference", "std_error", "p_value"]),
        "ranks.csv": pd.DataFrame(ranks, columns=[*first, "mean_rank", "lower", "upper", "worse_than_best", "series"]),
    }
