"""Which columns hold the date and the time of day. A column is guessed only if it has no rival."""

import re

from hts.data.frequency import HOURS
from hts.errors import InputError, unknown_name
from hts.options.reading import ReadOptions
from hts.questions import Answer, Question
from hts.reading.demand.columns.counts import MOST_OFFERED, TIME_WORDS, numeric_columns, which_counts
from hts.reading.files.cells import as_text, fold, is_number, whole, words
from hts.reading.files.date_forms import read_date, without_affixes
from hts.reading.files.months import month_number
from hts.reading.files.notes import flags, guess
from hts.reading.values.periods import ends_in_time, holds_periods, parse_formatted, unit_of
from hts.reading.values.table import Table
from hts.reading.values.time_forms import HOUR, read_time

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


def choose_date(table: Table, options: ReadOptions, structure: tuple[str, ...]) -> list[str]:
    if sum(map(bool, (options.value, options.count_rows, options.wide))) > 1:
        raise InputError(
            "--value, --count-rows and --wide each say where the counts are, as --count-distinct does. Keep one, in "
            "flags and job file."
        )
    if options.count_rows and (options.running_totals or options.values_per):
        raise InputError("--running-totals and --values-per are for columns of counts, and rows are being counted.")
    if options.value and not table.find(options.value):
        question = which_counts(numeric_columns(table, table.columns), options, logged=False)
        raise InputError(
            f"{table.name}: {unknown_name('column', options.value, table.columns[:60])}", question=question
        )
    named = {*map(table.find, structure), table.require(options.value) if options.value else None}
    date = _date_columns(table, options, [name for name in table.columns if name not in named])
    if options.freq in HOURS and not ends_in_time(table, date, options):
        date += _time_column(table, date, [name for name in table.columns if name not in {*named, *date}])
    return date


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
        plainly = TIME_WORDS & set(words(name)) or not any(map(is_number, timed))
        if plainly and len(timed) > 0.6 * len(sample):
            found[name] = sample
    clocks = [name for name, sample in found.items() if 2 * sum(":" in text for text in sample) > len(sample)]
    # A column of bare hours that was worked out from a clock time says less than that does, and may have slips.
    sources = {
        name: [each for each in clocks if _same_hours(table, name, each)] for name in found if name not in clocks
    }
    named = [(sources.get(name) or [name])[0] for name in found if fold(name) in TIME_WORDS]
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
    answers = tuple(Answer(name, {"date": date}) for name, date in list(choices.items())[:MOST_OFFERED])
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
