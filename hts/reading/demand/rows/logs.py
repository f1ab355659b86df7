"""Whether the rows that are counted are incidents. They may be an incident's vehicles, or counts already."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from hts.errors import InputError
from hts.options.reading import ReadOptions
from hts.questions import Answer, Question
from hts.reading.demand.breakdowns import combined, is_figure
from hts.reading.demand.columns.counts import counted_from, describes_a_row, names_counts
from hts.reading.demand.repeats import ID_WORDS, fingerprints
from hts.reading.demand.rows.sample import Sample
from hts.reading.files.cells import is_empty, is_number, whole, words
from hts.reading.files.notes import accepting, doubt, flags
from hts.reading.values.time_forms import HOUR

_INCIDENT_WORDS = {"incident", "call", "event", "case", "cad", "job", "attendance", "visit", "encounter", "run"}
_NOTABLE, _FEWEST = 0.02, 3
_TOGETHER = 6 * HOUR


class Repeated(NamedTuple):
    column: str
    incident: np.ndarray
    """(rows,) a code that the rows of one incident share."""


def repeated_identifier(sample: Sample, columns: list[str]) -> Repeated | None:
    """The column whose values are many, each belong to one moment, and yet stand in several rows."""
    found = []
    for name in columns if len(sample.rows) > _FEWEST else []:
        said, texts = set(words(name)), sample.table.sample(name)
        named = bool(
            said & (ID_WORDS | {"num", "nr", "nbr"}) or words(name)[-1:] in ([each] for each in _INCIDENT_WORDS)
        )
        codelike = all(
            whole(text).isdecimal() or (named and is_number(text)) or not is_figure(text) for text in texts[:50]
        )
        if (
            codelike
            and len(set(texts)) > 0.1 * len(texts)
            and (incident := _incidents(sample, name, named)) is not None
        ):
            found.append(((named, bool(said & _INCIDENT_WORDS), incident.max()), Repeated(name, incident)))
    return max(found, key=lambda each: each[0])[1] if found else None


def _incidents(sample: Sample, column: str, named: bool) -> np.ndarray | None:
    cells = sample.cells(column)
    code, values = pd.factorize(fingerprints([cells]))
    rows = len(code)
    code = np.where(is_empty(cells), len(values) + np.arange(rows), code)
    if rows - len(pd.unique(code)) < max(_NOTABLE * rows, _FEWEST) or len(values) < max(0.1 * rows, 10):
        return None
    order = np.lexsort((sample.seconds, code))
    again, wait = np.diff(code[order]) == 0, np.diff(sample.seconds[order])
    together = again & (wait <= (_TOGETHER if named else 0))
    # A vehicle's or a patient's number comes back at other times. An incident's does only if numbers restart yearly.
    elsewhere = again & ~together & ~(named & (wait > 300 * 24 * HOUR))
    if together.sum() < max(_NOTABLE * rows, _FEWEST, 4 * elsewhere.sum()):
        return None
    incident = np.empty(rows, int)
    incident[order] = np.cumsum(np.r_[False, ~together])
    if _marks_spans(sample, incident, wait[together]) and not _INCIDENT_WORDS & set(words(column)):
        return None
    return None if _loaded_twice(sample, incident) else incident


def _marks_spans(sample: Sample, incident: np.ndarray, waits: np.ndarray) -> bool:
    """Whether the values take turns to cover the time, as a shift's number or a day's weather does."""
    incidents = incident.max() + 1
    if not sample.timed:
        return bool(incidents < 1.2 * len(pd.unique(sample.seconds)))
    order = sample.seconds.argsort(kind="stable")
    turns = np.diff(incident[order]) != 0
    between = np.diff(sample.seconds[order])[turns]
    return bool(turns.sum() < 1.05 * incidents and np.median(waits) > np.median(between) / 10)


def _loaded_twice(sample: Sample, incident: np.ndarray) -> bool:
    """Whether the repeats are exact copies of one stretch of the file, or of all of it, which screening mends."""
    copies = pd.Index(fingerprints([sample.cells(name) for name in sample.columns(set())])).duplicated()
    repeats = len(incident) - incident.max() - 1
    if repeats - copies.sum() >= max(_NOTABLE * len(incident), _FEWEST):
        return False
    first, last = np.quantile(sample.seconds[copies], [0.05, 0.95]) if copies.any() else (0, 0)
    sizes = np.bincount(incident)[np.unique(incident[(sample.seconds >= first) & (sample.seconds <= last)])]
    return bool(last - first < 0.4 * np.ptp(sample.seconds) or (sizes == 2).mean() > 0.9)


def repeats_note(repeated: Repeated, sample: Sample, options: ReadOptions) -> str:
    name, rows, incidents = repeated.column, len(repeated.incident), repeated.incident.max() + 1
    fact = f"'{name}' repeats: {'in a sample, ' * (not sample.whole)}{rows:,} rows are of {incidents:,} incidents."
    if "repeated-ids" in options.accept:
        return f"Rows are counted, and not incidents. {fact}"
    answers = (
        Answer(f"Incidents: count each {name} once", counted_from(count_distinct=name)),
        accepting("Rows: count every one, as for vehicles sent", "repeated-ids", options),
    )
    return doubt(
        f"{fact} Rows are counted, so an incident with several vehicles or patients counts several times. To count "
        f"incidents, pass {flags(count_distinct=name)}; to go on counting rows, pass --accept repeated-ids.",
        Question(f"Several rows share one {name}. Do you want to count incidents, or rows?", answers),
    )


def unused_counts(sample: Sample, used: set[str], keys: set[str], options: ReadOptions) -> list[str]:
    """A doubt, if rows are laid out as a table of counts is, or a column of whole numbers is named like one."""
    if "unused-counts" in options.accept or len(sample.rows) < _FEWEST:
        return []
    table, free = sample.table, sample.columns(used)
    numeric = [name for name in free if name not in keys and table.is_numeric(name) and not describes_a_row(name)]
    if sample.timed:
        numeric = [name for name in numeric if words(name) in (["count"], ["incidents"], ["calls"])]
    sums = {name: total for name in numeric if (total := _sum_of_counts(sample, name))}
    if not any(map(names_counts, sums)) and not (sums and _one_row_a_cell(sample, [n for n in free if n not in sums])):
        return []
    name, *others = sorted(sums, key=lambda each: not names_counts(each))
    size = f"sum to {sums[name]:,.0f}" if sample.whole else f"average {sums[name] / len(sample.rows):,.1f}"
    answers = (
        *(Answer(f"Each row counts for its {each}", counted_from(value=each)) for each in [name, *others][:8]),
        accepting("Each row is one incident", "unused-counts", options),
    )
    warning = (
        f"'{name}' looks like the counts, which {size}, but each row is counted as 1. To use them, pass "
        f"{flags(value=name)} in place of --count-rows; if each row is one incident, pass --accept unused-counts."
    )
    return [doubt(warning, Question(f"Is each row one incident, or does '{name}' say how many there were?", answers))]


def _sum_of_counts(sample: Sample, column: str) -> float:
    """Zero unless they are whole, never negative, vary, and are no running number."""
    try:
        values = sample.table.numbers(column, np.nan, sample.rows)
    except InputError:
        return 0
    values = values[~np.isnan(values)]
    counts = len(values) > len(sample.rows) / 2 and (values >= 0).all() and not (values % 1).any() and values.max() > 1
    serial = counts and len(values) > 20 and np.median(np.diff(np.sort(values))) == 1 and pd.Index(values).is_unique
    return float(values.sum()) if counts and np.ptp(values) and not serial else 0


def _one_row_a_cell(sample: Sample, columns: list[str]) -> bool:
    """Whether a date and labels hardly ever come twice, though so many of them occur that by chance they would."""
    labels = []
    for name in columns:
        codes, values = pd.factorize(fingerprints([sample.cells(name)]))
        if len(values) <= len(codes) / 4:
            labels.append(pd.Categorical.from_codes(codes, pd.RangeIndex(len(values))))
    date, rows = pd.factorize(sample.seconds)[0], len(sample.rows)
    series = combined(np.zeros(rows, int), labels)
    twice = rows - (combined(date, labels).max() + 1)
    # If incidents fell at random, each pair of a series' rows would share a date once in as many times as there are.
    sizes = np.bincount(series)
    by_chance = (sizes * (sizes - 1) / 2).sum() / (date.max() + 1)
    return bool(by_chance > 5 and twice < 0.05 * by_chance)
