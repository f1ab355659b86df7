"""The peers' forecasts, kept outside the repository so that a trial runs only our own models."""

import hashlib
import inspect
import os
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.league.entrants import Entrant
from benchmarks.league.services import Service

FOLDER = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "hts-league"


def cached(entrant: Entrant, service: Service, window: pd.DataFrame) -> np.ndarray:
    """A forecast is made again when its data or its entrant's code change."""
    inputs = inspect.getsource(entrant) + service.holidays + window.sum(axis=1).to_csv()
    path = FOLDER / f"{hashlib.sha256(inputs.encode()).hexdigest()[:24]}.npy"
    if not path.exists():
        FOLDER.mkdir(parents=True, exist_ok=True)
        np.save(path, entrant(service, window))
    return np.load(path)
