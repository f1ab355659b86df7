"""Random numbers as runs cut from one shuffled deck, which costs far less than drawing each.

The deck is a ring, and each run starts at a random place. So at any one position, such as a path, the runs are
independent draws from the deck.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

_LEAST_CARDS = 2**18


class Deck(NamedTuple):
    uniforms: np.ndarray
    """Evenly spread over (0, 1) and shuffled. The first run's worth is repeated at the end, to close the ring."""
    normals: np.ndarray
    """Their normal quantiles."""
    cards: int

    def cut(self, rng: np.random.Generator, *shape: int) -> np.ndarray:
        """The starts of that many runs."""
        return rng.integers(self.cards, size=shape, dtype=np.int32)


@lru_cache(maxsize=4)
def deck_for(length: int) -> Deck:
    """A deck for runs of up to this length. It is always the same one, since the luck is in the cuts."""
    cards = max(_LEAST_CARDS, 4 * length)
    uniforms = np.resize((np.random.default_rng(cards).permutation(cards) + 0.5) / cards, cards + length)
    return Deck(uniforms.astype(np.float32), ndtri(uniforms).astype(np.float32), cards)
