"""A stepwise search by BIC for covariates to add to the paper's terms."""

from collections.abc import Callable

import numpy as np


def bic(design: np.ndarray, y: np.ndarray) -> float:
    """Of the least-squares fit with normal errors, counting σ² as a parameter."""
    coefficients, _, rank, _ = np.linalg.lstsq(design, y)
    variance = max(float(((y - design @ coefficients) ** 2).mean()), 1e-300)
    return float(len(y) * (np.log(2 * np.pi * variance) + 1) + (rank + 1) * np.log(len(y)))


def search(candidates: list[str], score: Callable[[list[str]], float]) -> tuple[list[str], list[tuple[str, float]]]:
    """Add or drop one candidate at a time while that lowers the score. Gives the choice and the steps to it."""
    chosen: list[str] = []
    steps = [("the paper's terms", score(chosen))]
    while candidates:
        options = {name: [each for each in candidates if (each in chosen) != (each == name)] for name in candidates}
        value, name = min((score(terms), name) for name, terms in options.items())
        if value >= steps[-1][1] - 1e-9:
            break
        steps.append((f"{'drop' if name in chosen else 'add'} {name}", value))
        chosen = options[name]
    return chosen, steps
