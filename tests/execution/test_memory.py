import pytest

import hts
from hts.execution import memory
from tests.panels import service


def test_a_job_too_large_for_memory_is_refused_with_the_estimate(monkeypatch):
    monkeypatch.setattr(memory, "available_bytes", lambda: 8e9)
    with pytest.raises(hts.InputError, match=r"needs about [\d,.]+ GB.*8.0 GB is free.*lower --paths"):
        hts.forecast(service(), horizon=7, paths=10**9)
