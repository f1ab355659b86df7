"""The oracle is the plain reader, given the history that the extracts should add up to as one table."""

import numpy as np
import pandas as pd
import pytest

import hts
from hts.api.week import check_week
from tests.services import between, counts, log, service

JOB = 'structure = "region/site"\n'
LOG = JOB + "count_rows = true\n"


def same(folder, whole, **options):
    joined, plain = hts.read(folder, **options), hts.read(whole, config=folder / "service.toml", **options)
    pd.testing.assert_frame_equal(joined.to_frame(), plain.to_frame())
    assert joined.freq == plain.freq
    assert joined.absent.tolist() == plain.absent.tolist()
    assert joined.account["rows_used"] == plain.account["rows_used"]
    assert joined.account["rows_set_aside"] == sum(each["rows"] for each in joined.account["set_aside"])
    return " ".join(joined.notes)


def total(folder):
    return hts.read(folder).to_frame().query("level == 'total'").set_index("date")["actual"]


def test_the_later_extract_wins_and_its_revision_is_reported(tmp_path):
    rows = counts()
    old = between(rows, last="2024-06-23").assign(calls=lambda own: own["calls"] - 2 * (own["date"] == "2024-06-22"))
    notes = same(service(tmp_path, JOB, z=old, a=between(rows, "2024-06-10")), rows)
    assert "a.csv overlaps earlier extracts on 14 days, 2024-06-10 to 2024-06-23, and revises 1 of them" in notes
    assert "most on 2024-06-22 (+6)" in notes
    assert "Warning" not in notes


@pytest.mark.parametrize(("freq", "seed"), [(None, 0), (None, 2), ("week", 1), ("month", 1), ("month", 2)])
def test_any_run_of_overlapping_extracts_gives_the_whole_history(tmp_path, freq, seed):
    rng, rows = np.random.default_rng(seed), counts(mean=[0.2, 2, 30][seed], seed=seed).query("calls > 0")
    days = rows["date"].unique()
    ends = [*np.sort(rng.choice(np.arange(40, len(days) - 1), 5, replace=False)), len(days) - 1]
    starts = [0, *(end + 1 - rng.integers(1, 10) for end in ends[:-1])]
    extracts = {
        f"e{n}": rows[rows["date"].between(days[a], days[b])] for n, a, b in zip(range(6), starts, ends, strict=True)
    }
    folder = service(tmp_path, JOB, **extracts)
    same(folder, rows, freq=freq)
    same(folder, rows, freq=freq, until="2024-05-15", since="2024-02-14")


def test_a_week_that_the_later_extract_holds_in_part_stays_with_the_earlier(tmp_path):
    old, new = counts(last="2024-06-16"), counts("2024-06-05", seed=1)
    whole = pd.concat([between(old, last="2024-06-09"), between(new, "2024-06-10")])
    same(service(tmp_path, JOB, a=old, b=new), whole, freq="week")


def test_extracts_differ_in_format_order_spelling_and_dates(tmp_path):
    rows = counts(last="2024-06-11")
    folder, new = service(tmp_path, JOB, a=between(rows, last="2024-06-04")), between(rows, "2024-06-01")
    new = new.assign(date=new["date"].dt.strftime("%m/%d/%Y"), site=new["site"].str.upper(), remark="")
    new[new.columns[::-1]].rename(columns={"calls": "n"}).to_excel(folder / "extracts/b.xlsx", index=False)
    notes = same(folder, rows)
    assert "They fit the other extracts month-first" in notes
    assert "it is a .xlsx, not a .csv; it adds 'remark', 'n'; it lacks 'calls'" in notes


def test_single_days_with_doubtful_dates_follow_on(tmp_path):
    rows = counts(last="2024-06-04")
    days = {f"d{day}": between(rows, *[f"2024-06-0{day}"] * 2).assign(date=f"0{day}/06/2024") for day in (3, 4)}
    old = between(rows, last="2024-06-02")
    same(service(tmp_path, JOB, a=old.assign(date=old["date"].dt.strftime("%d/%m/%Y")), **days), rows)


