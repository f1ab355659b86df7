"""Starting a job, watching it and cancelling it."""

from starlette.responses import JSONResponse, Response

from hts.app.pages import Visit

_TITLES = {"week": "Forecasting", "backtest": "Trying past dates", "example": "Making up three weeks of a service"}


def start(visit: Visit) -> Response:
    visit.tasks.start("week", visit.service.folder)
    return visit.then("/run")


def show(visit: Visit) -> Response:
    """Once the job has ended, this leads to its result, or to where its failure can be mended."""
    task = visit.tasks.of(visit.service.folder)
    if task and task.running:
        return visit.page("running", command="backtest" * (task.kind == "backtest"), title=_TITLES[task.kind], job=task)
    if task and task.returns_to:
        return visit.then(task.returns_to)
    return visit.then("/weeks" if visit.service.origins and not visit.tasks.failure(visit.service.folder) else "/data")


def progress(visit: Visit) -> Response:
    task = visit.tasks.running(visit.service.folder)
    return JSONResponse({"running": bool(task), **(task.news if task else {})})


def cancel(visit: Visit) -> Response:
    if task := visit.tasks.running(visit.service.folder):
        task.cancel()
    return visit.then("/run")
