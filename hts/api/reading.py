"""`hts.read`."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, replace
from pathlib import Path

import pyarrow as pa

from hts.api.keywords import takes
from hts.data.demand import Demand
from hts.options.declare import Source
from hts.options.job import read_job
from hts.options.reading import ReadOptions
from hts.options.service import extracts_in, job_file_in, with_implied_hours
from hts.reading.demand.panel import read_demand
from hts.reading.inputs.disregard import disregard
from hts.reading.joining.join import join_extracts


class _Call(ReadOptions, kw_only=False):
    source: Source | Sequence[Source]
    _: KW_ONLY
    config: str | Path | None = None


@takes(_Call)
def read(call: _Call) -> Demand:
    """Read demand from a file, a list of files, or a pandas or polars frame.

    Keywords are the data flags of `hts check --help`, such as `structure`, `value` and `until`.
    `config` names a job file; its other options apply to later calls on the result.
    A service folder gives its extracts, joined into one history, with its own job.
    """
    options, config = ReadOptions.of(call), call.config
    if own := job_file_in(call.source):
        config = config or own
        demand = join_extracts(extracts_in(own.parent), with_implied_hours(options, read_job(config))).with_news()
    else:
        demand = read_demand(call.source, options)
    return finished(demand, config)


def finished(demand: Demand, config: str | Path | None) -> Demand:
    """With the spans to disregard made unknown, and with its job."""
    # Arrow would keep the room that the cells took for its own later use, and the models need it more.
    pa.default_memory_pool().release_unused()
    if demand.options.disregard is not None:
        demand = disregard(demand, demand.options.disregard)
    return replace(demand, job=None if config is None else str(config))
