"""What makes two runs the same job, so that one may take up the other's finished folds or parts."""

import hashlib
import inspect
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryFile

import cloudpickle
import joblib
import numpy as np

from hts.data.demand import Demand
from hts.data.mapped import row_blocks
from hts.engine.plan import Plan
from hts.execution.build import build
from hts.execution.checkpoints import Checkpoints
from hts.options.requests import EngineRequest

_PLACEMENT = ("jobs", "scheduler", "worker_wait")
"""The only options that cannot change a result."""


def fingerprint(demand: Demand, request: EngineRequest, sources: Mapping[str, str], plan: Plan, more: object) -> str:
    """Of every option, the inputs' contents and the code, so that no new option can be forgotten."""
    settings = request.settings() | plan.settings() | dict.fromkeys(_PLACEMENT)
    # A `Demand` may have been changed since it was read.
    values = hashlib.sha1(usedforsecurity=False)
    for _, block in row_blocks(demand.values):
        values.update(np.ascontiguousarray(block).data)
    parts = (
        repr((demand.settings, settings, demand.sources, sources, build(), demand.freq, demand.signed)),
        values.digest(),
        demand.dates.asi8,
        [
            (name, column.array.codes, "\n".join(column.array.categories))
            for name, column in demand.hierarchy.keys.items()
        ],
        [_identity(each) for each in (*plan.models, *plan.reconcilers)],
        more,
    )
    return joblib.hash([joblib.hash(part) for part in parts], hash_name="sha1")


def parts_store(folder: Path | None, job: Callable[[], str]) -> tuple[Checkpoints, list[str]]:
    """In the `folder`, under the `job`'s fingerprint; or else among the temporary files. And notes."""
    if folder is None:
        return Checkpoints.temporary(), []
    try:
        folder.mkdir(parents=True, exist_ok=True)
        TemporaryFile(dir=folder).close()
        with suppress(OSError):
            folder.rmdir()  # A job that is refused leaves nothing behind.
    except OSError as error:
        return Checkpoints.temporary(), [
            f"Finished parts could not be kept in {folder} for resuming: {error.strerror}."
        ]
    return Checkpoints(folder, job(), "part"), []


def _identity(plug_in: object) -> tuple[bytes, str]:
    """A user's own model is known by its settings and its module's source, not by its name alone."""
    source = ""
    # A class from a script or a notebook is pickled with its code.
    if (module := inspect.getmodule(plug_in)) and module.__name__ != "__main__":
        with suppress(OSError, TypeError):
            source = inspect.getsource(module)
    return cloudpickle.dumps(plug_in), source
