"""A backtest's rows that only repeat another. Its files keep them, and readers are spared them."""

import numpy as np
import pandas as pd

_ALIKE = 0.005
"""Rounding to whole counts alone moves a score by up to this share."""


def distinct_variants(scores: pd.DataFrame, models: list[str], final_method: str) -> list[tuple[str, str]]:
    """(model, method) in the order of `scores`, less a lone model's ensemble and any method that changed nothing."""
    errors = scores[scores["metric"] == "crps"].astype({"model": str, "method": str})
    by_variant = {key: rows["value"].to_numpy() for key, rows in errors.groupby(["model", "method"], sort=False)}

    def repeats_the_final(model: str, method: str) -> bool:
        final = by_variant.get((model, final_method))
        if method == final_method or final is None:
            return False
        return np.allclose(by_variant[model, method], final, rtol=_ALIKE, atol=0, equal_nan=True)

    return [
        key for key in by_variant if not (key[0] == "ensemble" and len(models) == 1) and not repeats_the_final(*key)
    ]
