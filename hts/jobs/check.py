"""What a run would say of its inputs, without fitting anything."""

from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from hts.data.demand import Demand
from hts.data.gaps import fill_gaps
from hts.engine.cleaning import clean_whole
from hts.jobs.key_names import own_names
from hts.options.requests import CheckRequest
from hts.questions import Question
from hts.reading.files.notes import Doubt, Guess
from hts.reading.inputs.context import read_context
from hts.screening.finding import problems_table, questions_of, warnings_of
from hts.screening.lifespans import find_lifespans

_LARGEST = 5


@dataclass(frozen=True, eq=False)
class Checked:
    demand: Demand
    """As it was read, with every note that a run would make of its inputs."""
    problems: pd.DataFrame
    """The rows of `data_problems.csv`."""
    doubts: tuple[Question, ...] = ()
    """The warnings that an answer could settle."""

    def facts(self) -> dict[str, Any]:
        """What `hts check --json` prints."""
        demand, problems = self.demand, self.problems
        dates = {name: problems[name].map(demand.freq.write) for name in ("date", "end")}
        hierarchy, totals = demand.hierarchy, np.nansum(demand.values, axis=1)
        per, amounts = self.amounts()
        recent = amounts.dropna()[-365:] if per == "day" else amounts.dropna()[-round(demand.freq.per_year) :]
        # The median of small counts is too coarse, and may be 0.
        usual = (
            recent.median() if recent.median() >= 10 else recent.mean() if len(recent) else totals.sum() / len(amounts)
        )
        return {
            "series": hierarchy.size,
            "bottom_series": hierarchy.bottom.size,
            "levels": {level.name: level.size for level in hierarchy.levels},
            "start": demand.freq.write(demand.dates[0]),
            "end": demand.freq.write(demand.dates[-1]),
            "freq": demand.freq.name,
            "periods": len(demand.dates),
            "total": _plain(totals.sum()),
            "missing_values": int(np.isnan(demand.values).sum()),
            **demand.account,
            "notes": list(map(str, demand.notes)),
            "data_problems": problems.assign(**dates).to_dict("records"),
            "row": demand.row or f"a count for one {demand.freq.noun}",
            "usual": {"per": per, "amount": _plain(round(usual, 2))},
            "largest": [
                {
                    "series": hierarchy.describe(hierarchy.bottom.rows.start + at),
                    "total": _plain(totals[at]),
                    "share": float(abs(totals[at]) / (np.abs(totals).sum() or 1)),
                }
                for at in np.argsort(-totals, kind="stable")[:_LARGEST]
            ],
            "guesses": [
                {"text": str(note), "options": note.options} for note in demand.notes if isinstance(note, Guess)
            ],
            "doubts": [asdict(question) for question in self.doubts],
            "proposed": asdict(demand.proposal) | {"others": list(demand.proposal.others)},
        }

    def total(self) -> pd.Series:
        """The sum of what is known in each period, and NaN if nothing is."""
        values = self.demand.values
        return pd.Series(np.nansum(values, axis=0), self.demand.dates).mask(np.isnan(values).all(axis=0))

    def amounts(self) -> tuple[str, pd.Series]:
        """A day, or the data's own period if that is longer, and the total of each. NaN if nothing of it is known."""
        demand, total = self.demand, self.total()
        if demand.freq.hours:
            return "day", total.groupby(demand.freq.first_days(demand.dates)).sum(min_count=1)
        return demand.freq.name, total


def _plain(number: float) -> int | float:
    return int(number) if float(number).is_integer() else float(number)


def run_check(demand: Demand, request: CheckRequest) -> Checked:
    context, hierarchy = read_context(request, demand), demand.hierarchy
    cleaned = clean_whole(demand, context)
    whole, days = cleaned.demand, demand.freq.first_days(demand.dates)
    values = hierarchy.aggregate(fill_gaps(whole.values, whole.freq))
    notes = (
        *warnings_of(cleaned.findings, hierarchy, demand.freq),
        *demand.notes,
        *context.notes,
        *context.calendar.warnings(days[0], days[-1]),
        *cleaned.notes,
        *find_lifespans(values, hierarchy, whole.freq, whole.is_counts()).notes,
    )
    problems = own_names(problems_table(cleaned.findings, hierarchy, demand.dates))
    doubts = tuple(note.question for note in notes if isinstance(note, Doubt))
    doubts += questions_of(cleaned.findings, hierarchy, demand.freq, demand.options)
    return Checked(replace(demand, notes=notes), problems, doubts)
