import pytest

import hts
from hts.output.figures.accuracy import accuracy_sentence, level_scores, scores_of_totals


def test_a_miss_is_a_share_of_what_happened_at_the_scored_horizons(demand):
    options = {"horizon": 14, "score_from": 8, "folds": 2, "totals": "week", "save_errors": True}
    result = hts.backtest(demand, models="naive", paths=20, **options)
    rows = result.errors.query("model == 'ensemble' and method == 'mint' and horizon >= 8")
    rows = rows.assign(error=rows["mean"] - rows["actual"])
    shares = (
        rows["error"].abs().groupby(rows["level"], observed=True).sum() / rows.query("level == 'total'")["actual"].sum()
    )
    assert level_scores(result._computed)["share"].to_dict() == pytest.approx(shares.to_dict(), rel=1e-5)
    assert f"({shares['total']:.1%})" in accuracy_sentence(result._computed)
    weeks = rows.query("level == 'total'").groupby("origin")[["error", "actual"]].sum()
    share = weeks["error"].abs().sum() / weeks["actual"].sum()
    assert scores_of_totals(result._computed)["week"]["share"]["total"] == pytest.approx(share, rel=1e-5)
