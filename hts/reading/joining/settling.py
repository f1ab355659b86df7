"""What a short extract leaves open, settled by the others: the order of dates, the decimal mark, and the period."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import pandas as pd

from hts.errors import InputError
from hts.options.reading import ReadOptions
from hts.questions import Answer, Question
from hts.reading.joining.edges import pooled
from hts.reading.joining.piece import SUMMED, Piece, asked_by, naming, read_piece

_ORDERS = ("day-first", "month-first")
_FEW_DATES = 4


def read_pieces(paths: Sequence[Path], options: ReadOptions) -> tuple[list[Piece], list[str]]:
    """In one kind of period, and in the order in which each overrules the last. Also gives notes."""
    read: dict[Path, Piece | None] = {}
    doubtful: dict[Path, InputError] = {}
    for path in paths:
        try:
            read[path] = read_piece(path, options)
        except InputError as error:
            if asked_by(error) not in ({"date_order"}, {"decimal"}):
                raise
            doubtful[path] = error
    for path in [path for path, each in doubtful.items() if asked_by(each) == {"decimal"}]:
        if len(marks := {each.guessed("decimal") for each in read.values() if each} - {None}) != 1:
            raise doubtful[path]
        read[path] = read_piece(path, replace(options, decimal=marks.pop()))
        del doubtful[path]
    notes = [f"{path.name} lies wholly before --since, and is not used." for path in read if not read[path]]
    pieces = list(filter(None, read.values()))
    pieces += _in_either_order(doubtful, pieces, options, notes)
    if not pieces:
        raise InputError(f"No extract has a row on or after --since {options.since}. Check that date.")
    for named, slip in pieces[0].options.lacked.items():
        if all(named in each.options.lacked for each in pieces) and len(pieces) == len(paths):
            raise slip
    pieces = _each_incident_once(pieces, options) if options.count_distinct else pieces
    timed = [each.edges for each in pieces if each.edges]
    pieces = [replace(each, edges=each.edges and pooled(each.edges, timed)) for each in pieces]
    return sorted(_alike(pieces, options), key=lambda piece: piece.rank), notes


def _each_incident_once(pieces: list[Piece], options: ReadOptions) -> list[Piece]:
    """A vehicle sent just after an extract begins may belong to an incident that an earlier one has counted."""
    logs, once = [each.options.incidents[0] for each in pieces], []
    every = pd.concat(logs)
    for piece, own in zip(pieces, logs, strict=True):
        begun = own.index.intersection(every.index[every < own.min()]).to_numpy()
        dialect = replace(options, date_order=piece.options.date_order)
        once.append((len(begun) and read_piece(piece.path, dialect, begun)) or piece)
    return once


def _in_either_order(
    doubtful: dict[Path, InputError], sure: list[Piece], options: ReadOptions, notes: list[str]
) -> list[Piece]:
    """An extract in which no day passes the 12th is read in the order that leaves fewer holes in the history."""
    readings: dict[Path, dict[str, Piece]] = {path: {} for path in doubtful}
    for path, order in ((path, order) for path in doubtful for order in _ORDERS):
        with suppress(InputError):
            if piece := read_piece(path, replace(options, date_order=order)):
                readings[path][order] = piece
    said = {each.guessed("date_order") for each in sure}
    settled: list[Piece] = []
    while readings:
        if not sure or not all(readings.values()):
            raise doubtful[min(readings, key=lambda path: len(readings[path]))]
        misfit = {
            path: {order: (_holes(piece, sure + settled), order not in said) for order, piece in each.items()}
            for path, each in readings.items()
        }
        # The nearest comes first, since it may be what ties the next one to the rest.
        clear = [path for path, each in misfit.items() if len(set(each.values())) == len(each)]
        if not clear:
            raise doubtful[next(iter(readings))]
        path = min(clear, key=lambda each: min(misfit[each].values()))
        order = min(misfit[path], key=misfit[path].__getitem__)
        if len(misfit[path]) < len(_ORDERS) and misfit[path][order][0] == float("inf"):
            raise doubtful[path]
        settled.append(readings.pop(path)[order])
        notes.append(f"The dates of {path.name} could be day or month first. They fit the other extracts {order}.")
    return settled


def _holes(piece: Piece, others: list[Piece]) -> float:
    """The days that would have no row, within it or between it and the nearest of the `others`."""
    usual = _longest(others)
    piece = _spaced_as(piece, usual)
    if piece.freq.name != usual.freq.name:
        return float("inf")
    first, last = _days(piece)
    apart = min(max(start - last, first - end).days for start, end in map(_days, others))
    return max(apart - 1, 0) + (~piece.recorded).sum() * piece.freq.days


def _days(piece: Piece) -> tuple[pd.Timestamp, pd.Timestamp]:
    return piece.freq.first_days(piece.dates)[0], piece.freq.last_days(piece.dates)[-1]


def _longest(pieces: list[Piece]) -> Piece:
    return max(pieces, key=lambda piece: piece.recorded.sum())


def _spaced_as(piece: Piece, usual: Piece) -> Piece:
    """One date has no spacing, and a few incidents may fall a week apart by chance."""
    if piece.freq == usual.freq or piece.freq.hours:
        return piece
    first, last = piece.dates[[0, -1]]
    if usual.freq.name == "day":
        few = piece.recorded.sum() <= _FEW_DATES and piece.demand and piece.demand.options.count_rows
        return piece.on(usual.freq, pd.date_range(first, last).as_unit("ns")) if few else piece
    ahead = usual.freq.following(usual.dates[-1], max(round((last - usual.dates[-1]).days / usual.freq.days), 1))
    in_step = len(piece.dates) == 1 and first in usual.dates.append(ahead)
    return piece.on(usual.freq, piece.dates) if in_step else piece


def _alike(pieces: list[Piece], options: ReadOptions) -> list[Piece]:
    """Extracts by different periods can be joined only as the longer ones, which the job must then ask for."""
    usual = _longest(pieces)
    pieces = [_spaced_as(each, usual) for each in pieces]
    coarsest = max(pieces, key=lambda piece: piece.freq.days)
    finer = [each for each in pieces if each.freq.name != coarsest.freq.name]
    if finer and options.freq not in SUMMED:
        name = coarsest.freq.name
        raise InputError(
            f"{finer[0].name} is by {finer[0].freq.noun}, and {coarsest.name} is by {name}. Export them alike, or set "
            f'freq = "{name}" in the job to sum the first into {name}s.',
            question=Question(
                f"{finer[0].name} is by {finer[0].freq.noun}, and {coarsest.name} is by {name}. Forecast {name}s?",
                (Answer(f"Forecast by {name}", {"freq": name}),),
            ),
        )
    for at, piece in enumerate(pieces if finer else ()):
        if piece.freq.name != options.freq:
            with naming(piece.path):
                pieces[at] = piece.summed(options)
    return pieces
