"""Which columns hold the date, the counts and the keys. A column is guessed only if it has no rival."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from fnmatch import fnmatchcase
from typing import Any

from hts.data.frequency import HOURS
from hts.errors import InputError, unknown_name
from hts.options.reading import ReadOptions
from hts.questions import Answer, Question
from hts.reading.files.cells import TOTAL_WORDS, as_text, fold, is_number, whole, words
from hts.reading.files.date_forms import read_date, without_affixes
from hts.reading.files.months import month_number
from hts.reading.files.notes import doubt, flags, guess
from hts.reading.values.periods import ends_in_time, holds_periods, parse_formatted, unit_of
from hts.reading.values.table import Table
from hts.reading.values.time_forms import HOUR, read_time

RESERVED = {"level", "date", "actual", "total", "overall"}
"""The columns of `Demand.to_frame`, and the names of levels that no key makes."""
_DATE_WORDS = {
    "date",
    "ds",
    "day",
    "week",
    "month",
    "quarter",
    "period",
    "time",
    "timestamp",
    "datetime",
    "datum",
}
_IDENTIFIER_WORDS = {
    "id",
    "no",
    "ref",
    "code",
    "type",
    "age",
    "zone",
    "priority",
    "category",
    "year",
    "index",
    "unnamed",
}
_COUNT_WORDS = {
    "count",
    "counts",
    "n",
    "total",
    "of",
    "y",
    "value",
    "incidents",
    "calls",
    "visits",
    "admissions",
}
_TIME_WORDS = {"hour", "hours", "hr", "time", "hora", "heure", "stunde", "uhrzeit", "zeit", "ora", "uur", "tijd"}
_MEASURE_WORDS = {"minutes", "mins", "seconds", "secs", "duration", "wait", "cost", "miles", "km"}
_PLAIN_COUNT_WORDS = _COUNT_WORDS - {"of", "y", "value", "total"} | {"attendances", "cases", "deaths", "arrivals"}
_MOST_OFFERED = 20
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


def counted_from(**chosen: Any) -> dict[str, Any]:
    """Options that say where the counts are, and take their rivals away."""
    rivals = ("value", "count_rows", "count_distinct", "wide")
    return (
        dict.fromkeys((*rivals, *(() if {"value", "wide"} & set(chosen) else ("running_totals", "values_per"))))
        | chosen
    )


def names_counts(column: str) -> bool:
    return bool(_PLAIN_COUNT_WORDS & set(words(column))) and not describes_a_row(column)


def describes_a_row(column: str) -> bool:
    """Whether its name is that of a code, a part of a date or a measure, and not of an amount."""
    said = words(column)
    coded = _IDENTIFIER_WORDS - {"no"} if said[:2] == ["no", "of"] else _IDENTIFIER_WORDS
    dated = len(said) == 1 and unit_of(column) is not None
    return bool((coded | _MEASURE_WORDS | _TIME_WORDS) & set(said)) or said[1:][-1:] == ["number"] or dated


def choose_date(table: Table, options: ReadOptions, structure: tuple[str, ...]) -> list[str]:
    if sum(map(bool, (options.value, options.count_rows, options.wide))) > 1:
        raise InputError(
            "--value, --count-rows and --wide each say where the counts are, as --count-distinct does. Keep one, in "
            "flags and job file."
        )
    if options.count_rows and (options.running_totals or options.values_per):
        raise InputError("--running-totals and --values-per are for columns of counts, and rows are being counted.")
    if options.value and not table.find(options.value):
        question = _which_counts(_numeric(table, table.columns), options, logged=False)
        raise InputError(
            f"{table.name}: {unknown_name('column', options.value, table.columns[:60])}", question=question
        )
    named = {*map(table.find, structure), table.require(options.value) if options.value else None}
    date = _date_columns(table, options, [name for name in table.columns if name not in named])
    if options.freq in HOURS and not ends_in_time(table, date, options):
        date += _time_column(table, date, [name for name in table.columns if name not in {*named, *date}])
    return date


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
        numeric = [name for name in _numeric(table, table.columns) if name not in date and not describes_a_row(name)]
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
    value = table.require(options.value) if options.value else _guess_value(table, free, date, options)
    return Columns(date, [value], keys, {})


def with_time_of_day(table: Table, date: list[str], options: ReadOptions) -> list[str]:
    """The date's columns, and the one beside them that holds the time of day, if there plainly is one."""
    free = [name for name in table.columns if name not in date and table.in_every_part(name)]
    found = [] if ends_in_time(table, date, options) or _has_times(table, date) else _times_of_day(table, free)
    whole_day = len(found) == 1 and ends_in_time(table, [*date, *found], options)
    return (
        [*date, *found]
        if whole_day and all(read_time(whole(text)) is not None for text in table.sample(found[0]))
        else date
    )


