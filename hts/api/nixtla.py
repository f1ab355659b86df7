"""Exchange with statsforecast and hierarchicalforecast: `unique_id, ds, y` frames, `S_df` and `tags`."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from hts.data.demand import Demand, long_frame
from hts.errors import InputError
from hts.options.declare import Frame
from hts.structure import ALL, Formula, parse_formula
from hts.structure.ids import ROOT, join_id, split_id


def to_nixtla(demand: Demand) -> tuple[pd.DataFrame, pd.DataFrame, dict[str, np.ndarray]]:
    """`Y_df`, `S_df` and `tags`, as hierarchicalforecast's `aggregate` gives them under a root column `total`.

    An id is `total` and then the series' labels, joined by `/`. Where that would be unclear, a `/` within a label is
    written `%2F`, and series that would share an id show `(all)` for the keys that they sum over.
    """
    hierarchy = demand.hierarchy
    labels = hierarchy.keys[list(hierarchy.columns)].to_numpy()
    ids = np.array([join_id([ROOT, *row[row != ALL]]) for row in labels], object)
    shared = pd.Index(ids).duplicated(keep=False)
    ids[shared] = [join_id([ROOT, *row]) for row in labels[shared]]

    levels = sorted(hierarchy.levels, key=lambda level: len(level.columns))
    rows = {join_id([ROOT, *level.columns]): level.rows.start + ids[level.rows].argsort() for level in levels}
    order = np.concatenate(list(rows.values()))
    bottom = order[-hierarchy.bottom.size :]
    values = hierarchy.aggregate(demand.values)[order]
    matrix = hierarchy.summing[order][:, bottom - hierarchy.bottom.rows.start]
    summing = pd.DataFrame(matrix.toarray().astype(float), columns=ids[bottom])
    summing.insert(0, "unique_id", ids[order])
    frame = long_frame(pd.DataFrame({"unique_id": ids[order]}), demand.dates, y=values)
    return frame.rename(columns={"date": "ds"}), summing, {tag: ids[each] for tag, each in rows.items()}


def from_nixtla(frame: Frame, S_df: Any, tags: Mapping[str, Any], structure: str) -> pd.DataFrame:
    """`frame` with key columns in place of `unique_id`, `date` for `ds` and `actual` for `y`.

    The result suits `hts.read` and `hts.reconcile`. Tags must be named by their columns, as in `State/Region`.
    It holds each series of `structure` once. Finer series are left out, or summed if no tag has its bottom level.
    """
    rows = _as_pandas(frame).rename(columns={"ds": "date", "y": "actual"})
    known = np.concatenate([np.asarray(ids, object) for ids in tags.values()])
    if len(twice := known[pd.Index(known).duplicated()]):
        raise InputError(f"The id '{twice[0]}' stands in two tags. Make its labels distinct.")
    if len(unknown := rows["unique_id"][~rows["unique_id"].isin(known)]):
        raise InputError(f"The id '{unknown.iloc[0]}' is in no tag. Pass the tags that go with this frame.")

    named = {column for tag in tags for column in split_id(tag)}
    formula, present = parse_formula(structure, named.__contains__), rows["unique_id"].unique()
    labels = _labels_by_tag(S_df, tags, formula)
    keys = _keys({tag: each for tag, each in labels.items() if each.index.isin(present).any()}, formula)
    columns = list(formula.columns)
    rest = [name for name in rows if name not in (*columns, "unique_id")]
    keyed = rows[["unique_id", *rest]].join(keys, on="unique_id", how="inner")[columns + rest]
    if not keys.duplicated().any():
        return keyed.reset_index(drop=True)
    amounts = keyed[rest].select_dtypes("number").columns
    if bounds := [name for name in amounts if "-lo-" in name or "-hi-" in name]:
        raise InputError(f"No tag has the level {formula.text}, and '{bounds[0]}' cannot be summed to it. Drop it.")
    sums = keyed.groupby([name for name in keyed if name not in amounts], sort=False, dropna=False, observed=True)
    return sums.sum().where(sums.count().eq(sums.size(), axis=0)).reset_index()


def _as_pandas(frame: Any) -> pd.DataFrame:
    """With `unique_id` as a column."""
    frame = frame if isinstance(frame, pd.DataFrame) else frame.to_pandas()
    frame = frame if "unique_id" in frame else frame.reset_index(names=None if any(frame.index.names) else "unique_id")
    if "unique_id" not in frame:
        raise InputError("The frame has no unique_id, as a column or as its index. Rename the one that holds the ids.")
    return frame.astype({"unique_id": str})


def _labels_by_tag(S_df: Any, tags: Mapping[str, Any], formula: Formula) -> dict[str, pd.DataFrame]:
    """Each tag's ids, with the labels of one of their bottom series, since an id may not say which columns it keeps."""
    if hasattr(S_df, "to_sparse"):
        ids, bottom, summing = S_df.row_labels, S_df.col_labels, sparse.csr_array(S_df.to_sparse())
    else:
        dense = _as_pandas(S_df).set_index("unique_id")
        ids, bottom, summing = dense.index, dense.columns, dense.to_numpy()
    names = split_id(max(tags, key=lambda tag: tag.count("/")))
    if lacking := [column for column in formula.columns if column not in names]:
        raise InputError(f"The tags name no column '{lacking[0]}', only {', '.join(names)}. Correct the structure.")
    if unclear := [each for each in bottom if len(split_id(each)) != len(names)]:
        raise InputError(
            f"The id '{unclear[0]}' does not split into {'/'.join(names)}. Write any / within a label as %2F."
        )
    labels = pd.DataFrame([split_id(each) for each in bottom], columns=names)
    members = labels.iloc[np.ravel(summing.argmax(axis=1))].set_axis(ids)
    return {tag: members.loc[np.asarray(each), split_id(tag)] for tag, each in tags.items()}


def _keys(labels: dict[str, pd.DataFrame], formula: Formula) -> pd.DataFrame:
    """By id, the keys of the series that it serves. Each level is served by the coarsest tag with its columns."""
    parts = []
    for grouping in formula.groupings:
        kept = list(grouping.columns)
        if finer := [each for each in labels.values() if set(kept) <= set(each)]:
            keys = min(finer, key=lambda each: each.shape)[kept].reindex(columns=formula.columns, fill_value=ALL)
            if grouping.columns == formula.columns or not keys.duplicated().any():
                parts.append(keys)
    if not parts:
        raise InputError(f"The frame holds no level of the structure {formula.text}. Correct the structure.")
    return pd.concat(parts)
