"""Results go to stdout; progress and notes go to stderr."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from math import isnan

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TaskID, TimeElapsedColumn
from rich.table import Table

from hts.errors import is_warning

_MOST_NOTES = 12


def results() -> Console:
    """Labels are the user's text, so nothing printed here is read as markup."""
    return Console(markup=False, highlight=False, emoji=False)


@contextmanager
def progress_bars() -> Iterator[Callable[[str, int, int], None]]:
    """Bars on a terminal, and a line for each tenth of a stage in a log."""
    console = Console(stderr=True)
    columns = ("{task.description:<11}", BarColumn(), MofNCompleteColumn(), TimeElapsedColumn())
    stages: dict[str, TaskID] = {}

    def update(stage: str, done: int, total: int) -> None:
        if stage not in stages:
            stages[stage] = bars.add_task(stage, total=total)
        bars.update(stages[stage], completed=done)
        if not console.is_terminal and done and 10 * done // total > 10 * (done - 1) // total:
            console.print(f"{stage} {done}/{total}", highlight=False)

    with Progress(*columns, console=console, disable=not console.is_terminal) as bars:
        yield update


def show_notes(notes: list[str]) -> None:
    console = Console(stderr=True, markup=False, highlight=False, emoji=False, soft_wrap=True)
    warnings = [note for note in notes if is_warning(note)]
    others = [note for note in notes if not is_warning(note)]
    for note in others[:_MOST_NOTES]:
        console.print(f"Note: {note}")
    if len(others) > _MOST_NOTES:
        console.print(f"{len(others) - _MOST_NOTES:,} more notes are in run.json.")
    for warning in warnings:
        console.print(warning)


def show_table(heads: Iterable[str], rows: Iterable[Iterable[str | float]], labels: int = 1) -> None:
    """The first `labels` columns are text, and the rest numbers."""
    table = Table(box=None, pad_edge=False)
    for index, head in enumerate(heads):
        table.add_column(head, justify="left" if index < labels else "right", overflow="fold")
    for row in rows:
        table.add_row(*(cell if isinstance(cell, str) else number(cell) for cell in row))
    results().print(table)


def number(value: float) -> str:
    return "–" if isnan(value) else f"{value:,.0f}" if abs(value) >= 100 else f"{value:.4g}"
