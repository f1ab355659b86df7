"""`hts.read`."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import KW_ONLY, replace
from functools import partial
from pathlib import Path
from typing import Any

import pyarrow as pa

from hts.api.keywords import takes
from hts.data.demand import Demand
from hts.errors import InputError
from hts.execution.memory import available_bytes
from hts.execution.progress import Progress, no_progress
from hts.options.declare import Source
from hts.options.forecasting import MachineOptions, PartOptions
from hts.options.job import read_job
from hts.options.reading import ReadOptions
from hts.options.service import extracts_in, job_file_in, with_implied_hours
from hts.reading.dealing.sizes import NotInParts, Size, likely_size
from hts.reading.demand.panel import read_demand
from hts.reading.files.limits import TooLarge
from hts.reading.inputs.disregard import disregard
from hts.reading.joining.join import join_extracts


class _Call(ReadOptions, PartOptions, MachineOptions, kw_only=False):
    source: Source | Sequence[Source]
    _: KW_ONLY
    config: str | Path | None = None
    progress: Progress | None = None


@takes(_Call)
def read(call: _Call) -> Demand:
    """Read demand from a file, a list of files, or a pandas or polars frame.

    Keywords are the data flags of `hts check --help`, such as `structure`, `value` and `until`.
    `config` names a job file; its other options apply to later calls on the result.
    A service folder gives its extracts, joined into one history, with its own job.
    A large file is read in parts, on `jobs` cores or a `scheduler`, if `split_by` is given or it would not fit.
    """
    options, config = ReadOptions.of(call), call.config
    if own := job_file_in(call.source):
        config = config or own
        demand = join_extracts(extracts_in(own.parent), with_implied_hours(options, read_job(config))).with_news()
    else:
        demand = _read_files(call, options)
    return replace(finished(demand, config), split_by=call.split_by)


def _read_files(call: _Call, options: ReadOptions) -> Demand:
    """Whole or in parts, whichever suits. If that cannot serve, the other way."""
    sources = list(call.source) if isinstance(call.source, list | tuple) else [call.source]
    # A log is counted as it streams.
    if options.count_rows or not (size := likely_size(sources)).is_large:
        return read_demand(call.source, options)
    fits = size.memory < available_bytes()
    if fits and not call.split_by:
        with suppress(TooLarge):
            return read_demand(call.source, options)
        fits = False
    if isinstance(outcome := _read_in_parts(call, sources, options, size), Demand):
        return outcome
    if fits:
        with suppress(TooLarge):
            demand = read_demand(call.source, options)
            return replace(demand, notes=(*demand.notes, f"The input is read whole, and not in parts. {outcome}"))
    if isinstance(outcome, NotInParts):
        raise InputError(f"The input is too large to read whole, and cannot be read in parts. {outcome}")
    raise outcome


def _read_in_parts(call: _Call, sources: list[Any], options: ReadOptions, size: Size) -> Demand | InputError:
    """The demand, or what in the input stopped it."""
    from hts.execution.opening import open_executor
    from hts.execution.spreading import spread_over
    from hts.reading.dealing.panel import read_in_parts

    with open_executor(call) as executor:
        try:
            return read_in_parts(sources, options, size, partial(spread_over, executor), call.progress or no_progress)
        except InputError as error:
            # Its traceback holds on to all that was read.
            return error.with_traceback(None)


def finished(demand: Demand, config: str | Path | None) -> Demand:
    """With the spans to disregard made unknown, and with its job."""
    # Arrow would keep the room that the cells took for its own later use, and the models need it more.
    pa.default_memory_pool().release_unused()
    if demand.options.disregard is not None:
        demand = disregard(demand, demand.options.disregard)
    return replace(demand, job=None if config is None else str(config))
