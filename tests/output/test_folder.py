import copy
import errno
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import hts
from hts.output import folder, swapping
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


def whole(path):
    record = folder.read_record(path)
    return all(folder.digest(path / name) == digest for name, digest in record["files"].items())


def test_nothing_is_made_inside_a_private_temporary_folder(result, tmp_path, monkeypatch):
    """Windows hands a folder's permissions down to what is made in it, and a move keeps them."""
    modes, write = [], folder.write_record

    def noting(record, where):
        modes.extend(each.stat().st_mode & 0o077 for each in (where, where.parent))
        write(record, where)

    monkeypatch.setattr(folder, "write_record", noting)
    (tmp_path / "plain").mkdir()
    result.save(tmp_path / "run")
    assert set(modes) == {(tmp_path / "plain").stat().st_mode & 0o077}


@pytest.mark.parametrize("from_inside", [False, True])
def test_a_run_that_is_open_in_excel_stays_and_the_new_one_goes_beside_it(result, tmp_path, monkeypatch, from_inside):
    out, rename = result.save(tmp_path / "run"), Path.rename
    (out / "~$forecasts.xlsx").touch()

    def as_on_windows(self, target):
        if self in (out, out / "forecasts.xlsx"):
            raise PermissionError(13, "The process cannot access the file because it is being used by another process")
        return rename(self, target)

    monkeypatch.setattr(Path, "rename", as_on_windows)
    monkeypatch.setattr(swapping, "_exchanged", lambda *folders: False)
    monkeypatch.chdir(out if from_inside else tmp_path)
    again = copy.deepcopy(result)
    assert again.save(out) == tmp_path / "run-new"
    assert whole(out) and whole(tmp_path / "run-new")
    assert again.notes[0].startswith("Warning:") and "run-new" in again.notes[0]
    assert not list(tmp_path.rglob(".hts-*"))


def test_out_dot_leaves_the_shell_in_the_run(result, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for _ in range(2):
        result.save(".")
        assert whole(Path())


def test_a_full_disk_names_the_folder_and_leaves_the_earlier_run(result, tmp_path, monkeypatch):
    def full(*arguments, **options):
        raise OSError(errno.ENOSPC, "No space left on device")

    out = result.save(tmp_path / "run")
    monkeypatch.setattr(folder, "write_table", full)
    with pytest.raises(
        OSError, match=r"written to .*run: No space left on device\. Any earlier run there is unchanged"
    ):
        result.save(out)
    assert whole(out)
    assert list(tmp_path.iterdir()) == [out]
