"""The product's dimensions, and the pairs of their values that cannot run.

A dimension applies to the commands that take its keywords. Its first value is the plainest.
In a rule, `name=a|b` means those values, and `name` alone any but `off`.
"""

from tests.pairs import edits, files
from tests.pairs.setting import OFF, Setting, named

DIMENSIONS = {
    "command": named("forecast", "backtest", "crews", "monitor", "review", "compare", "check", "reconcile", "week"),
    # The service, and how its files are written.
    "period": named("day", "hour", "6h", "week", "month", "quarter"),
    "form": named("pandas", "csv", "workbook", "parquet", "polars"),
    "key": named("site", "shift"),
    "spans": named("dates", "names"),
    "dating": (Setting("start"), Setting("end", week_ending=lambda s: s.period == "week")),
    "timezone": (OFF, "Africa/Casablanca", "America/Santiago"),
    "origin": (Setting("midnight"), Setting("afternoon", freq=lambda s: s.period)),
    "shape": (
        Setting("counts", value="jobs"),
        Setting("log", count_rows=True),
        Setting("wide", wide="*"),
    ),
    "structure": (
        Setting("crossed", structure=lambda s: f"({s.site_level})*{s.kind}"),
        Setting("added", structure=lambda s: f"{s.site_level} + {s.kind}"),
        Setting("sites", structure=lambda s: s.site_level),
        OFF,
    ),
    "summed": (OFF, Setting("on", freq=lambda s: s.period)),
    "week_start": (OFF, "thursday"),
    "week_ending": (OFF, True),
    "dates": (
        Setting("plain"),
        Setting("own", date="date", date_format=edits.own_date_format),
        Setting("numbered", **edits.NUMBERED_DATES),
    ),
    "dialect": (OFF, Setting("on", date_order="day-first", decimal="comma", encoding="cp1250")),
    "titled": (OFF, Setting("on", header_row=3, sheet=lambda s: "Data" if s["form"] == "workbook" else None)),
    # Reading.
    "where": (OFF, Setting("on", edits.add_a_site, where=lambda s: {s.key: ["Ash", "B*"]})),
    "exclude": (OFF, Setting("on", edits.add_a_kind, exclude=lambda s: f"{s.kind}=test")),
    "rename": (OFF, Setting("on", edits.use_an_old_name, rename=lambda s: f"{s.key}:Bury=Brook")),
    "count_distinct": (OFF, Setting("on", edits.send_more_vehicles, count_distinct="incident")),
    "running_totals": (OFF, Setting("on", edits.accumulate, running_totals=True)),
    "values_per": (OFF, Setting("on", edits.repeat_next_day, values_per=lambda s: s.period)),
    "accept": (OFF, "repeated-ids,unused-counts,rising-values,longer-periods"),
    "since": (OFF, Setting("on", since=lambda s: s.written(s.first))),
    "until": (OFF, Setting("on", until=lambda s: s.written(s.stop - 1, last=True))),
    "suppressed": (OFF, Setting("on", edits.suppress, suppressed="1", suppressed_marks="few")),
    "blanks": (OFF, Setting("above", blanks="above")),
    "keep_totals": (OFF, True),
    "age_bands": (OFF, Setting("on", edits.give_ages, age_bands="65")),
    "allow_negative": (OFF, True),
    "lookup": (OFF, files.lookup),
    "disregard": (OFF, files.disregard),
    # What is known besides demand.
    "as_recorded": (OFF, True),
    "holidays": (OFF, "GB-WLS"),
    "calendar": (OFF, files.calendar),
    "covariates": (OFF, files.covariates),
    "weather": (
        OFF,
        Setting("issued", weather=files.weather, weather_forecasts=files.weather_forecasts),
        Setting("observed", weather=files.weather, future_weather="observed"),
    ),
    # Forecasting.
    "horizon": (Setting("periods", horizon=lambda s: s.horizon), Setting("length", horizon=lambda s: s.length)),
    "models": (
        OFF,
        "naive",
        "ets,glm",
        Setting("temperature", models="temperature", temperature_window=42, bic_search=True),
        Setting(
            "stepwise",
            models="stepwise",
            upstream=lambda s: {"Brook": ["Ash"]} if s["structure"] == "sites" and not s["split_by"] else None,
        ),
    ),
    "reconcile": (
        OFF,
        Setting("factor", reconcile="mint-factor", factors=1),
        Setting("middle-out", reconcile="middle-out:proportion-averages", middle_level=lambda s: s.site_level),
        Setting("own", reconcile="own-covariance", covariance=files.covariance),
        "conditioning",
    ),
    "history": (files.fitted_history,),
    "temporal": (OFF, 2),
    "paths": (12, 21),
    "seed": (OFF, 7),
    "split_by": (OFF, Setting("on", split_by=lambda s: s.key)),
    "totals": (OFF, "day,week,month", "shift", Setting("year", totals="year", year_start="April")),
    "service_level": (OFF, 0.8),
    "per_unit": (OFF, 2.5),
    "overrides": (OFF, files.overrides),
    "scenario": (OFF, files.scenario),
    "save_paths": (OFF, True),
    "parquet": (OFF, True),
    "all_components": (OFF, True),
    # Backtests.
    "folds": (1, 2),
    "step": (OFF, 3),
    "score_from": (OFF, 2),
    "window": (OFF, Setting("on", window=lambda s: s.window)),
    "baseline": (OFF, files.past_forecasts),
    "save_errors": (OFF, True),
    # Crews.
    "job_minutes": (OFF, files.job_minutes, Setting("log", job_minutes=files.job_log, job_columns="minutes")),
    "job_spread": (OFF, 1.0),
    "pool": (OFF, Setting("on", pool=lambda s: s.key)),
    "wait_minutes": (OFF, 10),
    "priorities": (OFF, files.priorities),
    "rota": (
        OFF,
        Setting("shifts", shifts=files.shifts),
        Setting("roster", roster=files.roster),
        Setting("grid", roster=files.weekly_grid),
    ),
    "repeat_weekly": (OFF, True),
    "holidays_apart": (OFF, Setting("on", holidays_apart=True, holidays="GB-WLS")),
    "allowance": (OFF, 0.2),
    "target": (OFF, Setting("overall", target="overall", floor=0.6), Setting("budget", crew_hours=4000)),
    "staff": (OFF, Setting("on", crew_size=2, contract_hours=40, absence=0.2, in_post=files.in_post)),
    # Monitoring.
    "detector": (OFF, Setting("regression", detector="regression", latitude=52)),
    "from_": (OFF, Setting("on", from_=lambda s: s.written(s.origin + (3 if s["command"] == "crews" else -3)))),
    "false_alarm_every": (OFF, 5),
    "false_fall_every": (OFF, 5),
    "smoother": (OFF, Setting("on", smoother="availability", availability_weeks=4)),
}

