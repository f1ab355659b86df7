"""Put a week and its `latest/` in place together. All is written aside first, and only then swapped in."""

import os
import shutil
from collections.abc import Collection, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from itertools import count
from pathlib import Path
from typing import Any

import pandas as pd

from hts.data.frequency import HOURS
from hts.jobs.run import Run
from hts.options.service import LITTER
from hts.output.folder import digest, write_files
from hts.output.pack import write_pack
from hts.output.service.folder import LATEST, SERVICE, WEEK, WEEKS, Service, write_json
from hts.output.swapping import put_back, swap, swap_back
from hts.output.tables import write_table

_SCRATCH = ".hts-week"
_MOST_CELLS_AS_CSV = 200_000
_ALWAYS_CSV = {("forecast", "forecasts.csv"), ("crews", "crews.csv"), ("crews", "shifts.csv"), ("alarms", "alarms.csv")}


def publish(
    service: Service, record: dict[str, Any], runs: Mapping[str, Run], latest: Mapping[str, pd.DataFrame]
) -> list[str]:
    """`record` becomes `week.json`. With no `latest`, that folder is left alone. Gives notes on files that it kept."""
    scratch, own = service.folder / _SCRATCH, f"{WEEKS}/{record['name']}"
    places = [own, LATEST] if latest else [own]
    week, tables = scratch / own / "new", scratch / LATEST / "new"
    try:
        week.mkdir(parents=True)
        tables.mkdir(parents=True)
        with ThreadPoolExecutor(1) as thread:
            timed = runs["forecast"].record["data"]["freq"] in HOURS
            digests = thread.submit(_write_latest, latest, tables, timed)
            for name, run in runs.items():
                write_files(_compact(name, run), week / name, documents=False)
            write_pack(service.name, runs, record["own_notes"], week)
            files = {path.name: digest(path) for path in sorted(week.iterdir()) if path.is_file()}
            write_json(record | {"runs": list(runs), "files": files, "latest": digests.result()}, week / WEEK)

        replaced = [each.written() for each in service.weeks() if each.folder.name == record["name"]]
        notes = _carry_over(service.folder / own, week, replaced[0].items() if replaced else ())
        state = service.record()
        if latest:
            ours = service.written_to_latest()
            notes += _carry_over(service.folder / LATEST, tables, ours)
            # Both old and new, since a kill may come before the swap.
            there = {(path.name, digest(path)) for path in service.folder.glob(f"{LATEST}/*.csv") if path.is_file()}
            state |= {"latest": sorted({*(ours & there), *digests.result().items()})}
        write_json(state, scratch / SERVICE)
        _flush(scratch)
        (service.folder / WEEKS).mkdir(exist_ok=True)
        (scratch / SERVICE).replace(service.folder / SERVICE)
        _swap_all(service, places)
    except OSError as error:
        mend = " If a file there is open, close it and run this again." * isinstance(error, PermissionError)
        raise OSError(
            f"The week could not be written to {service.folder}: {error.strerror or error}. "
            f"Its earlier weeks and {LATEST}/ are unchanged.{mend}"
        ) from error
    finally:
        tidy(service)
    return notes


def tidy(service: Service) -> None:
    """Put back what a failed or killed run had moved aside, and clear its scratch away. The caller holds the lock."""
    scratch = service.folder / _SCRATCH
    for each in (*scratch.glob(f"{WEEKS}/*"), *scratch.glob(LATEST)):
        put_back(each, (service.folder / each.relative_to(scratch)).resolve())
    shutil.rmtree(scratch, ignore_errors=True)


def _swap_all(service: Service, places: list[str]) -> None:
    """The week goes first, so that `latest/` is never of a week that is not there."""
    with ExitStack() as undo:
        for place in places:
            scratch, out = service.folder / _SCRATCH / place, (service.folder / place).resolve()
            existed = out.exists()
            swap(scratch, out)
            undo.callback(swap_back, scratch, out, existed)
        undo.pop_all()


def _compact(name: str, run: Run) -> Run:
    """Large tables go in Parquet, which takes a twentieth of the room, but for those that planners open most."""
    large = [
        each
        for each, table in run.tables.items()
        if each.endswith(".csv") and table.size > _MOST_CELLS_AS_CSV and (name, each) not in _ALWAYS_CSV
    ]
    return Run(run.record | {"in_parts": large}, run.tables) if large else run


def _write_latest(tables: Mapping[str, pd.DataFrame], folder: Path, timed: bool) -> dict[str, str]:
    for name, table in tables.items():
        write_table(table, folder / name, timed)
    return {name: digest(folder / name) for name in tables}


def _carry_over(old: Path, new: Path, ours: Collection[tuple[str, str]]) -> list[str]:
    """What the planner added to a folder stays in it, and what they edited stays beside its successor."""
    notes = []
    for path in sorted(old.rglob("*")):
        target = new / (name := path.relative_to(old).as_posix())
        if path.is_dir() and not path.is_symlink():
            continue
        if path.name.startswith(LITTER) or (path.is_file() and (name, digest(path)) in ours):
            continue
        if target.exists():
            names = (f"{path.stem} (edited{f' {n}' * (n > 1)}){path.suffix}" for n in count(1))
            free = (each for each in names if not (path.with_name(each).exists() or target.with_name(each).exists()))
            target = target.with_name(next(free))
            notes.append(f"{path} was changed after hts wrote it, and is kept beside it as {target.name}.")
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy2(path, target, follow_symlinks=False)
    return notes


def _flush(folder: Path) -> None:
    """Some disks report that they are full only now. It also keeps a power cut from leaving empty files in place."""
    for path in folder.rglob("*"):
        if path.is_file() and not path.is_symlink() and os.access(path, os.W_OK):
            with path.open("rb+") as file:
                os.fsync(file.fileno())
