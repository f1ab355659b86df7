"""Lay each extract over those that end before it, on the periods that it covers whole."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from hts.data.frequency import Frequency
from hts.errors import InputError
from hts.options.reading import ReadOptions
from hts.reading.demand.timeline import period_name
from hts.reading.files import limits
from hts.reading.files.cells import fold
from hts.reading.joining.piece import Grid, Piece

NOBODY = -1
_THIN, _ENOUGH = 0.25, 20
"""A run of periods holds only stray rows if it has under this share of an earlier extract's so many or more."""


@dataclass(frozen=True, eq=False)
class Seam:
    """What laying one extract did. Arrays are (series, periods), on the `shared` periods that it took over."""

    piece: Piece
    series: np.ndarray
    span: range
    shared: np.ndarray
    before: np.ndarray
    after: np.ndarray
    notes: list[str]
    continues: bool
    """Whether its first period is the last of the extract before, to whose rows it adds."""


@dataclass(frozen=True, eq=False)
class Overlay(Grid):
    """Over every series and period of any extract. Its arrays are filled as each is laid."""

    owner: np.ndarray
    """The seam that gave each period, or `NOBODY`."""
    in_part: np.ndarray
    """The periods of which no extract holds the whole."""
    seams: list[Seam] = field(default_factory=list)

    @classmethod
    def of(cls, pieces: list[Piece], options: ReadOptions) -> "Overlay":
        freq, dates, spans = _timeline(pieces)
        keys, series = _all_series(pieces)
        limits.require_size(len(keys), len(dates))
        shape, size = (len(keys), len(dates)), len(dates)
        overlay = cls(
            freq,
            dates,
            keys,
            values=np.zeros(shape),
            written=np.zeros(shape, bool),
            repeats=np.zeros(shape, np.float32),
            recorded=np.zeros(size, bool),
            clock_changes=np.zeros(size, bool),
            rows=np.zeros(size),
            owner=np.full(size, NOBODY),
            in_part=np.zeros(size, bool),
        )
        for piece, own, span in zip(pieces, series, spans, strict=True):
            overlay._lay(piece, own, span, options)
        return overlay

    def _lay(self, piece: Piece, series: np.ndarray, span: range, options: ReadOptions) -> None:
        at, notes = np.array(span), list[str]()
        held = self.owner[at] != NOBODY
        old, new = np.nansum(self.values[:, at], axis=0), np.nansum(piece.values, axis=0)
        # A period for which it has no row at all, and should have, is a hole in the export and no revision.
        wins = ~(piece.lost & self.recorded[at])
        adds = held[0] and not options.running_totals and self._continues(piece, span)
        in_part = np.zeros(len(at), bool)
        in_part[0] = not adds and _starts_late(piece, old - new, held & wins, old[0], options)
        if options.running_totals and self.seams:
            rise = self._first_rise(piece, series, span)
            in_part[0] = rise is None
            piece.values[:, 0] = np.nan if rise is None else rise
        if strays := _strays(piece, old, new, held):
            wins[:strays] = False
            notes.append(
                f"{piece.name} has only a few rows before {self.freq.say(self.dates[at[strays]])}, so earlier "
                "extracts stand until then."
            )
        elif in_part[0] and held[0] and not self.in_part[at[0]]:
            wins[0] = False
            notes.append(
                f"{piece.name} {'has no total before' if options.running_totals else 'holds only part of'} "
                f"{self.freq.say(self.dates[at[0]])}, so an earlier extract stands "
                f"for that {self.freq.noun}."
            )
        wins[: self._in_a_longer_period_held_whole(span, int(wins.argmax()), options)] = False
        in_part[-1] |= bool(piece.edges and piece.edges.ends_early)

        shared = at[wins & held & ~self.in_part[at] & ~in_part]
        shared = shared[shared != at[0]] if adds else shared
        before, taken = self.values[:, shared], at[wins]
        for name in ("values", "written", "repeats", "recorded", "clock_changes", "rows"):
            whole, own = getattr(self, name), getattr(piece, name)[..., wins]
            whole[..., taken[taken != at[0]] if adds else taken] = 0
            whole[np.ix_(series, taken) if whole.ndim > 1 else taken] += own
        self.owner[taken], self.in_part[taken] = len(self.seams), in_part[wins]
        self.seams.append(Seam(piece, series, span, shared, before, self.values[:, shared], notes, bool(adds)))

    def _continues(self, piece: Piece, span: range) -> bool:
        """Whether its first row comes after the last of the extract that ends in that period, so that they add up."""
        earlier = self.seams[self.owner[span[0]]]
        if not (piece.edges and earlier.piece.edges):
            return False
        return earlier.span[-1] == span[0] and earlier.piece.edges.last < piece.edges.first

    def _first_rise(self, piece: Piece, series: np.ndarray, span: range) -> np.ndarray | None:
        """Of running totals, if it follows straight on from the last extract. A fall is a reset or a correction."""
        earlier, base = self.seams[-1], np.zeros(len(self.keys))
        if not (piece.totals and earlier.piece.totals and earlier.span.stop == span.start):
            return None
        base[earlier.series] = earlier.piece.totals.last
        total, before = piece.totals.first, base[series]
        return np.where(total >= before, total - before, np.where(total < before / 2, total, np.nan))

    def _in_a_longer_period_held_whole(self, span: range, start: int, options: ReadOptions) -> int:
        """How many of its first periods lie in a week, month or quarter of --freq that an earlier one has whole."""
        if options.freq in (None, self.freq.name) or self.freq.name == "week":
            return 0
        longer = self.dates.to_period(period_name(options))
        own = np.flatnonzero(longer == longer[span[start]])
        begins = self.freq.first_days(self.dates[own])[0] == longer[own[0]].start_time
        ends = self.freq.last_days(self.dates[own])[-1] == longer[own[0]].end_time.normalize()
        whole = any(own[0] in each.span and own[-1] in each.span for each in self.seams) and not self.in_part[own].any()
        return own[-1] + 1 - span[0] if begins and ends and whole and own[0] < span[start] else 0


