"""Run every kind of check over a history, each on what the earlier ones have mended."""

from dataclasses import dataclass, replace

import numpy as np

from hts.data.demand import Demand
from hts.screening.absence import find_absences, settle_absences
from hts.screening.backlog import find_backlogs
from hts.screening.dips import find_dips
from hts.screening.doubled import find_doubled
from hts.screening.finding import Finding, as_recorded
from hts.screening.impossible import find_impossible
from hts.screening.incomplete import find_incomplete
from hts.screening.outages import find_outages
from hts.screening.panel import Panel
from hts.screening.renames import find_renames
from hts.screening.repeats import find_repeats
from hts.screening.silence import find_silences

# A problem that would pass for another comes before it: a backlog starts with a silence, and ends with a huge value.
_KINDS = (
    find_repeats,
    find_renames,
    find_backlogs,
    find_impossible,
    find_doubled,
    find_incomplete,
    find_silences,
    find_dips,
)
_KINDS_WITHIN_A_DAY = (find_backlogs, find_impossible, find_doubled, find_incomplete, find_outages)
_MOST_VALUES_WITHIN_A_DAY = 4_000_000
"""Only a busy series' hours can be judged, so a large hierarchy's finer levels are left to be screened by day."""


@dataclass(frozen=True, eq=False)
class Screened:
    values: np.ndarray
    """(bottom, time), with NaN for what is unknown."""
    findings: tuple[Finding, ...] = ()
    notes: tuple[str, ...] = ()


def screen(demand: Demand, holiday: np.ndarray, keep_values: bool = False) -> Screened:
    """`demand` ends at the origin, and `holiday` marks its periods that hold a public holiday."""
    if demand.freq.hours:
        return _screen_within_days(demand, holiday, keep_values)
    demand, notes = settle_absences(demand, holiday)
    if demand.signed:
        return Screened(demand.values)
    panel = Panel(demand, holiday)
    absences = list(find_absences(panel, demand.absent))
    findings = [finding for find in _KINDS for finding in find(panel)]
    if keep_values:
        return Screened(demand.values, (*absences, *as_recorded(findings)), tuple(notes))
    return Screened(panel.bottom, (*absences, *findings), (*notes, *panel.notes))


def _screen_within_days(demand: Demand, holiday: np.ndarray, keep_values: bool) -> Screened:
    """What a day's sum would hide, and what is wrong with the hours since midnight."""
    if demand.signed:
        return Screened(demand.values)
    recorded, changes = demand.values, demand.clock_changes
    if changes is not None:
        demand = replace(demand, values=np.where(changes, np.nan, recorded))
    ends = [level.rows.stop for level in demand.hierarchy.levels]
    panel = Panel(
        demand, holiday, max(end for end in ends if end == 1 or end * len(holiday) <= _MOST_VALUES_WITHIN_A_DAY)
    )
    findings = tuple(finding for find in _KINDS_WITHIN_A_DAY for finding in find(panel))
    if keep_values:
        return Screened(recorded, as_recorded(findings))
    if changes is not None:
        panel.bottom[:, changes] = recorded[:, changes]
    return Screened(panel.bottom, findings)
