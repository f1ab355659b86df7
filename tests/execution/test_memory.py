import psutil
import pytest

import hts
from hts.execution import memory
from tests.panels import service


def test_a_job_too_large_for_memory_is_refused_with_the_estimate(monkeypatch):
    monkeypatch.setattr(memory, "available_bytes", lambda: 8e9)
    with pytest.raises(hts.InputError, match=r"needs about [\d,.]+ GB.*8.0 GB is free.*lower --paths"):
        hts.forecast(service(), horizon=7, paths=10**9)


def test_a_containers_limit_counts_less_what_others_in_it_hold(tmp_path, monkeypatch):
    (tmp_path / "jobs/ours").mkdir(parents=True)
    (tmp_path / "own").write_text("0::/jobs/ours\n")
    own = psutil.Process().memory_info().rss
    for folder, limit in (("jobs/ours", "max"), ("jobs", own + 10**8)):
        (tmp_path / folder / "memory.max").write_text(f"{limit}\n")
        (tmp_path / folder / "memory.stat").write_text(f"anon {own + 6 * 10**7}\nfile 123\n")
    monkeypatch.setattr(memory, "_GROUPS", tmp_path)
    monkeypatch.setattr(memory, "_OWN_GROUP", tmp_path / "own")
    assert memory.available_bytes() == pytest.approx(own + 4 * 10**7, abs=5e6)


def test_stages_follow_one_another_so_only_the_largest_counts():
    stages, room = ({"one": 2e9, "two": 1e9}, {"three": 2.5e9}), memory.Room("there", 1, 3.4e9)
    memory.require_memory(*stages, room=room)
    with pytest.raises(hts.InputError, match=r"3.3 GB of memory on the worker there.*2.0 GB: one"):
        memory.require_memory(*stages, room=room._replace(available=3e9))
