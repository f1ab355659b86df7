"""What screening found at a backtest's origins, and in the periods that it was scored on."""

from collections.abc import Iterable
from dataclasses import replace

import pandas as pd

from hts.execution.checkpoints import Fold
from hts.screening.finding import FINDINGS, Finding, findings_in, judged

_SCORED = "scored as recorded"
_ADVICE = "To leave it out of the scores, name it in a --disregard file."


def backtest_findings(folds: list[Fold], in_all: Iterable[Finding], scored_from: pd.Timestamp) -> list[Finding]:
    """Each once, as the last fold to find it saw it. Those `in_all` are of the whole history."""
    found: dict[tuple[str, int, pd.Timestamp], Finding] = {}
    for fold in folds:
        for each in findings_in(fold.tables[FINDINGS]):
            key = each.problem, each.series, each.first
            found[key] = replace(each, current=each.current or found.get(key, each).current)
    for each in in_all:
        if each.last >= scored_from and each.problem not in ("no rows", "closure"):
            key = each.problem, each.series, each.first
            action = f"{found[key].action} in training, and {_SCORED}" if key in found else _SCORED
            found[key] = replace(judged(each), action=action, advice=_ADVICE)
    return list(found.values())
