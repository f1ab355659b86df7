"""Named what-ifs, which stand beside the plain forecast and leave it as it is."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd


@dataclass(frozen=True, eq=False)
class Scenario:
    name: str
    rules: pd.DataFrame
    """One row for each series and step: its `row` in the file, `series`, `step`, `note`, any `job_minutes`, and
    at most one of `percent`, `add` and `temperature`."""

    @cached_property
    def on_paths(self) -> dict[int, np.ndarray]:
        """By step, the positions of the rules that change its paths."""
        steps = self.rules["step"].where(self.rules[["percent", "add"]].notna().any(axis=1))
        return {int(step): rows for step, rows in steps.groupby(steps.to_numpy()).indices.items()}

    @property
    def temperatures(self) -> pd.DataFrame:
        return self.rules[self.rules["temperature"].notna()]


@dataclass(frozen=True, eq=False)
class Scenarios:
    each: tuple[Scenario, ...] = ()
    sources: tuple[tuple[str, str], ...] = ()
    notes: tuple[str, ...] = ()
