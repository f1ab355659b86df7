"""What a run would say of its inputs, without fitting anything."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from hts.api.reading import options_for
from hts.data.demand import Demand
from hts.data.gaps import fill_gaps
from hts.options.commands import CHECK
from hts.options.context import ContextOptions
from hts.pipeline.context import Context
from hts.screening.lifespans import find_lifespans


def inspect_inputs(demand: Demand, options: Mapping[str, Any]) -> Demand:
    """`demand`, with notes added on the calendar, weather and covariates, and on sites that open or close."""
    context = Context.read(ContextOptions.pick(options_for(demand, options, CHECK)), demand)
    values = demand.hierarchy.aggregate(fill_gaps(demand.values, demand.freq))
    lifespans = find_lifespans(values, demand.hierarchy, demand.freq, demand.is_counts())
    return replace(demand, notes=(*demand.notes, *context.notes, *lifespans.notes))