ALTER_NO_RESULT = {
    "jobs": "Randomness is keyed by origin, model and step, as tests/execution shows.",
    "scheduler": "The same holds on a cluster.",
    "worker_wait": "It only says when to give up.",
    "unit": "It is a word in the report.",
}

HOURS, DAYS_OR_LONGER, LONG = "period=hour|6h", "period=day|week|month|quarter", "period=week|month|quarter"
NOT_HOUR, NOT_WEEK = "period=6h|day|week|month|quarter", "period=hour|6h|day|month|quarter"

REFUSED = [
    # Two sides, and words of the InputError that each of their pairs must raise.
    ("command=crews", NOT_HOUR, "planned by the hour"),
    ("command=crews", "job_minutes=off", "need --job-minutes"),
    ("command=monitor", "allow_negative", "cannot be negative"),
    ("job_minutes", NOT_HOUR, "planned by the hour"),
    ("job_minutes", "allow_negative", "not counts"),
    *(
        (option, "job_minutes=off", "--job-minutes")
        for option in (
            "job_spread",
            "pool",
            "wait_minutes",
            "priorities",
            "rota=roster|grid",
            "repeat_weekly",
            "allowance",
        )
    ),
    *((option, "job_minutes=off", "--job-minutes") for option in ("holidays_apart", "target")),
    ("holidays_apart", "repeat_weekly=off", "needs --repeat-weekly"),
    ("target=budget", "rota=roster|grid", "Leave one out"),
    ("repeat_weekly", "rota=off|roster|grid", "needs --shifts"),
    ("allowance", "rota=off", "needs --shifts"),
    ("pool", "structure=off", "--pool level"),
    ("priorities", "structure=off|sites", "one key column"),
    ("totals=day,week,month", LONG, "sums days"),
    ("totals=year", "period=week", "sums days"),
    ("totals=shift", DAYS_OR_LONGER, "sums hours"),
    ("totals=shift", "rota=off|roster|grid", "needs --shifts"),
    ("per_unit", "service_level=off", "needs --service-level"),
    ("temporal", HOURS, "needs days or longer"),
    ("temporal", "reconcile=factor|middle-out|own|conditioning", "does not reconcile across time"),
    ("split_by", "structure=off", "needs keys to split by"),
    ("split_by", "reconcile=middle-out|own|conditioning", "defined on the whole hierarchy"),
    ("reconcile=middle-out", "structure=off", "--middle-level"),
    ("models=temperature", "weather=off", "needs --weather"),
    ("models=temperature", LONG, "needs daily data"),
    ("models=temperature", "temporal", "needs daily data"),
    ("detector", HOURS, "knows nothing of the hours"),
    ("smoother", "period=hour|6h|week|month|quarter", "compares weekdays"),
]

