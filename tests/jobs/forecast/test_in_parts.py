import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import hts
from hts.execution import memory
from hts.jobs import exhibits, shelf
from hts.jobs.forecast import job
from tests.hours import SHAPE, hours_of
from tests.pairs.properties import assert_same
from tests.panels import column_of, crossed, demand_of, draws_of, hierarchy_of, service

SMALL = {"horizon": 7, "paths": 60}
KEYS = ["level", "region", "site", "kind", "date"]


def hourly():
    rates = np.outer(np.tile([0.2, 1, 2, 6], 3), np.resize(SHAPE, 24 * 35 + 5))
    return hours_of(np.random.default_rng(0).poisson(rates), hierarchy=crossed())


@pytest.mark.parametrize(
    ("demand", "key", "options"),
    [
        (service, "region", {}),
        (service, "site", {"models": "study"}),
        (service, "KIND", {"models": "ets", "reconcile": "ols", "temporal": 7}),
        (hourly, "site", {"horizon": 30}),
    ],
)
def test_it_has_the_plain_runs_rows_and_its_paths_add_up(demand, key, options):
    demand, options = demand(), SMALL | {"save_paths": True, "totals": "week", "service_level": 0.9} | options
    plain, split = hts.forecast(demand, **options), hts.forecast(demand, split_by=key, **options)
    assert split._run.tables.keys() == plain._run.tables.keys()
    for name in ("forecasts", "totals_week", "capacity"):
        pd.testing.assert_frame_equal(split.tables[name][KEYS], plain.tables[name][KEYS])
    pd.testing.assert_frame_equal(*(each._run.tables["report/training.parquet"] for each in (split, plain)))

    paths = demand.hierarchy.aggregate(draws_of(split))
    assert paths.min() >= 0 and not (paths % 1).any()
    np.testing.assert_allclose(column_of(split), paths.mean(axis=2), rtol=1e-6)
    np.testing.assert_array_equal(column_of(split, "q95"), np.quantile(paths, 0.95, axis=2, method="inverted_cdf"))
    np.testing.assert_allclose(column_of(split)[:6].sum(axis=1), column_of(plain)[:6].sum(axis=1), rtol=0.06)
    assert (split.record["settings"]["split_by"], split.record["parts"] > 1) == (key.lower(), True)


def test_the_total_and_a_level_across_parts_keep_the_spread_of_shocks_that_all_parts_share():
    rng, sites, days = np.random.default_rng(0), 12, 300
    by_kind = np.exp(rng.normal(0, 0.1, (1, 2, days)) + rng.normal(0, 0.1, days))
    hierarchy = hierarchy_of("site*kind", *((f"s{site:02}", kind) for site in range(sites) for kind in "xy"))
    demand = demand_of(rng.poisson(400 * by_kind.repeat(sites, axis=0)).reshape(-1, days), hierarchy)
    bottom = draws_of(hts.forecast(demand, split_by="site", horizon=3, paths=400, save_paths=True))
    x, y = bottom[0::2].sum(axis=0), bottom[1::2].sum(axis=0)
    assert np.log(x + y).std(axis=1).mean() == pytest.approx(np.sqrt(0.1**2 + 0.1**2 / 2), rel=0.2)
    assert np.log(x / y).std(axis=1).mean() == pytest.approx(np.sqrt(2 * 0.1**2), rel=0.2)


def test_a_constant_series_stays_so_and_a_part_with_no_demand_gets_none():
    demand = service()
    values = demand.values.copy()
    values[1], values[8:] = 3, 0
    values[-1] = np.nan
    draws = draws_of(hts.forecast(replace(demand, values=values), split_by="site", save_paths=True, **SMALL))
    assert (draws[1] == 3).all() and not draws[8:].any() and draws[3].std() > 0


def test_a_part_that_seldom_has_any_demand_keeps_its_mean():
    demand = demand_of(np.random.default_rng(0).poisson([[50], [0.02]], (2, 700)))
    means = column_of(hts.forecast(demand, split_by="site", horizon=300, paths=20))
    assert means[2].mean() == pytest.approx(demand.values[1].mean(), rel=0.3)


