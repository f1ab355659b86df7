"""Run every kind of check over a history, each on what the earlier ones have mended."""

from dataclasses import dataclass

import numpy as np

from hts.data.demand import Demand
from hts.screening.absence import find_absences, settle_absences
from hts.screening.backlog import find_backlogs
from hts.screening.doubled import find_doubled
from hts.screening.finding import Finding, as_recorded
from hts.screening.impossible import find_impossible
from hts.screening.incomplete import find_incomplete
from hts.screening.panel import Panel
from hts.screening.renames import find_renames
from hts.screening.repeats import find_repeats
from hts.screening.silence import find_silences

# A problem that would pass for another comes before it: a backlog starts with a silence, and ends with a huge value.
_KINDS = (find_repeats, find_renames, find_backlogs, find_impossible, find_doubled, find_incomplete, find_silences)


@dataclass(frozen=True, eq=False)
class Screened:
    values: np.ndarray
    """(bottom, time), with NaN for what is unknown."""
    findings: tuple[Finding, ...] = ()
    notes: tuple[str, ...] = ()


def screen(demand: Demand, holiday: np.ndarray, keep_values: bool = False) -> Screened:
    """`demand` ends at the origin, and `holiday` marks its periods that hold a public holiday."""
    demand, notes = settle_absences(demand, holiday)
    if demand.signed:
        return Screened(demand.values)
    panel = Panel(demand, holiday)
    absences = list(find_absences(panel, demand.absent))
    findings = [finding for find in _KINDS for finding in find(panel)]
    if keep_values:
        return Screened(demand.values, (*absences, *as_recorded(findings)), tuple(notes))
    return Screened(panel.bottom, (*absences, *findings), (*notes, *panel.notes))
