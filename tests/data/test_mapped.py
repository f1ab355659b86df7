from dataclasses import replace

import numpy as np
import pandas as pd
import psutil
import pytest

import hts
from hts.data.mapped import RowFile, is_mapped, row_blocks, take_rows
from hts.errors import InputError
from hts.reading.inputs.disregard import disregard


def on_file(values):
    file, order = RowFile(*values.shape), np.random.default_rng(0).permutation(len(values))
    for rows in map(np.sort, np.array_split(order, 3)):
        file[rows] = values[rows]
    return file.mapped()


def test_rows_of_any_view_are_those_written():
    values = np.random.default_rng(0).random((1500, 9))
    mapped, rows = on_file(values), np.arange(1, 1400, 2)
    assert isinstance(mapped, np.memmap) and not mapped.flags.writeable
    for view in (np.s_[:], np.s_[:, 2:7], np.s_[50:, :4]):
        assert is_mapped(mapped[view]) and is_mapped(np.asarray(mapped[view])[:])
        np.testing.assert_array_equal(take_rows(mapped[view], rows), values[view][rows])
    assert not is_mapped(mapped + 1) and not is_mapped(mapped[rows])


def test_reading_every_row_leaves_none_in_memory():
    file = RowFile(8000, 1000)
    for rows in np.split(np.arange(8000), 40):
        file[rows] = np.ones((200, 1000))
    mapped, before = file.mapped(), psutil.Process().memory_info().rss
    assert sum(block.sum() for _, block in row_blocks(mapped[:, 1:])) == 8000 * 999
    assert psutil.Process().memory_info().rss - before < mapped.nbytes / 4


def test_spans_are_disregarded_alike_in_a_file():
    dates = pd.date_range("2024-01-01", periods=20)
    frame = pd.DataFrame({"date": dates.repeat(2), "site": ["Ash", "Elm"] * 20, "calls": np.arange(40) % 7})
    demand, spans = hts.read(frame, structure="site"), pd.DataFrame({"site": ["Elm"], "date": ["2024-01-03"]})
    held, mapped = (disregard(each, spans) for each in (demand, replace(demand, values=on_file(demand.values))))
    assert is_mapped(mapped.values) and mapped.notes == held.notes and mapped.is_counts()
    np.testing.assert_array_equal(mapped.part(slice(2, 4)).values_of(np.array([1])), [[np.nan, 0]])
    np.testing.assert_array_equal(mapped.values, held.values)


def test_more_than_the_disk_holds_is_refused():
    with pytest.raises(InputError, match="TMPDIR"):
        RowFile(10**12, 10**4)
