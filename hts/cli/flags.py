"""Turn declared options into a command's flags."""

import inspect
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from hts.errors import is_warning
from hts.options.declare import Option, Options, flag, share
from hts.options.forecasting import MachineOptions, PartOptions
from hts.options.reading import ReadOptions

if TYPE_CHECKING:
    from hts.data.demand import Demand

Command = Callable[..., None]
Data = Annotated[list[Path], typer.Argument(help="The demand file, or several of one layout.", metavar="DATA")]
Config = Annotated[
    str | None,
    typer.Option(help="A TOML job file, or a shipped one such as ambulance. Flags override it.", metavar="NAME|FILE"),
]
Out = Annotated[Path, typer.Option(help="The run folder to write.", metavar="DIR")]

ALARM_STATUS = 3
FailOnWarning = Annotated[
    bool,
    typer.Option("--fail-on-warning", help=f"Finish, then exit with status {ALARM_STATUS} if there was a warning."),
]

_TYPES: dict[str, Any] = {"switch": bool, "integer": int, "number": float, "repeated": list[str]}


def with_flags(*requests: type[Options]) -> Callable[[Command], Command]:
    """Give a command, in its `**options`, a flag for each option. One that is not typed arrives as None."""

    def decorate(command: Command) -> Command:
        own = [each for each in inspect.signature(command).parameters.values() if each.kind != each.VAR_KEYWORD]
        options = [each for request in requests for each in request.declarations().values()]
        added = [_parameter(each) for each in options if each.kind != "mapping"]
        command.__signature__ = inspect.Signature(own + added)  # type: ignore[attr-defined]
        command.__annotations__ = {each.name: each.annotation for each in own + added}
        return command

    return decorate


def read_data(data: list[Path], config: str | None, options: dict[str, Any]) -> "Demand":
    """Read DATA, taking the reading options out of `options`."""
    from hts.api.reading import read
    from hts.cli.terminal import progress_bars

    reading = {name: options.pop(name, None) for name in ReadOptions.declarations()}
    data = [each for path in data for each in _matching(path)]
    shared = {name: options.get(name) for group in (PartOptions, MachineOptions) for name in group.declarations()}
    with progress_bars() as progress:
        return read(data if len(data) > 1 else data[0], config=config, progress=progress, **reading, **shared)


def _matching(path: Path) -> list[Path]:
    """Windows' shells leave a pattern such as `*.csv` to the program."""
    if path.exists() or not {"*", "?"} & set(str(path)):
        return [path]
    return sorted(Path(path.anchor).glob(str(path.relative_to(path.anchor)))) or [path]


def exit_if_warned(notes: Iterable[str], asked: bool) -> None:
    if asked and any(map(is_warning, notes)):
        raise typer.Exit(ALARM_STATUS)


def _parameter(declared: Option[Any, Any]) -> inspect.Parameter:
    name, default, switch = declared.name, declared.default, declared.kind == "switch"
    shown = ",".join(default) if isinstance(default, tuple) else "" if default is None or switch else str(default)
    option = typer.Option(
        flag(name),
        help=declared.help + (f" Default: {shown}." if shown else ""),
        metavar=declared.metavar or "|".join(declared.choices) or ("FILE" if declared.kind == "file" else None),
        rich_help_panel=declared.group.heading,
        show_default=False,
        parser=share if declared.is_share else None,
    )
    annotation: Any = Annotated[_TYPES.get(declared.kind, str) | None, option]
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)
