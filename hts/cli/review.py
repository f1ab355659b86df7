"""`hts review`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from hts.cli.flags import Config, FailOnWarning, Out, exit_if_warned, read_data, with_flags
from hts.options.job import read_job
from hts.options.reading import ReadOptions

Runs = Annotated[list[Path], typer.Argument(help="Forecasts' run folders, or a folder of them.", metavar="RUN")]
NewData = Annotated[list[Path], typer.Option(help="The demand so far. Repeat it for several files.", metavar="FILE")]
_MOST_ROWS = 8


@with_flags(ReadOptions)
def review(
    runs: Runs, data: NewData, out: Out, config: Config = None, fail_on_warning: FailOnWarning = False, **options: Any
) -> None:
    """Score stored forecasts against what happened. The data are read with the latest run's options."""
    import hts
    from hts.api.review import reading_options
    from hts.cli.terminal import results, show_notes, show_table
    from hts.output.figures.accuracy import level_scores
    from hts.output.folder import require_replaceable
    from hts.output.wording import frequency_of, series_names

    require_replaceable(out)
    given = (read_job(config) if config else {}) | {name: value for name, value in options.items() if value is not None}
    result = hts.review(runs, read_data(data, config, reading_options(runs, given)))
    out = result.save(out)

    show_notes(result.notes)
    run = result._computed
    console, described, strays = results(), run.record["data"], run.tables["out_of_range.csv"]
    count = len(result.record["origins"])
    end = frequency_of(run.record).say(described["end"])
    console.print(f"Reviewed {count:,} forecast{'s' * (count > 1)} against data up to {end}.\n")
    shown = level_scores(run).head(_MOST_ROWS)
    shares = (100 * shown[name] for name in ("share", "relative_bias", "coverage_90"))
    show_table(
        ["level", "typical miss", "as a share, %", "too high by, %", "90% range held, %"],
        zip(shown.index, shown["mae"], *shares, strict=True),
    )
    named = "; ".join(series_names(strays.head(3), run.keys)) + "; …" * (len(strays) > 3)
    console.print(f"\n{len(strays):,} series left their ranges more often than chance allows{named and ': '}{named}.")
    console.print(f"Open {out / 'report.html'}. The figures are in {out / 'review.csv'}.", soft_wrap=True)
    exit_if_warned(result.notes, fail_on_warning)
