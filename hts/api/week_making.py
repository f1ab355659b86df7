"""A service's week, from its folder and back to it: read, then compute, then write."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from hts.api.reading import finished
from hts.api.stored import FOR_COMPARISON, FOR_REVIEW, stored_forecast
from hts.data.demand import Demand
from hts.data.spans import Periods
from hts.errors import InputError
from hts.execution.progress import Progress
from hts.jobs.check import Checked, run_check
from hts.jobs.key_names import as_shown
from hts.jobs.stored import StoredForecast
from hts.jobs.week.job import run_week
from hts.jobs.week.latest import latest_tables
from hts.jobs.week.preparing import prepare_week
from hts.options.reading import ReadOptions
from hts.options.requests import CheckRequest
from hts.options.service import JOB_FILE, extracts_in, with_implied_hours
from hts.output.folder import digest, folder_for, read_record
from hts.output.service.folder import LATEST, WEEKS, Service, StoredWeek
from hts.output.service.publishing import publish
from hts.output.wording import MADE_UP, without_offsets
from hts.reading.joining.join import Joined, join_extracts

_TABLES = (*FOR_REVIEW, *FOR_COMPARISON)


def make_week(
    service: Service, job: Mapping[str, Any], inputs: dict[str, Any], replay: bool, progress: Progress
) -> tuple[StoredWeek, list[str]]:
    """Also gives the notes that are true of this run alone. A `replay` of an earlier week leaves `latest/` alone."""
    progress("Reading", 0, 1)
    weeks, joined = service.weeks(), _read(service, job)
    demand = joined.demand
    origin, ends = demand.freq.write(demand.dates[-1]), _end_of(demand)
    earlier, later = [each for each in weeks if each.ends < ends], [each for each in weeks if each.ends > ends]
    prepared = prepare_week(demand, job)
    progress("Reading", 1, 1)

    notes = joined.news(_told(earlier))
    runs, own = run_week(prepared, _forecasts(earlier, notes), progress)
    notes += own
    if later and not replay:
        notes.append(
            f"Warning: the data end on {without_offsets(origin)}, before those of {WEEKS}/{later[0].folder.name}. "
            f"{LATEST}/ now holds this earlier week. If an extract was taken away by mistake, put it back."
        )
    if service.is_made_up(inputs):
        notes.insert(0, MADE_UP)
        for run in runs.values():
            run.record.update(made_up=True, notes=[MADE_UP, *run.record["notes"]])

    record = {
        "name": folder_for("{origin}", origin).name,
        "origin": origin,
        "ends": ends,
        "inputs": inputs,
        "extracts": joined.demand.sources,
        "earlier": [each.folder.name for each in earlier],
        "own_notes": notes,
        "notes": list(dict.fromkeys([*notes, *(note for run in runs.values() for note in run.record["notes"])])),
    }
    latest = {} if replay and later else latest_tables(demand, runs)
    progress("Writing", 0, 1)
    kept = publish(service, record, {name: as_shown(run) for name, run in runs.items()}, latest)
    progress("Writing", 1, 1)
    kept += (
        [f"{LATEST}/ still holds the later week, {without_offsets(later[0].record['origin'])}."] if not latest else []
    )
    return next(each for each in service.weeks() if each.folder.name == record["name"]), kept


def check_service(service: Service, job: Mapping[str, Any], extra: Sequence[Path]) -> Checked:
    service.record()
    joined = _read(service, job, extra)
    ends, prepared = _end_of(joined.demand), prepare_week(joined.demand, job)
    demand = joined.with_news(_told([each for each in service.weeks() if each.ends < ends]))
    checked = run_check(demand, CheckRequest.among(vars(prepared.forecast.request)))
    notes = [*checked.demand.notes, *prepared.notes, *prepared.forecast.notes]
    notes += [*crews.notes, *crews.staffing.notes, *crews.staff.notes] if (crews := prepared.crews) else []
    return replace(checked, demand=replace(checked.demand, notes=tuple(dict.fromkeys(notes)), job=None))


def _read(service: Service, job: Mapping[str, Any], extra: Sequence[Path] = ()) -> Joined:
    joined = join_extracts([*extracts_in(service.folder), *extra], with_implied_hours(ReadOptions.among(job), job))
    return replace(joined, demand=finished(joined.demand, JOB_FILE))


def _end_of(demand: Demand) -> str:
    return Periods.of(demand.dates[-1:], demand.freq).stop[0].tz_localize(None).isoformat()


def _told(earlier: list[StoredWeek]) -> Collection[str]:
    """The digests of the extracts that the last week had."""
    return earlier[0].record["extracts"].values() if earlier else ()


def _forecasts(earlier: list[StoredWeek], notes: list[str]) -> Iterator[StoredForecast]:
    """As they were published. One that is damaged or edited is passed over, with a note."""
    for week in earlier:
        folder, name = week.folder / "forecast", f"the forecast of {without_offsets(week.record['origin'])}"
        try:
            written = read_record(folder)["files"]
            for each in filter(lambda each: each.startswith("forecasts") or each in _TABLES, written):
                if not (folder / each).is_file() or digest(folder / each) != written[each]:
                    raise InputError(f"{folder / each} was changed or lost after hts wrote it.")
            yield replace(stored_forecast(folder, _TABLES), name=name)
        except (InputError, OSError) as error:
            notes.append(f"Warning: {name} is neither reviewed nor compared. {error}")