def _has_times(table: Table, date: list[str]) -> bool:
    return len(date) == 2 or any(re.search(r"[1-9]\d?:\d\d|:[0-5][1-9]", text) for text in table.sample(date[0]))


def _times_of_day(table: Table, free: list[str]) -> list[str]:
    found: dict[str, list[str]] = {}
    for name in free:
        sample = table.sample(name)
        timed = [text for text in sample if read_time(whole(text)) is not None]
        plainly = _TIME_WORDS & set(words(name)) or not any(map(is_number, timed))
        if plainly and len(timed) > 0.6 * len(sample):
            found[name] = sample
    clocks = [name for name, sample in found.items() if 2 * sum(":" in text for text in sample) > len(sample)]
    # A column of bare hours that was worked out from a clock time says less than that does, and may have slips.
    sources = {
        name: [each for each in clocks if _same_hours(table, name, each)] for name in found if name not in clocks
    }
    named = [(sources.get(name) or [name])[0] for name in found if fold(name) in _TIME_WORDS]
    return list(dict.fromkeys(named)) or [name for name in found if not sources.get(name)]


def _same_hours(table: Table, hours: str, clock: str) -> bool:
    cells = zip(*(table.raw(name).slice(0, 500).to_pylist() for name in (hours, clock)), strict=True)
    times = [[read_time(whole(as_text(cell))) for cell in pair] for pair in cells]
    agreeing = [0 <= exact - hour < HOUR for hour, exact in times if hour is not None and exact is not None]
    return sum(agreeing) > 0.8 * len(agreeing)


def _time_column(table: Table, date: list[str], free: list[str]) -> list[str]:
    """The column that holds the time of day, if the date has none of its own."""
    if _has_times(table, date):
        return []
    found = _times_of_day(table, free)
    if len(found) > 1:
        raise InputError(
            f"{table.name} has several columns of times: {', '.join(found)}. Choose one, as in "
            f"{flags(date=','.join([*date, found[0]]))}.",
            question=_which_date("time", {name: ",".join([*date, name]) for name in found}),
        )
    stamped = [name for name in free if not found and _has_times(table, [name]) and _holds_dates(table.sample(name))]
    if stamped:
        raise InputError(
            f"{table.name}: '{','.join(date)}' has no times of day, but {' and '.join(map(repr, stamped))} "
            f"{'have' if stamped[1:] else 'has'}. Pass {flags(date=stamped[0])}, or leave out --freq.",
            question=_which_date("time", {name: name for name in stamped}),
        )
    table.notes += [guess(f"The time of day is taken from '{name}'.", date=",".join([*date, name])) for name in found]
    return found


def _holds_dates(sample: list[str]) -> bool:
    return sum(read_date(text) is not None for text in sample) > 0.6 * len(sample)


def _which_date(what: str, choices: dict[str, str]) -> Question:
    answers = tuple(Answer(name, {"date": date}) for name, date in list(choices.items())[:_MOST_OFFERED])
    return Question(f"Which column holds the {what} at which demand arose?", answers, None if answers else "date")


def _date_columns(table: Table, options: ReadOptions, free: list[str]) -> list[str]:
    if (given := options.date) is not None:
        names = [name.strip() for name in ([given] if table.find(given) else given.split(","))]
        if absent := [name for name in names if not table.find(name)]:
            question = _which_date("date", {name: name for name in free if _holds_dates(table.sample(name))})
            raise InputError(
                f"{table.name}: {unknown_name('column', absent[0], table.columns[:60])}", question=question
            )
        return list(map(table.require, names))
    written: list[str] = []
    numeric: list[str] = []
    numbered: list[str] = []
    for name in free:
        sample = table.sample(name)
        if options.date_format:
            written += [name] * int(parse_formatted(sample, options.date_format).notna().sum() > 0.6 * len(sample))
        elif unit_of(name) and holds_periods(name, sample):
            numbered.append(name)
        elif _holds_dates(sample):
            # A count can look like 43500 or 201902, so a number is a date only in a column that says so.
            bare = all(is_number(text) and text.count(".") < 2 for text in sample)
            eight_digits = all(len(text) == 8 for text in sample)
            (numeric if bare and not eight_digits and not _DATE_WORDS & set(words(name)) else written).append(name)
    written = [name for name in written if name not in table.parts[0].folders] or written
    candidates = [name for name in written if fold(name) in ("date", "ds")] or written or numbered
    if len(candidates) > 1:
        raise InputError(
            f"{table.name} has several date columns: {', '.join(candidates)}. Choose one with --date.",
            question=_which_date("date", {name: name for name in candidates}),
        )
    candidates = (
        candidates
        or _date_in_parts(table, free)
        or [name for name in free if fold(name) == "date"]
        or [name for name in numeric if name == table.columns[0]]
        or [name for name in free if _dates_in_words(name, table.sample(name))][:1]
    )
    if not candidates:
        raise InputError(
            f"No column of {table.name} holds dates. Name it with --date, or two with --date Year,Month; "
            "for an unusual form, add --date-format.",
            question=_which_date("date", {name: name for name in numeric}),
        )
    table.notes.append(guess(f"The date is taken from '{','.join(candidates)}'.", date=",".join(candidates)))
    return candidates


