"""How an option is declared, and how a given value is checked against its declaration."""

import datetime as dt
from collections.abc import Iterable, Mapping
from dataclasses import Field, dataclass, field, fields
from numbers import Integral, Real
from typing import Any, ClassVar, Literal, Self

from hts.errors import InputError, unknown_name

Kind = Literal["text", "switch", "integer", "number", "date", "file", "list", "repeated", "mapping"]


@dataclass(frozen=True)
class Declaration:
    """What an option takes.

    A `list` is comma-separated on the command line, and a `repeated` flag is given once per item.
    A `file` may be a frame in Python. A `mapping` is a table in a job file and has no flag.
    """

    kind: Kind
    help: str
    metavar: str | None = None
    choices: tuple[str, ...] = ()
    minimum: float | None = None
    maximum: float | None = None


def option(default: Any, kind: Kind, help: str, metavar: str | None = None, **limits: Any) -> Any:
    """A dataclass field that is also a flag and a job-file key."""
    return field(default=default, metadata={"declaration": Declaration(kind, help, metavar, **limits)})


def flag(name: str) -> str:
    """A name that is a Python keyword, as `from` is, ends in an underscore."""
    return "--" + name.rstrip("_").replace("_", "-")


@dataclass(frozen=True)
class Options:
    """A group of options, checked when it is made."""

    heading: ClassVar[str]

    def __post_init__(self) -> None:
        for name, declaration in self.declarations().items():
            if (value := getattr(self, name)) is not None:
                object.__setattr__(self, name, _checked(name, value, declaration))

    @classmethod
    def declarations(cls) -> dict[str, Declaration]:
        declared: Iterable[Field[Any]] = fields(cls)
        return {each.name: each.metadata["declaration"] for each in declared}

    @classmethod
    def pick(cls, given: Mapping[str, Any]) -> Self:
        """This group's options out of `given`; None stands for the default."""
        return cls(**{name: given[name] for name in cls.declarations() if given.get(name) is not None})

    def settings(self) -> dict[str, Any]:
        """The values as they are recorded in `run.json`."""
        return {name: _recorded(getattr(self, name)) for name in self.declarations()}


def settings_of(given: Mapping[str, Any], groups: Iterable[type[Options]]) -> dict[str, Any]:
    return {name: value for group in groups for name, value in group.pick(given).settings().items()}


def refuse_unknown(given: Iterable[str], *groups: type[Options]) -> None:
    known = [name for group in groups for name in group.declarations()]
    for name in given:
        if name not in known:
            raise unknown_name("option", name, known)


def _checked(name: str, value: Any, declared: Declaration) -> Any:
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
        case "date":
            try:
                value = dt.datetime.fromisoformat(str(value)).date()
            except ValueError:
                raise refuse("a date written as 2019-05-08") from None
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
    if isinstance(value, dt.date) or hasattr(value, "__fspath__"):
        return str(value)
    return f"<{type(value).__name__}>"
