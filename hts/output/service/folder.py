"""What a service folder holds, and whether that is up to date. Only contents count, so a copy is as good."""

import json
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hts.errors import InputError
from hts.execution.build import versions
from hts.options.service import EXTRACTS, FIRST_JOB, JOB_FILE, LITTER, extracts_in
from hts.output.folder import RECORD, digest, read_record

FORMAT = 1
SERVICE, WEEK, WEEKS, LATEST = "service.json", "week.json", "weeks", "latest"


@dataclass(frozen=True, eq=False)
class StoredWeek:
    folder: Path
    record: dict[str, Any]
    """The contents of `week.json`."""

    @property
    def ends(self) -> str:
        """When its data end, by the local clock. This orders weeks, whatever their periods and their names."""
        return self.record["ends"]

    def written(self) -> dict[str, str]:
        """The digest of each file that hts wrote. A run answers for its own, since `hts report` adds one."""
        files = self.record["files"] | {WEEK: digest(self.folder / WEEK)}
        for run in self.record["runs"]:
            with suppress(InputError):
                own = read_record(self.folder / run)["files"] | {RECORD: digest(self.folder / run / RECORD)}
                files |= {f"{run}/{name}": each for name, each in own.items()}
        return files

    def is_whole(self) -> bool:
        names = [*self.written(), *(f"{run}/{RECORD}" for run in self.record["runs"])]
        return all((self.folder / name).is_file() for name in names)


@dataclass(frozen=True)
class Service:
    folder: Path

    @property
    def name(self) -> str:
        return self.folder.resolve().name

    def record(self) -> dict[str, Any]:
        """The contents of `service.json`, which the first week writes."""
        if not (path := self.folder / SERVICE).exists():
            return {"format": FORMAT}
        try:
            record = json.loads(path.read_text(encoding="utf-8-sig"))
            version = int(record["format"])
        except (ValueError, KeyError, TypeError):
            raise InputError(f"{path} is damaged. Restore it, or delete it and hts will write it again.") from None
        if version > FORMAT:
            raise InputError(f"The service in {self.folder} has format {version}, from a newer hts. Upgrade hts.")
        return record

    def weeks(self) -> list[StoredWeek]:
        """The newest first."""
        found = []
        for path in self.folder.glob(f"{WEEKS}/[!.]*/{WEEK}"):
            with suppress(ValueError, KeyError, TypeError):
                record = json.loads(path.read_text(encoding="utf-8"))
                # A planner's copy of a week, under another name, is the planner's.
                found += [StoredWeek(path.parent, record)] * (record["name"] == path.parent.name)
        return sorted(found, key=lambda week: (week.ends, week.folder.name), reverse=True)

    def written_to_latest(self) -> set[tuple[str, str]]:
        """The names and digests of what hts may have left in `latest/`. Any other file there is the planner's."""
        recorded = [each for week in self.weeks() for each in week.record["latest"].items()]
        return {*recorded, *map(tuple, self.record().get("latest", ()))}

    def begin(self) -> str | None:
        """If there is no job yet, write one to start from, and say what to do next."""
        if (job := self.folder / JOB_FILE).exists():
            return None
        if (self.folder / SERVICE).exists():
            raise InputError(f"The service in {self.folder} has lost its {JOB_FILE}. Restore it, or write it again.")
        if self.folder.is_file() or not self.folder.resolve().parent.is_dir():
            raise InputError(f"{self.folder} is not a folder, and cannot be made one. Check the path.")
        (self.folder / EXTRACTS).mkdir(parents=True, exist_ok=True)
        job.write_text(FIRST_JOB, encoding="utf-8")
        steps = [f"Put an extract of your demand in {self.folder / EXTRACTS}."] * (not extracts_in(self.folder))
        steps += [f"Open {job}, and name the columns of your series.", "Run this command again."]
        return "\n".join(
            [
                f"There was no job, so hts wrote {job} to start from. Next:",
                *(f"{n}. {step}" for n, step in enumerate(steps, start=1)),
            ]
        )

    def inputs(self, job: Mapping[str, Any]) -> dict[str, Any]:
        """All that a week is made from: the options, the digest of each file, and the version of hts."""
        named = {name: value for name, value in job.items() if isinstance(value, Path)}
        # `book.xlsx#Sheet` names a part of a file.
        paths = [
            path if path.exists() else path.with_name(path.name.rpartition("#")[0] or "#") for path in named.values()
        ]
        files = [each for path in (*extracts_in(self.folder), *paths) for each in (path, *sorted(path.rglob("[!.]*")))]
        options = {**job, **{name: self._relative(path) for name, path in named.items()}}
        return {
            "version": versions()["hts-ems"],
            "options": json.loads(json.dumps(options, default=str)),
            "files": {self._relative(path): _digest_of_input(path) for path in files if _is_data(path)},
        }

    def is_made_up(self, inputs: Mapping[str, Any] | None = None) -> bool:
        """Whether it still holds any of the demo's extracts."""
        made_up = set(self.record().get("made_up", ()))
        return bool(made_up and made_up & set((inputs or self.inputs({}))["files"].values()))

    def up_to_date(self, inputs: dict[str, Any], replay: bool) -> StoredWeek | None:
        """The week that these `inputs` made, if running it again would add nothing."""
        weeks = self.weeks()
        week = next((each for each in weeks if each.record["inputs"] == inputs), None)
        if week is None or not week.is_whole():
            return None
        if any(each.ends < week.ends and each.folder.name not in week.record["earlier"] for each in weeks):
            return None
        return week if (replay and weeks[0].ends > week.ends) or self._is_in_latest(week) else None

    def _is_in_latest(self, week: StoredWeek) -> bool:
        """A table that the planner has edited counts as there."""
        paths = [self.folder / LATEST / name for name in week.record["latest"]]
        if not paths or not all(path.is_file() for path in paths):
            return False
        ours = self.written_to_latest()
        with suppress(PermissionError):  # Windows locks a file that is open.
            return not ({(path.name, digest(path)) for path in paths} - week.record["latest"].items()) & ours
        return True

    def _relative(self, path: Path) -> str:
        return (path.relative_to(self.folder) if path.is_relative_to(self.folder) else path).as_posix()


def _is_data(path: Path) -> bool:
    return path.is_file() and not path.name.startswith(LITTER)


def _digest_of_input(path: Path) -> str:
    try:
        return digest(path)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Close it if it is open.") from None


def write_json(record: Mapping[str, Any], path: Path) -> None:
    path.write_text(json.dumps(record, indent=2, ensure_ascii=False) + "\n", encoding="utf-8")
