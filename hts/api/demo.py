"""A real forecast of made-up data."""

from dataclasses import replace
from importlib import import_module
from typing import Any

from hts.api.crews import Crews, crews
from hts.api.forecast import Forecast, forecast
from hts.api.reading import read
from hts.demo import Demo
from hts.execution.progress import Progress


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
