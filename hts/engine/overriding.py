"""Impose a planner's overrides on reconciled bottom paths."""

import numpy as np

from hts.data.overrides import Overrides
from hts.errors import InputError
from hts.reconciliation.holding import held_means, move_paths
from hts.reconciliation.repair import round_systematically
from hts.structure import Hierarchy


def impose(
    overrides: Overrides,
    hierarchy: Hierarchy,
    step: int,
    bottom: np.ndarray,
    signed: bool,
    rng: np.random.Generator | None,
) -> bool:
    """Move one step's (bottom, paths) in place, and say whether any rule applied. With `rng` they stay whole."""
    rules = overrides.rules[overrides.rules["step"] == step]
    if rules.empty:
        return False
    held, means = hierarchy.summing[rules["series"].to_numpy()], bottom.mean(axis=1, dtype=float)
    targets = rules["value"].where(rules["value"].notna(), (1 + rules["percent"] / 100) * (held @ means))
    moved, unmet = held_means(means, held, targets.to_numpy(), signed)
    if unmet.any():
        named = [
            f"{row} ({hierarchy.describe(series)} at {target:,.6g})"
            for row, series, target in zip(rules["row"][unmet], rules["series"][unmet], targets[unmet], strict=True)
        ]
        raise InputError(
            f"These overrides contradict each other at horizon {step + 1}: "
            f"{'; '.join(named)}. Parts must be able to add up to their total: change or remove one."
        )
    rows = np.unique(held.indices)
    paths = bottom[rows]
    move_paths(paths, moved[rows], signed)
    if rng is not None:
        round_systematically(paths, rng)
    bottom[rows] = paths
    return True


def override_notes(overrides: Overrides) -> list[str]:
    rules = overrides.rules
    return [
        *overrides.notes,
        f"{rules['row'].nunique():,} overrides from {overrides.name} hold {len(rules):,} means.",
    ]
