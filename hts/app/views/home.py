"""The list of services; and making, naming and removing one."""

import shutil
from pathlib import Path

from starlette.exceptions import HTTPException
from starlette.responses import JSONResponse, RedirectResponse, Response

from hts.app.pages import Visit
from hts.app.services import Service, safe_name
from hts.errors import InputError
from hts.options.service import EXTRACTS


def show(visit: Visit) -> Response:
    listed = [{"service": each, "running": visit.tasks.running(each.folder)} for each in visit.services]
    return visit.page("home", listed=listed, root=visit.services.root)


def service(visit: Visit) -> Response:
    own = visit.service
    return visit.then("/run" if visit.tasks.running(own.folder) else "/weeks" if own.origins else "/data")


def add_service(visit: Visit) -> Response:
    """It is put together out of sight, so that a file that is no table leaves nothing behind."""
    from hts.api.preview import first_rows

    assert visit.file
    try:
        first_rows(visit.file, 1, {})
    except InputError as error:
        if error.question is None:
            raise
    made = visit.scratch / ".new" / EXTRACTS
    made.mkdir(parents=True)
    visit.file.rename(made / visit.file.name)
    added = Service(made.parent.rename(visit.services.free_folder(visit.file.name.partition(".")[0])))
    visit.readings.change(added, visit.scratch, {})
    return JSONResponse({"next": f"{added.address}/data"})


def example(visit: Visit) -> Response:
    folder = visit.services.free_folder("Made-up ambulance service")
    (folder / EXTRACTS).mkdir(parents=True)
    visit.tasks.start("example", folder)
    return RedirectResponse(f"{Service(folder).address}/run", 303)


def rename(visit: Visit) -> Response:
    own, name = visit.service, safe_name(visit.sent("name"))
    visit.tasks.forget(own.folder)
    if name != own.name:
        own = Service(own.folder.rename(visit.services.free_folder(name)))
    return RedirectResponse(f"{own.address}/data", 303)


def confirm_removal(visit: Visit) -> Response:
    name = visit.request.query_params.get("extract")
    return visit.page("remove", extract=name and _extract(visit.service, name).name)


def remove(visit: Visit) -> Response:
    """One extract, or else the whole service."""
    own = visit.service
    if visit.sent("sure") != "yes":
        raise HTTPException(400, "Nothing is deleted without asking.")
    visit.tasks.forget(own.folder)
    if name := visit.sent("extract"):
        _extract(own, name).rename(visit.scratch / "removed")
        return visit.then("/data")
    shutil.move(own.folder, visit.scratch / "removed")
    return RedirectResponse("/", 303)


def _extract(own: Service, name: str) -> Path:
    if found := next((path for path in own.extracts if path.name == name), None):
        return found
    raise HTTPException(404, "There is no extract of that name.")
