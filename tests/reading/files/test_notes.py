"""Every question's answers, laid over the options given, read the file."""

import pickle
import shlex

import numpy as np
import openpyxl
import pytest

import hts
from hts.reading.files.notes import Guess, flags
from tests.reading.samples import DAYS, answered, asked, sites


def lines(header, *rows):
    return "\n".join([header, *rows]).encode()


def daily(header, *cells):
    return lines(f"date,{header}", *(f"{day:%F},{cell}" for day, cell in zip(DAYS, cells, strict=False)))


SMALL = np.random.default_rng(0).poisson(2, 56)
# A file, options, words of the question, and the total that each of the first answers gives.
CASES = {
    "order": (lines("date,n", "01/02/2024,3", "02/02/2024,4"), {}, "Is 01/02/2024 in January or February?", [7, 7]),
    "wrong order": (lines("date,n", "13/02/2024,3"), {"date_order": "month-first"}, "other way round", [3]),
    "decimal": (lines("date;n", "2024-01-01;1.234", "2024-01-02;2.000"), {}, "whole number 1234", [3234, 3.234]),
    "encoding": ("date,site,n\n2024-01-01,Москва,3".encode("cp1251"), {"structure": "site"}, "is written", [3]),
    "date column": (
        daily("closed,n", "2024-01-05,3", "2024-01-06,4").replace(b"date", b"opened"),
        {},
        "the date",
        [7, 7],
    ),
    "counts": (daily("Ash,Elm", "1,20", "2,30"), {}, "Where are the counts", [53, 3, 50, 2]),
    "counts by key": (daily("sex,Ash,Elm", "F,1,20", "M,2,30"), {"structure": "sex"}, "Where are", [53, 3, 50, 2]),
    "renamed counts": (daily("calls", 1, 2), {"value": "jobs"}, "Where are the counts", [3]),
    "renamed date": (daily("calls", 1, 2), {"date": "when"}, "the date", [3]),
    "no counts": (daily("site", "Ash", "Elm"), {}, "Where are the counts", [2]),
    "absent key": (daily("Ash,Elm", "1,20", "2,30"), {"structure": "site"}, "column of its own", [53]),
    "suppressed": (daily("n", "<5", "9"), {}, "hidden, as <5", [11, 9]),
    "hidden": (
        daily("n", *np.where(SMALL < 3, "N/A", SMALL.astype(str))),
        {},
        "stand for",
        [np.where(SMALL < 3, 1, SMALL).sum(), SMALL[SMALL > 2].sum()],
    ),
    "negative": (daily("n", "-1", "9"), {}, "holds -1", [9, 8]),
    "undated": (lines("date,n", *(f"{day:%F},1\n,2" for day in DAYS[:5])), {}, "no date", [15, 5]),
    "fiscal": (lines("FY,Month,n", "2021/22,Apr,3", "2021/22,May,4"), {"date": "FY,Month"}, "which month", [7, 7, 7]),
    "fiscal name": (
        lines("FY,Month,n", "2022,Jul,3", "2022,Aug,4"),
        {"date": "FY,Month", "fiscal_start": 7},
        "year 2024 begin",
        [7, 7],
    ),
    "weeks": (
        lines("Year,Week,n", "2025,52,3", "2025,53,4"),
        {"date": "Year,Week", "week_system": "iso"},
        "numbered",
        [7],
    ),
    "total": (
        lines("date,site,n", *(f"{day:%F},{each}" for day in DAYS[:2] for each in ("A,1", "B,2", "Total,9"))),
        {"structure": "site"},
        "'Total' a total",
        [6, 24],
    ),
    "slip": (daily("site,n", "Red,1", "Red,2", "Red.,4"), {"structure": "site"}, "same thing", [7, 7]),
    "stray": (daily("n", *[1] * 30) + b"\n1900-01-01,5", {}, "a slip", [30]),
    "no times": (daily("n", 1, 2), {"freq": "hour"}, "no times of day", [3]),
}


@pytest.mark.parametrize(("data", "options", "words", "totals"), CASES.values(), ids=CASES)
def test_each_answer_reads_the_file(tmp_path, data, options, words, totals):
    (path := tmp_path / "demand.csv").write_bytes(data)
    question = asked(path, **options)
    assert words in question.text
    assert "--" not in question.text + "".join(answer.label for answer in question.answers)
    assert [np.nansum(answered(path, at, **options).values) for at in range(len(totals))] == pytest.approx(totals)


def test_a_timestamp_with_a_second_line_is_refused(read):
    with pytest.raises(hts.InputError, match=r"row 2, column 'time'"):
        read(
            'time,site\n"2024-01-01 9:30 AM\nlate",A\n2024-01-02 8:10 AM,A\n',
            count_rows=True,
            date="time",
            header_row=1,
        )


def test_only_the_user_knows_the_zone(tmp_path):
    (path := tmp_path / "log.csv").write_text("time\n2024-01-01T23:30Z\n2024-01-02T08:10Z")
    assert asked(path, count_rows=True).option == "timezone"


def test_sheets_are_offered_for_the_demand_alone(tmp_path):
    book = openpyxl.Workbook()
    for count, sheet in enumerate([book.active, book.create_sheet("Other")], 1):
        sheet.append(["date", "n"])
        sheet.append(["2024-01-01", count])
    book.save(path := tmp_path / "book.xlsx")
    assert [answered(path, at).values.sum() for at in (0, 1)] == [1, 2]
    with pytest.raises(hts.InputError, match="several sheets") as refusal:
        hts.read(sites(York=1), disregard=path)
    assert refusal.value.question is None


def test_the_options_of_the_guesses_leave_nothing_to_guess(read):
    text = "Calls\nDay;Site;Calls\n13/01/2024;Môn;3\n14/01/2024;Môn;4".encode("cp1252")
    guesses = [note for note in pickle.loads(pickle.dumps(read(text))).notes if isinstance(note, Guess)]
    options = {name: value for note in guesses for name, value in note.options.items()}
    assert options == {"encoding": "cp1252", "date": "Day", "value": "Calls", "date_order": "day-first"}
    assert not any(isinstance(note, Guess) for note in read(text, **options).notes)


def test_advice_survives_a_shell():
    assert shlex.split(flags(exclude="site=St Mary's", week_ending=True)) == [
        "--exclude",
        "site=St Mary's",
        "--week-ending",
    ]