def test_a_doubt_that_nothing_settles_is_refused_by_name(tmp_path):
    rows = counts(last="2024-06-04")
    with pytest.raises(hts.InputError, match=r"b\.csv.*--date-order") as refusal:
        hts.read(service(tmp_path, JOB, a=rows, b=rows.head(3).assign(date="03/04/2024")))
    assert "March or April" in refusal.value.question.text


@pytest.mark.parametrize("step", ["7D", "MS", "ME"])
def test_one_more_week_or_month_is_no_day(tmp_path, step):
    rows = pd.DataFrame({"date": pd.date_range("2021-01-04", periods=30, freq=step), "calls": range(90, 60, -1)})
    same(service(tmp_path, 'structure = ""', a=rows[:-2], b=rows[-2:-1], c=rows[-1:]), rows)


def test_weeks_are_matched_by_their_days_however_they_are_dated(tmp_path):
    rows = pd.DataFrame({"date": pd.date_range("2021-01-04", periods=30, freq="7D"), "calls": range(90, 60, -1)})
    new = pd.DataFrame({"Week ending": rows["date"][-5:] + pd.Timedelta(days=6), "calls": rows["calls"][-5:]})
    same(service(tmp_path, 'structure = ""', a=rows[:-2], b=new), rows)
    new = rows[-5:].assign(date=rows["date"] + pd.Timedelta(days=1))
    with pytest.raises(hts.InputError, match=r"b\.csv begin on a Tuesday"):
        hts.read(service(tmp_path, None, b=new))


def test_days_and_weeks_are_joined_only_as_weeks(tmp_path):
    rows = counts()
    weeks = between(rows, last="2024-06-09").groupby([pd.Grouper(key="date", freq="7D"), "region", "site"]).sum()
    folder = service(tmp_path, JOB, a=weeks.reset_index(), b=between(rows, "2024-06-01"))
    with pytest.raises(hts.InputError, match=r"b\.csv is by day, and a\.csv is by week") as refusal:
        hts.read(folder)
    answer = refusal.value.question.answers[0].options
    assert (
        hts.read(folder, **answer).values.tolist() == hts.read(rows, structure="region/site", **answer).values.tolist()
    )


@pytest.mark.parametrize("freq", ["day", "hour"])
@pytest.mark.parametrize(
    ("end", "start"),
    [
        ("2024-02-20 09:30", "2024-02-13 09:30"),
        ("2024-02-20", "2024-02-13 00:40"),
        ("2024-02-20 09:30", "2024-02-20 09:30"),
        ("2024-02-20 09:30", "2024-02-20"),
        ("2024-02-20", "2024-02-21"),
    ],
)
def test_a_log_may_be_cut_at_any_time(tmp_path, freq, end, start):
    rows = log(a_day=200)
    notes = same(service(tmp_path, LOG, a=between(rows, last=end), b=between(rows, start)), rows, freq=freq)
    assert "Warning" not in notes


def test_a_day_that_no_extract_holds_whole_is_unknown(tmp_path):
    rows = log()
    folder = service(tmp_path, LOG, a=between(rows, last="2024-02-20 15:00"), b=between(rows, "2024-02-20 09:00"))
    assert total(folder).isna().pipe(lambda lost: list(lost.index[lost].day)) == [20]
    assert "none holds all of 2024-02-20" in " ".join(hts.read(folder).notes)


def test_a_log_of_dates_alone_shows_its_cut_by_its_count(tmp_path):
    rows = log()
    old, new, rows = (
        each.assign(date=each["date"].dt.date)
        for each in (between(rows, last="2024-02-20"), between(rows, "2024-02-10 14:00"), rows)
    )
    assert "only part of 2024-02-10" in same(service(tmp_path, LOG, a=old, b=new), rows)


