"""The run folder, which appears whole or not at all and never replaces what `hts` did not write."""

import hashlib
import json
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from hts.data.frequency import HOURS
from hts.errors import InputError
from hts.jobs.key_names import key_headings
from hts.jobs.run import FORMAT_VERSION, Run
from hts.jobs.shelf import Shelf
from hts.options.service import LITTER
from hts.output.by_day import by_day
from hts.output.documents import REPORT, write_documents
from hts.output.parts import FORMAT_WITH_PARTS, files_by_table, in_parts, stored_as
from hts.output.report import draw_report
from hts.output.swapping import is_scratch, keep_beside, recover, scratch_for, stays_put, swap
from hts.output.tables import load_table, write_parts, write_table
from hts.output.wording import without_offsets

RECORD = "run.json"
_WRITERS = 3
_BY_PERIOD = (
    "forecasts.csv",
    "capacity.csv",
    "paths.parquet",
    "errors.parquet",
    "crews.csv",
    "waits.csv",
    "shortfalls.csv",
    "replay.csv",
    "data_problems.csv",
    "alarms.csv",
)


def require_replaceable(out: Path) -> None:
    """`out` must be new, empty, or an earlier run exactly as it was written."""
    recover(out.resolve())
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
        if path.is_dir() or path.name.startswith(LITTER) or is_scratch(name):
            continue
        if name not in written or not path.is_file() or _was_edited(path, written[name]):
            cause = "was changed after hts wrote it" if name in written else "hts did not write"
            raise InputError(f"--out {out} holds {name}, which {cause}. Move it, or choose another folder.")


def _was_edited(path: Path, written: str) -> bool:
    try:
        return digest(path) != written
    except PermissionError:
        return False  # Windows locks an open file. If it is still open at the end, it will not be replaced.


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
        f"This run replaced the {earlier['kind']} in {out}, whose data ended on {without_offsets(end)}. "
        "To keep a run for each origin, use --out 'runs/{origin}'."
    )


def write_run(run: Run, out: Path) -> Path:
    """Write to a replaceable `out`. Gives where the run is: beside `out`, if what is there is in use."""
    target = out.resolve()
    with ExitStack() as stack:
        try:
            scratch = stack.enter_context(scratch_for(target, inside=stays_put(target)))
        except OSError as error:
            raise InputError(f"--out {out} cannot be written: {error.strerror}. Choose another folder.") from None
        try:
            write_files(run, scratch / "new")
        except OSError as error:
            reason = error.strerror or error
            raise OSError(
                f"The run could not be written to {out}: {reason}. Any earlier run there is unchanged."
            ) from error
        try:
            swap(scratch, target)
        except OSError:
            return keep_beside(scratch, target)
    return out


def write_files(run: Run, folder: Path, documents: bool = True) -> None:
    """Into a new `folder`. Without its `documents`, a run is as whole: `hts report` draws its page from the rest."""
    folder.mkdir()
    record, hourly = run.record, run.record["data"].get("freq") in HOURS
    if any(in_parts(record, name) for name in ("forecasts.csv", *run.tables)):
        record = record | {"format_version": FORMAT_WITH_PARTS}
    of_shelf = _write_shelf(run.shelf, record, folder) if run.shelf else {}
    # Formatting, compression and hashing run outside the GIL. The longest tasks start first.
    with ThreadPoolExecutor(_WRITERS) as pool:
        tasks: dict[str, Future[str | None]] = {}
        drawn = [pool.submit(write_documents, by_day(run), folder)] if documents else []
        for name, table in sorted(run.tables.items(), key=lambda each: -each[1].size):
            write = write_parts if in_parts(record, name) else write_table
            stored = stored_as(record, name)
            tasks[stored] = pool.submit(write, table, folder / stored, hourly and name in _BY_PERIOD)
        for task in drawn:
            task.result()
        known = {name: task.result() for name, task in tasks.items()} | of_shelf
        names = [path.relative_to(folder).as_posix() for path in sorted(folder.rglob("*")) if path.is_file()]
        files = dict(zip(names, pool.map(lambda name: known.get(name) or digest(folder / name), names), strict=True))
    write_record(record | {"files": files}, folder)


def _write_shelf(shelf: Shelf, record: dict[str, Any], folder: Path) -> dict[str, str | None]:
    """Gives the digests that are known, by file."""
    from hts.output.shelved import workers_of, write_shelved

    digests, hourly = {}, record["data"]["freq"] in HOURS
    with workers_of(record["settings"]) as executor:
        for name in shelf.holders:
            stored = stored_as(record, name)
            digests[stored] = write_shelved(executor, shelf, name, folder / stored, hourly and name in _BY_PERIOD)
    return digests


def report_of(folder: Path) -> str:
    """The page of a stored run, whether or not the folder holds it. Nothing is written."""
    run = load_run(folder)
    if run.record["kind"] == "reconcile":
        raise InputError("A reconcile run has no report. Its results are its CSV files.")
    return draw_report(by_day(run))


def redraw_report(folder: Path) -> Path:
    """Draw the report again from the stored tables, in place of the one that `hts` wrote."""
    page, record, report = report_of(folder), read_record(folder), folder / REPORT
    if report.exists() and digest(report) != record["files"].get(REPORT):
        raise InputError(f"{report} was changed after hts wrote it. Move or delete it, and run this again.")
    with scratch_for(folder.resolve(), inside=True) as scratch:
        (scratch / REPORT).write_text(page, encoding="utf-8")
        write_record(record | {"files": record["files"] | {REPORT: digest(scratch / REPORT)}}, scratch)
        # A run without its report is whole enough, but one whose report and record disagree looks edited.
        report.unlink(missing_ok=True)
        for each in (RECORD, REPORT):
            (scratch / each).replace(folder / each)
    return report


def _is_shown(name: str) -> bool:
    return (name.endswith(".csv") and "/" not in name) or name.startswith("report/")


def load_run(folder: Path, wanted: Callable[[str], bool] = _is_shown) -> Run:
    """A stored run with the `wanted` tables: by default, not its paths, errors and inputs, which may be large."""
    record = read_record(folder)
    labels = ["level", "model", "method", "scenario", "component", "shift", "start", "when"]
    tables = {}
    for name, files in files_by_table(record["files"]).items():
        if wanted(name):
            if lost := [each for each in files if not (folder / each).is_file()]:
                raise InputError(f"The run in {folder} has lost {lost[0]}. Restore it, or run the job again.")
            texts = ["before", "after"] if name == "differences.csv" else [*labels, *key_headings(record, name)]
            tables[name] = load_table([folder / each for each in files], texts, record["data"].get("timezone"))
    return Run(record, tables)


def read_record(folder: Path) -> dict[str, Any]:
    try:
        record = json.loads((folder / RECORD).read_text(encoding="utf-8"))
        version, _ = int(record["format_version"]), dict(record["files"])
    except (OSError, ValueError, KeyError, TypeError):
        raise InputError(f"{folder} is not a run folder: it has no {RECORD} written by hts.") from None
    if version > max(FORMAT_VERSION, FORMAT_WITH_PARTS):
        raise InputError(f"The run in {folder} has format {version}, from a newer hts. Upgrade hts to open it.")
    return record


def write_record(record: dict[str, Any], folder: Path) -> None:
    (folder / RECORD).write_text(json.dumps(record, indent=2, ensure_ascii=False) + "\n", encoding="utf-8")


def digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
