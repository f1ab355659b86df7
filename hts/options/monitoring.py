"""Options of outbreak monitoring."""

import datetime as dt
from dataclasses import dataclass

from hts.options.declare import Options, option

CLASSIC_DETECTORS = (
    "control-chart",
    "moving-average",
    "cusum",
    "yesterday",
    "regression",
    "regression-monday",
    "regression-weekdays",
)


@dataclass(frozen=True)
class MonitorOptions(Options):
    heading = "Monitoring"

    detector: str = option(
        "forecast",
        "text",
        f"forecast, or a classic one: {', '.join(CLASSIC_DETECTORS)}.",
        "D",
        choices=("forecast", *CLASSIC_DETECTORS),
    )
    from_: dt.date | None = option(
        None, "date", "The first date to judge; 91 days or 26 periods back if omitted.", "DATE"
    )
    false_alarm_every: float = option(
        42, "number", "Allow one period with a false alarm in N, for all series together.", "N", minimum=2
    )
    smoother: str | None = option(None, "text", "Take weekday effects out before detecting.", choices=("availability",))
    availability_weeks: int = option(8, "integer", "The weeks that set each weekday's share.", "M", minimum=1)
    latitude: float | None = option(
        None,
        "number",
        "Degrees north, for the regressions' hours of daylight.",
        "DEG",
        minimum=-90,
        maximum=90,
    )
