"""Flags, progress and exit codes. Commands import the library when they run, so that help is instant."""

import io
import os
import sys

import typer

from hts.cli.backtest import backtest
from hts.cli.check import check
from hts.cli.demo import demo
from hts.cli.forecast import forecast
from hts.cli.monitor import monitor
from hts.cli.reconcile import reconcile
from hts.cli.report import report
from hts.errors import InputError

app = typer.Typer(
    help="Probabilistic forecasts of emergency-service demand that add up at every level.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
for command in (demo, check, forecast, backtest, reconcile, monitor, report):
    app.command()(command)


def main(arguments: list[str] | None = None) -> None:
    """Exit with 0 when done, 2 if the input or options are at fault, and 1 for anything else."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A label that the console's code page lacks must not fail a finished run.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        app(arguments, prog_name="hts")
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
    except Exception as error:
        if os.environ.get("HTS_TRACEBACK"):
            raise
        print(f"Error: {type(error).__name__}: {error}\nSet HTS_TRACEBACK=1 to see where.", file=sys.stderr)
        sys.exit(1)
