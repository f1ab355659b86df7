import pandas as pd
import pytest

import hts
from hts.output.study import ScoreTable
from tests.panels import score_of, service


def test_the_best_is_bold_differences_are_marked_and_names_are_escaped():
    names = {"index": ["my_ets/base", "my_ets/mint"], "columns": ["a*b"]}
    table = ScoreTable("crps", "my_ets/base", pd.DataFrame([12.3456, 9.9], **names), pd.DataFrame([1, 0.03], **names))
    assert table.to_markdown().splitlines()[:4] == [
        r"|  | a\*b |",
        "|---|--:|",
        r"| my\_ets/base | 12.346 |",
        r"| my\_ets/mint | **9.900** \* |",
    ]
    assert r"my\_ets/mint & \textbf{9.900}$^{*}$ \\" in table.to_latex()
    assert r"5\%" in table.to_latex()


def test_the_table_and_the_plot_show_the_backtests_figures():
    result = hts.backtest(service(), models="naive", horizon=7, folds=6, paths=50)
    table, skill = (
        result.table("mase", ["total"]),
        result.tables["skill"].set_index(["model", "method", "level", "metric"]),
    )
    assert table.scores.loc["naive/mint", "total"] == score_of(result, "mase", model="naive")
    assert table.p_values.loc["naive/mint", "total"] == skill["p_value"]["naive", "mint", "total", "mase"]
    ranks = result.tables["ranks"].query("level == 'overall' and metric == 'crps'")
    drawn = {name: rank for trace in result.plot_ranks().data for name, rank in zip(trace.y, trace.x, strict=True)}
    assert drawn == dict(zip(ranks["model"] + "/" + ranks["method"], ranks["mean_rank"], strict=True))
    with pytest.raises(hts.InputError, match="Unknown level"):
        result.table(levels=["board"])
