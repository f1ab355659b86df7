"""`hts.read`, and the merging of a job file with keywords."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from hts.data.demand import Demand
from hts.errors import InputError
from hts.options.commands import JOB, READ, Groups
from hts.options.declare import refuse_unknown
from hts.options.job import read_job
from hts.options.reading import ReadOptions
from hts.reading import read_demand


def read(source: Any, *, config: str | Path | None = None, **options: Any) -> Demand:
    """Read demand from a file, a list of files, or a pandas or polars frame.

    Keywords are the data flags of `hts check --help`, such as `structure`, `value` and `until`.
    `config` names a job file; its other options apply to later calls on the result.
    """
    demand = read_demand(source, ReadOptions.pick(merge_job(config, options, READ)))
    return replace(demand, settings={**demand.settings, "config": None if config is None else str(config)})


def merge_job(config: str | Path | None, options: Mapping[str, Any], groups: Groups) -> dict[str, Any]:
    """The job file's options, overridden by keywords."""
    refuse_unknown(options, *groups)
    job = {} if config is None else read_job(config, JOB)
    return job | {name: value for name, value in options.items() if value is not None}


def options_for(demand: Demand, options: Mapping[str, Any], groups: Groups) -> dict[str, Any]:
    """Keywords, over the job file that `demand` was read with."""
    if not isinstance(demand, Demand):
        raise InputError(f"Expected the result of hts.read(), not a {type(demand).__name__}. Read it first.")
    return merge_job(demand.settings.get("config"), options, groups)
