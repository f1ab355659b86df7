"""Made-up hourly calls, and shifts to serve them."""

import numpy as np
import pandas as pd

import hts

TWELVES = pd.DataFrame({"shift": ["day", "night"], "start": ["07:00", "19:00"], "hours": 12})
RATES = {("East", "red"): 2.0, ("East", "green"): 6.0, ("West", "red"): 0.3, ("West", "green"): 0.9}
QUICK = {"paths": 200, "jobs": 1}


def calls(days=42, swing=0.5, end="2025-03-16 23:00", seed=0, **reading):
    """Two areas by two priorities, busiest at 15:00. The last hour is a Sunday's."""
    hours = pd.date_range(end=end, periods=24 * days, freq="h", tz=reading.get("timezone"))
    shape, rng = 1 + swing * np.sin((hours.hour.to_numpy() - 9) * np.pi / 12), np.random.default_rng(seed)
    frames = [
        pd.DataFrame({"date": hours, "area": area, "priority": priority, "calls": rng.poisson(rate * shape)})
        for (area, priority), rate in RATES.items()
    ]
    return hts.read(pd.concat(frames), **{"structure": "area*priority", "freq": "hour"} | reading)
