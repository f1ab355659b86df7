"""The files that a forecasting job needs beside its demand. All are read before anything is fitted."""

from dataclasses import dataclass

import numpy as np

from hts.data.context import Context
from hts.data.demand import Demand
from hts.data.shifts import Shifts
from hts.options.requests import EngineRequest
from hts.reading.inputs.context import read_context
from hts.reading.inputs.keyed import read_covariance
from hts.reading.inputs.shifts import read_shifts


@dataclass(frozen=True, eq=False)
class Inputs:
    context: Context
    covariance: np.ndarray | None
    sources: dict[str, str]
    """The SHA-256 of each file, by name."""
    shifts: Shifts | None

    @property
    def notes(self) -> list[str]:
        return [*self.context.notes, *(self.shifts.notes if self.shifts else ())]


def read_inputs(request: EngineRequest, demand: Demand) -> Inputs:
    context = read_context(request, demand)
    covariance, shifts, sources = None, None, context.sources
    if request.covariance is not None:
        covariance, digests = read_covariance(request.covariance, demand.hierarchy)
        sources |= digests
    if request.shifts is not None:
        shifts = read_shifts(request.shifts, demand.options)
        sources |= shifts.sources
    return Inputs(context, covariance, sources, shifts)
