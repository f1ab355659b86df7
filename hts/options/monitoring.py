"""Options of outbreak monitoring."""

from hts.options.declare import Date, Option, Options, Plain

CLASSIC_DETECTORS = (
    "control-chart",
    "moving-average",
    "cusum",
    "yesterday",
    "regression",
    "regression-monday",
    "regression-weekdays",
)


class MonitorOptions(Options):
    heading = "Monitoring"

    detector: Plain[str] = Option(
        "forecast",
        "text",
        f"forecast, or a classic one: {', '.join(CLASSIC_DETECTORS)}.",
        "D",
        choices=("forecast", *CLASSIC_DETECTORS),
    )
    from_: Date = Option(None, "date", "The first date to judge; 91 days or 26 periods back if omitted.", "DATE")
    false_alarm_every: Plain[float] = Option(
        42, "number", "Allow one period with a false alarm in N, for all series together.", "N", minimum=2
    )
    smoother: Plain[str | None] = Option(
        None, "text", "Take weekday effects out before detecting.", choices=("availability",)
    )
    availability_weeks: Plain[int] = Option(8, "integer", "The weeks that set each weekday's share.", "M", minimum=1)
    latitude: Plain[float | None] = Option(
        None,
        "number",
        "Degrees north, for the regressions' hours of daylight.",
        "DEG",
        minimum=-90,
        maximum=90,
    )