@pytest.mark.parametrize("signed", [False, True])
def test_values_that_are_not_counts_add_up(signed):
    demand = service(120)
    demand = replace(demand, values=demand.values * 0.37 - 9 * signed, signed=signed)
    split = hts.forecast(demand, split_by="region", save_paths=True, **SMALL)
    np.testing.assert_allclose(column_of(split), demand.hierarchy.aggregate(draws_of(split)).mean(axis=2), atol=1e-6)
    assert column_of(split)[0].mean() == pytest.approx(demand.values.sum(axis=0).mean(), abs=4)


def test_one_core_and_two_agree_and_an_interrupted_job_resumes(tmp_path):
    def interrupt(stage, done, total):
        if (stage, done) == ("Parts", 2):
            raise KeyboardInterrupt

    options = SMALL | {"split_by": "site", "save_paths": True}
    with pytest.raises(KeyboardInterrupt):
        hts.forecast(service(), checkpoints=tmp_path, progress=interrupt, jobs=2, **options)
    resumed, whole = (
        hts.forecast(service(), checkpoints=tmp_path, jobs=2, **options),
        hts.forecast(service(), jobs=1, **options),
    )
    assert "Resumed: 2 of 3 parts were already finished." in resumed.notes
    for name, table in whole._run.tables.items():
        pd.testing.assert_frame_equal(resumed._run.tables[name], table, check_exact=True)

    min(tmp_path.iterdir()).write_bytes(b"spoilt")
    assert (
        "Resumed: 2 of 3 parts were already finished." in hts.forecast(service(), checkpoints=tmp_path, **options).notes
    )
    for changed in ({"demand": service(seed=1)}, {"demand": service(), "seed": 1}):
        assert not any("Resumed" in note for note in hts.forecast(checkpoints=tmp_path, **changed, **options).notes)


@pytest.mark.parametrize(("demand", "key", "parquet"), [(service, "kind", False), (hourly, "site", True)])
def test_tables_that_stay_on_disk_are_written_as_those_in_memory(demand, key, parquet, tmp_path, monkeypatch):
    scenario = pd.DataFrame({"scenario": ["more", "less"], "date": None, "percent": [10, -10]})
    options = SMALL | {"split_by": key, "scenario": scenario, "save_paths": True, "totals": "week", "parquet": parquet}
    monkeypatch.setattr(exhibits, "MOST_SERIES", 8)
    held = hts.forecast(demand(), service_level=0.9, **options)
    monkeypatch.setattr(job, "_MOST_HELD", 0)
    monkeypatch.setattr(shelf, "_ROWS_AT_ONCE", 50)
    shelved = hts.forecast(demand(), service_level=0.9, **options)

    assert "forecasts.csv" not in shelved._run.tables
    assert_same(shelved.tables, held.tables)
    assert_same(hts.load(out := shelved.save(tmp_path / "run"))._run.tables, held._run.tables)
    assert json.loads((out / "run.json").read_text())["key_columns"] == held.record["key_columns"]
    assert "the upper levels: 6 of 30 series" in (out / "report.html").read_text()


def test_scenarios_and_overrides_reach_the_series_that_cross_parts():
    scenario = pd.DataFrame(
        [
            {"scenario": "more", "kind": "k3", "date": None, "add": 50},
            {"scenario": "moved", "site": "s1", "percent": -100},
            {"scenario": "moved", "add": 30},
        ]
    )
    overrides = pd.DataFrame([{"site": "s0", "date": "2020-07-24", "value": 200}])
    split = hts.forecast(service(), split_by="site", scenario=scenario, overrides=overrides, horizon=2, paths=400)
    plain = split.summary().set_index(KEYS)["mean"]
    under = split.scenarios.set_index(["scenario", *KEYS])["mean"]

    def of(means, **labels):
        return means.xs(tuple(labels.get(key, "(all)") for key in KEYS[1:4]), level=KEYS[1:4]).to_numpy()

    np.testing.assert_allclose(of(under["more"], kind="k3") - of(plain, kind="k3"), 50, atol=0.2)
    np.testing.assert_allclose(of(under["moved"], region="r1"), 0)
    np.testing.assert_allclose(of(under["moved"]), of(plain, region="r0") + 30, atol=0.2)
    assert of(plain, region="r0", site="s0")[0] == pytest.approx(200, abs=0.2)
    moved = split.components.query("component == 'override'").set_index(KEYS)["amount"]
    assert of(moved)[0] == pytest.approx(of(moved, region="r0", site="s0")[0], abs=0.01)


