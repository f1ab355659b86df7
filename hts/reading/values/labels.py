"""Labels that belong together: those that the user renames, and those that look like slips."""

import difflib
import re
from collections.abc import Iterable

import numpy as np
import pandas as pd
import pyarrow as pa

from hts.errors import InputError, unknown_name
from hts.options.reading import ReadOptions
from hts.questions import Answer, Question
from hts.reading.files.cells import fold, unaccented
from hts.reading.files.notes import accepting, doubt, flags
from hts.reading.values.table import Table

_MOST_COMPARED = 5000
_MOST_NAMED = 8
_RARE = 0.1


def renames_by_column(renames: tuple[str, ...]) -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    for rename in map(str, renames):
        column, _, change = rename.partition(":")
        if not re.fullmatch(r".+=.*\S.*", change):
            raise InputError(f"--rename takes COLUMN:OLD=NEW, not '{rename}'.")
        found.setdefault(fold(column), []).append(change)
    return found


def rename_columns(table: Table, renames: dict[str, list[str]]) -> np.ndarray:
    """Apply, and take out of `renames`, those of the table's columns. Gives a mask of the rows that changed."""
    changed = np.zeros(len(table), bool)
    for given in list(renames):
        if column := table.find(given):
            labels = table.labels(column)
            names = renamed(table, column, list(labels.categories), renames.pop(given))
            table.overlay[column] = pa.chunked_array([pa.array(names).take(labels.codes)])
            changed |= (labels.categories != names)[labels.codes]
    return changed


def renamed(table: Table, column: str, labels: list[str], changes: list[str]) -> list[str]:
    """`labels`, each as its last successor."""
    spelled = {fold(label): label for label in labels}
    successors: dict[str, str] = {}
    for change in changes:
        splits = ways_to_split(change)
        old, new = next((each for each in splits if fold(each[0]) in spelled), splits[0])
        if fold(old) not in spelled:
            unknown = unknown_name("label", old, sorted(set(labels))[:200])
            table.dialect.lacks(f"{change} from", InputError(f"--rename {column}:{change}: {unknown}"))
            spelled[fold(old)] = old
        others = sorted(each for each in set(labels) - {spelled[fold(old)]} if _digits(each) == _digits(new))
        if fold(new) not in spelled and difflib.get_close_matches(new, others, cutoff=0.85):
            unknown = unknown_name("label", new, others[:200])
            table.dialect.lacks(f"{change} to", InputError(f"--rename {column}:{change}: {unknown}"))
        joins = fold(new) in spelled and fold(new) != fold(old)
        old, new = spelled[fold(old)], spelled[fold(new)] if joins else new
        if successors.setdefault(old, new) != new:
            raise InputError(f"--rename gives '{old}' two successors, '{successors[old]}' and '{new}'. Keep one.")
        table.notes.append(f"In '{column}', '{old}' is {'joined to' if joins else 'renamed as the new label'} '{new}'.")
    for _ in changes:
        labels = [successors.get(label, label) for label in labels]
    if circle := [label for label in labels if successors.get(label, label) != label]:
        raise InputError(f"--rename leads from '{circle[0]}' back to itself. Leave one of the steps out.")
    return labels


def ways_to_split(change: str) -> list[tuple[str, str]]:
    """OLD=NEW, at each equals sign, since a label may hold one itself."""
    return [(change[: at.start()], change[at.end() :].strip()) for at in re.finditer("=", change)]


def _digits(label: str) -> list[str]:
    return re.findall(r"\d+", label)


def find_slips(labels: pd.Categorical, weights: np.ndarray | None = None) -> dict[str, str]:
    """Labels that differ from a commoner one only in punctuation or accents, or rare ones by a letter; and that one."""
    rows = dict(zip(labels.categories, np.bincount(labels.codes, weights, len(labels.categories)), strict=True))
    if len(rows) > _MOST_COMPARED:
        return {}
    alike: dict[str, str] = {}
    near: dict[str, str] = {}
    slips = {}
    for label in sorted(filter(rows.get, rows), key=lambda each: (-rows[each], len(each))):
        plain = unaccented(fold(label))
        bare = re.sub(r"(?<!\d)[-.,;:'_ ?!]|[-.,;:'_ ?!](?!\d)", "", plain)
        if len(bare) > 2 and alike.setdefault(bare, label) != label:
            slips[label] = alike[bare]
        elif not (label.isupper() and len(label) < 6):
            for commoner in [near.setdefault(each, label) for each in _less_one_letter(plain)]:
                if rows[label] <= _RARE * rows[commoner]:
                    slips[label] = commoner
    return slips


def slip_warnings(column: str, labels: pd.Categorical, weights: np.ndarray | None, options: ReadOptions) -> list[str]:
    if "similar-labels" in options.accept or not (slips := find_slips(labels, weights)):
        return []
    named = list(slips.items())[:_MOST_NAMED]
    listed = ", ".join(f"'{slip}' beside '{meant}'" for slip, meant in named)
    more = f", and {len(slips) - len(named):,} more" if len(slips) > len(named) else ""
    renames = [f"{column}:{slip}={meant}" for slip, meant in named]
    mend = " ".join(flags(rename=each) for each in renames)
    answers = (
        Answer("Yes, join them", {"rename": [*options.rename, *renames]}),
        accepting("No, keep them apart", "similar-labels", options),
    )
    return [
        doubt(
            f"'{column}' has {listed}{more}. Each is a series of its own; if it is a slip, pass {mend}. If not, pass "
            "--accept similar-labels.",
            Question(f"'{column}' has {listed}. Are they the same thing?", answers),
        )
    ]


def _less_one_letter(label: str) -> Iterable[str]:
    """Labels one slip apart share one of these. Digits and short words tell real things apart, as in Ward B."""
    yield label
    for word in re.finditer(r"[a-z]{4,}", label):
        yield from (label[:at] + label[at + 1 :] for at in range(*word.span()))
