"""A column of numbers. Its decimal mark is decided once, from all of it."""

import re
from typing import Any

import numpy as np
import pyarrow as pa

from hts.questions import Answer, Question
from hts.reading.files.cells import BLANKS, SUPPRESSED, CellError, encode, fold, is_text
from hts.reading.files.notes import guess

_SPACED = re.compile(r"(?<=\d)[ '’](?=\d{3}(?!\d))")
_MARKS = {"point": ".", "comma": ","}
_PATTERNS = {
    mark: re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{other}]\d{{2,3}})*[{other}]\d{{3}})(?:[{mark}]\d*)?|[{mark}]\d+)(?:e[-+]?\d+)?"
    )
    for mark, other in (".,", ",.")
}


def parse_numbers(
    column: pa.ChunkedArray,
    decimal: str | None,
    comma_separated: bool,
    suppressed: Any = None,
    marks: frozenset[str] = frozenset(),
) -> tuple[np.ndarray, list[str]]:
    """float64 with NaN for blanks, and remarks. `suppressed` is the number that stands for `<5`, `*` or `marks`."""
    if pa.types.is_integer(column.type) or pa.types.is_floating(column.type) or pa.types.is_boolean(column.type):
        values = column.cast(pa.float64(), safe=False).to_numpy()
        if np.isinf(values).any():
            raise CellError(int(np.isinf(values).argmax()), "the value is infinite. Correct it, or leave it blank")
        if not marks:
            return values, []
    codes, written = encode(column)
    texts = list(map(_bare, written))
    remarks: list[str] = []
    mark = _MARKS[decimal] if decimal and is_text(column) else _decimal_mark(texts, codes, comma_separated, remarks)

    values, hidden = np.full(len(texts), np.nan), np.zeros(len(texts), bool)
    for code, text in enumerate(texts):
        if text not in marks and _PATTERNS[mark].fullmatch(text) and np.isfinite(number := _number(text, mark)):
            values[code] = number
        elif (SUPPRESSED.fullmatch(text) or text in marks) and suppressed is not None:
            values[code], hidden[code] = suppressed, True
        elif text not in BLANKS:
            mend, question = "is not a number. Correct it, or leave it blank if it is not known", None
            if SUPPRESSED.fullmatch(text):
                mend = "is a suppressed count. Pass --suppressed missing, or a stand-in such as --suppressed 2"
                question = _which_stand_in(text)
            raise CellError(int((codes == code).argmax()), f"'{written[code][:40]}' {mend}", question)
    if hidden.any():
        stand_in = "missing" if np.isnan(suppressed) else f"{suppressed:g}"
        remarks.append(f"{hidden[codes].sum():,} suppressed counts are read as {stand_in}")
    return values[codes], remarks


def decimal_of(written: list[str], comma_separated: bool) -> tuple[str | None, list[str]]:
    """The --decimal by which a column of these texts is read, if any has a mark, and remarks."""
    texts, remarks = list(map(_bare, written)), list[str]()
    if not any("." in text or "," in text for text in texts if text not in BLANKS):
        return None, []
    mark = _decimal_mark(texts, np.arange(len(texts)), comma_separated, remarks)
    return "point" if mark == "." else "comma", remarks


def _bare(text: str) -> str:
    return _SPACED.sub("", fold(text).removeprefix("'"))


def _which_stand_in(mark: str) -> Question:
    limit = re.search(r"\d+", mark)
    middle = str(int(limit[0]) // 2 if limit else 2)
    answers = Answer(f"As {middle}", {"suppressed": middle}), Answer("As not known", {"suppressed": "missing"})
    return Question(f"Small counts are hidden, as {mark}. How should they be read?", answers, "suppressed")


def _number(text: str, mark: str) -> float:
    return float(text.replace("," if mark == "." else ".", "").replace(",", "."))


def _decimal_mark(texts: list[str], codes: np.ndarray, comma_separated: bool, remarks: list[str]) -> str:
    marked = [text for text in texts if "." in text or "," in text]
    fits = {mark: {text for text in marked if pattern.fullmatch(text)} for mark, pattern in _PATTERNS.items()}
    only_point, only_comma = fits["."] - fits[","], fits[","] - fits["."]
    if only_point or only_comma or not fits["."]:
        return "," if len(only_comma) > len(only_point) else "."

    # Every marked value is like 1,234, which could be either.
    example = min(fits["."])
    seen = "." if "." in example else ","
    thousands = "," if seen == "." else "."
    bare = [int(text) for text in texts if text.isdecimal() and int(text)]
    if bare and 100 <= max(bare) < 1000:
        remark = f"values such as {example} are read as thousands, since the others are whole and near 1000"
        remarks.append(guess(remark, decimal="point" if thousands == "." else "comma"))
        return thousands
    if comma_separated and (seen == "," or not bare or max(bare) < 100):
        return "."
    names, large = {mark: name for name, mark in _MARKS.items()}, f"{_number(example, thousands):.0f}"
    small = f"about {_number(example, seen):.0f}"
    answers = Answer(large, {"decimal": names[thousands]}), Answer(small.capitalize(), {"decimal": names[seen]})
    raise CellError(
        int((codes == texts.index(example)).argmax()),
        f"'{example}' could be thousands or a decimal. Pass --decimal point or --decimal comma",
        Question(f"Is {example} the whole number {large}, or a decimal of {small}?", answers),
    )
