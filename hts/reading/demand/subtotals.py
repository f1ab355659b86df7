"""Which rows of a matrix are sums of other rows, whatever they are called."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

_EXACT = 1e-3
_NEAR = 0.04
_NEARLY_LARGEST = 0.9
_AGREEING = 0.85
_MOST_TRIED = 1000
_MOST_SOLVED = 300
_MOST_RIVALS = 4


@dataclass(frozen=True, eq=False)
class Subtotals:
    sums: np.ndarray
    """(rows,) whether each is the sum of others."""
    rough: np.ndarray
    """(rows,) whether it is only nearly so."""
    overall: int | None = None
    """The row that the remaining details add up to several times over, as with a breakdown by age and one by sex."""


def find_subtotals(values: np.ndarray, labels: np.ndarray, named: np.ndarray) -> Subtotals:
    """`values` is (rows, dates) in the file's order, and `labels` (rows, columns) holds codes shared by all columns.

    Rows are tried from the smallest up, so that each is compared with details alone. A match is trusted if the
    parts' shares vary, if a label or `named` (rows,) vouches for it, or if it helps to make up a grand total.
    """
    size, sums, trusted = values.sum(axis=1), np.zeros(len(values), bool), np.zeros(len(values), bool)
    # Of two equal rows, the one whose own label is the other's parent comes last.
    is_parent = np.isin(labels[:, -1], labels[:, :-1])
    order = np.lexsort((is_parent | named, size))
    order, solved = order[size[order] > 0], _solved(values, order)
    seen, rough = np.ones(len(values), bool), np.zeros(len(values), bool)
    seen[order[-_MOST_TRIED:]] = False
    for row in order[-_MOST_TRIED:]:
        details = seen & ~sums
        for kind, parts in _candidates(row, size, labels, details, solved):
            loose = kind in ("all", "siblings") and len(parts) > 1
            tolerance = _NEAR if loose else _EXACT
            vouched = kind == "children" or named[row]
            if len(parts) < 2 - vouched or abs(size[parts].sum() - size[row]) > _NEAR * size[row]:
                continue
            if _agree(values[row], values[parts].sum(axis=0), tolerance, least=1 if named[row] else 3):
                sums[row], rough[row] = True, not _agree(values[row], values[parts].sum(axis=0), _EXACT, least=1)
                telling = _beyond_chance(values[row], len(values)) and (
                    loose or _varied(values[parts[size[parts].argmax()]], values[row])
                )
                trusted[row] = vouched or telling
                break
        seen[row] = True
    if not len(order):
        return Subtotals(sums, rough)

    top = order[-1]
    # Beside other subtotals, a row that equals another is the subtotal of a group of one.
    twins = _twins(values, order, sums)
    for found in (sums, sums | twins):
        rest = ~found & (np.arange(len(values)) != top)
        grand = rest.sum() > 1 and found.any() and _agree(values[top], values[rest].sum(axis=0), _EXACT)
        if grand and (trusted.any() or found.sum() > 2 or named[top]):
            return Subtotals(~rest, rough)
    twins &= trusted.any()
    twins[twins] = [len(set(each)) > 3 and _beyond_chance(each, len(values)) for each in values[twins]]
    sums = trusted | twins
    if not trusted[top] and len(overlapping := _rival_totals(values, order[~sums[order]])):
        sums[overlapping] = rough[overlapping] = True
    rest = ~sums & (np.arange(len(values)) != top)
    times = round(size[rest].sum() / size[top])
    repeated = times > 1 and _agree(times * values[top], values[rest].sum(axis=0), _EXACT)
    return Subtotals(
        sums, rough, int(top) if repeated and _varied(values[order[len(order) // 2]], values[top]) else None
    )


def _candidates(
    row: int, size: np.ndarray, labels: np.ndarray, details: np.ndarray, solved: dict[int, np.ndarray]
) -> Iterator[tuple[str, np.ndarray]]:
    for column in range(labels.shape[1]):
        for own, label in enumerate(labels[row]):
            if len(parts := np.flatnonzero(details & (labels[:, column] == label))):
                yield "siblings" if own == column else "children", parts
    if row in solved:
        yield "solved", solved[row]
    places = np.flatnonzero(details)
    # A second national row may leave out a few small sites, and so be nearly the sum of all of them.
    if size[row] == size.max() or (len(places) > 3 and size[row] > _NEARLY_LARGEST * size.max()):
        yield "all", places
    for beside in (places[places > row], places[places < row][::-1]):
        if len(beside):
            yield "run", beside[: np.abs(size[beside].cumsum() - size[row]).argmin() + 1]


def _solved(values: np.ndarray, order: np.ndarray) -> dict[int, np.ndarray]:
    """For rows in the span of smaller ones, those that least squares gives a weight of 1. Needs dates to spare."""
    found: dict[int, np.ndarray] = {}
    basis, independent = np.empty((0, values.shape[1])), list[int]()
    for row in order if len(order) <= _MOST_SOLVED else []:
        residual = values[row] - basis.T @ (basis @ values[row])
        if (norm := np.linalg.norm(residual)) > _EXACT / 10 * np.linalg.norm(values[row]):
            if len(independent) + 2 >= values.shape[1]:
                break
            basis = np.vstack([basis, residual / norm])
            independent.append(row)
        elif independent:
            weights = np.linalg.lstsq(values[independent].T, values[row])[0]
            # Equal rows have one place in the basis, whose weight says how many of them are parts.
            alike = (order[(values[order] == values[each]).all(axis=1)] for each in independent)
            counts = np.round(weights).clip(0).astype(int)
            found[row] = np.concatenate([each[each != row][:count] for each, count in zip(alike, counts, strict=True)])
    return found


def _rival_totals(values: np.ndarray, order: np.ndarray) -> np.ndarray:
    """The few largest rows, if one is the sum of all the small ones and the others move with it, as its parts would."""
    total = values[order[-1]]
    for count in range(2, min(_MOST_RIVALS, len(order) - 3) + 1) if _beyond_chance(total, len(values)) else []:
        if _agree(total, values[order[:-count]].sum(axis=0), _EXACT):
            rivals = values[order[-count:-1]]
            # If a row is part of the total, what it leaves varies less than the total does.
            within = (rivals <= total).all() and (np.diff(total - rivals).std(axis=1) < np.diff(total).std()).all()
            return order[-count:] if within else order[:0]
    return order[:0]


def _twins(values: np.ndarray, order: np.ndarray, sums: np.ndarray) -> np.ndarray:
    twins, details = np.zeros(len(values), bool), order[~sums[order]]
    twins[details[1:]] = (values[details[1:]] == values[details[:-1]]).all(axis=1)
    return twins


def _agree(claimed: np.ndarray, summed: np.ndarray, tolerance: float, least: int = 3) -> bool:
    compared = (claimed != 0) | (summed != 0)
    close = np.abs(claimed - summed) <= tolerance * np.abs(claimed)
    return bool(compared.sum() >= least and close[compared].mean() >= _AGREEING)


def _beyond_chance(total: np.ndarray, rows: int) -> bool:
    """Two Poisson counts of mean m are equal about once in sqrt(4 pi m) times. Each of the `rows` has a few tries."""
    return bool(np.log(4 * np.pi * total[total >= 1]).sum() / 2 > np.log(1000 * rows) or (total % 1).any())


def _varied(part: np.ndarray, whole: np.ndarray) -> bool:
    """Made-up or budgeted figures can add up by chance, but not while their shares move."""
    return len(np.unique(np.round(part[whole != 0] / whole[whole != 0], 3))) > 3