def test_a_temperature_moves_the_parts_that_it_names():
    rng, days = np.random.default_rng(0), pd.date_range("2020-01-06", periods=400)
    heat = 15 + rng.normal(0, 5, (3, 400))
    weather = pd.DataFrame(
        {"site": np.repeat(["s0", "s1", "s2"], 400), "date": np.tile(days, 3), "tmean": heat.ravel()}
    )
    hierarchy = hierarchy_of("site*kind", *((f"s{site}", kind) for site in range(3) for kind in "xy"))
    demand = demand_of(rng.poisson(100 * np.exp(0.03 * (heat.repeat(2, axis=0) - 15))), hierarchy)
    options = SMALL | {
        "weather": weather,
        "scenario": pd.DataFrame([{"scenario": "hot", "site": "s1", "date": None, "temperature": 23}]),
    }
    split = hts.forecast(demand, split_by="site", **options)
    ratio = split.scenarios["mean"].to_numpy().reshape(-1, 7).sum(axis=1) / column_of(split).sum(axis=1)
    np.testing.assert_allclose(ratio[1:4], [1, np.exp(0.03 * 8), 1], atol=0.07)
    with pytest.raises(hts.InputError, match="site=s1 is only some of a part"):
        hts.forecast(demand, split_by="kind", **options)


@pytest.mark.parametrize(
    ("rows", "key", "named"), [(slice(0, 4), "region", "site=s0"), (slice(None), "site", "the total")]
)
def test_lost_records_are_mended_before_the_top_sees_them_and_are_reported_once(rows, key, named):
    demand = service()
    values = demand.values.copy()
    values[rows, -4:-1] = 0
    clean, split = (hts.forecast(each, split_by=key, **SMALL) for each in (demand, replace(demand, values=values)))
    np.testing.assert_allclose(column_of(split)[0].sum(), column_of(clean)[0].sum(), rtol=0.02)
    (warning,) = [note for note in split.notes if note.startswith("Warning")]
    assert named in warning


def test_crews_are_planned_for_pools_that_cross_parts():
    options = {"job_minutes": 60, "pool": "region", "horizon": 24, "paths": 200}
    plain, split = hts.crews(hourly(), **options), hts.crews(hourly(), split_by="kind", **options)
    np.testing.assert_allclose(split.crews["mean"], column_of(split)[1:3].ravel(), atol=1e-3)
    assert split.crews["needed"].sum() == pytest.approx(plain.crews["needed"].sum(), rel=0.03)


def test_a_job_that_would_not_fit_is_split_on_its_first_key_with_a_note(monkeypatch):
    demand = demand_of(np.random.default_rng(0).poisson(5, (64, 60)), crossed(16, 4))
    asked = hts.forecast(demand, split_by="region", jobs=1, horizon=2, paths=2000)
    monkeypatch.setattr(memory, "available_bytes", lambda: 0.3e9 + 4.5e6)
    split = hts.forecast(demand, jobs=1, horizon=2, paths=2000)
    assert "so it was split into 2 parts, as with --split-by region" in " ".join(split.notes)
    pd.testing.assert_frame_equal(split.summary(), asked.summary())


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"split_by": "regoin"}, "region"),
        ({"split_by": "site", "models": "stepwise", "upstream": {"k0": ["k1"]}}, "may lie in other parts"),
        ({"split_by": "site", "reconcile": "top-down"}, "cannot serve --reconcile top-down"),
        ({"split_by": "site", "models": "ets", "reconcile": "bottom-up"}, "cannot serve --reconcile bottom-up"),
        (
            {"split_by": "site", "overrides": pd.DataFrame([{"date": "2020-07-24", "percent": 5}])},
            "lies in several parts",
        ),
    ],
)
def test_what_cannot_be_served_is_refused(options, words):
    with pytest.raises(hts.InputError, match=words):
        hts.forecast(service(), **SMALL, **options)


def test_the_command_leaves_no_parts_behind(run_hts, tmp_path):
    service(60).to_frame().query("level == 'region/site*kind'").drop(columns="level").to_csv(
        data := tmp_path / "a.csv", index=False
    )
    flags = ["--structure", "region/site*kind", "--split-by", "region", "--horizon", 3, "--paths", 20]
    status, _, said = run_hts("forecast", data, *flags, "--out", tmp_path / "run")
    assert (status, "Parts 2/2" in said) == (0, True)
    assert sorted(each.name for each in tmp_path.iterdir()) == ["a.csv", "run"]
