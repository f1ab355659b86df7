"""`hts week`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from hts.cli.flags import FailOnWarning, exit_if_warned
from hts.errors import InputError
from hts.options.service import extracts_in

if TYPE_CHECKING:
    from hts.api.week import Week

Folder = Annotated[Path, typer.Argument(help="The service folder. A new one is set up for you.", metavar="FOLDER")]
Until = Annotated[str | None, typer.Option(help="Make the week as of this date, time, week or month.", metavar="DATE")]


def week(folder: Folder, until: Until = None, fail_on_warning: FailOnWarning = False) -> None:
    """Join a service's extracts; forecast, review, compare, watch and plan crews; and write one pack."""
    import hts
    from hts.cli.terminal import progress_bars, results
    from hts.output.service.folder import Service

    if advice := Service(folder).begin():
        if extracts_in(folder):
            raise InputError(advice)  # There were data, and no forecast came of them.
        results().print(advice, soft_wrap=True)
        return
    with progress_bars() as progress:
        made = hts.week(folder, until=until, progress=progress)
    if not made.is_new:
        results().print("Nothing has changed since the last run, so nothing was written.")
    finish_week(made)
    exit_if_warned(made.notes, fail_on_warning)


def finish_week(made: "Week") -> None:
    from hts.cli.terminal import results, show_notes
    from hts.output.wording import without_offsets

    show_notes(made.notes)
    latest = f" The tables are in {made.folder.parents[1] / 'latest'}." * bool(made.record["latest"])
    console = results()
    origin, runs = without_offsets(made.origin), ", ".join(made.record["runs"])
    console.print(f"The week with data to {origin} has: {runs}.", soft_wrap=True)
    console.print(f"Open {made.pack}, or {made.workbook.name} beside it.{latest}", soft_wrap=True)
