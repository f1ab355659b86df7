"""What screening alters in untouched data, when it is run every week on the history so far."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import hts
from benchmarks import datasets, waves
from benchmarks.printing import show
from hts.data.demand import Demand
from hts.data.gaps import fill_gaps
from hts.screening.finding import KEPT, Finding
from hts.screening.lifespans import find_lifespans
from hts.screening.screen import screen

_LATE = 1.25
"""Records were late if they were later revised to this many times as much."""


@dataclass(frozen=True, eq=False)
class Service:
    histories: list[Demand]
    """One for each origin."""
    final: Demand


def weekly(whole: Demand, first: int, longest: int) -> Service:
    """Origins a week apart from period `first`, each with a history of at most `longest` periods."""
    stops = range(first, len(whole.dates) + 1, max(round(7 / whole.freq.days), 1))
    known = [stop for stop in stops if not np.isnan(whole.values[:, stop - 1]).all()]
    return Service([whole.part(slice(max(stop - longest, 0), stop)) for stop in known], whole)


def taiwan(folder: Path) -> Iterator[Service]:
    yield weekly(hts.read(folder / "services/taiwan_ili_ed_weekly.csv.gz", structure="county"), 26, 260)


def japan(folder: Path) -> Iterator[Service]:
    yield weekly(hts.read(folder / "services/japan_heatstroke_daily.csv.gz", structure="prefecture"), 35, 1825)


def flusight(folder: Path) -> Iterator[Service]:
    """As the data stood at the contest's origins, and by the final values for the weeks that have no vintage."""
    vintages, rows = (
        pd.read_csv(folder / f"flusight/{name}.csv.gz", dtype={"location": str}).query("location != 'US'")
        for name in ("vintages", "final")
    )

    def read(rows: pd.DataFrame) -> Demand:
        return hts.read(rows[["location", "date", "value"]], structure="location", value="value")

    final = read(rows)
    as_it_stood = [read(vintage) for _, vintage in vintages.groupby("origin")]
    by_end = {each.dates[-1]: each for each in [*weekly(final, 26, 260).histories, *as_it_stood]}
    yield Service(list(by_end.values()), final)


def made_up(counts: Callable[[np.random.Generator], np.ndarray], folder: Path) -> Iterator[Service]:
    for seed in range(2):
        yield weekly(hts.read(waves.as_rows(counts(np.random.default_rng(seed))), structure="site"), 35, 1825)


SERVICES: dict[str, Callable[[Path], Iterator[Service]]] = {
    "Taiwan by county": taiwan,
    "Japan": japan,
    "FluSight": flusight,
    "Made-up bursty waves": partial(made_up, waves.admissions),
    "Made-up occupied beds": partial(made_up, waves.occupied_beds),
}


def alterations(service: Service) -> pd.DataFrame:
    """Each once, however many origins make it. A series that is forecast as zero counts if it comes back."""
    final, rows = service.final, []
    for demand in service.histories:
        screened, hierarchy = screen(demand, np.zeros(len(demand.dates), bool)), demand.hierarchy
        for each in screened.findings:
            if each.action != KEPT and each.problem != "no rows":
                revised = _revised(each, demand, final)
                rows.append((each.problem, each.series, each.first, each.last, each.recorded, each.expected, revised))
        values = hierarchy.aggregate(fill_gaps(screened.values, demand.freq))
        returns = np.nansum(final.values[:, final.dates > demand.dates[-1]], axis=1) > 0
        for row in np.flatnonzero(find_lifespans(values, hierarchy, demand.freq, demand.is_counts()).closed & returns):
            series = hierarchy.bottom.rows.start + row
            stopped = demand.dates[np.flatnonzero(values[series]).max(initial=0)]
            rows.append(("forecast as zero", series, stopped, demand.dates[-1], 0, np.nan, 0))
    table = pd.DataFrame(rows, columns=["problem", "series", "date", "end", "recorded", "expected", "final"])
    table = table.sort_values(["series", "date"], kind="stable")
    reached = table.groupby("series")["end"].transform(lambda ends: ends.cummax().shift())
    table = table[~(table["date"] <= reached)]
    return table.assign(false=table["final"] <= _LATE * table["recorded"])


def _revised(finding: Finding, demand: Demand, final: Demand) -> float:
    """What its span holds in the final data."""
    members = demand.hierarchy.summing[[finding.series]].indices
    return float(np.nansum(final.values[members, final.dates.slice_indexer(finding.first, finding.last)]))


def series_years(service: Service) -> float:
    """Of the bottom series' known values, to the last origin."""
    final = service.final
    return np.isfinite(final.values[:, final.dates <= service.histories[-1].dates[-1]]).sum() / final.freq.per_year


def false_alterations(folder: Path) -> None:
    rows = {}
    for name, services in SERVICES.items():
        made = [(alterations(service), series_years(service)) for service in services(folder)]
        false = sum(table["false"].sum() for table, _ in made)
        rows[name] = {"series-years": sum(years for _, years in made), "false": false}
        if name == "FluSight":
            show("FluSight's alterations, beside the final values", made[0][0].set_index("problem"))
    summary = pd.DataFrame(rows).T
    summary.loc["All"] = summary.sum()
    show("False alterations", summary.assign(**{"per 1,000": 1000 * summary["false"] / summary["series-years"]}))


if __name__ == "__main__":
    false_alterations(datasets.arguments(__doc__).data)
