"""The candidates that are known at the origin, and the order in which clinics must be forecast."""

from graphlib import CycleError, TopologicalSorter

import numpy as np

from hts.errors import InputError, unknown_name
from hts.models.history import History

_LEAST_ROWS = 20


class Predictors:
    """Columns over the aligned training periods that have a year before them, then over the horizon."""

    def __init__(self, history: History, order: np.ndarray) -> None:
        year = round(364 / history.freq.days)
        self.has_last_year = history.horizon <= year <= len(order) - _LEAST_ROWS
        places = np.append(order, history.periods + np.arange(history.horizon))
        self.now, self.then = (places[year:], places[:-year]) if self.has_last_year else (places, places)
        self.past, self.values = self.now[: -history.horizon], history.values

        self.staffing: dict[str, np.ndarray] = {}
        if (known := history.covariates) is not None:
            serves = history.hierarchy.aggregate(np.eye(len(known.values), dtype=np.float32)[known.site]) > 0
            self.staffing = {name: serves @ known.values[:, at] for at, name in enumerate(known.names)}

        self.shared = {"intercept": np.ones(len(self.now))}
        for name, column in history.calendar.items():
            if name == "public_holiday":
                for when, lag in (("before holiday", -1), ("holiday", 0), ("after holiday", 1)):
                    self.shared[when] = (history.shifted(name, lag) > 0).astype(float)[self.now]
            elif name not in ("christmas_day", "new_years_day"):
                self.shared[str(name)] = column.to_numpy(float)[self.now]

    def of(self, series: int) -> dict[str, np.ndarray]:
        columns = dict(self.shared)
        for whose, row in {"own": series, "aggregate": 0}.items():
            if self.has_last_year:
                columns[f"{whose} demand a year before"] = self.values[row, self.then].astype(float)
            for name, values in self.staffing.items():
                columns[f"{whose} {name}"] = values[row, self.now]
                if self.has_last_year:
                    columns[f"{whose} {name} a year before"] = values[row, self.then]
        return columns


def feeders(history: History) -> dict[int, dict[str, int]]:
    """For each series, in an order that can be worked through, the series whose forecasts it may use."""
    hierarchy = history.hierarchy
    graph: dict[int, dict[str, int]] = {row: {"aggregate forecast": 0} if row else {} for row in range(hierarchy.size)}
    labels = hierarchy.bottom_keys.iloc[:, -1].astype(str).tolist() if hierarchy.columns else []

    def clinic(label: object) -> int:
        if labels.count(str(label)) > 1:
            raise InputError(f"The job's [upstream] names '{label}', which is several series. Give each its own label.")
        if str(label) not in labels:
            raise unknown_name("clinic in the job's [upstream]", str(label), labels)
        return hierarchy.bottom.rows.start + labels.index(str(label))

    for name, sources in (history.settings.upstream or {}).items():
        for source in sources if isinstance(sources, list | tuple) else [sources]:
            graph[clinic(name)][f"forecast of {source}"] = clinic(source)
    try:
        order = TopologicalSorter({row: sources.values() for row, sources in graph.items()}).static_order()
        return {row: graph[row] for row in order}
    except CycleError as error:
        loop = " → ".join(labels[row - hierarchy.bottom.rows.start] for row in error.args[1])
        raise InputError(f"The job's [upstream] runs in a circle: {loop}. Keep only the stronger direction.") from None
