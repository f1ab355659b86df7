"""Whatever goes wrong, the last week and `latest/` stay whole, and nothing of the planner's is lost."""

import errno
import json
import os
import shutil
import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from itertools import count
from pathlib import Path

import pytest

import hts
from hts.api import week_making
from hts.output import swapping
from hts.output.service import lock, publishing
from hts.output.service.folder import Service
from tests.services import QUICK, between, counts, service, snapshot

ROWS = counts("2024-05-01")
STEPS = [(Path, "rename"), (Path, "replace"), (swapping, "_exchanged")]
WRITES = [(publishing, "write_table"), (publishing, "write_files"), (publishing, "write_json"), (os, "fsync")]


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    folder = service(tmp_path_factory.mktemp("first") / "service", a=between(ROWS, last="2024-06-23"))
    hts.week(folder)
    return folder


@pytest.fixture
def folder(first, tmp_path):
    return shutil.copytree(first, tmp_path / "service")


@pytest.fixture(params=["next week", "same week"])
def publish(request, folder, monkeypatch):
    """Publishes a week that was computed once, with a pack that takes no time to draw."""
    service(folder, b=ROWS[-30:]) if request.param == "next week" else service(folder, QUICK + "seed = 1")
    computed = []
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(week_making, "publish", lambda *given: computed.extend(given) or 1 / 0)
        hts.week(folder)
    monkeypatch.setattr(publishing, "write_pack", lambda *given: (given[-1] / "pack.html").write_text("A pack"))
    return lambda folder: publishing.publish(Service(folder), *computed[1:])


def results(folder):
    return snapshot(folder / "weeks") | {f"latest/{name}": each for name, each in snapshot(folder / "latest").items()}


def interrupt(patch, calls, number, fault):
    """The call of that `number`, among all of these, meets the `fault`."""
    made = count(1)
    for owner, name in calls:
        real = getattr(owner, name)
        patch.setattr(owner, name, lambda *a, real=real, **k: fault() if next(made) == number else real(*a, **k))


def full_disk():
    raise OSError(errno.ENOSPC, "No space left on device")


@pytest.mark.parametrize("exchange", [True, False])
def test_a_failure_at_any_step_changes_nothing(folder, publish, monkeypatch, exchange):
    if not exchange:
        monkeypatch.setattr(swapping, "_exchanged", lambda *_: False)
    before = results(folder)
    for number in count(1):
        with monkeypatch.context() as patch:
            interrupt(patch, STEPS + WRITES[:3] * exchange, number, full_disk)
            try:
                publish(folder)
                break
            except OSError as error:
                assert "No space left on device" in str(error)
        assert results(folder) == before, number
        assert not list(folder.glob(".*"))
    assert number > 3
    assert not hts.week(folder).is_new


def test_a_disk_that_fills_only_on_flushing_changes_nothing(folder, publish, monkeypatch):
    before = snapshot(folder)
    interrupt(monkeypatch, WRITES[3:], 5, full_disk)
    with pytest.raises(OSError, match="unchanged"):
        publish(folder)
    assert snapshot(folder) == before


@pytest.mark.skipif(sys.platform == "win32", reason="it forks")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("exchange", [True, False])
def test_a_kill_at_any_step_leaves_whole_weeks_and_the_next_run_finishes(folder, publish, monkeypatch, exchange):
    if not exchange:
        monkeypatch.setattr(swapping, "_exchanged", lambda *_: False)
    old, done = snapshot(folder / "latest"), shutil.copytree(folder, folder.with_name("done"))
    publish(done)
    for number in count(1):
        killed = shutil.copytree(folder, folder.with_name(f"killed {number}"))
        if not (child := os.fork()):
            try:
                interrupt(monkeypatch, STEPS, number, lambda: os.kill(os.getpid(), signal.SIGKILL))
                with lock.locked(killed, print):
                    publish(killed)
            finally:
                os._exit(0)
        if not os.waitpid(child, 0)[1]:
            break
        with lock.locked(killed, pytest.fail):
            if not exchange or sys.platform != "linux":
                publishing.tidy(Service(killed))
        assert snapshot(killed / "latest") in (old, snapshot(done / "latest"))
        assert snapshot(killed / "weeks") in (snapshot(folder / "weeks"), snapshot(done / "weeks"))
        inputs = Service(done).weeks()[0].record["inputs"]
        assert bool(Service(killed).up_to_date(inputs, False)) == (results(killed) == results(done))
        publishing.tidy(Service(killed))
        publish(killed)
        assert results(killed) == results(done)
    assert number > 2


def test_what_the_planner_edited_or_added_is_kept(folder):
    week = folder / "weeks/2024-06-23"
    mine = {week / "pack.xlsx": "a", week / "forecast/mine.txt": "b", folder / "latest/history.csv": "c"}
    for path, text in mine.items():
        path.write_text(text)
    shutil.copy(folder / "latest/alarms.csv", folder / "latest/copy.csv")
    assert not hts.week(folder).is_new
    for seed in (1, 2):
        notes = hts.week(service(folder, QUICK + f"seed = {seed}")).notes
        assert sum("is kept beside it" in note for note in notes) == 2 * (seed == 1)
        kept = [week / "pack (edited).xlsx", week / "forecast/mine.txt", folder / "latest/history (edited).csv"]
        assert [path.read_text() for path in kept] == list(mine.values())
    assert len(list((folder / "latest").iterdir())) == 6


@pytest.mark.parametrize("lost", ["weeks", "latest", "weeks/2024-06-23/forecast"])
def test_what_is_deleted_is_made_again(folder, lost):
    names = set(snapshot(folder))
    shutil.rmtree(folder / lost)
    assert hts.week(folder).is_new
    assert set(snapshot(folder)) == names


def test_a_second_run_waits_and_finds_nothing_to_do(folder):
    service(folder, b=ROWS[-30:])
    started, waiting = threading.Event(), threading.Event()
    with ThreadPoolExecutor(1) as thread:
        one = thread.submit(hts.week, folder, progress=lambda *_: started.set() or waiting.wait(60))
        assert started.wait(60)
        other = hts.week(folder, progress=lambda stage, *_: stage == "Waiting" and waiting.set())
    assert (waiting.is_set(), one.result().is_new, other.is_new) == (True, True, False)


def test_a_folder_from_a_newer_version_is_left_alone(folder):
    (folder / "service.json").write_text(json.dumps({"format": 2}))
    with pytest.raises(hts.InputError, match="Upgrade hts"):
        hts.week(folder)
