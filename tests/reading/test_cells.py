import numpy as np
import pytest

from hts.reading.cells import as_text, fold


def test_case_spaces_and_the_writing_of_accents_are_folded_away():
    assert fold("\ufeff YNYS \u00a0Mo\u0302n\u200b") == "ynys m\u00f4n"


@pytest.mark.parametrize(
    ("cell", "text"), [(7.0, "7"), (None, ""), (np.nan, ""), (0.25, "0.25"), (1.234, "1.2340"), ("007", "007")]
)
def test_a_typed_cell_is_written_as_a_person_would(cell, text):
    assert as_text(cell) == text
