"""`hts compare`."""

from pathlib import Path
from typing import Annotated

import typer

from hts.cli.flags import Out

Before = Annotated[Path, typer.Argument(help="The earlier forecast's run folder.", metavar="RUN_BEFORE")]
After = Annotated[Path, typer.Argument(help="The later forecast's run folder.", metavar="RUN_AFTER")]
_MOST_ROWS = 8


def compare(before: Before, after: After, out: Out) -> None:
    """Show what changed between two forecasts or crew plans."""
    import hts
    from hts.cli.terminal import results, show_notes, show_table
    from hts.output.figures.crew_changes import changes_by_pool
    from hts.output.folder import require_replaceable
    from hts.output.wording import frequency_of, series_names, span

    require_replaceable(out)
    result = hts.compare(before, after)
    out = result.save(out)

    show_notes(result.notes)
    run = result._computed
    first, last = map(frequency_of(run.record).say, run.record["dates"])
    console, shown = results(), run.tables["changes_by_series.csv"].head(_MOST_ROWS)
    if crews := run.record.get("crew_changes"):
        pools = changes_by_pool(run).head(_MOST_ROWS)
        pools = pools.loc[:, pools.columns.str.contains("^Pool|hours after|^Change in|^On time")]
        dates = span(crews["dates"][0], crews["dates"][1], frequency_of(run.record))
        console.print(f"The {crews['unit'][1]}, {dates}:\n")
        show_table([name.lower() for name in pools], pools.itertuples(index=False))
        console.print(f"\nEach hour is in {out / 'crew_changes.csv'}.\n", soft_wrap=True)
    console.print(f"The largest changes{' in demand' * bool(crews)}, in all from {first} to {last}:\n")
    names = series_names(shown, run.keys)
    show_table(
        ["", "before", "after", "change"], zip(names, shown["before"], shown["after"], shown["change"], strict=True)
    )
    console.print(f"\nWhat differed: {', '.join(result.differences['name']) or 'nothing in the data or settings'}.")
    console.print(f"Open {out / 'report.html'}. The figures are in {out / 'changes.csv'}.", soft_wrap=True)
