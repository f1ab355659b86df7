"""The demand's dates, where they take several columns, a fiscal year, numbered weeks or a format of their own."""

import datetime as dt
import re
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd
import pyarrow as pa

from hts.errors import InputError
from hts.options.reading import ReadOptions
from hts.questions import Answer, Question
from hts.reading.files.cells import NO_DATE, fold, unaccented, whole, words
from hts.reading.files.date_forms import read_date, week_of
from hts.reading.files.months import ENGLISH, month_number
from hts.reading.files.notes import guess
from hts.reading.values.dates import Days
from hts.reading.values.table import Table

_UNITS = {
    "week": "week weeks wk kw woche kalenderwoche semana semaine settimana vecka uke uge epiweek isoweek yearweek",
    "quarter": "quarter qtr quartal trimestre kwartaal kvartal",
    "month": "month mon mth monat mois mes mese maand manad maned miesiac mis",
    "day": "day tag jour dia giorno dag dzien",
    "year": "year yr fy jahr annee an ano anno jaar ar rok blwyddyn",
}
_WEEK_SYSTEMS = {"iso": "ISO weeks, from Monday", "us": "US epidemiological weeks, from Sunday"}
_OTHER_SYSTEM = {"iso": "us", "us": "iso"}
_FISCAL_WORDS = {"fiscal", "financial", "fin", "fy"}
_YEAR = r"(?P<mark>fy ?)?(?P<year>(?:19|20)\d\d|(?<=fy)\d\d|(?<=fy )\d\d|\d\d(?=/))(?P<span>[-/](?:\d\d){1,2})?"
_YEAR_AND_PART = [
    re.compile(pattern)
    for pattern in (rf"{_YEAR}[-/ ]*(?P<part>q[1-4]|[^\W\d]{{3,}})", rf"(?P<part>q[1-4]|[^\W\d]{{3,}})[-/ ]*{_YEAR}")
]
_NUMBERED = [
    re.compile(pattern)
    for pattern in (r"(?P<year>(?:19|20)\d\d)[-/_ ]?(?P<week>\d\d?)", r"(?P<week>\d\d?)[-/. ](?P<year>\d{4})")
]


def read_days(table: Table, columns: list[str], options: ReadOptions, *, timed: bool = False) -> Days:
    """From one column, or from a year with a month and day, a quarter or a week. A time may follow the day."""
    if ends_in_time(table, columns, options):
        days = read_days(table, columns[:-1], options)
        return replace(days, times=table.times(columns[-1], ~np.isnat(days.values))) if timed else days
    name = ",".join(columns)
    if len(columns) == 1 and not options.date_format and not _needs_rewriting(table, name, options):
        return table.days(name, timed=timed)

    codes, rows = _distinct_rows(table, columns)
    dated = [code for code, row in enumerate(rows) if not any(fold(cell) in NO_DATE for cell in row)]
    cells = [rows[code] for code in dated]
    if options.date_format:
        texts, grain = _formatted(table, name, [" ".join(row) for row in cells], options.date_format, codes, dated)
    else:
        texts, grain = _rewritten(table, columns, cells, options)
    written = np.full(len(rows), "", object)
    written[dated] = texts
    try:
        days = table.days(name, pa.chunked_array([pa.array(written, pa.string()).take(codes)]), timed=timed)
    except InputError as error:
        if options.week_system and grain == "week" and any(text.startswith("week ") and "53" in text for text in texts):
            other = _OTHER_SYSTEM[options.week_system]
            answer = Answer(f"Yes, as {_WEEK_SYSTEMS[other]}", {"week_system": other})
            error.question = Question("A year has no such week. Are weeks numbered otherwise?", (answer,))
        raise
    return replace(days, grain=grain or days.grain)


def unit_of(column: str) -> str | None:
    """The period that a column's name speaks of."""
    said = set(words(unaccented(column)))
    return next((unit for unit, names in _UNITS.items() if said & set(names.split())), None)


