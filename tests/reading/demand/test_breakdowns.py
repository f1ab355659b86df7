import numpy as np
import pandas as pd
import pytest

import hts
from hts.reading.demand.breakdowns import any_twice, combined
from tests.panels import service


def test_the_note_on_summed_columns_suggests_their_structure():
    frame = service(30).to_frame().query("level == 'region/site*kind'").drop(columns="level")
    for structure in (None, "site"):
        notes = " ".join(hts.read(frame, structure=structure).notes)
        assert "--structure 'region/site*kind'" in notes
        assert "earlier row" not in notes


def test_combinations_stay_apart_when_their_number_overflows():
    labels = [pd.Categorical.from_codes([0, 0, 0], range(2**16))] * 4
    assert combined(np.array([5, 3, 5]), labels).tolist() == [0, 1, 0]


@pytest.mark.parametrize("far", [4, 10**15])
def test_a_repeat_is_found_among_close_codes_and_scattered_ones(far):
    assert any_twice(np.array([far, 1, far]))
    assert not any_twice(np.array([far, 1, 0]))
