import datetime
import io

import numpy as np
import pyarrow as pa
import pytest
from pyarrow import csv

from hts.output.cells import csv_rows


def awkward(rows):
    rng = np.random.default_rng(rows)

    def some(*values, kind=None):
        return pa.array(values, kind).take(rng.integers(len(values), size=rows))

    labels = some("a", "", 'say "no"', "x,y\nz", "Môn", None)
    columns = [
        labels,
        labels.cast(pa.large_string()),
        labels.dictionary_encode(),
        pa.DictionaryArray.from_arrays(some(127, 0, 3, kind=pa.int8()), list(map(str, range(200)))),
        some(-3.0, 0.0, 7.0),
        some(2.0**31 - 1, -(2.0**31), 1e10),
        some(0.1, 1e-7, np.inf, np.nan, None),
        some(2.0**24, 2.0**24 + 2, kind=pa.float32()),
        some(2**40, 2**40 + 1, -1),
        some(-100, 100, kind=pa.int8()),
        some(1, None),
        some(True, False, None),
        some(datetime.date(2020, 2, 29), None),
        pa.nulls(rows),
        pa.array(rng.normal(size=rows)),
    ]
    return pa.table(columns, list(map(str, range(len(columns)))))


@pytest.mark.parametrize("rows", [0, 1, 1000])
def test_rows_are_those_of_arrows_own_writer(rows, monkeypatch):
    monkeypatch.setattr("hts.output.cells._CELLS_AT_ONCE", 4500)
    table, theirs = awkward(rows), io.BytesIO()
    csv.write_csv(table, theirs, csv.WriteOptions(include_header=False))
    assert b"".join(csv_rows(table)) == theirs.getvalue()
