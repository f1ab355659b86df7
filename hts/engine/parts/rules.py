"""A planner's scenarios and overrides, as each part is to apply them."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from hts.data.overrides import Overrides
from hts.data.scenarios import Scenario
from hts.engine.parts.part import Part
from hts.engine.parts.partition import Partition
from hts.errors import InputError

_LEAST_SIZE = 1e-9
"""Series that all expect nothing share an addition equally."""


@dataclass(frozen=True, eq=False)
class SharedScenario:
    scenario: Scenario
    shares: dict[int, np.ndarray]
    """For each rule that adds to a series which crosses parts, by its position: (parts,) their shares of that."""

    @classmethod
    def of(cls, scenario: Scenario, partition: Partition, sizes: np.ndarray, means: np.ndarray) -> "SharedScenario":
        """A bottom series is taken to have its recent share, by `sizes`, of its part's (horizon, parts) `means`."""
        whole, part, rules, shares = partition.whole, partition.part, scenario.rules, {}
        series, percent = rules["series"].to_numpy(), rules["percent"].fillna(0).to_numpy()
        is_shared = rules["add"].notna().to_numpy() & partition.crosses[series]
        within_part = sizes / np.maximum(np.bincount(part, sizes), _LEAST_SIZE)[part]
        for step, positions in scenario.on_paths.items():
            if not is_shared[positions].any():
                continue
            expected = within_part * np.abs(means[step])[part]
            for at in positions:
                expected[whole.members(series[at])] *= 1 + percent[at] / 100
            for at in positions[is_shared[positions]]:
                rows = whole.members(series[at])
                by_part = np.bincount(part[rows], expected[rows] + _LEAST_SIZE, partition.count)
                shares[at] = by_part / by_part.sum()
        return cls(scenario, shares)

    def of_part(self, part: Part) -> Scenario:
        add = self.scenario.rules["add"].to_numpy(float, copy=True)
        add[list(self.shares)] *= [each[part.number] for each in self.shares.values()]
        return replace(self.scenario, rules=_within(self.scenario.rules.assign(add=add), part))


def temperatures_of_parts(scenario: Scenario, partition: Partition) -> Scenario:
    """Its temperatures alone, as rules on the top's series. Each must hold for whole parts."""
    rules, sizes, named = scenario.temperatures, np.bincount(partition.part), {0: np.zeros(1, int)}
    for row, series in rules.loc[rules["series"] > 0, ["row", "series"]].drop_duplicates("series").to_numpy():
        parts, held = np.unique(partition.part[partition.whole.members(series)], return_counts=True)
        if (held < sizes[parts]).any():
            raise InputError(
                f"{row}: {partition.whole.describe(series)} is only some of a part, so it cannot have a temperature "
                f"of its own with --split-by {partition.key}. Name whole parts, or split by the key that it names."
            )
        named[series] = partition.top.bottom.rows.start + parts if len(parts) < partition.count else named[0]
    in_top = rules.assign(series=rules["series"].map(named)).explode("series").astype({"series": int})
    return replace(scenario, rules=in_top)


def require_within_parts(overrides: Overrides, partition: Partition) -> None:
    """To hold a parent while its children move, parts would have to talk to one another."""
    if len(crossing := overrides.rules[partition.crosses[overrides.rules["series"]]]):
        row, series = crossing[["row", "series"]].iloc[0]
        raise InputError(
            f"{row}: {partition.whole.describe(series)} lies in several parts, so it cannot be overridden with "
            f"--split-by {partition.key}. Name a {partition.key} in that row, or move it to a --scenario."
        )


def overrides_of_part(overrides: Overrides, part: Part) -> Overrides:
    return replace(overrides, rules=_within(overrides.rules, part))


def _within(rules: pd.DataFrame, part: Part) -> pd.DataFrame:
    """Those on the part's series, by its own numbers."""
    own = rules[rules["series"].isin(part.series)]
    return own.assign(series=part.series.searchsorted(own["series"]))
