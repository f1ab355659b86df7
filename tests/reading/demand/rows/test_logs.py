import numpy as np
import pandas as pd
import pytest

import hts
from tests.reading.samples import DAYS, answered, asked, incidents, warnings_of, with_vehicles

LOG = incidents()
VEHICLES = with_vehicles(LOG)
FORMS = {
    "as exported": VEHICLES,
    "shuffled": VEHICLES.sample(frac=1, random_state=0),
    "dates alone": VEHICLES.assign(Received=VEHICLES["Received"].dt.date),
    "no column of vehicles": VEHICLES.drop(columns="Unit"),
    "each vehicle's own time": VEHICLES.assign(
        Received=VEHICLES["Received"] + pd.to_timedelta(VEHICLES.index % 50, "s")
    ),
    "formatted as a number": VEHICLES.assign(**{"Incident No": VEHICLES["Incident No"].map("{:,}".format)}),
    "another language": VEHICLES.rename(columns={"Incident No": "Einsatz"}).assign(
        Einsatz=lambda rows: "E" + rows["Einsatz"].astype(str)
    ),
}


@pytest.mark.parametrize("rows", FORMS.values(), ids=FORMS)
def test_a_repeated_identifier_is_asked_about_and_either_answer_settles_it(rows):
    assert f"--count-distinct '{rows.columns[0]}'" in asked(rows, count_rows=True, structure="Area").warning
    once, every = (answered(rows, choice, count_rows=True, structure="Area") for choice in (0, 1))
    assert (once.name, once.values.sum(axis=1).tolist()) == (
        "incidents",
        LOG["Area"].value_counts().sort_index().tolist(),
    )
    assert (every.name, every.values.sum()) == ("rows", len(rows))
    assert any(note.startswith("Incidents are counted") for note in once.notes)
    assert any(note.startswith("Rows are counted") for note in every.notes)


@pytest.mark.parametrize("dates_alone", [False, True])
def test_an_ordinary_log_is_not_doubted(dates_alone):
    rng, day = np.random.default_rng(0), LOG["Received"].dt.dayofyear
    log = LOG.assign(
        patient_id=rng.integers(250, size=len(LOG)),
        unit_no=rng.integers(60, size=len(LOG)),
        patients=rng.integers(1, 4, len(LOG)),
        response=rng.integers(200, 900, len(LOG)),
        shift_id=2 * day + (LOG["Received"].dt.hour >= 12) * (not dates_alone),
        pollen=100 + 7 * day,
        Received=LOG["Received"].dt.date if dates_alone else LOG["Received"],
    )
    assert asked(log, count_rows=True) is None


def test_a_shift_s_number_is_no_incident_s():
    log = incidents(300, 100)
    assert asked(log.assign(shift_id=(log["Received"] - DAYS[0]) // pd.Timedelta("12h")), count_rows=True) is None


def test_rows_loaded_twice_are_left_to_screening():
    assert asked(pd.concat([LOG, LOG[100:160]]), count_rows=True) is None
    assert asked(pd.concat([LOG, LOG]), count_rows=True) is None


@pytest.mark.parametrize("name", ["incidents", "Anzahl"])
def test_counts_that_are_ignored_are_asked_about(name):
    rows = pd.MultiIndex.from_product([DAYS, ["N", "S"], ["Fall", "Burn"]], names=["date", "area", "nature"]).to_frame(
        False
    )
    rows[name] = np.random.default_rng(0).poisson(25, len(rows))
    assert f"sum to {rows[name].sum():,}" in asked(rows, count_rows=True, structure="area").warning
    assert answered(rows, 0, count_rows=True, structure="area").values.sum() == rows[name].sum()
    assert answered(rows, -1, count_rows=True, structure="area").values.sum() == len(rows)


def test_a_measure_is_not_summed_in_silence():
    log = pd.DataFrame({"date": LOG["Received"].dt.date, "minutes": 30 + LOG.index % 50})
    assert answered(log).values.sum() == len(log)
    assert not warnings_of(hts.read(log, value="minutes"))


def test_an_hour_of_the_day_is_not_summed_in_silence():
    times = pd.date_range("2024-01-01", periods=600, freq="47min")
    log = pd.DataFrame({"Date": times.date, "Called": times.strftime("%H:%M"), "Hours": times.hour})
    assert any(note.startswith("Warning: 'Hours' is summed") for note in hts.read(log).notes)
