import gzip

import numpy as np
import pandas as pd
import pytest

import hts


def test_limits_refuse_early(read, monkeypatch):
    monkeypatch.setattr("hts.reading.files.limits.RATIO_FROM_BYTES", 10**6)
    with pytest.raises(hts.InputError, match="unpacks to more than"):
        read(gzip.compress(b"date,n\n" + b"2024-01-01,1\n" * 10**6))
    wide_apart = pd.DataFrame(
        {"date": np.resize(pd.date_range("1950-01-01", periods=30000), 40000), "id": range(40000)}
    )
    with pytest.raises(hts.InputError, match="40,000 bottom series"):
        hts.read(wide_apart, structure="id", count_rows=True)
