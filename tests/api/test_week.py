import json
import shutil

import pandas as pd
import pytest

import hts
from hts.api.week import check_week
from hts.jobs.forecast import making as forecasting
from hts.output.service import publishing
from tests.services import QUICK, between, counts, log, service, snapshot

ROWS = counts()
ENDS = ["2024-06-16", "2024-06-23", "2024-06-30"]
CREWS = QUICK.replace("14", '"2d"') + 'count_rows = true\npool = "region"\n'


def extract(week):
    """Its last day is one short in every series, which the next extract puts right."""
    rows = between(ROWS, None if week == 0 else str(pd.Timestamp(ENDS[week]) - pd.Timedelta(days=20)), ENDS[week])
    return {f"week{week}": rows.assign(calls=rows["calls"] - (rows["date"] == ENDS[week]))}


def history(week):
    rows = between(ROWS, last=ENDS[week])
    return rows.assign(calls=rows["calls"] - (rows["date"] == ENDS[week]))


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    folder = tmp_path_factory.mktemp("stored") / "service"
    return folder, [hts.week(service(folder, **extract(week))) for week in range(2)]


@pytest.fixture
def folder(stored, tmp_path):
    """Two weeks in, with the third extract just dropped."""
    return service(shutil.copytree(stored[0], tmp_path / "service"), **extract(2))


def add(folder, lines):
    (folder / "service.toml").write_text(QUICK + lines)


def warnings(week):
    return [note for note in week.notes if note.startswith("Warning")]


def test_each_forecast_is_the_plain_one_on_the_same_history(stored):
    for number, week in enumerate(stored[1]):
        plain = hts.forecast(hts.read(history(number), config=stored[0] / "service.toml")).summary()
        pd.testing.assert_frame_equal(week.forecast.summary().astype(object), plain.astype(object))


def test_a_week_holds_the_runs_that_apply(stored):
    first, second = stored[1]
    assert first.review is first.changes is first.crews is None
    held = {"pack.html", "pack.xlsx", "week.json", "forecast", "review", "changes", "alarms"}
    assert {path.name for path in second.folder.iterdir()} == held
    assert second.folder == stored[0] / "weeks/2024-06-23"
    assert second.review.record["origins"] == ["2024-06-16"]
    assert json.loads((stored[0] / "service.json").read_text())["format"] == 1
    assert "most on 2024-06-16 (+3)" in second.notes[0]
    assert "most on 2024-06-16 (+3)" in second.pack.read_text(encoding="utf-8")


def test_latest_has_the_same_columns_from_the_first_week_on(folder, tmp_path):
    short = service(tmp_path / "short", a=ROWS[-90:])
    assert any(note.startswith("No alarms were looked for") for note in hts.week(short).notes)
    hts.week(folder)
    tables = {path.name: pd.read_csv(path) for path in (folder / "latest").iterdir()}
    assert set(tables) == {"forecasts.csv", "history.csv", "accuracy.csv", "alarms.csv"}
    for name, table in tables.items():
        assert list(pd.read_csv(short / "latest" / name)) == list(table)
    assert list(tables["history.csv"]) == ["level", "region", "site", "date", "actual"]
    assert tables["history.csv"].query("level == 'total'")["actual"].sum() == history(2)["calls"].sum()
    assert set(tables["accuracy.csv"]["origin"]) == set(ENDS[:2])


def test_running_again_changes_nothing_even_in_a_copy(stored, tmp_path, run_hts):
    folder = shutil.copytree(stored[0], tmp_path / "copy", copy_function=shutil.copy)
    add(folder, "# A remark\n")
    before = snapshot(folder, times=True)
    status, out, _ = run_hts("week", folder)
    assert (status, "Nothing has changed" in out) == (0, True)
    assert snapshot(folder, times=True) == before


def test_changed_inputs_replace_the_week_of_that_origin(folder):
    first = hts.week(folder).forecast.summary()["mean"].sum()
    add(folder, 'overrides = "held.csv"\n')
    for percent in (10, 20):
        (folder / "held.csv").write_text(f"date,end,percent\n2024-07-01,2024-07-14,{percent}\n")
        week = hts.week(folder)
        assert week.forecast.summary()["mean"].sum() == pytest.approx(first * (1 + percent / 100), rel=0.01)
    assert sorted(path.name for path in (folder / "weeks").iterdir()) == ENDS
    assert "2024-06-23 (+3)" in week.notes[0]
    assert (folder / "latest/forecasts.csv").read_bytes() == (week.folder / "forecast/forecasts.csv").read_bytes()


