"""`--where` and `--exclude`."""

from collections.abc import Collection
from dataclasses import replace
from fnmatch import fnmatchcase
from itertools import compress

import numpy as np

from hts.errors import InputError, unknown_name
from hts.options.reading import ReadOptions
from hts.reading.demand.columns.choosing import Columns
from hts.reading.demand.ledger import Ledger
from hts.reading.files.cells import fold, plain_name
from hts.reading.files.formula_guard import unguard
from hts.reading.values.table import Table
from hts.structure import MISSING


def conditions_by_column(options: ReadOptions) -> dict[tuple[str, str], list[str]]:
    """The values, by flag and column. Values of one column are alternatives; different columns must all match."""
    wanted: dict[tuple[str, str], list[str]] = {}
    spelled: dict[str, str] = {}
    for flag, conditions in (("--where", options.where), ("--exclude", options.exclude)):
        for condition in conditions:
            column, equals, value = str(condition).partition("=")
            if not equals:
                raise InputError(f"{flag} takes COLUMN=VALUE, not '{condition}'.")
            wanted.setdefault((flag, spelled.setdefault(plain_name(column), column.strip())), []).append(value)
    return wanted


def filtered_columns(table: Table, options: ReadOptions) -> set[str]:
    return {found for _, column in conditions_by_column(options) if (found := table.find(column))}


def apply_filters(ledger: Ledger, options: ReadOptions, headings: Collection[str] = ()) -> np.ndarray:
    """A mask of the rows that pass. The keys in a wide file's `headings` choose columns, not rows."""
    table, passing = ledger.table, np.ones(len(ledger.table), bool)
    for (flag, given), wanted in conditions_by_column(options).items():
        if plain_name(given) not in map(plain_name, headings):
            codes, texts = table.encoded(column := table.require(given))
            failing = ~passes(texts, flag, column, wanted, options)[codes]
            ledger.set_aside(failing, f"{flag} {column}={', '.join(wanted)}", asked=True)
            passing &= ~failing
    return passing


def passing_rows(table: Table, options: ReadOptions) -> np.ndarray:
    """A mask of the rows that pass those filters whose columns the table has."""
    passing = np.ones(len(table), bool)
    for (flag, given), wanted in conditions_by_column(options).items():
        if column := table.find(given):
            codes, texts = table.encoded(column)
            passing &= passes(texts, flag, column, wanted, None)[codes]
    return passing


def filter_headings(columns: Columns, options: ReadOptions) -> Columns:
    """Without the wide columns whose labels do not pass."""
    passing, keys = np.ones(len(columns.values), bool), {plain_name(key): key for key in columns.header_keys}
    for (flag, given), wanted in conditions_by_column(options).items():
        if key := keys.get(plain_name(given)):
            passing &= passes(columns.header_keys[key], flag, key, wanted, options)
    if columns.values and not passing.any():
        raise InputError("None of the --wide columns passes the filters. Check --where and --exclude.")
    labels = {key: list(compress(each, passing)) for key, each in columns.header_keys.items()}
    return replace(columns, values=list(compress(columns.values, passing)), header_keys=labels)


def passes(texts: list[str], flag: str, column: str, wanted: list[str], options: ReadOptions | None) -> np.ndarray:
    """With no `options` to tell, a value need not match any text."""
    labels = [fold(unguard(text.strip())) or MISSING for text in texts]
    matched = np.zeros(len(labels), bool)
    for value in wanted:
        pattern = fold(value) or MISSING
        found = [label == pattern for label in labels]
        if not any(found) and "*" in pattern:
            found = [fnmatchcase(label, pattern.replace("[", "[[]")) for label in labels]
        if options and not any(found):
            # A column of many values may be an identifier, whose values no message should show.
            hint = unknown_name("value", value, sorted(set(texts))) if len(texts) <= 30 else "Check its spelling."
            options.lacks(
                f"{flag} {fold(column)}={value}", InputError(f"{flag} {column}={value} matches no row. {hint}")
            )
        matched |= found
    return ~matched if flag == "--exclude" else matched
