"""An hourly forecast, and the crews and shifts that its paths call for."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from hts.data.demand import Demand
from hts.execution.memory import require_memory
from hts.execution.opening import open_executor
from hts.execution.progress import Progress, Stopwatch
from hts.jobs.crews.inputs import Staffing, read_staffing, require_hourly_counts
from hts.jobs.crews.planning import PoolPlan, plan_pools
from hts.jobs.crews.tables import scenario_tables, tabulate
from hts.jobs.crews.workloads import Hour, Workloads, keep_hour, queue_sums
from hts.jobs.forecast.job import ForecastJob, compute_forecast, prepare_forecast
from hts.jobs.run import Run
from hts.options.requests import CrewsRequest, ForecastRequest
from hts.options.staffing import SERVICE_LEVEL, StaffingOptions


@dataclass(frozen=True, eq=False)
class CrewsJob:
    """A crew plan whose files are read and checked."""

    request: CrewsRequest
    forecast: ForecastJob
    staffing: Staffing


def run_crews(demand: Demand, request: CrewsRequest, progress: Progress) -> Run:
    return compute_crews(prepare_crews(demand, request), progress)[1]


def prepare_crews(demand: Demand, request: CrewsRequest, standing: bool = False) -> CrewsJob:
    require_hourly_counts(demand)
    options, service_level = StaffingOptions.of(request), request.service_level or SERVICE_LEVEL
    # To a forecast, a service level asks for capacity by --per-unit.
    capacity = None if request.per_unit is None else service_level
    job = prepare_forecast(demand, replace(ForecastRequest.of(request), service_level=capacity), standing)
    hours = job.future
    staffing = read_staffing(options, service_level, job.plan.shifts, demand, hours, [range(len(demand.dates))])
    return CrewsJob(request, job, staffing)


def compute_crews(prepared: CrewsJob, progress: Progress) -> tuple[Run, Run]:
    """The forecast as a run of its own, and the crew plan, which holds its tables too."""
    request, job, staffing = prepared.request, prepared.forecast, prepared.staffing
    demand, hours = job.demand, job.future
    options, service_level = StaffingOptions.of(request), request.service_level or SERVICE_LEVEL
    sums, stopwatch = queue_sums(staffing), Stopwatch()
    kept_bytes = sums.shape[0] * len(hours) * request.paths * (1 + len(job.wanted.scenarios))
    require_memory({"choose a higher --pool, or lower --paths or --horizon": kept_bytes})

    computed = compute_forecast(job, progress, partial(keep_hour, sums))
    with stopwatch.timing("crews"), open_executor(request) as executor:

        def plan(kept: list[Hour], usual: Sequence[PoolPlan] = ()) -> list[PoolPlan]:
            workloads = Workloads.of(staffing, demand, computed.history, kept)
            return plan_pools(executor, workloads, hours, request.seed, progress, usual)

        plans = plan(computed.kept)
        what_ifs = {name: plan(kept, plans) for name, kept in computed.kept_by_scenario.items()}
        tables = tabulate(staffing, plans, hours) | scenario_tables(staffing, what_ifs, hours)

    record, seconds = computed.run.record, round(stopwatch.seconds["crews"], 3)
    record = record | {
        "kind": "crews",
        "settings": record["settings"] | options.settings() | {"service_level": service_level},
        "inputs": record["inputs"] | staffing.sources,
        "timings": record["timings"] | {"crews": seconds, "elapsed": round(record["timings"]["elapsed"] + seconds, 3)},
        "notes": list(dict.fromkeys([*_warnings(staffing, plans, hours), *record["notes"], *staffing.notes])),
        "crews": staffing.record(),
    }
    return computed.run, Run(record, tables | computed.run.tables)


def _warnings(staffing: Staffing, plans: list[PoolPlan], hours: pd.DatetimeIndex) -> list[str]:
    notes = []
    for pool, plan in enumerate(plans):
        if staffing.roster is not None and (bare := (plan.on_duty.crews.min(axis=1) == 0) & (plan.needed > 0)).any():
            notes.append(
                f"Warning: the roster leaves {staffing.describe(pool)} with nobody on duty in {bare.sum():,} hours "
                f"that expect jobs, the first at {hours[np.argmax(bare)]:%H:%M on %Y-%m-%d}."
            )
    return notes