def test_a_few_old_rows_do_not_wipe_out_the_weeks_between(tmp_path):
    rows = log()
    new = pd.concat([rows.iloc[[900, 2500, 2501]], between(rows, "2024-02-15")])
    notes = same(service(tmp_path, LOG, a=between(rows, last="2024-02-20"), b=new), rows)
    assert "only a few rows before 2024-02-15" in notes


@pytest.mark.parametrize("zone", [None, "Europe/London"])
def test_hours_are_joined_across_a_change_of_the_clocks(tmp_path, zone):
    rows = log("2024-10-01", "2024-11-03 23:59", a_day=500)
    rows["date"] = rows["date"].dt.tz_localize("UTC").dt.tz_convert("Europe/London").dt.tz_localize(None)
    folder = service(tmp_path, LOG, a=between(rows, last="2024-10-27"), b=between(rows, "2024-10-26"))
    same(folder, rows, freq="hour", timezone=zone)


@pytest.mark.parametrize("mean", [2, 30])
def test_a_gap_is_unknown_and_not_zero(tmp_path, mean):
    rows = counts(mean=mean).query("calls > 0")
    folder = service(tmp_path, JOB, a=between(rows, last="2024-06-09"), b=between(rows, "2024-06-17"))
    assert list(total(folder).index[total(folder).isna()].day) == list(range(10, 17))
    assert any(note.startswith("Warning: There is a gap") and "7 days" in note for note in hts.read(folder).notes)


def test_a_closed_weekend_between_extracts_is_no_gap(tmp_path):
    rows = counts().pipe(lambda rows: rows[rows["date"].dt.dayofweek < 5])
    folder = service(tmp_path, JOB, a=between(rows, last="2024-06-21"), b=between(rows, "2024-06-24"))
    assert "gap" not in same(folder, rows)


def test_a_half_day_at_the_end_of_an_extract_is_no_cut(tmp_path):
    rows = log(last="2024-02-25")
    weekday, hour = rows["date"].dt.dayofweek, rows["date"].dt.hour
    rows = rows[(weekday < 5) | ((weekday == 5) & (hour < 12))]
    weeks = {"b": between(rows, "2024-02-12", "2024-02-18"), "c": between(rows, "2024-02-19")}
    assert "Warning" not in same(service(tmp_path, LOG, a=between(rows, last="2024-02-11"), **weeks), rows)


def test_a_lull_that_may_be_a_gap_gets_a_note(tmp_path):
    rows = counts(mean=0.3).query("calls > 0")
    before, after = between(rows, last="2024-06-09"), between(rows, "2024-06-12")
    assert "has such lulls" in same(service(tmp_path, JOB, a=before, b=after), pd.concat([before, after]))


def test_a_tie_goes_to_the_name_that_sorts_later(tmp_path):
    rows = counts()
    folder = service(tmp_path, JOB, **{"v9": counts(seed=1), "v10": counts(seed=2), "v10 (2)": rows})
    same(folder, rows)


def test_a_short_extract_need_not_hold_what_the_job_names(tmp_path):
    rows = counts()
    rows.loc[(rows["site"] == "Ash") & (rows["date"] < "2024-03-01"), "site"] = "Old"
    rows = rows[(rows["site"] != "Birch") | (rows["date"] < "2024-02-01")]
    folder = service(tmp_path, JOB, a=between(rows, last="2024-06-20"), b=between(rows, "2024-06-10"))
    same(folder, rows, rename="site:Old=Ash", exclude="site=Birch")
    same(folder, rows, where="site=Birch")
    for slip in ({"rename": "site:Odd=Ash"}, {"exclude": "site=Brich"}):
        with pytest.raises(hts.InputError, match="Did you mean"):
            hts.read(folder, **slip)


