"""The league in one picture."""

from pathlib import Path

import pandas as pd

from benchmarks.league.services import Service

_SPANS = {"near": ("1 to 14 days ahead", "#8fb8de", -0.19), "far": ("43 to 84 days ahead", "#1f4e79", 0.19)}


def draw(ratios: pd.DataFrame, services: list[Service], path: Path) -> None:
    """`ratios` is services by near and far CRPS over the peer's."""
    from matplotlib.figure import Figure
    from matplotlib.ticker import PercentFormatter

    change = ratios.loc[ratios.mean(axis=1).sort_values().index] - 1
    held_out = {each.name for each in services if each.held_out}
    figure = Figure(figsize=(7.5, 4.6), layout="constrained")
    axes = figure.subplots()
    for span, (label, colour, offset) in _SPANS.items():
        axes.barh([row + offset for row in range(len(change))], change[span], 0.38, color=colour, label=label)
    axes.set_yticks(range(len(change)), [name + " *" * (name in held_out) for name in change.index])
    axes.invert_yaxis()
    axes.axvline(0, color="black", linewidth=0.8)
    axes.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    axes.set_xlabel("Change in CRPS; left is better.   * Held out while the model was designed")
    axes.set_title("hts against Prophet averaged with a regression with ARIMA errors", loc="left", fontsize=11)
    axes.tick_params(left=False)
    axes.spines[["top", "right", "left"]].set_visible(False)
    axes.legend(frameon=False, loc="lower left")
    figure.savefig(path, dpi=130)
