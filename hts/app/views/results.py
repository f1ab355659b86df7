"""A week's pack, and the files that can be looked at or downloaded."""

from pathlib import Path

from starlette.exceptions import HTTPException
from starlette.responses import FileResponse, HTMLResponse, Response

from hts.app.child import BACKTEST
from hts.app.guard import DOCUMENT_POLICY
from hts.app.pages import Visit
from hts.app.services import safe_name
from hts.output.service.folder import LATEST, WEEKS

_RESULTS = (WEEKS, LATEST, BACKTEST)


def week(visit: Visit) -> Response:
    service = visit.service
    weeks, asked = service.origins, visit.request.path_params.get("origin")
    if not weeks and not asked:
        return visit.then("/data")
    if (origin := asked or weeks[0]) not in weeks:
        raise HTTPException(404, "There is no such week.")
    folder = f"{WEEKS}/{origin}"
    tables = {LATEST: sorted(service.folder.glob(f"{LATEST}/*.csv"))} if origin == weeks[0] else {}
    for run in next(each for each in service.weeks() if each.folder.name == origin).record["runs"]:
        tables[run] = sorted((service.folder / folder / run).glob("*.csv"))
    return visit.page(
        "week",
        origin=origin,
        folder=folder,
        tables={
            title: [path.relative_to(service.folder) for path in paths] for title, paths in tables.items() if paths
        },
        outdated=origin == weeks[0] and service.is_outdated,
    )


def view(visit: Visit) -> Response:
    """A stored page; or, for a run's record, its report."""
    from hts.output.folder import RECORD, report_of

    if (path := _result(visit)).suffix != ".html" and path.name != RECORD:
        raise HTTPException(404, "There is no such page.")
    page = report_of(path.parent) if path.name == RECORD else path.read_bytes()
    return HTMLResponse(page, headers={"Content-Security-Policy": DOCUMENT_POLICY})


def download(visit: Visit) -> Response:
    path = _result(visit)
    origin = [part for part in path.parts[-3:] if part in visit.service.origins]
    return FileResponse(path, filename=safe_name(" ".join([visit.service.name, *origin, path.name])))


def _result(visit: Visit) -> Path:
    service, wanted = visit.service, visit.request.path_params["file"]
    parts = wanted.split("/")
    # On Windows, even to look up a path such as \\host\share is to contact that host.
    plain = parts[0] in _RESULTS and all(part == safe_name(part) for part in parts)
    if not plain or (path := service.within(wanted)) is None:
        raise HTTPException(404, "There is no such file.")
    return path
