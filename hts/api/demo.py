"""A real forecast of made-up data."""

from dataclasses import replace
from hashlib import sha256
from importlib import import_module
from pathlib import Path
from typing import Any

from hts.api.crews import Crews, crews
from hts.api.forecast import Forecast, forecast
from hts.api.reading import read
from hts.api.week import Week, week
from hts.demo import Demo, weekly
from hts.errors import InputError
from hts.execution.progress import Progress
from hts.options.service import EXTRACTS, JOB_FILE
from hts.output.service.folder import SERVICE, Service, write_json


def demo(name: str, seed: int, progress: Progress) -> Forecast:
    """Forecast a made-up service with its shipped job. The inputs are kept with the run, under `input/`."""
    made: Demo = import_module(f"hts.demo.{name}").make(seed)
    demand = replace(read(made.demand, config=name, **made.reading), name=made.name)
    options: dict[str, Any] = made.files | made.options
    command, kind = (crews, Crews) if name == "crews" else (forecast, Forecast)
    run = command(demand, progress=progress, seed=seed, **options)._run
    run.record["made_up"] = True
    run.record["notes"].insert(0, f"These data are made up, from seed {seed}. They describe no real service.")
    run.tables.update({f"input/{role}.csv": frame for role, frame in {"demand": made.demand, **made.files}.items()})
    return kind(run)


def demo_week(folder: Path, seed: int, progress: Progress) -> Week:
    """Run a made-up service for three weeks, in a folder that is new or empty, or that holds this same demo."""
    service, extracts = Service(folder := Path(folder)), weekly.extracts(seed)
    texts = {name: rows.to_csv(index=False, lineterminator="\n").encode() for name, rows in extracts.items()}
    digests = [sha256(text).hexdigest() for text in texts.values()]
    if service.record().get("made_up") != digests:
        held = [path for path in (*folder.glob("[!.]*"), *folder.glob(f"{EXTRACTS}/[!.]*")) if path.name != EXTRACTS]
        if held or folder.is_file():
            raise InputError(f"{folder} is in use, and the demo needs a new or empty folder. Name another with --out.")
        (folder / EXTRACTS).mkdir(parents=True, exist_ok=True)
        write_json(service.record() | {"made_up": digests}, folder / SERVICE)
    if not (folder / JOB_FILE).exists():
        (folder / JOB_FILE).write_text(weekly.JOB, encoding="utf-8")
    for name, text in texts.items():
        if not (path := folder / EXTRACTS / name).exists():
            path.write_bytes(text)
            week(folder, progress=progress)
    return week(folder, progress=progress)


def compile_kernels() -> None:
    """Those that a week needs, by a small forecast that is thrown away. Later runs load them from the cache."""
    demand = read(next(iter(weekly.extracts(0).values())), structure="control/health_board", since="2023-06-01")
    forecast(demand, horizon=7, paths=50, holidays="GB-WLS", jobs=1)
