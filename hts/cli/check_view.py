"""How the data were read, as JSON and for a person."""

from typing import Any

import numpy as np

from hts.cli.terminal import number, results, show_table
from hts.jobs.check import Checked


def check_facts(checked: Checked) -> dict[str, Any]:
    demand, problems = checked.demand, checked.problems
    dates = {name: problems[name].map(demand.freq.write) for name in ("date", "end")}
    hierarchy, total = demand.hierarchy, float(np.nansum(demand.values))
    return {
        "series": hierarchy.size,
        "bottom_series": hierarchy.bottom.size,
        "levels": {level.name: level.size for level in hierarchy.levels},
        "start": demand.freq.write(demand.dates[0]),
        "end": demand.freq.write(demand.dates[-1]),
        "freq": demand.freq.name,
        "periods": len(demand.dates),
        "total": int(total) if total.is_integer() else total,
        "missing_values": int(np.isnan(demand.values).sum()),
        **demand.account,
        "notes": list(demand.notes),
        "data_problems": problems.assign(**dates).to_dict("records"),
    }


def show_check(checked: Checked) -> None:
    demand, facts, console = checked.demand, check_facts(checked), results()
    span = f"{demand.freq.count(facts['periods'])} from {facts['start']} to {facts['end']}"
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
