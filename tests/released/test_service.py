"""A service folder that an earlier version wrote still opens, and goes on."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

import hts
from tests.services import counts, service, snapshot

SERVICES = sorted(path.parent for path in Path(__file__).parent.glob("*/service.json"))


@pytest.fixture(params=SERVICES, ids=lambda path: path.name)
def folder(request, tmp_path):
    return shutil.copytree(request.param, tmp_path / "service")


def test_its_runs_open_and_redraw(folder, run_hts):
    runs = sorted(path.parent for path in folder.glob("weeks/*/*/run.json"))
    assert {hts.load(run).record["kind"] for run in runs} == {"forecast", "review", "compare", "monitor"}
    assert run_hts("report", runs[-1])[0] == 0


def test_its_next_week_reviews_the_stored_ones_and_keeps_the_columns(folder):
    weeks, columns = snapshot(folder / "weeks"), {path: list(pd.read_csv(path)) for path in folder.glob("latest/*")}
    week = hts.week(service(folder, None, next=counts("2024-06-24", "2024-06-30")))
    assert week.review.record["origins"] == ["2024-06-16", "2024-06-23"]
    assert week.changes is not None
    assert weeks.items() <= snapshot(folder / "weeks").items()
    assert set(folder.glob("latest/*")) == columns.keys()
    for path, stored in columns.items():
        assert list(pd.read_csv(path))[: len(stored)] == stored