def test_an_earlier_week_leaves_latest_alone_and_is_reviewed_next_time(folder):
    hts.week(folder)
    before = snapshot(folder / "latest", times=True)
    assert hts.week(folder, until="2024-06-09").origin == "2024-06-09"
    assert not hts.week(folder, until="2024-06-09").is_new
    assert snapshot(folder / "latest", times=True) == before
    assert hts.week(folder).review.record["origins"] == ["2024-06-09", *ENDS[:2]]


def test_latest_follows_the_data_back_if_an_extract_is_withdrawn(folder):
    hts.week(folder)
    (folder / "extracts/week2.csv").unlink()
    assert "before those of weeks/2024-06-30" in warnings(hts.week(folder))[0]
    assert pd.read_csv(folder / "latest/history.csv")["date"].max() == ENDS[1]


def test_an_extract_put_in_place_of_the_others_is_warned_of(folder):
    for name in ("week0", "week1"):
        (folder / f"extracts/{name}.csv").unlink()
    service(folder, week2=between(ROWS, "2024-05-01"))
    assert "the history now begins on 2024-05-01" in warnings(hts.week(folder))[0]


@pytest.mark.parametrize("text", ["", "date,region,site,calls\nsoon,East,Ash,4\n", "PK\x03\x04 and no more"])
def test_an_unreadable_extract_is_named_and_changes_nothing(folder, run_hts, text):
    (folder / "extracts/bad.csv").write_text(text)
    before = snapshot(folder, times=True)
    status, _, err = run_hts("week", folder)
    assert (status, "bad.csv" in err) == (2, True)
    with pytest.raises(hts.InputError, match=r"bad\.csv"):
        check_week(folder)
    assert snapshot(folder, times=True) == before


def test_a_gap_warns_once_and_fails_if_asked(folder, run_hts):
    service(folder, week2=between(ROWS, "2024-06-26", "2024-06-29"))
    for _ in range(2):
        status, _, err = run_hts("week", folder, "--fail-on-warning")
        assert (status, "Warning: There is a gap" in err) == (3, True)
    week = hts.week(service(folder, week3=between(ROWS, "2024-06-28")))
    assert not any("gap between" in note for note in warnings(week))
    assert any("gap between" in note for note in week.notes)


def test_an_empty_folder_is_set_up_and_then_needs_only_an_extract(tmp_path, run_hts):
    status, out, _ = run_hts("week", tmp_path)
    assert (status, "Put an extract" in out) == (0, True)
    assert "# holidays" in (tmp_path / "service.toml").read_text()
    status, _, err = run_hts("week", tmp_path)
    assert (status, "no data yet" in err) == (2, True)
    assert check_week(service(tmp_path, None, a=ROWS)).demand.hierarchy.size == 1


def test_rows_that_time_has_overtaken_get_a_note(folder):
    (folder / "if.csv").write_text("scenario,date,end,percent\nfair,2024-06-24,2024-06-25,10\n")
    (folder / "held.csv").write_text("date,end,value\n2024-06-24,,50\n2024-06-28,2024-07-02,500\n2024-12-25,,9\n")
    counts(last="2024-07-07")[["date", "calls"]][::3].to_csv(folder / "known.csv", index=False)
    add(folder, 'scenario = "if.csv"\noverrides = "held.csv"\nfrom = 2023-01-01\ncovariates = "known.csv"\n')
    week = hts.week(folder)
    assert week.forecast.summary()["mean"][:3].round(-2).tolist() == [500, 500, 100]
    assert sum("outside the forecast" in note for note in week.notes) == 2
    assert ["known.csv ends on 2024-07-07" in note for note in warnings(week)] == [True]
    assert week.alarms is not None


@pytest.mark.parametrize("change", [{"region/site": "region"}, {"region/site": "site"}, {"14": '4\nfreq = "week"'}])
def test_a_change_of_structure_or_period_stops_nothing(folder, change):
    job = QUICK.replace(*next(iter(change.items())))
    third = hts.week(service(folder, job))
    assert third.review is not None or any("not reviewed" in note for note in third.notes)
    fourth = hts.week(service(folder, job, week3=counts("2024-07-01", "2024-07-07")))
    assert fourth.review.record["origins"] == [third.origin]
    assert fourth.changes is not None


def test_forecasts_that_share_no_date_are_not_compared(folder):
    week = hts.week(service(folder, week3=counts("2024-07-01", "2024-07-21")))
    assert week.changes is None
    assert any("no comparison" in note for note in week.notes)


def test_an_edited_forecast_is_not_reviewed_as_if_published(folder):
    with (folder / "weeks/2024-06-23/forecast/forecasts.csv").open("a") as file:
        file.write("my own sums\n")
    week = hts.week(folder)
    assert "the forecast of 2024-06-23 is neither reviewed nor compared" in warnings(week)[0]
    assert week.review.record["origins"] == ["2024-06-16"]


