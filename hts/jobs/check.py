"""What a run would say of its inputs, without fitting anything."""

from dataclasses import replace

from hts.data.demand import Demand
from hts.data.gaps import fill_gaps
from hts.options.requests import CheckRequest
from hts.reading.context import read_context
from hts.screening.lifespans import find_lifespans


def run_check(demand: Demand, request: CheckRequest) -> Demand:
    """`demand`, with notes added on the calendar, weather and covariates, and on sites that open or close."""
    context = read_context(request, demand)
    if demand.freq.hours:
        return replace(demand, notes=(*demand.notes, *context.notes))
    values = demand.hierarchy.aggregate(fill_gaps(demand.values, demand.freq))
    lifespans = find_lifespans(values, demand.hierarchy, demand.freq, demand.is_counts())
    return replace(demand, notes=(*demand.notes, *context.notes, *lifespans.notes))
