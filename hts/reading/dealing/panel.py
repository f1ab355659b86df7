"""From a large table of counts to the panel that the ordinary reader would give, without ever holding it."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa

from hts.data.demand import Demand, Proposal
from hts.options.reading import ReadOptions
from hts.reading.dealing.coding import Coding, ReasonedLedger
from hts.reading.dealing.dealer import Dealer
from hts.reading.dealing.join import Join
from hts.reading.dealing.remarks import joined_account, joined_notes
from hts.reading.dealing.results import Results
from hts.reading.dealing.sizes import NotInParts, Size
from hts.reading.dealing.task import Bulk, Plan, Read, read_bucket
from hts.reading.dealing.totals import totals_by_bucket
from hts.reading.demand import timeline
from hts.reading.demand.extract import Extract, extract_of
from hts.reading.demand.judging import Judged, row_of_counts
from hts.reading.demand.panel import date_rows, described, find_clock_changes
from hts.reading.files.cells import CellError
from hts.reading.files.sources import open_parts
from hts.reading.values.dates import Days
from hts.reading.values.numbers import decimal_of

Spread = Callable[[Callable[..., Any], Iterable[tuple[Any, ...]]], Iterator[Any]]
"""Like `itertools.starmap`, wherever the tasks run."""
Progress = Callable[[str, int, int], None]

_COUNTS_A_BUCKET, _MOST_IN_A_BUCKET = 2**20, 2**24
_FEWEST_BUCKETS, _MOST_BUCKETS = 32, 2**15
"""A bucket's series are summed in a dense array, so even a file of few rows takes several."""
_ASK_DECIMAL = "Some of its counts could be thousands or decimals. Pass --decimal point or --decimal comma."


def read_in_parts(sources: list[Any], given: ReadOptions, size: Size, spread: Spread, progress: Progress) -> Demand:
    """Raises `NotInParts` where the result could differ from that of `read_demand`."""
    if given.running_totals:
        raise NotInParts(
            "Resets of --running-totals are judged from all series at once. Export each period's own counts."
        )
    head = extract_of(open_parts(sources, "demand", given, given.sheet, given.header_row, dealt=True), given, head=True)
    dealer = _dealt(head, size, progress)
    plan, days, rank = _plan(dealer)
    with dealer.buckets.file:
        results = _read(dealer, plan, spread, progress)
        _check_decimals(plan, results, head)
        spellings = results.spellings(head)
        if not head.options.keep_totals and (totals := totals_by_bucket(head, results, spellings)):
            results = _read(dealer, plan, spread, progress, totals)

    join, notes = Join(head, plan.line, results, spellings), head.table.notes
    notes += joined_notes(results.reads, notes)
    changes = find_clock_changes(head, plan.line, days, *_by_first_row(results, rank))
    values, absent, summed_gaps = join.values(~plan.line.recorded & (True if changes is None else ~changes))
    # No bucket shows how all the columns nest, so the structure that was given stands.
    proposal = Proposal(head.formula.text, join.hierarchy.size, tuple(plan.breakdowns))
    judged = Judged(row_of_counts(head, plan.line), "demand", proposal)
    return replace(
        described(sources, given, head, plan.line, judged, join.hierarchy, values),
        account=joined_account(results.reads),
        absent=absent,
        repeats=join.repeats(changes),
        clock_changes=changes,
        summed_gaps=summed_gaps,
    )


def _dealt(head: Extract, size: Size, progress: Progress) -> Dealer:
    width = len(head.columns.values)
    counts = size.cells if head.table.parts[0].headings or width > 1 else size.counts
    buckets = np.clip(2 ** round(np.log2(1 + counts / _COUNTS_A_BUCKET)), _FEWEST_BUCKETS, _MOST_BUCKETS)
    dealer, dealt, shown = Dealer(head, int(buckets)), 0, 0
    for rows in dealer.deal():
        dealt += rows * width
        while shown < min(100 * dealt / counts, 99):
            progress("Dealing %", shown := shown + 1, 100)
    progress("Dealing %", 100, 100)
    if dealer.buckets.rows.max() * width > _MOST_IN_A_BUCKET:
        raise NotInParts(
            "Too many of its rows are of the same few series. Name more of its columns in --structure, or export "
            "their sums."
        )
    return dealer


