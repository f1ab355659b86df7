"""Change a service only once the change is known to leave it readable, and then all at once."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from hts.app.services import Service
from hts.errors import InputError
from hts.options.service import JOB_FILE


@dataclass(frozen=True)
class Reading:
    """What came of reading a service's files: a `Checked`, or else a refusal."""

    checked: Any = None
    refusal: InputError | None = None

    def proposals(self, job: Mapping[str, Any]) -> Mapping[str, Any]:
        """What the page will show as a setting, and so need not ask: a structure, and a horizon for a short history."""
        if self.checked and "structure" not in job:
            return {"structure": self.checked.demand.proposal.structure or ""}
        question = self.refusal and self.refusal.question
        return question.answers[0].options if question and question.option == "horizon" and "horizon" not in job else {}


@dataclass
class Readings:
    """The latest one is kept, since a large extract takes a while to read and most pages need it."""

    _kept: dict[tuple[Path, Any], Reading] = field(default_factory=dict)

    def of(self, service: Service) -> Reading:
        key = service.folder, service.changed
        return self._kept.get(key) or self.keep(service, _read(service))

    def keep(self, service: Service, reading: Reading) -> Reading:
        self._kept = {(service.folder, service.changed): reading}
        return reading

    def change(
        self,
        service: Service,
        scratch: Path,
        options: Mapping[str, Any],
        files: Mapping[str, Path] | None = None,
    ) -> None:
        """Set `options`, and move in the `files` that other options are to name. Raises if that would break the job.

        Data that cannot be read yet take any change, since they may need several.
        """
        files, draft, job = files or {}, scratch / JOB_FILE, service.job()
        if edits := {**options, **{option: path.name for option, path in files.items()}}:
            draft.write_text(service.edited(edits), encoding="utf-8", newline="")
            try:
                job = service.job(draft) | dict(files)
            except InputError as error:
                raise InputError(str(error).removeprefix(f"{draft}: ")) from None
        reading = _read(service, job)
        if proposed := reading.proposals(job):
            return self.change(service, scratch, {**options, **proposed}, files)
        if reading.refusal and (files or not reading.refusal.question) and not self.of(service).refusal:
            raise reading.refusal
        for path in (*files.values(), draft) if edits else ():
            path.replace(service.folder / path.name)
        self.keep(service, reading)
        return None


def _read(service: Service, job: Mapping[str, Any] | None = None) -> Reading:
    from hts.api.week import check_week

    try:
        return Reading(check_week(service.folder, service.job() if job is None else job))
    except InputError as error:
        return Reading(refusal=error)
