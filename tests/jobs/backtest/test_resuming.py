import numpy as np
import pandas as pd
import pytest

import hts
from tests.panels import service


def test_checkpoints_serve_only_the_same_job(tmp_path):
    def resumed(demand, **options):
        result = hts.backtest(demand, models="naive", horizon=5, folds=2, checkpoints=tmp_path, **options)
        return any(note.startswith("Resumed") for note in result.notes)

    assert not resumed(service())
    assert resumed(service(), jobs=1)
    assert not resumed(service(), seed=1)
    assert not resumed(service(seed=1))
    assert not resumed(service(), holidays="GB-WLS")


def resumed(demand, folder, **options):
    result = hts.backtest(demand, checkpoints=folder, models="naive", horizon=3, folds=1, paths=10, **options)
    return any(note.startswith("Resumed") for note in result.notes), result


def test_another_structure_of_the_same_series_is_another_job(tmp_path):
    keys = pd.MultiIndex.from_product(
        [pd.date_range("2024-01-01", periods=30), *[["x", "y"]] * 3], names=["date", *"abc"]
    )
    rows = keys.to_frame(index=False).assign(calls=np.arange(len(keys)) % 7)
    jobs = [resumed(hts.read(rows, structure=each), tmp_path)[0] for each in ("a/b*c", "a*b/c", "a/b*c")]
    assert jobs == [False, False, True]


def test_side_files_count_by_how_they_are_read_and_by_contents_whatever_their_names(tmp_path):
    rows = pd.DataFrame({"date": pd.date_range("2024-01-01", periods=60), "calls": np.arange(60) % 5})
    calendar, covariates = tmp_path / "a/days.csv", tmp_path / "b/days.csv"
    for path in (calendar, covariates):
        path.parent.mkdir()
    rows.rename(columns={"calls": "staff"}).to_csv(covariates, index=False)

    def run(marked, order):
        calendar.write_text(f"date,name\n{marked},fair\n")
        return resumed(hts.read(rows, date_order=order), tmp_path, calendar=calendar, covariates=covariates)

    jobs = [
        run(*each)
        for each in [*2 * [("01/02/2024", "day-first")], ("01/02/2024", "month-first"), ("02/02/2024", "day-first")]
    ]
    assert [was for was, _ in jobs] == [False, True, False, False]
    assert {"days.csv", "days.csv (2)"} <= set(jobs[0][1].record["inputs"])


def test_other_code_is_another_job(tmp_path, monkeypatch):
    resumed(service(), tmp_path)
    monkeypatch.setattr("hts.jobs.resuming.build", lambda: {"source": "another"})
    assert not resumed(service(), tmp_path)[0]


@pytest.mark.parametrize("kept", [0, 500])
def test_a_spoilt_checkpoint_is_worked_out_again(tmp_path, kept):
    resumed(service(), tmp_path)
    (path,) = tmp_path.iterdir()
    path.write_bytes(path.read_bytes()[:kept])
    assert [resumed(service(), tmp_path)[0] for _ in range(2)] == [False, True]


def test_a_job_goes_on_if_its_checkpoints_cannot_be_kept(tmp_path):
    (tmp_path / "file").touch()
    assert any("could not be kept" in note for note in resumed(service(), tmp_path / "file/folds")[1].notes)
