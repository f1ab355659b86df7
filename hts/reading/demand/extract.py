"""From the files as they are to one table of plain rows, in which the dates, counts and keys are known."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from hts.errors import InputError, unknown_name
from hts.options.reading import ReadOptions
from hts.reading.demand.blanks import fill_down
from hts.reading.demand.breakdowns import find_breakdowns
from hts.reading.demand.columns.choosing import Columns, choose_columns
from hts.reading.demand.columns.dates import choose_date
from hts.reading.demand.filters import conditions_by_column, filter_headings, filtered_columns
from hts.reading.demand.gathering import gather
from hts.reading.demand.lookup import Lookup
from hts.reading.demand.melting import one_row_a_period
from hts.reading.demand.rows.sample import Sampler
from hts.reading.files.cells import fold
from hts.reading.files.part import Part
from hts.reading.files.sources import open_parts
from hts.reading.values.labels import rename_columns, renamed, renames_by_column
from hts.reading.values.table import Table, read_table
from hts.structure import Formula, parse_formula


@dataclass(frozen=True, eq=False)
class Extract:
    table: Table
    columns: Columns
    formula: Formula
    options: ReadOptions
    """Those given, unless periods ran across the columns."""
    renamed: np.ndarray
    """(rows,) whether --rename changed a label."""
    lookup: Lookup | None
    unmatched: np.ndarray
    """(rows,) whether the lookup lacks its labels."""
    named: set[str]
    """The file's own columns of labels that the options name."""
    sampler: Sampler | None
    """For a log, since `table` keeps only the columns that are used."""
    written: Table | None = None
    """For one extract of several, the table before a log's rows were gathered."""

    @property
    def sources(self) -> dict[str, str]:
        return self.table.sources | (self.lookup.table.sources if self.lookup else {})

    def require_matched(self, dated: np.ndarray, used: np.ndarray) -> None:
        """Of the rows `used`; or of all those `dated`, if a filter on a joined column may have hidden one."""
        if self.lookup is None:
            return
        hidden = filtered_columns(self.table, self.options) & set(self.lookup.added)
        if len(rows := np.flatnonzero(self.unmatched & (dated if hidden else used))):
            labels = [self.table.labels(self.table.require(name), rows) for name in self.lookup.shared]
            raise self.lookup.refuse(list(zip(*labels, strict=True)))


def open_extract(source: Any, options: ReadOptions) -> Extract:
    sources = list(source) if isinstance(source, list | tuple) else [source]
    opened = open_parts(sources, "demand", options, options.sheet, options.header_row, streamable=options.count_rows)
    return extract_of(opened, options)


def extract_of(opened: tuple[list[Part], list[str]], options: ReadOptions, *, head: bool = False) -> Extract:
    """Of the `head` of a large file, only the columns are chosen. Its rows' blanks and labels stay as they are."""
    renames = renames_by_column(options.rename)
    joined = None if options.lookup is None else read_table(options.lookup, "lookup", options)
    table, options = one_row_a_period(Table.of(opened, options), options, joined)
    structure = options.structure or ("series" if options.wide else None)
    formula = parse_formula(structure, lambda name: table.find(name) or (joined and joined.find(name)))
    lookup = None if joined is None else Lookup.of(joined, table, wide=bool(options.wide))

    date = choose_date(table, options, formula.columns)
    conditions = [column for _, column in conditions_by_column(options)]
    wanted = [*formula.columns, *conditions, *renames, *(lookup.shared if lookup else [])]
    named = {found for name in wanted if (found := table.find(name))} - {options.value and table.find(options.value)}
    if not head:
        fill_down(table, date, named, options)
    written = table if options.one_of_several else None
    sampler = Sampler(table) if options.count_rows else None
    if sampler:
        # Only the named columns are kept, so a misspelt name must be caught while the rest can still be offered.
        for name in wanted:
            if not (lookup and lookup.table.find(name)):
                table.require(name)
        if not formula.columns and not any(part.batches for part in table.parts):
            named |= set(find_breakdowns(table, Columns(date, [], {}, {}), np.arange(0)))
        table = gather(table, date, named, options, sampler)

    by_heading = lookup if lookup and not table.find(lookup.shared[0]) else None
    changed, unmatched = relabel(table, {} if head else renames, lookup)
    renames = {column: changes for column, changes in renames.items() if not table.find(column)}
    own = formula.columns
    if by_heading:
        own = (*(name for name in own if not by_heading.table.find(name)), by_heading.shared[0])
    columns = choose_columns(
        table, options, own, date, filtered_columns(table, options) | set(lookup.added if lookup else ())
    )
    columns = filter_headings(_with_heading_labels(table, columns, formula, renames, by_heading), options)
    if renames:
        raise InputError(
            f"--rename: {unknown_name('column', next(iter(renames)), [*table.columns[:60], *columns.header_keys])}"
        )
    table.notes += lookup.table.notes if lookup else []
    return Extract(table, columns, formula, options, changed, lookup, unmatched, named, sampler, written)


def relabel(table: Table, renames: dict[str, list[str]], lookup: Lookup | None) -> tuple[np.ndarray, np.ndarray]:
    """Rename labels, and join the `lookup`. Gives masks of the rows that changed, and of those that it lacks."""
    changed = rename_columns(table, renames)
    if lookup is None or not table.find(lookup.shared[0]):
        return changed, np.zeros(len(table), bool)
    unmatched = lookup.join(table)
    return changed | rename_columns(table, renames), unmatched


def _with_heading_labels(
    table: Table, columns: Columns, formula: Formula, renames: dict[str, list[str]], lookup: Lookup | None
) -> Columns:
    """A wide file's labels are its columns' names, so `renames` and a `lookup` apply to those."""
    labels = {
        key: renamed(table, key, names, renames.pop(fold(key))) if fold(key) in renames else names
        for key, names in columns.header_keys.items()
    }
    if lookup:
        keys = [(name,) for name in labels.pop(lookup.shared[0])]
        found, lacking = lookup.labels_for(keys)
        if lacking.any():
            raise lookup.refuse([keys[index] for index in np.flatnonzero(lacking)])
        found[lookup.shared[0]] = [name for (name,) in keys]
        labels |= {name: found[column] for name in formula.columns if (column := lookup.table.find(name))}
    return replace(columns, header_keys=labels)
