"""The columns of the date, the counts and the keys, in a long file or a wide one."""

from collections.abc import Mapping
from dataclasses import dataclass
from fnmatch import fnmatchcase

from hts.errors import InputError, unknown_name
from hts.options.reading import ReadOptions
from hts.questions import Answer, Question
from hts.reading.demand.columns.counts import counted_from, describes_a_row, guess_value, numeric_columns
from hts.reading.files.cells import TOTAL_WORDS, fold
from hts.reading.values.table import Table

RESERVED = {"level", "date", "actual", "total", "overall"}
"""The columns of `Demand.to_frame`, and the names of levels that no key makes."""
_HEADER_SEPARATORS = ("|", " - ", "/", "_", ":", " ")


@dataclass(frozen=True)
class Columns:
    date: list[str]
    values: list[str]
    """None for one row per incident, and several for a wide file."""
    keys: dict[str, str]
    """The file's column for each of the structure's that it has."""
    header_keys: dict[str, list[str]]
    """For a wide file, each other key's label for every value column."""


def choose_columns(
    table: Table, options: ReadOptions, structure: tuple[str, ...], date: list[str], filtered: set[str]
) -> Columns:
    if taken := [name for name in structure if name in RESERVED]:
        raise InputError(
            f"The structure's column '{taken[0]}' has a name that the results keep for themselves. Write it in "
            f"another case, as {taken[0].upper()}, which still matches your file."
        )
    absent = [name for name in structure if table.find(name) is None]
    if absent and not options.wide:
        numeric = [
            name for name in numeric_columns(table, table.columns) if name not in date and not describes_a_row(name)
        ]
        answers = (Answer("Yes", counted_from(wide=numeric)),)
        question = Question(f"No column is called {absent[0]}. Has each a column of its own?", answers, "structure")
        raise InputError(
            f"{table.name}: {unknown_name('column', absent[0], table.columns[:60])} If each series has its own column, "
            "pass --wide with their names.",
            question=question if len(numeric) > 1 and len(absent) == 1 else None,
        )
    keys = {name: table.require(name) for name in structure if name not in absent}
    named = {*keys.values(), *([table.require(options.value)] if options.value else [])}
    free = [name for name in table.columns if name not in {*named, *date, *filtered}]

    if options.wide:
        values = _wide_columns(table, options.wide, free)
        return Columns(date, values, keys, _header_keys(values, absent, table.parts[0].tiers, options.structure))
    if options.count_rows:
        return Columns(date, [], keys, {})
    value = table.require(options.value) if options.value else guess_value(table, free, date, options)
    return Columns(date, [value], keys, {})


def _wide_columns(table: Table, patterns: tuple[str, ...], free: list[str]) -> list[str]:
    chosen = []
    for pattern in patterns:
        if "*" not in pattern or table.find(pattern):
            try:
                chosen.append(table.require(pattern))
            except InputError as error:
                if not any(map(table.find, patterns)):
                    raise
                table.dialect.lacks(f"--wide {pattern}", error)
            continue
        matching = [name for name in free if fnmatchcase(fold(name), fold(pattern).replace("[", "[[]"))]
        if not (numeric := [table.require(name) for name in matching if table.is_numeric(name)]):
            raise InputError(f"No column of numbers in {table.name} matches --wide '{pattern}'. Check the names.")
        if len(numeric) < len(matching):
            table.notes.append(
                f"{len(matching) - len(numeric)} columns match '{pattern}' but hold no numbers, and are not read."
            )
        chosen += numeric
    return list(dict.fromkeys(chosen))


def _header_keys(
    values: list[str], absent: list[str], tiers: Mapping[str, tuple[str, ...]], structure: str | None
) -> dict[str, list[str]]:
    if len(absent) == 1:
        return {absent[0]: values}
    if not absent:
        answer = Answer("Yes", {"structure": f"({structure})*series"})
        raise InputError(
            "With --wide, --structure must also name what the columns are, as in --structure 'site*age'.",
            question=Question("Is each column a series of its own, within the labels of the rows?", (answer,)),
        )
    splits = [[name.split(separator) for name in values] for separator in _HEADER_SEPARATORS]
    if len({tiers[name][0] for name in values if name in tiers}) > 1:
        # Under a header of several rows, a space or an underscore is part of a label.
        splits = [
            splits[0],
            [[label for tier in tiers.get(name, (name,)) for label in tier.split("|")] for name in values],
        ]
    for split in splits:
        parts = [
            [name] * len(absent) if fold(name) in TOTAL_WORDS and len(each) != len(absent) else each
            for name, each in zip(values, split, strict=True)
        ]
        if all(len(each) == len(absent) for each in parts):
            return {key: [each[index].strip() for each in parts] for index, key in enumerate(absent)}
    raise InputError(
        f"The wide columns' names do not split into {', '.join(absent)}. Join the labels with |, as in North|Red, "
        "or write each group's label above its first column."
    )
