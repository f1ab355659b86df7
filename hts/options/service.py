"""Where a service folder keeps its job and its extracts, and what that job implies."""

from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from hts.options.reading import ReadOptions

JOB_FILE, EXTRACTS = "service.toml", "extracts"
LITTER = (".DS_Store", "Thumbs.db", "desktop.ini", "~$", ".~lock.")
"""What file browsers leave, and spreadsheets while a file is open."""
_UNFINISHED = (".crdownload", ".download", ".filepart", ".part", ".partial", ".tmp")

FIRST_JOB = """\
# The job of this service. `hts week` reads it every time. Take the # from a line to use it.
# Any flag of `hts forecast`, `hts crews` or `hts monitor` can be a line here. Files are found from this folder.

# The columns that name your series: / nests and * crosses, as in "region/site*priority". Empty is the total alone.
structure = ""

# If each row is one incident, and not a count:
# count_rows = true

# Public holidays, by the ISO code of your country or region:
# holidays = "GB-WLS"

# How far ahead to forecast:
# horizon = "12w"

# For crews, which need data with times of day: the mean minutes of a job, and the shifts that are worked.
# job_minutes = 75
# shifts = "shifts.csv"
"""


def job_file_in(source: Any) -> Path | None:
    """The job file, if `source` names a service folder."""
    if not isinstance(source, str | PathLike) or not Path(source).is_dir():
        return None
    return path if (path := Path(source) / JOB_FILE).is_file() else None


def extracts_in(folder: Path) -> list[Path]:
    """Each file is one extract, and so is each folder. A download that is still on its way is not one yet."""
    found = sorted((folder / EXTRACTS).glob("[!.]*"))
    return [path for path in found if not path.name.startswith(LITTER) and path.suffix.lower() not in _UNFINISHED]


def has_job_times(job: Mapping[str, Any]) -> bool:
    return job.get("job_minutes") is not None or bool(job.get("job_columns"))


def with_implied_hours(options: ReadOptions, job: Mapping[str, Any]) -> ReadOptions:
    return replace(options, freq="hour") if has_job_times(job) and options.freq is None else options
