"""Made-up admissions, with coefficients of the size of the paper's Table 1 and the errors of its Table 2."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.signal import lfilter

import hts
from tests.panels import column_of, demand_of, draws_of, hierarchy_of, score_of

TABLE_1 = {
    **{"intercept": 3.293, "male": 0.576, "18-74": 2.380, "75+": 0.903, "Monday": 0.446, "Tuesday": 0.316},
    **{"Wednesday": 0.377, "Thursday": 0.302, "Friday": 0.348, "Saturday": -0.042, "school_holiday": -0.117},
    **{"tmean": -0.011, "tmin_last_week": -0.015, "male:18-74": -0.331, "male:75+": -1.149},
    **{"18-74:tmin_last_week": 0.015, "75+:tmin_last_week": 0.004},
}
TABLE_2 = np.array(
    [
        [-1.19, -1.16, -0.57, 0.11, 0.18, 0.19, 0.04],
        [1.01, 1.01, 1.03, 1.02, 1.01, 1.02, 1.03],
        [2.27, 2.41, 1.79, 2.32, 2.82, 4.16, 5.48],
    ]
).T
SIGMA, DAYS = 0.5313, pd.date_range("2019-12-25", periods=560)
GROUPS = [(sex, age) for sex in ("female", "male") for age in ("0-17", "18-74", "75+")]


def made_up(periods=365, shared=0.0, **changes):
    """Demand, the options that go with it, and the (group, day, term) design."""
    rng = np.random.default_rng(5)
    tmean = (
        11
        - 9 * np.cos(2 * np.pi * DAYS.dayofyear.to_numpy() / 365.25)
        + lfilter([3], [1, -0.7], rng.normal(size=len(DAYS)))
    )
    tmin, school = tmean - rng.gamma(4, 1, len(DAYS)), (DAYS.isocalendar().week % 7 == 0).to_numpy(float)
    issued = []
    for lead, (a, b, variance) in enumerate(TABLE_2, 1):
        # The forecast that makes observed = a + b·forecast + noise, with noise independent of the forecast.
        share = variance / tmean.var()
        noise = share * (tmean - tmean.mean()) + rng.normal(0, np.sqrt(variance * (1 - share)), len(DAYS))
        issued.append(
            pd.DataFrame({"issued": DAYS - pd.Timedelta(days=lead), "date": DAYS, "tmean": (tmean - noise - a) / b})
        )

    daily = {"intercept": 1, "school_holiday": school, "tmean": tmean, "tmin_last_week": np.roll(tmin, 7)}
    daily |= {name: DAYS.day_name() == name for name in DAYS.day_name()[:7]}
    design = np.ones((6, len(DAYS), len(TABLE_1)))
    for row, group in enumerate(GROUPS):
        for column, term in enumerate(TABLE_1):
            for part in term.split(":"):
                design[row, :, column] *= daily.get(part, part in group)
    noise = np.sqrt(1 - shared) * rng.normal(size=design.shape[:2]) + np.sqrt(shared) * rng.normal(size=len(DAYS))
    roots = design @ np.array([*(TABLE_1 | changes).values()]) + SIGMA * noise
    kept = slice(7, 7 + periods)
    options = {
        "models": "temperature",
        "horizon": 7,
        "weather": pd.DataFrame({"date": DAYS, "tmean": tmean, "tmin": tmin}),
        "weather_forecasts": pd.concat(issued),
        "calendar": pd.DataFrame({"date": DAYS, "school_holiday": school}),
    }
    return demand_of(roots[:, kept] ** 2, hierarchy_of("sex*age", *GROUPS), start=DAYS[7]), options, design[:, kept]


def test_the_posterior_recovers_the_truth_and_agrees_with_least_squares():
    demand, options, design = made_up()
    tables = hts.forecast(demand, **options).tables
    found = tables["temperature_coefficients"].set_index("term")
    assert list(found.index) == [*TABLE_1, "sigma2"]
    assert (np.abs(found["estimate"] - [*TABLE_1.values(), SIGMA**2]) < 3.5 * found["std_error"]).all()
    assert found["rhat"].max() < 1.01
    oracle = sm.OLS(np.sqrt(demand.values).ravel(), design.reshape(-1, 17)).fit()
    assert (np.abs(found["estimate"][:17] - oracle.params) < 0.05 * oracle.bse).all()
    assert (np.abs(found[["lower", "upper"]][:17] - oracle.conf_int()).max(axis=1) < 0.15 * oracle.bse).all()
    weather = tables["temperature_weather"]
    assert (np.abs(weather["estimate"] - TABLE_2.ravel()) < 3.2 * weather["std_error"]).all()


def test_intervals_cover_and_plugging_in_the_forecast_does_not():
    demand, options, _ = made_up(540)
    folds = {"folds": 25, "step": 7, "window": 365, "paths": 500}
    assert 0.93 <= score_of(hts.backtest(demand, **folds, **options), "coverage_95", "sex*age") <= 0.97

    demand, options, _ = made_up(540, tmean=-0.3, intercept=14)
    assert 0.93 <= score_of(hts.backtest(demand, **folds, **options), "coverage_95", "sex*age") <= 0.97
    result = hts.forecast(demand, paths=4000, **options)
    widths = (np.sqrt(column_of(result, "q975")) - np.sqrt(column_of(result, "q025")))[0]
    assert widths[6] > 1.3 * widths[0]

    # Passing the week-ahead forecast off as the observation is the plug-in method.
    week_ahead = options.pop("weather_forecasts").query("date - issued == @pd.Timedelta(days=7)")["tmean"]
    held = []
    for stop in range(370, 533, 7):
        weather = options["weather"].copy()
        weather.loc[7 + stop :, "tmean"] = week_ahead[7 + stop :]
        past = replace(demand, dates=demand.dates[:stop], values=demand.values[:, :stop])
        plugged = hts.forecast(past, future_weather="observed", paths=400, **options | {"weather": weather})
        actual = demand.values[:, stop : stop + 7]
        held.append((column_of(plugged, "q025")[-6:] <= actual) & (actual <= column_of(plugged, "q975")[-6:]))
    assert np.mean(held) < 0.85


def test_paths_keep_the_correlation_between_groups():
    demand, options, _ = made_up(shared=0.6)
    draws = draws_of(hts.forecast(demand, save_paths=True, **options))[:, 0]
    assert np.corrcoef(draws)[np.triu_indices(6, 1)].mean() == pytest.approx(0.6, abs=0.07)


def test_a_backtest_uses_only_weather_known_at_its_origin_unless_marked():
    demand, options, _ = made_up(200)
    origin, later = demand.dates[-8], dict(options)
    later["weather"] = options["weather"].assign(tmean=lambda rows: rows["tmean"] + 9 * (rows["date"] > origin))
    later["weather_forecasts"] = options["weather_forecasts"].assign(
        tmean=lambda rows: rows["tmean"] - 9 * (rows["issued"] > origin)
    )
    plain, changed = (hts.backtest(demand, folds=1, **each) for each in (options, later))
    pd.testing.assert_frame_equal(plain.scores, changed.scores, check_exact=True)
    peeking = hts.backtest(demand, folds=1, future_weather="observed", **later)
    assert (plain.record["look_ahead"], peeking.record["look_ahead"]) == (False, True)
    assert any(note.startswith("Look-ahead") for note in peeking.notes)


def test_beyond_the_forecasts_temperature_follows_the_climate_with_its_persistence():
    demand, options, _ = made_up(500, tmean=-0.3, intercept=14)
    result = hts.forecast(demand, save_paths=True, **options | {"horizon": 20})
    assert any("serve 7 days ahead" in note and "climate" in note for note in result.notes)
    totals = draws_of(result).sum(axis=0)
    assert np.corrcoef(totals[18], totals[19])[0, 1] == pytest.approx(0.7, abs=0.1)
    assert totals[19].std() > 1.3 * totals[0].std()


def test_the_bic_search_keeps_the_covariate_that_matters():
    demand, options, _ = made_up()
    rng = np.random.default_rng(0)
    covariates = pd.DataFrame({"date": DAYS, "ozone": rng.normal(size=len(DAYS)), "pollen": rng.normal(size=len(DAYS))})
    demand = replace(demand, values=(np.sqrt(demand.values) + 0.1 * covariates["ozone"].to_numpy()[7:372]) ** 2)
    tables = hts.forecast(demand, covariates=covariates, bic_search=True, **options).tables
    assert tables["temperature_bic_search"]["step"].tolist() == ["the paper's terms", "add ozone"]


def test_the_weather_model_agrees_with_least_squares_in_every_city(shared_data):
    rows = pd.read_csv(shared_data / "us_temperature/forecasts.csv", parse_dates=["issued", "date"])
    observed = rows.pivot_table("observed", "date", "city").asfreq("D").interpolate()[:"2015-06-20"]
    hierarchy = hierarchy_of("city", *((city,) for city in observed))
    demand = demand_of(np.random.default_rng(0).poisson(30, (6, 100)), hierarchy, start=observed.index[-100])
    weather = observed.melt(value_name="tmean", ignore_index=False)
    issued = rows.rename(columns={"forecast": "tmean"})
    found = hts.forecast(demand, models="temperature", horizon=6, weather=weather, weather_forecasts=issued)
    groups = found.tables["temperature_weather"].groupby(["city", "lead"])
    assert groups.ngroups == 36
    for (city, lead), posterior in groups:
        pairs = rows[
            (rows["city"] == city) & ((rows["date"] - rows["issued"]).dt.days == lead) & (rows["date"] <= "2015-06-20")
        ]
        oracle = sm.OLS(pairs["observed"], sm.add_constant(pairs["forecast"])).fit()
        assert (np.abs(posterior["estimate"].to_numpy()[:2] - oracle.params) < 0.06 * oracle.bse).all()
        assert posterior["estimate"].iloc[2] == pytest.approx(oracle.scale, rel=0.02)


def test_it_serves_the_welsh_structure(shared_data):
    demand = hts.read(
        shared_data / "wales/incidents.csv.gz", config="ambulance", until="2018-01-01", where="health_board=CV"
    )
    result = hts.forecast(
        demand, models="temperature,pooled", horizon=7, paths=100, weather=shared_data / "wales/cardiff_weather.csv"
    )
    assert column_of(result)[0].mean() == pytest.approx(demand.values[:, -365:].sum(axis=0).mean(), rel=0.1)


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


def test_short_gaps_are_interpolated_with_a_note():
    demand, options, _ = made_up()
    result = hts.forecast(demand, **options | {"weather": options["weather"].drop(index=[100, 101])})
    assert "Short gaps in the weather were interpolated, the first on 2020-04-03." in result.notes
    np.testing.assert_allclose(column_of(result), column_of(hts.forecast(demand, **options)), rtol=0.01)


@pytest.mark.parametrize(("model", "weeks"), [("persistence", 1), ("moving-average", 6)])
def test_the_baselines_average_the_same_weekday(model, weeks):
    y = np.random.default_rng(0).gamma(50, 2, 140)
    mean = column_of(hts.forecast(demand_of(y), models=model, horizon=14, paths=4000))[0]
    np.testing.assert_allclose(mean, np.tile(y[-7 * weeks :].reshape(weeks, 7).mean(axis=0), 2), rtol=2e-3)


def test_the_hospital_demo_reads_patient_rows(run_hts, tmp_path):
    assert run_hts("demo", "hospital", "--out", tmp_path / "demo")[0] == 0
    assert set(pd.read_csv(tmp_path / "demo/forecasts.csv")["age"]) == {"(all)", "0-17", "18-74", "75+"}
    assert len(pd.read_csv(tmp_path / "demo/temperature_weather.csv")) == 2 * 7 * 3
