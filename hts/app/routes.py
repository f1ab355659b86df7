"""Every address of the app."""

import asyncio
from collections.abc import Callable
from pathlib import Path

from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import FileResponse, JSONResponse, Response
from starlette.routing import Route

from hts.app.changing import Readings
from hts.app.fields import plainly
from hts.app.pages import Visit, endpoint, render
from hts.app.services import Services
from hts.app.tasks import Tasks
from hts.app.views import data, home, knowledge, planning, results, running
from hts.errors import InputError

_PACKAGE = Path(__file__).parents[1]
_STATIC = {path.name: path for path in (_PACKAGE / "output/report/assets/report.css", *_PACKAGE.glob("app/static/*"))}
_OF_A_SERVICE: dict[str, Callable[[Visit], Response]] = {
    "GET ": home.service,
    "POST /name": home.rename,
    "GET /remove": home.confirm_removal,
    "POST /remove": home.remove,
    "GET /data": data.show,
    "POST /data": data.settings,
    "POST /answer": data.answer,
    "PUT /extracts": data.add_extract,
    "GET /run": running.show,
    "POST /run": running.start,
    "GET /progress": running.progress,
    "POST /cancel": running.cancel,
    "GET /weeks": results.week,
    "GET /weeks/{origin}": results.week,
    "GET /view/{file:path}": results.view,
    "GET /download/{file:path}": results.download,
    "GET /know/{table}": knowledge.show,
    "POST /know/{table}": knowledge.save,
    "PUT /know/{table}": knowledge.replace,
    "GET /crews": planning.crews,
    "POST /crews": planning.plan_crews,
    "GET /backtest": planning.backtest,
    "POST /backtest": planning.run_backtest,
}


def application(services: Services, tasks: Tasks) -> Starlette:
    views = {key.replace(" ", " /services/{service}"): view for key, view in _OF_A_SERVICE.items()}
    views |= {"GET /": home.show, "PUT /services": home.add_service, "POST /example": home.example}
    views["GET /static/{file}"] = _static
    routes = [Route(key.split()[1], endpoint(view), methods=key.split()[:1]) for key, view in views.items()]
    app = Starlette(
        routes=routes, exception_handlers=dict.fromkeys((HTTPException, InputError, OSError, 500), _refused)
    )
    app.state.services, app.state.tasks, app.state.readings = services, tasks, Readings()
    app.state.one_change_at_a_time = asyncio.Lock()
    return app


def _static(visit: Visit) -> Response:
    if (path := _STATIC.get(visit.request.path_params["file"])) is None:
        raise HTTPException(404)
    return FileResponse(path)


def _refused(request: Request, error: Exception) -> Response:
    if isinstance(error, HTTPException):
        status, message = error.status_code, error.detail
    elif isinstance(error, InputError):
        status, message = 400, plainly(str(error))
    elif isinstance(error, OSError):
        status, message = 500, f"A file could not be used: {error.strerror}. If it is open in Excel, close it."
    else:
        status, message = 500, f"This is a fault in hts, and not in your data. {type(error).__name__}: {error}"
    if request.method == "PUT":
        return JSONResponse({"error": message}, status)
    return render("refused", status, message=message)
