"""Twenty-three made-up outpatient clinics, with referrals between them and planned staffing."""

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from hts.data.frequency import Frequency
from hts.demo import Demo
from hts.reading.inputs.calendar import read_calendar

_DIVISIONS = {
    "Primary care": ("Family medicine", "General medicine", "Children", "Prevention", "Women"),
    "Medicine": ("Heart", "Lungs", "Kidneys", "Digestion", "Hormones", "Blood", "Infection", "Joints", "Allergy"),
    "Specialties": ("Brain", "Cancer", "Breast", "Skin", "Sleep", "Mind", "Rehabilitation", "Eyes", "Pain"),
}
_UPSTREAM = {
    "Heart": ["General medicine"],
    "Hormones": ["General medicine"],
    "Brain": ["General medicine", "Family medicine"],
    "Skin": ["Family medicine"],
    "Cancer": ["Breast"],
    "Sleep": ["Lungs"],
}
_REFERRED = 0.12
_HORIZON = 12


def make(seed: int) -> Demo:
    rng = np.random.default_rng(seed)
    weeks = pd.date_range("2021-03-01", periods=190 + _HORIZON, freq="7D")
    closed = read_calendar("GB-WLS", None).indicators(weeks, Frequency("week"))["public_holiday"].to_numpy()
    years, winter = np.arange(len(weeks)) / 52.18, np.cos(2 * np.pi * (weeks.dayofyear.to_numpy() - 30) / 365.25)
    shared = lfilter([0.015], [1, -0.6], rng.normal(size=len(weeks)))

    visits: dict[str, np.ndarray] = {}
    staffing: dict[str, np.ndarray] = {}
    clinics = [(division, clinic) for division, names in _DIVISIONS.items() for clinic in names]
    for division, clinic in sorted(clinics, key=lambda pair: pair[1] in _UPSTREAM):
        size = rng.uniform(900, 1600) if division == "Primary care" else rng.uniform(150, 600)
        away = rng.normal(0, 0.06, len(weeks)) - 0.2 * (rng.random(len(weeks)) < 0.04)
        staff = (1 + rng.normal(0.03, 0.02) * years) * (1 - 1.2 * closed) * (1 + away)
        own = shared + rng.normal(0.03, 0.02) * winter + lfilter([0.02], [1, -0.5], rng.normal(size=len(weeks)))
        referred = sum(_REFERRED * visits[source] for source in _UPSTREAM.get(clinic, []))
        visits[clinic], staffing[clinic] = (
            rng.poisson(size * staff * np.exp(own) + referred),
            np.round(size / 12 * staff),
        )

    def long(name: str, values: dict[str, np.ndarray], count: int) -> pd.DataFrame:
        frames = [
            pd.DataFrame({"date": weeks, "division": division, "clinic": clinic, name: values[clinic]})[:count]
            for division, clinic in clinics
        ]
        return pd.concat(frames).sort_values("date", kind="stable", ignore_index=True)

    files = {"covariates": long("sessions", staffing, len(weeks))}
    options = {"models": "best-univariate,stepwise", "upstream": _UPSTREAM, "service_level": 0.95, "per_unit": 12}
    return Demo("visits", long("visits", visits, len(weeks) - _HORIZON), files, options=options)
