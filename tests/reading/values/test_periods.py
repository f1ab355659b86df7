import pandas as pd
import pytest

import hts

MONTHS = pd.date_range("2021-04-01", periods=36, freq="MS")
FISCAL = MONTHS.year - (MONTHS.month < 4)
SPANS = [f"{year}/{year - 1999}" for year in FISCAL]
APRIL = {"fiscal_start": "april"}


def read(columns, **options):
    return hts.read(pd.DataFrame({**columns, "calls": 100}), **options)


@pytest.mark.parametrize(
    ("columns", "options"),
    [
        ({"Year": MONTHS.year, "Month": MONTHS.strftime("%B")}, {"date": "Year,Month"}),
        ({"Year": MONTHS.year.astype(str) + ".0", "Month": MONTHS.month.astype(str) + ".0"}, {}),
        ({"m": MONTHS.month, "y": MONTHS.year}, {"date": "m,y"}),
        ({"Month": MONTHS.strftime("%Y %b")}, {}),
        ({"Period": MONTHS.strftime("Return-%B-%Y").str.upper()}, {"date": "Period"}),
        ({"Period": MONTHS.strftime("%Y-%m (final)")}, {}),
        ({"Period": MONTHS.strftime("%y|%m")}, {"date_format": "%y|%m"}),
        ({"FiscalYear": FISCAL, "Month": MONTHS.month}, APRIL),
        ({"FY": FISCAL + 1, "Month": MONTHS.month}, APRIL | {"fiscal_named": "end"}),
        ({"FY": FISCAL, "FiscalMonth": (MONTHS.month - 4) % 12 + 1}, APRIL),
        ({"Year": SPANS, "Month": MONTHS.strftime("%B")}, {"fiscal_start": 4}),
        ({"Month": MONTHS.strftime("%B ") + SPANS}, APRIL),
    ],
)
def test_months(columns, options):
    assert read(columns, **options).dates.equals(MONTHS)


@pytest.mark.parametrize("year", [{"FiscalYear": FISCAL}, {"Year": SPANS}, {"Year": FISCAL}])
def test_a_fiscal_year_is_never_taken_for_a_calendar_one(year):
    with pytest.raises(hts.InputError, match="--fiscal-start april"):
        read({**year, "Month": MONTHS.month}, date=f"{next(iter(year))},Month")


def test_fiscal_quarters_and_years_named_for_their_end():
    quarters = [f"{span} Q{at % 4 + 1}" for at, span in enumerate(SPANS[::3])]
    demand = read({"Quarter": quarters}, **APRIL)
    assert (demand.freq.name, demand.dates.tolist()) == ("quarter", MONTHS[::3].tolist())
    columns = {"FY": ["FY22"] * 4, "Quarter": [1, 2, 3, 4]}
    with pytest.raises(hts.InputError, match="--fiscal-named"):
        read(columns, fiscal_start="october")
    assert read(columns, fiscal_start="october", fiscal_named="end").dates[0] == pd.Timestamp("2021-10-01")


@pytest.mark.parametrize(
    ("columns", "options", "first", "weeks"),
    [
        ({"Jahr": 2022, "KW": range(1, 31)}, {"date": "Jahr,KW"}, "2022-01-03", 30),
        ({"epiweek": range(202201, 202231)}, {"date": "epiweek"}, "2022-01-02", 30),
        ({"period": range(202201, 202231)}, {}, "2022-01-03", 30),
        ({"when": [f"KW {week} 2022" for week in range(1, 9)]}, {"week_system": "us"}, "2022-01-02", 8),
        ({"Year": [2025] * 14 + [2026] * 4, "Week": [*range(40, 54), 1, 2, 3, 4]}, {}, "2025-09-28", 18),
        ({"Year": [2020] * 14 + [2021] * 4, "Week": [*range(40, 54), 1, 2, 3, 4]}, {}, "2020-09-28", 18),
    ],
)
def test_numbered_weeks(columns, options, first, weeks):
    assert read(columns, **options).dates.equals(pd.date_range(first, periods=weeks, freq="7D"))


def test_words_before_the_dates_can_say_that_weeks_end_on_them():
    assert read({"when": pd.date_range("2024-01-07", periods=5, freq="7D").strftime("Week ending %F")}).freq.week_ending


@pytest.mark.parametrize(
    ("columns", "options", "message"),
    [
        ({"Year": 2025, "Week": [52, 53]}, {"week_system": "iso"}, "row 2.*2025-53"),
        ({"Year": "2021/22", "Week": [40, 41]}, {}, "fiscal years or seasons"),
        ({"Year": 2025, "Month": ["May", "Juen"]}, {}, "row 2.*2025-Juen"),
        ({"date": ["01|2024", "2024"]}, {"date_format": "%m|%Y"}, "row 2.*does not fit --date-format"),
    ],
)
def test_what_is_wrong_is_named(columns, options, message):
    with pytest.raises(hts.InputError, match=message):
        read(columns, date=",".join(columns), **options)
