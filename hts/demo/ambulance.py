"""A made-up ambulance service: growth, weekdays, winters, holidays, shared shocks and many rare calls."""

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from hts.data.frequency import Frequency
from hts.demo import Demo
from hts.reading.inputs.calendar import read_calendar

_BOARDS = {
    ("North", "Highmoor"): 0.22,
    ("North", "Lakeside"): 0.07,
    ("South", "Harbour"): 0.28,
    ("South", "Vale"): 0.16,
    ("West", "Coast"): 0.18,
    ("West", "Uplands"): 0.09,
}
_NATURES = (
    *("Falls", "Breathing", "Chest pain", "Unwell", "Fainting", "Fits", "Stroke", "Overdose", "Bleeding"),
    *("Road accident", "Assault", "Allergy", "Childbirth", "Burns", "Choking", "Animal bite", "Drowning"),
)
_NIGHT_LIFE = ("Overdose", "Assault", "Road accident")
_PRIORITIES = ("Red", "Amber", "Green")
_DAILY_TOTAL = 600


def make(seed: int) -> Demo:
    rng = np.random.default_rng(seed)
    dates = pd.date_range("2021-11-01", "2024-11-17")
    calendar = school_calendar(pd.date_range(dates[0], "2025-12-31"))
    holidays = read_calendar("GB-WLS", None).indicators(dates, Frequency("day"))
    years = np.arange(len(dates)) / 365.25
    winter = np.cos(2 * np.pi * (dates.dayofyear.to_numpy() - 10) / 365.25)
    weekend = np.asarray(dates.dayofweek >= 5)

    def persistent(size: float) -> np.ndarray:
        return lfilter([size * 0.6], [1, -0.8], rng.normal(size=len(dates)))

    service = 0.03 * years + 0.03 * (dates.dayofweek == 0) + persistent(0.025)
    service += holidays.to_numpy() @ holidays.columns.map(
        {"public_holiday": 0.04, "christmas_day": -0.1, "new_years_day": 0.2}
    ).to_numpy(float)
    service -= 0.02 * calendar["school_holiday"].to_numpy()[: len(dates)]
    local = {board: persistent(0.025) for board in _BOARDS}
    nature_shares = 0.68 ** np.arange(len(_NATURES))

    frames = []
    for nature, nature_share in zip(_NATURES, nature_shares / nature_shares.sum(), strict=True):
        pattern = (0.25 if nature == "Breathing" else rng.normal(0.02, 0.04)) * winter
        pattern += (0.35 if nature in _NIGHT_LIFE else -0.03) * weekend
        for priority, priority_share in zip(_PRIORITIES, rng.dirichlet([1, 10, 4]), strict=True):
            for (control, board), board_share in _BOARDS.items():
                size = _DAILY_TOTAL * nature_share * priority_share * board_share
                incidents = rng.poisson(size * np.exp(service + local[control, board] + pattern))
                labels = {"control": control, "health_board": board, "priority": priority, "nature": nature}
                frames.append(pd.DataFrame({"date": dates, **labels, "incidents": incidents})[incidents > 0])
    return Demo(
        "incidents", pd.concat(frames).sort_values("date", kind="stable", ignore_index=True), {"calendar": calendar}
    )


def school_calendar(dates: pd.DatetimeIndex) -> pd.DataFrame:
    """Made-up school holidays, in the same weeks of every year."""
    closed = dates.isocalendar().week.isin([1, 8, 14, 15, 22, *range(30, 36), 44, 52, 53])
    return pd.DataFrame({"date": dates, "school_holiday": closed.to_numpy(int)})
