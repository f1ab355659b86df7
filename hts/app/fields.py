"""Options as the controls of a form. Their kinds, help and checks come from their declarations."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any
from zoneinfo import available_timezones

from hts.errors import InputError
from hts.options.declare import Option
from hts.options.job import DECLARED

_PLAIN_KINDS = ("text", "switch", "integer", "number", "span", "list", "repeated")
_NUMBER_OR_FILE = {"job_minutes", "in_post"}
_ELSEWHERE = {"scheduler", "worker_wait"}
"""A request may name no address, as it may name no file."""
_FLAG = re.compile(r"(?<![\w-])--([a-z][a-z-]*[a-z])")
_LABELS = {
    "count_distinct": "Count each value of this column once",
    "count_rows": "Each row is one incident",
    "crew_hours": "Budget, in crew hours a week",
    "date": "Date column",
    "freq": "Forecast by the",
    "from_": "Start from",
    "holidays": "Public holidays of",
    "horizon": "How far ahead",
    "in_post": "Staff in post",
    "job_columns": "Columns of job times",
    "job_minutes": "Minutes that a job takes",
    "pool": "Crews are shared within",
    "repeat_weekly": "Plan one weekly rota",
    "service_level": "Share of jobs on time",
    "step": "Time between forecasts",
    "folds": "Number of past forecasts",
    "target": "The share holds",
    "timezone": "Time zone",
    "value": "Column of counts",
    "wait_minutes": "Longest wait that is on time, in minutes",
    "wide": "Columns that are each a series",
}
_HELP = {
    "holidays": "Type the first letters of the place.",
    "horizon": "Such as 28 days, 12 weeks or 18 months. Leave it blank for the usual.",
    "freq": "Crew plans need hours.",
    "job_minutes": "From taking a job to being free again, on average.",
    "service_level": "Such as 90%, which is used if it is left blank.",
    "date": "",
    "target": "Over the whole plan takes fewer crews, and lets some hours fall below it.",
    "crew_hours": "In place of a target: the most jobs on time for these hours.",
    "pool": "Any crew there can take any of its jobs.",
    "repeat_weekly": "The same shifts every week, and not each date's own.",
    "folds": "The last of them ends where the data do.",
    "step": "Such as 4 weeks. If it is left blank, each starts where the last one ends.",
}
Choices = Sequence[tuple[str, str]]
"""Each one's value, and what it is called."""


@dataclass(frozen=True)
class Field:
    name: str
    label: str
    help: str
    control: str
    """`switch`, `choice`, `lines` or `text`."""
    value: str
    placeholder: str
    choices: Choices


def is_settable(name: str) -> bool:
    if name not in DECLARED or name in _ELSEWHERE:
        return False
    return name in _NUMBER_OR_FILE or DECLARED[name].kind in _PLAIN_KINDS


def label_of(name: str) -> str:
    return _LABELS.get(name, name.strip("_").replace("_", " ").capitalize())


def plainly(text: str) -> str:
    """A message of the command line's, with each flag called as its control is."""
    text = _FLAG.sub(lambda flag: f"“{label_of(_option_of(flag[1]))}”", text.removeprefix("Warning: "))
    return re.sub(r"\b([Pp])ass(?= “)", lambda verb: "Set" if verb[1] == "P" else "set", text)


def named_in(text: str) -> list[str]:
    """The options that a message offers as its mend."""
    return [name for name in dict.fromkeys(map(_option_of, _FLAG.findall(text))) if is_settable(name)]


def fields(names: Iterable[str], job: Mapping[str, Any], choices: Mapping[str, Choices] | None = None) -> list[Field]:
    return [_field(DECLARED[name], job.get(name), (choices or {}).get(name)) for name in names]


def changed_options(form: Mapping[str, list[str]], job: Mapping[str, Any]) -> dict[str, Any]:
    """Those of the form's fields that differ from the job. A switch that is off is not sent, so all are listed."""
    changed = {}
    for name in form.get("field", []):
        if not is_settable(name):
            raise InputError(f"'{name}' cannot be set from the app. Edit service.toml for that.")
        typed = form.get(name, [""])[-1].strip().replace("\r\n", "\n")
        if typed != _written(DECLARED[name], job.get(name)):
            changed[name] = _value(DECLARED[name], typed) if typed else None
    return changed


@cache
def places() -> Choices:
    from hts.api.preview import holiday_places

    return sorted(holiday_places().items(), key=lambda each: each[1])


def _option_of(flag: str) -> str:
    name = flag.replace("-", "_")
    return f"{name}_" if f"{name}_" in DECLARED else name


def _field(declared: Option[Any, Any], value: Any, choices: Choices | None) -> Field:
    name, written = declared.name, _written(declared, value)
    if choices is None and name == "holidays":
        choices = places()
    elif choices is None and name == "timezone":
        choices = [(zone, zone.replace("_", " ")) for zone in sorted(available_timezones())]
    elif choices is None:
        choices = [(each, each.replace("-", " ")) for each in declared.choices if declared.kind == "text"]
    if choices and written and written not in dict(choices):
        choices = [(written, written), *choices]
    control = "choice" if choices else {"switch": "switch", "repeated": "lines"}.get(declared.kind, "text")
    words = plainly(_HELP.get(name, declared.help))
    return Field(name, label_of(name), words, control, written, _written(declared, declared.default), choices)


def _written(declared: Option[Any, Any], value: Any) -> str:
    if declared.kind == "switch":
        return "on" if value else ""
    if declared.kind in ("list", "repeated"):
        return ("," if declared.kind == "list" else "\n").join(map(str, declared.checked(value))) if value else ""
    return "" if value is None else getattr(value, "name", str(value))


def _value(declared: Option[Any, Any], typed: str) -> Any:
    if declared.kind == "switch":
        return True
    if declared.kind == "repeated":
        return [line.strip() for line in typed.splitlines() if line.strip()]
    if declared.kind not in ("integer", "number") and declared.name not in _NUMBER_OR_FILE:
        return typed
    if not (found := re.fullmatch(r"(-?(?:\d{1,3}(?:,\d{3})+|\d*)(?:\.\d+)?) ?(%?)", typed)) or not found[1].strip("-"):
        raise InputError(f"“{label_of(declared.name)}” takes a number, such as 12 or 0.5, and not '{typed}'.")
    number = float(found[1].replace(",", "")) / (100 if found[2] else 1)
    return int(number) if number.is_integer() else round(number, 10)
