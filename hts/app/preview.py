"""How the data were read, in the shapes that the page draws: a chart, a tree and questions."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from hts.app.changing import Reading
from hts.app.fields import is_settable, named_in, plainly
from hts.errors import is_warning
from hts.questions import Question
from hts.structure import Formula, Hierarchy, parse_formula

if TYPE_CHECKING:
    from hts.jobs.check import Checked

_WIDTH, _HEIGHT, _MOST_POINTS = 1000, 200, 1500
_MOST_BRANCHES = 12


@dataclass(frozen=True)
class Asked:
    text: str
    question: Question
    options: list[str]
    """Those to show as controls, where no ready answer may fit."""


def questions(reading: Reading) -> list[Asked]:
    """Every refusal and warning. One that has no question of its own gets a control for each option that it names."""
    if refusal := reading.refusal:
        return [_asked(refusal.question, str(refusal))]
    doubts: tuple[Question, ...] = reading.checked.doubts
    covered = {each.warning for each in doubts}
    others = [note for note in reading.checked.demand.notes if is_warning(note) and note not in covered]
    return [*(_asked(each, "") for each in doubts), *(_asked(None, note) for note in others)]


def _asked(question: Question | None, message: str) -> Asked:
    if question is None:
        return Asked(plainly(message), Question(message), named_in(message))
    options = [question.option] if question.option and is_settable(question.option) else []
    return Asked(plainly(question.text), question, options)


def total_chart(checked: "Checked") -> dict[str, Any]:
    """The points of a line, with a break wherever nothing is known. Hours are shown as days, if there are many."""
    per, total = checked.demand.freq.noun, checked.total()
    if checked.demand.freq.hours and len(total) > _MOST_POINTS:
        per, days = checked.amounts()
        total = days.iloc[1:-1]
    low, high = 0 - _round_up(-total.min()), _round_up(total.max()) or 1
    x, y = np.linspace(0, _WIDTH, len(total)), _HEIGHT * (high - total.to_numpy()) / (high - low)
    pen = np.where(np.r_[True, np.isnan(y[:-1])], "M", "L")
    path = "".join(f"{move}{across:.1f} {up:.1f}h0" for move, across, up in zip(pen, x, y, strict=True) if up == up)
    dates = total.index[np.linspace(0, len(total) - 1, 3).round().astype(int)]
    return {"path": path, "ticks": [high, (high + low) / 2, low], "dates": list(dates), "per": per}


def _round_up(value: float) -> float:
    """To a figure whose half is round too, and at least to 0."""
    step = 2 * 10 ** np.floor(np.log10(value / 2.5)) if value > 0 else 1
    return float(max(np.ceil(value / step), 0) * step)


def trees(hierarchy: Hierarchy) -> list[dict[str, Any]]:
    """For each nested chain of keys, its labels under their parents."""

    def branches(keys: pd.DataFrame) -> dict[str, Any]:
        groups = list(keys.groupby(keys.columns[0], observed=True)) if len(keys.columns) else []
        shown = [{"label": label, **branches(rows.iloc[:, 1:])} for label, rows in groups[:_MOST_BRANCHES]]
        return {"branches": shown, "more": len(groups) - len(shown)}

    keys = hierarchy.bottom_keys
    return [{"keys": chain, **branches(keys[chain].drop_duplicates())} for chain in chains(hierarchy.formula)]


def chains(formula: Formula) -> list[list[str]]:
    """A key carries on the chain that ends in its parent. A second child of that parent starts another."""
    found: list[list[str]] = []
    for column in formula.columns:
        parents = {parent for above, child in formula.nestings if child == column for parent in above}
        if above := [chain for chain in found if chain[-1] in parents]:
            above[-1].append(column)
        else:
            found.append([column])
    return found


def offered_keys(hierarchy: Hierarchy, proposed: Mapping[str, Any]) -> list[list[str]]:
    """Chains of all the columns that could be keys, nested as they are now, or else as was proposed."""
    offered = chains(parse_formula(proposed["structure"]))
    if not set(hierarchy.columns) <= {key for chain in offered for key in chain}:
        offered = chains(hierarchy.formula) + offered
    seen: set[str] = set()
    distinct = []
    for chain in (*offered, *([each] for each in proposed["others"])):
        distinct.append([key for key in chain if key not in seen])
        seen.update(chain)
    return list(filter(None, distinct))


def formula_of(offered: Iterable[list[str]], chosen: Iterable[str]) -> str:
    kept = ([key if key.isidentifier() else f"`{key}`" for key in chain if key in chosen] for chain in offered)
    return "*".join("/".join(chain) for chain in kept if chain)
