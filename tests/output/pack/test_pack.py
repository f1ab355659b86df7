import html
import re
from dataclasses import replace

import numpy as np
import openpyxl
import pandas as pd
import pytest

import hts
from hts.output.pack import write_pack
from tests.calls import QUICK, TWELVES, calls
from tests.hours import steady_hours
from tests.output.pages import FORMULA, MARKUP, downloaded, overflowing, serious_faults
from tests.panels import demand_of, hierarchy_of

NOTES = [f"{FORMULA} was revised.", f"Warning: {MARKUP} is new."]


def week_of(demand, step=7, **options):
    """The results of the second week, with the earlier forecast."""
    options = {"models": "naive", "horizon": 2 * step, "paths": 50} | options
    earlier, latest = hts.forecast(demand.part(slice(-step)), **options), hts.forecast(demand, **options)
    return earlier, {
        "forecast": latest,
        "review": hts.review([earlier], demand),
        "changes": hts.compare(earlier, latest),
    }


def written(results, folder, notes=()):
    """The text of each answer, from the page's source."""
    write_pack(MARKUP, {kind: result._run for kind, result in results.items()}, notes, folder)
    source = (folder / "pack.html").read_text(encoding="utf-8")
    assert not re.search(r"\bnan\b|\d:\d\d[+-]\d\d:", source)
    cards = re.findall(r'<div class="card answer.*?</div>', source, re.S)
    return [html.unescape(" ".join(re.sub("<.*?>", " ", card).split())) for card in cards]


@pytest.fixture(scope="module")
def week(demand):
    earlier, results = week_of(demand)
    return earlier, results | {"alarms": hts.monitor(demand, from_=demand.dates[-7].date())}


def test_the_first_screen_answers_without_scripts(week, demand, browser, tmp_path):
    earlier, results = week
    written(results, tmp_path, NOTES)
    with browser.new_page(java_script_enabled=False, viewport={"width": 1280, "height": 800}) as page:
        page.goto((tmp_path / "pack.html").as_uri())
        expect, did, changed, attention, roster = page.locator(".answer").all_inner_texts()
        box = page.locator("#answers").bounding_box()
        assert box["y"] + box["height"] < 800
        assert page.locator("#forecast path.expected").is_visible()
    old, new = (each.summary().query("level == 'total'")["mean"].to_numpy() for each in (earlier, results["forecast"]))
    actual, last_year = demand.values[:, -7:].sum(), demand.values[:, -364:-357].sum()
    assert f"{new[:7].sum():,.0f} for 1 to 7 Mar" in expect
    assert f"That is {1 - new[:7].sum() / last_year:.1%} less than last year" in expect
    assert f"{1 - old[:7].sum() / actual:.1%} too low" in did
    assert f"It expected {old[:7].sum():,.0f} for 22 to 28 Feb 2021, and there were {actual:,.0f}" in did
    assert f"went from {old[7:].sum():,.0f} to {new[:7].sum():,.0f}" in changed
    assert "North · Hull · green: a rise, with 200 against" in attention and f"{MARKUP} is new." in attention
    assert "No roster was given" in roster


def test_the_page_suits_a_phone_a_screen_reader_and_paper(week, page, tmp_path):
    written(week[1], tmp_path, NOTES)
    page.goto((tmp_path / "pack.html").as_uri())
    assert page.inner_text("h1") == MARKUP and page.locator("img").count() == 0
    assert page.locator(".area h3").all_inner_texts() == [f"North · {MARKUP}", "North · Hull", f"South · {FORMULA}"]
    assert [area.locator("h4").count() for area in page.locator(".area").all()] == [0, 1, 0]
    assert page.locator(".download").count() == page.locator("table").count()
    assert serious_faults(page) == []
    assert overflowing(page) == []
    page.emulate_media(media="print")
    assert page.locator(".download:visible, nav:visible").count() == 0
    assert page.evaluate("[...document.querySelectorAll('table')].every((each) => each.offsetWidth <= 44 * 16)")


def test_a_table_downloads_from_a_sandbox_with_plain_figures_and_guarded_text(page, in_a_sandbox, tmp_path):
    sites = hierarchy_of("site", ("-1",), ('"Bryn", Môn',), (FORMULA,))
    result = hts.forecast(demand_of(np.full((3, 28), 1000), sites), models="naive", horizon=7, paths=20)
    written({"forecast": result}, tmp_path)
    head, *rows = downloaded(page, "#glance", in_a_sandbox("pack.html"))
    assert head == ["Area", "Expected", "Low (5%)", "High (95%)"]
    figures = {row[0]: row[1] for row in rows}
    assert figures == {"Whole service": "21000", "'-1": "7000", '"Bryn", Môn': "7000", f"'{FORMULA}": "7000"}


def test_the_workbook_has_the_answers_and_every_series_and_no_formula(week, demand, tmp_path, monkeypatch):
    monkeypatch.setattr("hts.output.pack.workbook.MOST_ROWS", 80)
    answers = written(week[1], tmp_path, NOTES)
    book = openpyxl.load_workbook(tmp_path / "pack.xlsx")
    assert not any(cell.data_type == "f" for sheet in book for row in sheet for cell in row)
    summary = [row[0] for row in book["Summary"].values if row[0]]
    assert summary[0] == MARKUP
    assert summary[summary.index("What changed") + 1].partition(". ")[2] in answers[2]
    assert "Site, kind" not in book and any(line.endswith("folders: area › site × kind.") for line in summary)
    assert [row[0] for row in book["Notes"].values][1:3] == NOTES
    last = pd.read_excel(tmp_path / "pack.xlsx", "Last forecast", engine="calamine")
    assert last["Actual"].tolist() == demand.hierarchy.aggregate(demand.values[:, -7:]).sum(axis=1).tolist()


