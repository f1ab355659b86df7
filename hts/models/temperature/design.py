"""One hospital's regression: terms that vary by day, crossed with terms that tell its groups apart."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from hts.models.design import independent_columns
from hts.structure import Hierarchy
from hts.structure.demography import demographic_columns

MINIMUM = "tmin_last_week"


def hospitals(hierarchy: Hierarchy) -> list[np.ndarray]:
    """The bottom series of each joint fit: those that differ only in sex and age."""
    others = [column for column in hierarchy.columns if column not in demographic_columns(hierarchy.columns)]
    if not others:
        return [np.arange(hierarchy.bottom.size)]
    return list(hierarchy.bottom_keys.groupby(others, observed=True).indices.values())


@dataclass(frozen=True, eq=False)
class Design:
    """Term j for group g on day t is `groups[g, j] · daily[g, feature[j], t]`."""

    names: list[str]
    feature: np.ndarray
    """(terms,) which daily feature each term multiplies."""
    groups: np.ndarray
    """(groups, terms)"""

    @classmethod
    def of_the_paper(cls, sex: np.ndarray, age: np.ndarray, features: list[str], used: list[str]) -> "Design":
        """`sex` and `age` label each group; the first of each in sorted order is the base."""
        everyone = np.ones(len(sex))
        sexes = {str(label): sex == label for label in np.unique(sex)[1:]}
        ages = {str(label): age == label for label in np.unique(age)[1:]}
        terms = [("intercept", "intercept", everyone)]
        terms += [(label, "intercept", member) for label, member in [*sexes.items(), *ages.items()]]
        terms += [(name, name, everyone) for name in used]
        terms += [(f"{s}:{a}", "intercept", sexes[s] & ages[a]) for s in sexes for a in ages]
        terms += [(f"{a}:{MINIMUM}", MINIMUM, member) for a, member in ages.items()]
        names, daily, groups = zip(*terms, strict=True)
        return cls(list(names), pd.Index(features).get_indexer(daily), np.column_stack(groups).astype(float))

    def matrix(self, daily: np.ndarray) -> np.ndarray:
        """(groups, features, time) to (groups, time, terms)."""
        return daily[:, self.feature].mT * self.groups[:, None]

    def estimable(self, daily: np.ndarray, usable: np.ndarray) -> "Design":
        """Without the terms that the (groups, time) `usable` days cannot tell from earlier ones."""
        kept = independent_columns(self.matrix(daily)[usable])
        return Design(np.array(self.names)[kept].tolist(), self.feature[kept], self.groups[:, kept])

    def by_feature(self, coefficients: np.ndarray, features: int) -> np.ndarray:
        """(terms, draws) to each group's (groups, features, draws) coefficients on the daily features."""
        return (self.groups[:, None] * np.eye(features)[self.feature].T) @ coefficients
