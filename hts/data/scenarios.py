"""Named what-ifs, which stand beside the plain forecast and leave it as it is."""

from dataclasses import dataclass

import pandas as pd


@dataclass(frozen=True, eq=False)
class Scenario:
    name: str
    rules: pd.DataFrame
    """One row for each series and step: its `row` in the file, `series`, `step`, `note`, and one of `percent`,
    `add` and `temperature`."""

    @property
    def temperatures(self) -> pd.DataFrame:
        return self.rules[self.rules["temperature"].notna()]


@dataclass(frozen=True, eq=False)
class Scenarios:
    each: tuple[Scenario, ...] = ()
    sources: tuple[tuple[str, str], ...] = ()
    notes: tuple[str, ...] = ()
