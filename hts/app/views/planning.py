"""Crew plans and backtests: a few settings, a button, and the latest result."""

from typing import Any

from starlette.responses import Response

from hts.app.child import BACKTEST
from hts.app.fields import changed_options, is_settable
from hts.app.pages import Visit
from hts.errors import InputError
from hts.options.job import DECLARED
from hts.output.service.folder import WEEKS

_CREWS = ("job_minutes", "pool", "service_level", "target", "crew_hours", "horizon", "repeat_weekly")
_TARGETS = (("each-hour", "in every hour"), ("overall", "over the whole plan"))
_BACKTEST = ("folds", "step")


def crews(visit: Visit, mistake: str = "") -> Response:
    service, job, checked = visit.service, visit.service.job(), visit.readings.of(visit.service).checked
    levels = checked.demand.hierarchy.levels if checked else ()
    pools = [
        (each.name, f"each {' and '.join(each.columns)}" if each.columns else "the whole service") for each in levels
    ]
    plan = next((f"{WEEKS}/{origin}/crews" for origin in service.origins[:1]), "")
    return visit.page(
        "crews",
        mistake=mistake,
        job=job,
        usual=visit.fields(_CREWS, {"pool": pools, "target": _TARGETS}),
        rare=visit.fields(_others("Crews", _CREWS) + _others("Staff", _CREWS) + ["year_start"]),
        **_result(visit, plan),
    )


def plan_crews(visit: Visit) -> Response:
    try:
        options = changed_options(visit.form, job := visit.service.job())
        if any((job | options).get(name) for name in ("job_minutes", "job_columns")):
            options |= {} if job.get("freq") == "hour" else {"freq": "hour"}
        elif not job.keys() & {"job_minutes", "job_columns"}:
            raise InputError("A plan needs the minutes that a job takes, such as 75.")
        return _run(visit, options, "week", "/crews")
    except InputError as error:
        return crews(visit, f"Nothing was saved. {error}")


def backtest(visit: Visit, mistake: str = "") -> Response:
    return visit.page(
        "backtest",
        command="backtest",
        mistake=mistake,
        usual=visit.fields(_BACKTEST),
        rare=visit.fields(_others("Backtest", _BACKTEST)),
        **_result(visit, BACKTEST),
    )


def run_backtest(visit: Visit) -> Response:
    try:
        return _run(visit, changed_options(visit.form, visit.service.job()), "backtest", "/backtest")
    except InputError as error:
        return backtest(visit, f"Nothing was saved. {error}")


def _run(visit: Visit, options: dict[str, Any], kind: str, page: str) -> Response:
    if options:
        visit.change(options)
    if visit.readings.of(visit.service).refusal:
        return visit.then("/data")
    visit.tasks.start(kind, visit.service.folder, page)
    return visit.then("/run")


def _others(heading: str, shown: tuple[str, ...]) -> list[str]:
    return [
        name
        for name, each in DECLARED.items()
        if each.group.heading == heading and is_settable(name) and name not in shown
    ]


def _result(visit: Visit, run: str) -> dict[str, Any]:
    service = visit.service
    if not (record := service.within(f"{run}/run.json") if run else None):
        return {"run": None}
    tables = [path.relative_to(record.parent) for path in sorted(record.parent.glob("*.csv"))]
    outdated = (
        service.is_outdated if run != BACKTEST else any(at > record.stat().st_mtime_ns for _, at, _ in service.changed)
    )
    return {"run": run, "tables": tables, "outdated": outdated}
