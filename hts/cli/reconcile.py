"""`hts reconcile`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from hts.cli.flags import Config, Out, with_flags
from hts.options.requests import ReconcileRequest

Base = Annotated[Path, typer.Argument(help="Keys, date, and mean or draws, for every series.", metavar="BASE")]


@with_flags(ReconcileRequest)
def reconcile(base: Base, out: Out, config: Config = None, **options: Any) -> None:
    """Make forecasts from elsewhere add up."""
    import hts
    from hts.cli.terminal import results, show_notes, show_table
    from hts.output.folder import require_replaceable

    require_replaceable(out)
    result = hts.reconcile(base, config=config, **options)
    out = result.save(out)
    show_notes(result.notes)
    record, moved = result.record, result.adjustments
    results().print(f"Reconciled {record['data']['series']:,} series by {record['settings']['reconcile'][0]}.\n")
    labels = [name for name in ("model", "periods", "level") if name in moved]
    show_table(
        [*labels, "mean change", "mean move", "as % of forecast"],
        zip(
            *(moved[name].astype(str) for name in labels),
            moved["mean_change"],
            moved["mean_absolute_change"],
            100 * moved["relative_change"],
            strict=True,
        ),
    )
    results().print(f"\nThe figures are in {out / 'forecasts.csv'}.", soft_wrap=True)
