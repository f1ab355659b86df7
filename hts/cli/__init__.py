"""Flags, progress and exit codes. Commands import the library when they run, so that help is instant."""

import io
import os
import sys
from collections.abc import Callable
from typing import Annotated

import typer

from hts import __version__
from hts.cli import browser
from hts.cli.backtest import backtest
from hts.cli.check import check
from hts.cli.compare import compare
from hts.cli.crews import crews
from hts.cli.demo import demo
from hts.cli.forecast import forecast
from hts.cli.help import Command, Group
from hts.cli.monitor import monitor
from hts.cli.reconcile import reconcile
from hts.cli.report import report
from hts.cli.review import review
from hts.cli.week import week
from hts.errors import InputError
from hts.execution.allocator import keep_freed_memory, spare_the_collector, with_stack_room

app = typer.Typer(
    cls=Group,
    help="Probabilistic forecasts of emergency-service demand that add up at every level.",
    no_args_is_help=True,
    add_completion=False,
    context_settings={"help_option_names": ["-h", "--help"]},
    pretty_exceptions_enable=False,
)
_EXAMPLES: dict[Callable[..., None], str] = {
    browser.app: "my-services",
    demo: "hospital --out ward",
    week: "my-service",
    check: "calls.csv --structure region/site",
    forecast: "calls.csv --structure region/site --holidays GB-WLS --out run",
    crews: "calls.csv --structure region --pool region --job-minutes 75 --shifts shifts.csv --out plan",
    backtest: "calls.csv --structure region/site --horizon 28 --out past",
    review: "runs/2025-03-02 --data calls.csv --out review",
    compare: "runs/2025-03-02 runs/2025-03-09 --out changes",
    reconcile: "base.csv --structure region/site --history past.csv --out run",
    monitor: "calls.csv --structure region/site --out watch",
    report: "run",
}
for command, example in _EXAMPLES.items():
    summary = command.__doc__
    app.command(cls=Command, help=f"Example: hts {command.__name__} {example}\n\n{summary}", short_help=summary)(
        command
    )


def _show_version(asked: bool) -> None:
    if asked:
        print(f"hts {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True)
    ] = False,
) -> None:
    pass


@with_stack_room
def main(arguments: list[str] | None = None) -> None:
    """Exit with 0 when done, 2 if the input or options are at fault, and 1 for anything else."""
    if arguments is None:
        spare_the_collector()
        keep_freed_memory()
        # Arrow's own pool would hold what reading has freed, where the fit could not use it.
        os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
        # Tasks are the only parallelism, so these threads would only be started, and spin.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A label that the console's code page lacks must not fail a finished run.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        # On Windows Typer would expand every argument, even `--wide age_*`. DATA is expanded where it is read.
        app(arguments, prog_name="hts", windows_expand_args=False)
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
    except Exception as error:
        if os.environ.get("HTS_TRACEBACK"):
            raise
        print(f"Error: {type(error).__name__}: {error}\nSet HTS_TRACEBACK=1 to see where.", file=sys.stderr)
        sys.exit(1)
