"""Components of a regression whose effects add up on another scale than the data's."""

from collections.abc import Callable, Mapping

import numpy as np


def added_in_turn(
    usual: np.ndarray, effects: Mapping[str, np.ndarray], response: Callable[[np.ndarray], np.ndarray]
) -> dict[str, np.ndarray]:
    """The level g(usual), then g(η + effect) - g(η) for each (series, horizon) effect, with η the sum so far."""
    link = usual + np.zeros_like(next(iter(effects.values())))
    amounts = {"level": response(link)}
    for name, effect in effects.items():
        amounts[name], link = response(link + effect) - response(link), link + effect
    return amounts
