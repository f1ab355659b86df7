"""A week's pack: one page that needs no network and no script, and one workbook."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from hts.jobs.run import Run
from hts.output.pack.answers import answers_of
from hts.output.pack.page import draw_pack
from hts.output.pack.results import Results
from hts.output.pack.workbook import write_pack_workbook

PAGE, WORKBOOK = "pack.html", "pack.xlsx"


def write_pack(name: str, runs: Mapping[str, Run], notes: Sequence[str], folder: Path) -> None:
    """`runs` has `forecast` and, where they apply, `review`, `changes`, `alarms` and `crews`.

    `notes` are the week's own, with `Warning:` before those that need attention.
    """
    results = Results.of(name, runs, notes)
    answers = answers_of(results)
    (folder / PAGE).write_text(draw_pack(results, answers), encoding="utf-8")
    write_pack_workbook(results, answers, folder / WORKBOOK)
