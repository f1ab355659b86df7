import numpy as np
import pytest

import hts


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "demand.csv").write_bytes(text if isinstance(text, bytes) else text.encode())
        return hts.read(tmp_path / "demand.csv", **options)

    return read


@pytest.fixture
def parts():
    return dict(
        zip(("York", "Hull", "Leeds"), np.random.default_rng(0).poisson([[60], [30], [20]], (3, 56)), strict=True)
    )