def _starts_late(piece: Piece, fall: np.ndarray, shared: np.ndarray, old: float, options: ReadOptions) -> bool:
    """`fall` is how much less it has than the earlier extracts, in each of its periods."""
    shortfall, others = fall[0] * shared[0], fall[1:][shared[1:]].max(initial=0)
    if piece.edges:
        return piece.edges.explains(shortfall, others > 0)
    # A log with no times shows its cut only by a fall that is far beyond chance, and beyond any other period's.
    return options.count_rows and shortfall > max(3 * np.sqrt(old), 3 * others)


def _strays(piece: Piece, old: np.ndarray, new: np.ndarray, held: np.ndarray) -> int:
    """How many periods come before its real start, if late corrections to a few old rows reach back beyond that."""
    run = int(np.argmin(held & (new <= _THIN * old)))
    return run if run and not piece.recorded[:run].all() and old[1:run].sum() >= _ENOUGH else 0


def _timeline(pieces: list[Piece]) -> tuple[Frequency, pd.DatetimeIndex, list[range]]:
    """Periods are matched by the days that they hold, and dated as the earliest extract dates them."""

    def starts(freq: Frequency, dates: pd.DatetimeIndex) -> pd.DatetimeIndex:
        return dates if freq.hours else freq.first_days(dates)

    own = [starts(each.freq, each.dates) for each in pieces]
    earliest, last = pieces[int(np.argmin([each[0] for each in own]))], max(each[-1] for each in own)
    freq, first = earliest.freq, earliest.dates[0]
    length = int((last - first) / pd.Timedelta(days=freq.days)) + 2
    limits.require_size(0, length)
    dates = freq.following(first, length).insert(0, first).as_unit("ns")
    dates = dates[starts(freq, dates) <= last]
    spans = []
    for piece, each in zip(pieces, own, strict=True):
        if (at := starts(freq, dates).get_indexer(each)).min() < 0:
            raise InputError(
                f"The {freq.noun}s of {piece.name} begin on a {each[0]:%A}, and those of {earliest.name} on a "
                f"{starts(freq, dates)[0]:%A}. Export them alike, or by day."
            )
        spans.append(range(at[0], at[-1] + 1))
    return freq, dates, spans


def _all_series(pieces: list[Piece]) -> tuple[pd.DataFrame, list[np.ndarray]]:
    """The series, and which of them each extract has. As within a file, a label takes its commonest spelling."""
    keys = pd.concat([each.keys for each in pieces], ignore_index=True)
    rows = pd.Series(np.concatenate([each.written.sum(axis=1) for each in pieces]))
    for name in keys:
        counts = rows.groupby(keys[name]).sum().sort_values(ascending=False, kind="stable")
        spelled = {fold(label): label for label in counts.index[::-1]}
        keys[name] = keys[name].map({label: spelled[fold(label)] for label in counts.index})
    series = keys.groupby(list(keys)).ngroup().to_numpy() if len(keys.columns) else np.zeros(len(keys), int)
    first = np.unique(series, return_index=True)[1]
    return keys.iloc[first].reset_index(drop=True), np.split(series, np.cumsum([len(p.keys) for p in pieces])[:-1])
