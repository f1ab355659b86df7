"""Whole crews x against late jobs: with n = A x on duty in each stretch s, Σₛ Lₖₛ(nₛ) jobs of priority k are late.

Each L is convex, so it is the sum of steps whose gains fall, and a linear programme takes them in order.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

_KNOTS = np.array([-np.inf, -16, -6, -3, -2, -1, 0, 1, 2, 3, 6, 16, np.inf])
"""A large programme is solved near a guess: exactly within three crews of it, and by chords further off."""
_EXACT_WITHIN = 3
_MOST_GUESSES = 5
_MOST_NODES = 300
_TOLERANCE = 1e-5
_SMALL = 5000
"""Choices times steps, up to which branch and bound is quick."""
_SCALE = 1000
"""The mean cost that the solver sees, so that slight preferences are above its tolerance."""


@dataclass(frozen=True, eq=False)
class Programme:
    covers: sparse.csr_array
    """A, (stretches, choices)."""
    cost: np.ndarray
    """(choices,)."""
    span: np.ndarray
    """(stretches,) in hours."""
    least: np.ndarray
    """(stretches,) no plan has fewer crews."""
    late: np.ndarray
    """(priorities, stretches, steps) the late jobs with `least` crews, one more, and so on to the last step."""

    @classmethod
    def joined(cls, pools: Sequence["Programme"]) -> "Programme":
        """Several pools side by side, with all of their priorities counted alike."""
        steps = np.arange(max(each.late.shape[2] for each in pools))
        late = np.hstack([each.late.sum(axis=0, keepdims=True).take(steps, axis=2, mode="clip") for each in pools])
        cost, span, least = (np.concatenate([getattr(p, name) for p in pools]) for name in ("cost", "span", "least"))
        return cls(sparse.block_diag([each.covers for each in pools], format="csr"), cost, span, least, late)

    @cached_property
    def is_separable(self) -> bool:
        """Whether each stretch is a choice of its own."""
        stretches, choices = self.covers.shape
        return stretches == choices and not (self.covers != sparse.eye_array(choices)).nnz

    @cached_property
    def is_small(self) -> bool:
        return len(self.cost) ** 2 <= _SMALL and len(self.cost) * self._steps()[0].sum() <= _SMALL

    @cached_property
    def untied(self) -> "Programme":
        """As if each stretch could have any crews, at the mean cost of an hour. It gives a first guess."""
        rate = self.cost.sum() / (self.span @ self.covers).sum()
        return replace(self, covers=sparse.eye_array(len(self.span), format="csr"), cost=rate * self.span)

    def spare(self, crews: np.ndarray) -> np.ndarray:
        """(stretches,) the crews beyond `least`."""
        return (self.covers @ crews).round().astype(int) - self.least

    def late_jobs(self, crews: np.ndarray) -> np.ndarray:
        """(priorities,)."""
        return self._late_at(self.spare(crews)).sum(axis=1)

    def changes(self, crews: np.ndarray, by: int) -> np.ndarray:
        """(priorities, choices): the change in late jobs if that choice alone had `by` more crews."""
        spare = self.spare(crews)
        return (self._late_at(spare + by) - self._late_at(spare)) @ self.covers

    def at_prices(self, prices: np.ndarray, guess: np.ndarray) -> tuple[np.ndarray, float]:
        """The crews with the least cost · x + Σₖ λₖ lateₖ, and a value that none is below. `guess` is of `spare`."""
        value = np.tensordot(prices, self.late, 1)
        if self.is_separable:
            crews = self.least + (value + np.outer(self.cost, np.arange(value.shape[1]))).argmin(axis=1)
            return crews, float(self.cost @ crews + prices @ self.late_jobs(crews))
        scale, top = _SCALE / self.cost.mean(), value.shape[1] - 1
        for _ in range(_MOST_GUESSES):
            knots = np.clip(guess[:, None] + _KNOTS, 0, top).astype(int)
            widths, rises = np.diff(knots), np.diff(np.take_along_axis(value, knots, axis=1))
            used = rises < 0
            objective = scale * np.r_[self.cost, rises[used] / widths[used]]
            limits = {"constraints": self._covering(used), "bounds": self._bounds(widths[used])}
            solved = milp(objective, **limits, options={"presolve": False})
            crews, lowest = solved.x[: len(self.cost)], solved.fun / scale + value[:, 0].sum()
            guess, before = np.minimum(self.spare(crews), top), guess
            # A convex function's local minimum is its least.
            if (np.abs(guess - before) < _EXACT_WITHIN).all():
                break
        else:
            lowest = -np.inf
        # Where each shift is one run of moments and none are tied, the crews are already whole.
        return np.ceil(crews - 1e-6).astype(int), lowest

    def cheapest_exactly(self, allowed: np.ndarray) -> tuple[np.ndarray | None, float]:
        """By branch and bound, with a cost that no plan is below."""
        used, gains = self._steps()
        on_time = np.hstack([np.zeros((len(allowed), len(self.cost))), gains])
        # The solver checks its answers to a fixed tolerance, which suits a row whose entries are at most 1.
        unit = on_time.max(axis=1, initial=1e-300)
        to_gain = (self.late[:, :, 0].sum(axis=1) - allowed) / unit + _TOLERANCE
        enough = LinearConstraint(on_time / unit[:, None], lb=to_gain.clip(0))
        return self._whole(np.r_[self.cost, np.zeros(gains.shape[1])], used, enough)

    def best_exactly(self, uses: np.ndarray, limits: np.ndarray) -> np.ndarray | None:
        """The fewest late jobs with `uses` x ≤ `limits`, by branch and bound."""
        used, gains = self._steps()
        within = LinearConstraint(np.hstack([uses, np.zeros((len(limits), gains.shape[1]))]), ub=limits)
        worth = gains.sum(axis=0) * _SCALE / gains.sum(axis=0).max(initial=1e-300)
        return self._whole(np.r_[np.zeros(len(self.cost)), -worth], used, within)[0]

    def _late_at(self, spare: np.ndarray) -> np.ndarray:
        return self.late[:, np.arange(len(spare)), spare.clip(0, self.late.shape[2] - 1)]

    def _steps(self) -> tuple[np.ndarray, np.ndarray]:
        """Which steps gain anything, and their (priorities, steps) gains."""
        gains = -np.diff(self.late)
        used = gains.sum(axis=0) > 1e-7 * gains.max(initial=0)
        return used, gains[:, used]

    def _covering(self, used: np.ndarray) -> LinearConstraint:
        """A x − Σ steps ≥ least, for the (stretches, steps) that are `used`."""
        edges = np.r_[0, used.sum(axis=1).cumsum()]
        steps = sparse.csr_array((np.ones(edges[-1]), np.arange(edges[-1]), edges), shape=(len(used), edges[-1]))
        return LinearConstraint(sparse.hstack([self.covers, -steps], format="csc"), lb=self.least)

    def _bounds(self, widths: np.ndarray) -> Bounds:
        return Bounds(0, np.r_[np.full(len(self.cost), np.inf), widths])

    def _whole(
        self, objective: np.ndarray, used: np.ndarray, limit: LinearConstraint
    ) -> tuple[np.ndarray | None, float]:
        solved = milp(
            objective,
            constraints=[self._covering(used), limit],
            bounds=self._bounds(np.ones(used.sum())),
            integrality=np.arange(len(objective)) < len(self.cost),
            options={"mip_rel_gap": 1e-7, "node_limit": _MOST_NODES, "presolve": False},
        )
        if solved.x is None:
            return None, -np.inf
        return solved.x[: len(self.cost)].round().astype(int), solved.mip_dual_bound


def made_convex(late: np.ndarray) -> np.ndarray:
    """Along the last axis. A curve that is flat at first, as it is under overload, takes its steepest chord there."""
    drops = late[..., :1] - late[..., 1:]
    chords = drops / np.arange(1, late.shape[-1])
    on_chord = np.arange(drops.shape[-1]) <= chords.argmax(axis=-1, keepdims=True)
    gains = np.where(on_chord, chords.max(axis=-1, keepdims=True), -np.diff(late))
    gains = -np.sort(-np.maximum(gains, 0), axis=-1)
    return np.concatenate([late[..., :1], np.maximum(late[..., :1] - gains.cumsum(axis=-1), 0)], axis=-1)
