"""How an option is declared, and how a given value is checked against its declaration."""

import datetime as dt
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from numbers import Integral, Real
from os import PathLike
from typing import Any, ClassVar, Generic, Literal, Protocol, Self, TypeVar, dataclass_transform

from hts.errors import InputError, unknown_name

Kind = Literal["text", "switch", "integer", "number", "span", "file", "source", "list", "repeated", "mapping"]
Given = TypeVar("Given")
Value = TypeVar("Value")


class Frame(Protocol):
    """A pandas or polars data frame."""

    @property
    def columns(self) -> Any: ...


Source = str | PathLike[str] | Frame


@dataclass(eq=False)
class Option(Generic[Given, Value]):
    """A field that is also a flag, a job-file key and a keyword. It takes a `Given`, and holds a checked `Value`.

    A `list` is comma-separated on the command line, and a `repeated` flag is given once per item.
    A `span` is a time, a date, a week, a month or a quarter. A `file` may be a frame in Python.
    A `source` is a name or a file. A `mapping` is a table in a job file and has no flag.
    """

    default: Value
    kind: Kind
    help: str
    metavar: str | None = None
    choices: tuple[str, ...] = ()
    minimum: float | None = None
    maximum: float | None = None
    name: str = field(init=False)
    group: type["Options"] = field(init=False)

    def __set_name__(self, group: type["Options"], name: str) -> None:
        self.group, self.name = group, name

    def __get__(self, options: object, group: type | None = None) -> Value:
        return self.default if options is None else vars(options)[self.name]

    def __set__(self, options: object, given: Given | None) -> None:
        vars(options)[self.name] = self.checked(given)

    @property
    def is_share(self) -> bool:
        return self.kind == "number" and self.maximum is not None and self.maximum <= 1

    def checked(self, given: Given | None) -> Value:
        """None stands for the default."""
        value = self.default if given is None else given
        if self.is_share and isinstance(value, str):
            with suppress(ValueError):
                value = share(value)  # type: ignore[assignment]
        return value if value is None else _checked(self.name, value, self)  # type: ignore[return-value]


Plain = Option[Value, Value]
Date = Option[str | dt.date, str | dt.date | None]
File = Option[Source, Any]
Names = Option[str | Sequence[str], tuple[str, ...]]
Items = Option[Any, tuple[Any, ...]]
"""One or several of anything, such as names and a user's own instances."""


def share(text: str) -> float:
    """0.95, from `0.95` or `95%`."""
    number = float(text.strip().removesuffix("%").replace(",", "."))
    return round(number / 100, 12) if text.strip().endswith("%") else number


def flag(name: str) -> str:
    """A name that is a Python keyword, as `from` is, ends in an underscore."""
    return "--" + name.rstrip("_").replace("_", "-")


@dataclass_transform(kw_only_default=True)
class Options:
    """A frozen dataclass of options, checked when it is made. A command's request inherits from all of its groups."""

    heading: ClassVar[str]

    def __init_subclass__(cls, kw_only: bool = True) -> None:
        # Type checkers are not told that it is frozen: mypy would then give an inherited option its `Given` type.
        dataclass(frozen=True, kw_only=kw_only)(cls)

    @classmethod
    @cache
    def declarations(cls) -> dict[str, Option[Any, Any]]:
        """By name, with the inherited groups' first."""
        inherited = [group.declarations() for group in cls.__bases__ if issubclass(group, Options)]
        return {
            name: each for names in (*inherited, vars(cls)) for name, each in names.items() if isinstance(each, Option)
        }

    @classmethod
    def of(cls, request: Self) -> Self:
        """This group alone, out of a larger `request`."""
        return cls(**{name: getattr(request, name) for name in cls.declarations()})

    @classmethod
    def among(cls, job: Mapping[str, Any]) -> Self:
        """From those of a job's options that it declares."""
        return cls(**{name: value for name, value in job.items() if name in cls.declarations()})

    def settings(self) -> dict[str, Any]:
        """The values as they are recorded in `run.json`."""
        return {name: _recorded(getattr(self, name)) for name in self.declarations()}


def _checked(name: str, value: Any, declared: Option[Any, Any]) -> Any:
    def refuse(wanted: str) -> InputError:
        return InputError(f"{flag(name)} takes {wanted}, not {value!r}.")

    match declared.kind:
        case "text" if not isinstance(value, str):
            raise refuse("text")
        case "switch" if not isinstance(value, bool):
            raise refuse("true or false")
        case "mapping" if not isinstance(value, Mapping):
            raise refuse("a table of names and values")
        case "file" if isinstance(value, Real | list):
            raise refuse("a file name")
        case "integer" | "number":
            whole = declared.kind == "integer"
            if isinstance(value, bool) or not isinstance(value, Integral if whole else Real):
                raise refuse("a whole number" if whole else "a number")
            value = int(value) if isinstance(value, Integral) and whole else float(value)
            if declared.minimum is not None and not value >= declared.minimum:
                raise refuse(f"at least {declared.minimum:,}")
            if declared.maximum is not None and not value <= declared.maximum:
                raise refuse(f"at most {declared.maximum:,}")
        case "span" if not re.fullmatch(r"\d{4}-?W\d\d|.*/.*", str(value)):
            # A day or a time in ISO form is held as one. What any span means is for the reader of spans to say.
            with suppress(ValueError):
                moment = dt.datetime.fromisoformat(str(value))
                value = moment if len(str(value)) > len("2019-05-08") else moment.date()
        case "list" | "repeated":
            value = _items(value, declared.kind)
    for item in value if isinstance(value, tuple) else [value]:
        if declared.choices and item not in declared.choices:
            raise unknown_name(f"{flag(name)} value", str(item), declared.choices)
    return value


def _items(value: Any, kind: Kind) -> tuple[Any, ...]:
    if isinstance(value, str) and kind == "list":
        return tuple(item.strip() for item in value.split(",") if item.strip())
    if isinstance(value, Mapping) and kind == "repeated":
        return tuple(f"{key}={item}" for key, items in value.items() for item in _items(items, kind))
    return tuple(value) if isinstance(value, list | tuple) else (value,)


def _recorded(value: Any) -> Any:
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, tuple | list):
        return [_recorded(item) for item in value]
    if isinstance(value, Mapping):
        return {str(key): _recorded(item) for key, item in value.items()}
    if isinstance(value, dt.date) or hasattr(value, "__fspath__") or hasattr(value, "start_time"):
        return str(value)
    return f"<{type(value).__name__}>"
