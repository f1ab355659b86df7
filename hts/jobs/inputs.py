"""The files that a forecasting job needs beside its demand. All are read before anything is fitted."""

from dataclasses import dataclass

import numpy as np

from hts.data.context import Context
from hts.data.demand import Demand
from hts.options.requests import EngineRequest
from hts.reading.context import read_context
from hts.reading.keyed import read_covariance


@dataclass(frozen=True, eq=False)
class Inputs:
    context: Context
    covariance: np.ndarray | None
    sources: dict[str, str]
    """The SHA-256 of each file, by name."""


def read_inputs(request: EngineRequest, demand: Demand) -> Inputs:
    context = read_context(request, demand)
    if request.covariance is None:
        return Inputs(context, None, context.sources)
    covariance, sources = read_covariance(request.covariance, demand.hierarchy)
    return Inputs(context, covariance, context.sources | sources)
