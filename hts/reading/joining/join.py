"""One history from a service's extracts: what the reader would give, had it all come in one file."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from hts.data.demand import Demand, ReadFrom, Supplied
from hts.data.sources import Sources
from hts.data.spans import Periods
from hts.errors import InputError, is_warning
from hts.options.reading import ReadOptions
from hts.options.service import EXTRACTS
from hts.reading.demand.panel import in_periods, read_demand
from hts.reading.demand.timeline import Timeline, coarser_periods, sums_by
from hts.reading.files.notes import reworded
from hts.reading.joining import changes
from hts.reading.joining.overlay import NOBODY, Overlay, Seam
from hts.reading.joining.piece import naming
from hts.reading.joining.settling import read_pieces
from hts.reading.values.clock import find_clock_changes
from hts.reading.values.spans import read_span
from hts.structure import Hierarchy

_SETTLED_APART = ("until", "date_order", "decimal")
"""One extract may be read with these set otherwise than the job has them."""
_PLAUSIBLE = 0.01
"""The least chance of no row at all, for a gap between extracts to be an ordinary lull, such as a closed weekend."""


@dataclass(frozen=True, eq=False)
class Joined:
    demand: Demand
    changes: list[tuple[set[str], list[str]]] = field(default_factory=list)
    """For each extract in turn, the digests of its files, and what it changed."""
    gaps: list[tuple[set[str], str]] = field(default_factory=list)
    """For each gap, the digests of the extracts beside it, and a note."""

    def news(self, told: Collection[str] | None = None) -> list[str]:
        """Revisions, gaps, and changes of layout or labels, in the extracts whose digests were not `told` before.

        With None, in the last extract. A gap is warned of once, and noted ever after.
        """
        known = {each for own, _ in self.changes[:-1] for each in own} if told is None else set(told)
        said = [each for own, changed in self.changes if not own <= known for each in changed]
        return said + ["Warning: " * (not beside <= known) + note for beside, note in self.gaps]

    def with_news(self, told: Collection[str] | None = None) -> Demand:
        return replace(self.demand, notes=(*self.news(told), *self.demand.notes))


def join_extracts(paths: Sequence[Path], options: ReadOptions) -> Joined:
    if not paths:
        raise InputError(f"The service has no data yet. Put an extract, such as a CSV file, in its folder {EXTRACTS}.")
    if len(paths) == 1:
        with naming(paths[0]):
            return Joined(read_demand(paths[0], options))
    pieces, notes = read_pieces(paths, options)
    overlay = Overlay.of(pieces, options)
    stop = _stop(overlay, options)
    unknown, lulls = _unknown(overlay, stop)
    demand, changed = _demand(overlay, stop, unknown, options, notes), []
    for at, seam in enumerate(overlay.seams):
        if seam.span[0] < stop:
            said = [*changes.revision(overlay, seam, stop, demand.name), *seam.notes, *lulls.get(seam.span[0], ())]
            if earlier := overlay.seams[:at]:
                said += [*changes.layout(seam.piece, earlier[-1].piece), *changes.labels(overlay, seam, earlier)]
            changed.append((seam.piece.digests, [*said, *_overruled(overlay, seam, stop)]))
    return Joined(demand, changed, list(_gaps(overlay, unknown)))


def _stop(overlay: Overlay, options: ReadOptions) -> int:
    """The number of periods up to --until, less any at the end that no extract reaches."""
    periods = Periods.of(overlay.dates, overlay.freq)
    stop = periods.covered(read_span(options.until, "--until", options, periods))[1][0]
    if not len(held := np.flatnonzero(overlay.owner[:stop] != NOBODY)):
        first = overlay.freq.say(overlay.dates[0])
        raise InputError(f"The extracts begin on {first}, so --until {options.until} leaves no data. Check that date.")
    return int(held[-1]) + 1


def _overruled(overlay: Overlay, seam: Seam, stop: int) -> Iterator[str]:
    """A planner who drops in a correction must hear if it changed nothing."""
    owners = overlay.owner[seam.span.start : min(seam.span.stop, stop)]
    if overlay.seams.index(seam) not in owners and seam.span.stop <= stop:
        winner = overlay.seams[owners[-1]].piece
        tied = winner.rank[:2] == seam.piece.rank[:2]
        why = "ends on the same date, and its name sorts later" if tied else "ends later"
        yield f"{seam.piece.name} is not used: {winner.name} covers its last dates, and {why}."


def _unknown(overlay: Overlay, stop: int) -> tuple[np.ndarray, dict[int, list[str]]]:
    """A mask of the periods that no extract holds whole, unless the service often has no row for so long.

    Also gives notes on such lulls as are not the rule, by the period that ends each.
    """
    freq, held = overlay.freq, overlay.owner[:stop] != NOBODY
    phase = np.arange(stop) % (freq.season if freq.days <= 1 else 1)
    empty = np.bincount(phase, held & ~overlay.recorded[:stop]) / np.bincount(phase, held).clip(1)
    unknown = overlay.in_part[:stop].copy()
    # The history's own ends are for screening to judge, as they are in one file.
    unknown[0] = False
    unknown[-1] &= stop < len(overlay.dates)
    lulls = {}
    for start, end in _runs(~held):
        chance = np.prod(empty[phase[start:end]])
        unknown[start:end] = chance < _PLAUSIBLE
        lulls[end] = [
            f"No extract has a row in the {freq.count(end - start)} before {freq.say(overlay.dates[end])}. The service "
            "has such lulls, so that is read as it would be within one file. Let extracts overlap, to be sure."
        ] * bool(_PLAUSIBLE <= chance < 0.5)
    return unknown, lulls


def _gaps(overlay: Overlay, unknown: np.ndarray) -> Iterator[tuple[set[str], str]]:
    for start, end in _runs(unknown):
        owners = {*overlay.owner[start - 1 : end + 1]} - {NOBODY}
        span = " to ".join(dict.fromkeys(map(overlay.freq.say, overlay.dates[[start, end - 1]])))
        yield (
            {each for owner in owners for each in overlay.seams[owner].piece.digests},
            f"There is a gap between extracts: none holds {'all of ' * bool(overlay.in_part[start:end].any())}{span} "
            f"({overlay.freq.count(end - start)}). That is taken as unknown, not zero. Add an extract that covers it.",
        )


def _runs(mask: np.ndarray) -> list[list[int]]:
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2).tolist()


def _demand(overlay: Overlay, stop: int, unknown: np.ndarray, options: ReadOptions, notes: list[str]) -> Demand:
    freq, dates = overlay.freq, overlay.dates[:stop]
    wanted, periods, period = coarser_periods(dates, freq, options)
    used = [seam for at, seam in enumerate(overlay.seams) if at in overlay.owner[:stop]]
    read = [seam.piece.demand for seam in sorted(used, key=lambda each: -each.piece.rows.sum()) if seam.piece.demand]
    if not read or not overlay.written[:, :stop].any():
        raise InputError("No row of any extract passes the filters. Check --where, --exclude, --since and --until.")
    series = _series(overlay, stop, period >= 0)
    hierarchy, place = Hierarchy.build(read[0].hierarchy.formula, overlay.keys.iloc[series])
    values, repeats = (each[series[np.argsort(place)], :stop] for each in (overlay.values, overlay.repeats))

    changed = overlay.clock_changes[:stop]
    if freq.hours == 1 and dates.tz is None:
        changed = find_clock_changes(dates, np.where(unknown, np.nan, np.nansum(values, axis=0)))
    values[:, unknown], repeats[:, unknown | changed] = np.nan, 0
    nothing, notes = np.zeros(0, int), [*_reading_notes(used, read[0]), *notes]
    line = Timeline(freq, dates, nothing, overlay.recorded[:stop], nothing, wanted, periods, period)
    values, absent, summed_gaps = in_periods(values, ~line.recorded & ~unknown & ~changed, line, notes)
    resolved, given = ReadOptions.of(read[0].options), {name: getattr(options, name) for name in _SETTLED_APART}
    return replace(
        read[0],
        hierarchy=hierarchy,
        dates=periods.as_unit("ns"),
        values=values,
        freq=wanted,
        notes=tuple(dict.fromkeys([*notes, *hierarchy.shared_children()])),
        options=replace(resolved, freq=wanted.name, **given),
        sources=Sources(each for seam in overlay.seams if seam.span[0] < stop for each in seam.piece.sources.items()),
        account=_account(overlay, stop, (period >= 0) & ~unknown),
        absent=absent,
        repeats=sparse.csr_array(sums_by(period, repeats).astype(float)) if repeats.any() else None,
        clock_changes=changed if changed.any() else None,
        summed_gaps=summed_gaps,
        read_from=ReadFrom(_supplied(overlay) if freq.hours else ()),
    )


def _supplied(overlay: Overlay) -> Iterator[Supplied]:
    for at, seam in enumerate(overlay.seams):
        own = overlay.owner == at
        last = overlay.seams[overlay.owner[seam.span[-1]]]
        own[seam.span[-1]] |= last.continues and last.span[0] == seam.span[-1]
        if own.any() and seam.piece.demand:
            yield Supplied(
                seam.piece.path, ReadOptions.of(seam.piece.demand.options), overlay.dates[own].tz_localize(None)
            )


def _series(overlay: Overlay, stop: int, whole: np.ndarray) -> np.ndarray:
    """Those that have a row; and, as in one file, new combinations of their labels after --until."""
    seen = overlay.written[:, :stop][:, whole].any(axis=1)
    known = np.all([labels.isin(labels[seen]) for _, labels in overlay.keys.items()], axis=0)
    return np.flatnonzero(seen | (known & overlay.written[:, stop:].any(axis=1)))


def _reading_notes(used: list[Seam], main: Demand) -> list[str]:
    """Every warning, but the other notes of the largest and the last extracts alone, lest they grow week by week."""
    read = [(seam, seam.piece.demand) for seam in used if seam.piece.demand]
    notes = []
    for seam, demand in read:
        retold = demand.hierarchy.shared_children()
        for note in (each for each in demand.notes if each not in retold and not each.startswith("No row at all")):
            if is_warning(note) or seam is used[-1] or demand is main:
                own = seam.piece.name not in note and any(note not in other.notes for _, other in read)
                notes.append(reworded(note, f"{note} ({seam.piece.name})") if own else note)
    return notes


def _account(overlay: Overlay, stop: int, whole: np.ndarray) -> dict[str, Any]:
    """Rows in equal rows used plus rows set aside, over all extracts."""
    accounts = [seam.piece.account for seam in overlay.seams]
    entries = pd.DataFrame(
        [entry for each in accounts for entry in each["set_aside"]], columns=["reason", "rows", "examples"]
    )
    aside = [
        {"reason": reason, "rows": int(part["rows"].sum()), "examples": part["examples"].iloc[-1]}
        for reason, part in entries.groupby("reason", sort=False)
    ]
    kept, used = overlay.rows[:stop].sum(), int(overlay.rows[:stop][whole].sum())
    for reason, rows in {
        "another extract stands for their dates": sum(each["rows_used"] for each in accounts) - overlay.rows.sum(),
        "they come after --until": overlay.rows.sum() - kept,
        "the extracts cover only part of their period": kept - used,
    }.items():
        aside += [{"reason": reason, "rows": int(rows), "examples": []}] * bool(rows)
    rows_in = sum(each["rows_in"] for each in accounts)
    return {"rows_in": rows_in, "rows_used": used, "rows_set_aside": rows_in - used, "set_aside": aside}
