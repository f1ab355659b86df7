"""`--where` and `--exclude`."""

from fnmatch import fnmatchcase

import numpy as np

from hts.errors import InputError, unknown_name
from hts.options.reading import ReadOptions
from hts.reading.cells import encode, fold
from hts.reading.formula_guard import unguard
from hts.reading.ledger import Ledger
from hts.reading.table import Table
from hts.structure import MISSING


def filtered_columns(table: Table, options: ReadOptions) -> set[str]:
    return {*_by_column(table, options.where, "--where"), *_by_column(table, options.exclude, "--exclude")}


def apply_filters(ledger: Ledger, options: ReadOptions) -> np.ndarray:
    """A mask of the rows that pass. Values of one column are alternatives; different columns must all match."""
    table, passing = ledger.table, np.ones(len(ledger.table), bool)
    for flag, conditions in (("--where", options.where), ("--exclude", options.exclude)):
        for column, wanted in _by_column(table, conditions, flag).items():
            codes, texts = encode(table.raw(column))
            labels = [fold(unguard(text.strip())) or MISSING for text in texts]
            matched = np.zeros(len(labels), bool)
            for value in wanted:
                pattern = fold(value) or MISSING
                found = [label == pattern for label in labels]
                if not any(found) and "*" in pattern:
                    found = [fnmatchcase(label, pattern.replace("[", "[[]")) for label in labels]
                if not any(found):
                    # A column of many values may be an identifier, whose values no message should show.
                    hint = unknown_name("value", value, sorted(texts)) if len(texts) <= 30 else "Check its spelling."
                    raise InputError(f"{flag} {column}={value} matches no row. {hint}")
                matched |= found
            reason = f"{flag} {column}={', '.join(wanted)}"
            failing = (matched if flag == "--exclude" else ~matched)[codes]
            ledger.set_aside(failing, reason, asked=True)
            passing &= ~failing
    return passing


def _by_column(table: Table, conditions: tuple[str, ...], flag: str) -> dict[str, list[str]]:
    wanted: dict[str, list[str]] = {}
    for condition in conditions:
        column, equals, value = str(condition).partition("=")
        if not equals:
            raise InputError(f"{flag} takes COLUMN=VALUE, not '{condition}'.")
        wanted.setdefault(table.require(column.strip()), []).append(value)
    return wanted
