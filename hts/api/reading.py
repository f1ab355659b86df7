"""`hts.read`."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, replace
from pathlib import Path

import pyarrow as pa

from hts.api.keywords import takes
from hts.data.demand import Demand
from hts.options.declare import Source
from hts.options.reading import ReadOptions
from hts.reading.demand.panel import read_demand
from hts.reading.inputs.disregard import disregard


class _Call(ReadOptions, kw_only=False):
    source: Source | Sequence[Source]
    _: KW_ONLY
    config: str | Path | None = None


@takes(_Call)
def read(call: _Call) -> Demand:
    """Read demand from a file, a list of files, or a pandas or polars frame.

    Keywords are the data flags of `hts check --help`, such as `structure`, `value` and `until`.
    `config` names a job file; its other options apply to later calls on the result.
    """
    demand = read_demand(call.source, ReadOptions.of(call))
    # Arrow would keep the room that the cells took for its own later use, and the models need it more.
    pa.default_memory_pool().release_unused()
    if call.disregard is not None:
        demand = disregard(demand, call.disregard)
    return replace(demand, job=None if call.config is None else str(call.config))
