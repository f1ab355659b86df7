"""Made-up admissions, with coefficients of the size of the paper's Table 1 and the errors of its Table 2."""

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from tests.panels import demand_of, hierarchy_of

TABLE_1 = {
    **{"intercept": 3.293, "male": 0.576, "18-74": 2.380, "75+": 0.903, "Monday": 0.446, "Tuesday": 0.316},
    **{"Wednesday": 0.377, "Thursday": 0.302, "Friday": 0.348, "Saturday": -0.042, "school_holiday": -0.117},
    **{"tmean": -0.011, "tmin_last_week": -0.015, "male:18-74": -0.331, "male:75+": -1.149},
    **{"18-74:tmin_last_week": 0.015, "75+:tmin_last_week": 0.004},
}
TABLE_2 = np.array(
    [
        [-1.19, -1.16, -0.57, 0.11, 0.18, 0.19, 0.04],
        [1.01, 1.01, 1.03, 1.02, 1.01, 1.02, 1.03],
        [2.27, 2.41, 1.79, 2.32, 2.82, 4.16, 5.48],
    ]
).T
SIGMA, DAYS = 0.5313, pd.date_range("2019-12-25", periods=560)
GROUPS = [(sex, age) for sex in ("female", "male") for age in ("0-17", "18-74", "75+")]


def made_up(periods=365, shared=0.0, **changes):
    """Demand, the options that go with it, and the (group, day, term) design."""
    rng = np.random.default_rng(5)
    tmean = (
        11
        - 9 * np.cos(2 * np.pi * DAYS.dayofyear.to_numpy() / 365.25)
        + lfilter([3], [1, -0.7], rng.normal(size=len(DAYS)))
    )
    tmin, school = tmean - rng.gamma(4, 1, len(DAYS)), (DAYS.isocalendar().week % 7 == 0).to_numpy(float)
    issued = []
    for lead, (a, b, variance) in enumerate(TABLE_2, 1):
        # The forecast that makes observed = a + b·forecast + noise, with noise independent of the forecast.
        share = variance / tmean.var()
        noise = share * (tmean - tmean.mean()) + rng.normal(0, np.sqrt(variance * (1 - share)), len(DAYS))
        issued.append(
            pd.DataFrame({"issued": DAYS - pd.Timedelta(days=lead), "date": DAYS, "tmean": (tmean - noise - a) / b})
        )

    daily = {"intercept": 1, "school_holiday": school, "tmean": tmean, "tmin_last_week": np.roll(tmin, 7)}
    daily |= {name: DAYS.day_name() == name for name in DAYS.day_name()[:7]}
    design = np.ones((6, len(DAYS), len(TABLE_1)))
    for row, group in enumerate(GROUPS):
        for column, term in enumerate(TABLE_1):
            for part in term.split(":"):
                design[row, :, column] *= daily.get(part, part in group)
    noise = np.sqrt(1 - shared) * rng.normal(size=design.shape[:2]) + np.sqrt(shared) * rng.normal(size=len(DAYS))
    roots = design @ np.array([*(TABLE_1 | changes).values()]) + SIGMA * noise
    kept = slice(7, 7 + periods)
    options = {
        "models": "temperature",
        "horizon": 7,
        "weather": pd.DataFrame({"date": DAYS, "tmean": tmean, "tmin": tmin}),
        "weather_forecasts": pd.concat(issued),
        "calendar": pd.DataFrame({"date": DAYS, "school_holiday": school}),
    }
    return demand_of(roots[:, kept] ** 2, hierarchy_of("sex*age", *GROUPS), start=DAYS[7]), options, design[:, kept]
