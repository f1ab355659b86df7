"""How the data were read, for a person."""

import numpy as np
import pandas as pd

from hts.cli.terminal import number, results, show_table
from hts.jobs.check import Checked
from hts.questions import quoted

_BARS, _PLAIN_BARS = "▁▂▃▄▅▆▇█", "_.-=+*#@"
_WIDTH = 60


def show_check(checked: Checked) -> None:
    demand, facts, console = checked.demand, checked.facts(), results()
    first, last = map(demand.freq.say, demand.dates[[0, -1]])
    span = f"{demand.freq.count(facts['periods'])} from {first} to {last}"
    if demand.freq.name == "week":
        span += f", dated by their {'last' if demand.freq.week_ending else 'first'} day"
    console.print(f"{span}.\n{facts['series']:,} series, {facts['bottom_series']:,} at the bottom.")
    console.print(f"Total {demand.name}: {number(facts['total'])}.\n")
    show_table(["level", "series"], facts["levels"].items())
    console.print(
        f"\n{facts['rows_in']:,} rows in = {facts['rows_used']:,} used + {facts['rows_set_aside']:,} set aside"
    )
    for entry in facts["set_aside"]:
        rows = "; ".join(entry["examples"][:3]) + ("; ..." if entry["rows"] > 3 else "")
        console.print(f"  {entry['rows']:,}: {entry['reason']} ({rows})", soft_wrap=True)
    console.print()
    for note in demand.notes:
        console.print(f"- {note}", soft_wrap=True)

    usual, proposed = facts["usual"], facts["proposed"]
    console.print(f"\nOne row is {facts['row']}.", soft_wrap=True)
    console.print(f"A usual {usual['per']} has {number(usual['amount'])} {demand.name}.")
    if facts["bottom_series"] > 1:
        console.print("The largest series:")
        for each in facts["largest"]:
            console.print(f"  {each['share']:6.1%}  {each['series']} ({number(each['total'])})", soft_wrap=True)
    elif proposed["structure"] and not demand.hierarchy.columns:
        series = f"{'at least ' * proposed['sampled']}{proposed['series']:,} series"
        console.print(f"To forecast {series}, pass --structure {quoted(proposed['structure'])}", soft_wrap=True)
    bars = _BARS if console.encoding.startswith("utf") else _PLAIN_BARS
    console.print(f"{facts['start'][:10]} {sparkline(checked.amounts()[1], bars)} {facts['end'][:10]}", soft_wrap=True)


def sparkline(amounts: pd.Series, bars: str = _BARS) -> str:
    """Means of equal spans, from zero up. A span of which nothing is known is blank."""
    means = amounts.groupby(np.arange(len(amounts)) // -(-len(amounts) // _WIDTH)).mean()
    low = min(means.min(), 0)
    heights = (means - low) / (means.max() - low or 1) * (len(bars) - 1)
    return "".join(" " if np.isnan(height) else bars[round(height)] for height in heights)
