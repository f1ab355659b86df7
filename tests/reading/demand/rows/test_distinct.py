import numpy as np
import pandas as pd
import pytest

import hts
from hts.reading.demand.rows import sample
from hts.reading.files import sources, text
from tests.reading.samples import answered, asked, incidents, with_vehicles

ROWS = "id,date,time,area,unit\nA,2024-01-02,00:10,Elm,Car\nA,2024-01-01,23:55,Ash,Van\na ,2024-01-01,23:58,Elm,Car\n"
ROWS += "B,2024-01-02,09:00,Elm,Van\n,2024-01-02,10:00,Elm,Van\n,2024-01-02,11:00,Elm,Car\n"


def test_an_incident_has_its_earliest_time_and_that_row_s_labels(read):
    demand = read(ROWS, count_distinct="id", structure="area")
    assert demand.values.tolist() == [[1, 0], [0, 3]]
    assert (demand.account["rows_used"], demand.account["rows_set_aside"]) == (4, 2)
    assert any("2 rows have no 'id'" in note for note in demand.notes)


def test_a_filter_keeps_an_incident_if_it_keeps_any_of_its_rows(read):
    assert read(ROWS, count_distinct="id", where="unit=Car").values.tolist() == [[1, 1]]


@pytest.mark.parametrize("form", ["%F %T", "%m/%d/%Y %I:%M:%S %p"])
def test_a_streamed_log_is_doubted_and_counted_as_pandas_counts_it(tmp_path, monkeypatch, form):
    monkeypatch.setattr(sources, "_STREAM_FROM_BYTES", 0)
    monkeypatch.setattr(text, "_HEAD_BYTES", 2**15)
    monkeypatch.setattr(text, "_PIECE_BYTES", 2**15)
    monkeypatch.setattr(sample, "_SAMPLED_CELLS", 0)
    monkeypatch.setattr(sample, "_FEWEST_ROWS", 600)
    rows, rng = with_vehicles(incidents(1500, 40)), np.random.default_rng(1)
    rows["Received"] += pd.to_timedelta(rng.integers(3000, size=len(rows)), "s")
    rows.to_csv(tmp_path / "log.csv", index=False, date_format=form)
    assert "in a sample" in asked(tmp_path / "log.csv", count_rows=True).warning
    demand = answered(tmp_path / "log.csv", count_rows=True, freq="hour")
    hours = rows.groupby("Incident No")["Received"].min().dt.floor("h").value_counts()
    np.testing.assert_array_equal(demand.values[0], hours.reindex(demand.dates, fill_value=0))
    assert (demand.values.sum(), demand.proposal.structure, demand.proposal.sampled) == (1500, "Area", True)


def test_an_identifier_that_comes_back_months_later_is_doubted():
    log = incidents(days=200).assign(patient=np.arange(400) % 150)
    assert "over 30 days before" in asked(log, count_distinct="patient").warning
    assert np.nansum(answered(log, 0, count_distinct="patient").values) == 400
    assert np.nansum(answered(log, 1, count_distinct="patient").values) == 150


def test_it_cannot_go_with_a_column_of_counts():
    with pytest.raises(hts.InputError, match="Keep one"):
        hts.read(incidents(), count_distinct="Incident No", value="Incident No")
