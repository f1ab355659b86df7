"""What screening found at a backtest's origins, and in the periods that it was scored on."""

from dataclasses import asdict, replace

import pandas as pd

from hts.data.context import Context
from hts.data.demand import Demand
from hts.engine.cleaning import clean_whole
from hts.execution.checkpoints import Fold
from hts.screening.finding import Finding

FINDINGS = "findings"
"""The fold's table that holds them."""
_SCORED = "scored as recorded"
_ADVICE = "To leave it out of the scores, name it in a --disregard file."


def findings_table(findings: tuple[Finding, ...]) -> pd.DataFrame:
    """Dates are text, since those of days and of hours in a zone do not share a type."""
    return pd.DataFrame([asdict(each) | {"first": str(each.first), "last": str(each.last)} for each in findings])


def backtest_findings(demand: Demand, context: Context, folds: list[Fold], first_origin: int) -> list[Finding]:
    """Each once, as the last fold to find it saw it."""
    found: dict[tuple[str, int, pd.Timestamp], Finding] = {}
    for fold in folds:
        for row in fold.tables[FINDINGS].to_dict("records"):
            each = Finding(**row | {"first": pd.Timestamp(row["first"]), "last": pd.Timestamp(row["last"])})
            found[each.problem, each.series, each.first.tz_localize(None)] = each
    scored_from = demand.dates[first_origin].tz_localize(None).normalize()
    for each in clean_whole(demand, context).findings:
        if each.last.tz_localize(None) >= scored_from and each.problem not in ("no rows", "closure"):
            key = each.problem, each.series, each.first.tz_localize(None)
            action = f"{found[key].action} in training, and {_SCORED}" if key in found else _SCORED
            found[key] = replace(each, action=action, advice=_ADVICE)
    return list(found.values())
