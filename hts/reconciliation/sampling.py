"""Reconcilers that draw new paths, and the account that they give of their sample."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from hts.errors import InputError
from hts.reconciliation.holding import move_paths

_ENOUGH = 200
_ENOUGH_SHARE = 0.2
_NARROW = 0.5


@dataclass(frozen=True, eq=False)
class Account:
    """How one period's sampling went."""

    paths: int
    effective: np.ndarray
    """(upper,) the effective sample size where each upper series was used; NaN if it was not."""
    collapsed: np.ndarray
    """(upper,) whether its forecast was set aside, since the sample could not bear it."""
    narrowing: float
    """The standard deviation of the total, over that of its base forecast."""


class Sampler(ABC):
    """A `BottomMap` that is random, and takes the paths of one period at a time."""

    def __init__(self, counts: bool) -> None:
        self.counts = counts

    def __call__(self, base: np.ndarray) -> np.ndarray:
        return self.draw(base, np.random.default_rng(0))[0]

    def draw(self, base: np.ndarray, rng: np.random.Generator) -> tuple[np.ndarray, Account]:
        """(bottom, paths), in the order of the base paths' totals, so that a busy path stays busy in every period."""
        if base.shape[1] < 2:
            raise InputError("Conditioning needs distributions, not points. Give a draws column, or use mint.")
        bottom, effective, collapsed = self.sample(base.astype(float), rng)
        total, spread = bottom.sum(axis=0), base[0].std()
        ordered = np.empty_like(bottom)
        ordered[:, np.lexsort((rng.random(len(total)), base[0]))] = bottom[:, total.argsort(kind="stable")]
        return ordered, Account(len(total), effective, collapsed, float(total.std() / spread) if spread else 1.0)

    @abstractmethod
    def sample(self, base: np.ndarray, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """(bottom, paths), and an `Account`'s `effective` and `collapsed`. It may change `base`."""

    def observable(self, draws: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Draws of counts, made whole and not negative in place, with their means kept."""
        if self.counts:
            if draws.min(initial=0) < 0:
                move_paths(draws, np.maximum(draws.mean(axis=1), 0), signed=False)
            np.floor(draws + rng.random(draws.shape), out=draws)
        return draws


def sampling_notes(method: str, accounts: Sequence[Account], describe: Callable[[np.ndarray], str]) -> list[str]:
    """What the accounts of all periods come to. `describe` names some series.

    Warnings hold no figures, so that a backtest gives each once.
    """
    effective, paths = np.array([each.effective for each in accounts]), accounts[0].paths
    collapsed, notes = np.flatnonzero(np.any([each.collapsed for each in accounts], axis=0)), []
    if len(collapsed):
        notes += [
            f"Warning: under {method} the effective sample size collapsed, so the forecasts of some series were set "
            "aside. They cross the others, or disagree with their parts. Use more paths, a structure with only /, or "
            "mint.",
            f"In some periods, {method} set aside the forecasts of {len(collapsed):,} series ({describe(collapsed)}).",
        ]
    if np.isnan(effective).all():
        return notes or [f"{method} had nothing to condition on, since the base paths already add up."]
    least, narrowing = np.nanmin(effective), np.median([each.narrowing for each in accounts])
    if least < min(_ENOUGH, _ENOUGH_SHARE * paths):
        notes.append(
            f"Warning: under {method} the effective sample size is small, so some ranges rest on few distinct paths. "
            "Use more paths, or mint."
        )
    if narrowing < _NARROW:
        notes.append(
            f"Warning: {method} takes base forecasts as independent evidence, and more than halved the total's spread. "
            "That is too narrow if they were made from the same data. Check the coverage in a backtest, or use mint."
        )
    weakest = describe(np.argwhere(effective == least)[0, 1:])
    return [
        *notes,
        f"Under {method} the effective sample size was {least:,.0f} of {paths:,} paths at its least ({weakest}), and "
        f"{np.nanmedian(effective):,.0f} at its median. The total kept {narrowing:.0%} of its base forecast's spread.",
    ]
