"""Each model and method against a baseline, and against each other."""

from collections.abc import Collection, Iterable

import numpy as np
import pandas as pd

from hts.jobs.backtest.score_tables import Variant, levels_and_overall
from hts.scoring.points import mean_of_present
from hts.structure import Hierarchy

_METRICS = ("crps", "mase", "msse")


def comparison_tables(
    hierarchy: Hierarchy,
    scored_variants: Iterable[Variant],
    baseline: Variant,
    unranked: Collection[str],
    scored: range,
    step: int,
) -> dict[str, pd.DataFrame]:
    """`skill.csv` and `ranks.csv`, over the `scored` steps. Skill is taken only where the baseline has a forecast."""
    from hts.scoring.comparison import mean_ranks, paired_test

    def by_fold(variant: Variant, lacking: np.ndarray | bool = False) -> np.ndarray:
        each = variant.compared_losses()
        kept = (np.where(lacking, np.nan, each[metric])[:, scored.start :] for metric in _METRICS)
        return np.array([mean_of_present(loss, axis=1) for loss in kept])

    losses, paired, lacking = {}, {}, np.isnan(baseline.measure("mean"))
    for variant in scored_variants:
        key = variant.model, variant.method
        losses[key] = by_fold(variant)
        paired[key] = by_fold(variant, lacking) if lacking.any() else losses[key]
    reference, overlap = by_fold(baseline), (len(scored) - 1) // step
    ranked = [key for key in losses if key[0] not in unranked]

    skill, ranks = [], []
    for level, rows in levels_and_overall(hierarchy).items():
        for index, metric in enumerate(_METRICS):
            theirs = mean_of_present(reference[index, rows], axis=0)
            known = ~np.isnan(theirs)
            for key, loss in paired.items() if known.any() else ():
                differences = (mean_of_present(loss[index, rows], axis=0) - theirs)[known]
                gain = -differences.sum() / theirs[known].sum() if theirs[known].any() else np.nan
                skill.append(
                    (
                        *key,
                        level,
                        metric,
                        f"{baseline.model}/{baseline.method}",
                        gain,
                        differences.mean(),
                        *paired_test(differences, overlap),
                    )
                )
            scores = np.array([mean_of_present(losses[key][index, rows], axis=1) for key in ranked])
            scores = scores[:, ~np.isnan(scores).any(axis=0)]
            if not scores.size:
                continue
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
