import numpy as np
import pandas as pd
import pytest

import hts
from tests.reading.samples import DAYS, sites


def test_an_absent_series_is_zero_an_absent_day_missing_and_a_shut_weekday_zero(parts):
    frame = sites(**parts).drop(index=3)
    demand = hts.read(frame[(frame["date"] != DAYS[9]) & (frame["date"].dt.dayofweek != 6)], structure="site")
    assert demand.values[2, 3] == 0
    assert np.isnan(demand.values).all(axis=0).nonzero()[0].tolist() == [9]
    assert (demand.values[:, 6::7] == 0).all()
    quiet = hts.read(pd.DataFrame({"date": DAYS.delete([4, 9, 10]), "calls": 1}))
    assert quiet.values[0, [4, 9, 10]].tolist() == [0, 0, 0]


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


def test_made_up_long_files_agree_with_pandas(tmp_path):
    rng = np.random.default_rng(0)
    rows = pd.DataFrame(
        {"date": rng.choice(DAYS, 3000), "zone": rng.choice(list("abcde"), 3000), "calls": rng.integers(1, 9, 3000)}
    )
    rows.to_csv(tmp_path / "calls.csv.gz", index=False)
    groups = rows[rows["date"] <= DAYS[40]].groupby(["zone", "date"])["calls"]
    for options, expected in (({"value": "calls"}, groups.sum()), ({"count_rows": True}, groups.size())):
        demand = hts.read(tmp_path / "calls.csv.gz", structure="zone", until=f"{DAYS[40]:%Y-%m-%d}", **options)
        np.testing.assert_array_equal(demand.values, expected.unstack(fill_value=0))
        assert demand.account["rows_set_aside"] == (rows["date"] > DAYS[40]).sum()


def test_made_up_files_of_other_shapes(tmp_path, parts):
    total = sum(parts.values())
    columns = {f"all_{name}": values for name, values in parts.items()}
    pd.DataFrame({"date": DAYS, "all": total, **columns, "ozone": 0.5}).to_csv(tmp_path / "wide.csv", index=False)
    np.testing.assert_array_equal(
        hts.read(tmp_path / "wide.csv", wide="all*", structure="site").values.sum(axis=0), total
    )

    coded = sites(Eng=total, R1=parts["York"], R2=parts["Hull"], R3=parts["Leeds"], R4=".")
    coded.to_csv(tmp_path / "coded.csv", index=False)
    trusts = hts.read(tmp_path / "coded.csv", structure="site", value="calls", where="site=R*")
    np.testing.assert_array_equal(np.nansum(trusts.values, axis=0), total)
    assert any(
        "site=Eng is" in note for note in hts.read(tmp_path / "coded.csv", structure="site", value="calls").notes
    )


def test_a_site_that_is_never_known_leads_to_the_structure_that_keeps_it_apart(read):
    text = "date,site,calls\n" + "".join(f"2024-01-{day:02},Ash,{day}\n2024-01-{day:02},Elm,\n" for day in range(1, 29))
    with pytest.raises(hts.InputError, match="--structure site") as refusal:
        read(text)
    assert read(text, **refusal.value.question.answers[0].options).values[0].sum() == 406
