"""What a planner knows and the models do not: a value or a percentage change for a series and date."""

from dataclasses import dataclass

import pandas as pd


@dataclass(frozen=True, eq=False)
class Overrides:
    name: str
    sources: dict[str, str]
    notes: tuple[str, ...]
    rules: pd.DataFrame
    """One row for each series and step: its `row` in the file, `series`, `step`, `note`, and `value` or `percent`."""
