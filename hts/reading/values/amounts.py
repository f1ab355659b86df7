"""Numbers that people write with their unit: `10%`, `£1,200` and `01:41:03`. Blanks are NaN."""

import re
import unicodedata
from collections.abc import Callable

import numpy as np
import pyarrow as pa

from hts.reading.files.cells import fold, is_text
from hts.reading.values.table import Table

_PERCENT = re.compile(r"^% ?|(?<=[\d.]) ?(?:%|per ?cent)$")
_MONEY = re.compile(
    r"'?(?P<sign>-?)(?P<before>[^\d.,+-]{0,5}?\.?) ?(?P<number>-?\d[\d.,' ]*?)(?:[.,]-)? ?(?P<after>[^\d.,' -]{0,4}\.?)"
)
_CURRENCY_WORDS = "gbp eur usd aud cad nzd chf sek nok dkk pln czk huf ron jpy inr zar brl mxn kr zł kč fr ft lei r rs"
_CLOCK = re.compile(r"(-?)(?:(\d+) days?,? )?(\d+):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?")
_SPELLED = re.compile(
    r"(?:pt)?"
    + "".join(
        rf"(?:(\d+(?:[.,]\d\d?)?) ?{unit} ?)?"
        for unit in ("h(?:ours?|rs?)?", "m(?:inutes?|ins?)?", "s(?:econds?|ecs?)?")
    )
)
_LONGEST_USUAL_HOURS = 12


def shown_as_percent(table: Table, column: str) -> np.ndarray:
    """A mask of the cells that a workbook shows as a hundred times what they hold."""
    return np.concatenate([np.isin(part.rows, (part.percentages or {}).get(column, ())) for part in table.parts])


def read_percents(table: Table, column: str) -> np.ndarray:
    """10, from `10`, `10%` or a cell that shows 10%."""
    values, marked = _without(table, column, _bare_percentage)
    shown = shown_as_percent(table, column) & ~marked
    if len(small := np.flatnonzero((np.abs(values) < 1) & (values != 0) & ~marked & ~shown)):
        given, workbook = values[small[0]], any(part.percentages is not None for part in table.parts)
        note = f"{table.place(int(small[0]))}: {given:g} is read as {given:g}%, and not as {given:.0%}."
        table.notes.append(f"Warning: {note} Type it with its % sign, in an xlsx file." if workbook else note)
    return np.where(shown, (100 * values).round(10), values)


def read_shares(table: Table, column: str) -> np.ndarray:
    """0.95, from `0.95`, `95%` or a cell that shows 95%."""
    values, marked = _without(table, column, _bare_percentage)
    return np.where(marked, (values / 100).round(12), values)


def read_money(table: Table, column: str) -> np.ndarray:
    """In any one currency, whose sign or code may stand before or after."""
    currencies: set[str] = set()

    def bare(text: str) -> str:
        if not (match := _MONEY.fullmatch(text)):
            return text
        before, after = match["before"].strip(" ."), match["after"].strip(" .")
        # Letters after the number may multiply it, as in £1.2k.
        if (before and after) or not _is_currency(unit := before or after, leading=bool(before)):
            return text
        currencies.add(unit)
        # No price has three decimals, so 1,200 and 1.200 are both over a thousand.
        grouped = re.fullmatch(r"-?[1-9]\d{0,2}(?:[.,]\d{3})+", match["number"])
        return match["sign"] + (re.sub("[.,]", "", match["number"]) if grouped else match["number"])

    values, marked = _without(table, column, bare)
    signs = {each for each in currencies if not each.isalpha()}
    several = len(signs) > 1 or len(currencies - signs) > 1
    table.refuse(marked & several, f"'{column}' mixes the currencies {' and '.join(sorted(currencies))}. Use one")
    return values


def read_minutes(table: Table, column: str, unit: float = 1) -> np.ndarray:
    """From lengths such as `01:41:03`, `1:41` or `1h 41m`, and bare numbers, each of which is `unit` minutes."""
    if pa.types.is_integer(kind := table.raw(column).type) or pa.types.is_floating(kind):
        return unit * table.numbers(column)
    codes, written = table.encoded(column)
    texts = [fold(text).removeprefix("'") for text in written]
    pairs = [int(match[3]) for text in texts if (match := _CLOCK.fullmatch(text)) and not match[5]]
    in_seconds = bool(pairs and unit == 1 and np.median(pairs) > _LONGEST_USUAL_HOURS)
    if pairs and unit == 1:
        parts = "minutes and seconds" if in_seconds else "hours and minutes"
        table.notes.append(f"In '{column}', lengths with one colon are read as {parts}.")
    lengths = np.array([_length(text, in_seconds=in_seconds) for text in texts])
    rest = pa.array(
        [text if np.isnan(length) else "" for text, length in zip(written, lengths, strict=True)], pa.string()
    )
    numbers = table.numbers(column, cells=pa.chunked_array([rest.take(codes)]))
    return np.where(np.isnan(numbers), lengths[codes], unit * numbers)


def _length(text: str, *, in_seconds: bool) -> float:
    if match := _CLOCK.fullmatch(text):
        days, hours, minutes, seconds = (float((each or "0").replace(",", ".")) for each in match.groups()[1:])
        length = (24 * days + hours) * 60 + minutes + seconds / 60
        return (-1 if match[1] else 1) * length / (60 if in_seconds and not match[5] else 1)
    if (match := _SPELLED.fullmatch(re.sub(r"^(\d+ ?h ?\d\d)$", r"\1m", text))) and any(match.groups()):
        hours, minutes, seconds = (float((each or "0").replace(",", ".")) for each in match.groups())
        return 60 * hours + minutes + seconds / 60
    return np.nan


def _bare_percentage(text: str) -> str:
    return _PERCENT.sub("", text)


def _is_currency(unit: str, *, leading: bool) -> bool:
    signed = any(unicodedata.category(letter) == "Sc" for letter in unit)
    return unit in _CURRENCY_WORDS.split() or (signed and (leading or len(unit) == 1))


def _without(table: Table, column: str, bare: Callable[[str], str]) -> tuple[np.ndarray, np.ndarray]:
    """The numbers that are left once each cell is made `bare`, and a mask of the cells that this changed."""
    if not is_text(table.raw(column)):
        return table.numbers(column), np.zeros(len(table), bool)
    codes, written = table.encoded(column)
    texts = [bare(fold(text)) for text in written]
    marked = np.array([text != fold(each) for text, each in zip(texts, written, strict=True)])
    cells = pa.array(np.where(marked, texts, written), pa.string()).take(codes)
    return table.numbers(column, cells=pa.chunked_array([cells])), marked[codes]
