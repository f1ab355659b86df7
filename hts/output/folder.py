"""The run folder, which appears whole or not at all and never replaces what `hts` did not write."""

import hashlib
import json
import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from hts.data.frequency import HOURS
from hts.errors import InputError
from hts.jobs.run import FORMAT_VERSION, Run
from hts.output.by_day import by_day
from hts.output.documents import REPORT, write_documents
from hts.output.report import write_report
from hts.output.tables import load_table, write_table

RECORD = "run.json"
_FILE_BROWSER_LITTER = (".DS_Store", "Thumbs.db")
_BY_PERIOD = (
    "forecasts.csv",
    "capacity.csv",
    "paths.parquet",
    "errors.parquet",
    "crews.csv",
    "waits.csv",
    "shortfalls.csv",
    "replay.csv",
)


def require_replaceable(out: Path) -> None:
    """`out` must be new, empty, or an earlier run exactly as it was written."""
    if not out.exists():
        if not (parent := next(each for each in out.absolute().parents if each.exists())).is_dir():
            raise InputError(f"--out {out} cannot be made, since {parent} is a file. Choose another folder.")
        return
    if not out.is_dir():
        raise InputError(f"--out {out} is a file. Name a new folder.")
    try:
        written = read_record(out)["files"] | {RECORD: digest(out / RECORD)}
    except InputError:
        written = {}
    for path in out.rglob("*"):
        name = path.relative_to(out).as_posix()
        if path.is_dir() or path.name in _FILE_BROWSER_LITTER:
            continue
        if name not in written or not path.is_file() or written[name] != digest(path):
            cause = "was changed after hts wrote it" if name in written else "hts did not write"
            raise InputError(f"--out {out} holds {name}, which {cause}. Move it, or choose another folder.")


def folder_for(out: str | Path, origin: str) -> Path:
    """`out` with the last date of the data in place of `{origin}`, in a form that every file system allows."""
    return Path(str(out).replace("{origin}", origin.replace(" ", "T").replace(":", "")))


def replacement_note(out: Path, record: dict[str, Any]) -> str | None:
    """What to say if `out` holds a run from another origin, which could not be reviewed once it is gone."""
    if not (out / RECORD).is_file():
        return None
    earlier = read_record(out)
    if (end := earlier["data"]["end"]) == record["data"]["end"]:
        return None
    return (
        f"This run replaced the {earlier['kind']} in {out}, whose data ended on {end}. "
        "To keep a run for each origin, use --out 'runs/{origin}'."
    )


def write_run(run: Run, out: Path) -> None:
    require_replaceable(out)
    out = out.resolve()
    try:
        out.parent.mkdir(parents=True, exist_ok=True)
        scratch = Path(tempfile.mkdtemp(prefix=f".{out.name}.", dir=out.parent))
    except OSError as error:
        raise InputError(f"--out {out} cannot be written: {error.strerror}. Choose another folder.") from None
    new, old = scratch / "new", scratch / "old"
    try:
        new.mkdir()
        for name, table in run.tables.items():
            write_table(table, new / name, timed=name in _BY_PERIOD and run.record["data"].get("freq") in HOURS)
        write_documents(by_day(run), new)
        files = {path.relative_to(new).as_posix(): digest(path) for path in sorted(new.rglob("*")) if path.is_file()}
        write_record(run.record | {"files": files}, new)
        if out.exists():
            out.rename(old)
        new.rename(out)
    finally:
        if old.exists() and not out.exists():
            old.rename(out)
        shutil.rmtree(scratch, ignore_errors=True)


def redraw_report(folder: Path) -> Path:
    """Draw the report again from the stored tables, in place of the one that `hts` wrote."""
    run, report = load_run(folder), folder / REPORT
    if REPORT not in run.record["files"]:
        raise InputError(f"A {run.record['kind']} run has no report. Its results are its CSV files.")
    if report.exists() and digest(report) != run.record["files"][REPORT]:
        raise InputError(f"{report} was changed after hts wrote it. Move or delete it, and run this again.")
    with tempfile.TemporaryDirectory(dir=folder) as name:
        scratch = Path(name)
        write_report(by_day(run), scratch / REPORT)
        write_record(run.record | {"files": run.record["files"] | {REPORT: digest(scratch / REPORT)}}, scratch)
        for each in (REPORT, RECORD):
            (scratch / each).replace(folder / each)
    return report


def _is_shown(name: str) -> bool:
    return (name.endswith(".csv") and "/" not in name) or name.startswith("report/")


def load_run(folder: Path, wanted: Callable[[str], bool] = _is_shown) -> Run:
    """A stored run with the `wanted` tables: by default, not its paths, errors and inputs, which may be large."""
    record = read_record(folder)
    labels = ["level", "model", "method", "scenario", "component", "shift", "start", *record["data"]["keys"]]
    tables = {}
    for name in record["files"]:
        if name.endswith((".csv", ".parquet")) and wanted(name):
            if not (folder / name).is_file():
                raise InputError(f"The run in {folder} has lost {name}. Restore it, or run the job again.")
            tables[name] = load_table(folder / name, labels, record["data"].get("timezone"))
    return Run(record, tables)


def read_record(folder: Path) -> dict[str, Any]:
    try:
        record = json.loads((folder / RECORD).read_text(encoding="utf-8"))
        version, _ = int(record["format_version"]), dict(record["files"])
    except (OSError, ValueError, KeyError, TypeError):
        raise InputError(f"{folder} is not a run folder: it has no {RECORD} written by hts.") from None
    if version > FORMAT_VERSION:
        raise InputError(f"The run in {folder} has format {version}, from a newer hts. Upgrade hts to open it.")
    return record


def write_record(record: dict[str, Any], folder: Path) -> None:
    (folder / RECORD).write_text(json.dumps(record, indent=2, ensure_ascii=False) + "\n", encoding="utf-8")


def digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