def ends_in_time(table: Table, date: list[str], options: ReadOptions) -> bool:
    """Whether the last of the date's columns follows a whole day, and so is a time."""
    if len(date) != 2:
        return len(date) == 4
    if options.date_format:
        return "%d" in options.date_format and " " not in options.date_format
    readings = [read_date(text) for text in table.sample(date[0])]
    return 2 * sum(each is not None and each.grain == "day" for each in readings) > len(readings)


def holds_periods(column: str, sample: list[str]) -> bool:
    """Whether these cells are numbered weeks or parts of fiscal years, which no cell shows by itself."""
    texts = [text for text in map(fold, sample) if text not in NO_DATE]
    numbered = [_match(_NUMBERED, text) for text in texts]
    weeks = [int(match["week"]) for match in numbered if match]
    # 2021/22 is a fiscal year.
    beyond_months = {
        match["week"] for match in numbered if match and 12 < int(match["week"]) != int(match["year"]) % 100 + 1
    }
    if texts and all(numbered) and (unit_of(column) == "week" or len(beyond_months) > 1):
        return 0 < min(weeks) <= max(weeks) <= 53
    parted = [_match(_YEAR_AND_PART, text) for text in texts]
    return all(parted) and any(match and (match["mark"] or match["span"]) for match in parted)


def parse_formatted(texts: list[str], form: str) -> pd.DatetimeIndex:
    """NaT where a text does not fit. A week is dated by its first day."""
    if re.search("%[VWU]", form) and not re.search("%[aAuw]", form):
        texts, form = [f"{text} {0 if '%U' in form else 1}" for text in texts], f"{form} %w"
    if not re.search("%[YyGcx]", form):
        raise InputError(f"--date-format '{form}' has no year. Write it as strftime does, such as '%d.%m.%Y'.")
    try:
        return pd.to_datetime(texts, format=form, errors="coerce", utc="%z" in form)
    except (ValueError, re.error) as error:
        raise InputError(f"--date-format cannot be used: {error}. Write it such as '%d.%m.%Y'.") from None


def _formatted(
    table: Table, name: str, texts: list[str], form: str, codes: np.ndarray, dated: list[int]
) -> tuple[list[str], str | None]:
    stamps = parse_formatted(texts, form)
    if len(wrong := np.flatnonzero(stamps.isna())):
        raise InputError(
            f"{table.place(int((codes == dated[wrong[0]]).argmax()))}, column '{name}': '{texts[wrong[0]][:40]}' "
            f"does not fit --date-format '{form}'. Correct one or the other."
        )
    grain = "day" if re.search("%[djaAuwcx]", form) else "week" if re.search("%[VWU]", form) else "month"
    return list(stamps.astype(str)), grain


def _needs_rewriting(table: Table, column: str, options: ReadOptions) -> bool:
    sample = [text for text in map(fold, table.sample(column)) if text not in NO_DATE]
    fiscal = options.fiscal_start or _FISCAL_WORDS & set(words(column))
    return bool(sample) and (
        holds_periods(column, sample)
        or all(map(week_of, sample))
        or bool(fiscal and all(_match(_YEAR_AND_PART, text) and "q" in text for text in sample))
    )


def _match(patterns: list[re.Pattern[str]], text: str) -> re.Match[str] | None:
    return next(filter(None, (pattern.fullmatch(text) for pattern in patterns)), None)


def _distinct_rows(table: Table, columns: list[str]) -> tuple[np.ndarray, list[list[str]]]:
    """Each row's code, and the cells of each code in the order in which they first occur."""
    encoded = [table.encoded(column) for column in columns]
    codes, distinct = pd.MultiIndex.from_arrays([codes for codes, _ in encoded]).factorize()
    return codes, [[whole(texts[code]) for code, (_, texts) in zip(row, encoded, strict=True)] for row in distinct]


