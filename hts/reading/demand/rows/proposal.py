"""A structure for a file whose user has not written one."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from hts.data.demand import Proposal
from hts.reading.demand.breakdowns import combined, formula_of, is_figure, nests_in
from hts.reading.demand.rows.sample import Sample
from hts.reading.files.cells import TOTAL_WORDS, fold, is_number, whole, words
from hts.reading.values.periods import unit_of
from hts.structure import MISSING, parse_formula

_PLACES = "area board borough county district division hospital location region site station trust ward zone"
_KEY_WORDS = {*_PLACES.split(), "priority", "category", "acuity", "triage", "type", "nature", "group", "code"}
_CLOCK_WORDS = {"hour", "weekday", "weekend", "dow", "shift", "season", "holiday"}
_MOST_LABELS = 2000
_LONGEST_LABEL = 60
_MOST_COMPARED, _MOST_COLUMNS = 12, 5
_MOST_SERIES, _MOST_OF_A_LOG = 5000, 2000
_INCIDENTS_A_SERIES = 30

Labels = Mapping[str, pd.Categorical]


def propose(sample: Sample, known: Labels, used: set[str], *, log: bool, incident: np.ndarray | None) -> Proposal:
    """From the columns that are not `used`, some of whose labels are `known`. `incident` groups a log's rows."""
    if not len(sample.rows):
        return Proposal()
    found = {name: known.get(name) for name in (*sample.columns(used), *known)}
    labels = {
        name: each
        for name, given in found.items()
        if (each := _labels(sample, name, given, log=log)) is not None and not _follows_the_clock(sample, name, each)
    }
    ranked = sorted(labels, key=lambda name: (log and not _KEY_WORDS & set(words(name)), len(labels[name].categories)))
    fit = [name for name in ranked if _fit_to_be_a_key(labels[name], incident)][:_MOST_COMPARED]
    combination = combined(np.zeros(len(sample.rows), int), [labels[name] for name in fit])
    example = np.zeros(combination.max() + 1, int)
    example[combination] = np.arange(len(combination))
    distinct = _without_aliases({name: labels[name][example] for name in fit})
    if not log:
        distinct = _without_remarks(distinct, sample.seconds, combination)

    most = min(_MOST_OF_A_LOG, max(len(sample.rows) // _INCIDENTS_A_SERIES, 12)) if log else _MOST_SERIES
    chosen, formula, series = list[str](), None, 1
    for name in distinct:
        trial = formula_of(distinct, [each for each in labels if each in {*chosen, name}])
        if len(chosen) < _MOST_COLUMNS and (count := _count_series(trial, distinct)) <= most:
            chosen, formula, series = [*chosen, name], trial, count
    return Proposal(formula, series, tuple(name for name in labels if name not in chosen), not sample.whole)


def _labels(sample: Sample, name: str, known: pd.Categorical | None, *, log: bool) -> pd.Categorical | None:
    """None for identifiers, free text, measures and times."""
    table = sample.table
    if known is None:
        texts = table.sample(name)
        if not texts or len(set(texts)) > (0.6 if log else 0.9) * max(len(texts), 20):
            return None
        if all(map(is_number, texts)) or all(map(is_figure, set(texts))):
            coded = all(is_number(text) and whole(text).isdecimal() for text in set(texts))
            if not coded or not (_KEY_WORDS & set(words(name)[-2:]) or any(text[:-1][:1] == "0" for text in texts)):
                return None
        known = sample.labels(name)
    counts = np.bincount(known.codes, minlength=len(known.categories))
    known = known if counts.all() else known.set_categories(known.categories[counts > 0])
    wordy = np.median(known.categories.str.len()) > _LONGEST_LABEL
    many = len(known.categories) > _MOST_LABELS or (counts == 1).sum() > max(0.2 * len(known), 3)
    return None if wordy or many or len(known.categories) < 2 else known


def _follows_the_clock(sample: Sample, name: str, labels: pd.Categorical) -> bool:
    """As a weekday or a shift does: neighbours in time have one label far more often than by chance."""
    if unit_of(name) or _CLOCK_WORDS & set(words(name)) or nests_in(sample.days, labels):
        return True
    if not sample.timed:
        return False
    in_order = labels.codes[np.lexsort((np.random.default_rng(0).random(len(labels)), sample.seconds))]
    apart = np.diff(np.sort(sample.seconds)) > 0
    by_chance = 1 - ((np.bincount(labels.codes) / len(labels)) ** 2).sum()
    return bool((np.diff(in_order) != 0)[apart].mean() < by_chance / 2)


def _fit_to_be_a_key(labels: pd.Categorical, incident: np.ndarray | None) -> bool:
    """Not if it is mostly blank, holds a total, or tells apart the vehicles of one incident."""
    if (labels == MISSING).mean() > 0.5 or TOTAL_WORDS & set(map(fold, labels.categories)):
        return False
    if incident is None:
        return True
    incidents, labelled = incident.max() + 1, combined(incident, [labels]).max() + 1
    return bool(labelled - incidents <= 0.25 * (len(incident) - incidents))


def _without_aliases(labels: Labels) -> Labels:
    """Of a code and a name for one thing, the name."""
    kept: list[str] = []
    for name in sorted(labels, key=lambda each: labels[each].categories.str.contains(r"\d").mean()):
        if not any(nests_in(labels[name], labels[each]) and nests_in(labels[each], labels[name]) for each in kept):
            kept.append(name)
    return {name: labels[name] for name in labels if name in kept}


def _without_remarks(labels: Labels, when: np.ndarray, combination: np.ndarray) -> Labels:
    """In a table of counts, a key tells apart the rows of a date, or groups one that does."""
    kept, date = dict(labels), pd.factorize(when)[0]

    def cells(names: list[str]) -> int:
        series = combined(np.zeros(combination.max() + 1, int), [kept[name] for name in names])
        return len(pd.unique(series[combination] * (date.max() + 1) + date))

    every = cells(list(kept)) if kept else 0
    for name in reversed(list(labels)):
        rest = [each for each in kept if each != name]
        if not any(nests_in(kept[each], kept[name]) for each in rest) and cells(rest) == every:
            del kept[name]
    return kept


def _count_series(formula: str, labels: Labels) -> int:
    named = {fold(name): each for name, each in labels.items()}
    none = np.zeros(len(next(iter(labels.values()))), int)
    levels = parse_formula(formula).groupings
    return sum(int(combined(none, [named[fold(name)] for name in level.columns]).max()) + 1 for level in levels)
