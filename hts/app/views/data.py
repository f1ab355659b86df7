"""How the extracts were read, the questions that they raise, and the forecast's settings."""

from contextlib import suppress
from filecmp import cmp
from pathlib import Path

from starlette.exceptions import HTTPException
from starlette.responses import JSONResponse, Response

from hts.app import preview
from hts.app.changing import Reading
from hts.app.fields import changed_options, is_settable
from hts.app.pages import Visit
from hts.app.services import free_name
from hts.app.tables import KINDS, MOST_ROWS, as_change, stored_rows
from hts.errors import InputError, is_warning
from hts.options.job import DECLARED
from hts.options.service import EXTRACTS
from hts.output.wording import MADE_UP

_FIRST_ROWS = 6
_USUAL = ("holidays", "horizon", "freq")
_RARE = ("Data", "Suspect data", "Forecast", "Planning", "Monitoring", "Randomness and machines")
"""The headings of the options that stay behind More."""
_ELSEWHERE = {*_USUAL, "rename"}
_COLUMNS = ("date", "value", "count_distinct")


def show(visit: Visit, mistake: str = "") -> Response:
    from hts.api.preview import first_rows

    service, reading = visit.service, visit.readings.of(visit.service)
    visit.tasks.warm_up()
    rows, read = None, {}
    if service.extracts:
        with suppress(InputError):  # The refusal says why.
            rows = first_rows(service.extracts[0], _FIRST_ROWS, service.job())
    columns = {} if rows is None else dict.fromkeys(_COLUMNS, tuple((name, name) for name in rows))
    if checked := reading.checked:
        demand, facts = checked.demand, checked.facts()
        read = {
            "demand": demand,
            "facts": facts,
            "notes": [note for note in demand.notes if not is_warning(note)],
            "chart": preview.total_chart(checked),
            "trees": preview.trees(demand.hierarchy),
            "offered": preview.offered_keys(demand.hierarchy, facts["proposed"]),
        }
    rare = [name for name in DECLARED if is_settable(name) and name not in _ELSEWHERE]
    return visit.page(
        "data",
        command="check",
        mistake=mistake,
        made_up=service.is_made_up() and MADE_UP,
        rows=rows,
        refused=bool(reading.refusal),
        asked=[(each, visit.fields(each.options, columns)) for each in preview.questions(reading)],
        usual=visit.fields(_USUAL),
        rare={
            heading: visit.fields((name for name in rare if DECLARED[name].group.heading == heading), columns)
            for heading in _RARE
        },
        **read,
    )


def settings(visit: Visit) -> Response:
    """Saves them, and forecasts if that button was pressed and the data can still be read."""
    service, options = visit.service, {}
    try:
        options = changed_options(visit.form, service.job())
        if visit.sent("keys_shown") and (checked := visit.readings.of(service).checked):
            hierarchy, chosen = checked.demand.hierarchy, visit.form.get("key", [])
            if set(chosen) != set(hierarchy.columns):
                offered = preview.offered_keys(hierarchy, checked.facts()["proposed"])
                options["structure"] = preview.formula_of(offered, chosen)
        if options:
            visit.change(options)
    except InputError as error:
        return show(visit, f"Nothing was saved. {error}")
    if visit.sent("then") == "forecast" and visit.readings.of(service).checked:
        visit.tasks.start("week", service.folder)
        return visit.then("/run")
    return visit.then("/data")


def answer(visit: Visit) -> Response:
    """The form names a question and an answer. What those change is looked up here, and never taken from it."""
    service = visit.service
    asked = next(
        (each for each in preview.questions(visit.readings.of(service)) if each.text == visit.sent("to")), None
    )
    chosen = asked and next((each for each in asked.question.answers if each.label == visit.sent("answer")), None)
    if not chosen:
        raise HTTPException(409, "That question has been settled since this page was drawn. Go back, and reload it.")
    files: dict[str, Path] = {}
    try:
        if chosen.disregard:
            if len(rows := stored_rows(service, KINDS["outages"])) > MOST_ROWS:
                raise InputError("The table of outages is too long to change here. Add these dates to its file.")
            _, files = as_change(service, "outages", [*rows, *map(dict, chosen.disregard)], visit.scratch)
        visit.change(dict(chosen.options), files)
    except InputError as error:
        return show(visit, f"Nothing was saved. {error}")
    return visit.then("/data")


def add_extract(visit: Visit) -> Response:
    """It joins the others only if it can be read with them, or raises a question that the planner can answer."""
    from hts.api.week import check_week

    service, file = visit.service, visit.file
    assert file
    visit.tasks.forget(service.folder)
    if twin := next((each for each in service.extracts if each.is_file() and cmp(each, file, shallow=False)), None):
        raise InputError(f"This file is here already, as {twin.name}. Nothing was changed.")
    file = file.rename(visit.scratch / free_name(service.folder / EXTRACTS, file.name).name)
    try:
        reading = Reading(check_week(service.folder, service.job(), [file]))
    except InputError as error:
        if error.question is None and (file.name in str(error) or not visit.readings.of(service).refusal):
            raise InputError(f"The file was not added, and nothing was changed. {error}") from None
        reading = Reading(refusal=error)
    (service.folder / EXTRACTS).mkdir(exist_ok=True)
    file.rename(service.folder / EXTRACTS / file.name)
    visit.readings.keep(service, reading)
    if reading.proposals(service.job()):
        visit.change({})
    return JSONResponse({"next": f"{service.address}/data"})
