"""One extract, read by the ordinary reader, in the periods in which it is written."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from hts.data.demand import Demand
from hts.data.frequency import Frequency
from hts.errors import InputError
from hts.options.reading import ReadOptions
from hts.questions import Question
from hts.reading.demand.panel import Panel, read_panel
from hts.reading.demand.timeline import NoRows, coarser_periods, sums_by
from hts.reading.files.notes import Guess
from hts.reading.joining.edges import Edges, edges_of

SUMMED = ("week", "month", "quarter")
"""Days are summed into these only once they are joined, since no one extract need hold a whole month."""


class PieceOptions(ReadOptions):
    """For one extract of several, which need not hold every label that the job names."""

    one_of_several = True
    lacked: dict[str, InputError] = field(default_factory=dict)
    begun: Any = None
    """With --count-distinct, the identifiers of incidents that began in earlier extracts."""
    incidents: list[pd.Series] = field(default_factory=list)

    def lacks(self, named: str, error: InputError) -> None:
        self.lacked[named] = error

    def counted_elsewhere(self, identifiers: np.ndarray, seconds: np.ma.MaskedArray) -> Any:
        self.incidents.append(pd.Series(seconds.compressed(), identifiers[~np.ma.getmaskarray(seconds)]))
        return self.begun is not None and np.isin(identifiers, self.begun)


class Totals(NamedTuple):
    """Each series' running total, in an extract's first period and in its last."""

    first: np.ndarray
    last: np.ndarray


@dataclass(frozen=True, eq=False)
class Grid:
    """What one extract or several hold. Arrays are (series, dates) or (dates,)."""

    freq: Frequency
    dates: pd.DatetimeIndex
    keys: pd.DataFrame
    values: np.ndarray
    """Zero where there is no row, and NaN where a count is blank."""
    written: np.ndarray
    """Whether there is a row."""
    repeats: np.ndarray
    recorded: np.ndarray
    """Whether the file has any row, whatever the filters keep."""
    clock_changes: np.ndarray
    rows: np.ndarray
    """How many of the file's rows were used."""


@dataclass(frozen=True, eq=False)
class Piece(Grid):
    path: Path
    lost: np.ndarray
    """Where the file has no row, though it is too busy for that to mean zero."""
    edges: Edges | None
    columns: list[str]
    options: PieceOptions
    """As it was read, with what the reader told them."""
    account: dict[str, Any]
    sources: dict[str, str]
    digests: set[str]
    """Of its own files, and not of a lookup."""
    demand: Demand | None
    """None if the filters keep no row. Its periods are then known to have had no such demand."""
    totals: Totals | None = None

    @property
    def name(self) -> str:
        return self.path.name

    def guessed(self, option: str) -> Any:
        """What the reader took that option to be, if the file showed it."""
        guesses = (note.options for note in self.demand.notes if isinstance(note, Guess)) if self.demand else ()
        return next((each[option] for each in guesses if option in each), getattr(self.options, option))

    @property
    def rank(self) -> tuple[Any, ...]:
        """The higher wins: by its last period, by how much of that it holds, and then by name, with 9 before 10."""
        last = self.dates[-1] if self.freq.hours else self.freq.last_days(self.dates)[-1]
        cut_at = self.edges.last if self.edges and self.edges.ends_early else pd.Timestamp.max
        stem = re.sub(r"(\.[a-z]\w*)+$", "", self.name.casefold())
        return last, cut_at, re.sub(r"\d+", lambda number: number[0].zfill(20), stem), self.name

    def on(self, freq: Frequency, dates: pd.DatetimeIndex) -> "Piece":
        """As periods of `freq`, where it had too few dates for their spacing to show. `dates` hold all of its rows'."""
        at = dates.get_indexer(self.dates[self.recorded])

        def spread(array: np.ndarray) -> np.ndarray:
            wider = np.zeros((*array.shape[:-1], len(dates)), array.dtype)
            wider[..., at] = array[..., self.recorded]
            return wider

        arrays: dict[str, Any] = {name: spread(each) for name, each in vars(self).items() if type(each) is np.ndarray}
        return replace(self, freq=freq, dates=dates, **arrays)

    def summed(self, options: ReadOptions) -> "Piece":
        """In the whole periods of --freq."""
        freq, dates, period = coarser_periods(self.dates, self.freq, options)
        arrays = {name: each for name, each in vars(self).items() if type(each) is np.ndarray}
        arrays["values"] = np.where(self.lost, np.nan, self.values)
        sums: dict[str, Any] = {name: sums_by(period, each).astype(each.dtype) for name, each in arrays.items()}
        return replace(self, freq=freq, dates=dates.as_unit("ns"), edges=None, totals=None, **sums)


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """A refusal names its file, and keeps its question."""
    try:
        yield
    except InputError as error:
        if path.name not in str(error):
            error.args = (f"{path.name}: {error}",)
        raise


