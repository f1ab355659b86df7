"""The made-up ambulance service by health board, as three weekly extracts that overlap and revise one another."""

import numpy as np
import pandas as pd

from hts.demo import ambulance

JOB = """\
# A made-up ambulance service. Any flag of `hts forecast`, `hts crews` or `hts monitor` can be a line here.
structure = "control/health_board"
holidays = "GB-WLS"
horizon = "6w"
"""
_KEYS = ["date", "control", "health_board"]
_LATE = (0.01, 0.02, 0.04)
"""The share of an extract's last three days' incidents that are recorded only after it is taken."""
_SURGE = ("Harbour", 3, 1.4)
"""A health board, the days at the end for which its demand is up, and by how much."""


def extracts(seed: int) -> dict[str, pd.DataFrame]:
    """By file name. The first holds the whole history, and each of the others its last four weeks."""
    rng = np.random.default_rng(seed)
    rows = ambulance.make(seed).demand.groupby(_KEYS, as_index=False)["incidents"].sum()
    last, (board, days, rise) = rows["date"].max(), _SURGE
    surge = (rows["health_board"] == board) & ((last - rows["date"]).dt.days < days)
    rows["incidents"] += rng.poisson((rise - 1) * rows["incidents"] * surge)
    taken: dict[str, pd.DataFrame] = {}
    for weeks_ago in (2, 1, 0):
        end = last - pd.Timedelta(weeks=weeks_ago)
        age = (end - rows["date"]).dt.days
        own = rows[(age >= 0) & ((age < 28) | (not taken))]
        late = age[own.index].map(dict(enumerate(_LATE[::-1]))).fillna(0)
        taken[f"incidents_{end:%Y-%m-%d}.csv"] = own.assign(incidents=rng.binomial(own["incidents"], 1 - late))
    return taken
