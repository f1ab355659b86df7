"""`hts report`."""

from pathlib import Path
from typing import Annotated

import typer


def report(folder: Annotated[Path, typer.Argument(help="A run folder.", metavar="RUN_DIR")]) -> None:
    """Draw a stored run's report again."""
    from hts.output.folder import redraw_report

    print(f"Wrote {redraw_report(folder)}.")