MEANINGLESS = [
    # Two sides, and why no such input exists.
    ("command=week", "form=pandas|polars", "A folder holds files."),
    ("dating=end", "period=hour|6h|day", "Days and hours are dated by their start."),
    ("dating=end", "summed", "Summed periods have no dates in the file."),
    ("origin=afternoon", DAYS_OR_LONGER, "Only hours can end within a day."),
    ("shape=log", "summed=off", "A log is always summed."),
    ("shape=log", "suppressed", "A log has no counts."),
    ("shape=log", "allow_negative", "A log has no counts."),
    ("shape=counts|wide", "age_bands", "Only a log has ages."),
    ("shape=counts|wide", "count_distinct", "Only a log has identifiers."),
    ("shape=log", "running_totals", "A log has no counts."),
    ("shape=log", "values_per", "A log has no counts."),
    ("running_totals", "suppressed", "A total soon outgrows suppression."),
    ("values_per", "period=hour|6h|day", "The rows are days, and their values are for longer."),
    ("values_per", "summed", "Values for a whole period need no summing."),
    ("values_per", "dating=end", "Its periods are dated by their start."),
    ("values_per", "dates=numbered", "The rows are days."),
    ("shape=wide", "blanks", "A wide file's sites are its header."),
    ("shape=wide", "structure=off", "A wide file's columns are always a key."),
    ("week_start", NOT_WEEK, "It is for days that are summed to weeks."),
    ("week_start", "summed=off", "It is for days that are summed to weeks."),
    ("week_ending", NOT_WEEK, "It is for weeks."),
    ("week_ending", "summed=off", "That is dating=end."),
    ("dates=numbered", "period=hour|6h|day", "Only weeks, months and quarters have numbers."),
    ("dates=numbered", "summed", "The rows are days."),
    ("dates=numbered", "dating=end", "A number names the whole period."),
    ("titled", "form=pandas|parquet|polars", "Only a text file or a sheet has rows above its header."),
    ("horizon=length", "period=month|quarter", "Months have no length in days."),
    ("lookup", "structure=off", "It adds a key to the structure."),
    ("age_bands", "structure=off|sites", "It bands a key of the structure."),
]
