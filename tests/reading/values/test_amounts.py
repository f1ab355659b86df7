import datetime as dt
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

import hts
from hts.options.forecasting import CapacityOptions
from hts.reading.values.amounts import read_minutes, read_money, read_percents, read_shares
from hts.reading.values.table import read_table


def column(*cells):
    return read_table(pd.DataFrame({"x": cells, "row": 1}), "test"), "x"


def workbook(path, *cells):
    book = openpyxl.Workbook()
    book.active.append(["row", "x"])
    for at, (value, form) in enumerate(cells, 2):
        book.active.append([at, value])
        book.active.cell(at, 2).number_format = form
    book.save(path / "book.xlsx")
    return read_table(path / "book.xlsx", "test"), "x"


def test_a_percentage_is_read_as_its_cell_shows_it(tmp_path):
    cells = [(0.1, "0%"), (-0.07, "0.0%"), (1.5, "+0%;-0%"), (10, "General"), (10, '0"%"'), (10, r"0\%")]
    assert read_percents(*workbook(tmp_path, *cells)).tolist() == [10, -7, 150, 10, 10, 10]
    assert read_percents(*workbook(tmp_path, (0.1, "0%"), ("12.5 %", "@"))).tolist() == [10, 12.5]
    assert read_shares(*workbook(tmp_path, (0.95, "0%"), ("99.9%", "@"), (0.8, "General"))).tolist() == [
        0.95,
        0.999,
        0.8,
    ]


def test_a_percentage_in_an_open_document_sheet(tmp_path):
    spaces = " ".join(
        f'xmlns:{each}="urn:oasis:names:tc:opendocument:xmlns:{each}:1.0"' for each in ("office", "table", "text")
    )
    heads = "".join(
        f'<table:table-cell office:value-type="string"><text:p>{each}</text:p></table:table-cell>' for each in "ax"
    )
    cells = "".join(
        f'<table:table-cell office:value-type="{kind}" office:value="0.1"/>' for kind in ("float", "percentage")
    )
    rows = f"<table:table-row>{heads}</table:table-row><table:table-row>{cells}</table:table-row>"
    sheet = f'<office:spreadsheet><table:table table:name="S">{rows}</table:table></office:spreadsheet>'
    with zipfile.ZipFile(tmp_path / "book.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body>{sheet}</office:body></office:document-content>",
        )
    table = read_table(tmp_path / "book.ods", "test")
    assert [read_percents(table, name)[0] for name in "ax"] == [0.1, 10]


@pytest.mark.parametrize(
    "text", ["£1,200", "$ 1,200.00", "1.200 €", "1 200,00 €", "GBP 1200", "kr. 1.200,-", "US$1200"]
)
def test_a_cost_may_have_its_currency(text):
    assert read_money(*column(text, "800")).tolist() == [1200, 800]


@pytest.mark.parametrize(
    ("cells", "fault"),
    [(("£5", "€5"), "mixes the currencies"), (("£5", "£1.2k"), "not a number"), (("5", "12 hrs"), "not a number")],
)
def test_other_words_in_a_cost_are_refused(cells, fault):
    with pytest.raises(hts.InputError, match=fault):
        read_money(*column(*cells))


def test_lengths_of_time(tmp_path):
    written = ["01:41:30", "1:41", "1h 41m", "1h41", "101 min", "101", "0 days 01:41:00", "PT1H41M", "26:00:00", ""]
    np.testing.assert_array_equal(read_minutes(*column(*written)), [101.5, *[101] * 7, 1560, np.nan])
    assert read_minutes(*column("45:30", "101:00")).tolist() == [45.5, 101]
    assert read_minutes(*column("7:30", "12", "24:00"), unit=60).tolist() == [450, 720, 1440]
    assert read_minutes(*column(pd.Timedelta(minutes=90))).tolist() == [90]
    cells = [(dt.time(1, 30), "h:mm"), (1.25, "h:mm"), (1.25, "[h]:mm")]
    assert read_minutes(*workbook(tmp_path, *cells)).tolist() == [90, 1800, 1800]


@pytest.mark.parametrize("form", ["General", "h:mm", "[h]:mm", "csv"])
def test_a_spreadsheet_s_24_00_is_the_midnight_that_ends_the_day(tmp_path, form):
    times = [dt.time(hour, 10) for hour in range(1, 24, 2)]
    rows = [
        ["Date", "Time"],
        *([dt.date(2025, 5, day), time] for day in (5, 6) for time in times),
        [dt.date(2025, 5, 5), 1],
    ]
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.active.cell(len(rows), 2).number_format = form.replace("csv", "General")
    book.save(path := tmp_path / "log")
    if form == "csv":
        path.write_text("\n".join(f"{date},{time}" for date, time in rows))
    demand = hts.read(path, count_rows=True, freq="hour")
    counts = pd.Series(demand.values[0], demand.dates)
    assert (counts["2025-05-05 01:00"], counts["2025-05-06 00:00"]) == (1, 1)


def test_a_service_level_may_be_a_percentage():
    assert CapacityOptions(service_level="95%").service_level == 0.95
    with pytest.raises(hts.InputError, match=r"at most 0\.999"):
        CapacityOptions(service_level="100%")
