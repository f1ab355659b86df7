import gzip

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hts


@settings(max_examples=150)
@given(
    seed=st.integers(0, 10**6),
    separator=st.sampled_from(",;\t|"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
    newline=st.sampled_from(["\n", "\r\n", "\r"]),
    form=st.sampled_from(
        [
            "%Y-%m-%d",
            "%d/%m/%Y",
            "%m/%d/%Y",
            "%d.%m.%y",
            "%d %B %Y",
            "%d-%b-%y",
            "%b %d, %Y",
            "%Y%m%d",
            "%d/%m/%Y %H:%M",
        ]
    ),
    marks=st.sampled_from([("", "."), (",", "."), (".", ","), ("\u00a0", ","), ("'", ".")]),
    habits=st.sets(st.sampled_from(["title", "footnote", "blank", "shout", "gzip", "wide", "fractions"])),
)
def test_a_random_panel_in_a_random_dialect_reads_back(
    tmp_path_factory, seed, separator, encoding, newline, form, marks, habits
):
    rng, sites = np.random.default_rng(seed), ["007", "NA", 'Ward "B", east', "Ynys Môn; north"]
    dates = pd.date_range(pd.Timestamp("2019-01-01") + pd.Timedelta(days=seed % 2000), periods=35)
    values = rng.integers(1, 3000, (4, 35)) + ("fractions" in habits) * rng.integers(1, 100, (4, 35)) / 100

    def number(value):
        return f"{value:,.{2 * ('fractions' in habits)}f}".translate(dict(zip(b",.", marks, strict=True)))

    rows = [[day.strftime(form), *map(number, column)] for day, column in zip(dates, values.T, strict=True)]
    header = ["date", *sites]
    if "wide" not in habits:
        header = [" DATE", "Site ", "CALLS"] if "shout" in habits else ["date", "site", "calls"]
        rows = [[row[0], site, cell] for row in rows for site, cell in zip(sites, row[1:], strict=True)]
    rows = [header, *(rows[at] for at in rng.permutation(len(rows)))]
    rows[9:9] = [[]] * ("blank" in habits)
    rows[:0] = [["Calls by site"], ["Published:", "14 November 2025"], []] * ("title" in habits)
    rows += [[], ["Source: made up for this test"]] * ("footnote" in habits)

    def quoted(cell):
        return '"' + cell.replace('"', '""') + '"' if separator in cell or '"' in cell else cell

    data = "".join(separator.join(map(quoted, row)) + newline for row in rows).encode(encoding)
    path = tmp_path_factory.mktemp("dialect") / "demand"
    path.write_bytes(gzip.compress(data) if "gzip" in habits else data)
    demand = hts.read(path, structure="site", wide="*" if "wide" in habits else None)
    assert demand.hierarchy.bottom_keys["site"].tolist() == sites
    assert demand.dates.equals(dates)
    np.testing.assert_allclose(demand.values, values)
    assert demand.account["rows_in"] == demand.account["rows_used"] + demand.account["rows_set_aside"]


def test_other_code_pages_are_asked_for(read):
    data = "date,site,calls\n2024-01-01,Москва,5\n2024-01-02,Новосибирск,5\n".encode("cp1251")
    with pytest.raises(hts.InputError, match="--encoding"):
        read(data)
    assert read(data, encoding="cp1251", structure="site").hierarchy.bottom_keys["site"][0] == "Москва"


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("date,n\n2024-01-01,7\n2024-01-02,1,200\n", {}, "row 3 has 3 cells"),
        ('date,n,note\n2024-01-01,7,"open\n2024-01-02,8,x\n', {}, "stray quote"),
    ],
)
def test_what_is_ambiguous_or_wrong_is_named(read, text, options, message):
    with pytest.raises(hts.InputError, match=message):
        read(text, **options)


HEADER = b"date,site,calls\n"


def rows(*encodings):
    return b"".join(f"2024-01-{day:02},Môn,5\n".encode(each) for day, each in enumerate(encodings, 1))


def test_a_line_of_another_encoding_among_utf8_is_named(tmp_path):
    path = tmp_path / "mixed.csv"
    path.write_bytes(HEADER + rows("utf-8", "utf-8", "cp1252", "utf-8"))
    with pytest.raises(hts.InputError, match="line 4 is not UTF-8"):
        hts.read(path, structure="site")


def test_a_file_wholly_in_the_western_code_page_keeps_its_labels(tmp_path):
    path = tmp_path / "western.csv"
    path.write_bytes(HEADER + rows(*["cp1252"] * 4))
    assert hts.read(path, structure="site").hierarchy.bottom_keys["site"].tolist() == ["Môn"]