def _rewritten(
    table: Table, columns: list[str], rows: list[list[str]], options: ReadOptions
) -> tuple[list[str], str | None]:
    """Each row as one text that `read_date` knows, and their grain. One that makes no sense is left as it is."""
    name, as_written = ",".join(columns), ["-".join(row) for row in rows]
    rows = [[fold(cell) for cell in row] for row in rows]
    if len(columns) == 1:
        if any(parted := [_match(_YEAR_AND_PART, text) for (text,) in rows]):
            years = [match.string.replace(match["part"], "").strip("-/ ") if match else "" for match in parted]
            parts = [match["part"] if match else "" for match in parted]
            return _in_years(table, name, name, years, parts, as_written, options)
        numbered = [week_of(text) or _numbered_week(text) for (text,) in rows]
        return _weeks(table, name, numbered, as_written, options), "week"

    def rank(index: int) -> int:
        years = sum(bool(re.fullmatch(_YEAR, row[index])) for row in rows)
        return 0 if 2 * years > len(rows) else {"year": 1, "day": 3}.get(unit_of(columns[index]) or "", 2)

    order = sorted(range(len(columns)), key=rank)
    years, parts = ([row[index] for row in rows] for index in order[:2])
    if len(columns) == 3 or unit_of(columns[order[1]]) == "day":
        if len(columns) == 2:
            return [f"{_month_of(month)}-{day}" for month, day in zip(years, parts, strict=True)], None
        months, _ = _in_years(table, columns[order[0]], columns[order[1]], years, parts, as_written, options)
        return [f"{month}-{row[order[2]]}" for month, row in zip(months, rows, strict=True)], None
    numbers = [int(match[1]) if (match := re.fullmatch(r"(?:k?w[a-z]*\.? ?)?(\d\d?)", part)) else 0 for part in parts]
    unit = unit_of(columns[order[1]])
    if unit == "week" or (not unit and max(numbers, default=0) > 13) or (any(numbers) and parts[0][0] in "wk"):
        if _FISCAL_WORDS & set(words(name)) or not all(year.isdecimal() for year in years):
            raise InputError(
                f"{table.name}: the weeks of '{name}' belong to fiscal years or seasons, which are numbered in many "
                "ways. Add a column with each week's first day, and name it with --date."
            )
        return _weeks(table, name, list(zip(map(int, years), numbers, strict=True)), as_written, options), "week"
    return _in_years(table, columns[order[0]], columns[order[1]], years, parts, as_written, options)


def _month_of(text: str) -> str:
    reading = read_date(text)
    return f"{reading.day_first:%Y-%m}" if reading and reading.grain == "month" else text


def _numbered_week(text: str) -> tuple[int, int] | None:
    return (int(match["year"]), int(match["week"])) if (match := _match(_NUMBERED, text)) else None


def _weeks(
    table: Table, name: str, numbered: list[tuple[int, int] | None], as_written: list[str], options: ReadOptions
) -> list[str]:
    """Week 1 holds 4 January in both systems. ISO weeks begin on Monday, and US epidemiological weeks on Sunday."""

    def first_day(year: int, week: int, system: str) -> dt.date | None:
        fourth = dt.date(min(max(year, 1000), 9000), 1, 4)
        start = fourth + dt.timedelta(7 * (week - 1) - (fourth.weekday() + (system == "us")) % 7)
        return start if (start + dt.timedelta(3)).year == year else None

    american = {"epi", "epiweek", "mmwr", "cdc"} & set(words(name))
    systems = [options.week_system] if options.week_system else ["us", "iso"] if american else ["iso", "us"]
    starts = {system: [each and first_day(*each, system) for each in numbered] for system in systems}
    system = min(systems, key=lambda each: starts[each].count(None))
    if not options.week_system:
        other = _OTHER_SYSTEM[system]
        note = f"'{name}' is read as {_WEEK_SYSTEMS[system]}. If that is wrong, pass --week-system {other}."
        table.notes.append(guess(note, week_system=system))
    return [str(start or f"week {text}") for start, text in zip(starts[system], as_written, strict=True)]


