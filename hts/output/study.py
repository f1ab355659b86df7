"""A backtest's comparisons for a paper: a table with significance marks, as Markdown or LaTeX, and a rank plot."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from html import escape
from typing import Any

import numpy as np
import pandas as pd

from hts.errors import unknown_name
from hts.jobs.run import Run

_MARKS = {"**": 0.01, "*": 0.05}
_LATEX = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "<": "$<$", ">": "$>$"}
_BLUE, _GREY = "#0072B2", "#6b7480"


@dataclass(frozen=True, eq=False, repr=False)
class ScoreTable:
    """One metric, with a row for each `MODEL/METHOD` and a column for each level."""

    metric: str
    baseline: str
    scores: pd.DataFrame
    p_values: pd.DataFrame
    """Of each score's difference from the baseline's; NaN where it cannot be tested."""

    @classmethod
    def of(cls, run: Run, metric: str, levels: Sequence[str] | None) -> "ScoreTable":
        skill = _rows(run, "skill.csv", metric)
        for level in levels or ():
            _require("level", level, skill["level"])

        def wide(rows: pd.DataFrame, column: str) -> pd.DataFrame:
            table = rows.pivot(index="variant", columns="level", values=column).rename_axis(index=None, columns=None)
            return table.reindex(index=skill["variant"].unique(), columns=levels or list(skill["level"].unique()))

        scores = wide(_rows(run, "scores.csv", metric), "value")
        return cls(metric, skill["baseline"].iloc[0], scores, wide(skill, "p_value"))

    @property
    def caption(self) -> str:
        untested = "" if self.p_values.notna().any(axis=None) else " There are too few folds for any test."
        return (
            f"{self.metric.upper()}, with each level's best in bold. Differences from {self.baseline} are marked * at "
            f"5% and ** at 1%, by Diebold-Mariano tests that are not adjusted for their number.{untested}"
        )

    def to_markdown(self) -> str:
        def plain(text: str) -> str:
            return re.sub(r"([\\*_|<`\[])", r"\\\1", text)

        head, *body = (f"| {' | '.join(row)} |" for row in self._cells(plain, "**{}**", lambda mark: f" {plain(mark)}"))
        return "\n".join([head, "|---|" + "--:|" * self.scores.shape[1], *body, "", plain(self.caption)])

    def to_latex(self) -> str:
        """It needs the package booktabs."""

        def plain(text: str) -> str:
            return re.sub(r"[\\~^<>&%$#_{}]", lambda found: _LATEX.get(found[0], "\\" + found[0]), text)

        head, *body = (" & ".join(row) + r" \\" for row in self._cells(plain, r"\textbf{{{}}}", "$^{{{}}}$".format))
        lines = [r"\begin{table}", r"\centering", rf"\caption{{{plain(self.caption)}}}"]
        lines += [rf"\begin{{tabular}}{{l{'r' * self.scores.shape[1]}}}", r"\toprule", head, r"\midrule", *body]
        return "\n".join([*lines, r"\bottomrule", r"\end{tabular}", r"\end{table}"])

    def __repr__(self) -> str:
        head, *body = self._cells(str, "[{}]", str)
        return (
            pd.DataFrame(body, columns=head).to_string(index=False)
            + "\n"
            + self.caption.replace("in bold", "in brackets")
        )

    def _cells(self, plain: Callable[[str], str], bold: str, marked: Callable[[str], str]) -> list[list[str]]:
        """The heading, then the rows. Each column has the decimals that give its best score four figures."""
        best = self.scores.min()
        decimals = np.clip(3 - np.floor(np.log10(best.where(best > 0, 1))), 0, 12).astype(int)

        def cell(variant: str, level: str) -> str:
            score, p_value = self.scores.loc[variant, level], self.p_values.loc[variant, level]
            text = "" if np.isnan(score) else f"{score:.{decimals[level]}f}"
            mark = next((marked(mark) for mark, limit in _MARKS.items() if p_value < limit), "")
            return (bold.format(text) if score == best[level] else text) + mark

        rows = [[plain(variant), *(cell(variant, level) for level in self.scores)] for variant in self.scores.index]
        return [["", *map(plain, self.scores)], *rows]


def plot_ranks(run: Run, metric: str, level: str) -> Any:
    import plotly.graph_objects as go

    ranks = _rows(run, "ranks.csv", metric)
    _require("level", level, ranks["level"])
    ranks = ranks[ranks["level"] == level].sort_values("mean_rank", ascending=False)
    best = ranks.iloc[-1]
    figure = go.Figure(layout={"template": "simple_white", "height": 180 + 28 * len(ranks)})
    for worse, rows in ranks.groupby("worse_than_best"):
        figure.add_scatter(
            x=rows["mean_rank"],
            y=rows["variant"].map(escape),
            error_x={"array": rows["upper"] - rows["mean_rank"]},
            mode="markers",
            marker={"color": _GREY if worse else _BLUE, "size": 9, "symbol": "square" if worse else "circle"},
            name="Worse than the best" if worse else "No clear difference from the best",
        )
    figure.add_vrect(best["lower"], best["upper"], fillcolor=_BLUE, opacity=0.12, line_width=0)
    figure.update_yaxes(categoryorder="array", categoryarray=ranks["variant"].map(escape))
    return figure.update_layout(
        title=f"Mean rank by {metric.upper()} over {best['series']:,} series, with Nemenyi's 95% intervals",
        xaxis_title="Mean rank; lower is better",
    )


def _rows(run: Run, name: str, metric: str) -> pd.DataFrame:
    """The ensemble of one model is that model again, and is left out."""
    table = run.tables[name].astype(dict.fromkeys(["model", "method", "level", "metric"], str))
    _require("metric", metric, table["metric"])
    shown = (table["metric"] == metric) & ((table["model"] != "ensemble") | (len(run.record["settings"]["models"]) > 1))
    return table[shown].assign(variant=table["model"] + "/" + table["method"])


def _require(kind: str, name: str, known: pd.Series) -> None:
    if name not in set(known):
        raise unknown_name(kind, name, known.unique())
