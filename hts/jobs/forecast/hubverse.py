"""A forecast in the hubverse's format for model output, with the task columns of FluSight."""

from datetime import date

import numpy as np
import pandas as pd

from hts.errors import InputError
from hts.jobs.stored import StoredForecast
from hts.scoring.samples import HUB_LEVELS
from hts.structure import ALL
from hts.structure.ids import join_id


def hubverse_table(stored: StoredForecast, target: str, reference_date: str | date | None, total: str) -> pd.DataFrame:
    """`target_end_date` is a period's last day, and lies `horizon` periods after `reference_date`."""
    freq = stored.freq
    if freq.hours:
        raise InputError(f"Hubs date their targets by the day, and this run is by {freq.noun}. Read with freq='day'.")
    if not isinstance(target, str) or not target.strip():
        raise InputError("The target is the hub's name for what is forecast, such as 'wk inc flu hosp'. Give one.")
    if (quantiles := stored.hub_quantiles()) is None:
        raise InputError("This run did not keep the 23 quantiles that hubs take. Run it again with save_paths=True.")
    ends = freq.last_days(stored.dates.insert(0, stored.origin))
    days = ends.strftime("%Y-%m-%d")
    reference = days[1] if reference_date is None else str(reference_date)[:10]
    if reference not in days:
        raise InputError(
            f"The reference date {reference_date} is not the last day of a {freq.noun} from the origin on. "
            f"Give one such as {days[0]} or {days[1]}, and check week_ending if weeks are dated by their last day."
        )
    series, step, level = np.indices(quantiles.shape).reshape(3, -1)
    values = quantiles.ravel()
    columns = {
        "reference_date": reference,
        "target": target,
        "horizon": step + 1 - days.get_loc(reference),
        "target_end_date": days[step + 1],
        "location": _locations(stored, total)[series],
        "output_type": "quantile",
        "output_type_id": HUB_LEVELS[level],
        "value": values.astype(int) if stored.run.record.get("counts") and not (values % 1).any() else values,
    }
    return pd.DataFrame(columns)


def _locations(stored: StoredForecast, total: str) -> pd.Index:
    """(series,) names that are all distinct: where two would be alike, they show `(all)` for their summed keys."""
    if labels := stored.run.record["data"].get("labels"):
        return pd.Index(labels)
    keys = stored.hierarchy.keys[list(stored.hierarchy.columns)].to_numpy()
    names = np.array([join_id(row[row != ALL]) or total for row in keys], object)
    shared = pd.Index(names).duplicated(keep=False)
    names[shared] = [join_id(row) for row in keys[shared]]
    return pd.Index(names)
