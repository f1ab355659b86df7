import pytest

import hts
from tests.models.temperature.admissions import made_up


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda rows: rows.drop(index=range(100, 120)), "missing from 2020-04-03 to 2020-04-22"),
        (lambda rows: rows[:300], "missing from 2020-10-20"),
        (lambda rows: rows.assign(tmean=rows["tmean"] * 1.8 + 32), "Fahrenheit"),
        (lambda rows: rows.assign(tmin=rows["tmin"].mask(rows.index == 3, -99)), "2019-12-28 is -99"),
        (lambda rows: rows.assign(sex="female"), "no rows for sex=male"),
        (lambda rows: rows.drop(columns="tmean"), "no column tmean"),
    ],
)
def test_bad_weather_is_named(spoil, message):
    demand, options, _ = made_up()
    with pytest.raises(hts.InputError, match=message):
        hts.forecast(demand, **options | {"weather": spoil(options["weather"])})
