"""Keys from the `unique_id` of a statsforecast table, whose ids hierarchicalforecast's `aggregate` made."""

import numpy as np
import pandas as pd

from hts.errors import InputError
from hts.reading.values.table import Table
from hts.structure import ALL, Formula
from hts.structure.ids import split_id

_MEND = "Correct --structure, or pass the frame through hts.from_nixtla with its S_df and tags."


def keys_from_ids(table: Table, column: str, formula: Formula) -> pd.DataFrame:
    """The longest ids are the bottom series, with labels in the structure's order after any root that all ids share."""
    ids, columns = table.labels(column), list(formula.columns)
    parts = [split_id(each) for each in ids.categories]
    longest = max(ids.categories, key=lambda each: each.count("/"))
    root = len(split_id(longest)) - len(columns)
    if root < 0 or len({tuple(each[:root]) for each in parts}) > 1:
        raise InputError(
            f"{table.name}: ids such as '{longest}' do not have one label for each column of "
            f"the structure {formula.text}. {_MEND}"
        )
    labels = [tuple(each[root:]) for each in parts]
    bottom = pd.DataFrame([each for each in labels if len(each) == len(columns) and ALL not in each], columns=columns)
    known: dict[tuple[str, ...], list[tuple[str, ...]]] = {}
    for grouping in formula.groupings[:-1]:
        for keys in (
            bottom.assign(**{name: ALL for name in columns if name not in grouping.columns})
            .drop_duplicates()
            .to_numpy()
        ):
            known.setdefault(tuple(sorted(keys[keys != ALL])), []).append(tuple(keys))

    rows = []
    for name, given in zip(ids.categories, labels, strict=True):
        fits = [given] if len(given) == len(columns) else known.get(tuple(sorted(given)), [])
        fits = [keys for keys in fits if tuple(key for key in keys if key != ALL) == given] or fits
        if len(fits) != 1:
            raise InputError(
                f"{table.place(int(np.argmax(ids == name)))}: the id '{name}' fits "
                f"{'several' if fits else 'none'} of the series of {formula.text}. {_MEND}"
            )
        rows.append(fits[0])
    if columns:
        example = ", ".join(f"{name}={label}" for name, label in bottom.iloc[0].items())
        table.notes.append(f"The keys of {table.name} are read from its ids, as in {example}.")
    return pd.DataFrame(rows, columns=columns, index=range(len(rows))).iloc[ids.codes].reset_index(drop=True)