def _plan(dealer: Dealer) -> tuple[Plan, Days, np.ndarray]:
    """Read the dates. Also gives those of the kinds' first rows, in the file's order, and each kind's rank there."""
    coding, (places, codes, more) = dealer.coding(), dealer.first_rows()
    order = places.argsort()
    ordered = [{name: each[order] for name, each in arrays.items()} for arrays in (codes, more)]
    firsts, rank = coding.extract_of(places[order], ordered[0], **ordered[1]), order.argsort()
    firsts.table.notes.clear()
    days, line = date_rows(ledger := ReasonedLedger(firsts.table), firsts.columns, dealer.head.options)
    dealer.head.table.notes += firsts.table.notes
    line = replace(line, position=line.position[rank], later=line.later[rank])
    set_aside = {reason: rows[rank] for reason, rows in ledger.tried.items() if rows.any()}
    coding, tallied = _with_decimal(dealer, coding)
    dates = {name: codes[name] for name in firsts.columns.date}
    return Plan(coding, dealer.dealt, dates, line, set_aside, dealer.breakdowns(), tallied), days, rank


def _with_decimal(dealer: Dealer, coding: Coding) -> tuple[Coding, list[str]]:
    """With the decimal mark of all the rows, and the columns that have one. It must be that of the rows used, too."""
    head = coding.extract
    written = [name for name in head.columns.values if name in dealer.coded and not head.options.decimal]
    marks = {name: mark for name in written if (mark := _decimal(dealer.coded[name].texts, head))}
    if len(set(marks.values())) > 1:
        raise NotInParts(_ASK_DECIMAL)
    options = replace(head.options, decimal=next(iter(marks.values()), head.options.decimal))
    return replace(coding, extract=replace(head, options=options)), list(marks)


def _check_decimals(plan: Plan, results: Results, head: Extract) -> None:
    for name in plan.tallied:
        texts = pa.chunked_array([each.tallies[name][0] for each in results.reads]).unique().to_pylist()
        if _decimal(texts, head, name) not in (None, plan.coding.extract.options.decimal):
            raise NotInParts(_ASK_DECIMAL)


def _decimal(texts: list[str], head: Extract, noted: str | None = None) -> str | None:
    try:
        mark, remarks = decimal_of(texts, head.table.parts[0].comma_separated)
    except CellError:
        raise NotInParts(_ASK_DECIMAL) from None
    if noted:
        head.table.remark(noted, remarks)
    return mark


def _read(
    dealer: Dealer, plan: Plan, spread: Spread, progress: Progress, totals: list[np.ndarray] | None = None
) -> Results:
    """Where there are `totals`, the buckets are read a second time, without them."""
    buckets, filled = dealer.buckets, np.flatnonzero(dealer.buckets.rows).tolist()

    def watched() -> Iterator[tuple[Read, Bulk]]:
        tasks = ((plan, buckets[each], totals and totals[at]) for at, each in enumerate(filled))
        for done, result in enumerate(spread(read_bucket, tasks), 1):
            progress("Rereading" if totals else "Reading", done, len(filled))
            yield result

    results = Results(watched())
    for named, error in results.reads[0].lacked.items():
        if all(named in read.lacked for read in results.reads):
            raise error
    if not results.counted:
        raise timeline.no_rows(dealer.head.table.name)
    return results


def _by_first_row(results: Results, rank: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The first rows of the kinds that have an amount, and those amounts."""
    amounts = np.sum([each.by_kind for each in results.counted], axis=0)
    return rank[kinds := np.flatnonzero(amounts)], amounts[kinds]
