"""Exchange with statsforecast and hierarchicalforecast: `unique_id, ds, y` frames, `S_df` and `tags`."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from hts.data.demand import Demand, long_frame
from hts.errors import InputError
from hts.structure import ALL, parse_formula


def to_nixtla(demand: Demand) -> tuple[pd.DataFrame, pd.DataFrame, dict[str, np.ndarray]]:
    """`Y_df`, `S_df` and `tags`, as hierarchicalforecast's `aggregate` gives them.

    An id is `total` and then each label, joined by `/`. A `/` within a label is written `%2F`.
    """
    hierarchy = demand.hierarchy
    ids = np.array([_joined(row) for row in hierarchy.keys[list(hierarchy.columns)].to_numpy()], object)
    values = long_frame(pd.DataFrame({"unique_id": ids}), demand.dates, y=hierarchy.aggregate(demand.values))
    summing = pd.DataFrame(hierarchy.summing.toarray().astype(float), columns=ids[hierarchy.bottom.rows])
    summing.insert(0, "unique_id", ids)
    tags = {_joined(level.columns): ids[level.rows] for level in hierarchy.levels}
    return values.rename(columns={"date": "ds"}), summing, tags


def from_nixtla(frame: pd.DataFrame, S_df: pd.DataFrame, tags: Mapping[str, Any], structure: str) -> pd.DataFrame:
    """`frame` with key columns in place of `unique_id`, `date` for `ds` and `actual` for `y`.

    The result suits `hts.read` and `hts.reconcile`. Tags must be named by their columns, as in `State/Region`.
    """
    summing = S_df.set_index("unique_id") if "unique_id" in S_df else S_df
    columns = parse_formula(structure).columns
    names = _split(max(tags, key=lambda tag: tag.count("/")))
    if lacking := [column for column in columns if column not in names]:
        raise InputError(f"The tags name no column '{lacking[0]}', only {', '.join(names)}. Correct the structure.")
    if unclear := [each for each in summing.columns if len(_split(each)) != len(names)]:
        raise InputError(
            f"The id '{unclear[0]}' does not split into {'/'.join(names)}. Write any / within a label as %2F."
        )
    labels = pd.DataFrame([_split(each) for each in summing.columns], columns=names)[list(columns)]

    # An upper series' keys are read off its members, since its id may not say which columns it keeps.
    parts = []
    for tag, ids in tags.items():
        members = labels.iloc[summing.loc[ids].to_numpy().argmax(axis=1)].set_axis(ids)
        parts.append(members.assign(**{column: ALL for column in columns if column not in _split(tag)}))
    keys = pd.concat(parts)
    rows = frame if "unique_id" in frame else frame.reset_index()
    if len(twice := keys.index[keys.index.duplicated()]):
        raise InputError(f"The id '{twice[0]}' stands in two tags. Make its labels distinct.")
    if len(unknown := rows["unique_id"][~rows["unique_id"].isin(keys.index)]):
        raise InputError(f"The id '{unknown.iloc[0]}' is in no tag. Pass the tags that go with this frame.")
    rest = rows.drop(columns="unique_id").rename(columns={"ds": "date", "y": "actual"})
    return keys.loc[rows["unique_id"]].reset_index(drop=True).join(rest.reset_index(drop=True))


def _joined(labels: Any) -> str:
    return "/".join(["total", *(label.replace("%", "%25").replace("/", "%2F") for label in labels)])


def _split(joined: str) -> list[str]:
    return [part.replace("%2F", "/").replace("%25", "%") for part in joined.split("/")]
