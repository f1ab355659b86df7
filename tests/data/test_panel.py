"""Totals, gaps and the account of rows."""

import json

import numpy as np
import pandas as pd
import pytest

import hts
from tests.panels import service

DAYS = pd.date_range("2024-01-01", periods=56)


def sites(**values):
    return pd.DataFrame({"date": DAYS, **values}).melt("date", var_name="site", value_name="calls")


@pytest.fixture
def parts():
    return dict(
        zip(("York", "Hull", "Leeds"), np.random.default_rng(0).poisson([[60], [30], [20]], (3, 56)), strict=True)
    )


@pytest.mark.parametrize("label", ["All", " TOTAL", "<aggregated>", "All sites"])
@pytest.mark.parametrize("structure", ["site", None])
def test_confirmed_totals_are_set_aside_in_any_column(parts, label, structure):
    demand = hts.read(sites(**parts, **{label: sum(parts.values())}), structure=structure)
    assert demand.values.sum() == sum(parts.values()).sum()
    assert demand.account["rows_set_aside"] == 56
    assert any("repeats the sum" in note for note in demand.notes)


def test_a_table_with_every_subtotal_reads_as_its_details():
    original = service(30)
    again = hts.read(original.to_frame(), structure="region/site*kind")
    np.testing.assert_array_equal(again.values, original.values)


def test_a_total_that_the_numbers_do_not_confirm_is_asked_about(parts):
    frame = sites(**parts, Total=sum(parts.values()) + 9)
    with pytest.raises(hts.InputError, match=r"--exclude 'site=Total'.*--keep-totals"):
        hts.read(frame, structure="site")
    assert hts.read(frame, structure="site", keep_totals=True).hierarchy.bottom.size == 4
    assert hts.read(frame, structure="site", exclude="site=Total").hierarchy.bottom.size == 3


def test_an_ordinary_name_is_kept_and_warned_of_only_if_it_is_nearly_the_sum(parts):
    assert not any("Warning" in note for note in hts.read(sites(**parts, **{"All Saints": 5}), structure="site").notes)
    demand = hts.read(sites(**parts, Yorkshire=sum(parts.values()) + 1), structure="site")
    assert demand.hierarchy.bottom.size == 4
    assert any(note.startswith("Warning: site=Yorkshire is") for note in demand.notes)


def test_an_absent_series_is_zero_an_absent_day_missing_and_a_shut_weekday_zero(parts):
    frame = sites(**parts).drop(index=3)
    demand = hts.read(frame[(frame["date"] != DAYS[9]) & (frame["date"].dt.dayofweek != 6)], structure="site")
    assert demand.values[2, 3] == 0
    assert np.isnan(demand.values).all(axis=0).nonzero()[0].tolist() == [9]
    assert (demand.values[:, 6::7] == 0).all()
    quiet = hts.read(pd.DataFrame({"date": DAYS.delete([4, 9, 10]), "calls": 1}))
    assert quiet.values[0, [4, 9, 10]].tolist() == [0, 0, 0]


def test_blanks_repeats_spellings_and_undated_rows_are_accounted_for(tmp_path, run_hts):
    (tmp_path / "a.csv").write_text(
        "date,site,patient,calls\n2024-01-01,York,SECRET,1\n2024-01-01, york ,SECRET,2\n,York,SECRET,9\n"
        "2024-01-02,York,SECRET,.\n2024-01-03,York,SECRET,N/A\n2024-01-04,,SECRET2,4\n2024-01-04,Hull,SECRET,7\n"
    )
    job = ["check", tmp_path / "a.csv", "--structure", "site", "--exclude", "site=Hull"]
    _, out, _ = run_hts(*job, "--json")
    facts = json.loads(out)
    assert [facts[name] for name in ("rows_in", "rows_used", "total", "missing_values", "bottom_series")] == [
        7,
        5,
        7,
        2,
        2,
    ]
    assert [entry["examples"] for entry in facts["set_aside"]] == [["a.csv, row 4"], ["a.csv, row 8"]]
    for said in ("merged, as 'York'", "added to it (the first is a.csv, row 3)", "taken as missing"):
        assert any(said in note for note in facts["notes"])
    shown = run_hts(*job)[1]
    assert "7 rows in = 5 used + 2 set aside" in shown
    assert "SECRET" not in out + shown


def test_a_partial_last_day_is_flagged(parts):
    assert not any("partial" in note for note in hts.read(sites(**parts)).notes)
    for values in parts.values():
        values[-1] //= 3
    assert "looks partial. If it is, pass --until 2024-02-24" in hts.read(sites(**parts)).notes[-1]


@pytest.mark.parametrize(
    ("bands", "expected"), [(None, {"0-17": 2, "18-74": 2, "75+": 1}), ("65", {"0-64": 3, "65+": 2})]
)
def test_patients_ages_are_banded(bands, expected):
    patients = pd.DataFrame({"date": DAYS[0], "age": [0, 17.9, 18, 74, 75, None, 999]})
    demand = hts.read(patients, structure="age", count_rows=True, age_bands=bands)
    assert dict(zip(demand.hierarchy.bottom_keys["age"], demand.values[:, 0], strict=True)) == expected | {
        "(missing)": 2
    }


@pytest.mark.parametrize(
    ("name", "options", "total", "bottom", "set_aside"),
    [
        ("scotland/weekly_ae.csv.gz", {"structure": "HBT/TreatmentLocation"}, 14_337_329, 32, 16_889),
        ("pittsburgh/fire_incidents.csv", {"structure": "police_zone", "count_rows": True}, 8_927, 7, 18),
        ("wales/incidents.csv.gz", {"config": "ambulance", "until": "2019-05-08"}, 1_316_265, 691, 17_758),
    ],
)
def test_real_long_files(shared_data, name, options, total, bottom, set_aside):
    demand = hts.read(shared_data / name, **options)
    assert (demand.values.sum(), len(demand.values), demand.account["rows_set_aside"]) == (total, bottom, set_aside)


def test_real_files_of_other_shapes(shared_data):
    london = hts.read(shared_data / "london/lndn_obs.csv", wide="all*", structure="age")
    np.testing.assert_array_equal(london.values.sum(axis=0), pd.read_csv(shared_data / "london/lndn_obs.csv")["all"])

    path = shared_data / "nhs_england/AmbSYS.csv"
    trusts = hts.read(path, structure="Org Code", value="A7", where="Org Code=R*")
    england = pd.read_csv(path, na_values=".").query("Region == 'Eng'")["A7"]
    np.testing.assert_array_equal(np.nansum(trusts.values, axis=0), england)
    assert any("Org Code=Eng is" in note for note in hts.read(path, structure="Org Code", value="A7").notes)

    path = shared_data / "nhs_england/AE_England_data.xls"
    with pytest.raises(hts.InputError, match="--sheet 'Activity'"):
        hts.read(path)
    types = hts.read(path, sheet="Activity", wide="Type*")
    np.testing.assert_allclose(
        types.values.sum(axis=0), hts.read(path, sheet="Activity", value="Total Attendances").values[0]
    )
