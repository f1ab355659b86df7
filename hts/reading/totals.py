"""Totals that stand among the details, and would be counted twice."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from hts.errors import InputError
from hts.reading.cells import TOTAL_WORDS, fold
from hts.structure import Formula

_TOTAL_LIKE = re.compile(r"^(?:all|total)\b|\b(?:sub-?)?total$")
_AGREEING = 0.9
_NEAR = 0.02
_MOST_TRIED = 30


@dataclass(frozen=True, eq=False)
class Records:
    """One entry for each count read."""

    day: np.ndarray
    value: np.ndarray
    labels: Mapping[str, pd.Categorical]
    """The structure's columns, and any other column of a few labels."""
    formula: Formula
    wide: tuple[str, ...] = ()
    """The keys whose labels are a wide file's column names."""

    def way_to_drop(self, label: str) -> str:
        column, _, name = label.partition("=")
        return f"leave '{name}' out of --wide" if column in self.wide else f"pass --exclude '{label}'"

    def groups(self, columns: list[str]) -> np.ndarray:
        """A code for each entry's date and labels in these columns."""
        codes = pd.factorize(self.day)[0]
        for column in columns:
            labels = self.labels[column]
            codes = pd.factorize(codes * len(labels.categories) + labels.codes)[0]
        return codes


def find_totals(records: Records) -> tuple[np.ndarray, list[str]]:
    """A mask of the entries that are totals, and notes.

    `All` or `Total` must be confirmed by the numbers. `All ages` or `North total` is a total if it is.
    """
    structure = records.formula.columns
    flags = {}
    for column, labels in records.labels.items():
        named = np.array([fold(label) in TOTAL_WORDS for label in labels.categories])[labels.codes]
        if named.any() and not named.all():
            flags[column] = named
    patterns = np.zeros(len(records.day), np.int64)
    for bit, named in enumerate(flags.values()):
        patterns |= named.astype(np.int64) << bit
    totals, notes = patterns > 0, []

    for pattern in np.unique(patterns[totals]):
        columns = [column for bit, column in enumerate(flags) if pattern >> bit & 1]
        rows, groups = (
            patterns == pattern,
            records.groups([name for name in structure if name not in columns]),
        )
        label = f"{columns[0]}={records.labels[columns[0]][rows.argmax()]}"
        if not set(columns) & set(structure):
            # Where a total has no breakdown beside it, it is the only record.
            totals[alone := rows & ~np.isin(groups, groups[patterns == 0])] = False
            rows &= ~alone
        agreeing, compared = _agreement(records.value, groups, rows, patterns == 0)
        if agreeing < _AGREEING * compared:
            raise InputError(
                f"The rows with {label} look like totals, but equal the sum of the others in only {agreeing:,} of "
                f"{compared:,} cases. To use the details alone, {records.way_to_drop(label)}. If it is an ordinary "
                "label, pass --keep-totals."
            )
        notes.append(_confirmed(label, agreeing, compared))

    for column, labels in records.labels.items():
        likely = [name for name in labels.categories if _TOTAL_LIKE.search(fold(name.replace("_", " ")))]
        groups = records.groups([name for name in structure if name != column]) if likely else patterns
        for name in likely[:_MOST_TRIED]:
            rows = (labels == name) & ~totals
            agreeing, compared = _agreement(records.value, groups, rows, ~rows & ~totals)
            if compared and agreeing >= _AGREEING * compared:
                totals |= rows
                notes.append(_confirmed(f"{column}={name}", agreeing, compared))
    return totals, list(dict.fromkeys(notes))


def suspected_totals(records: Records, details: np.ndarray) -> list[str]:
    """Warnings of ordinary labels that are, or nearly are, the sum of their siblings."""
    value, warnings = np.nan_to_num(records.value) * details, []
    parents = {child: list(above) for above, child in records.formula.nestings}
    for column, labels in records.labels.items():
        for within in [[], *([parents[column]] if column in parents else [])]:
            family = records.labels[within[-1]].codes if within else np.zeros(len(value), int)
            pair, pairs = pd.factorize(family.astype(np.int64) * len(labels.categories) + labels.codes)
            size, home = np.bincount(pair, value), pairs // len(labels.categories)
            share = size / np.maximum(np.bincount(home, size)[home], 1e-300)
            siblings = np.bincount(home, size > 0)[home] - 1
            # Beside regions as well as sites, a national total is a third of the sum rather than a half.
            suspects = (siblings >= 2) & ((np.abs(share - 1 / 2) < _NEAR) | (np.abs(share - 1 / 3) < _NEAR / 4))
            for suspect in np.flatnonzero(suspects)[:_MOST_TRIED]:
                rows, times = pair == suspect, round(1 / share[suspect]) - 1
                others = (family == home[suspect]) & ~rows
                scaled = np.where(rows, times * value, value)
                agreeing, compared = _agreement(
                    scaled, records.groups([]), rows & details, others, _NEAR * 2 if times == 1 else 1e-3
                )
                if compared >= 3 and agreeing >= 0.8 * compared:
                    label = f"{column}={labels[rows.argmax()]}"
                    warnings.append(
                        f"Warning: {label} is, or nearly is, the sum of its siblings, and may be counted twice. "
                        f"If it is a total, {records.way_to_drop(label)}, and likewise any subtotals."
                    )
    return list(dict.fromkeys(warnings))


def _agreement(
    value: np.ndarray, groups: np.ndarray, totals: np.ndarray, details: np.ndarray, tolerance: float = 1e-4
) -> tuple[int, int]:
    """In how many groups the totals equal the details, and how many could be compared."""
    claimed, summed = (np.bincount(groups[rows], value[rows], groups.max() + 1) for rows in (totals, details))
    compared = (claimed != 0) & ~np.isnan(claimed + summed)
    return int((np.abs(claimed - summed) <= tolerance * np.abs(claimed))[compared].sum()), int(compared.sum())


def _confirmed(label: str, agreeing: int, compared: int) -> str:
    caveat = "" if agreeing == compared else f" in all but {compared - agreeing:,} of {compared:,} cases"
    return f"{label} repeats the sum of the details{caveat}, so it is set aside."
