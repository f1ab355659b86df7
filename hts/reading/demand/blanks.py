"""What a blank cell means: the same as above, a period still to come, or a count too small to publish."""

import numpy as np
import pandas as pd
import pyarrow as pa

from hts.data.frequency import on_the_clock
from hts.errors import InputError
from hts.options.reading import ReadOptions
from hts.questions import Answer, Question
from hts.reading.demand.columns.choosing import Columns
from hts.reading.demand.ledger import Ledger
from hts.reading.files.cells import BLANKS, TOTAL_LIKE, encode, fold, is_text
from hts.reading.files.notes import accepting, doubt, flags, guess
from hts.reading.values.dates import Days
from hts.reading.values.table import Table

_FEW = 0.1
_HIGHEST_THRESHOLD = 11


def fill_down(table: Table, date: list[str], named: set[str], options: ReadOptions) -> None:
    """Give the blanks of the date's and the `named` columns the cell above, where the layout shows that is meant."""
    if options.blanks == "unknown" or any(part.batches for part in table.parts):
        if options.blanks == "above":
            raise InputError(f"{table.name} is too large for --blanks above. Write the date and labels in every row.")
        return
    # A running total is told from the others by labels that the structure may not name.
    if not options.running_totals and not any(table.empty_cells(name).any() for name in {*date, *named}):
        return
    # Other columns of words show which rows are distinct, and may hold the names of totals.
    shared = filter(table.in_every_part, dict.fromkeys(table.columns))
    names = [name for name in shared if name in {*date, *named} or not table.is_numeric(name)]
    sheet = _Sheet(table, names, date)
    verdicts = {name: "above" if options.blanks else sheet.verdict(name, options.count_rows) for name in names}
    for name in names:
        if not (blank := sheet.fillable(name, anywhere=bool(options.blanks))).any() or verdicts[name] == "unknown":
            continue
        first = table.place(int(blank.argmax()))
        if "above" in verdicts.values():
            table.overlay[name] = table.raw(name).take(np.where(blank, sheet.above[name], np.arange(len(table))))
            note = f"In '{name}', {blank.sum():,} blanks repeat the cell above (the first is {first})."
            undo = "If they mean not known, pass --blanks unknown."
            table.notes.append(note if options.blanks else guess(f"{note} {undo}", blanks="above"))
        elif name in named and blank.sum() > 2:
            answers = Answer("The same as above", {"blanks": "above"}), Answer("Not known", {"blanks": "unknown"})
            raise InputError(
                f"{first}: the blank in '{name}' could mean the same as above, or not known. "
                "Pass --blanks above or --blanks unknown.",
                question=Question(f"What does a blank in '{name}' mean?", answers),
            )


