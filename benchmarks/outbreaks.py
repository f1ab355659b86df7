"""Made-up outbreaks injected into the real Welsh background, and the RKI's labelled outbreaks."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import hts
from benchmarks import datasets
from benchmarks.printing import show
from hts.data.context import Context
from hts.data.demand import Demand
from hts.jobs.monitor.job import classic_signal
from hts.jobs.monitor.watching import block_inputs, blocks
from hts.monitoring.availability import availability
from hts.monitoring.surprise import Pace, surprise
from hts.options.context import CalendarOptions
from hts.options.monitoring import CLASSIC_DETECTORS, MonitorOptions
from hts.reading.inputs.context import read_context

_CARDIFF, _BERLIN = 51.5, 52.5
_SHAPES = {"spike": np.array([4.0]), "ramp": np.linspace(0.4, 4, 10)}
"""The extra demand each day, in standard deviations of Poisson noise."""
_TRIALS = 400


def scores_in_block(
    demand: Demand, context: Context, block: range, counts: np.ndarray, profile: np.ndarray
) -> dict[str, np.ndarray]:
    """Every detector's scores over `block`, for (series, time) `counts` that end with it."""
    known = replace(demand, dates=demand.dates[: block.stop][-counts.shape[1] :])
    holiday = known.dates.isin(context.calendar.holidays(known.dates[0], known.dates[-1]).index)
    weights = 7 * availability(counts, known.dates[0].dayofweek, holiday, MonitorOptions().availability_weeks)
    scores = {"forecast": surprise(counts, profile, counts.shape[1] - len(block), Pace.of(demand.freq)).score}
    for name in CLASSIC_DETECTORS:
        signal = partial(classic_signal, known, counts, options=MonitorOptions(detector=name, latitude=_CARDIFF))
        scores[name] = signal(None).score[:, -len(block) :]
        if not name.startswith("regression"):
            scores[f"availability, {name}"] = signal(weights).score[:, -len(block) :]
    return {name: np.nan_to_num(score, nan=-np.inf) for name, score in scores.items()}


def injected(demand: Demand, context: Context) -> pd.DataFrame:
    """As in the chapter, each series is watched alone, with its threshold set on its own background.

    An outbreak lies within one span between refits, so the calendar profile has not seen it.
    """
    rng, spans = np.random.default_rng(0), [each for each in blocks(demand, len(demand.dates) - 600) if len(each) > 30]
    watched = np.flatnonzero(demand.hierarchy.aggregate(demand.values.mean(axis=1)) >= 5)
    background, trials = [], []
    for block in spans:
        counts, profile, _ = block_inputs(demand, context, block)
        background.append(scores_in_block(demand, context, block, counts[watched], profile[watched]))
        for shape, sizes in _SHAPES.items():
            series, start = (
                rng.integers(len(watched), size=_TRIALS),
                rng.integers(len(block) - len(sizes), size=_TRIALS),
            )
            rows, days = np.arange(_TRIALS)[:, None], start[:, None] + np.arange(len(sizes))
            raised = counts[watched[series]]
            raised[rows, days - len(block)] += rng.poisson(np.sqrt(raised.mean(axis=1, keepdims=True)) * sizes)
            scores = scores_in_block(demand, context, block, raised, profile[watched[series]])
            trials.append((shape, series, {name: score[rows, days] for name, score in scores.items()}))

    table: dict[str, dict[str, float]] = {name: {} for name in background[0]}
    for name, row in table.items():
        for weeks in (2, 6):
            limits = np.quantile(
                np.hstack([each[name] for each in background]), 1 - 1 / (7 * weeks), axis=1, method="higher"
            )
            for shape, sizes in _SHAPES.items():
                alarms = np.vstack(
                    [scores[name] > limits[series, None] for kind, series, scores in trials if kind == shape]
                )
                row[f"{shape}s found, 1 in {weeks} weeks"] = alarms.any(axis=1).mean()
                if len(sizes) > 1:
                    row[f"days to find, 1 in {weeks} weeks"] = np.where(
                        alarms.any(axis=1), alarms.argmax(axis=1) + 1, len(sizes) + 1
                    ).mean()
    return pd.DataFrame(table).T


def labelled(folder: Path) -> pd.DataFrame:
    """Each disease is watched alone, with one false alarm allowed in 26 weeks."""
    rows, table = pd.read_csv(folder / "rki/outbreaks.csv", parse_dates=["date"]), {}
    for detector in ("forecast", *CLASSIC_DETECTORS[:5]):
        weeks = []
        for _, series in rows.groupby("series"):
            judged, demand = series[22:], hts.read(series[["date", "count"]])
            found = hts.monitor(
                demand, detector=detector, latitude=_BERLIN, false_alarm_every=26, from_=judged["date"].iloc[0]
            )
            weeks.append(judged.assign(alarm=judged["date"].isin(found.alarms["date"])))
        during, outside = (pd.concat(weeks).query(f"outbreak == {label}") for label in (1, 0))
        caught = during.groupby("series")["alarm"].any()
        table[detector] = {
            "sensitivity": during["alarm"].mean(),
            "specificity": 1 - outside["alarm"].mean(),
            "outbreaks found": f"{caught.sum()} of {len(caught)}",
        }
    return pd.DataFrame(table).T


def main() -> None:
    folder = datasets.arguments(__doc__).data
    demand, calendar = datasets.wales(folder)
    record = hts.monitor(demand, calendar=calendar, from_=demand.dates[-365]).record
    print(
        f"A year of all Welsh series took {record['timings']['elapsed']:.0f} s, "
        f"with alarms on {record['monitor']['alarm_periods']} days."
    )
    show(
        "Injected outbreaks; a ramp that is missed counts as 11 days",
        injected(demand, read_context(CalendarOptions(calendar=calendar), demand)),
    )
    show("The Robert Koch Institute's labelled weeks", labelled(folder))


if __name__ == "__main__":
    main()
