"""`hts backtest`."""

from typing import Any

from hts.cli.crews import imply_hours, show_replays
from hts.cli.flags import Config, Data, FailOnWarning, Out, exit_if_warned, with_flags
from hts.cli.starting import compute
from hts.options.reading import ReadOptions
from hts.options.requests import BacktestRequest


@with_flags(ReadOptions, BacktestRequest)
def backtest(
    data: Data, out: Out, config: Config = None, fail_on_warning: FailOnWarning = False, **options: Any
) -> None:
    """Score forecasts made from past origins. If it is interrupted, the same command resumes it."""
    from hts.cli.terminal import results, show_notes, show_table
    from hts.execution.checkpoints import checkpoints_for, discard_checkpoints
    from hts.output.figures.accuracy import accuracy_sentence
    from hts.output.repeats import distinct_variants

    imply_hours(config, options)
    checkpoints = checkpoints_for(out)
    demand, result = compute("backtest", data, config, options, out, checkpoints=checkpoints)
    out = result.save(out)
    discard_checkpoints(checkpoints)

    show_notes(result.notes)
    settings, scores = result.record["settings"], result.scores
    wide = scores.pivot_table("value", ["model", "method"], ["level", "metric"], sort=False, dropna=False)
    distinct = distinct_variants(scores, settings["models"], settings["reconcile"][0])
    # A method that was asked for by name is listed even if it changed nothing.
    asked = [(model, method) for model in settings["models"] for method in settings["reconcile"]]
    wide = wide[wide.index.isin([*distinct, *asked])]
    shown = wide[[("total", "crps"), ("overall", "crps"), ("overall", "mase"), ("overall", "coverage_90")]]
    results().print(
        f"Scored {demand.hierarchy.size:,} series over {settings['folds']} folds, "
        f"at horizons {settings['score_from']} to {settings['horizon']}.\n"
        f"{accuracy_sentence(result._computed)}\n\n"
        "Each model, and the method that made its forecasts add up. CRPS and MASE are errors, so lower is better.\n"
    )
    show_table(
        ["model", "method", "CRPS, total", "CRPS, all", "MASE, all", "90% coverage"],
        shown.reset_index().itertuples(index=False),
        labels=2,
    )
    show_replays(result)
    results().print(f"\nOpen {out / 'report.html'}. The figures are in {out / 'scores.csv'}.", soft_wrap=True)
    exit_if_warned(result.notes, fail_on_warning)
