"""The editable tables."""

from starlette.exceptions import HTTPException
from starlette.responses import JSONResponse, Response

from hts.app.pages import Visit
from hts.app.services import free_name
from hts.app.tables import KINDS, MOST_ROWS, Rows, as_change, columns_of, merged_columns, stored_rows
from hts.errors import InputError
from hts.structure import ALL

_MOST_SUGGESTIONS = 300


def show(visit: Visit, mistake: str = "", typed: Rows | None = None) -> Response:
    service, name, job = visit.service, _name(visit), visit.service.job()
    kind, checked, labels = KINDS[name], visit.readings.of(service).checked, {}
    if checked:
        keys = checked.demand.hierarchy.keys
        labels = {
            key: keys[key].cat.categories.drop(ALL)[:_MOST_SUGGESTIONS] for key in checked.demand.hierarchy.columns
        }
    pool = [key for key in labels if key in job.get("pool", "").replace("*", "/").split("/")]
    columns = columns_of(kind, list(labels), pool)
    if "job_minutes" not in job and "job_columns" not in job:
        columns.pop("job_minutes", None)
    try:
        rows, shown = stored_rows(service, kind) if typed is None else typed, True
    except InputError as error:
        rows, shown, mistake = [], False, mistake or str(error)
    # A file with a layout of its own, such as a grid of dates, keeps it.
    if set(own := merged_columns(rows)) - {*columns, "note", "level", *labels}:
        columns = {each: columns.get(each, "") for each in own}
    columns |= {each: "" for each in own if each not in columns}
    every = sorted({label for each in labels.values() for label in each})[:_MOST_SUGGESTIONS]
    weekdays = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
    return visit.page(
        "know",
        kinds=KINDS,
        name=name,
        kind=kind,
        columns=columns,
        keys=() if name == "rota" else list(labels),
        rows=rows[:MOST_ROWS],
        editable=shown and len(rows) <= MOST_ROWS,
        suggestions={"column": list(labels), "old": every, "new": every, "weekday": weekdays} | labels,
        mistake=mistake,
        saved="saved" in visit.request.query_params,
    )


def save(visit: Visit) -> Response:
    """The form has each column's name, and then every cell, row by row."""
    name, columns, cells = _name(visit), visit.form.get("column", []), visit.form.get("cell", [])
    if not columns or len(cells) % len(columns) or (name == "renames" and columns != list(KINDS[name].columns)):
        raise HTTPException(400, "The table did not arrive whole. Nothing was changed.")
    rows = [
        dict(zip(columns, map(str.strip, cells[start : start + len(columns)]), strict=True))
        for start in range(0, len(cells), len(columns))
    ]
    try:
        visit.change(*as_change(visit.service, name, rows, visit.scratch))
    except InputError as error:
        return show(visit, f"Nothing was saved. {error}", [row for row in rows if any(row.values())])
    return visit.then(f"/know/{name}?saved")


def replace(visit: Visit) -> Response:
    """With a file of the planner's own. The file that it replaces stays in the folder."""
    service, name = visit.service, _name(visit)
    assert visit.file
    if name == "renames":
        raise HTTPException(405)
    file = visit.file.rename(visit.scratch / free_name(service.folder, f"{name}{visit.file.suffix}").name)
    visit.change({}, {KINDS[name].option: file})
    return JSONResponse({"next": f"{service.address}/know/{name}?saved"})


def _name(visit: Visit) -> str:
    if (name := visit.request.path_params["table"]) not in KINDS:
        raise HTTPException(404, "There is no such table.")
    return name
