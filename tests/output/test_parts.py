import pandas as pd
import pytest

import hts
from hts.output import tables
from tests.panels import service

LONG = ("forecasts", "components", "capacity", "totals_week")


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    """One forecast as CSV and in parts, and the demand that came after it."""
    demand, folder = service(), tmp_path_factory.mktemp("parts")
    options = {"models": "naive", "horizon": 14, "paths": 20, "totals": "week", "service_level": 0.9}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(tables, "_PART_ROWS", 100)
        for name, parquet in (("csv", False), ("parts", True)):
            hts.forecast(demand.part(slice(-14)), parquet=parquet, **options).save(folder / name)
    return folder / "csv", folder / "parts", demand


def assert_alike(first, second):
    pd.testing.assert_frame_equal(first, second, check_dtype=False, check_categorical=False)


def test_the_parts_hold_what_the_csv_files_would(runs):
    plain, parted = hts.load(runs[0]), hts.load(runs[1])
    assert plain.tables.keys() == parted.tables.keys()
    for name in LONG:
        assert not (runs[1] / f"{name}.csv").exists()
        assert_alike(parted.tables[name], plain.tables[name])
    assert len(list((runs[1] / "forecasts").iterdir())) == -(-len(plain.summary()) // 100) > 1
    assert_alike(pd.read_parquet(runs[1] / "forecasts").drop(columns="date"), plain.summary().drop(columns="date"))
    assert (plain.record["format_version"], parted.record["format_version"]) == (1, 2)


def test_a_run_in_parts_is_reviewed_compared_drawn_and_replaced(runs, run_hts, tmp_path):
    plain, parted, demand = runs
    assert_alike(hts.review(parted, demand).scores, hts.review(plain, demand).scores)
    assert not hts.compare(plain, parted).by_series["change"].any()
    out = hts.load(parted).save(hts.load(parted).save(tmp_path / "run"))
    assert run_hts("report", out)[0] == 0
    page = (out / "report.html").read_text(encoding="utf-8")
    assert "capacity/ has every series" in page and "components.csv" not in page


def test_a_lost_part_is_named(runs, tmp_path):
    out = hts.load(runs[1]).save(tmp_path / "run")
    (out / "forecasts/part-00000.parquet").unlink()
    with pytest.raises(hts.InputError, match=r"lost forecasts/part-00000\.parquet"):
        hts.load(out)