def _in_years(
    table: Table,
    of_year: str,
    of_part: str,
    years: list[str],
    parts: list[str],
    written: list[str],
    options: ReadOptions,
) -> tuple[list[str], str | None]:
    """Months or quarters within years that may be fiscal."""
    matches = [re.fullmatch(_YEAR + r"|(?P<short>\d\d)", year) for year in years]
    quarters = unit_of(of_part) == "quarter" or any(re.fullmatch(r"q(?:tr|uarter)? ?\d", part) for part in parts)
    numbers = [_number_within(part, quarters) for part in parts]
    known = {
        index: (int(match["year"] or match["short"]), number)
        for index, (match, number) in enumerate(zip(matches, numbers, strict=True))
        if match and number
    }
    known = {index: (year + 2000 * (year < 100), number) for index, (year, number) in known.items()}
    listed = sorted(known.values(), key=lambda each: each[0])
    spans = any(match and match["span"] for match in matches)
    # Months that run on from December to January within one year are in fiscal order.
    wraps = [after[0] == before[0] for before, after in pairwise(listed) if (before[1], after[1]) == (12, 1)]
    marked = spans or any(match and match["mark"] for match in matches) or _FISCAL_WORDS & set(words(of_year))
    in_order = sum(after[1] == before[1] % 12 + 1 for before, after in pairwise(listed)) > 0.8 * len(known)
    fiscal = bool(marked or (wraps and all(wraps) and in_order))
    start, back = _fiscal_calendar(table, of_year, options, fiscal=fiscal, spans=spans)

    counted = {index: 12 * year + start - 1 + (3 if quarters else 1) * (n - 1) for index, (year, n) in known.items()}
    named = {index: 12 * (year + (n < start)) + n - 1 for index, (year, n) in known.items()}
    by_number = all(month_number(part) is None for part in parts)
    said_so = (_FISCAL_WORDS | {"period"}) & set(words(of_part))
    closer = bool(known) and np.ptp(list(counted.values())) < np.ptp(list(named.values()))
    months = counted if quarters or (by_number and not any(wraps) and (said_so or closer)) else named
    texts = list(written)
    for index, month in months.items():
        texts[index] = f"{month // 12 - back}-{month % 12 + 1:02}"
    if start > 1 and months:
        first = min(months, key=months.__getitem__)
        table.notes.append(f"Years begin in {ENGLISH[start - 1].title()}, so '{written[first]}' is {texts[first]}.")
    return texts, "quarter" if quarters else "month"


def _number_within(part: str, quarters: bool) -> int | None:
    if match := re.fullmatch(r"(?:[mpqt]|qtr|quarter|month|period)? ?(\d\d?)(?:\W+[^\W\d].*|\.)?", part):
        return int(match[1]) if 1 <= int(match[1]) <= (4 if quarters else 12) else None
    return None if quarters else month_number(part)


def _fiscal_calendar(table: Table, column: str, options: ReadOptions, *, fiscal: bool, spans: bool) -> tuple[int, int]:
    """The month in which years begin, and 1 if each is named for the year in which it ends."""
    given = ",".join(map(str, options.fiscal_start)) or None
    if given is None and fiscal:
        months = [ENGLISH[number - 1] for number in dict.fromkeys([4, 7, 10, *range(1, 13)])]
        answers = tuple(Answer(month.title(), {"fiscal_start": month}) for month in months)
        raise InputError(
            f"{table.name}: '{column}' holds fiscal years. Pass the month in which they begin, as in "
            "--fiscal-start april"
            + ("." if spans else ", and --fiscal-named end if 2024 is the one that ends in 2024."),
            question=Question(f"In which month do the years of '{column}' begin?", answers),
        )
    start = 1 if given is None else int(given) if given.isdecimal() else month_number(given)
    if start is None or not 1 <= start <= 12:
        raise InputError(f"--fiscal-start takes a month, such as april or 4, not '{given}'.")
    # Years from April or before go by the year in which they begin. For later ones, customs differ.
    if start > 4 and not spans and not options.fiscal_named:
        month = ENGLISH[start - 1].title()
        answers = Answer(f"{month} 2023", {"fiscal_named": "end"}), Answer(f"{month} 2024", {"fiscal_named": "start"})
        raise InputError(
            f"{table.name}: fiscal 2024 in '{column}' could begin in {month} 2024 or 2023. "
            "Pass --fiscal-named start for the first, or --fiscal-named end for the second.",
            question=Question("When does the fiscal year 2024 begin?", answers),
        )
    return start, int(start > 1 and not spans and options.fiscal_named == "end")
