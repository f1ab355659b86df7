"""Two made-up hospitals, one row per admitted patient, each with its own weather and weather forecasts."""

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from hts.demo import Demo
from hts.demo.ambulance import school_calendar

_HOSPITALS = {"Harbour General": (1.0, 11.5), "Highmoor Royal": (0.6, 9.0)}
"""Relative size and mean temperature."""
_AGES = ((0, 18, 14.0, 0.004), (18, 75, 32.0, 0.002), (75, 100, 17.0, 0.012))
"""The band, its daily admissions for each sex, and their rise for each degree of cold last week."""
_WEEKDAYS = np.array([1.12, 1.06, 1.07, 1.05, 1.07, 0.81, 0.82])
_LEADS = 7


def make(seed: int) -> Demo:
    rng = np.random.default_rng(seed)
    days = pd.date_range("2022-12-25", "2025-01-19")
    past = slice(7, len(days) - _LEADS)
    calendar = school_calendar(days)
    regional = lfilter([1.7], [1, -0.78], rng.normal(size=len(days)))
    busy = rng.gamma(600, 1 / 600, len(days)) * _WEEKDAYS[days.dayofweek]
    busy *= 1 - 0.04 * calendar["school_holiday"].to_numpy()

    patients, observed, issued = [], [], []
    for hospital, (size, warmth) in _HOSPITALS.items():
        tmean = warmth - 6.5 * np.cos(2 * np.pi * (days.dayofyear.to_numpy() - 20) / 365.25)
        tmean = (tmean + regional + rng.normal(0, 0.6, len(days))).round(1)
        tmin = (tmean - rng.gamma(8, 0.5, len(days))).round(1)
        weather = pd.DataFrame({"date": days, "hospital": hospital, "tmean": tmean, "tmin": tmin})
        observed.append(weather[: past.stop])
        for lead in range(1, _LEADS + 1):
            forecast = (tmean + 0.6 + rng.normal(0, 0.9 + 0.2 * lead, len(days))).round(1)
            made = {
                "issued": days - pd.Timedelta(days=lead),
                "date": days,
                "hospital": hospital,
                "tmean": forecast,
            }
            issued.append(pd.DataFrame(made)[: past.stop + lead])
        for sex in ("female", "male"):
            for youngest, oldest, usual, chill in _AGES:
                rate = size * usual * busy * np.exp(-0.005 * (tmean - warmth) - chill * (np.roll(tmin, 7) - 6))
                dates = days[past].repeat(rng.poisson(rate[past]))
                ages = rng.integers(youngest, oldest, len(dates))
                patients.append(pd.DataFrame({"date": dates, "hospital": hospital, "sex": sex, "age": ages}))

    def by_date(frames: list[pd.DataFrame]) -> pd.DataFrame:
        return pd.concat(frames).sort_values("date", kind="stable", ignore_index=True)

    files = {"calendar": calendar, "weather": by_date(observed), "weather_forecasts": by_date(issued)}
    return Demo("admissions", by_date(patients), files, {"count_rows": True}, {"models": "temperature"})
