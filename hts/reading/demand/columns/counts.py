"""Which column holds the counts. It is guessed only if it has no rival."""

import re
from typing import Any

from hts.errors import InputError
from hts.options.reading import ReadOptions
from hts.questions import Answer, Question
from hts.reading.files.cells import fold, words
from hts.reading.files.notes import doubt, flags, guess
from hts.reading.values.periods import unit_of
from hts.reading.values.table import Table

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
_MEASURE_WORDS = {"minutes", "mins", "seconds", "secs", "duration", "wait", "cost", "miles", "km"}
TIME_WORDS = {"hour", "hours", "hr", "time", "hora", "heure", "stunde", "uhrzeit", "zeit", "ora", "uur", "tijd"}
MOST_OFFERED = 20
_PLAIN_COUNT_WORDS = _COUNT_WORDS - {"of", "y", "value", "total"} | {"attendances", "cases", "deaths", "arrivals"}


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
    return bool((coded | _MEASURE_WORDS | TIME_WORDS) & set(said)) or said[1:][-1:] == ["number"] or dated


def numeric_columns(table: Table, names: list[str]) -> list[str]:
    return [name for name in names if table.is_numeric(name) and not re.fullmatch(r"column \d+|Unnamed: \d+", name)]


def guess_value(table: Table, free: list[str], date: list[str], options: ReadOptions) -> str:
    candidates = numeric_columns(table, free)
    times = {match[0] for text in table.sample(date[-1]) if (match := re.search(r"\d+:\d\d", text))}
    # A number beside times of any minute is more likely to describe an incident than to count them.
    logged = len(times) > 2 and any(not time.endswith(":00") for time in times)
    if any(_COUNT_WORDS & set(words(name)) for name in candidates):
        candidates = [name for name in candidates if fold(name) not in TIME_WORDS - {"hours"}]
    mend = "Name the counts with --value, or pass --count-rows if each row is one incident"
    if len(candidates) > 1:
        listed = ", ".join(f"'{name}'" for name in candidates[:20]) + (" and more" if len(candidates) > 20 else "")
        raise InputError(
            f"{table.name} has several columns of numbers: {listed}. {mend}. If each column is a series, list them "
            "with --wide.",
            question=which_counts(candidates, options, logged=logged),
        )
    if candidates:
        said = words(candidates[0])
        identifies = bool(_IDENTIFIER_WORDS & set(said)) or (len(said) > 1 and said[-1] == "number") or logged
        if _COUNT_WORDS & set(said) or not identifies:
            table.notes.append(guess(f"The counts are taken from '{candidates[0]}'.", value=candidates[0]))
            return candidates[0]
    question = which_counts(candidates, options, logged=True)
    raise InputError(f"No column of {table.name} plainly holds counts. {mend}.", question=question)


def which_counts(numeric: list[str], options: ReadOptions, *, logged: bool) -> Question:
    amounts = [name for name in numeric if not describes_a_row(name)]
    likeliest = sorted(numeric, key=lambda name: (not names_counts(name), name not in amounts))[:MOST_OFFERED]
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
    if options.value or not (_MEASURE_WORDS | TIME_WORDS) & set(words(column)):
        return []
    warning = (
        f"'{column}' is summed as if it were the counts, but the rows look like single incidents. To count them, pass "
        f"--count-rows; to go on summing it, pass {flags(value=column)}."
    )
    return [doubt(warning, which_counts([column], options, logged=True))]