def test_a_wide_extract_may_gain_a_column(tmp_path):
    rows = counts().pivot(index="date", columns="site", values="calls").reset_index()
    rows.loc[rows["date"] < "2024-06-21", "Cedar"] = 0
    old = between(rows, last="2024-06-20").drop(columns="Cedar")
    folder = service(tmp_path, 'structure = "site"\nwide = "Ash,Birch,Cedar"', a=old, b=between(rows, "2024-06-15"))
    assert "new labels in 'site': 'Cedar'" in same(folder, rows)


def test_a_label_that_goes_as_another_comes_is_warned_of(tmp_path):
    rows = counts()
    folder = service(tmp_path, JOB, a=rows[:-21], b=rows[-42:].replace("Birch", "Beech"))
    [doubt] = [each for each in check_week(folder).doubts if "b.csv" in each.warning]
    assert doubt.answers[0].options == {"rename": ["site:Birch=Beech"]}
    assert not any("Warning" in note for note in hts.read(folder, rename="site:Birch=Beech").notes)


def test_until_keeps_a_later_combination_of_known_labels(tmp_path):
    rows = counts()
    rows.loc[rows.index[-1], "region"] = "East"
    rows.loc[rows.index[-2], "site"] = "Damson"
    same(service(tmp_path, JOB, a=rows[:-21], b=rows[-30:]), rows, until="2024-06-01")


def test_spans_are_disregarded_once_the_extracts_are_joined(tmp_path):
    rows = counts()
    (tmp_path / "strike.csv").write_text("site,date,end\nAsh,2024-06-15,2024-06-25\n")
    folder = service(tmp_path, JOB + 'disregard = "strike.csv"', a=rows[:-21], b=rows[-42:])
    assert "outside the data" not in same(folder, rows)


def test_repeated_rows_are_still_known_as_such(tmp_path):
    rows = log().rename_axis("id").reset_index()
    rows = pd.concat([rows, between(rows, "2024-02-25", "2024-02-25")]).sort_values("id")
    folder = service(tmp_path, LOG, a=between(rows, last="2024-02-26"), b=between(rows, "2024-02-20"))
    plain = hts.read(rows, config=folder / "service.toml").repeats.toarray()
    assert plain.any()
    assert hts.read(folder).repeats.toarray().tolist() == plain.tolist()


@pytest.mark.parametrize("starts", [["2024-06-10"], ["2024-06-21"], [f"2024-06-{day}" for day in range(21, 31)]])
def test_running_totals_carry_on_from_the_extract_before(tmp_path, starts):
    rows = counts().assign(calls=lambda own: own.groupby("site")["calls"].cumsum())
    later = {f"b{start}": between(rows, start, start if len(starts) > 1 else None) for start in starts}
    same(service(tmp_path, JOB + "running_totals = true", a=between(rows, last="2024-06-20"), **later), rows)


@pytest.mark.parametrize("freq", ["day", "hour"])
@pytest.mark.parametrize("start", ["2024-02-13", "2024-02-21"])
def test_an_incident_with_vehicles_in_two_extracts_counts_once(tmp_path, start, freq):
    first = log().rename_axis("incident").reset_index()
    rows = pd.concat([first, first.assign(date=first["date"] + pd.Timedelta(minutes=50))]).sort_values("date")
    rows = between(rows, last="2024-02-29")
    job = JOB + 'count_distinct = "incident"'
    same(service(tmp_path, job, a=between(rows, last="2024-02-20"), b=between(rows, start)), rows, freq=freq)


def test_a_doubt_of_reading_survives_with_its_file(tmp_path):
    rows = counts()
    new = between(rows, "2024-06-01").assign(calls=lambda own: own.groupby("site")["calls"].cumsum())
    checked = check_week(service(tmp_path, JOB, a=rows[:-21], b=new))
    [doubt] = [each for each in checked.doubts if "running totals" in each.text]
    assert doubt.warning.endswith("(b.csv)")
    assert doubt.warning in checked.demand.notes
