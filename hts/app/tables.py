"""What a planner knows, as small tables. Each is an ordinary file of the service, or an option of its job."""

import csv
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hts.app.services import Service, free_name
from hts.errors import InputError

MOST_ROWS = 400
"""A longer table is shown in part, and is changed by giving a new file."""
Rows = list[dict[str, str]]


@dataclass(frozen=True)
class Kind:
    option: str
    title: str
    about: str
    columns: Mapping[str, str]
    """Each with an example, or `date` for a date. `keys` stands for those of the structure, and `pool` for a pool's."""


_DATES = {"date": "date", "end": "date"}
_SHIFT = {"shift": "Early", "start": "07:00", "hours": "8"}
KINDS = {
    "outages": Kind(
        "disregard",
        "Outages",
        "Dates whose figures are wrong or unlike any to come, as in a strike or a system failure. "
        "Nothing is learnt from them. A blank label means all of them.",
        {"keys": "", **_DATES, "note": "System down"},
    ),
    "renames": Kind(
        "rename",
        "Renames",
        "Labels that have changed. The old label's history is joined to the new one.",
        {"column": "site", "old": "Old name", "new": "New name"},
    ),
    "events": Kind(
        "calendar",
        "Events",
        "Things that come round again, such as school holidays or match days. List the past ones too: "
        "the effect of each kind is learnt from them.",
        {"kind": "Match day", "start": "date", "end": "date"},
    ),
    "scenarios": Kind(
        "scenario",
        "Scenarios",
        "What-ifs, shown beside the forecast, which they leave as it is. Give each row a percent, so many to add, "
        "or minutes to add to each job. Blank dates mean the whole forecast, and a blank label all of them.",
        {"scenario": "Growth", "keys": "", **_DATES, "percent": "5", "add": "", "job_minutes": "", "note": ""},
    ),
    "overrides": Kind(
        "overrides",
        "Overrides",
        "Change the forecast itself, where you know better. Give each row a value or a percent.",
        {"keys": "", **_DATES, "value": "", "percent": "25", "note": "Festival"},
    ),
    "shifts": Kind(
        "shifts",
        "Shifts",
        "The shifts that you work. A crew plan finds the cheapest mix of them. Leave the weekdays blank for every day, "
        "or give them as Mon-Fri.",
        {**_SHIFT, "cost": "", "weekdays": ""},
    ),
    "rota": Kind(
        "roster",
        "Rota",
        "The crews that you have planned, week after week. With a rota, each week shows where it will fall short, "
        "in place of finding a plan.",
        {"pool": "", "weekday": "Mon", **_SHIFT, "crews": "12"},
    ),
}


def columns_of(kind: Kind, keys: Sequence[str], pool: Sequence[str]) -> dict[str, str]:
    """A key that has the name of one of the table's own columns ends in `_`, as it does in results."""
    columns: dict[str, str] = {}
    for name, example in kind.columns.items():
        own = {"keys": keys, "pool": pool}.get(name)
        columns |= {name: example} if own is None else {key + "_" * (key in kind.columns): "" for key in own}
    return columns


def stored_rows(service: Service, kind: Kind) -> Rows:
    """Up to one more than can be edited."""
    from hts.api.preview import first_rows

    job = service.job()
    if not (given := job.get(kind.option)):
        return []
    if kind.option == "rename":
        renames = [str(each).partition(":") for each in ([given] if isinstance(given, str) else given)]
        return [
            dict(zip(kind.columns, (column, *pair.partition("=")[::2]), strict=True)) for column, _, pair in renames
        ]
    if (path := service.within(given)) is None:
        raise InputError(f"{Path(given).name} is missing, or is outside this service's folder, so it cannot be shown.")
    return first_rows(path, MOST_ROWS + 1, job, demand=False).to_dict("records")


def as_change(service: Service, name: str, rows: Rows, scratch: Path) -> tuple[dict[str, Any], dict[str, Path]]:
    """The options and files that would store these rows. A table with none is left out of the job.

    A file that the planner named for themselves may hold more than its rows, so it is never written over.
    """
    from hts.api.preview import guard

    option, rows = KINDS[name].option, [row for row in rows if any(row.values())]
    if not rows:
        return {option: None}, {}
    if option == "rename":
        return {option: ["{column}:{old}={new}".format_map(row) for row in rows]}, {}
    current = Path(service.job().get(option) or "")
    own = current.match(f"{name}*.csv") and current.parent == service.folder
    path = scratch / (current.name if own else free_name(service.folder, f"{name}.csv").name)
    required = {"date", "end"} & set(KINDS[name].columns)
    columns = [each for each in merged_columns(rows) if each in required or any(row.get(each) for row in rows)]
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        cells = ([row.get(each, "") for each in columns] for row in rows)
        csv.writer(file).writerows(
            [cell if _is_number(cell) else guard(cell) for cell in row] for row in (columns, *cells)
        )
    return {}, {option: path}


def merged_columns(rows: Rows) -> list[str]:
    return list(dict.fromkeys(name for row in rows for name in row))


def _is_number(cell: str) -> bool:
    return cell.strip("+-%").replace(".", "", 1).isdecimal()