class _Sheet:
    """The columns that say what each row is about, as they would be if every blank meant the cell above."""

    def __init__(self, table: Table, names: list[str], date: list[str]) -> None:
        self.table, self.names, self.date = table, names, date
        index = np.arange(len(table))
        lengths = [len(part.rows) // max(len(part.headings), 1) for part in table.parts for _ in part.headings or [""]]
        top = np.repeat(np.cumsum([0, *lengths[:-1]]), lengths)
        self.blank, self.above, self.filled, self.changes = {}, {}, {}, {}
        self.totals = np.zeros(len(table), bool)
        for name in names:
            codes, texts = table.encoded(name)
            self.blank[name] = np.array([not text.strip() for text in texts])[codes]
            total = np.array([bool(TOTAL_LIKE.search(fold(text))) for text in texts])[codes]
            self.above[name] = np.maximum(np.maximum.accumulate(np.where(self.blank[name], 0, index)), top)
            self.filled[name] = codes[self.above[name]]
            self.changes[name] = (np.diff(self.filled[name], prepend=-1) != 0) | (index == top)
            self.totals |= total
        self.used = ~np.logical_and.reduce([self.blank[name] for name in names])

    def fillable(self, name: str, *, anywhere: bool = False) -> np.ndarray:
        """A blank does not reach up past a new label on its left."""
        left = [each for each in self._coarser(name) if each not in self.date and name not in self.date]
        block = np.cumsum(
            np.logical_or.reduce([np.zeros(len(self.used), bool), *(self.changes[each] for each in left)])
        )
        blank = self.blank[name] & ~self.blank[name][self.above[name]]
        used = ~self.table.empty_rows() if anywhere or len(self.names) == 1 else self.used
        return blank & used & (block == block[self.above[name]])

    def verdict(self, name: str, incidents: bool) -> str:
        """`above`, `unknown` or `either`."""
        blank, written = self.fillable(name) & ~self.totals, ~self.blank[name]
        left = self._coarser(name)
        if not blank.any():
            return "unknown"
        # A row that only heads a section has no twin of its own.
        rows = self.used & ~(self.blank[self.names[-1]] & (name != self.names[-1]))
        twins = pd.DataFrame(self.filled)[rows].duplicated(keep=False).to_numpy()[blank[rows]].sum()
        if not incidents and twins > _FEW * blank.sum():
            return "unknown"
        if not incidents and self._confirmed_by_child(name, blank):
            return "above"
        if name in self.date:
            restarts = np.logical_or.reduce([self.changes[each] for each in (name, *left) if each in self.date])
        else:
            # A label may be written again for each date, unless each row has a date of its own.
            dated = np.logical_or.reduce([self.changes[each] for each in self.date])
            restarts = np.logical_or.reduce([self.changes[each] for each in (name, *left) if each not in self.date])
            restarts |= dated & (dated.mean() < 0.6)
        if not written[self.used.argmax()] or (written & ~restarts).sum() > _FEW * written.sum():
            return "unknown"
        if incidents:
            timed = any(":" in text for text in self.table.sample(name))
            if timed or blank.sum() < max(10, 0.3 * len(blank)):
                return "unknown"
            return "above" if name in self.date else "either"
        finer = [each for each in self.names if each != name and (each not in left or {each, name} & set(self.date))]
        apart = np.logical_or.reduce([np.zeros(len(blank), bool), *(~self.blank[each] for each in finer)])
        if not apart[blank].all():
            return "unknown"
        followed = np.unique(self.filled[name][blank])
        plain = len(followed) > 1 or blank.sum() > 2 * written.sum()
        return "above" if plain and blank.sum() >= _FEW * written.sum() else "either"

    def _coarser(self, name: str) -> list[str]:
        """The columns on its left, but for any that has more labels and a new one in nearly every row."""
        labels = len(np.unique(self.filled[name]))
        return [
            each
            for each in self.names[: self.names.index(name)]
            if self.changes[each].mean() < 0.95 or len(np.unique(self.filled[each])) <= labels
        ]

    def _confirmed_by_child(self, name: str, blank: np.ndarray) -> bool:
        """Whether other rows put each blank row's site under the region above it, and under no other."""
        for child in self.names[self.names.index(name) + 1 :]:
            if not {name, child} & set(self.date) and not self.blank[child][blank].any():
                pairs = pd.DataFrame({"parent": self.filled[name], "child": self.filled[child]})
                written = pairs[~self.blank[name] & ~self.blank[child] & ~self.totals].drop_duplicates()
                nested = written["child"].is_unique and written["parent"].nunique() > 1
                if nested and len(pairs[blank].merge(written)) == blank.sum():
                    return True
        return False


def set_aside_empty(ledger: Ledger, columns: Columns, read: Days, options: ReadOptions) -> None:
    """Rows with no date, headings with no count, and periods at the end that are still to be filled in."""
    table, undated = ledger.table, np.isnat(read.values)
    if undated.any() and options.blanks != "unknown":
        lost = undated & np.logical_or.reduce([_marked(table.raw(name), BLANKS) for name in columns.date])
        if columns.values:
            lost &= ~np.logical_and.reduce([table.empty_cells(name) for name in columns.values])
        else:
            lost &= ~table.empty_rows()
        mend = "Pass --blanks above if a blank means the date above it, or --blanks unknown to leave them out."
        above = [Answer("Give each the date above it", {"blanks": "above"})] * (not options.blanks)
        ledger.require_most(lost, "date", mend, *above)
    ledger.set_aside(undated, "they have no date")
    if not columns.values or undated.all():
        return
    marks = BLANKS - suppressed_marks(options)
    blank = np.mean([_marked(table.raw(name), marks) for name in columns.values], axis=0)
    if not blank.any():
        return
    unlabelled = np.logical_or.reduce([undated, *(table.empty_cells(name) for name in columns.keys.values())])
    ledger.set_aside((blank == 1) & unlabelled, "they have neither a label nor a count")
    days = read.values if read.times is None else read.clock.to_numpy()
    if read.times is not None and options.timezone:
        skipped = on_the_clock(read.moments(options.timezone)) != read.clock
        ledger.set_aside((blank == 1) & skipped & ~np.isnat(days), "they are blank, in an hour that the clocks skip")
    ledger.set_aside(uncounted_rows(table, blank == 1), "their row has no count at all")
    # A formula that totals blanks gives 0.
    counted = ~np.logical_and.reduce([_marked(table.raw(name), marks | {"0"}) for name in columns.values]) & ~undated
    if (counted := counted & ~np.isnat(days)).any():
        after = days > days[counted].max()
        later = pd.Series((blank[after] - 0.5) * table.weights[after]).groupby(days[after]).sum()
        end = later.index[later < 0].to_numpy().astype(days.dtype).max(initial=days[counted].max())
        ledger.set_aside(days > end, f"the counts after {end} are blank")


def uncounted_rows(table: Table, blank: np.ndarray) -> np.ndarray:
    """Where cells have become rows, a mask of those that stood in a row of nothing but `blank` ones."""
    if (known := table.parts[0].uncounted) is not None:
        return known
    if not all(part.headings for part in table.parts):
        return np.zeros(len(table), bool)
    across = np.split(blank, np.cumsum([len(part.rows) for part in table.parts])[:-1])
    widths = [len(part.headings) for part in table.parts]
    return np.concatenate([np.tile(each.reshape(n, -1).all(axis=0), n) for each, n in zip(across, widths, strict=True)])


def blank_counts(table: Table, columns: Columns, *also: str) -> np.ndarray:
    """A mask of the rows in which every count is blank, or is `also` one of these."""
    return np.logical_and.reduce([_marked(table.raw(name), BLANKS.union(also)) for name in columns.values])


def read_counts(table: Table, column: str, rows: np.ndarray, options: ReadOptions) -> np.ndarray:
    stand_in = None
    if options.suppressed:
        written = ".".join(map(str, options.suppressed))
        stand_in = np.nan if written == "missing" else pd.to_numeric(written, errors="coerce")
        if written != "missing" and not 0 <= stand_in < np.inf:
            raise InputError(f"--suppressed takes missing or a number, not '{written}'.")
    elif options.suppressed_marks:
        raise InputError("--suppressed-marks needs --suppressed N, the number to read in their place.")
    values = table.numbers(column, stand_in, rows, suppressed_marks(options))
    if not options.allow_negative and (negative := values < 0).any():
        answers = [Answer("Yes, these values can be negative", {"allow_negative": True})]
        if len(set(values[negative])) == 1 and not options.suppressed:
            marks = {"suppressed_marks": [f"{values[negative][0]:g}"], "suppressed": "missing"}
            answers.insert(0, Answer("No, it stands for not known", marks))
        raise InputError(
            f"{table.place(int(rows[negative.argmax()]))}, column '{column}': "
            f"{values[negative][0]:g} is negative. Correct it, "
            "leave it blank if it means not known, or pass --allow-negative if the values are not demand.",
            question=Question(f"'{column}' holds {values[negative][0]:g}. Is that a real value?", tuple(answers)),
        )
    return values


def small_counts_warning(
    table: Table, columns: Columns, rows: np.ndarray, series: np.ndarray, value: np.ndarray, options: ReadOptions
) -> list[str]:
    """Where no count is below some threshold, and the unknown ones are in series that keep touching it."""
    unknown, positive = np.isnan(value), value > 0
    if unknown.sum() < 5 or not positive.any() or not 2 <= (least := value[positive].min()) <= _HIGHEST_THRESHOLD:
        return []
    near = np.bincount(series, positive & (value <= 1.4 * least)) >= np.maximum(0.15 * np.bincount(series, positive), 1)
    if near[series[unknown]].mean() < 0.5 or len(np.unique(value[positive])) < 3:
        return []
    written = {
        text.strip() or "blank"
        for name in columns.values
        if is_text(cells := table.raw(name).take(rows[unknown]))
        for text in encode(cells)[1]
        if fold(text) in BLANKS
    }
    marks = ",".join(sorted(written or {"blank"}))
    settling = {"suppressed_marks": marks, "suppressed": f"{least // 2:g}"}
    answers = (
        Answer(f"A count under {least:g}", settling),
        accepting("The count is not known", "unknown-counts", options),
    )
    warning = (
        f"{marks} seems to hide counts under {least:g}, since none is written. Taken as missing, they leave small "
        f"series too high. If so, pass {flags(**settling)}; if not, pass --accept unknown-counts."
    )
    return [doubt(warning, Question(f"No count is under {least:g}. What does {marks} stand for?", answers))]


def _marked(cells: pa.ChunkedArray, marks: frozenset[str]) -> np.ndarray:
    if pa.types.is_integer(cells.type) or pa.types.is_floating(cells.type):
        values = cells.to_numpy()
        return (np.isnan(values) & ("" in marks)) | ((values == 0) & ("0" in marks))
    codes, texts = encode(cells)
    return np.array([fold(text) in marks for text in texts])[codes]


def suppressed_marks(options: ReadOptions) -> frozenset[str]:
    return frozenset("" if fold(mark) == "blank" else fold(mark) for mark in options.suppressed_marks)
