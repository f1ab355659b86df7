import json

import numpy as np
import pandas as pd
import pytest

import hts
from hts.output import folder
from tests.panels import demand_of, hierarchy_of

LABELS = ["NA", "007", "=1+1", "-2", "'@x", 'a,"b"\nc']


@pytest.fixture(scope="module")
def result():
    hierarchy = hierarchy_of("site", *((label,) for label in LABELS))
    demand = demand_of(np.random.default_rng(0).poisson(5, (6, 60)), hierarchy)
    return hts.forecast(demand, models="glm", horizon=3, paths=20, save_paths=True)


def test_a_stored_run_reads_back_with_its_labels_as_text(result, tmp_path):
    stored = folder.load_run(result.save(tmp_path / "run")).tables["forecasts.csv"]
    pd.testing.assert_frame_equal(stored, result.summary(), check_dtype=False, check_categorical=False)
    cells = pd.read_csv(tmp_path / "run/forecasts.csv", dtype=str, keep_default_na=False)["site"]
    assert not cells.str.startswith(("=", "+", "-", "@")).any()

    paths = pd.read_parquet(tmp_path / "run/paths.parquet")
    assert list(paths) == ["site", "date", "draws"]
    assert set(paths["site"]) == set(LABELS)
    assert len(paths["draws"][0]) == 20


def test_an_earlier_run_is_replaced_but_nothing_of_the_users(result, tmp_path):
    out = result.save(tmp_path / "run")
    result.save(out)
    (out / "roster.txt").write_text("mine")
    with pytest.raises(hts.InputError, match=r"roster\.txt, which hts did not write"):
        result.save(out)
    (out / "roster.txt").replace(out / "forecasts.csv")
    with pytest.raises(hts.InputError, match="changed after hts wrote it"):
        result.save(out)
    assert (out / "forecasts.csv").read_text() == "mine"


def test_a_failed_write_leaves_the_earlier_run_and_no_litter(result, tmp_path, monkeypatch):
    before = (result.save(tmp_path / "run") / "run.json").read_bytes()

    def fail(*arguments):
        raise OSError("disk full")

    monkeypatch.setattr(folder, "write_record", fail)
    with pytest.raises(OSError, match="disk full"):
        result.save(tmp_path / "run")
    assert [path.name for path in tmp_path.iterdir()] == ["run"]
    assert (tmp_path / "run/run.json").read_bytes() == before


def test_a_newer_format_is_refused(result, tmp_path):
    path = result.save(tmp_path / "run") / "run.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | {"format_version": 99}))
    with pytest.raises(hts.InputError, match="Upgrade hts"):
        folder.load_run(tmp_path / "run")