def read_piece(path: Path, options: ReadOptions, begun: np.ndarray | None = None) -> Piece | None:
    """None if all of it lies before --since.

    --until is left to the join, which must know where each extract really ends. A file that can be read only with
    that, or with --freq, as one with a stray date or a change of spacing can, is read with them.
    """
    whole = replace(options, until=None, freq=None if options.freq in SUMMED else options.freq)
    *hopeful, last = dict.fromkeys([(None, whole.freq), (options.until, whole.freq), (options.until, options.freq)])
    with naming(path):
        for until, freq in (*hopeful, last):
            own = PieceOptions(**vars(replace(whole, until=until, freq=freq)), begun=begun)
            try:
                return _with_clock_until(_with_totals(_piece(path, read_panel(path, own), own)), options)
            except InputError as error:
                if isinstance(error, NoRows) and options.since is not None:
                    break
                if (until, freq) == last or asked_by(error) - {"until", "freq", "since", "week_ending"}:
                    raise
    return None


def asked_by(error: InputError) -> set[str]:
    """The options that its question would set."""
    question = error.question or Question("")
    return {name for answer in question.answers for name in answer.options}.union(filter(None, [question.option]))


def _with_clock_until(piece: Piece, options: ReadOptions) -> Piece:
    """Changes of the clocks are guessed from no row after --until. The join does that itself for single hours."""
    if options.until is None or options.timezone or (piece.freq.hours or 1) == 1:
        return piece
    try:
        known = read_panel(piece.path, replace(piece.options, until=options.until)).demand
    except InputError:
        known = None  # It has no whole period by then.
    changed = [] if known is None or known.clock_changes is None else known.dates[known.clock_changes]
    return replace(piece, clock_changes=piece.dates.isin(changed))


def _with_totals(piece: Piece) -> Piece:
    """The first rise of running totals is from a total that only the extract before has."""
    if not piece.options.running_totals or piece.edges or not piece.demand:
        return piece
    written = read_panel(piece.path, replace(piece.options, running_totals=False)).demand
    assert written is not None
    return replace(piece, totals=Totals(written.values[:, 0], written.values[:, -1]))


def _piece(path: Path, panel: Panel, options: PieceOptions) -> Piece:
    demand, line, ledger, extract = panel.demand, panel.line, panel.ledger, panel.extract
    period, size = line.period_of_date, len(line.periods)
    keys = demand.hierarchy.bottom_keys.astype(str) if demand else pd.DataFrame(columns=list(extract.formula.columns))
    values = demand.values if demand else np.zeros((0, size))
    recorded = np.bincount(period[period >= 0], line.recorded[period >= 0], size) > 0
    if demand and options.running_totals:
        recorded |= ~np.isnan(values).all(axis=0)  # The next rise is shared with the dates that have no row.
    series, day = np.divmod(panel.cells, len(line.dates))
    written = np.zeros(values.shape, bool)
    written[series, period[day]] = True
    return Piece(
        path=path,
        freq=line.wanted,
        dates=line.periods.as_unit("ns"),
        keys=keys,
        values=np.where(recorded, values, 0),
        written=written,
        repeats=demand.repeats.toarray() if demand and demand.repeats is not None else np.broadcast_to(0, values.shape),
        recorded=recorded,
        lost=~recorded & np.isnan(values).any(axis=0),
        clock_changes=demand.clock_changes if demand and demand.clock_changes is not None else np.zeros(size, bool),
        rows=np.bincount(period[line.position[ledger.kept]], ledger.weights(ledger.kept), size),
        edges=edges_of(panel),
        columns=(extract.written or extract.table).written_columns,
        options=options,
        account=ledger.account(),
        sources=extract.sources,
        digests=set(extract.table.sources.values()),
        demand=demand,
    )
