"""The made-up call log, with the minutes that each job took, and the shifts that the service works."""

import numpy as np
import pandas as pd

from hts.demo import Demo, hourly

_MINUTES = {"Red": 90, "Amber": 80, "Green": 55}
_TRAVEL = {"Harbour": 0.85, "Highmoor": 0.95, "Vale": 1.05, "Coast": 1.15, "Uplands": 1.4}
_SHIFTS = [
    ("Day", "07:00", 12, 12.0, ""),
    ("Early", "08:00", 8, 8.0, ""),
    ("Middle", "10:00", 12, 12.5, ""),
    ("Late", "15:00", 10, 11.0, ""),
    ("Night", "19:00", 12, 15.0, ""),
    ("Weekend night", "20:00", 8, 10.0, "Fri Sat"),
]
_PRIORITIES = [("Red", 2, 0.9), ("Amber", 10, 0.9), ("Green", 60, 0.9)]


def make(seed: int) -> Demo:
    log, rng = hourly.make(seed).demand, np.random.default_rng((seed, 1))
    minutes = log["priority"].map(_MINUTES) * log["area"].map(_TRAVEL) * rng.lognormal(-(0.4**2) / 2, 0.4, len(log))
    log["minutes"] = np.ceil(minutes).astype(int)
    files = {
        "shifts": pd.DataFrame(_SHIFTS, columns=["shift", "start", "hours", "cost", "weekdays"]),
        "priorities": pd.DataFrame(_PRIORITIES, columns=["priority", "wait_minutes", "service_level"]),
    }
    return Demo("calls", log, files, options={"job_minutes": log, "job_columns": "minutes"})