def test_large_tables_are_kept_in_parts_and_still_open(folder, monkeypatch, run_hts):
    monkeypatch.setattr(publishing, "_MOST_CELLS_AS_CSV", 100)
    week = hts.week(folder)
    assert (week.folder / "review/review/part-00000.parquet").exists()
    assert len(week.review.summary()) == 6 * (14 + 7)
    for run in week.record["runs"]:
        assert run_hts("report", week.folder / run)[0] == 0
    assert not hts.week(folder).is_new


def test_checking_tries_a_job_and_an_extract_without_keeping_them(folder, tmp_path):
    counts("2024-07-01", "2024-07-07").to_csv(extra := tmp_path / "next.csv", index=False)
    before = snapshot(folder, times=True)
    demand = check_week(folder, {"structure": "site"}, [extra]).demand
    assert (demand.hierarchy.columns, str(demand.dates[-1].date())) == (("site",), "2024-07-07")
    with pytest.raises(hts.InputError, match=r"lost\.csv"):
        check_week(folder, {"scenario": tmp_path / "lost.csv"})
    assert snapshot(folder, times=True) == before


def test_other_commands_take_the_folder_as_their_data(folder, run_hts):
    facts = json.loads(run_hts("check", folder, "--json")[1])
    assert (facts["total"], facts["series"]) == (history(2)["calls"].sum(), 6)
    assert run_hts("backtest", folder, "--folds", 1, "--out", folder / "backtest")[0] == 0
    assert hts.load(folder / "backtest").record["settings"]["models"] == ["naive"]


def test_job_times_imply_hours_and_crews_from_one_forecast(tmp_path, monkeypatch):
    rows, fits, fit = log(last="2024-01-28 23:59"), [], forecasting.forecast_origin
    rows["minutes"] = 30 + rows["date"].dt.day
    job = CREWS + 'job_columns = "minutes"\n'
    folder = service(
        tmp_path, job, a=between(rows, last="2024-01-21"), b=between(rows, "2024-01-08")[rows.columns[::-1]]
    )
    monkeypatch.setattr(forecasting, "forecast_origin", lambda *given: fits.append(1) or fit(*given))
    week = hts.week(folder)
    assert (len(fits), week.folder.name, week.forecast.record["kind"]) == (1, "2024-01-28T2300", "forecast")
    plain = hts.crews(hts.read(rows, config=folder / "service.toml", freq="hour")).crews
    pd.testing.assert_frame_equal(week.crews.crews.astype(object), plain.astype(object))
    assert (folder / "latest/crews.csv").read_bytes() == (week.folder / "crews/crews.csv").read_bytes()


def test_a_roster_and_a_start_that_have_passed_get_a_note(tmp_path):
    job = CREWS + 'job_minutes = 40\nroster = "roster.csv"\nallowance = 0.1\nfrom = 2024-01-22\n'
    folder = service(tmp_path, job, a=log(last="2024-01-28 23:59"))
    roster = "region,date,start,hours,crews\nEast,2024-W04,00:00,24,5\nWest,2024-W04,00:00,24,3\n"
    (folder / "roster.csv").write_text(roster)
    week = hts.week(folder, until="2024-01-27")
    assert "judged only as far as it goes" in warnings(week)[0]
    assert (week.crews.crews["date"].nunique(), week.forecast.summary()["date"].nunique()) == (24, 48)
    week = hts.week(folder)
    assert not week.crews.record["crews"]["judged"]
    assert "the roster is not judged" in warnings(week)[0]
    assert any("has passed" in note for note in week.notes)


def test_a_budget_that_demand_outgrows_leaves_the_forecast(tmp_path):
    job = CREWS + "job_minutes = 40\ncrew_hours = 1300\n"
    assert hts.week(service(tmp_path, job, a=log(last="2024-01-21 23:59"))).crews is not None
    week = hts.week(service(tmp_path, job, b=log(last="2024-01-28 23:59", a_day=1000)))
    assert week.crews is None
    assert any("no crew plan this week" in note for note in warnings(week))


def test_the_demo_is_in_its_third_week_and_says_it_is_made_up(tmp_path, run_hts):
    (tmp_path / "extracts").mkdir()
    assert run_hts("demo", "week", "--out", tmp_path)[0] == 0
    week = hts.week(tmp_path)
    assert (week.is_new, len(week.review.record["origins"]), week.forecast.record["made_up"]) == (False, 2, True)
    assert "Harbour" in set(week.alarms.alarms["health_board"])
    assert run_hts("demo", "week", "--out", tmp_path, "--seed", 1)[0] == 2
