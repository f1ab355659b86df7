import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import hts
from hts.reading.demand.repeats import fingerprints
from tests.reading.samples import DAYS, sites

RNG = np.random.default_rng(0)
SECONDS = np.sort(RNG.choice(56 * 86400, 2000, replace=False))
LOG = pd.DataFrame({"at": DAYS[0] + pd.to_timedelta(SECONDS, "s"), "site": RNG.choice(["Ash", "Birch"], 2000)})
UNTIMED = LOG.assign(at=LOG["at"].dt.normalize())


def test_only_rows_alike_in_every_column_are_repeats(parts):
    frame = sites(**parts).assign(source="a")
    once = hts.read(frame, structure="site")
    assert once.repeats is None
    again = pd.concat([frame, frame[frame["date"] >= DAYS[49]], frame[:3].assign(source="b")])
    twice = hts.read(again, structure="site")
    np.testing.assert_array_equal(twice.repeats.toarray(), once.values * (DAYS[49] <= DAYS))
    assert twice.values.sum() == again["calls"].sum()
    assert hts.read(again, structure="site", freq="week").repeats[:, [7]].sum() == once.values[:, 49:].sum()


@pytest.mark.parametrize(("log", "found"), [(LOG, 300), (UNTIMED.assign(id=range(2000)), 300), (UNTIMED, None)])
def test_incidents_repeat_only_where_they_have_an_identity(log, found):
    repeats = hts.read(pd.concat([log, log[-300:]]), count_rows=True, structure="site").repeats
    assert (None if repeats is None else repeats.sum()) == found


def test_files_that_overlap_repeat_even_with_no_identity():
    options = {"count_rows": True, "structure": "site"}
    demand = hts.read([UNTIMED[:1200], UNTIMED[UNTIMED["at"] >= DAYS[21]]], **options)
    np.testing.assert_allclose(demand.values - demand.repeats.toarray(), hts.read(UNTIMED, **options).values)
    assert hts.read([UNTIMED.sample(1000, random_state=0), UNTIMED[::2]], **options).repeats is None


def test_fingerprints_agree_with_equality():
    texts = ["".join(RNG.choice(list("ab"), size, p=[0.95, 0.05])) for size in RNG.integers(0, 30, 3000)]
    frame = pd.DataFrame({"one": texts, "other": RNG.choice(["", "a", "ab"], 3000)})
    columns = [pa.chunked_array([cells[:7], cells[7:]]) for cells in map(pa.array, (texts, frame["other"]))]
    np.testing.assert_array_equal(pd.Index(fingerprints(columns)).duplicated(), frame.duplicated())
    even = ["a" * 19, "a" * 18 + "b"]
    assert set(fingerprints([pa.chunked_array([even])])) == set(fingerprints([pa.chunked_array([[*even, ""]])])[:2])
