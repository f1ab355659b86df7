"""`hts.week`. The engine is loaded only once there is work to do, so that a run with nothing new is quick."""

import datetime as dt
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hts.api.load import load
from hts.errors import InputError
from hts.execution.progress import Progress, no_progress
from hts.options.job import read_job
from hts.options.service import JOB_FILE
from hts.output.service.folder import Service, StoredWeek
from hts.output.service.lock import locked
from hts.output.service.publishing import tidy
from hts.output.wording import without_offsets

if TYPE_CHECKING:
    from hts.api.compare import Comparison
    from hts.api.crews import Crews
    from hts.api.forecast import Forecast
    from hts.api.monitor import Monitoring
    from hts.api.review import Review
    from hts.jobs.check import Checked


class Week:
    """One week of a service. Its runs are opened from its folder when asked for, and are None if they do not apply."""

    def __init__(self, stored: StoredWeek, notes: Sequence[str] = (), *, is_new: bool) -> None:
        self.folder, self.record = stored.folder, stored.record
        self.origin: str = self.record["origin"]
        """The last period of its data."""
        self.pack, self.workbook = self.folder / "pack.html", self.folder / "pack.xlsx"
        self.notes: list[str] = [*notes, *self.record["notes"]]
        """Revisions, gaps and changes of layout, and then the notes of its runs."""
        self.is_new = is_new
        """False if nothing had changed since it was made, so that nothing was written."""

    @cached_property
    def forecast(self) -> "Forecast":
        return self._run("forecast")

    @cached_property
    def review(self) -> "Review | None":
        return self._run("review")

    @cached_property
    def changes(self) -> "Comparison | None":
        return self._run("changes")

    @cached_property
    def alarms(self) -> "Monitoring | None":
        return self._run("alarms")

    @cached_property
    def crews(self) -> "Crews | None":
        return self._run("crews")

    def _run(self, name: str) -> Any:
        return load(self.folder / name) if name in self.record["runs"] else None

    def __repr__(self) -> str:
        return without_offsets(f"<Week: {', '.join(self.record['runs'])}, after {self.origin}>")


def week(folder: str | Path, *, until: str | dt.date | None = None, progress: Progress = no_progress) -> Week:
    """Join a service folder's extracts, and make this week's pack, runs and `latest/` tables.

    `until` makes the week as of an earlier date. If nothing has changed since the last run, nothing is written.
    """
    service, replay = Service(Path(folder)), until is not None
    if advice := service.begin():
        raise InputError(advice)
    with locked(service.folder, progress):
        service.record()
        tidy(service)
        job = read_job(service.folder / JOB_FILE) | ({"until": until} if replay else {})
        inputs = service.inputs(job)
        if stored := service.up_to_date(inputs, replay):
            return Week(stored, is_new=False)
        from hts.api.week_making import make_week

        return Week(*make_week(service, job, inputs, replay, progress), is_new=True)


def check_week(folder: str | Path, job: Mapping[str, Any] | None = None, extra: Sequence[str | Path] = ()) -> "Checked":
    """Read and check every file that `week` would, and raise what it would. Nothing is fitted or written.

    `job` stands in for `service.toml`, and `extra` are further extracts, as if just dropped in.
    """
    from hts.api.week_making import check_service

    service = Service(Path(folder))
    return check_service(service, read_job(service.folder / JOB_FILE) if job is None else job, [*map(Path, extra)])