def test_the_first_week_says_what_it_cannot_answer(week, tmp_path):
    _, did, changed, attention, _ = written({"forecast": week[1]["forecast"]}, tmp_path)
    assert "Too early to say" in did and "Nothing to compare yet" in changed
    assert "Alarms were not looked for" in attention


@pytest.mark.parametrize(
    ("freq", "dates"), [("week", "3 to 9 Aug"), ("month", "Aug 2022"), ("quarter", "Oct to Dec 2027")]
)
def test_one_series_of_longer_periods(freq, dates, tmp_path):
    demand = demand_of(np.random.default_rng(0).gamma(9, 1e-3, 30), freq=freq)
    expect, did, *_ = written(week_of(demand, step=1)[1], tmp_path)
    assert f" for {dates} " in expect
    assert f"there were {demand.values[0, -1]:.3g}. That is" in did


def test_many_sites_give_a_small_pack_of_the_largest(monkeypatch, tmp_path):
    monkeypatch.setattr("hts.jobs.exhibits.MOST_SERIES", 5)
    demand = demand_of(np.arange(60)[:, None] + np.ones(21))
    written({"forecast": hts.forecast(demand, models="naive", horizon=3, paths=20)}, tmp_path)
    source = (tmp_path / "pack.html").read_text(encoding="utf-8")
    assert re.findall(r"<h3>(s\d+)</h3>", source) == [f"s{number}" for number in range(20, 60)]
    assert len(source) < 200_000


def test_a_site_that_is_new_or_unknown_is_not_scored(demand, tmp_path):
    values = np.random.default_rng(0).poisson(50, (3, 42)).astype(float)
    options = {"models": "naive", "horizon": 14, "paths": 20}
    earlier = hts.forecast(demand_of(values[:2, :35]), **options)
    now = demand_of(values)
    latest = hts.forecast(now, **options)
    unknown = replace(now, values=np.where((np.arange(3) == 0)[:, None] & (np.arange(42) >= 35), np.nan, values))
    results = {"forecast": latest, "review": hts.review([earlier], unknown), "changes": hts.compare(earlier, latest)}
    _, did, changed, *_ = written(results, tmp_path)
    assert "It cannot be scored" in did and "s02 moved most" in changed


def test_a_miss_that_rests_on_a_lost_feed_says_so(tmp_path):
    values = np.random.default_rng(0).poisson(200, (2, 100))
    values[0, -4:] = 0
    _, did, _, attention, _ = written(week_of(demand_of(values))[1], tmp_path)
    assert "too high" in did and "looks suspect" in did
    assert "1 warning" in attention


def test_a_few_hours_are_not_called_a_day(tmp_path):
    expect, did, changed, *_ = written(week_of(steady_hours(days=30, extra=5), step=3)[1], tmp_path)
    assert "for 31 Jan 05:00 to 11:00" in expect
    assert "31 Jan 2024 02:00 to 05:00" in did and "31 Jan 2024 05:00 to 08:00" in changed


def test_hours_with_a_plan_and_then_a_roster_that_is_short(page, tmp_path):
    demand, options = calls(timezone="America/New_York"), {"job_minutes": 75, "pool": "area", "horizon": "7d", **QUICK}
    results, plan = week_of(demand, step=168, horizon="14d")[1], hts.crews(demand, shifts=TWELVES, **options)
    assert f"{plan.crews['needed'].sum():,} crew hours are needed" in written(results | {"crews": plan}, tmp_path)[4]
    page.goto((tmp_path / "pack.html").as_uri())
    roster = plan.tables["shifts"].copy()
    days = roster.query("area == 'East' and shift == 'day'")["crews"]
    assert downloaded(page, "#rota-1")[1] == ["East: day, 12 hours from 07:00", *map(str, days)]

    roster.loc[days.index[1], "crews"] = 1
    judged = hts.crews(demand, roster=roster, **options)
    _, did, _, _, short = written(results | {"crews": judged}, tmp_path)
    assert f"for 10 to 16 Mar 2025, and there were {demand.values[:, -168:].sum():,.0f}" in did
    assert "Short in 12 of 168 hours, in 1 of 2 pools" in short and "The worst hour is Tue 18 Mar 2025" in short
    page.reload()
    lacking = str(judged.tables["shortfalls"]["short"].sum())
    assert downloaded(page, "#shortfalls")[1][:3] == ["East", "Tue 18 Mar 2025 07:00 to 19:00", lacking]
    assert overflowing(page) == []


def test_a_weekly_rota_is_shown_for_each_pool(page, tmp_path):
    demand = calls()
    plan = hts.crews(demand, job_minutes=75, pool="area", shifts=TWELVES, repeat_weekly=True, horizon="7d", **QUICK)
    written({"forecast": hts.forecast(demand, horizon="7d", **QUICK), "crews": plan}, tmp_path)
    source = (tmp_path / "pack.html").read_text(encoding="utf-8")
    assert re.findall(r"<h3>The weekly rota: (\w+)", source) == ["East", "West"]
    days = plan.tables["rota"].query("area == 'East' and shift == 'day'")["crews"]
    assert "".join(f"<td>{crews}</td>" for crews in days) in source
    page.goto((tmp_path / "pack.html").as_uri())
    assert overflowing(page) == []
