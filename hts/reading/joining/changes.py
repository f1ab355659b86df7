"""What a new extract changed: the figures that it revised, its layout and its labels."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from hts.questions import Answer, Question
from hts.reading.files.cells import fold
from hts.reading.files.notes import doubt
from hts.reading.joining.overlay import Overlay, Seam
from hts.reading.joining.piece import Piece

_LARGE = 0.1
"""Late records and recoding seldom move a total by this share. A changed filter or definition does."""
_FEW = 10
"""A label that usually has less than this in as many periods may have no row by chance."""
_NAMED = 5


def revision(overlay: Overlay, seam: Seam, stop: int, name: str) -> Iterator[str]:
    """Of the periods before `stop`."""
    freq, kept = overlay.freq, seam.shared < stop
    if not kept.any():
        return
    dates, before, after = overlay.dates[seam.shared[kept]], seam.before[:, kept], seam.after[:, kept]
    span = f"{freq.count(len(dates))}, {freq.say(dates[0])} to {freq.say(dates[-1])}"
    if not (changed := ~np.isclose(before, after, equal_nan=True)).any():
        yield f"{seam.piece.name} overlaps earlier extracts on {span}, and revises nothing."
        return
    old, new, by_period = np.nansum(before), np.nansum(after), np.nansum(after, axis=0) - np.nansum(before, axis=0)
    text = f"{seam.piece.name} overlaps earlier extracts on {span}, and revises {changed.any(axis=0).sum():,} of them"
    if np.isclose(old, new):
        text += f", with no change to their total of {_number(old)} {name}"
    else:
        share = f", or {(new - old) / abs(old):+.1%}" if old else ""
        text += f": from {_number(old)} to {_number(new)} {name} ({_number(new - old, '+')}{share})"
    most = int(np.abs(by_period).argmax())
    text += f", most on {freq.say(dates[most])} ({_number(by_period[most], '+')})." if by_period[most] else "."
    if abs(new - old) > max(_LARGE * abs(old), 3 * np.sqrt(abs(old))):
        text = f"Warning: {text} That is a large revision. Check that it was exported as the others were."
    yield text


def layout(piece: Piece, earlier: Piece) -> Iterator[str]:
    old, new = ({fold(name): name for name in each.columns} for each in (earlier, piece))
    kinds = ["".join(each.path.suffixes[-1:]).lower() or "folder" for each in (earlier, piece)]
    changes = [f"it is a {kinds[1]}, not a {kinds[0]}"] * (kinds[0] != kinds[1])
    # Where dates run across the top, new columns are no change.
    gained, lost = ([a[name] for name in a if name not in b] for a, b in ((new, old), (old, new)))
    changes += [f"it {verb} {_listed(names)}" for verb, names in (("adds", gained), ("lacks", lost)) if names]
    changes += ["its columns are in another order"] * (not gained and not lost and list(old) != list(new))
    orders = [each.guessed("date_order") for each in (earlier, piece)]
    changes += [f"its dates are {orders[1] or 'in another form'}"] * (orders[0] != orders[1])
    if changes:
        yield f"The layout of {piece.name} differs from that of {earlier.name}: {'; '.join(changes)}."


def labels(overlay: Overlay, seam: Seam, earlier: list[Seam]) -> Iterator[str]:
    """Labels that are new, and those that have gone though they were too common to be absent by chance."""
    piece, length = seam.piece, len(seam.span)
    known = np.zeros(len(overlay.keys), bool)
    known[np.concatenate([each.series for each in earlier])] = True
    present, recent = np.isin(np.arange(len(known)), seam.series), np.zeros(len(known))
    last = earlier[-1]
    recent[last.series] = np.nansum(np.abs(last.piece.values[:, -length:]), axis=1)
    recent *= length / min(length, len(last.span))
    for name, column in overlay.keys.items():
        new = sorted(set(column[present]) - set(column[known]))
        usual = pd.Series(recent).groupby(column).sum()
        gone = sorted(set(usual.index[usual >= _FEW]) - set(column[present]))
        if not gone:
            yield from [f"{piece.name} has new labels in '{name}': {_listed(new)}."] * bool(new)
            continue
        text = f"{piece.name} has no row for {_listed(gone)} in '{name}', which counts as no demand"
        if not new:
            yield (
                f"Warning: {text}. If rows were left out, export it again. Files that each hold part of the "
                "service go together in one folder or zip archive."
            )
            continue
        rename = f"{name}:{gone[0]}={new[0]}" if len(gone) == len(new) == 1 else f"{name}:OLD=NEW"
        text += f", and has new labels: {_listed(new)}. If one was renamed, add {rename!r} to rename in the job."
        answer = Answer(f"Join {gone[0]} to {new[0]}", {"rename": [*piece.options.rename, rename]})
        question = Question(f"Is {new[0]} a new name for {gone[0]}?", (answer,))
        yield doubt(text, question) if len(gone) == len(new) == 1 else f"Warning: {text}"


def _listed(names: list[str]) -> str:
    more = f" and {len(names) - _NAMED:,} more" if len(names) > _NAMED else ""
    return ", ".join(f"'{name}'" for name in names[:_NAMED]) + more


def _number(value: float, sign: str = "") -> str:
    return f"{value:{sign},.0f}" if abs(value) >= 100 or float(value).is_integer() else f"{value:{sign}.3g}"
