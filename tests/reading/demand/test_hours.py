import numpy as np
import pandas as pd
import pytest

import hts

HOURS = pd.date_range("2024-01-15", periods=72, freq="h")
COUNTS = np.random.default_rng(0).poisson(4, 72) + 1
LOG = HOURS.repeat(COUNTS) + pd.to_timedelta(np.random.default_rng(1).integers(1, 3600, COUNTS.sum()), "s")
ZONES = {
    "Europe/London": ("2024-03-31", "2024-10-27"),
    "America/New_York": ("2024-03-10", "2024-11-03"),
    "Australia/Sydney": ("2024-10-06", "2024-04-07"),
    "America/Santiago": ("2024-09-08", "2024-04-06"),
}


def grid(names, **others):
    return pd.DataFrame(COUNTS.reshape(3, 24), columns=names).assign(date=HOURS[::24], **others)


LAYOUTS = {
    "iso log": (pd.DataFrame({"at": LOG}), {"count_rows": True}),
    "am and pm": (pd.DataFrame({"at": LOG.strftime("%m/%d/%Y %I:%M:%S %p")}), {"count_rows": True}),
    "date and time": (pd.DataFrame({"day": LOG.date, "at": LOG.strftime("%H:%M")}), {"count_rows": True}),
    "packed time": (pd.DataFrame({"day": LOG.date, "time": 100 * LOG.hour + LOG.minute}), {"count_rows": True}),
    "hourly counts": (pd.DataFrame({"at": HOURS, "arrivals": COUNTS}), {}),
    "serials": (pd.DataFrame({"date": (45306 + np.arange(72) / 24).round(5), "n": COUNTS}), {}),
    "bare midnight": (
        pd.DataFrame({"at": HOURS.strftime("%F %R").str.removesuffix(" 00:00"), "n": COUNTS}),
        {},
    ),
    "hour column": (pd.DataFrame({"date": HOURS.date, "Hour": HOURS.hour, "n": COUNTS}), {}),
    "floats and a total": (
        pd.DataFrame({"date": [*HOURS.date, "Total"], "Hour": [*HOURS.hour, 828.0], "n": [*COUNTS, 1]}),
        {},
    ),
    "hour ending": (pd.DataFrame({"d": HOURS.date, "HE": HOURS.hour + 1, "n": COUNTS}), {"date": "d,HE"}),
    "in parts": (pd.DataFrame({"year": 2024, "month": 1, "day": HOURS.day, "hour": HOURS.hour, "n": COUNTS}), {}),
    "across": (grid(range(24), Total=COUNTS.reshape(3, 24).sum(axis=1)), {}),
    "ranges across": (grid([f"{hour:02}:00-{hour:02}:59" for hour in range(24)]), {"date": "date"}),
    "named across": (grid([f"calls_{hour}" for hour in range(24)]), {"wide": "calls_*"}),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_hours_and_blocks(read, layout):
    frame, options = LAYOUTS[layout]
    for freq, hours in (("hour", 1), ("6h", 6)):
        demand = read(frame.to_csv(index=False), freq=freq, **options)
        assert demand.dates.equals(HOURS[::hours])
        assert demand.values.tolist() == [COUNTS.reshape(-1, hours).sum(axis=1).tolist()]
        assert not any("Warning" in note for note in demand.notes)


def test_without_freq_timestamps_fall_on_their_day_and_until_takes_the_whole_day():
    demand = hts.read(LAYOUTS["iso log"][0], count_rows=True, until="2024-01-16T09:00")
    assert demand.values.tolist() == [COUNTS.reshape(3, 24).sum(axis=1)[:2].tolist()]


@pytest.mark.parametrize(
    ("freq", "since", "until", "first", "last"),
    [
        ("hour", "2024-01-15 07:00", "2024-01-16 14:00", 7, 38),
        ("hour", "2024-01-15 07:10", "2024-01-16 14:30", 8, 37),
        ("hour", "2024-01-16", "2024-01-16", 24, 47),
        ("4h", "2024-01-15T01:00", "2024-01-16T15:59", 4, 39),
    ],
)
def test_since_and_until_take_a_time_and_keep_whole_periods(freq, since, until, first, last):
    demand = hts.read(LAYOUTS["iso log"][0], count_rows=True, freq=freq, since=since, until=until)
    assert (demand.dates[0], demand.values.sum()) == (HOURS[first], COUNTS[first : last + 1].sum())
    assert len(demand.dates) * demand.freq.hours == last + 1 - first


def test_data_may_end_within_a_day_but_not_within_a_block():
    frame = LAYOUTS["hourly counts"][0][2:62]
    assert hts.read(frame, freq="hour").dates.equals(HOURS[2:62])
    assert hts.read(frame, freq="4h").dates.equals(HOURS[4:60:4])


def year_of_hours(zone):
    hours = pd.date_range("2024-02-01", "2024-12-01", freq="h", tz=zone, inclusive="left")
    return hours, np.random.default_rng(0).poisson(30, len(hours))


@pytest.mark.parametrize("zone", ZONES)
@pytest.mark.parametrize("written", ["utc", "offset", "two rows", "one row"])
def test_days_of_23_and_25_hours(zone, written):
    hours, counts = year_of_hours(zone)
    stamps = {"utc": hours.tz_convert("UTC"), "offset": hours.astype(str)}.get(written, hours.tz_localize(None))
    frame = pd.DataFrame({"at": stamps, "n": counts})
    frame = frame.groupby("at", as_index=False).sum() if written == "one row" else frame
    demand = hts.read(frame, freq="hour", timezone=zone)
    assert demand.dates.equals(hours)
    assert [(demand.dates.strftime("%F") == day).sum() for day in ZONES[zone]] == [23, 25]
    assert not demand.absent.any()
    if written == "one row":
        second = hours.tz_localize(None).duplicated().argmax()
        both = counts[second - 1 : second + 1].sum()
        counts[second - 1 : second + 1] = both - both // 2, both // 2
    np.testing.assert_array_equal(demand.values[0], counts)
    blocks = hts.read(frame, freq="2h", timezone=zone)
    expected = pd.Series(counts).groupby(hours.tz_localize(None).floor("2h")).sum()
    np.testing.assert_array_equal(blocks.values[0], expected)


@pytest.mark.parametrize("zone", [*ZONES, "Asia/Tokyo"])
def test_with_no_zone_a_clock_change_is_neither_a_gap_nor_lost(zone):
    hours, counts = year_of_hours(zone)
    demand = hts.read(pd.DataFrame({"at": hours.tz_localize(None), "n": counts}), freq="hour")
    assert (demand.values.sum(), len(demand.dates) % 24, demand.absent.any()) == (counts.sum(), 0, False)
    changed = [] if demand.clock_changes is None else demand.dates[demand.clock_changes].strftime("%F")
    assert sorted(changed) == sorted(ZONES.get(zone, ()))


def test_a_run_of_empty_hours_is_missing_but_a_quiet_hour_is_zero():
    hours = pd.date_range("2024-01-01", periods=24 * 42, freq="h")
    counts = np.random.default_rng(0).poisson(3, len(hours))
    counts[500:530] = 0
    values = hts.read(pd.DataFrame({"at": hours, "n": counts}).query("n > 0"), freq="hour").values[0]
    assert np.isnan(values[500:530]).all()
    np.testing.assert_array_equal(values[:499], counts[:499])


def test_unknown_times_written_as_midnight_get_a_warning():
    stamps = LOG.where(np.arange(len(LOG)) % 10 > 0, LOG.normalize())
    notes = hts.read(pd.DataFrame({"at": stamps}), count_rows=True, freq="hour").notes
    assert any(note.startswith("Warning:") and "00:00 exactly" in note for note in notes)


@pytest.mark.parametrize(
    ("stamps", "message"),
    [
        (pd.date_range("2024-01-01", periods=9).date, "no times of day"),
        (pd.date_range("2024-01-01", periods=9), "Every time in .* is 00:00"),
        (HOURS[::4], "blocks of 4 hours.*--freq 4h"),
        (HOURS[7::12], "blocks of 12 hours from 07:00"),
        (["2024-01-01 10:00", "2024-01-01 25:00"], "row 2.*'25:00' is not a time"),
    ],
)
def test_what_is_not_by_the_hour_is_named(stamps, message):
    with pytest.raises(hts.InputError, match=message):
        hts.read(pd.DataFrame({"at": stamps, "n": 1}), freq="hour")
