"""Made-up services. Each module has `make(seed) -> Demo`, and a job of the same name in `hierarchies/`."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd


@dataclass(frozen=True, eq=False)
class Demo:
    name: str
    """What is counted."""
    demand: pd.DataFrame
    files: dict[str, pd.DataFrame] = field(default_factory=dict)
    """Other inputs, by the option that takes each."""
    reading: dict[str, Any] = field(default_factory=dict)
    """Reading options beyond the job's."""
    options: dict[str, Any] = field(default_factory=dict)
    """Forecast options beyond the job's."""
