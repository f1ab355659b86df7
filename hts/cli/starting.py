"""The start of a command that computes: the engine is loaded on one core while the data are read on another."""

from concurrent.futures import ThreadPoolExecutor
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

import hts
from hts.cli.flags import read_data
from hts.kernel_cache import set_up_numba

if TYPE_CHECKING:
    from hts.data.demand import Demand


def compute(
    command: str, data: list[Path], config: str | None, options: dict[str, Any], out: Path, **more: Any
) -> tuple["Demand", Any]:
    """The demand, and the result. An `out` that could not be written is refused before any work is spent on it."""
    # What both threads need is imported first, since two that entered one package could each see half of it.
    import_module("hts.api.reading")
    from hts.cli.terminal import progress_bars
    from hts.output.folder import folder_for, require_replaceable

    with ThreadPoolExecutor(1) as thread:
        loading = thread.submit(_load_engine, command, options.get("jobs") != 1 and not options.get("scheduler"))
        require_replaceable(out)
        demand = read_data(data, config, options)
        if (dated := folder_for(out, demand.freq.write(demand.dates[-1]))) != out:
            require_replaceable(dated)
        loading.result()
    with progress_bars() as progress:
        return demand, getattr(hts, command)(demand, progress=progress, **options, **more)


def _load_engine(command: str, on_several_cores: bool) -> None:
    import_module(f"hts.api.{command}")
    if on_several_cores and command != "monitor":
        import_module("hts.api.compiling").compile_beside()
    set_up_numba()
