"""What screening found at a backtest's origins, and in the periods that it was scored on."""

from dataclasses import asdict, replace

import pandas as pd

from hts.data.context import Context
from hts.data.demand import Demand
from hts.engine.cleaning import clean_whole
from hts.execution.checkpoints import Fold
from hts.screening.finding import Finding, judged

FINDINGS = "findings"
"""The fold's table that holds them."""
_SCORED = "scored as recorded"
_ADVICE = "To leave it out of the scores, name it in a --disregard file."


def findings_table(findings: tuple[Finding, ...]) -> pd.DataFrame:
    return pd.DataFrame(map(asdict, findings))


def backtest_findings(demand: Demand, context: Context, folds: list[Fold], first_origin: int) -> list[Finding]:
    """Each once, as the last fold to find it saw it."""
    found: dict[tuple[str, int, pd.Timestamp], Finding] = {}
    for fold in folds:
        for row in fold.tables[FINDINGS].to_dict("records"):
            each = Finding(**row)
            key = each.problem, each.series, each.first
            found[key] = replace(each, current=each.current or found.get(key, each).current)
    scored_from = demand.dates[first_origin]
    for each in clean_whole(demand, context).findings:
        if each.last >= scored_from and each.problem not in ("no rows", "closure"):
            key = each.problem, each.series, each.first
            action = f"{found[key].action} in training, and {_SCORED}" if key in found else _SCORED
            found[key] = replace(judged(each), action=action, advice=_ADVICE)
    return list(found.values())
