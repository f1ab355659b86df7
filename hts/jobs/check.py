"""What a run would say of its inputs, without fitting anything."""

from dataclasses import dataclass, replace

import pandas as pd

from hts.data.demand import Demand
from hts.data.gaps import fill_gaps
from hts.engine.cleaning import clean_whole
from hts.jobs.key_names import own_names
from hts.options.requests import CheckRequest
from hts.reading.inputs.context import read_context
from hts.screening.finding import problems_table, warnings_of
from hts.screening.lifespans import find_lifespans


@dataclass(frozen=True, eq=False)
class Checked:
    demand: Demand
    """As it was read, with every note that a run would make of its inputs."""
    problems: pd.DataFrame
    """The rows of `data_problems.csv`."""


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
    return Checked(replace(demand, notes=notes), problems)
