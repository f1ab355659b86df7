"""Totals that stand among the details, and would be counted twice."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from hts.errors import InputError
from hts.options.reading import ReadOptions
from hts.questions import Answer, Question
from hts.reading.demand.breakdowns import combined, nests_in
from hts.reading.demand.subtotals import find_subtotals
from hts.reading.files.cells import TOTAL_LIKE, TOTAL_WORDS, fold
from hts.reading.files.notes import doubt, flags
from hts.structure import MISSING, Formula

_AGREEING = 0.9
_MOST_DATES, MOST_CELLS = 400, 2**24
_MOST_TRIED = 30
_NO_TOTALS = Answer("No label is a total: count every row", {"keep_totals": True})


@dataclass(frozen=True, eq=False)
class Records:
    """One entry for each count read."""

    day: np.ndarray
    value: np.ndarray
    labels: Mapping[str, pd.Categorical]
    """The structure's columns, and any other column of a few labels."""
    formula: Formula

    def groups(self, columns: list[str]) -> np.ndarray:
        """A code for each entry's date and labels in these columns."""
        return combined(self.day, [self.labels[column] for column in columns])

    def agreement(self, groups: np.ndarray, totals: np.ndarray, details: np.ndarray) -> tuple[int, int]:
        """`count_agreeing`, for the sums by group of the entries of two masks."""
        return count_agreeing(*(np.bincount(groups[at], self.value[at], groups.max() + 1) for at in (totals, details)))

    def by_date(self, entries: np.ndarray, member: np.ndarray) -> np.ndarray:
        """(members, dates) the sums of some `entries`, on the `telling_dates`."""
        day, value = self.day[entries], self.value[entries]
        present = np.bincount(day) > 0
        complete = present.copy()
        complete[day[np.isnan(value)]] = False
        dates = telling_dates(present, complete, members := member.max() + 1)
        column = np.full(len(present), -1)
        column[dates] = np.arange(len(dates))
        used = np.flatnonzero((column >= 0)[day])
        cell = member[used] * len(dates) + column[day[used]]
        return np.bincount(cell, np.nan_to_num(value[used]), members * len(dates)).reshape(-1, len(dates))


def find_totals(records: Records, options: ReadOptions) -> tuple[np.ndarray, list[str]]:
    """A mask of the entries that are totals, and notes.

    A label that says it is a total is set aside if the numbers confirm it, and `All` or `Total` must be confirmed.
    Any other label that is a sum of others gets a warning.
    """
    totals, notes, doubts = _named_totals(records, options)
    confirmed = [note.partition(" repeats")[0] for note in notes]
    for family in _families(records):
        notes += _totals_by_numbers(records, family, totals, confirmed, options)
    for rows, refusal in doubts:
        if not totals[rows].all():
            raise refusal
    return totals, list(dict.fromkeys(notes))


def _named_totals(
    records: Records, options: ReadOptions
) -> tuple[np.ndarray, list[str], list[tuple[np.ndarray, InputError]]]:
    """Those that are the sum of all the details beside them, notes, and the entries of each `Total` that is not."""
    structure = records.formula.columns
    is_total = {}
    for column, labels in records.labels.items():
        named = np.array([fold(label) in TOTAL_WORDS for label in labels.categories])[labels.codes]
        if named.any() and not named.all():
            is_total[column] = named
    patterns = np.zeros(len(records.day), np.int64)
    for bit, named in enumerate(is_total.values()):
        patterns |= named.astype(np.int64) << bit
    totals, notes, doubts = patterns > 0, [], []

    for pattern in np.unique(patterns[totals]):
        columns = [column for bit, column in enumerate(is_total) if pattern >> bit & 1]
        rows, groups = (
            patterns == pattern,
            records.groups([name for name in structure if name not in columns]),
        )
        key = columns[0], records.labels[columns[0]][rows.argmax()]
        label = "=".join(key)
        if not set(columns) & set(structure):
            # Where a total has no breakdown beside it, it is the only record.
            totals[alone := rows & ~np.isin(groups, groups[patterns == 0])] = False
            rows &= ~alone
        agreeing, compared = records.agreement(groups, rows, patterns == 0)
        if agreeing < _AGREEING * compared:
            message = (
                f"The rows with {label} look like totals, but equal the sum of the others in only {agreeing:,} of "
                f"{compared:,} cases. To use the details alone, {_way_to_drop([key])}. If it is an ordinary "
                "label, pass --keep-totals."
            )
            totals[rows] = False
            doubts.append((rows, InputError(message, question=_whether_totals([key], options))))
        else:
            notes.append(_confirmed(label, agreeing, compared))

    for column, labels in records.labels.items():
        likely = [name for name in labels.categories if TOTAL_LIKE.search(fold(name))]
        groups = records.groups([name for name in structure if name != column]) if likely else patterns
        for name in likely[:_MOST_TRIED]:
            rows = (labels == name) & ~totals
            agreeing, compared = records.agreement(groups, rows, ~rows & ~totals)
            if compared and agreeing >= _AGREEING * compared:
                totals |= rows
                notes.append(_confirmed(f"{column}={name}", agreeing, compared))
    return totals, notes, doubts


def _families(records: Records) -> list[list[str]]:
    """The columns in groups that describe one thing, as a site's region, code and name do, the coarsest first."""
    labels = records.labels
    families: list[list[str]] = []
    nested = {(parent, child) for parents, child in records.formula.nestings for parent in parents}
    varying = [name for name in labels if len(labels[name].categories) > 1]
    for name in sorted(varying, key=lambda each: len(labels[each].categories)):
        related = [
            family
            for family in families
            if any({(each, name), (name, each)} & nested or nests_in(labels[name], labels[each]) for each in family)
        ]
        families = [family for family in families if family not in related]
        families.append([*(each for family in related for each in family), name])
    return families


