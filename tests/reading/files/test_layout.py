import pytest

import hts


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [("2024-01-01,7\n2024-01-02,8\n", {}, "no header row"), ("date,n\n", {}, "no rows"), ("", {}, "empty")],
)
def test_what_is_ambiguous_or_wrong_is_named(read, text, options, message):
    with pytest.raises(hts.InputError, match=message):
        read(text, **options)


@pytest.mark.parametrize(
    "header",
    [
        ",Ash General,,Birch Royal,\nDate,Cat_1,Cat_2,Cat_1,Cat_3",
        "Date,Ash General,Ash General,Birch Royal,Birch Royal\n,Cat_1,Cat_2,Cat_1,Cat_3",
    ],
)
def test_a_header_of_two_rows_gives_two_keys(read, header):
    demand = read(f"{header}\n2025-06-09,4,30,2,20\n2025-06-10,5,31,3,21\n", structure="site*kind", wide="*Cat_*")
    assert demand.hierarchy.bottom_keys.to_numpy()[[0, 3]].tolist() == [
        ["Ash General", "Cat_1"],
        ["Birch Royal", "Cat_3"],
    ]
    assert demand.values[:, 0].tolist() == [4, 30, 2, 20]


def test_a_first_row_with_a_word_among_numbers_is_no_header_when_dates_have_a_form_of_their_own(read):
    rows = [f"{day:02}|01|2024,Ash,{'unknown' if day == 1 else 30 + day}" for day in range(1, 29)]
    demand = read("\n".join(["date,site,age", *rows]), date="date", date_format="%d|%m|%Y", count_rows=True)
    assert demand.values.sum() == 28
