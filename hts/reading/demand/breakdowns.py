"""Columns of a few labels outside the structure, which are summed over, and how label columns nest."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from hts.questions import quoted
from hts.reading.demand.columns.choosing import RESERVED, Columns
from hts.reading.files.cells import BLANKS, SUPPRESSED, fold, is_number
from hts.reading.files.date_forms import read_date
from hts.reading.values.table import Table
from hts.reading.values.time_forms import read_time
from hts.structure import MISSING

_MOST_LABELS, MOST_IN_A_LONG_FILE = 200, 1000
_MOST_SUGGESTED = 5
_BYTES_A_HASH = 32


def find_breakdowns(table: Table, columns: Columns, rows: np.ndarray) -> dict[str, pd.Categorical]:
    used = {*columns.date, *columns.values, *columns.keys, *columns.keys.values(), *columns.header_keys}
    found, most = {}, np.clip(len(rows) // 6, _MOST_LABELS, MOST_IN_A_LONG_FILE) if columns.values else _MOST_LABELS
    for column in table.columns:
        if column not in used and len(set(table.sample(column))) <= min(most, 450) and table.in_every_part(column):
            codes, texts = table.encoded(column)
            if is_breakdown(texts, most):
                found[column] = pd.Categorical([text.strip() or MISSING for text in texts]).take(codes[rows])
    return found


def is_breakdown(texts: list[str], most: int) -> bool:
    return 1 < len(texts) <= most and not all(map(is_figure, texts))


def combined(codes: np.ndarray, labels: list[pd.Categorical]) -> np.ndarray:
    """A code for each distinct combination, in the order in which they first occur."""
    if not labels:
        return codes
    codes, span = codes.astype(np.int64), int(codes.max(initial=0)) + 1
    for each in labels:
        if span * len(each.categories) >= 2**63:
            codes, span = pd.factorize(codes)[0], len(codes)
        codes *= len(each.categories)
        codes += each.codes
        span *= len(each.categories)
    return pd.factorize(codes)[0]


def any_twice(codes: np.ndarray) -> bool:
    """Where codes lie close, ticking them off takes a fraction of the time and memory of a hash table."""
    if (span := codes.max(initial=0) + 1) > _BYTES_A_HASH * len(codes):
        return pd.Index(codes).has_duplicates
    seen = np.zeros(span, bool)
    seen[codes] = True
    return bool(np.count_nonzero(seen) < len(codes))


def nests_in(child: pd.Categorical, parent: pd.Categorical) -> bool:
    """Whether each of the child's labels stands under just one of the parent's."""
    parent_of = np.zeros(len(child.categories), parent.codes.dtype)
    parent_of[child.codes] = parent.codes
    return bool((parent_of[child.codes] == parent.codes).all())


def summed_over_note(
    labels: Mapping[str, pd.Categorical], keys: tuple[str, ...], cell: np.ndarray, *, whole: bool = True
) -> list[str]:
    """Names the columns that tell apart rows of one `cell`, and for a `whole` file a structure to keep them apart."""
    others = [name for name in labels if name not in keys]
    cells = len(pd.unique(cell)) if others else 0
    summed = [name for name in others if combined(cell, [labels[name]]).max() >= cells]
    if not summed:
        return []
    note = f"The rows are summed over {', '.join(map(repr, summed))}."
    parents = [name for name in others if any(nests_in(labels[each], labels[name]) for each in (*keys, *summed))]
    suggested = list(dict.fromkeys([*keys, *summed, *parents]))
    if len(suggested) > _MOST_SUGGESTED or not whole:
        return [f"{note} To forecast by any of them, name it in --structure."]
    return [f"{note} To forecast each apart, pass --structure {quoted(formula_of(labels, suggested, keys))}."]


def formula_of(labels: Mapping[str, pd.Categorical], names: list[str], keys: tuple[str, ...] = ()) -> str:
    """Each column under the finest that it nests in, and those chains crossed. Only `keys` may be aliases."""
    chains: list[list[str]] = []
    for name in sorted(names, key=lambda each: len(labels[each].categories)):
        above = [each for each in chains if nests_in(labels[name], labels[each[-1]])]
        chain = max(above, key=lambda each: len(labels[each[-1]].categories), default=None)
        if chain is None:
            chains.append([name])
        elif name in keys or not nests_in(labels[chain[-1]], labels[name]):
            chain.append(name)
    chains.sort(key=lambda chain: min(map(names.index, chain)))
    return "*".join("/".join(map(_in_formula, chain)) for chain in chains)


def _in_formula(name: str) -> str:
    return f"`{name}`" if re.search(r"[/*()+]", name) else name.upper() if name in RESERVED else name


def is_figure(text: str) -> bool:
    timed = ":" in text and read_time(text) is not None
    return bool(fold(text) in BLANKS or is_number(text) or SUPPRESSED.fullmatch(text) or read_date(text) or timed)