def _totals_by_numbers(
    records: Records, family: list[str], totals: np.ndarray, confirmed: list[str], options: ReadOptions
) -> list[str]:
    """Notes on the sums among one family's labels. Those that can be set aside are marked in `totals`."""
    entries = np.flatnonzero(~totals)
    member = combined(np.zeros(len(entries), int), [records.labels[name][entries] for name in family])
    if member.max(initial=0) < 2:
        return []
    example = np.zeros(member.max() + 1, int)
    example[member] = entries
    names = pd.DataFrame({name: np.asarray(records.labels[name][example]) for name in family})
    codes, texts = pd.factorize(names.to_numpy().ravel())
    folded, distinct = pd.factorize(np.array(list(map(fold, texts)), object))
    codes = folded[codes].reshape(names.shape)
    named = np.array([bool(TOTAL_LIKE.search(label)) for label in distinct])[codes].any(axis=1)
    values = records.by_date(entries, member)
    found = find_subtotals(values, codes, named)
    if found.overall is not None and (only := _telling(records, names, np.arange(len(names)) == found.overall)):
        label = "=".join(only[found.overall])
        answers = Answer("Yes, use it alone", {"where": [*options.where, label]}), _NO_TOTALS
        warning = (
            f"{label} is a total that the other rows make up more than once. "
            f"Keep it alone with {flags(where=label)}, or one set of its parts."
        )
        return [doubt(warning, Question(f"Is '{only[found.overall][1]}' the total of the other rows?", answers))]

    # A total may cover more than the details that are listed.
    details = values[~found.sums & ~named].sum(axis=0)
    larger = named & ~found.sums & details.any() & ((values >= details).mean(axis=1) >= _AGREEING)
    labels = _telling(records, names, found.sums | larger)
    # Rows that no --exclude could single out are set aside too.
    aside = found.sums & ~found.rough & (named | ~np.isin(np.arange(len(names)), list(labels)))
    totals[entries[aside[member]]] = True
    gone = [
        "=".join(labels[row]) if row in labels else "/".join(names.iloc[row]) for row in np.flatnonzero(aside).tolist()
    ]
    notes = [f"{label} repeats the sum of other rows, so it is set aside." for label in dict.fromkeys(gone)]
    if kept := list(
        dict.fromkeys(
            labels[row] for row in np.argsort(-values.sum(axis=1)).tolist() if row in labels and not aside[row]
        )
    ):
        first, *others = ("=".join(each) for each in kept)
        fault = "is, or nearly is, the sum of" if found.sums[~aside].any() else "is named like a total, and exceeds"
        also = f"; so too {', '.join(others)}" if others else ""
        beside = f" Already set aside: {', '.join(dict.fromkeys(confirmed + gone))}." if confirmed or gone else ""
        warning = (
            f"{first} {fault} other rows{also}. Demand may be counted twice. "
            f"To use the details alone, {_way_to_drop(kept)}.{beside}"
        )
        notes.append(doubt(warning, _whether_totals(kept, options)))
    return notes


def telling_dates(present: np.ndarray, complete: np.ndarray, members: int) -> np.ndarray:
    """Some of the dates that have rows, from all through the file, and `complete` ones if there are enough."""
    dates = np.flatnonzero(complete if complete.sum() >= 6 else present)
    return dates[:: -(-len(dates) // np.clip(MOST_CELLS // members, 6, _MOST_DATES))]


def _telling(records: Records, names: pd.DataFrame, chosen: np.ndarray) -> dict[int, tuple[str, str]]:
    """For each `chosen` member that has one, a column and a label that no other member shares."""
    found: dict[int, tuple[str, str]] = {}
    finest_first = list(names)[::-1]
    for column in sorted(finest_first, key=lambda name: name not in records.formula.columns):
        for row in np.flatnonzero(chosen & ~names[column].isin(names[column][~chosen])).tolist():
            if row not in found or found[row][1] == MISSING:
                found[row] = column, names[column][row]
    return found


def _whether_totals(labels: list[tuple[str, str]], options: ReadOptions) -> Question:
    listed = ", ".join(f"'{label}'" for _, label in labels[:8]) + " and more" * (len(labels) > 8)
    text = f"Are {listed} totals of other rows?" if labels[1:] else f"Is {listed} a total of other rows?"
    leave = Answer("Yes, use the details alone", {"exclude": [*options.exclude, *map("=".join, labels)]})
    return Question(text, (leave, _NO_TOTALS))


def _way_to_drop(labels: list[tuple[str, str]]) -> str:
    return "pass " + " ".join(flags(exclude="=".join(each)) for each in labels)


def count_agreeing(claimed: np.ndarray, summed: np.ndarray) -> tuple[int, int]:
    """How many totals equal the sum of their details, and how many could be compared."""
    compared = (claimed != 0) & ~np.isnan(claimed + summed)
    return int((np.abs(claimed - summed) <= 1e-4 * np.abs(claimed))[compared].sum()), int(compared.sum())


def _confirmed(label: str, agreeing: int, compared: int) -> str:
    caveat = "" if agreeing == compared else f" in all but {compared - agreeing:,} of {compared:,} cases"
    return f"{label} repeats the sum of the details{caveat}, so it is set aside."
