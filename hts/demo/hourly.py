"""A made-up call log: mornings of illness, weekend nights, New Year, and surges that last some hours."""

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from hts.demo import Demo

_ZONE = "Europe/London"
_AREAS = {"Harbour": 0.38, "Highmoor": 0.27, "Vale": 0.2, "Coast": 0.11, "Uplands": 0.04}
_PRIORITIES = {"Red": 0.08, "Amber": 0.62, "Green": 0.3}
_NIGHT_LIFE = {"Harbour": 1.0, "Coast": 0.5}
_CALLS_AN_HOUR = 12


def make(seed: int) -> Demo:
    rng = np.random.default_rng(seed)
    hours = pd.date_range("2022-11-01", "2024-12-18 13:00", freq="h", tz=_ZONE)
    hour, weekday, day_of_year = (each.to_numpy() for each in (hours.hour, hours.dayofweek, hours.dayofyear))

    def around(peak: float, width: float) -> np.ndarray:
        return np.exp(-0.5 * (((hour - peak + 12) % 24 - 12) / width) ** 2)

    def lasting(size: float, kept: float) -> np.ndarray:
        return lfilter([size * np.sqrt(1 - kept**2)], [1, -kept], rng.normal(size=len(hours)))

    by_day = 0.45 + 0.85 * around(10.5, 2.6) + 0.7 * around(18.5, 4)
    evening_weekday = np.where(hour < 12, weekday - 1, weekday) % 7
    night_out = around(0.5, 2) * (0.9 * np.isin(evening_weekday, [4, 5]) + 3.5 * ((day_of_year == 1) & (hour < 12)))
    winter = np.cos(2 * np.pi * (day_of_year - 10) / 365.25)
    service = 0.03 * np.arange(len(hours)) / 8766 + 0.06 * winter + lasting(0.03, 0.995) + lasting(0.07, 0.8)

    frames = []
    for area, area_share in _AREAS.items():
        level = _CALLS_AN_HOUR * area_share * np.exp(service + lasting(0.06, 0.8))
        for priority, priority_share in _PRIORITIES.items():
            routine = (priority == "Green") * 0.6 * around(12, 2.5) * (weekday < 5)
            calls = rng.poisson(level * priority_share * (by_day + routine + _NIGHT_LIFE.get(area, 0.2) * night_out))
            times = hours.repeat(calls) + pd.to_timedelta(rng.integers(3600, size=calls.sum()), unit="s")
            frames.append(pd.DataFrame({"received": times, "area": area, "priority": priority}))
    log = pd.concat(frames).sort_values("received", kind="stable", ignore_index=True)
    log["received"] = np.char.replace(np.datetime_as_string(log["received"].dt.tz_localize(None), "s"), "T", " ")
    shifts = pd.DataFrame({"shift": ["Day", "Night"], "start": ["07:00", "19:00"], "hours": [12, 12]})
    return Demo("calls", log, {"shifts": shifts}, options={"totals": ["shift", "day", "week"]})
