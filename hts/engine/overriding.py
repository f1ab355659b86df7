"""Impose a planner's overrides on reconciled bottom paths."""

from collections.abc import Iterable

import numpy as np
from scipy import sparse

from hts.data.overrides import Overrides
from hts.errors import InputError
from hts.reconciliation.holding import held_means, move_paths
from hts.reconciliation.repair import round_systematically
from hts.structure import Hierarchy

_NOTICEABLE = 1e-3
_MOST_NOTES = 20


def impose(
    overrides: Overrides,
    hierarchy: Hierarchy,
    step: int,
    bottom: np.ndarray,
    signed: bool,
    rng: np.random.Generator | None,
) -> np.ndarray | None:
    """Move one step's (bottom, paths) in place. With `rng` they stay whole.

    Gives the bottom series that fell further than any rule over them asked, or None if no rule applied.
    """
    rules = overrides.rules[overrides.rules["step"] == step]
    if rules.empty:
        return None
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
    return _squeezed(held, means, moved, targets.to_numpy())


def _squeezed(held: sparse.csr_array, means: np.ndarray, moved: np.ndarray, targets: np.ndarray) -> np.ndarray:
    before, asked = held @ means, np.ones(len(means))
    ratios = np.divide(targets, before, out=np.ones(len(before)), where=before > 0)
    np.minimum.at(asked, held.indices, ratios.repeat(np.diff(held.indptr)))
    return np.flatnonzero((means > 0) & (moved < means * asked * (1 - _NOTICEABLE)))


def override_notes(overrides: Overrides, hierarchy: Hierarchy, squeezed: Iterable[np.ndarray | None]) -> list[str]:
    """`squeezed` is what `impose` gave at each step."""
    rules, notes = overrides.rules, list(overrides.notes)
    if lowered := sorted({row for rows in squeezed if rows is not None for row in rows.tolist()}):
        places = hierarchy.site_level if hierarchy.site_level.columns else hierarchy.bottom
        named = hierarchy.describe_some(places.rows.start + np.unique(places.group[lowered]))
        notes.append(
            f"Warning: to keep a parent where {overrides.name} holds it, {len(lowered):,} other series were lowered, "
            f"in {named}. If the extra demand is new, remove the parent's row, or use --scenario."
        )
    notes.append(f"{rules['row'].nunique():,} overrides from {overrides.name} hold {len(rules):,} means.")
    noted = rules[rules["note"] != ""].drop_duplicates("row").head(_MOST_NOTES)
    return notes + [f"The override in {row}: {note}" for row, note in zip(noted["row"], noted["note"], strict=True)]
