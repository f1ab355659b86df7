"""An hourly forecast, and the crews and shifts that its paths call for."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd
from scipy import sparse

from hts.data.demand import Demand
from hts.data.lengths import periods_after
from hts.data.spans import Periods
from hts.data.staffing import Staff
from hts.engine.plan import horizon_span
from hts.errors import InputError
from hts.execution.memory import require_memory
from hts.execution.opening import open_executor
from hts.execution.progress import Progress, Stopwatch
from hts.jobs.crews.inputs import Staffing, read_staffing, require_hourly_counts
from hts.jobs.crews.notes import plan_notes
from hts.jobs.crews.planning import plan_pools
from hts.jobs.crews.pool_plan import PoolPlan
from hts.jobs.crews.tables import scenario_tables, tabulate
from hts.jobs.crews.workforce import workforce_tables
from hts.jobs.crews.workloads import Hour, Workloads, added_minutes, queue_sums
from hts.jobs.forecast.job import ForecastJob, compute_forecast, prepare_forecast
from hts.jobs.run import Run
from hts.options.job import is_from_job
from hts.options.requests import CrewsRequest, ForecastRequest
from hts.options.staffing import SERVICE_LEVEL, StaffingOptions, StaffOptions
from hts.reading.inputs.staff import read_staff
from hts.reading.values.spans import read_span


@dataclass(frozen=True, eq=False)
class CrewsJob:
    """A crew plan whose files are read and checked."""

    request: CrewsRequest
    forecast: ForecastJob
    staffing: Staffing
    staff: Staff
    hours: pd.DatetimeIndex
    """Those of the plan, with which the forecast ends."""
    added_minutes: dict[str, sparse.csr_array]
    """By scenario, (bottom, the forecast's hours)."""
    notes: list[str]


def run_crews(demand: Demand, request: CrewsRequest, progress: Progress, checkpoints: Path | None = None) -> Run:
    return compute_crews(prepare_crews(demand, request), progress, checkpoints)[1]


def prepare_crews(demand: Demand, request: CrewsRequest, standing: bool = False) -> CrewsJob:
    require_hourly_counts(demand)
    options, service_level = StaffingOptions.of(request), request.service_level or SERVICE_LEVEL
    # To a forecast, a service level asks for capacity by --per-unit.
    asked = replace(ForecastRequest.of(request), service_level=None if request.per_unit is None else service_level)
    before, notes = _hours_before(demand, request, standing)
    if len(before):
        planned = periods_after(before, horizon_span(request, demand.freq), demand.freq, "--horizon")
        asked = replace(asked, horizon=len(before) + planned)
    job = prepare_forecast(demand, asked, standing)
    hours, whole, calendar = job.future[len(before) :], range(len(demand.dates)), job.inputs.context.calendar
    staffing = read_staffing(options, service_level, job.plan.shifts, demand, hours, [whole], calendar)
    staff = read_staff(StaffOptions.of(request), demand, staffing.level)
    if request.absence and request.allowance:
        notes.append("Both --allowance and --absence add to the staff. Count leave and sickness in only one of them.")
    added = {each.name: added_minutes(each, staffing, job.future) for each in job.wanted.scenarios}
    return CrewsJob(request, job, staffing, staff, hours, added, notes)


def compute_crews(prepared: CrewsJob, progress: Progress, checkpoints: Path | None = None) -> tuple[Run, Run]:
    """The forecast as a run of its own, and the crew plan, which holds its tables too."""
    request, job, staffing, staff = prepared.request, prepared.forecast, prepared.staffing, prepared.staff
    demand, hours, skipped = job.demand, prepared.hours, len(job.future) - len(prepared.hours)
    sums, stopwatch = queue_sums(staffing), Stopwatch()
    kept_bytes = sums.shape[0] * len(job.future) * request.paths * (1 + len(job.wanted.scenarios))
    require_memory({"choose a higher --pool, or lower --paths or --horizon": kept_bytes})

    computed = compute_forecast(job, progress, checkpoints, sums)
    with stopwatch.timing("crews"), open_executor(request) as executor:

        def plan(kept: list[Hour], added: sparse.csr_array | None, usual: Sequence[PoolPlan]) -> list[PoolPlan]:
            workloads = Workloads.of(staffing, demand, computed.history, kept)
            workloads = replace(workloads, skipped=skipped, added_minutes=added)
            return plan_pools(executor, workloads, hours, request.seed, progress, usual)

        plans, scenarios = plan(computed.kept, None, ()), computed.kept_by_scenario
        what_ifs = {name: plan(kept, prepared.added_minutes[name], plans) for name, kept in scenarios.items()}
        tables = tabulate(staffing, plans, hours) | scenario_tables(staffing, what_ifs, hours)
        tables |= workforce_tables(staffing, staff, plans, hours, computed.kept[skipped:], request.year_start)

    record, seconds = computed.run.record, round(stopwatch.seconds["crews"], 3)
    settings = staffing.options.settings() | StaffOptions.of(request).settings()
    settings["service_level"] = request.service_level or SERVICE_LEVEL
    settings["from_"] = demand.freq.write(hours[0]) if skipped else None
    notes = [*plan_notes(staffing, plans, what_ifs, hours), *record["notes"], *staffing.notes, *staff.notes]
    record = record | {
        "kind": "crews",
        "settings": record["settings"] | settings,
        "inputs": record["inputs"] | staffing.sources | staff.sources,
        "timings": record["timings"] | {"crews": seconds, "elapsed": round(record["timings"]["elapsed"] + seconds, 3)},
        "notes": list(dict.fromkeys([*notes, *prepared.notes])),
        "crews": staffing.record(),
    }
    return computed.run, replace(computed.run, record=record, tables=tables | computed.run.tables)


def _hours_before(demand: Demand, request: CrewsRequest, standing: bool) -> tuple[pd.DatetimeIndex, list[str]]:
    """Those between the data and the plan, and notes. A job file's `from` may have passed, or be the monitor's."""
    freq, given, last = demand.freq, request.from_, demand.dates[-1]
    if given is None:
        return demand.dates[:0], []
    future = Periods.of(freq.following(last, len(demand.dates)), freq)
    span = read_span(given, "--from", demand.options, future)
    first = freq.say(future.dates[0])
    if span.stop[0] <= future.first[0]:
        if standing or is_from_job(demand.job, "from_", given):
            return demand.dates[:0], [f"The job's from, {given}, has passed, so the plan starts at {first}."]
        raise InputError(f"--from {given} has passed: the plan can start at {first} or later. Give a later date.")
    if (start := int(future.touched(span)[0][0])) == len(future.dates):
        raise InputError(f"--from {given} is further ahead than the data reach back. Give an earlier date.")
    return future.dates[:start].as_unit("ns"), []
