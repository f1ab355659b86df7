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
    from_: Date = Option(
        None,
        "span",
        "The first date to judge; if omitted, 14 days of hours, 91 days or 26 longer periods back.",
        "DATE",
    )
    false_alarm_every: Plain[float | None] = Option(
        None,
        "number",
        "Allow one period with a false alarm in N, over all series. If omitted: 42, or 42 days of hours.",
        "N",
        minimum=2,
    )
    false_fall_every: Plain[float | None] = Option(
        None,
        "number",
        "The same for alarms of a fall or silence; four times as many periods if omitted.",
        "N",
        minimum=2,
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