def _date_in_parts(table: Table, free: list[str]) -> list[str]:
    """A year, and a month and day, a quarter or a week."""
    units: dict[str | None, str] = {}
    for name in sorted(free, key=lambda each: (len(words(each)), "fy" in words(each))):
        sample = table.sample(name)
        if 2 * sum(month_number(text) is not None for text in sample) > len(sample):
            units.setdefault("month", name)
        elif unit_of(name) != "day" or all(text.isdecimal() for text in sample):
            # `Day of week` and `Calls this month` are no part of a date.
            plain = set(words(name)) - {"fiscal", "financial", "calendar", "iso", "epi", "mmwr", "no", "number"}
            units.setdefault(unit_of(name) if len(plain) == 1 or not name.isascii() else None, name)
    within = next((unit for unit in ("month", "quarter", "week") if unit in units), None)
    if "year" not in units or within is None:
        return []
    return [units[unit] for unit in ("year", within, "day" if within == "month" else "") if unit in units]


def _dates_in_words(name: str, sample: list[str]) -> bool:
    return holds_periods(name, sample) or bool(without_affixes(sample)[1])


def _numeric(table: Table, names: list[str]) -> list[str]:
    return [name for name in names if table.is_numeric(name) and not re.fullmatch(r"column \d+|Unnamed: \d+", name)]


def _guess_value(table: Table, free: list[str], date: list[str], options: ReadOptions) -> str:
    candidates = _numeric(table, free)
    times = {match[0] for text in table.sample(date[-1]) if (match := re.search(r"\d+:\d\d", text))}
    # A number beside times of any minute is more likely to describe an incident than to count them.
    logged = len(times) > 2 and any(not time.endswith(":00") for time in times)
    if any(_COUNT_WORDS & set(words(name)) for name in candidates):
        candidates = [name for name in candidates if fold(name) not in _TIME_WORDS - {"hours"}]
    mend = "Name the counts with --value, or pass --count-rows if each row is one incident"
    if len(candidates) > 1:
        listed = ", ".join(f"'{name}'" for name in candidates[:20]) + (" and more" if len(candidates) > 20 else "")
        raise InputError(
            f"{table.name} has several columns of numbers: {listed}. {mend}. If each column is a series, list them "
            "with --wide.",
            question=_which_counts(candidates, options, logged=logged),
        )
    if candidates:
        said = words(candidates[0])
        identifies = bool(_IDENTIFIER_WORDS & set(said)) or (len(said) > 1 and said[-1] == "number") or logged
        if _COUNT_WORDS & set(said) or not identifies:
            table.notes.append(guess(f"The counts are taken from '{candidates[0]}'.", value=candidates[0]))
            return candidates[0]
    question = _which_counts(candidates, options, logged=True)
    raise InputError(f"No column of {table.name} plainly holds counts. {mend}.", question=question)


def _which_counts(numeric: list[str], options: ReadOptions, *, logged: bool) -> Question:
    amounts = [name for name in numeric if not describes_a_row(name)]
    likeliest = sorted(numeric, key=lambda name: (not names_counts(name), name not in amounts))[:_MOST_OFFERED]
    answers = [Answer(f"The counts are in '{name}'", counted_from(value=name)) for name in likeliest]
    if len(amounts) > 1:
        keys = options.structure and options.structure.strip()
        wide = counted_from(wide=amounts, structure=f"({keys})*series" if keys else "series")
        at = sum(map(names_counts, amounts)) == 1
        answers.insert(at, Answer("Each column of numbers is a series of its own", wide))
    rows = Answer("Each row is one incident", counted_from(count_rows=True))
    answers.insert(0 if logged or not amounts else len(answers), rows)
    return Question("Where are the counts?", tuple(answers))


def measure_doubt(table: Table, column: str, options: ReadOptions) -> list[str]:
    """For a column that was guessed to hold counts, though most rows have the date and labels of another."""
    if options.value or not (_MEASURE_WORDS | _TIME_WORDS) & set(words(column)):
        return []
    warning = (
        f"'{column}' is summed as if it were the counts, but the rows look like single incidents. To count them, pass "
        f"--count-rows; to go on summing it, pass {flags(value=column)}."
    )
    return [doubt(warning, _which_counts([column], options, logged=True))]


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
